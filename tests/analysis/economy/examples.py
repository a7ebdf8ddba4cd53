"""Chen and Takezono's rivet holes (their tables 1 and 2), and variations on them."""

from dataclasses import replace

from fleetrel.analysis.economy.model import Costs, Detection, EconomyModel, Growth, Initiation

CHEN = EconomyModel(
    details=100,
    initiation=Initiation(size_mm=0.76, shape=4.86, scale=14960.0, minimum=1312.0),
    growth=Growth(q=0.0005, exponent=1.0, variation=0.3, correlation_time=8000.0),
    detection=Detection(nu=1.9, m=2.3),
    repair_limit_mm=0.76,
    costs=Costs(inspect=0.1, repair=0.1, repair_beyond_limit=1.2, replace=1.0),
)


def chen(**changes):
    """The example with parameters changed, each by its own name in whichever table holds it."""
    tables = {}
    for name in ("initiation", "growth", "detection", "costs"):
        table = getattr(CHEN, name)
        own = {key: changes.pop(key) for key in list(changes) if hasattr(table, key)}
        tables[name] = replace(table, **own)
    return replace(CHEN, **tables, **changes)


CHEN_TOML = """
[fleet]
name = "example"

[[location]]
name = "rivet-holes"

[location.economy]
details = 100
initiation = { size_mm = 0.76, shape = 4.86, scale = 14960, minimum = 1312 }
growth = { q = 0.0005, exponent = 1.0, variation = 0.3, correlation_time = 8000 }
detection = { nu = 1.9, m = 2.3 }
repair_limit_mm = 0.76
costs = { inspect = 0.1, repair = 0.1, repair_beyond_limit = 1.2, replace = 1.0 }
"""

"""The speed of crack risk: python -m benchmarks.risk

Set OPENBLAS_NUM_THREADS=1, as the command line and the workers do.
"""

import resource
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fleetrel.analysis.risk.findings import update_flaws
from fleetrel.analysis.risk.history import Inspection
from fleetrel.analysis.risk.location import NotionalPart, assess_location
from fleetrel.analysis.risk.model import RiskModel, risk_model
from fleetrel.analysis.risk.parts import PartInService, assess_parts
from tests.analysis.risk.examples import SYNTHETIC, crackr_settings
from tests.reference_data import DATA

AIRCRAFT = 1000


def cpu_seconds(work: Callable[[], object]) -> float:
    """The median CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def fleet(model: RiskModel) -> list[PartInService]:
    """Five clean inspections each, all at ages of their own, so that no work can be shared."""
    rng, last = np.random.default_rng(1), model.inspections[-1]
    ages = np.sort(rng.uniform(0.3 * last, last, (AIRCRAFT, 6))).tolist()
    return [PartInService(row[5], [Inspection(x, None, ()) for x in row[:5]]) for row in ages]


def cases(model: RiskModel) -> Iterator[tuple[str, str, Callable[[], object]]]:
    """Each case's name, its target in seconds, and its work."""
    last = model.inspections[-1]
    ages = np.linspace(1, 1.3 * last, 200).round().tolist()
    yield "Curve at 200 ages, three inspections", "0.2", lambda: NotionalPart(model).curve(ages)
    scheduled = replace(model, service_life=2 * last)
    yield "Whole location, with a schedule", "", lambda: assess_location(scheduled)
    parts = fleet(model)
    yield f"{AIRCRAFT:,} aircraft, five inspections each", "3", lambda: assess_parts(model, parts)
    earlier = assess_parts(model, parts)
    flown = [replace(parts[0], age=parts[0].age + model.age_per_flight), *parts[1:]]
    yield "The same after one new flight", "", lambda: assess_parts(model, flown, earlier)
    histories = [part.history for part in parts]
    yield "The flaw scale from those inspections", "", lambda: update_flaws(model, histories)


def main() -> None:
    """Print a table of CPU seconds for each model, and the peak memory."""
    long_life = SYNTHETIC | {"age_per_flight": 0.03}
    models = {"Synthetic": SYNTHETIC, "Synthetic, 500,000 flights": long_life}
    if (DATA / "crack_risk").exists():
        models = {"CP7ext": crackr_settings("cp7ext")} | models
    for name, settings in models.items():
        print(f"\n| {name} | Target, s | `lincoln` | `conditional` |\n|---|---:|---:|---:|")
        both = (cases(risk_model(settings | {"definition": d})) for d in ("lincoln", "conditional"))
        for (case, target, lincoln), (_, _, conditional) in zip(*both, strict=True):
            times = f"{cpu_seconds(lincoln):.2g} | {cpu_seconds(conditional):.2g}"
            print(f"| {case} | {target} | {times} |", flush=True)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nPeak memory of the whole process: {peak_mb:.0f} MB (target: 500)")


if __name__ == "__main__":
    main()

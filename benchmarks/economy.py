"""The speed of the economic life, its update and the plan: python -m benchmarks.economy"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.timing import seconds
from fleetrel.analysis.economy.assessment import assess_economy
from fleetrel.analysis.economy.inspections import Crack, Inspection, PartHistory
from fleetrel.analysis.economy.life import economic_life
from fleetrel.analysis.economy.model import (
    Costs,
    Detection,
    EconomyModel,
    Growth,
    Initiation,
    PlanGoal,
)
from fleetrel.analysis.economy.outputs import exceedance_at
from fleetrel.analysis.economy.plan import plan_inspections

CHEN = EconomyModel(
    details=100,
    initiation=Initiation(size_mm=0.76, shape=4.86, scale=14960, minimum=1312),
    growth=Growth(q=0.0005, exponent=1, variation=0.3, correlation_time=8000),
    detection=Detection(nu=1.9, m=2.3),
    repair_limit_mm=0.76,
    costs=Costs(inspect=0.1, repair=0.1, repair_beyond_limit=1.2, replace=1),
)
FINDINGS = 10_000


def synthetic_findings(aircraft: int, cracked: float, sized: float) -> list[PartHistory]:
    """One finding an inspection, every one at its own age so that no work can be shared."""
    rng = np.random.default_rng(1)

    def inspection(number: int, age: float) -> Inspection:
        size = float(rng.lognormal(-0.5, 0.5)) if rng.random() < sized else None
        crack = Crack(f"hole {number}", size, repaired=True, failed=False)
        return Inspection(age, None, (crack,) if rng.random() < cracked else ())

    ages = np.sort(rng.uniform(4000, 14_000, (aircraft, FINDINGS // aircraft)))
    return [
        PartHistory(str(tail), tuple(inspection(*look) for look in enumerate(row)))
        for tail, row in enumerate(ages.tolist())
    ]


def main() -> None:
    wider = replace(CHEN, repair_limit_mm=1.24)
    fleets = {
        "1,000 aircraft, a third are cracks": synthetic_findings(1000, 1 / 3, sized=0.8),
        "1,000 aircraft, all cracks with no size": synthetic_findings(1000, 1, sized=0),
        "100 aircraft, all cracks with a size": synthetic_findings(100, 1, sized=1),
    }
    cases: list[tuple[str, float, Callable[[], object]]] = [
        ("Chen's example", 0.3, partial(economic_life, CHEN)),
        ("Chen's example, repair limit 1.24 mm", 0.3, partial(economic_life, wider)),
        *(
            (f"Update from {FINDINGS:,} findings: {name}", 3, partial(assess_economy, CHEN, x, 0.9))
            for name, x in fleets.items()
        ),
        ("Plan: 20,000 h, cap 5%", 5, partial(plan_inspections, CHEN, PlanGoal(20_000, 0.05))),
        (
            "Plan: 30,000 h, cap 0.5%, repair limit 1.24 mm",
            5,
            partial(plan_inspections, wider, PlanGoal(30_000, 0.005)),
        ),
        (
            "Stored exceedance at 10,000 ages",
            0.001,
            partial(exceedance_at, economic_life(CHEN), np.linspace(0, 20_000, 10_000)),
        ),
    ]
    print("| Case | Target, s | Measured, s (median of 3) |\n|---|---:|---:|")
    for name, target, work in cases:
        print(f"| {name} | {target:g} | {seconds(work, 3):.2g} |", flush=True)


if __name__ == "__main__":
    main()

"""How the flaw-scale update behaves on synthetic fleets: python -m scripts.risk_coverage [RUNS]

Prints the table of docs/crack-risk.md. The fleets are seeded, so every run prints the same.
"""

import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fleetrel.analysis.risk.findings import update_flaws
from fleetrel.analysis.risk.history import Crack, Inspection
from fleetrel.analysis.risk.model import risk_model
from tests.analysis.risk.examples import SYNTHETIC
from tests.analysis.risk.simulation import Details


class Design(NamedTuple):
    """A fleet. Each part is inspected within 300 flights of each of `ages`."""

    name: str
    parts: int
    ages: tuple[float, ...]
    sized: float = 1.0
    changes: Mapping[str, Any] = {}


LOGNORMAL = {"initial_flaw": {"distribution": "lognormal", "median": 0.006, "sigma": 1.0}}
DESIGNS = (
    Design("10 young parts", 10, (2500, 3500)),
    Design("20 parts", 20, (4000, 5500, 7000)),
    Design("100 parts", 100, (4000, 5500, 7000)),
    Design("100 parts, no sizes", 100, (4000, 5500, 7000), sized=0),
    Design("30 parts, lognormal flaws", 30, (4000, 5500, 7000), changes=LOGNORMAL),
    Design("10 parts of 20 details", 10, (3000, 4500), changes={"details": 20}),
)


def simulate_fleet(design: Design, factor: float, seed: int) -> list[list[Inspection]]:
    """Histories with flaws `factor` times the design's, sizes 10% out, and every crack repaired."""
    settings: dict[str, Any] = SYNTHETIC | dict(design.changes)
    flaw = dict(settings["initial_flaw"])
    flaw["scale" if "scale" in flaw else "median"] *= factor
    each = settings.get("details", 1)
    details = Details(settings | {"initial_flaw": flaw}, design.parts * each, seed)
    rng, flown = details.rng, np.zeros(design.parts)
    histories: list[list[Inspection]] = [[] for _ in flown]
    for nominal in design.ages:
        ages = nominal + rng.uniform(-300, 300, design.parts)
        details.clock += np.repeat(ages - flown, each)
        flown, found = ages, details.inspect()
        measured = details.sizes * rng.lognormal(0, 0.1, found.size)
        sizes = np.where(rng.random(found.size) < design.sized, measured, 0).reshape(-1, each)
        for part, row in enumerate(found.reshape(-1, each)):
            cracks = tuple(
                Crack(f"hole {hole}", float(sizes[part, hole]) or None, True, False)
                for hole in np.flatnonzero(row)
            )
            histories[part].append(Inspection(float(ages[part]), None, cracks))
        details.renew(found)
    return histories


def measure(design: Design, factor: float, runs: int, looks: bool = False) -> dict[str, float]:
    """Over `runs` fleets: the mean cracks, the median estimate, and shares of the fleets.

    With `looks`, a doubt counts if it is raised after any round of inspections.
    """
    model, rows, estimates = risk_model(SYNTHETIC | dict(design.changes)), [], []
    for seed in range(runs):
        histories = simulate_fleet(design, factor, seed)
        update = update_flaws(model, histories)
        earlier = range(1, len(design.ages)) if looks else ()
        ever = [update, *(update_flaws(model, [h[:n] for h in histories]) for n in earlier)]
        above = (update.factor_upper or np.inf) >= factor
        covered = above and (update.factor_lower or 0) <= factor
        rows.append([update.cracks_found, covered, above, any(x.doubt for x in ever)])
        estimates.append(update.factor or 0)
    means = dict(zip(("cracks", "covered", "above", "doubted"), np.mean(rows, 0), strict=True))
    return means | {"estimate": float(np.median(estimates))}


def main() -> None:
    """Print a row for each design and true factor."""
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print(
        "| Fleet | True factor | Cracks | Median estimate | Covered | Upper end above | Doubted |"
    )
    print("|---|---:|---:|---:|---:|---:|---:|")
    for design in DESIGNS:
        for factor in 1, 3:
            x = measure(design, factor, runs, looks=factor == 1)
            estimate = f"{x['estimate']:.2f}" if x["estimate"] else "none"
            shares = " | ".join(f"{x[name]:.3f}" for name in ("covered", "above", "doubted"))
            print(
                f"| {design.name} | {factor} | {x['cracks']:.1f} | {estimate} | {shares} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

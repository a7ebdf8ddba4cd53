"""The measured figures of docs/economy.md: python -m scripts.economy_accuracy [SECTION...]

The sections are quadrature, simulation and coverage. Everything is synthetic and seeded.
"""

import sys
from collections.abc import Iterable

import numpy as np

from fleetrel.analysis.economy.life import economic_life, economy_at
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.schedule import Maintenance, Schedule
from fleetrel.analysis.economy.sizes import CrackSizes
from fleetrel.analysis.economy.update import update_scale
from tests.analysis.economy.examples import chen
from tests.analysis.economy.simulation import simulate_fleet, simulate_schedule


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def random_models(count: int, shapes: tuple[float, float]) -> Iterable[EconomyModel]:
    rng = np.random.default_rng(1)
    ranges = {
        "shape": shapes,
        "q": (1e-4, 3e-3),
        "exponent": (0.5, 2),
        "variation": (0.05, 1),
        "correlation_time": (100, 1e5),
        "nu": (1, 20),
        "m": (1.5, 6),
        "repair_limit_mm": (0.5, 3),
    }
    for _ in range(count):
        yield chen(**{name: float(np.exp(rng.uniform(*np.log(r)))) for name, r in ranges.items()})


def quadrature() -> None:
    """The greatest relative change when every step is made three times finer."""
    header("Shape", "Models", "Economic life", "T₂/T₁", "Cost ratio", "Plan's peak", "Plan's cost")
    for count, shapes in (59, (2, 20)), (7, (1, 2)), (7, (0.5, 1)):
        # The lowest shape with a limit just above a₀ is hard: its kink lies among the paths.
        models = [chen(shape=shapes[0], repair_limit_mm=1.0), *random_models(count, shapes)]
        worst = np.zeros(5)
        for model in models:
            results = []
            for refinement in 1, 3:
                sizes = CrackSizes(model, refinement)
                early, age = (sizes.beyond_limit.age_at(p) or 1000.0 for p in (0.001, 0.05))
                points = economy_at(sizes, early), economy_at(sizes, age)
                outcome = Maintenance(model, 2 * age, 2 * refinement).outcome(
                    Schedule(age, age / 8, 8)
                )
                life = economic_life(model, refinement).economic_life or 1e-9
                peak = outcome.exceedance.max()
                results.append(
                    [[life, p.life_gain_ratio, p.cost_ratio, peak, outcome.cost] for p in points]
                )
            worst = np.maximum(worst, abs(np.divide(*results) - 1).max(axis=0))
        row(f"{shapes[0]} to {shapes[1]}", len(models), *(f"{error:.3%}" for error in worst))


def simulation() -> None:
    """Exceedance by quadrature, against details that grow by the random process itself."""
    batches, count = 10, 200_000
    cases = {
        "Chen's example": chen(),
        "Limit 1.24 mm": chen(repair_limit_mm=1.24),
        "Limit 3 mm": chen(repair_limit_mm=3.0),
        "Limit 3 mm, variation 0.8": chen(repair_limit_mm=3.0, variation=0.8),
        "The same, correlation time 1,000": chen(
            repair_limit_mm=3.0, variation=0.8, correlation_time=1000.0
        ),
    }

    def simulated(model: EconomyModel, ages: list[float], end: float) -> np.ndarray:
        runs = (simulate_schedule(model, ages, end, count, "process", s) for s in range(batches))
        return np.asarray(np.mean([run.exceedance for run in runs], axis=0))

    def compared(computed: float, share: float) -> str:
        error = np.sqrt((1 - share) / (share * batches * count))
        return f"{computed:.3%} ({computed / share - 1:+.1%} ± {error:.1%})"

    header("Model", "At 11,000 h", "T₂ after an inspection then", "Peak with five inspections")
    for name, model in cases.items():
        sizes = CrackSizes(model)
        exceedance = float(sizes.beyond_limit(11_000.0))
        before, after = simulated(
            model, [11_000.0], 11_000 + sizes.life_gain(sizes.inspect(11_000))
        )
        outcome = Maintenance(model, 19_000).outcome(Schedule(9000, 2000, 5))
        several = simulated(model, list(range(9000, 19_000, 2000)), 19_000)
        peak = outcome.exceedance.argmax()
        row(
            name,
            compared(exceedance, before),
            compared(exceedance, after),
            compared(outcome.exceedance[peak], several[peak]),
        )


def coverage() -> None:
    """How often the 90% interval holds the true scale, in fleets inspected four times."""
    fleets, ages = 1000, [6000.0, 7500.0, 9000.0, 10_500.0]
    cases: dict[str, tuple[int, float | None, float, dict[str, float]]] = {
        "2 aircraft, scale drawn from the prior": (2, None, 0.3, {}),
        "10 aircraft, scale 0.75 of design": (10, 0.75, 0.3, {}),
        "10 aircraft, scale 1.3 of design": (10, 1.3, 0.3, {}),
        "10 aircraft, 0.75, no sizes": (10, 0.75, 0.3, {"sized": 0}),
        "10 aircraft, 0.75, 40 details inspected, half of cracks sized, half repaired": (
            10,
            0.75,
            0.3,
            {"sized": 0.5, "repaired": 0.5, "covered": 40},
        ),
        "10 aircraft, 0.75, variation 0.8": (10, 0.75, 0.8, {}),
    }
    header("Fleet", "Covered", "Mean error of the scale", "Deviation")
    for name, (aircraft, factor, variation, records) in cases.items():
        model, rng = chen(variation=variation), np.random.default_rng(0)
        covered, errors = 0, []
        for seed in range(1, fleets + 1):
            truth = model.initiation.scale * (factor or rng.lognormal(0, model.prior_spread))
            fleet = simulate_fleet(model.with_scale(truth), aircraft, ages, seed, **records)
            estimate = update_scale(model, fleet, 0.9)
            covered += estimate.lower < truth < estimate.upper
            errors.append(np.log(estimate.scale / truth))
        row(name, f"{covered / fleets:.1%}", f"{np.mean(errors):+.2%}", f"{np.std(errors):.1%}")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (quadrature, simulation, coverage)}
    for wanted in sys.argv[1:] or sections:
        sections[wanted]()

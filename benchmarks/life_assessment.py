"""One whole `assess_lives` of 1,000 synthetic aircraft of distinct ages, in processor seconds.

    python -m benchmarks.life_assessment

There are three test articles. Cracks are found at one of four inspections, and half of the parts
enter late.
"""

import statistics
import time

import numpy as np

from fleetrel.analysis import Evidence, LifeData, LifeModel, assess_lives

AIRCRAFT = 1000
MODELS = (("weibull", 4.0), ("weibull", None), ("lognormal", 0.14), ("lognormal", None))


def fleet(oldest: float) -> Evidence:
    """Parts with a characteristic life of 5,000 h, aged up to `oldest` hours."""
    rng = np.random.default_rng(1)
    age = oldest * rng.uniform(0.2, 1, AIRCRAFT)
    entry = age * rng.uniform(0, 0.7, AIRCRAFT) * (np.arange(AIRCRAFT) % 2)
    life = 5000 * ((entry / 5000) ** 4 + rng.exponential(size=AIRCRAFT)) ** 0.25
    interval = (age - entry) / 4
    sound = np.where(life < age, entry + (life - entry) // interval * interval, age)
    cracked = np.where(life < age, sound + interval, np.inf)
    service = LifeData.from_intervals(sound, cracked, 1, entry)
    return Evidence.from_lives(LifeData.from_ages([4000, 5200, 5600]), service)


def processor_seconds(evidence: Evidence, model: LifeModel) -> float:
    """The median of three assessments."""
    times = []
    for _ in range(3):
        start = time.process_time()
        assess_lives(evidence, model, 300)
        times.append(time.process_time() - start)
    return statistics.median(times)


def main() -> None:
    """Print a row for a young, a middle-aged and an old fleet."""
    header = ["Cracked", *(f"{d}, {'known' if s else 'estimated'}, s" for d, s in MODELS)]
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for evidence in map(fleet, (1400, 2500, 7000)):
        cells = (f"{processor_seconds(evidence, LifeModel(*model)):.3f}" for model in MODELS)
        print(f"| {evidence.service.n_failures:.0f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

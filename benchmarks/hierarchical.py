"""Hierarchical Bayes by quadrature against Ito's Gibbs sampler, on synthetic fleets.

    python -m benchmarks.hierarchical

Both give the fleet's reliability and expected failures, and each aircraft's failure probability
and lower bound on characteristic life.
"""

import resource
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from fleetrel.analysis import (
    Evidence,
    HierarchicalPosterior,
    LifeData,
    LifeModel,
    assess_lives,
    gibbs_sample,
)
from fleetrel.analysis.safe_life.forecast import (
    PartsAtRisk,
    hierarchical_forecast,
    part_failure_probabilities,
)
from fleetrel.analysis.safe_life.gibbs import GibbsSample

SHAPE, CONFIDENCE, HOURS = 4.0, 0.9, 100.0
BATCHES = 20

T = TypeVar("T")


def fleet(aircraft: int) -> Evidence:
    """Distinct ages, with about 3% found cracked since an inspection 300 h earlier."""
    rng = np.random.default_rng(0)
    ages = rng.uniform(400, 3100, aircraft)
    lives = 5000 * rng.weibull(SHAPE, aircraft)
    found = np.minimum(lives + rng.uniform(0, 300, aircraft), ages)
    cracked = lives < ages
    service = LifeData.from_intervals(
        np.where(cracked, np.maximum(found - 300, 0), ages), np.where(cracked, found, np.inf)
    )
    return Evidence.from_lives(LifeData.from_ages(), service)


def by_quadrature(evidence: Evidence) -> np.ndarray:
    posterior, parts = HierarchicalPosterior(evidence.service, SHAPE), PartsAtRisk.of(evidence)
    (point,) = hierarchical_forecast(posterior, parts, [HOURS], CONFIDENCE)
    risks = part_failure_probabilities(posterior, parts, HOURS)
    (bounds,) = posterior.characteristic_lives(evidence.service, CONFIDENCE)
    return np.concatenate([[point.reliability, point.expected_failures], risks, bounds])


def from_draws(sample: GibbsSample, lives: LifeData) -> np.ndarray:
    now, then = ((lives.lower[~lives.failed] + h) / sample.reference_life for h in (0, HOURS))
    hazards = sample.rates[:, ~lives.failed] * (then**SHAPE - now**SHAPE)
    risks = -np.expm1(-hazards).mean(axis=0)
    fleet_figures = [np.exp(-hazards.sum(axis=1)).mean(), risks.sum()]
    return np.concatenate([fleet_figures, risks, sample.characteristic_lives(CONFIDENCE)])


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main() -> None:
    # First, while the process's peak memory is still its own.
    large, lognormal = fleet(100_000), LifeModel("lognormal", 0.14)
    large_time = timed(lambda: by_quadrature(large))[0]
    whole_time = timed(lambda: assess_lives(large, lognormal, HOURS))[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)

    evidence = fleet(1_000)
    lives = evidence.service
    quick, exact = timed(lambda: by_quadrature(evidence), repeats=20)
    sampling, sample = timed(lambda: gibbs_sample(lives, SHAPE, sweeps=20_000), repeats=2)
    summarising, sampled = timed(lambda: from_draws(sample, lives))
    batches = [
        from_draws(GibbsSample(omega, rates, SHAPE, sample.reference_life), lives)
        for omega, rates in zip(
            np.split(sample.omega, BATCHES), np.split(sample.rates, BATCHES), strict=True
        )
    ]
    errors = np.abs(sampled - exact) / (np.std(batches, axis=0, ddof=1) / np.sqrt(BATCHES))
    slow = sampling + summarising
    every_method = timed(lambda: assess_lives(evidence, lognormal, HOURS), repeats=10)[0]

    rows = [
        ("Measure", "Target", "Measured"),
        ("---", "---", "---"),
        (
            "1,000 aircraft: Gibbs (20,000 sweeps) ÷ quadrature",
            "50× or more",
            f"{slow / quick:.0f}× ({slow:.2f} s ÷ {1000 * quick:.1f} ms); "
            f"{sampling / quick:.0f}× on the sampling alone",
        ),
        (
            "Fleet reliability and expected failures differ by",
            "under 3 standard errors",
            f"{errors[0]:.1f} and {errors[1]:.1f}",
        ),
        (
            "Aircraft figures within 3 standard errors",
            "about 99%",
            f"{np.mean(errors[2:] < 3):.1%} of {errors.size - 2:,}",
        ),
        ("1,000 aircraft: every method (lognormal)", "60 ms", f"{1000 * every_method:.0f} ms"),
        ("100,000 aircraft: hierarchical", "under 5 s", f"{large_time:.2f} s"),
        ("100,000 aircraft: every method (lognormal)", "under 5 s", f"{whole_time:.2f} s"),
        ("100,000 aircraft: peak memory of the process", "under 1,000 MB", f"{megabytes:.0f} MB"),
    ]
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))


if __name__ == "__main__":
    main()

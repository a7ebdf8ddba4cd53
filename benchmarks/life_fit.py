"""A censored maximum-likelihood fit against four other libraries, on synthetic lives.

    pip install '.[peers]' && python -m benchmarks.life_fit

Each is timed from two arrays of ages to its fitted parameters, at its default settings. SurPyval,
lifelines and reliability also work out a covariance matrix, which `fit_life` does not.
"""

import math
import os
import time
import warnings
from collections.abc import Callable
from functools import partial

# Before numpy loads, as the command does. An idle thread spins, and its time would be counted.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from lifelines import LogNormalFitter, WeibullFitter
from reliability.Fitters import Fit_Lognormal_2P, Fit_Weibull_2P
from scipy import stats
from surpyval import LogNormal, Weibull

from benchmarks.timing import in_turns
from fleetrel.analysis import LifeData, fit_life

TURNS, TURN_SECONDS = 8, 0.25  # in turns, as a machine's speed drifts
QUIET = {"show_probability_plot": False, "print_results": False}


def fitters(distribution: str, ages: np.ndarray, failed: np.ndarray) -> dict[str, Callable]:
    """Each gives the central life."""
    failures, survivors, censored = ages[failed], ages[~failed], (~failed).astype(int)
    if distribution == "weibull":
        family = stats.weibull_min
        peers = {
            "SurPyval": lambda: Weibull.fit(ages, censored).params[0],
            "lifelines": lambda: WeibullFitter().fit(ages, failed).lambda_,
            "reliability": lambda: Fit_Weibull_2P(failures, survivors, **QUIET).alpha,
        }
    else:
        family = stats.lognorm
        peers = {
            "SurPyval": lambda: math.exp(LogNormal.fit(ages, censored).params[0]),
            "lifelines": lambda: math.exp(LogNormalFitter().fit(ages, failed).mu_),
            "reliability": lambda: math.exp(Fit_Lognormal_2P(failures, survivors, **QUIET).mu),
        }
    return {
        "fleetrel": lambda: (
            (
                fit_life(
                    LifeData.from_intervals(ages, np.where(failed, ages, np.inf)), distribution
                )
            ).central_life
        ),
        **peers,
        "scipy": lambda: family.fit(stats.CensoredData(failures, right=survivors), floc=0)[2],
    }


def best_time(fit: Callable[[], float]) -> float:
    """The least processor time of the runs that fit in one turn."""
    times: list[float] = []
    while sum(times) < TURN_SECONDS:
        start = time.process_time()
        fit()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    warnings.simplefilter("ignore")  # the peers' optimisers stray into overflows
    names = ["fleetrel", "SurPyval", "lifelines", "reliability", "scipy"]
    header = ["Fit", *(f"{name}, ms" for name in names), "Speed-up", "Lives differ by"]
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for distribution in ("weibull", "lognormal"):
        for units in (1_000, 100_000):
            rng = np.random.default_rng(0)
            spread = (
                rng.weibull(4, units) if distribution == "weibull" else rng.lognormal(0, 0.3, units)
            )
            lives, flown = 5000 * spread, rng.uniform(500, 6000, units)
            fits = fitters(distribution, np.minimum(lives, flown), lives < flown)
            answers = [fits[name]() for name in names]
            measures = [partial(best_time, fits[name]) for name in names]
            times = [*map(min, in_turns(measures, TURNS))]
            fastest = 1 + int(np.argmin(times[1:]))
            cells = [
                f"{distribution}, {units:,} units",
                *(f"{1000 * seconds:,.2f}" for seconds in times),
                f"{times[fastest] / times[0]:.0f}× {names[fastest]}",
                f"{abs(answers[fastest] / answers[0] - 1):.0e}",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

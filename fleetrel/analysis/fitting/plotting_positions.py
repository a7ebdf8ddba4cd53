"""Where censored lives fall on probability paper, with no distribution assumed."""

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.life_data import LifeData

_MAX_ROUNDS = 100


def plotting_positions(data: LifeData) -> tuple[Floats, Floats]:
    """Ages and the share failed by each: Kaplan–Meier, with intervals shared out as by Turnbull.

    Exact failures plot halfway up their step, which is (i − ½)/n for a complete sample.
    """
    data = data.informative()
    failures = data[data.failed & (data.upper > 0)]
    if not len(failures):
        return np.empty(0), np.empty(0)
    ages = np.unique(failures.upper)
    # Only an upper end with some row's lower end since the previous one can carry probability.
    first = np.where(
        data.exact, ages.searchsorted(data.lower), ages.searchsorted(data.lower, "right")
    )
    ages = ages[np.isin(np.arange(ages.size), first)]

    def tally(index: np.typing.NDArray[np.intp], weights: Floats) -> Floats:
        return np.asarray(np.bincount(index, weights, ages.size + 1), dtype=np.float64)

    def reaching(limits: Floats, counts: Floats) -> Floats:
        """How many of `limits` are at or beyond each age."""
        return tally(ages.searchsorted(limits, "right"), counts)[:0:-1].cumsum()[::-1]

    points, spans, sound = failures[failures.exact], failures[~failures.exact], data[~data.failed]
    exact = tally(ages.searchsorted(points.upper), points.count)[:-1]
    others = reaching(sound.lower, sound.count) - reaching(data.entry, data.count)
    start, stop = ages.searchsorted(spans.lower, "right"), ages.searchsorted(spans.upper, "right")

    share_failed = np.linspace(0, 1, ages.size + 1)
    for _ in range(_MAX_ROUNDS):
        pull = spans.count / np.maximum(share_failed[stop] - share_failed[start], 1e-12)
        deaths = (
            exact + np.diff(share_failed) * (tally(start, pull) - tally(stop, pull)).cumsum()[:-1]
        )
        at_risk = others + deaths[::-1].cumsum()[::-1]
        hazard = np.clip(deaths / np.maximum(at_risk, 1e-12), 0, 1)
        previous, share_failed = share_failed, np.append(0, 1 - np.cumprod(1 - hazard))
        if np.abs(share_failed - previous).max() < 1e-4 * share_failed[-1]:
            break

    position = share_failed[1:] - np.diff(share_failed) * exact / np.maximum(deaths, 1e-12) / 2
    shown = (deaths > 0.01) & (position > 0) & (position < 1 - 1e-9)
    return ages[shown], position[shown]

"""Quick fits of both parameters to exact failures and survivors, all observed from new.

Each takes data with a failure, in which every row is informative and the scatter cannot vanish.
"""

import math
from collections.abc import Callable

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.climb import Expansion, Peak, climb
from fleetrel.analysis.fitting.families import LOGNORMAL
from fleetrel.analysis.fitting.life_data import LifeData

_BINS = 1024  # fine enough that one step with every survivor usually ends the climb
_FEWEST_TO_BIN = 2000
_BLOCK = 8192  # survivors whose arrays stay in the processor's cache


def weibull_peak(data: LifeData) -> Peak:
    """He 4 put into He 5 leaves one equation, rising in α."""
    used = data.lower > 0
    count, y = data.count[used], np.log(data.lower[used])
    oldest = float(y.max())
    y -= oldest  # so that t^α cannot overflow
    failures = count * data.failed[used]
    r = float(failures.sum())
    mean_failure = float(failures @ y) / r
    if mean_failure == 0:  # ages that differ only in their last digit
        return Peak(oldest, 0.0, math.inf, converged=False)
    moments = np.stack([count, count * y, count * y * y])

    low, high = -1 / mean_failure, math.inf
    shape = 2 * low
    for _ in range(200):
        total, first, second = (moments @ np.exp(shape * y)).tolist()
        mean = first / total
        excess = mean - mean_failure - 1 / shape
        step = excess / (second / total - mean**2 + 1 / shape**2)
        if converged := abs(step) <= 1e-11 * shape:
            break
        low, high = (low, shape) if excess > 0 else (shape, high)
        shape = shape - step if low < shape - step < high else (low + high) / 2

    log_mean = math.log(total / r)
    value = r * (math.log(shape) - log_mean + (shape - 1) * mean_failure - oldest - 1)
    return Peak(oldest + log_mean / shape, 1 / shape, value, converged)


def lognormal_peak(data: LifeData) -> Peak:
    """The failures enter by their mean and variance alone, so only the survivors take time."""
    failed = data.failed
    logs, failures = np.log(data.lower[failed]), data.count[failed]
    r = float(failures.sum())
    origin = float(logs @ failures) / r
    logs -= origin
    first, squares = float(logs @ failures), float(logs * logs @ failures)
    constant = -r * (origin + math.log(2 * math.pi) / 2)

    def likelihood(y: Floats, count: Floats) -> Callable[[float, float], Expansion]:
        powers = np.array([count, count * y, count * y * y])

        def expand(a: float, b: float) -> Expansion:
            sums = np.zeros((3, 3))
            for i in range(0, y.size, _BLOCK):
                terms = LOGNORMAL.log_sf_and_slopes(b * y[i : i + _BLOCK] - a)
                sums += np.array(terms) @ powers[:, i : i + _BLOCK].T
            (log_sf, _, _), (s, sy, _), (c, cy, cyy) = sums.tolist()
            by_a, by_b = b * first - r * a, a * first - b * squares  # of the failures' −Σz²/2
            return Expansion(
                constant + r * math.log(b) + (a * by_a + b * by_b) / 2 + log_sf,
                by_a - s,
                by_b + r / b + sy,
                c - r,
                first - cy,
                cyy - squares - r / b / b,
            )

        return expand

    y, count = np.log(data.lower[~failed]) - origin, data.count[~failed]
    # Start as if each survivor beyond the failures' mean had failed.
    beyond = np.maximum(y, 0)
    scale = math.sqrt((squares + beyond * beyond @ count) / r)
    if scale == 0:  # ages that differ only in their last digit
        return Peak(origin, 0.0, math.inf, converged=False)
    location = origin + math.log1p(beyond @ count / (r * scale)) * scale
    if y.size >= _FEWEST_TO_BIN and (span := np.ptp(y)):
        # Most steps are taken with the survivors in bins, and only the last with them all.
        bins = ((y - y.min()) * (_BINS / span)).astype(np.intp)
        totals, sums = np.bincount(bins, count), np.bincount(bins, count * y)
        used = totals > 0
        binned = likelihood(sums[used] / totals[used], totals[used].astype(np.float64))
        if (near := climb(binned, origin, location, scale)).converged:
            location, scale = near.location, near.scale
    return climb(likelihood(y, count), origin, location, scale)

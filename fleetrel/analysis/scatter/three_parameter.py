"""A Weibull with a minimum life, from the two shortest lives of many groups (Ito 4.2)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.guards import NoEstimateError, require_at_least, require_positive
from fleetrel.analysis.scatter.estimates import first_two_ratios
from fleetrel.errors import InputError

# n·((N₁ − δ)/β)^α is a unit exponential. On its logarithm the trapezoid rule is good to 1e-7.
_LOG_EXPONENTIAL = np.arange(-18.0, 3.5, 0.5)
_WEIGHTS = np.exp(_LOG_EXPONENTIAL - np.exp(_LOG_EXPONENTIAL))
_WEIGHTS /= _WEIGHTS.sum()

_SHAPES = (0.2, 100.0)
_LARGEST_RATIO = 10.0
_FEWEST_GROUPS = 5
_CRITICAL_MISFIT = 0.461  # Cramér–von Mises at 5%; lenient here, since the shape is fitted


@dataclass(frozen=True)
class ThreeParameterFit:
    """`location_ratio` is ε, the minimum life ÷ the scale. Misfits are Cramér–von Mises W².

    A smaller shape with a larger ε fits almost alike, so ε is poorly determined. Unless
    `minimum_life_shown`, the plain Weibull of `two_parameter_shape` fits acceptably too.
    """

    shape: float
    location_ratio: float
    misfit: float
    two_parameter_shape: float
    two_parameter_misfit: float
    minimum_life_shown: bool


def order_ratio_cdf(ratio: ArrayLike, n: ArrayLike, shape: float, location_ratio: float) -> Floats:
    """The probability that the second ÷ the first of `n` lives is at most `ratio` (Ito 54).

    The lives are Weibull, with this `shape` and a minimum life of `location_ratio` × their scale.
    """
    require_positive(shape=shape)
    require_at_least(0, location_ratio=location_ratio)
    z, size = (np.asarray(x, dtype=np.float64)[..., np.newaxis] for x in (ratio, n))
    if not ((size >= 2).all() and (z > 0).all()):
        raise InputError("n must be 2 or more, and the ratio positive")
    z = np.maximum(z, 1)
    first = np.exp(_LOG_EXPONENTIAL) / size
    with np.errstate(over="ignore"):
        second = (z * first ** (1 / shape) + (z - 1) * location_ratio) ** shape
        return np.asarray(-np.expm1(-(size - 1) * np.maximum(second - first, 0)) @ _WEIGHTS)


def fit_three_parameter(groups: Iterable[ArrayLike]) -> ThreeParameterFit:
    """The Weibull shape and minimum life from each group's two shortest lives (Ito 4.2).

    Each of `groups` is the lives, in any one unit, of two or more like specimens under one load.
    Groups may differ in size and scale, but not in minimum life ÷ scale. The fit is by least
    squares of Ito 54 against the ranks. Raises NoEstimateError with under five groups, or if no
    plausible Weibull fits.
    """
    ratios, sizes = first_two_ratios(groups)
    m = ratios.size
    if m < _FEWEST_GROUPS:
        raise NoEstimateError(f"the three-parameter fit needs {_FEWEST_GROUPS} groups or more")
    ranks = (np.arange(m) + 0.5) / m

    def residuals(x: Floats) -> Floats:
        location_ratio = x[1] if x.size > 1 else 0.0
        return np.sort(order_ratio_cdf(ratios, sizes, math.exp(x[0]), location_ratio)) - ranks

    low, high = np.log(_SHAPES)
    start = np.clip(-math.log(np.log(ratios).mean()), low + 0.1, high - 0.1)
    plain = least_squares(residuals, [start], bounds=(low, high))
    full = least_squares(
        residuals,
        [max(plain.x[0] - 0.3, low), 0.3],
        bounds=([low, 0], [high, _LARGEST_RATIO]),
        x_scale="jac",
    )
    if not low + 1e-3 < plain.x[0] < high - 1e-3 or full.x[1] > 0.99 * _LARGEST_RATIO:
        raise NoEstimateError("no Weibull of a plausible shape and minimum life fits these groups")
    best = full.x if full.cost < plain.cost else (plain.x[0], 0.0)
    misfit, plain_misfit = (
        float(2 * cost + 1 / (12 * m)) for cost in (min(full.cost, plain.cost), plain.cost)
    )
    return ThreeParameterFit(
        shape=math.exp(best[0]),
        location_ratio=float(best[1]),
        misfit=misfit,
        two_parameter_shape=math.exp(plain.x[0]),
        two_parameter_misfit=plain_misfit,
        minimum_life_shown=misfit < _CRITICAL_MISFIT < plain_misfit,
    )

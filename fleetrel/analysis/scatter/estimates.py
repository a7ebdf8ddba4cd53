"""The scatter of a material, from many small groups of tests that differ in central life."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.guards import (
    NoEstimateError,
    require_at_least,
    require_positive,
    require_probability,
)
from fleetrel.errors import InputError


@dataclass(frozen=True)
class PooledSigma:
    """σ of log10 life, and `sigma_upper`, which it stays below with the confidence asked for.

    `sum_of_squares` is of log10 life about each group's mean, and `chi_square` is the quantile that
    divides it to give the bound.
    """

    sigma: float
    sigma_upper: float
    chi_square: float
    degrees_of_freedom: int
    sum_of_squares: float


@dataclass(frozen=True)
class OrderStatisticShape:
    """The Weibull `shape` from `n_groups` groups, and its lower bound `shape_lower`.

    The bound is None where the groups are too few for Chebyshev's inequality.
    """

    shape: float
    shape_lower: float | None
    relative_deviation: float  # of the estimate of 1/shape
    n_groups: int


def pooled_sigma(
    groups: Iterable[ArrayLike], confidence: float = 0.95, *, approximate: bool = False
) -> PooledSigma:
    """σ of log10 life pooled over groups, and its upper bound at `confidence` (Ito 36–38).

    Each of `groups` is the lives, in any one unit, of two or more like specimens under one load,
    all run to failure. `approximate` takes χ² from the normal approximation (Ito 39).
    """
    logs = [np.log10(lives) for lives in _checked(groups)]
    if not any(np.ptp(group) for group in logs):
        raise NoEstimateError("the lives within each group are equal, so they show no scatter")
    squares = sum(float(group.var()) * group.size for group in logs)
    freedom = sum(group.size - 1 for group in logs)
    return sigma_from_squares(squares, freedom, confidence, approximate=approximate)


def sigma_from_squares(
    sum_of_squares: float,
    degrees_of_freedom: int,
    confidence: float = 0.95,
    *,
    approximate: bool = False,
) -> PooledSigma:
    """σ of log10 life and its upper bound at `confidence`, from a sum of squares (Ito 36).

    `sum_of_squares` is of log10 life about each group's mean, and `degrees_of_freedom` is specimens
    less groups. `approximate` takes χ² from the normal approximation (Ito 39), as his table 5 does.
    """
    require_positive(sum_of_squares=sum_of_squares)
    require_probability(confidence=confidence)
    require_at_least(1, degrees_of_freedom=degrees_of_freedom)
    if not approximate:
        chi_square = float(special.chdtri(degrees_of_freedom, confidence))
    elif degrees_of_freedom >= 30:
        root = math.sqrt(2 * degrees_of_freedom - 1) - float(special.ndtri(confidence))
        chi_square = max(root, 1e-150) ** 2 / 2
    else:
        raise InputError("the normal approximation needs 30 or more degrees of freedom")
    return PooledSigma(
        sigma=math.sqrt(sum_of_squares / degrees_of_freedom),
        sigma_upper=math.sqrt(sum_of_squares / chi_square),
        chi_square=chi_square,
        degrees_of_freedom=degrees_of_freedom,
        sum_of_squares=sum_of_squares,
    )


def order_statistic_shape(
    groups: Iterable[ArrayLike], confidence: float = 0.95
) -> OrderStatisticShape:
    """The Weibull shape from each group's two shortest lives, and its bound (Ito 45–52).

    Each of `groups` is the lives, in any one unit, of two or more like specimens under one load.
    Longer lives enter only by their number, so a run-out beyond the second failure may be given at
    its age. The lower bound holds with at least `confidence`.
    """
    require_probability(confidence=confidence)
    ratios, n = first_two_ratios(groups)
    c = 1 / (n * np.log(n / (n - 1)))  # Ito 48
    # Ito 47, which is the variance ÷ ε². His y of 49 is minus scipy's Spence function.
    weights = 1 / (-2 * n * c**2 * special.spence(n / (n - 1)) - 1)
    inverse_shape = float(weights @ (c * np.log(ratios)) / weights.sum())  # Ito 46 and 50
    deviation = 1 / math.sqrt(weights.sum())  # Ito 51
    margin = deviation / math.sqrt(1 - confidence)  # Ito 52
    lower = (1 - margin) / inverse_shape if margin < 1 else None
    return OrderStatisticShape(1 / inverse_shape, lower, deviation, ratios.size)


def order_ratio_density(ratio: float, n: int, shape: float) -> float:
    """The density at `ratio` of the second ÷ the first of `n` Weibull lives (Ito 45)."""
    require_positive(ratio=ratio, shape=shape)
    require_at_least(2, n=n)
    if ratio < 1:
        return 0.0
    inverse = math.pow(ratio, -shape)
    return n * (n - 1) * shape * inverse / (ratio * (inverse + n - 1) ** 2)


def first_two_ratios(groups: Iterable[ArrayLike]) -> tuple[Floats, Floats]:
    """Each group's second ÷ shortest life, and its size."""
    ordered = [np.sort(lives) for lives in _checked(groups)]
    ratios = np.array([lives[1] / lives[0] for lives in ordered])
    if (ratios == 1).all():
        raise NoEstimateError("the two shortest lives of each group are equal: no scatter shows")
    return ratios, np.array([lives.size for lives in ordered], dtype=np.float64)


def _checked(groups: Iterable[ArrayLike]) -> list[Floats]:
    arrays = [np.asarray(group, dtype=np.float64) for group in groups]
    if not arrays:
        raise InputError("there are no groups of lives")
    for number, lives in enumerate(arrays, start=1):
        if lives.ndim != 1 or lives.size < 2:
            raise InputError(f"group {number} needs two or more lives to show any scatter")
        if not ((lives > 0) & (lives < np.inf)).all():
            raise InputError(f"group {number} has a life that is not a positive, finite number")
    return arrays

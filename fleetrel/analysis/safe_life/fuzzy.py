"""Fuzzy Bayes-Weibull: test lives discounted by how well they stand for the part (Ito 5.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from scipy import special
from scipy.integrate import quad

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.families import WEIBULL, log_age
from fleetrel.analysis.fitting.fit import fit_life, log_exposure
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_positive,
    require_probability,
)
from fleetrel.errors import InputError

Side = Literal["left", "right"]

# Towards n* = 0 the Gamma quantile collapses, and less evidence would give a longer life.
_SMALLEST_SAMPLE = 0.1


@dataclass(frozen=True)
class Triangular:
    """A triangular fuzzy number, with full membership at `peak`."""

    left: float
    peak: float
    right: float

    def __post_init__(self) -> None:
        if not 0 <= self.left <= self.peak <= self.right < math.inf:
            raise InputError("a triangular number needs 0 ≤ left ≤ peak ≤ right")

    @classmethod
    def from_weight(cls, weight: float, spread: float = 0.1) -> Self:
        """weight ± spread × weight, but never above 1; a weight of 1 is crisp (Ito 5.1.1)."""
        if not 0 < weight <= 1:
            raise InputError(f"a weight must be above 0 and at most 1, not {weight}")
        if not 0 <= spread < 1:
            raise InputError(f"spread must be at least 0 and below 1, not {spread}")
        if weight == 1:
            return cls(1.0, 1.0, 1.0)
        return cls(weight * (1 - spread), weight, min(weight * (1 + spread), 1.0))

    def cut(self, level: float) -> tuple[float, float]:
        """The range whose membership is at least `level` (Ito A14)."""
        if not 0 <= level <= 1:
            raise InputError(f"cut must lie between 0 and 1, not {level}")
        return (
            self.left + (self.peak - self.left) * level,
            self.right - (self.right - self.peak) * level,
        )

    def __mul__(self, other: "Triangular") -> "Triangular":
        """The triangle that approximates the product (Ito A16 and A17)."""
        return Triangular(self.left * other.left, self.peak * other.peak, self.right * other.right)

    def product_cut(self, other: "Triangular", level: float) -> tuple[float, float]:
        """The ends of the true product with `other`, cut at membership `level` (Ito A15)."""
        (left, right), (other_left, other_right) = self.cut(level), other.cut(level)
        return left * other_left, right * other_right

    def product_error(self, other: "Triangular", level: float = 0.5) -> tuple[float, float]:
        """The true product less the triangle at each end; largest at 0.5 (Ito A18–A20)."""
        true, triangle = self.product_cut(other, level), (self * other).cut(level)
        return true[0] - triangle[0], true[1] - triangle[1]


@dataclass(frozen=True)
class FuzzyLife:
    """The result of `fuzzy_life`, in the unit of the test lives.

    `effective_n` is the number of failures that the weights leave. `characteristic_life` is of the
    lives as tested, and `scatter_factor` is that ÷ `safe_life`.
    """

    safe_life: float
    effective_n: float
    characteristic_life: float
    scatter_factor: float


def fuzzy_life(
    tests: LifeData,
    weights: Sequence[Sequence[float]],
    shape: float,
    reliability: float,
    confidence: float,
    cut: float = 0.5,
    side: Side = "left",
    spread: float = 0.1,
) -> FuzzyLife:
    """The safe life from tests that stand only partly for the part (Ito 56–59).

    `tests` are exact failures and run-outs, in any one unit, which is that of the result. `weights`
    has a list for each of their rows. A weight is above 0 and at most 1, and says how well the
    article stands for the part in one respect, such as its loading; an empty list is a weight of 1.
    `shape` is the known Weibull shape. A share `reliability` of parts must outlive the safe life,
    with one-sided `confidence`.

    Each weight below 1 is a triangular fuzzy number whose half-width is `spread` × the weight. An
    article's weights are multiplied and cut at membership `cut`, from 0 to 1, and `side` picks the
    "left" (lower) or "right" end, g. The article then counts as g of a failure, at g × its life. A
    run-out adds its discounted age and no failure.

    Raises NoEstimateError for intervals or late entry, or if under 0.1 of a failure is left.
    """
    require_probability(reliability=reliability, confidence=confidence)
    if side not in ("left", "right"):
        raise InputError(f"unknown side {side!r}; choose left or right")
    if len(weights) != len(tests):
        raise InputError(f"{len(tests)} lives need as many lists of weights, not {len(weights)}")
    if tests.has_intervals or tests.entry.any():
        raise NoEstimateError("the fuzzy method takes only exact failures and run-outs")
    g = np.array([_product(each, spread).cut(cut)[side == "right"] for each in weights])  # Ito 58
    if not tests.failed.any():
        raise NoEstimateError("no weighted article has failed; use the calibrated method")
    characteristic_life = fit_life(tests, "weibull", shape).central_life
    effective_n = float(g @ (tests.count * tests.failed))  # Ito 59
    if effective_n < _SMALLEST_SAMPLE:
        raise NoEstimateError(
            f"the weights leave {effective_n:.2g} of one failure, too little to bound a life; "
            "add an article that stands better for the part"
        )
    discounted = LifeData.from_intervals(g * tests.lower, np.inf, tests.count)
    # Ito 57: λ·Σ N*^α is Gamma(n*). Its quantile replaces the paper's Monte Carlo.
    log_rate = math.log(special.gammaincinv(effective_n, confidence))
    log_rate -= log_exposure(discounted, shape)
    life = from_log((WEIBULL.quantile(1 - reliability) - log_rate) / shape)
    return FuzzyLife(life, effective_n, characteristic_life, characteristic_life / life)


def vague_life_probability(
    left: float, peak: float, right: float, shape: float, characteristic_life: float
) -> float:
    """The probability of a report of "a life of about `peak`" under a Weibull (Ito 55).

    The report is a triangular fuzzy number from `left` to `right`, in the unit of the Weibull's
    `characteristic_life`.
    """
    about = Triangular(left, peak, right)
    require_positive(shape=shape, characteristic_life=characteristic_life)

    def log_hazard(age: float) -> Floats:
        return shape * log_age(np.array(age / characteristic_life))

    # The membership is a stack of cuts, so its integral is the mean probability of a cut.
    def within(level: float) -> float:
        low, high = about.cut(level)
        return math.exp(WEIBULL.log_between(log_hazard(low), log_hazard(high))) if low < high else 0

    return float(quad(within, 0, 1, epsabs=1e-15, epsrel=1e-8, limit=200)[0])


def _product(weights: Sequence[float], spread: float) -> Triangular:
    product = Triangular.from_weight(1, spread)
    for weight in weights:
        product *= Triangular.from_weight(weight, spread)
    return product

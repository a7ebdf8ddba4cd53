"""Expected reliability under a posterior for the central life (Ito 2.3 and 3.4)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special
from scipy.optimize import brentq

from fleetrel.analysis.fitting.calibrated import CalibratedBound
from fleetrel.analysis.fitting.families import LOGNORMAL, log_sum
from fleetrel.analysis.guards import (
    from_log,
    require_at_least,
    require_positive,
    require_probability,
)
from fleetrel.errors import InputError

# On the characteristic life β: constant (Ito 22), or ∝ 1/β (Ito 23).
Prior = Literal["uniform", "jeffreys"]


@dataclass(frozen=True)
class ReliabilitySpread:
    """The mean and deviation of a reliability, and the limit k deviations below (Ito 28)."""

    mean: float
    deviation: float
    lower_limit: float


@dataclass(frozen=True)
class SimulatedReliability:
    """The true reliability over repeated test programmes, and how often it meets its limit."""

    spread: ReliabilitySpread
    share_above_limit: float


def bayes_life(bound: CalibratedBound, reliability: float) -> float:
    """The age at which the posterior expected reliability is `reliability` (Ito 21 and 43).

    `bound` supplies the lives, which may be censored, and their known scatter. The prior is flat in
    ln of the central life. The result is in the unit of the ages. Raises NoEstimateError if nothing
    has failed.
    """
    require_probability(reliability=reliability)
    family, scale = bound.family, bound.scale
    locations, weights = bound.posterior().grid(scale / 4)
    target = math.log1p(-reliability)

    def excess(log_life: float) -> float:
        return float(log_sum(family.log_cdf((log_life - locations) / scale), weights)) - target

    low, high = locations[[0, -1]] + scale * family.quantile(1 - reliability)
    return from_log(brentq(excess, low, high, xtol=1e-12))


def weibull_bayes_reliability(
    factor: float, shape: float, n: float, prior: Prior = "jeffreys", k: float = 1.0
) -> ReliabilitySpread:
    """The posterior reliability at the estimated characteristic life ÷ `factor` (Ito 24–28).

    The estimate is from `n` failed articles of known Weibull `shape`. `prior` on the characteristic
    life β is "uniform" (Ito 22) or "jeffreys", ∝ 1/β (Ito 23). The result's lower limit is `k`
    deviations below its mean.
    """
    require_positive(factor=factor)
    require_at_least(0, k=k)
    power = _posterior_shape(shape, n, prior)
    failed, deviation = _moments(from_log(-shape * math.log(factor)) / n, power)
    return ReliabilitySpread(1 - failed, deviation, max(1 - failed - k * deviation, 0.0))


def weibull_bayes_factor(
    shape: float, n: float, reliability: float, prior: Prior = "jeffreys", k: float = 0.0
) -> float:
    """The scatter factor at which the expected reliability is `reliability` (Ito 24–28).

    It divides the characteristic life estimated from `n` failed articles of known Weibull `shape`.
    `prior` on the characteristic life β is "uniform" (Ito 22) or "jeffreys", ∝ 1/β (Ito 23). With
    `k` above 0, the reliability must be met that many deviations below the mean.
    """
    require_probability(reliability=reliability)
    require_at_least(0, k=k)
    power = _posterior_shape(shape, n, prior)

    def excess(log_ratio: float) -> float:
        failed, deviation = _moments(math.exp(log_ratio), power)
        return failed + k * deviation - (1 - reliability)

    # Ito 24 and 25 solved for 1 / (n·Sf^α). Any k > 0 needs a smaller ratio.
    exponent = -math.log(reliability) / power
    log_ratio = exponent + math.log(-math.expm1(-exponent))
    if k > 0 and excess(start := min(log_ratio, 300.0)) > 0:
        log_ratio = brentq(excess, -700, start, xtol=1e-13)
    return from_log(-(log_ratio + math.log(n)) / shape)


def lognormal_bayes_factor(sigma: float, n: float, reliability: float) -> float:
    """The scatter factor at which the expected reliability is `reliability` (Ito 42–44).

    It divides the geometric mean of `n` failed articles; `sigma` is the known deviation of log10
    life. Ito 44 is a ratio of logarithms, which depends on the unit of time; this is the ratio of
    the lives.
    """
    require_probability(reliability=reliability)
    return from_log(special.ndtri(reliability) * _predictive_scale(sigma, n))


def lognormal_bayes_reliability(factor: float, sigma: float, n: float) -> float:
    """The expected reliability at the geometric mean of `n` lives ÷ `factor` (Ito 43).

    `sigma` is the known deviation of log10 life.
    """
    require_positive(factor=factor)
    return float(special.ndtr(math.log(factor) / _predictive_scale(sigma, n)))


def simulate_true_reliability(
    factor: float, shape: float, n: int, k: float = 1.0, runs: int = 10_000, seed: int = 0
) -> SimulatedReliability:
    """How the reliability that `factor` really gives varies between test programmes (Ito 2.3.3).

    Each of `runs` programmes tests `n` articles of Weibull `shape` and divides their characteristic
    life by `factor`. The result's limit is `k` deviations below the mean. The same `seed` gives the
    same result.
    """
    require_positive(factor=factor, shape=shape)
    require_at_least(1, n=n)
    require_at_least(2, runs=runs)
    require_at_least(0, k=k, seed=seed)
    # (estimate / β)^α is the mean of n unit exponentials.
    estimates = np.random.default_rng(seed).gamma(n, 1 / n, runs)
    true = np.exp(-estimates * from_log(-shape * math.log(factor)))
    mean, deviation = float(true.mean()), float(true.std(ddof=1))
    limit = max(mean - k * deviation, 0.0)
    return SimulatedReliability(
        ReliabilitySpread(mean, deviation, limit), float((true > limit).mean())
    )


def _posterior_shape(shape: float, n: float, prior: Prior) -> float:
    """1/β^α is a posteriori Gamma with this shape. Ito 24 misprints n − 1/α as n − α."""
    require_positive(shape=shape)
    require_at_least(1, n=n)
    if prior == "jeffreys":
        return n
    if prior != "uniform":
        raise InputError(f"unknown prior {prior!r}; choose uniform or jeffreys")
    if n * shape <= 1:
        raise InputError("the uniform prior needs n × shape above 1; use the jeffreys prior")
    return n - 1 / shape


def _moments(ratio: float, power: float) -> tuple[float, float]:
    """1 − the mean reliability, and its deviation (Ito 27), without subtracting near-ones."""
    log_mean = -power * math.log1p(ratio)
    log_mean_square = -power * math.log1p(2 * ratio)
    log_gap = power * math.log1p(ratio * (ratio / (1 + 2 * ratio)))  # ln(E[R²] / E[R]²)
    return -math.expm1(log_mean), math.sqrt(math.exp(log_mean_square) * -math.expm1(-log_gap))


def _predictive_scale(sigma: float, n: float) -> float:
    require_at_least(1, n=n)
    return LOGNORMAL.scale(sigma) * math.sqrt(1 + 1 / n)

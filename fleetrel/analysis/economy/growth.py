"""Crack growth, with size measured as growth time from a₀: w = ∫ da / L(a) (Chen 17).

Below a₀, w is negative and advances with the clock. Above it, w after a time τ is lognormal
(Chen 12 to 16). In w the growth law drops out of every integral.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.model import EconomyModel, Growth

# Growth faster or slower than this many deviations (one crack in 10⁹) is left out.
Z_LIMIT = 6.0


def time_between(growth: Growth, from_mm: ArrayLike, to_mm: ArrayLike) -> Floats:
    """The time to grow from `from_mm` to `to_mm` at the median rate: ∫ da / (q·a^exponent).

    The Box–Cox form keeps its precision as the exponent nears 1.
    """
    start, power = np.asarray(from_mm, np.float64), 1 - growth.exponent
    with np.errstate(over="ignore"):
        return np.asarray(start**power / growth.q * boxcox(np.asarray(to_mm) / start, power))


def growth_time(model: EconomyModel, size_mm: ArrayLike) -> Floats:
    """w of a crack of `size_mm`: its time from a₀ at the median rate, negative below a₀."""
    return time_between(model.growth, model.initiation.size_mm, size_mm)


def log_size(model: EconomyModel, w: ArrayLike) -> Floats:
    """ln(size in mm) at w.

    Above exponent 1 it is +∞ from the blow-up time on. Below exponent 1 a crack grows from
    nothing in a finite time, and before that it is −∞.
    """
    a0, power = model.initiation.size_mm, 1 - model.growth.exponent
    reduced = np.asarray(w, np.float64) * (model.growth.q / a0**power)
    if power != 0:
        with np.errstate(divide="ignore"):
            reduced = np.log1p(np.maximum(power * reduced, -1.0)) / power
    return np.asarray(np.log(a0) + reduced)


def mean_rate(growth: Growth) -> float:
    """μ_X: the mean growth rate as a multiple of the median rate (Chen 18)."""
    return float(np.hypot(1.0, growth.variation))


def variance_ratio(correlation_times: ArrayLike) -> Floats:
    """The share of the variance of the growth rate X that is left in its mean over a time.

    `correlation_times` is that time ÷ the correlation time. The share falls from 1 towards 0 (Chen
    10).
    """
    x = np.asarray(correlation_times, np.float64)
    long = np.maximum(x, 1e-5)  # the closed form cancels to nothing as x → 0
    return np.where(x < 1e-5, 1 - x / 3, 2 * (1 + np.expm1(-long) / long) / long)


def log_deviation(growth: Growth, elapsed: ArrayLike) -> Floats:
    """The standard deviation of ln w, a time `elapsed` after initiation (Chen 13)."""
    ratio = variance_ratio(np.asarray(elapsed, np.float64) / growth.correlation_time)
    return np.sqrt(np.log1p(growth.variation**2 * ratio))


class GrowthPaths:
    """A quadrature over the scatter of growth: path z follows the Φ(z) quantile of Chen 16.

    `z` are standard normal values, and `weights` are scaled to sum to 1. The paths are the first
    axis of every result, so `weights @ result` is its mean.
    """

    def __init__(self, growth: Growth, z: Floats, weights: Floats) -> None:
        if growth.variation == 0:
            z, weights = np.zeros(1), np.ones(1)
        self.growth = growth
        self.z = z
        self.weights: Floats = weights / weights.sum()

    @classmethod
    def trapezoid(cls, growth: Growth, step: float) -> "GrowthPaths":
        """Paths `step` apart in z, for integrands with a kink or with their weight in a tail."""
        z = np.linspace(-Z_LIMIT, Z_LIMIT, 2 * round(Z_LIMIT / step) + 1)
        return cls(growth, z, np.exp(-(z**2) / 2))

    @classmethod
    def gauss(cls, growth: Growth, count: int) -> "GrowthPaths":
        """`count` Gauss–Hermite paths; a few are enough for a smooth integrand."""
        return cls(growth, *np.polynomial.hermite_e.hermegauss(count))

    def reached(self, elapsed: ArrayLike) -> Floats:
        """w on each path, `elapsed` after initiation (negative: before it)."""
        elapsed = np.asarray(elapsed, np.float64)
        return quantile_reached(self.growth, elapsed, self.z.reshape(-1, *[1] * elapsed.ndim))

    def time_to(self, w: ArrayLike) -> Floats:
        """The time from initiation until each path first reaches w."""
        w = np.asarray(w, np.float64)
        times = np.empty((self.z.size, *w.shape))
        times[:] = w
        grown = w > 0
        if grown.any():
            log_w = np.log(w[grown]) - np.log(self.growth.correlation_time)
            log_pace = [np.interp(log_w, *table) for table in zip(*self._inverse, strict=True)]
            times[:, grown] *= np.exp(log_pace)
        return times

    @cached_property
    def _inverse(self) -> tuple[Floats, Floats]:
        """ln(w / correlation time) and ln(τ/w) along each path. Outside, σ is constant."""
        log_time = np.concatenate([np.arange(-10, 12, 0.04), np.arange(12, 30, 0.5)])
        scale = self.growth.correlation_time
        log_w = np.log(self.reached(np.exp(log_time) * scale) / scale)
        # At a large variation the lognormal's far quantiles dip for a while. Cracks do not.
        log_w = np.maximum.accumulate(log_w, axis=1)
        return log_w, log_time - log_w


def quantile_reached(growth: Growth, elapsed: Floats, z: Floats) -> Floats:
    """The Φ(z) quantile of w, `elapsed` after initiation: Chen 16 solved for w."""
    sigma = log_deviation(growth, np.maximum(elapsed, 0.0))
    grown = elapsed > 0
    log_speed = (grown * sigma) * z + grown * (np.log(mean_rate(growth)) - sigma**2 / 2)
    return np.asarray(elapsed * np.exp(log_speed))

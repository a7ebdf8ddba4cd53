"""First failures in the fleet over the flying ahead."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.analysis.fitting.fit import LifeFit
from fleetrel.analysis.fitting.quadrature import in_blocks, interpolation
from fleetrel.analysis.safe_life.evidence import Evidence
from fleetrel.analysis.safe_life.hierarchical import SMOOTH_STEP, HierarchicalPosterior, omega_of
from fleetrel.analysis.safe_life.outputs import ForecastPoint

_TINY = 1e-300
_FAR = 6.5  # deviations


@dataclass(frozen=True)
class PartsAtRisk:
    """The active parts, picked by `mask`, that have not had their first failure.

    `credited_age` is what the life data hold of each. It can be less than `sound_age`, since
    hours with no damage record count for less as evidence than as wear.
    """

    mask: Mask
    credited_age: Floats
    sound_age: Floats
    age: Floats
    age_per_flight_hour: Floats

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        """The parts at risk among the active parts of `evidence`."""
        active = evidence.active
        mask = ~evidence.service.failed[active.row]
        return cls(
            mask,
            evidence.service.lower[active.row[mask]],
            active.sound_age[mask],
            active.age[mask],
            active.age_per_flight_hour[mask],
        )

    def __len__(self) -> int:
        return self.age.size

    def age_after(self, flight_hours: float | Floats) -> Floats:
        """Each part's age once its aircraft has flown `flight_hours` more; a row each if many."""
        flown = np.multiply.outer(flight_hours, self.age_per_flight_hour)
        return np.maximum(self.age + flown, self.sound_age)


def pooled_forecast(
    fit: LifeFit, parts: PartsAtRisk, hours: Sequence[float], confidence: float
) -> tuple[ForecastPoint, ...]:
    """First failures among `parts` after each of `hours` more flight hours, taking `fit` as true.

    A part sound at age t fails by t′ with probability 1 − S(t′)/S(t). The prediction intervals are
    central, at `confidence`.
    """
    lived = fit.cumulative_hazard(parts.sound_age)

    def totals_after(flight_hours: Floats) -> Floats:
        return _totals(np.minimum(lived - fit.cumulative_hazard(parts.age_after(flight_hours)), 0))

    totals = in_blocks(totals_after, np.array(hours), len(parts))
    return _points(totals[..., np.newaxis], np.ones(1), hours, confidence, len(parts))


def hierarchical_forecast(
    posterior: HierarchicalPosterior, parts: PartsAtRisk, hours: Sequence[float], confidence: float
) -> tuple[ForecastPoint, ...]:
    """First failures among `parts` after each of `hours` more flight hours, under `posterior`.

    Parts are independent only given ω, so the fleet's totals are found at each ω and then averaged.
    The prediction intervals are central, at `confidence`.
    """
    known, sound = posterior.exposure(parts.credited_age), posterior.exposure(parts.sound_age)
    added = posterior.exposure(parts.age_after(np.array(hours))) - sound
    knots = interpolation(posterior.log_omega.grid(SMOOTH_STEP)[0], always=True)[0]

    def totals_at(log_omega: Floats) -> Floats:
        # `posterior.hazard`, in one array that is used again for each of the hours.
        per_exposure = 1 / (known + omega_of(log_omega)[:, np.newaxis])
        work, totals = np.empty_like(per_exposure), []
        for row in added:
            np.log1p(np.multiply(row, per_exposure, out=work), out=work)
            work *= -posterior.prior.u
            totals.append(_totals(work))
        return np.stack(totals, axis=1)

    totals = in_blocks(totals_at, knots, len(parts))
    # The count's distribution shifts by its own deviation over about 1/√variance in ln ω.
    sharpest = 1 / math.sqrt(1 + totals[2].max())
    nodes, weights = posterior.log_omega.grid(min(SMOOTH_STEP, sharpest))
    spread = interpolation(nodes, always=True)[1]
    at_nodes = np.exp(np.log(np.maximum(totals, _TINY)) @ spread.T)
    totals = np.where(totals.any(axis=2, keepdims=True), at_nodes, 0.0)
    return _points(totals, weights, hours, confidence, len(parts))


def part_failure_probabilities(
    posterior: HierarchicalPosterior, parts: PartsAtRisk, flight_hours: float
) -> Floats:
    """The probability under `posterior` that each of `parts` fails within `flight_hours` more."""
    added = posterior.exposure(parts.age_after(flight_hours)) - posterior.exposure(parts.sound_age)
    return posterior.failure_probability(posterior.exposure(parts.credited_age), added)


def _totals(log_survival: Floats) -> Floats:
    """Sums over parts (the last axis) of hazard, p, p(1 − p) and p²(1 − p). Spoils its argument."""
    ones = np.ones(log_survival.shape[-1])  # a product with these is quicker than a sum
    hazard = 0 - log_survival @ ones
    minus_p = np.expm1(log_survival, out=log_survival)
    minus_variance = 1 + minus_p
    minus_variance *= minus_p
    mean, variance = 0 - minus_p @ ones, 0 - minus_variance @ ones
    return np.array([hazard, mean, variance, np.vecdot(minus_p, minus_variance)])


def _points(
    totals: Floats, weights: Floats, hours: Sequence[float], confidence: float, n_parts: int
) -> tuple[ForecastPoint, ...]:
    """`totals` has axes (sum, hours, node), and `weights` average over the nodes."""
    reliability = np.average(np.exp(-totals[0]), axis=1, weights=weights).clip(max=1)
    expected = np.minimum(totals[1] @ weights, n_parts)
    tail = (1 - confidence) / 2
    matters = weights > 1e-5 * tail
    mean, variance, skew = totals[1:, :, matters]
    weights = weights[matters] / weights[matters].sum()
    lower, upper = (
        _count_quantile(mean, variance, skew, weights, reliability, level).clip(0, n_parts)
        for level in (tail, 1 - tail)
    )
    return tuple(
        ForecastPoint(float(h), float(r), float(e), int(low), int(high))
        for h, r, e, low, high in zip(hours, reliability, expected, lower, upper, strict=True)
    )


def _count_quantile(
    mean: Floats, variance: Floats, skew: Floats, weights: Floats, none: Floats, level: float
) -> Floats:
    """The least count whose probability of not being exceeded reaches `level`.

    At each node the count is a sum of unequal Bernoulli trials. It is taken as the shifted
    binomial with the same three moments, which is exact for equal risks and in the Poisson limit.
    Otherwise it may widen the interval by one. `none`, the probability of no failure, is exact.
    """
    p = np.clip(skew / np.maximum(variance, _TINY), 1e-12, 1 - 1e-12)
    trials = variance / (p * (1 - p))
    shift = mean - trials * p

    def cdf(counts: Floats, rows: Mask) -> Floats:
        excess = counts[:, np.newaxis] - mean[rows]
        below = (excess > -0.5).astype(float)
        # At many nodes the count is so far out in a tail that the costly function adds nothing.
        near = (variance[rows] >= 1e-9) & (abs(excess) < _FAR * (np.sqrt(variance[rows]) + 1))
        k = (counts[:, np.newaxis] - shift[rows])[near]
        rest = np.maximum(trials[rows][near] - k, _TINY)
        below[near] = special.betainc(rest, np.maximum(k + 1, _TINY), 1 - p[rows][near])
        return np.asarray(below @ weights)

    # Cantelli's inequality brackets the quantile: it lies above `low` and at or below `high`.
    centre = mean @ weights
    deviation = np.sqrt((variance + (mean - centre[:, np.newaxis]) ** 2) @ weights)
    odds = math.sqrt(level / (1 - level))
    low = np.maximum(np.ceil(centre - deviation / odds - 1e-6) - 1, 0)
    high = np.where(none >= level, 0, np.maximum(np.ceil(centre + deviation * odds - 1e-6), 1))
    # The normal quantile and then its neighbour mostly settle it. Bisection does the rest.
    guess, tries = np.round(centre + deviation * special.ndtri(level)), 0
    while (rows := high - low > 1).any():
        middle = (guess.clip(low + 1, high - 1) if tries < 3 else (low + high) // 2)[rows]
        tries += 1
        reached = cdf(middle, rows) >= level
        low[rows] = np.where(reached, low[rows], middle)
        high[rows] = np.where(reached, middle, high[rows])
    return high

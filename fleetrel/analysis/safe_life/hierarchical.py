"""Hierarchical Bayes for Weibull lives (Ito 62–66), by quadrature instead of sampling.

Each unit has its own λ = 1/β^α, drawn from Gamma(u, rate ω), and ω = 1/v is Gamma(a, rate b).
With s = (t / reference life)^α the λ integrate out: given ω, a unit outlives s with probability
(ω / (s + ω))^u. What remains is one integral over ln ω.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.families import WEIBULL, log_age, log_difference
from fleetrel.analysis.fitting.fit import fit_life, log_exposure, rough_location
from fleetrel.analysis.fitting.gauss import Rule, condensed, smallest_rule
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import require_exposure, require_positive_lives
from fleetrel.analysis.fitting.quadrature import Density, in_blocks, interpolation, resolve
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_positive,
    require_probability,
)
from fleetrel.analysis.safe_life.evidence import HierarchicalPrior
from fleetrel.analysis.safe_life.outputs import HazardRule

_LARGEST_LOG = 300.0
_PROBES = 24
SMOOTH_STEP = 0.4  # in ln ω: every function of ω here is a logistic curve of unit width


def omega_of(log_omega: Floats) -> Floats:
    """ω from its logarithm, kept far enough from 0 and ∞ for sums and ratios to be finite."""
    return np.exp(np.minimum(np.maximum(log_omega, -_LARGEST_LOG), _LARGEST_LOG))


def reference_life(data: LifeData, shape: float, prior: HierarchicalPrior) -> float:
    """The prior's unit of age: as set, else the pooled characteristic life."""
    if prior.reference_life is not None:
        return prior.reference_life
    require_exposure(data)
    if data.has_intervals:
        return fit_life(data, "weibull", shape).central_life
    return from_log((log_exposure(data, shape) - math.log(max(data.n_failures, 1))) / shape)


class HierarchicalPosterior:
    """The hierarchical posterior from censored lives, and what follows for single parts.

    `data` are the lives, in any one unit; `shape` is the known Weibull shape; and `prior` defaults
    to `HierarchicalPrior()` (Ito 62–66). `log_omega` is the posterior density of ln ω, and
    `reference_life` the age by which all ages are divided.
    """

    def __init__(self, data: LifeData, shape: float, prior: HierarchicalPrior | None = None):
        require_positive(shape=shape)
        require_positive_lives(data)
        self.shape = shape
        self.prior = prior or HierarchicalPrior()
        data = condensed(data, 1 / shape)
        self.reference_life = reference_life(data, shape, self.prior)
        self.log_omega = self._integrate(data)

    def exposure(self, ages: Floats) -> Floats:
        """The exposure s = (t / reference life)^α at each of `ages`."""
        return np.exp(np.minimum(self._log_exposure(ages), _LARGEST_LOG))

    def hazard(self, known: Floats, added: Floats, log_omega: Floats) -> Floats:
        """−ln of the probability that a survivor of exposure `known` outlives `added` more.

        The result has a row for each value in `log_omega` and a column for each part.
        """
        return self.prior.u * np.log1p(added / (known + omega_of(log_omega)[:, np.newaxis]))

    def failure_probability(self, known: Floats, added: Floats) -> Floats:
        """The posterior probability that each survivor of exposure `known` fails within `added`."""
        knots, weights = self._rule
        return np.clip(-weights @ np.expm1(-self.hazard(known, added, knots)), 0, 1)

    def hazard_rule(self) -> HazardRule:
        """All that `failure_probability` takes from the posterior."""
        return HazardRule(self.reference_life, self.shape, self.prior.u, *self._rule)

    def characteristic_lives(self, units: LifeData, *confidences: float) -> Floats:
        """The value that each unit's own characteristic life exceeds (Ito table 11).

        `units` are rows of the data, or a survivor at age 0 for a part yet to fly. The result has a
        row for each of `confidences` and a column for each unit.
        """
        for confidence in confidences:
            require_probability(confidence=confidence)
        log_rate = np.empty((len(confidences), len(units)))
        if not log_rate.size:
            return log_rate
        failed = units.failed
        low, high = self.exposure(units.lower[failed]), self.exposure(units.upper[failed])
        # A survivor's answer varies smoothly with its age, so solve at a few ages and interpolate.
        ages, row = np.unique(units.lower[~failed], return_inverse=True)
        offset = math.exp(max(self.log_omega.quantile(0.01), -_LARGEST_LOG))
        knots, spread = np.empty(0), np.empty((0, 0))
        if ages.size:
            knots, spread = interpolation(np.log(self.exposure(ages) + offset))
        solved = self._log_rate_quantile(
            np.append(low, np.maximum(np.exp(knots) - offset, 0)),
            np.append(high, np.full(knots.size, np.inf)),
            np.array(confidences)[:, np.newaxis],
        )
        log_rate[:, failed] = solved[:, : low.size]
        log_rate[:, ~failed] = (solved[:, low.size :] @ spread.T)[:, row]
        log_life = math.log(self.reference_life) - log_rate / self.shape
        from_log(float(np.abs(log_life).max()))
        return np.exp(log_life)

    @cached_property
    def _grid(self) -> Rule:
        """Even nodes in ln ω, closer as u grows, since the functions of ω then sharpen."""
        return self.log_omega.grid(SMOOTH_STEP / math.sqrt(max(self.prior.u / 2, 1)))

    @cached_property
    def _rule(self) -> Rule:
        """As few nodes as give every probability of failure to 1e-8 of itself.

        They are tried on parts young and old, for a little more flying and for much.
        """
        u, nodes = self.prior.u, self._grid[0]
        ages = omega_of(np.linspace(nodes[0] - 1, nodes[-1] + 1, _PROBES))
        known = np.concatenate([[0], ages, np.zeros(_PROBES)])
        added = np.concatenate([1e-3 * ages[:1], 1e-3 * ages, ages]) / max(u, 1)
        return smallest_rule(
            *self._grid, lambda x: -np.expm1(-self.hazard(known, added, x)).T, 1e-9
        )

    @cached_property
    def _rule_for_rates(self) -> Rule:
        """Nodes for the distribution of λ, which turns more sharply with ω than a risk does."""
        nodes, weights = self._grid
        if self.prior.u > 4:  # too sharply to interpolate
            return nodes, weights
        knots, spread = interpolation(nodes)
        return knots, weights @ spread

    def _log_exposure(self, ages: Floats) -> Floats:
        return self.shape * (log_age(ages) - math.log(self.reference_life))

    def _integrate(self, data: LifeData) -> Density:
        u, a, b = self.prior.u, self.prior.a, self.prior.b
        between = data.failed & ~data.exact
        late = data.entry > 0
        # Every row outlived its lower end; late entry divides by the chance of reaching it.
        outlived = self.exposure(np.append(data.lower, data.entry[late]))
        counts = np.append(data.count, -data.count[late])
        exact, exact_count = self.exposure(data.lower[data.exact]), data.count[data.exact]
        low, between_count = self.exposure(data.lower[between]), data.count[between]
        log_width = log_difference(
            self._log_exposure(data.upper[between]), self._log_exposure(data.lower[between])
        )
        width = np.exp(np.clip(log_width, -_LARGEST_LOG, _LARGEST_LOG))

        def log_density(x: Floats) -> Floats:
            omega = omega_of(x)
            total = a * x - b * omega - u * (np.log1p(outlived / omega[:, np.newaxis]) @ counts)
            total -= np.log(exact + omega[:, np.newaxis]) @ exact_count
            total += np.log(-np.expm1(-self.hazard(low, width, x))) @ between_count
            return np.asarray(total[np.newaxis])

        start = math.log(a / b)
        if data.failed.any() and data.exposed.any():
            pooled = rough_location(data, WEIBULL, 1 / self.shape) - math.log(self.reference_life)
            start = float(np.clip(math.log(u) + self.shape * pooled, start - 20, start + 20))
        panels = resolve(
            lambda x: in_blocks(log_density, x, outlived.size),
            start,
            1 / math.sqrt(a + data.n_failures),
        )
        return Density(panels.edges, panels.log_values[0])

    def _log_rate_quantile(self, low: Floats, high: Floats, probability: Floats) -> Floats:
        """The quantile of ln λ for units whose exposure at failure lies in (`low`, `high`]."""
        u = self.prior.u
        knots, weights = self._rule_for_rates
        omega, failed = omega_of(knots), high < np.inf
        # Given ω, λ is Gamma(u, rate low + ω) less the part that would also outlive `high`.
        # An exact failure is given a tiny interval, for which that tends to Gamma(u + 1) (Ito 65).
        first = low[:, np.newaxis] + omega
        second = np.maximum(high[:, np.newaxis] + omega, first * (1 + 1e-7))
        beyond = (first / second) ** u
        shares, log_gamma = weights / (1 - beyond), math.lgamma(u)

        def gamma(x: Floats) -> Floats:
            """The distribution function at x, and its derivative by ln x."""
            x = x.clip(1e-300, 1e300)
            return np.array([special.gammainc(u, x), np.exp(u * np.log(x) - x - log_gamma)])

        def distribution(log_rate: Floats) -> Floats:
            rate = np.exp(log_rate)[..., np.newaxis]
            below = gamma(rate * first)
            if failed.any():
                below[:, :, failed] -= beyond[failed] * gamma(rate[:, failed] * second[failed])
            return np.asarray(np.vecdot(below, shares))

        centre = np.log(special.gammaincinv(u + failed, probability))
        slowest = np.where(failed, second[:, -1], first[:, -1])
        bracket = (centre - np.log(slowest) - 0.1, centre - np.log(first[:, 0]) + 0.1)
        start = centre - np.log(first) @ weights
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            return _quantiles(distribution, probability, start, *bracket)


def _quantiles(
    distribution: Callable[[Floats], Floats],
    probability: Floats,
    x: Floats,
    low: Floats,
    high: Floats,
) -> Floats:
    """Where each of many distribution functions reaches `probability`, between `low` and `high`.

    `distribution(x)` gives their values and densities. This is Newton's method on the normal score,
    from `x`, with bisection where it strays: scipy's root finder takes several times as long.
    """
    target, floor, ceiling = special.ndtri(probability), low, high
    found = np.zeros(x.shape, dtype=np.bool_)
    for attempt in range(100):
        below, density = distribution(x)
        low, high = np.where(below < probability, x, low), np.where(below < probability, high, x)
        score = special.ndtri(below)
        step = (target - score) * np.exp(-score * score / 2) / (math.sqrt(2 * math.pi) * density)
        close = np.abs(step) < 1e-6  # and the error after it is about its square
        trusted = close | ((low < x + step) & (x + step < high) & (attempt < 30))
        x = np.where(found, x, np.where(trusted, x + step, (low + high) / 2))
        found |= close | ((high - low < 1e-9) & (low > floor) & (high < ceiling))
        if (found & np.isfinite(x)).all():
            return x
    raise NoEstimateError("the posterior is too wide to bound; check the prior's u, a and b")

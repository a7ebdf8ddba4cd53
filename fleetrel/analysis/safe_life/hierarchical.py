"""Hierarchical Bayes for Weibull lives (Ito 62–66), by quadrature instead of sampling.

Each unit has its own λ = 1/β^α, drawn from Gamma(u, rate ω), and ω = 1/v is Gamma(a, rate b).
With s = (t / reference life)^α the λ integrate out: given ω, a unit outlives s with probability
(ω / (s + ω))^u. What remains is one integral over ln ω.
"""

import math
from functools import cached_property

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.families import WEIBULL, log_age, log_difference
from fleetrel.analysis.fitting.fit import fit_life, log_exposure, rough_location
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
SMOOTH_STEP = 0.4  # in ln ω: every function of ω here is a logistic curve of unit width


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
        self.reference_life = reference_life(data, shape, self.prior)
        self.log_omega = self._integrate(data)

    def exposure(self, ages: Floats) -> Floats:
        """The exposure s = (t / reference life)^α at each of `ages`."""
        return np.exp(np.minimum(self._log_exposure(ages), _LARGEST_LOG))

    def hazard(self, known: Floats, added: Floats, log_omega: Floats) -> Floats:
        """−ln of the probability that a survivor of exposure `known` outlives `added` more.

        The result has a row for each value in `log_omega` and a column for each part.
        """
        omega = np.exp(np.clip(log_omega, -_LARGEST_LOG, _LARGEST_LOG))[:, np.newaxis]
        return self.prior.u * np.log1p(added / (known + omega))

    def failure_probability(self, known: Floats, added: Floats) -> Floats:
        """The posterior probability that each survivor of exposure `known` fails within `added`."""
        knots, weights = self._rule
        probability = np.zeros_like(known)
        for knot, weight in zip(knots[:, np.newaxis], weights, strict=True):
            probability -= weight * np.expm1(-self.hazard(known, added, knot)[0])
        return np.clip(probability, 0, 1)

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
    def _rule(self) -> tuple[Floats, Floats]:
        """As few nodes as give the posterior mean of a smooth function of ln ω."""
        nodes, weights = self.log_omega.grid(SMOOTH_STEP / math.sqrt(max(self.prior.u / 2, 1)))
        if self.prior.u > 4:  # the functions sharpen as u grows, and interpolate less well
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
            omega = np.exp(np.clip(x, -_LARGEST_LOG, _LARGEST_LOG))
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
        knots, weights = self._rule
        omega = np.exp(np.clip(knots, -_LARGEST_LOG, _LARGEST_LOG))
        failed = high < np.inf
        # Given ω, λ is Gamma(u, rate low + ω) less the part that would also outlive `high`.
        # An exact failure is given a tiny interval, for which that tends to Gamma(u + 1) (Ito 65).
        first = low[:, np.newaxis] + omega
        second = np.maximum(high[:, np.newaxis] + omega, first * (1 + 1e-7))
        beyond = (first / second) ** u

        def excess(log_rate: Floats, row: Floats, target: Floats) -> Floats:
            rows, rate = row.astype(np.intp), np.exp(log_rate)[..., np.newaxis]
            below = special.gammainc(u, rate * first[rows])
            below -= beyond[rows] * special.gammainc(u, rate * second[rows])
            return np.asarray(below / (1 - beyond[rows]) @ weights - target)

        centre = np.log(special.gammaincinv(u + failed, probability))
        slowest = np.where(failed, second[:, -1], first[:, -1])
        bracket = (centre - np.log(slowest) - 0.1, centre - np.log(first[:, 0]) + 0.1)
        with np.errstate(over="ignore"):
            found = elementwise.find_root(
                excess, bracket, args=(np.arange(low.size), probability), tolerances={"xatol": 1e-8}
            )
        if not found.success.all():
            raise NoEstimateError(
                "the posterior is too wide to bound; check the prior's u, a and b"
            )
        return np.asarray(found.x)

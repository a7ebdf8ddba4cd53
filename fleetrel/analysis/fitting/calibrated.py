"""A lower bound on life that holds with its stated confidence under censoring, scatter known.

With L(μ) the likelihood of the log-location and h(μ) the survivors' summed hazard, the confidence
that μ ≥ μ₀ is the mass above μ₀ of the density ∝ L(μ)·h(μ)^w. Here w is the survivors' share, at
μ₀, of the cumulative hazard of survivors and exact failures.

At w = 0 this is the classical bound of a complete sample (Ito 5 and 33), and at w = 1 with no
failure the exact zero-failure bound. In between it is approximate: scripts/coverage.py measures it.
"""

import math
from functools import cache, cached_property

import numpy as np
from scipy import special
from scipy.optimize import brentq

from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.families import WEIBULL, family_of, log_difference, log_sum
from fleetrel.analysis.fitting.fit import location_peak, log_exposure, rough_location
from fleetrel.analysis.fitting.gauss import condensed
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import (
    Likelihood,
    require_exposure,
    require_positive_lives,
)
from fleetrel.analysis.fitting.quadrature import Density, Panels, in_blocks, resolve
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_positive,
    require_probability,
)

_SHARES = np.linspace(0, 1, 5)[:, np.newaxis]  # a grid fine enough for these w suits all


class CalibratedBound:
    """Confidence statements about the life, from censored lives whose scatter is known.

    `data` may have no failure at all. `distribution` is "lognormal" or "weibull", and `scatter` is
    σ of log10 life or the Weibull shape. Lives are in the unit of the ages in `data`, and
    confidences are one-sided. Raises NoEstimateError if no unit was seen to stay sound for any
    time, or one failed at age 0.
    """

    def __init__(self, data: LifeData, distribution: Distribution, scatter: float) -> None:
        self.family = family_of(distribution)
        self.scale = self.family.scale(scatter)
        require_positive_lives(data)
        require_exposure(data)
        self._data = data = condensed(data, self.scale)
        self._failures = data[data.failed]
        self._survivors = data[~data.failed & data.exposed]
        self._closed_form = self.family is WEIBULL and not data.has_intervals
        self._bounds: dict[float, float] = {}

    def life(self, failure_probability: float, confidence: float) -> float:
        """The age by which, with this confidence, at most this share of parts has failed."""
        require_probability(failure_probability=failure_probability)
        z = self.family.quantile(failure_probability)
        return from_log(self.location(confidence) + self.scale * z)

    def confidence(self, life: float, failure_probability: float) -> float:
        """The confidence that at most this share of parts has failed by `life`."""
        require_positive(life=life)
        require_probability(failure_probability=failure_probability)
        z = self.family.quantile(failure_probability)
        return self._confidence(math.log(life) - self.scale * z)

    def location(self, confidence: float) -> float:
        """The value that ln of the central life exceeds with this confidence."""
        require_probability(confidence=confidence)
        if confidence not in self._bounds:
            self._bounds[confidence] = self._solve(confidence)
        return self._bounds[confidence]

    def survivor_share(self, location: float) -> float:
        """w: the survivors' share of the cumulative hazard, if ln central life is `location`."""
        log_ages, late, log_entries, counts = self._lived
        lived = self.family.log_cumulative_hazard((log_ages - location) / self.scale)
        if log_entries.size:
            before = self.family.log_cumulative_hazard((log_entries - location) / self.scale)
            lived[late] = log_difference(lived[late], before)
        survivors, exact, cracked = (counts @ np.exp(lived - lived.max())).tolist()
        # The divisor is at least the cracked parts' hazard. Otherwise, in a fleet that has all
        # cracked, fitting a single new part would take w from 0 to 1.
        return float(survivors / max(survivors + exact, cracked))

    def posterior(self) -> Density:
        """The density ∝ L(μ): the posterior under a flat prior on μ (Ito 23)."""
        if not len(self._failures):
            raise NoEstimateError(
                "nothing has failed, so the posterior under a flat prior is improper; "
                "use the calibrated method"
            )
        return self._posterior

    def _solve(self, confidence: float) -> float:
        if self._closed_form:
            rate = special.gammaincinv(self._gamma_shape, confidence)
            return self.scale * (self._log_exposure - math.log(rate))
        # Whatever w is at the root, the root lies between the bounds for w = 1 and w = 0.
        low, high = sorted(self._density(w).quantile(1 - confidence) for w in (1.0, 0.0))
        excess = cache(lambda location: self._confidence(location) - confidence)
        if excess(low) <= 0:
            return low
        if excess(high) >= 0:
            return high
        return float(brentq(excess, low, high, xtol=1e-10))

    def _confidence(self, location: float) -> float:
        if self._closed_form:
            log_hazard = min(self._log_exposure - location / self.scale, 700.0)
            return float(special.gammainc(self._gamma_shape, math.exp(log_hazard)))
        return 1 - self._density(self.survivor_share(location)).cdf(location)

    @cached_property
    def _log_exposure(self) -> float:
        return log_exposure(self._data, 1 / self.scale)

    @cached_property
    def _gamma_shape(self) -> float:
        """For a Weibull w is the same at every μ, and Σt^α/η^α is Gamma(r + w)."""
        return self._data.n_failures + self.survivor_share(0.0)

    @cached_property
    def _posterior(self) -> Density:
        return self._density(0.0)

    def _density(self, share: float) -> Density:
        logs = self._panels.log_values
        return Density(self._panels.edges, logs[0] + share * (logs[-1] - logs[0]))

    @cached_property
    def _panels(self) -> Panels:
        failures = Likelihood(self._failures, self.family)
        shares = _SHARES if len(self._failures) else np.ones((1, 1))

        def log_densities(locations: Floats) -> Floats:
            log_survival, log_hazard = self._survival(locations)
            return failures(locations, self.scale) + log_survival + shares * log_hazard

        if len(self._failures):
            start = location_peak(self._data, self.family, self.scale).location
        else:
            start = rough_location(self._data, self.family, self.scale)
        step = self.scale / math.sqrt(1 + self._data.n_failures)
        return resolve(lambda x: in_blocks(log_densities, x, len(self._data)), start, step)

    def _survival(self, locations: Floats) -> tuple[Floats, Floats]:
        """The survivors' part of ln L, and ln h."""
        survivors, family = self._survivors, self.family
        if not len(survivors):
            return np.zeros_like(locations), np.zeros_like(locations)
        if family is WEIBULL:
            z = self._survivor_exposure - locations / self.scale
            return family.log_sf(z), z

        def at(ages: Floats) -> tuple[Floats, Floats]:
            z = (np.log(ages) - locations[:, np.newaxis]) / self.scale
            log_sf = family.log_sf(z)
            return log_sf, family.log_hazard(z, log_sf)

        log_sf, log_hazard = at(survivors.lower)
        if (late := survivors.entry > 0).any():
            entry_sf, entry_hazard = at(survivors.entry[late])
            log_sf[:, late] -= entry_sf
            log_hazard[:, late] = log_difference(log_hazard[:, late], entry_hazard)
        return log_sf @ survivors.count, log_sum(log_hazard, survivors.count)

    @cached_property
    def _survivor_exposure(self) -> float:
        return log_exposure(self._survivors, 1 / self.scale)

    @cached_property
    def _lived(self) -> tuple[Floats, Mask, Floats, Floats]:
        """Of the exposed rows: ln of their ages, which entered late, and ln of those entries.

        Last come their counts, in a row each for survivors, exact failures and cracked parts.
        """
        data = self._data[self._data.exposed]
        groups = np.array([~data.failed, data.exact, data.failed & ~data.exact])
        late = data.entry > 0
        return np.log(data.lower), late, np.log(data.entry[late]), groups * data.count

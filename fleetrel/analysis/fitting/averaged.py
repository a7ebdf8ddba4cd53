"""A lower bound on life that holds with its stated confidence when the scatter is estimated.

Let s be the scale of ln life. The confidence in a life is that of `CalibratedBound` at a known s,
averaged over the posterior of s under a prior flat in the location and in ln s. For a complete
sample this is exact. Censoring makes it optimistic in two ways, so the least of three is taken:

- that average;
- the same with the posterior × s^−(w + v), which guards a life that lies beyond the ages of a fleet
  in which few have failed. w is the survivors' share of the cumulative hazard, and v how vaguely
  the failures are dated: 0 if exactly, 1 if all were found at a first inspection;
- the first without the survivors that are younger than every failure, which would otherwise seem
  to rule out a wide scatter.

The construction is fleetrel's own, and scripts/coverage.py measures it.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.complete import CompleteSample
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.families import Family, family_of
from fleetrel.analysis.fitting.fit import fit_life
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import require_exposure, require_positive_lives
from fleetrel.analysis.fitting.slices import SCORES, slices
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_positive,
    require_probability,
)

# With one failure, or with cracks all found at a first inspection, the posterior is improper. So s
# is kept below this (a shape of 0.1, a σ of 4.3), or below four times its estimate if that is more.
_WIDEST_SCALE = 10.0
# The change in a confidence on halving that limit. It is just under 0.01, so that rounding does
# not decide whether a rise from 0.99 to 1 counts.
_LIMIT_MATTERS = 0.01 - 1e-8

_NEGLIGIBLE = 13.0  # ln of the ratio to the peak at which a tail of the posterior is cut
_LONGEST_STEP = 0.4  # between slices, in ln s
_FEWEST_SLICES = 9
_REFINEMENT = 16  # interpolated scales for each slice


class AveragedBound:
    """Confidence statements about the life, from censored lives whose scatter is unknown.

    Lives are in the unit of the ages in `data`. `others`, if given, are lives with the same scatter
    and a central life of their own, so they bear on the scatter alone; some must have failed.
    Raises NoEstimateError, with the cause, if the scatter has no maximum-likelihood estimate.

    `widest_scatter` is the σ or shape beyond which no scatter is considered, and `n_failures`
    counts the failures that bear on the scatter.
    """

    def __init__(
        self, data: LifeData, distribution: Distribution, others: LifeData | None = None
    ) -> None:
        self.family = family_of(distribution)
        require_positive_lives(data)
        require_exposure(data)
        try:
            self._guess = fit_life(others or data, distribution).scale
        except NoEstimateError:
            if not others:
                raise
            require_positive_lives(others)
            require_exposure(others)
            self._guess = fit_life(data, distribution).scale
        self._widest = max(_WIDEST_SCALE, 4 * self._guess)
        self.widest_scatter = self.family.scatter(self._widest)
        self.n_failures = data.n_failures + (others.n_failures if others else 0)
        data = data.informative()
        self._log_oldest = math.log(data.lower.max())

        def average(lives: LifeData, *, tilted: bool) -> CompleteSample | _ScaleAverage:
            complete = None if others else CompleteSample.of(lives, distribution)
            return complete or _ScaleAverage(
                _posterior(lives, others, self.family, self._guess, self._widest), tilted=tilted
            )

        self._averages = [average(data, tilted=True)]
        if data.failed.any():
            older = data[data.lower >= data.lower[data.failed].min()]
            if len(older) < len(data) and older.exposed.any():
                self._averages.append(average(older, tilted=False))

    @property
    def is_exact(self) -> bool:
        """Whether this is the non-central t bound of a complete lognormal sample (Ito A2)."""
        return isinstance(self._averages[0], CompleteSample)

    def life(self, failure_probability: float, confidence: float) -> float:
        """The age by which, with this confidence, at most this share of parts has failed."""
        require_probability(failure_probability=failure_probability, confidence=confidence)
        z = self.family.quantile(failure_probability)

        @cache
        def excess(log_life: float) -> float:
            return self._confidence(log_life, z) - confidence

        near = self._log_oldest + self._guess * z
        step = math.copysign(2 * self._guess, excess(near))
        while excess(near + step) * step > 0:
            near, step = near + step, 2 * step
            from_log(near)
        return from_log(brentq(excess, near, near + step, xtol=1e-10 * self._guess))

    def confidence(self, life: float, failure_probability: float) -> float:
        """The confidence that at most this share of parts has failed by the age `life`."""
        require_positive(life=life)
        require_probability(failure_probability=failure_probability)
        return self._confidence(math.log(life), self.family.quantile(failure_probability))

    def rests_on_limit(self, life: float, failure_probability: float) -> bool:
        """Whether the confidence in `life` depends noticeably on `widest_scatter`."""
        z, log_life = self.family.quantile(failure_probability), math.log(life)
        narrower = min(
            each.confidence(log_life, z, self._widest / 2)
            if isinstance(each, _ScaleAverage)
            else each.confidence(log_life, z)
            for each in self._averages
        )
        return abs(narrower - self._confidence(log_life, z)) > _LIMIT_MATTERS

    def _confidence(self, log_life: float, z: float) -> float:
        return min(each.confidence(log_life, z) for each in self._averages)


class _Posterior(NamedTuple):
    """Slices at even steps of ln s that span the posterior, and the power w + v that tilts it."""

    log_scales: Floats
    log_density: Floats
    bounds: Floats
    tilt: float


def _posterior(
    data: LifeData, others: LifeData | None, family: Family, guess: float, widest: float
) -> _Posterior:
    centre, limit = math.log(guess), math.log(widest)
    # The deviation of ln s is about 1/√failures, and its upper tail falls as s^−failures.
    failures = max(data.n_failures + (others.n_failures - 1 if others else 0), 1)
    reach = 5.5 / math.sqrt(failures)
    low, high = centre - min(reach, 3.0), centre + reach + 12 / failures
    for _ in range(30):
        high = min(high, limit)
        knots = np.linspace(low, high, max(13, math.ceil((high - low) / _LONGEST_STEP) + 1))
        found = slices(data, family, np.exp(knots))
        log_density = found.log_mass
        if others:
            log_density = log_density + slices(others, family, np.exp(knots)).log_mass
        alive = np.flatnonzero(log_density >= log_density.max() - _NEGLIGIBLE)
        open_below, open_above = alive[0] == 0, alive[-1] == knots.size - 1 and high < limit
        kept = slice(max(alive[0] - 1, 0), alive[-1] + 2)
        if not (open_below or open_above) and knots[kept].size >= _FEWEST_SLICES:
            tilt = float(np.interp(centre, knots, found.survivor_share)) + _vagueness(data)
            return _Posterior(knots[kept], log_density[kept], found.bounds[kept], tilt)
        span = high - low
        low = knots[kept][0] - open_below * min(span / 2, 2.0)
        high = knots[kept][-1] + open_above * span
    raise NoEstimateError(
        "the records say too little about the scatter; give the scatter (sigma or shape) instead "
        "of estimating it"
    )


def _vagueness(data: LifeData) -> float:
    """v: the mean share of a failure's observed ages over which its interval stretches."""
    cracks = data[data.failed & ~data.exact]
    shares = (cracks.upper - cracks.lower) / (cracks.upper - cracks.entry)
    return float(shares @ cracks.count) / (data.n_failures or 1)


class _ScaleAverage:
    """The known-scatter confidence averaged over s; if `tilted`, the lesser of the first two."""

    def __init__(self, posterior: _Posterior, *, tilted: bool) -> None:
        knots, log_density, bounds, tilt = posterior
        # Far from the data's own ages the confidence turns sharply with s. The slices themselves
        # vary slowly, when measured in units of s, so they are interpolated to a finer grid.
        refine = _refinement(knots.size)
        log_scales, origin = refine @ knots, bounds[log_density.argmax(), SCORES.size // 2]
        self._scales = np.exp(log_scales)
        standard = np.sort(refine @ ((bounds - origin) / np.exp(knots)[:, np.newaxis]))
        self._bounds = origin + standard * self._scales[:, np.newaxis]
        logs = refine @ log_density - np.outer([0, tilt] if tilted else [0], log_scales)
        self._weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        self._weights[:, [0, -1]] /= 2  # the trapezium rule
        self._weights /= self._weights.sum(axis=1, keepdims=True)

    def confidence(self, log_life: float, z: float, widest: float = math.inf) -> float:
        weights = self._weights
        if widest < math.inf:
            weights = weights * (self._scales <= max(widest, self._scales[1]))
            weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        return min(float((weights @ self._at_each_scale(log_life, z)).min()), 1.0)

    def _at_each_scale(self, log_life: float, z: float) -> Floats:
        locations = log_life - z * self._scales
        reached = self._bounds[:, 1:] >= locations[:, np.newaxis]
        reached[:, -1] = True  # beyond the table, its last step is carried on
        above = reached.argmax(axis=1) + 1
        rows = np.arange(above.size)
        low, high = self._bounds[rows, above - 1], self._bounds[rows, above]
        part = (locations - low) / np.maximum(high - low, 1e-12 * self._scales)
        return np.asarray(special.ndtr(SCORES[above - 1] + part * (SCORES[1] - SCORES[0])))


@cache
def _refinement(knots: int) -> Floats:
    """The matrix that carries values at this many even knots to a finer even grid, by a spline."""
    fine = np.linspace(0, knots - 1, (knots - 1) * _REFINEMENT + 1)
    return np.asarray(make_interp_spline(np.arange(knots), np.eye(knots), k=5)(fine))

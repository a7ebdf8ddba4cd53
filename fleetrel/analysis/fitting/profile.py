"""The profile-likelihood bound, and the choice of the bound that governs."""

import math
from collections.abc import Callable
from functools import partial

from scipy import special
from scipy.optimize import brentq

from fleetrel.analysis.fitting.averaged import AveragedBound
from fleetrel.analysis.fitting.calibrated import CalibratedBound
from fleetrel.analysis.fitting.climb import Peak
from fleetrel.analysis.fitting.complete import CompleteSample
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.fit import fit_life, rough_location
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import Likelihood
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_positive,
    require_probability,
)

_SEARCH_LIMIT = 60.0  # in ln: a bound 1e26 times from its estimate is no bound
# Much further than this from its estimate, rounding swamps the likelihood of a scale.
_SCALE_SEARCH_LIMIT = math.log(1e4)


class ProfileBound:
    """Textbook one-sided bounds from the lives in `data`, with the scatter estimated from them.

    They are exact for a complete lognormal sample (`is_exact`; Ito A2), and otherwise come from
    the profile likelihood. With a handful of failures a "90%" bound on a low quantile then holds
    as little as 72% of the time, so take a safe life from `life_bound` instead. `fit` is the
    maximum-likelihood fit; NoEstimateError is raised if there is none.
    """

    def __init__(self, data: LifeData, distribution: Distribution) -> None:
        self.fit = fit_life(data, distribution)
        self.family = self.fit.family
        self._complete = CompleteSample.of(data, distribution)
        self.is_exact = self._complete is not None
        self._data = data
        self._n = data.n_failures
        self._likelihood = Likelihood(data, self.family)

    def life(self, failure_probability: float, confidence: float) -> float:
        """The age by which, with this confidence, at most this share of parts has failed."""
        require_probability(failure_probability=failure_probability, confidence=confidence)
        if self._complete:
            return from_log(self._complete.log_life(failure_probability, confidence))
        z = self.family.quantile(failure_probability)
        estimate = self.fit.location + self.fit.scale * z
        step = self.fit.scale * (1 + abs(z) / 2) / math.sqrt(self._n)
        root = partial(self._life_root, z=z)
        return from_log(_invert(root, estimate, step, confidence, _SEARCH_LIMIT))

    def confidence(self, life: float, failure_probability: float) -> float:
        """The confidence that at most this share of parts has failed by `life`."""
        require_positive(life=life)
        require_probability(failure_probability=failure_probability)
        z = self.family.quantile(failure_probability)
        if self._complete:
            return self._complete.confidence(math.log(life), z)
        return float(special.ndtr(self._life_root(math.log(life), z)))

    def scale(self, confidence: float) -> float:
        """The value that, with this confidence, the scale of ln life exceeds."""
        require_probability(confidence=confidence)
        if self._complete:
            return self._complete.scale(confidence)
        estimate, step = math.log(self.fit.scale), 1 / math.sqrt(self._n)
        return from_log(_invert(self._scale_root, estimate, step, confidence, _SCALE_SEARCH_LIMIT))

    def _life_root(self, log_life: float, z: float) -> float:
        peak = self._likelihood.maximise_through(log_life, z, self.fit.scale)
        return self._signed_root(peak, self.fit.location + self.fit.scale * z - log_life)

    def _scale_root(self, log_scale: float) -> float:
        scale = math.exp(log_scale)
        start = rough_location(self._data, self.family, scale)
        peak = self._likelihood.maximise_location(start, scale)
        return self._signed_root(peak, self.fit.scale - scale)

    def _signed_root(self, peak: Peak, sign: float) -> float:
        """The signed root of the likelihood ratio, which is about standard normal."""
        deviance = 2 * max(self.fit.log_likelihood - peak.log_likelihood, 0.0)
        return math.copysign(math.sqrt(deviance), sign)


def life_bound(
    data: LifeData, distribution: Distribution, scatter: float | None
) -> CalibratedBound | AveragedBound:
    """The bound of the `calibrated` method, from the lives in `data`.

    `scatter` is σ of log10 life or the Weibull shape; None has it estimated. Either result has
    `life(failure_probability, confidence)` and `confidence(life, failure_probability)`.
    """
    if scatter is None:
        return AveragedBound(data, distribution)
    return CalibratedBound(data, distribution, scatter)


def _invert(
    signed_root: Callable[[float], float],
    estimate: float,
    step: float,
    confidence: float,
    limit: float,
) -> float:
    """Where a signed root, 0 at `estimate` and falling, equals the normal quantile of `confidence`.

    The search starts with `step`, and gives up at `limit` from the estimate.
    """
    target = float(special.ndtri(confidence))
    if target == 0:
        return estimate
    known = {estimate: -target}

    def excess(x: float) -> float:
        if x not in known:
            known[x] = signed_root(x) - target
        return known[x]

    near, distance = estimate, step * abs(target)
    while abs(near - estimate) < limit:
        far = estimate - math.copysign(min(distance, limit + 1), target)
        if excess(far) * target >= 0:
            return float(brentq(excess, near, far, xtol=1e-9 * step))
        near, distance = far, 2 * distance
    raise NoEstimateError(
        "the records say too little about the scatter for a bound at this confidence; "
        "give the scatter (sigma or shape) instead of estimating it"
    )

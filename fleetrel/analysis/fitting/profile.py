"""Confidence bounds where the scatter is estimated from the same lives."""

import math
from collections.abc import Callable

from scipy import special
from scipy.optimize import brentq

from fleetrel.analysis.fitting.calibrated import CalibratedBound
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.fit import fit_life, rough_location
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import Likelihood, Peak
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_positive,
    require_probability,
)
from fleetrel.analysis.scatter.factors import tolerance_factor

_SEARCH_LIMIT = 60.0  # in ln: a bound 1e26 times from its estimate is no bound


class ProfileBound:
    """Exact for a complete lognormal sample (Ito A2), else by one-sided profile likelihood."""

    def __init__(self, data: LifeData, distribution: Distribution) -> None:
        self.fit = fit_life(data, distribution)
        self.family = self.fit.family
        self.is_exact = bool(
            distribution == "lognormal"
            and data.exact[data.failed | data.exposed].all()
            and not data.entry.any()
            and data.n_failures >= 2
        )
        self._data = data
        self._n = data.n_failures
        self._likelihood = Likelihood(data, self.family)

    def life(self, failure_probability: float, confidence: float) -> float:
        """The age by which, with this confidence, at most this share of parts has failed."""
        require_probability(failure_probability=failure_probability, confidence=confidence)
        if self.is_exact:
            k = tolerance_factor(self._n, 1 - failure_probability, confidence)
            return from_log(self.fit.location - k * self._sample_deviation)
        z = self.family.quantile(failure_probability)
        estimate = self.fit.location + self.fit.scale * z
        step = self.fit.scale * (1 + abs(z) / 2) / math.sqrt(self._n)
        return from_log(_invert(lambda y: self._life_root(y, z), estimate, step, confidence))

    def confidence(self, life: float, failure_probability: float) -> float:
        """The confidence that at most this share of parts has failed by `life`."""
        require_positive(life=life)
        require_probability(failure_probability=failure_probability)
        z = self.family.quantile(failure_probability)
        if not self.is_exact:
            return float(special.ndtr(self._life_root(math.log(life), z)))
        k = (self.fit.location - math.log(life)) / self._sample_deviation
        root_n = math.sqrt(self._n)
        confidence = float(special.nctdtr(self._n - 1, -z * root_n, k * root_n))
        # scipy gives NaN so far into a tail that the answer is 0 or 1.
        return float(k > -z) if math.isnan(confidence) else confidence

    def scale(self, confidence: float) -> float:
        """The value that, with this confidence, the scale of ln life exceeds."""
        require_probability(confidence=confidence)
        if self.is_exact:
            chi_square = special.chdtri(self._n - 1, 1 - confidence)
            return self.fit.scale * math.sqrt(self._n / chi_square)
        estimate = math.log(self.fit.scale)
        return from_log(_invert(self._scale_root, estimate, 1 / math.sqrt(self._n), confidence))

    @property
    def _sample_deviation(self) -> float:
        return self.fit.scale * math.sqrt(self._n / (self._n - 1))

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
) -> CalibratedBound | ProfileBound:
    """The bound of the `calibrated` method, with the scatter known or (None) estimated."""
    if scatter is None:
        return ProfileBound(data, distribution)
    return CalibratedBound(data, distribution, scatter)


def _invert(
    signed_root: Callable[[float], float], estimate: float, step: float, confidence: float
) -> float:
    """Where a signed root, 0 at `estimate` and falling, equals the normal quantile."""
    target = float(special.ndtri(confidence))
    if target == 0:
        return estimate
    known = {estimate: -target}

    def excess(x: float) -> float:
        if x not in known:
            known[x] = signed_root(x) - target
        return known[x]

    near, distance = estimate, step * abs(target)
    while abs(near - estimate) < _SEARCH_LIMIT:
        far = estimate - math.copysign(min(distance, _SEARCH_LIMIT + 1), target)
        if excess(far) * target >= 0:
            return float(brentq(excess, near, far, xtol=1e-9 * step))
        near, distance = far, 2 * distance
    raise NoEstimateError(
        "the records say too little about the scatter for a bound at this confidence; "
        "give the scatter (sigma or shape) instead of estimating it"
    )

"""The two life distributions as one family: z = (ln t − location) / scale has a standard form.

Lognormal: z is normal, the median is e^location and σ of log10 life is scale / ln 10.
Weibull: S(t) = exp(−(t/η)^α), with η = e^location and α = 1 / scale.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.distribution import Distribution, unknown_distribution
from fleetrel.analysis.guards import require_positive

# Beyond this the survival probability is exp(−e^300): zero for any purpose, but sums stay finite.
_LARGEST_Z = 300.0


class Family(ABC):
    """A life distribution in its standard form: functions of z = (ln t − location) / scale.

    A density or a hazard here is per unit of z, not per hour.
    """

    distribution: Distribution
    scatter_name: str
    central_name: str

    @property
    def central_share(self) -> float:
        """The share of parts that has failed by the central life."""
        return float(np.exp(self.log_cdf(np.zeros(()))))

    @abstractmethod
    def scale(self, scatter: float) -> float:
        """The scale of ln life for a σ or a shape."""

    @abstractmethod
    def scatter(self, scale: float) -> float:
        """The σ of log10 life, or the Weibull shape, for a scale of ln life."""

    @abstractmethod
    def quantile(self, probability: float) -> float:
        """The z by which this share of parts has failed."""

    @abstractmethod
    def log_pdf(self, z: Floats) -> Floats:
        """ln of the density at z."""

    @abstractmethod
    def log_pdf_slopes(self, z: Floats) -> tuple[Floats, Floats]:
        """The first and second derivatives of `log_pdf` at z."""

    @abstractmethod
    def log_sf(self, z: Floats) -> Floats:
        """ln S: of the probability of outliving z."""

    @abstractmethod
    def log_sf_and_slopes(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """`log_sf` at z, and its first and second derivatives."""

    @abstractmethod
    def log_cdf(self, z: Floats) -> Floats:
        """ln F: of the probability of having failed by z."""

    def log_hazard(self, z: Floats, log_sf: Floats) -> Floats:
        """ln of the hazard at z. The caller passes `log_sf(z)`, which is slow to compute again."""
        return self.log_pdf(z) - log_sf

    def log_cumulative_hazard(self, z: Floats) -> Floats:
        """ln(−ln S) at z."""
        # Far to the left −ln S underflows, and equals F to the last digit.
        return np.where(z < -36, self.log_cdf(z), np.log(-self.log_sf(np.maximum(z, -36))))

    @abstractmethod
    def log_between(self, low: Floats, high: Floats) -> Floats:
        """ln(F(high) − F(low)), in a form that keeps its digits in either tail."""


class _Lognormal(Family):
    distribution = "lognormal"
    scatter_name = "sigma"
    central_name = "median life"

    def scale(self, scatter: float) -> float:
        require_positive(sigma=scatter)
        return scatter * math.log(10)

    def scatter(self, scale: float) -> float:
        return scale / math.log(10)

    def quantile(self, probability: float) -> float:
        return float(special.ndtri(probability))

    def log_pdf(self, z: Floats) -> Floats:
        return -0.5 * (z * z + math.log(2 * math.pi))

    def log_pdf_slopes(self, z: Floats) -> tuple[Floats, Floats]:
        return -z, np.full_like(z, -1.0)

    def log_sf(self, z: Floats) -> Floats:
        return self.log_cdf(-z)

    def log_sf_and_slopes(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        log_sf = self.log_sf(z)
        if z.max(initial=0) < 20:
            hazard = np.exp(self.log_hazard(z, log_sf))
            return log_sf, -hazard, hazard * (z - hazard)
        # Further out that difference of logarithms loses digits.
        hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
        return log_sf, -hazard, np.clip(hazard * (z - hazard), -1, 0)

    def log_between(self, low: Floats, high: Floats) -> Floats:
        # By symmetry, an interval to the right has the probability of its mirror image.
        larger, smaller = np.minimum(high, -low), np.minimum(low, -high)
        return log_difference(self.log_cdf(larger), self.log_cdf(smaller))

    def log_cdf(self, z: Floats) -> Floats:
        return np.asarray(special.log_ndtr(z))


class _Weibull(Family):
    distribution = "weibull"
    scatter_name = "shape"
    central_name = "characteristic life"

    def scale(self, scatter: float) -> float:
        require_positive(shape=scatter)
        return 1 / scatter

    def scatter(self, scale: float) -> float:
        return 1 / scale

    def quantile(self, probability: float) -> float:
        return math.log(-math.log1p(-probability))

    def log_pdf(self, z: Floats) -> Floats:
        return np.minimum(z, _LARGEST_Z) + self.log_sf(z)

    def log_pdf_slopes(self, z: Floats) -> tuple[Floats, Floats]:
        log_sf = self.log_sf(z)
        return 1 + log_sf, log_sf

    def log_sf(self, z: Floats) -> Floats:
        return -np.exp(np.minimum(z, _LARGEST_Z))

    def log_sf_and_slopes(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        log_sf = self.log_sf(z)
        return log_sf, log_sf, log_sf

    def log_between(self, low: Floats, high: Floats) -> Floats:
        # The part outlives `low`, and then fails under the cumulative hazard added by `high`.
        return self.log_sf(low) + self.log_cdf(log_difference(high, low))

    def log_cdf(self, z: Floats) -> Floats:
        return np.where(z < -36, z, np.log(-np.expm1(self.log_sf(np.maximum(z, -36)))))

    def log_hazard(self, z: Floats, log_sf: Floats) -> Floats:
        return z

    def log_cumulative_hazard(self, z: Floats) -> Floats:
        return z


LOGNORMAL: Family = _Lognormal()
WEIBULL: Family = _Weibull()


def family_of(distribution: str) -> Family:
    """The family named "lognormal" or "weibull". Raises InputError for any other name."""
    for family in (LOGNORMAL, WEIBULL):
        if family.distribution == distribution:
            return family
    raise unknown_distribution(distribution)


def log_age(ages: Floats) -> Floats:
    """ln t, which is −∞ at age 0."""
    with np.errstate(divide="ignore"):
        return np.log(ages)


def log_difference(larger: Floats, smaller: Floats) -> Floats:
    """ln(e^larger − e^smaller), kept finite where the two round to the same number."""
    return larger + np.log(-np.expm1(np.minimum(smaller - larger, -1e-300)))


def log_sum(terms: Floats, counts: Floats) -> Floats:
    """ln Σ count·e^term along the last axis; several times faster than scipy's logsumexp."""
    top = terms.max(axis=-1, keepdims=True)
    return np.asarray(top[..., 0] + np.log(np.exp(terms - top) @ counts))

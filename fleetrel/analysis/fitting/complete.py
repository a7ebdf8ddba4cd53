"""Exact bounds from a complete lognormal sample whose σ is estimated (Ito A2)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.scatter.factors import tolerance_factor


@dataclass(frozen=True)
class CompleteSample:
    """The size `n` of a sample, and the `mean` and sample `deviation` of its ln lives."""

    n: float
    mean: float
    deviation: float

    @classmethod
    def of(cls, data: LifeData, distribution: Distribution) -> Self | None:
        """None unless the lives are lognormal, observed from new, all exact and not all equal."""
        data = data.informative()
        if distribution != "lognormal" or not data.exact.all() or data.entry.any():
            return None
        n, logs = data.n_failures, np.log(data.upper)
        if n < 2 or not np.ptp(logs):
            return None
        mean = float(logs @ data.count) / n
        return cls(n, mean, math.sqrt((logs - mean) ** 2 @ data.count / (n - 1)))

    def log_life(self, failure_probability: float, confidence: float) -> float:
        """ln of the age by which, with this confidence, at most this share has failed."""
        k = tolerance_factor(self.n, 1 - failure_probability, confidence)
        return self.mean - k * self.deviation

    def confidence(self, log_life: float, z: float) -> float:
        """The confidence that the standard normal quantile `z` of ln life is above `log_life`."""
        k, root_n = (self.mean - log_life) / self.deviation, math.sqrt(self.n)
        confidence = float(special.nctdtr(self.n - 1, -z * root_n, k * root_n))
        # scipy gives NaN so far into a tail that the answer is 0 or 1.
        return float(k > -z) if math.isnan(confidence) else confidence

    def scale(self, confidence: float) -> float:
        """The value that, with this confidence, the true deviation of ln life exceeds."""
        return self.deviation * math.sqrt((self.n - 1) / special.chdtri(self.n - 1, 1 - confidence))

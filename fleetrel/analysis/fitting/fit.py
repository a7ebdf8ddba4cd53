"""Maximum likelihood for censored lives (He 2–5), with the scatter known or estimated."""

import math
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.climb import Peak
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.families import (
    WEIBULL,
    Family,
    family_of,
    log_age,
    log_difference,
    log_sum,
)
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import (
    Likelihood,
    require_exposure,
    require_positive_lives,
)
from fleetrel.analysis.fitting.right_censored import lognormal_peak, weibull_peak
from fleetrel.analysis.guards import NoEstimateError, from_log, require_probability

_GIVE_SCATTER = "give the scatter (sigma or shape) instead of estimating it"


@dataclass(frozen=True)
class LifeFit:
    """A fitted distribution: ln life has this `location` and `scale`.

    `central_life` is the lognormal median or the Weibull characteristic life, and `scatter` is σ
    of log10 life or the Weibull shape. `log_likelihood` takes densities per unit of age.
    """

    distribution: Distribution
    location: float
    scale: float
    log_likelihood: float
    scatter_estimated: bool

    @property
    def family(self) -> Family:
        """The distribution's standard form."""
        return family_of(self.distribution)

    @property
    def central_life(self) -> float:
        """The lognormal median or the Weibull characteristic life, in the unit of the ages."""
        return from_log(self.location)

    @property
    def scatter(self) -> float:
        """σ of log10 life, or the Weibull shape."""
        return self.family.scatter(self.scale)

    def life(self, reliability: float) -> float:
        """The age that this share of parts outlives: a best estimate, with no confidence."""
        require_probability(reliability=reliability)
        return from_log(self.location + self.scale * self.family.quantile(1 - reliability))

    def cumulative_hazard(self, ages: Floats) -> Floats:
        """−ln S(t) at each of `ages`, S being the probability of outliving t."""
        return -self.family.log_sf((log_age(ages) - self.location) / self.scale)


def fit_life(data: LifeData, distribution: Distribution, scatter: float | None = None) -> LifeFit:
    """Fit the lives in `data` by maximum likelihood (He 1–5).

    `distribution` is "lognormal" or "weibull". `scatter` is σ of log10 life or the Weibull shape;
    None has it estimated too. The ages may be in any one unit, and the fit's lives are in that
    unit.

    Raises NoEstimateError, with the cause and what to try, where there is no finite maximum.
    """
    family = family_of(distribution)
    scale = None if scatter is None else family.scale(scatter)
    require_positive_lives(data)
    require_exposure(data)
    if not data.failed.any():
        raise NoEstimateError(
            "nothing has failed, so the likelihood has no finite maximum; with sigma or shape "
            "given, the calibrated method still bounds the life"
        )
    if scale is None:
        _require_spread(data)
        peak = joint_peak(data, family)
    else:
        peak = location_peak(data, family, scale)
    if not peak.converged:
        raise NoEstimateError(
            "the likelihood has no finite maximum: failures do not grow more likely with age in "
            "these records; check the ages" + (f", or {_GIVE_SCATTER}" if scale is None else "")
        )
    from_log(peak.location)
    return LifeFit(distribution, peak.location, peak.scale, peak.log_likelihood, scale is None)


def log_exposure(data: LifeData, shape: float) -> float:
    """ln Σ(t^α − entry^α) over the ages survived, the Weibull's sufficient statistic (Ito 2)."""
    rows = data.exposed
    if not rows.any():
        return -math.inf
    spans = log_difference(shape * np.log(data.lower[rows]), shape * log_age(data.entry[rows]))
    return float(log_sum(spans, data.count[rows]))


def rough_location(data: LifeData, family: Family, scale: float) -> float:
    """A location from which to start climbing the likelihood, at this `scale` of ln life.

    It leaves no unit far out in the upper tail, and is the maximum itself for a Weibull with no
    intervals.
    """
    middle = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
    shape = 1 / scale if family is WEIBULL else 1 / (2 * scale)
    exposure = log_exposure(LifeData(middle, data.upper, data.count, data.entry), shape)
    return (exposure - math.log(data.n_failures or 1)) / shape


def location_peak(data: LifeData, family: Family, scale: float) -> Peak:
    """The likelihood's maximum at a fixed `scale`. `data` need a failure and some exposure."""
    return Likelihood(data, family).maximise_location(rough_location(data, family, scale), scale)


def scatter_can_vanish(data: LifeData) -> bool:
    """Whether one common life for all units would explain every row."""
    data = data.informative()
    return bool(data.lower.max() <= data.upper.min())


def joint_peak(data: LifeData, family: Family) -> Peak:
    """The maximum over both parameters, for data whose scatter cannot vanish."""
    data = data.informative()
    if not data.has_intervals and not data.entry.any():
        return weibull_peak(data) if family is WEIBULL else lognormal_peak(data)
    failed = data.failed
    ages = np.log(np.append((data.lower[failed] + data.upper[failed]) / 2, data.lower.max()))
    scale = float(ages.std()) or 1.0
    return Likelihood(data, family).maximise(rough_location(data, family, scale), scale)


def _require_spread(data: LifeData) -> None:
    if scatter_can_vanish(data):
        raise NoEstimateError(
            "the likelihood has no finite maximum: no unit is known to have outlived the first "
            f"failure, so the records are best explained by no scatter at all; {_GIVE_SCATTER}"
        )

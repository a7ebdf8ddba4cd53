"""A fit with confidence bounds on its parameters and on a life."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.fit import LifeFit, fit_life
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.profile import ProfileBound, life_bound
from fleetrel.analysis.guards import NoEstimateError, require_probability
from fleetrel.errors import InputError


@dataclass(frozen=True)
class FitSummary:
    """Each bound is one-sided at the confidence, and None where the data set none."""

    fit: LifeFit
    central_life_lower: float | None
    central_life_upper: float | None
    scatter_lower: float | None
    scatter_upper: float | None
    life: float
    life_lower: float | None
    bounds_method: str


def summarise_fit(
    data: LifeData,
    distribution: Distribution,
    scatter: float | None = None,
    reliability: float = 0.90,
    confidence: float = 0.90,
) -> FitSummary:
    """Fit, and bound the central life, the scatter if estimated, and the life at `reliability`."""
    require_probability(reliability=reliability, confidence=confidence)
    if confidence < 0.5:
        raise InputError(f"confidence must be 0.5 or more, not {confidence}")
    data = data.merged()
    fit = fit_life(data, distribution, scatter)
    bound = life_bound(data, distribution, scatter)
    central = float(np.exp(fit.family.log_cdf(np.zeros(()))))  # the share failed at that life
    scatters: list[float | None] = [None, None]
    if isinstance(bound, ProfileBound):
        method = "exact" if bound.is_exact else "profile likelihood"
        scales = [_or_none(bound.scale, level) for level in (confidence, 1 - confidence)]
        scatters = [None if scale is None else fit.family.scatter(scale) for scale in scales]
        if distribution == "weibull":
            scatters.reverse()
        upper = _or_none(bound.life, central, 1 - confidence)
    else:
        method = "calibrated"
        # The survivors' term guards only the lower bound; it would pull the upper one too low.
        upper = _or_none(lambda: float(np.exp(bound.posterior().quantile(confidence))))
    return FitSummary(
        fit=fit,
        central_life_lower=_or_none(bound.life, central, confidence),
        central_life_upper=upper,
        scatter_lower=scatters[0],
        scatter_upper=scatters[1],
        life=fit.life(reliability),
        life_lower=_or_none(bound.life, 1 - reliability, confidence),
        bounds_method=method,
    )


def _or_none(compute: Callable[..., float], *arguments: float) -> float | None:
    try:
        return compute(*arguments)
    except NoEstimateError:
        return None

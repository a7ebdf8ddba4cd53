"""A fit with confidence bounds on its parameters and on a life."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fitting.calibrated import CalibratedBound
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.fit import LifeFit, fit_life
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.profile import ProfileBound, life_bound
from fleetrel.analysis.guards import NoEstimateError, require_probability
from fleetrel.errors import InputError


@dataclass(frozen=True)
class FitSummary:
    """A fit with its bounds. Each is one-sided at the confidence, and None if the data set none.

    `life` is the fitted age at the reliability, and `life_lower` its bound by `bounds_method`:
    "calibrated", "exact" or "profile likelihood". The last is optimistic when few have failed, so
    `safe_life` gives the calibrated method's bound, which is the same number in the other cases.
    `scatter_lower` and `scatter_upper` bound σ or the shape, and are None if that was given.
    """

    fit: LifeFit
    central_life_lower: float | None
    central_life_upper: float | None
    scatter_lower: float | None
    scatter_upper: float | None
    life: float
    life_lower: float | None
    bounds_method: str
    safe_life: float | None = None


def summarise_fit(
    data: LifeData,
    distribution: Distribution,
    scatter: float | None = None,
    reliability: float = 0.90,
    confidence: float = 0.90,
) -> FitSummary:
    """Fit the lives in `data`, and bound the parameters and the life at `reliability`.

    `scatter` is σ of log10 life or the Weibull shape; None has it estimated. `confidence` is
    one-sided, and 0.5 or more. Lives are in the unit of the ages in `data`. Raises NoEstimateError
    where the likelihood has no finite maximum.
    """
    require_probability(reliability=reliability, confidence=confidence)
    if confidence < 0.5:
        raise InputError(f"confidence must be 0.5 or more, not {confidence}")
    data = data.merged()
    fit = fit_life(data, distribution, scatter)
    bound = (
        ProfileBound(data, distribution)
        if scatter is None
        else CalibratedBound(data, distribution, scatter)
    )
    central = fit.family.central_share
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
    life_lower = safe_life = _or_none(bound.life, 1 - reliability, confidence)
    if life_lower is not None and scatter is None:
        safe_life = _or_none(
            lambda: life_bound(data, distribution, None).life(1 - reliability, confidence)
        )
    return FitSummary(
        fit=fit,
        central_life_lower=_or_none(bound.life, central, confidence),
        central_life_upper=upper,
        scatter_lower=scatters[0],
        scatter_upper=scatters[1],
        life=fit.life(reliability),
        life_lower=life_lower,
        bounds_method=method,
        safe_life=safe_life,
    )


def _or_none(compute: Callable[..., float], *arguments: float) -> float | None:
    try:
        return compute(*arguments)
    except NoEstimateError:
        return None

"""Tests of whether the records agree with the model that the lives rest on.

Each is a one-sided likelihood-ratio test. scripts/coverage.py measures their false alarms.
"""

import math

from scipy import special
from scipy.optimize import minimize_scalar

from fleetrel.analysis.fitting.families import Family
from fleetrel.analysis.fitting.fit import (
    LifeFit,
    fit_life,
    joint_peak,
    location_peak,
    scatter_can_vanish,
)
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import NoEstimateError
from fleetrel.analysis.notes import Note
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.evidence import LifeModel
from fleetrel.analysis.safe_life.wording import LifeNote

ALARM_LEVEL = 0.005
# Ages are rounded and inspections shared, so a few failures can coincide with no meaning.
_FAILURES_TO_SHOW_LESS_SCATTER = 10


def model_warnings(tests: LifeData, service: LifeData, model: LifeModel) -> tuple[Note, ...]:
    """A note for each check of `model` that the `tests` and `service` lives fail, gravest first."""
    pooled = LifeData.join(tests, service)
    try:
        fit = fit_life(pooled, model.distribution, model.scatter)
    except NoEstimateError:
        return ()
    return _failed_checks(model, fit, pooled, tests, service)


def shared_warnings(estimates: SharedEstimates) -> tuple[Note, ...]:
    """`model_warnings` of the evidence in `estimates`, from the fit that these already hold."""
    try:
        fit = estimates.fit()
    except NoEstimateError:
        return ()
    tests = estimates.evidence.tests.merged()
    return _failed_checks(estimates.model, fit, estimates.lives, tests, estimates.few_service)


def _failed_checks(
    model: LifeModel, fit: LifeFit, pooled: LifeData, tests: LifeData, service: LifeData
) -> tuple[Note, ...]:
    found = []
    p_value = early_service_p_value(tests, service, fit)
    if p_value is not None and p_value < ALARM_LEVEL:
        found.append(LifeNote.EARLY_SERVICE_FAILURES(test=_p(p_value)))
    if model.scatter is not None:
        p_value = more_scatter_p_value(pooled, fit)
        assumed = f"{fit.family.scatter_name} {model.scatter:g}"
        if p_value is not None and p_value < ALARM_LEVEL:
            found.append(LifeNote.MORE_SCATTER(assumed=assumed, test=_p(p_value)))
        elif (
            p_value is not None
            and 1 - p_value < ALARM_LEVEL
            and pooled.n_failures >= _FAILURES_TO_SHOW_LESS_SCATTER
        ):
            found.append(LifeNote.LESS_SCATTER(assumed=assumed, test=_p(1 - p_value)))
    return tuple(found)


def more_scatter_p_value(data: LifeData, assumed: LifeFit) -> float | None:
    """The p-value of the scatter in `assumed`, a fit to `data`, against a greater one.

    It is small where the lives scatter more than assumed, near 1 where less, and None if they
    cannot show any scatter.
    """
    if scatter_can_vanish(data):
        return None
    # A climb towards infinite scatter has no estimate, but its height is evidence all the same.
    free = joint_peak(data, assumed.family)
    deviance = 2 * max(free.log_likelihood - assumed.log_likelihood, 0.0)
    if free.scale >= assumed.scale:
        return float(special.ndtr(-math.sqrt(deviance)))
    # Fitted scatter runs low in small samples. So refer to the χ² test of the complete normal
    # sample with as many failures and the same deviance, n·(x − 1 − ln x) for a variance ratio x.
    n = max(data.n_failures, 2)
    ratio = -special.lambertw(-math.exp(-1 - max(deviance / n, 1e-9))).real
    return float(special.chdtrc(n - 1, n * ratio))


def early_service_p_value(tests: LifeData, service: LifeData, common: LifeFit) -> float | None:
    """The p-value of one central life, against a shorter one in `service` than in `tests`.

    `common` is the fit to both together. The result is None if there are too few failures to tell.
    """
    if not (tests.exposed.any() and service.failed.any()):
        return None
    family, scale = common.family, common.scale
    n = tests.n_failures + service.n_failures
    if common.scatter_estimated:
        if n < 3:
            return None
        best = minimize_scalar(
            lambda x: -sum(_best(part, family, math.exp(x))[1] for part in (tests, service)),
            bounds=(math.log(scale) - 5, math.log(scale) + 1),
            options={"xatol": 1e-3},
        )
        scale = math.exp(best.x)
    test_location, test_height = _best(tests, family, scale)
    service_location, service_height = _best(service, family, scale)
    deviance = 2 * max(test_height + service_height - common.log_likelihood, 0.0)
    sign = service_location - test_location
    if not common.scatter_estimated:
        return float(special.ndtr(math.copysign(math.sqrt(deviance), sign)))
    # For complete lognormal samples this is exactly the two-sample t test.
    t = math.sqrt((n - 2) * math.expm1(min(deviance / n, 600.0)))
    return float(special.stdtr(n - 2, math.copysign(t, sign)))


def _best(data: LifeData, family: Family, scale: float) -> tuple[float, float]:
    """The best location and its ln L, which tends to 0 where the data bound only one side."""
    if not data.failed.any():
        return math.inf, 0.0
    if not data.exposed.any():
        return -math.inf, 0.0
    peak = location_peak(data, family, scale)
    return peak.location, peak.log_likelihood


def _p(p_value: float) -> str:
    return "likelihood-ratio test, p " + (f"= {p_value:.2g}" if p_value >= 1e-6 else "< 1e-06")

"""Every life method, forecast and check for one location."""

from collections.abc import Callable
from contextlib import suppress
from typing import Literal

import numpy as np
from scipy import special

from fleetrel.analysis.fitting.plotting_positions import plotting_positions
from fleetrel.analysis.guards import NoEstimateError, require_positive
from fleetrel.analysis.notes import note_of, sentence
from fleetrel.analysis.safe_life.checks import model_warnings
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.evidence import Evidence, LifeModel
from fleetrel.analysis.safe_life.forecast import (
    PartsAtRisk,
    hierarchical_forecast,
    part_failure_probabilities,
    pooled_forecast,
)
from fleetrel.analysis.safe_life.methods import safe_lives
from fleetrel.analysis.safe_life.outputs import (
    FleetForecast,
    ForecastPoint,
    LifeAssessment,
    PartRisks,
    ProbabilityPlot,
)
from fleetrel.analysis.scatter.presets import rate_class

_STEPS_TO_HORIZON = 5
_HORIZONS = 4
_PLOTTED_FAILURES = 300
_PLOTTED_PROBABILITIES = 11

_Curve = tuple[ForecastPoint, ...]


def assess_lives(evidence: Evidence, model: LifeModel, forecast_hours: float) -> LifeAssessment:
    """Assess a location. What the evidence cannot give is None, with a note that says why."""
    require_positive(forecast_hours=forecast_hours)
    location = SharedEstimates(evidence, model)
    parts = PartsAtRisk.of(evidence)
    steps = range(_STEPS_TO_HORIZON * _HORIZONS + 1)
    hours = [forecast_hours * (step / _STEPS_TO_HORIZON) for step in steps]

    def pooled() -> tuple[_Curve, list[str]]:
        curve = pooled_forecast(location.fit(), parts, hours, model.confidence)
        return curve, ["Takes the fit as exact, so the interval leaves out its uncertainty."]

    def hierarchical() -> tuple[_Curve, list[str]]:
        curve = hierarchical_forecast(location.posterior(), parts, hours, model.confidence)
        return curve, location.hierarchical_caveats()

    return LifeAssessment(
        safe_lives=safe_lives(location),
        forecasts=(
            _forecast("pooled", pooled, len(parts)),
            _forecast("hierarchical", hierarchical, len(parts)),
        ),
        parts=_part_risks(location, parts, forecast_hours),
        plot=_plot(location),
        warnings=model_warnings(evidence.tests.merged(), evidence.service.merged(), model),
    )


def _forecast(
    model: Literal["pooled", "hierarchical"],
    compute: Callable[[], tuple[_Curve, list[str]]],
    n_parts: int,
) -> FleetForecast:
    if not n_parts:
        return FleetForecast(model, note="No part in service is still to have its first failure.")
    try:
        curve, caveats = compute()
    except NoEstimateError as error:
        return FleetForecast(model, note=sentence(error))
    if curve[0].expected_failures > 1e-3 * curve[_STEPS_TO_HORIZON].expected_failures:
        caveats.append("Includes failures that may have begun since parts were last known sound.")
    horizon = curve[_STEPS_TO_HORIZON]
    rate = horizon.expected_failures / (n_parts * horizon.flight_hours)
    return FleetForecast(model, horizon, curve, rate, rate_class(rate), note_of(caveats))


def _part_risks(location: SharedEstimates, parts: PartsAtRisk, forecast_hours: float) -> PartRisks:
    evidence = location.evidence
    probability, median, lower = np.full((3, evidence.active.row.size), np.nan)
    with suppress(NoEstimateError):  # the hierarchical rows carry the reason
        posterior, units = location.posterior(), evidence.service[evidence.active.row]
        probability[parts.mask] = part_failure_probabilities(posterior, parts, forecast_hours)
        median, lower = posterior.characteristic_lives(units, 0.5, location.model.confidence)
    return PartRisks(probability, median, lower)


def _plot(location: SharedEstimates) -> ProbabilityPlot:
    model = location.model
    ages, positions = plotting_positions(location.lives)
    if ages.size > _PLOTTED_FAILURES:  # spaced to keep every one of the earliest
        kept = np.unique(np.geomspace(1, ages.size, _PLOTTED_FAILURES).round().astype(np.intp)) - 1
        ages, positions = ages[kept], positions[kept]

    target = 1 - model.reliability
    low, high = special.logit([min(target, positions.min(initial=0.01)) / 2, 0.99])
    probabilities = sorted({target, *special.expit(np.linspace(low, high, _PLOTTED_PROBABILITIES))})
    fitted: tuple[float, ...] = ()
    bound: tuple[float, ...] = ()
    with suppress(NoEstimateError):
        fitted = tuple(location.fit().life(1 - p) for p in probabilities)
    with suppress(NoEstimateError):
        bound = tuple(location.bound().life(p, model.confidence) for p in probabilities)
    return ProbabilityPlot(
        tuple(ages.tolist()),
        tuple(positions.tolist()),
        tuple(map(float, probabilities)),
        fitted,
        bound,
    )

"""Every life method, forecast and check for one location."""

from collections.abc import Callable
from contextlib import suppress
from typing import Literal

import numpy as np
from scipy import special

from fleetrel.analysis.fitting.plotting_positions import plotting_positions
from fleetrel.analysis.guards import NoEstimateError, require_positive
from fleetrel.analysis.notes import Note, no_estimate, note_of
from fleetrel.analysis.safe_life.checks import shared_warnings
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
from fleetrel.analysis.safe_life.wording import LifeNote
from fleetrel.analysis.scatter.presets import rate_class

_STEPS_TO_HORIZON = 5
_HORIZONS = 4
_PLOTTED_FAILURES = 300
_PLOTTED_PROBABILITIES = 11

_Model = Literal["pooled", "hierarchical"]
_Curve = tuple[ForecastPoint, ...]


def assess_lives(evidence: Evidence, model: LifeModel, forecast_hours: float) -> LifeAssessment:
    """Every safe life, forecast and model check of one location; see docs/methods.md.

    `evidence` holds its test and service lives, and `model` their distribution and the reliability
    and confidence wanted. Lives are in the unit of the ages in `evidence`. `forecast_hours` is the
    further flight hours of each aircraft that the forecasts cover.

    Too little evidence raises nothing: the number is None, and a note says why.
    """
    require_positive(forecast_hours=forecast_hours)
    estimates = SharedEstimates(evidence, model)
    parts = PartsAtRisk.of(evidence)
    steps = range(_STEPS_TO_HORIZON * _HORIZONS + 1)
    hours = [forecast_hours * (step / _STEPS_TO_HORIZON) for step in steps]

    def pooled() -> tuple[_Curve, list[Note]]:
        curve = pooled_forecast(estimates.fit(), parts, hours, model.confidence)
        return curve, [LifeNote.FIT_TAKEN_AS_EXACT()]

    def hierarchical() -> tuple[_Curve, list[Note]]:
        curve = hierarchical_forecast(estimates.posterior(), parts, hours, model.confidence)
        return curve, estimates.hierarchical_caveats()

    warnings = shared_warnings(estimates)
    return LifeAssessment(
        safe_lives=safe_lives(estimates),
        forecasts=(
            _forecast("pooled", pooled, len(parts)),
            _forecast("hierarchical", hierarchical, len(parts)),
        ),
        parts=_part_risks(estimates, parts, forecast_hours),
        plot=_plot(estimates),
        warnings=tuple(warning.text for warning in warnings),
        notes=warnings,
    )


def _forecast(
    model: _Model,
    compute: Callable[[], tuple[_Curve, list[Note]]],
    n_parts: int,
) -> FleetForecast:
    if not n_parts:
        return _no_forecast(model, LifeNote.NO_PART_AT_RISK())
    try:
        curve, caveats = compute()
    except NoEstimateError as error:
        return _no_forecast(model, no_estimate(error))
    if curve[0].expected_failures > 1e-3 * curve[_STEPS_TO_HORIZON].expected_failures:
        caveats.append(LifeNote.FAILURES_ALREADY_BEGUN())
    horizon = curve[_STEPS_TO_HORIZON]
    rate = horizon.expected_failures / (n_parts * horizon.flight_hours)
    return FleetForecast(
        model, horizon, curve, rate, rate_class(rate), note_of(caveats), tuple(caveats)
    )


def _no_forecast(model: _Model, reason: Note) -> FleetForecast:
    return FleetForecast(model, note=reason.text, notes=(reason,))


def _part_risks(estimates: SharedEstimates, parts: PartsAtRisk, forecast_hours: float) -> PartRisks:
    evidence = estimates.evidence
    probability, median, lower = np.full((3, evidence.active.row.size), np.nan)
    with suppress(NoEstimateError):  # the hierarchical rows carry the reason
        posterior, units = estimates.posterior(), evidence.service[evidence.active.row]
        probability[parts.mask] = part_failure_probabilities(posterior, parts, forecast_hours)
        median, lower = posterior.characteristic_lives(units, 0.5, estimates.model.confidence)
    rule, ages = None, np.full((evidence.active.row.size, 3), np.nan)
    if not np.isnan(probability).all():
        rule, at_horizon = estimates.posterior().hazard_rule(), parts.age_after(forecast_hours)
        ages[parts.mask] = np.column_stack([parts.credited_age, parts.sound_age, at_horizon])
    return PartRisks(probability, median, lower, rule, ages)


def _plot(estimates: SharedEstimates) -> ProbabilityPlot:
    model = estimates.model
    ages, positions = plotting_positions(estimates.lives)
    if ages.size > _PLOTTED_FAILURES:  # spaced to keep every one of the earliest
        kept = np.unique(np.geomspace(1, ages.size, _PLOTTED_FAILURES).round().astype(np.intp)) - 1
        ages, positions = ages[kept], positions[kept]

    target = 1 - model.reliability
    low, high = special.logit([min(target, positions.min(initial=0.01)) / 2, 0.99])
    probabilities = sorted({target, *special.expit(np.linspace(low, high, _PLOTTED_PROBABILITIES))})
    fitted: tuple[float, ...] = ()
    bound: tuple[float, ...] = ()
    with suppress(NoEstimateError):
        fitted = tuple(estimates.fit().life(1 - p) for p in probabilities)
    with suppress(NoEstimateError):
        bound = tuple(estimates.bound().life(p, model.confidence) for p in probabilities)
    return ProbabilityPlot(
        tuple(ages.tolist()),
        tuple(positions.tolist()),
        tuple(map(float, probabilities)),
        fitted,
        bound,
    )

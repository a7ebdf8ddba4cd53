"""Safe lives and failure forecasts."""

from dataclasses import replace
from typing import TypeVar

from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.assessment import assess_lives
from fleetrel.analysis.safe_life.outputs import (
    FleetForecast,
    LifeAssessment,
    ProbabilityPlot,
    SafeLife,
)
from fleetrel.assess.analyses.ages import LifeRow, aged_fleet
from fleetrel.assess.evaluation import Evaluation

Noted = TypeVar("Noted", SafeLife, FleetForecast)


def life_assessment(evaluation: Evaluation) -> LifeAssessment:
    """Every method and forecast, as the mathematics gives them."""
    inputs, evidence = evaluation.inputs, evaluation.of(aged_fleet).evidence
    return assess_lives(evidence, inputs.location.life_model(), inputs.fleet.forecast_hours)


def life_data(evaluation: Evaluation) -> tuple[LifeRow, ...]:
    """The lives that are fitted: the test articles, then the parts."""
    return evaluation.of(aged_fleet).rows


def warnings(evaluation: Evaluation) -> tuple[Note, ...]:
    """What is wrong with the records or the model, the gravest first."""
    return evaluation.of(aged_fleet).warnings + evaluation.of(life_assessment).notes


def safe_lives(evaluation: Evaluation) -> tuple[SafeLife, ...]:
    """A life for each method. Its `note` begins with the warnings; its `notes` are its own."""
    return tuple(_warned(life, evaluation) for life in evaluation.of(life_assessment).safe_lives)


def governing_life(evaluation: Evaluation) -> SafeLife:
    """The one of `safe_lives` that limits the aircraft."""
    method = evaluation.inputs.location.governing
    return next(life for life in evaluation.of(safe_lives) if life.method == method)


def forecasts(evaluation: Evaluation) -> tuple[FleetForecast, ...]:
    """A forecast for each model, with notes as in `safe_lives`."""
    return tuple(_warned(each, evaluation) for each in evaluation.of(life_assessment).forecasts)


def probability_plot(evaluation: Evaluation) -> ProbabilityPlot:
    """The points of the data, the fit and the bound."""
    return evaluation.of(life_assessment).plot


def _warned(result: Noted, evaluation: Evaluation) -> Noted:
    # Someone who reads one row by SQL must see the warnings too.
    return replace(result, note=note_of([*evaluation.of(warnings), result.note]))

"""Inputs to results. Nothing here reads the database or the clock, so it can be done again."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from fleetrel.analysis.economy.assessment import assess_economy
from fleetrel.analysis.economy.outputs import EconomyAssessment
from fleetrel.analysis.notes import note_of
from fleetrel.analysis.safe_life.assessment import assess_lives
from fleetrel.analysis.safe_life.outputs import FleetForecast, LifeAssessment, SafeLife
from fleetrel.assess.ages import LifeRow, age_fleet, part_histories, why_no_age
from fleetrel.assess.aircraft_status import AircraftStatus, aircraft_statuses
from fleetrel.assess.inputs import Inputs
from fleetrel.text import listed
from fleetrel.version import program_version

Noted = TypeVar("Noted", SafeLife, FleetForecast)


@dataclass(frozen=True)
class Economy:
    """`digest` stands for all that `result` was computed from."""

    digest: str
    result: EconomyAssessment


@dataclass(frozen=True)
class Outcome:
    lives: LifeAssessment
    governing: SafeLife
    life_data: tuple[LifeRow, ...]
    statuses: list[AircraftStatus]
    economy: Economy | None
    warnings: tuple[str, ...]


def evaluate(
    inputs: Inputs, stored_economy: Callable[[str], EconomyAssessment | None] = lambda _: None
) -> Outcome:
    """`stored_economy` may offer the result of an earlier run with the same digest."""
    fleet = age_fleet(inputs)
    lives = assess_lives(fleet.evidence, inputs.location.life_model(), inputs.fleet.forecast_hours)
    warnings = fleet.obstacles + fleet.warnings + lives.warnings
    lives = replace(
        lives,
        safe_lives=tuple(_warned(life, warnings) for life in lives.safe_lives),
        forecasts=tuple(_warned(forecast, warnings) for forecast in lives.forecasts),
    )
    governing = next(life for life in lives.safe_lives if life.method == inputs.location.governing)
    economy = _economy(inputs, stored_economy)
    statuses = aircraft_statuses(
        inputs,
        fleet.aircraft,
        governing.safe_life,
        lives.parts,
        economy.result if economy else None,
    )
    return Outcome(lives, governing, fleet.rows, statuses, economy, warnings)


def _warned(result: Noted, warnings: tuple[str, ...]) -> Noted:
    return replace(result, note=note_of([*warnings, result.note]))


def _economy(inputs: Inputs, stored: Callable[[str], EconomyAssessment | None]) -> Economy | None:
    if inputs.location.economy is None:
        return None
    model, parts = inputs.location.economy.model(), part_histories(inputs)
    confidence = inputs.location.life_model().confidence
    digest = hashlib.sha256(
        repr((program_version(), model, confidence, parts)).encode()
    ).hexdigest()
    if result := stored(digest):
        return Economy(digest, result)
    ageless = [part.label for part in parts if any(math.isnan(i.age) for i in part.inspections)]
    if not ageless:
        return Economy(digest, assess_economy(model, parts, confidence))
    # Updating from the other findings alone could hide a crack.
    result = assess_economy(model, (), confidence)
    warning = (
        f"Not updated: the findings of {listed(ageless)} have no age, as {why_no_age(inputs)}."
    )
    design = replace(result.lives[0], note=note_of([warning, result.lives[0].note]))
    return Economy(digest, replace(result, lives=(design,)))

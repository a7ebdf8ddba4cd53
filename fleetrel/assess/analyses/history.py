"""What is kept of each aircraft's status for good, and the terms that it follows from.

A flight moves every aircraft's margin, but changes the terms of only one. So the terms are what is
stored, and the view `derived_margin` does the arithmetic again. A number that it would not
give, such as a margin to a fixed limit, is stored as it is.
"""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetrel.analysis.arrays import rows_of, unpacked
from fleetrel.analysis.memory import Zipped
from fleetrel.assess.analyses.aircraft import AircraftStatus, aircraft_statuses
from fleetrel.assess.analyses.lives import life_assessment
from fleetrel.assess.analyses.margins import Margins, margins, placed_parts
from fleetrel.assess.analyses.standings import failure_risks, standings
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.states import State
from fleetrel.assess.table import Table

_MOVING = ("life_used", "remaining_flight_hours", "limit_date", "failure_probability")
# PostgreSQL raises an error where numpy would round to 0 or infinity. Within these it does not.
_LARGEST_LOG, _LEAST_WEIGHT = 100.0, 1e-30


@dataclass(frozen=True, slots=True)
class AircraftMargin:
    """What is kept of an `AircraftStatus` once its assessment is superseded."""

    tail: str
    state: State
    life_used: float | None = None
    remaining_flight_hours: float | None = None
    limit_date: dt.date | None = None
    failure_probability: float | None = None


@dataclass(frozen=True)
class MarginFit:
    """A row of `margin_fit`. All but `computed_life` are as in `HazardRule`, if that is used."""

    computed_life: float | None = None
    reference_life: float | None = None
    shape: float | None = None
    u: float | None = None
    omegas: list[float] | None = None
    weights: list[float] | None = None


def aircraft_history(evaluation: Evaluation) -> Table[AircraftMargin]:
    """The margin of each aircraft."""
    statuses = evaluation.of(aircraft_statuses)
    rows = evaluation.memory.each("history", _margin, statuses.steady)
    return Table(rows, {name: statuses.moving[name] for name in _MOVING})


def _margin(status: AircraftStatus) -> AircraftMargin:
    return AircraftMargin(status.tail, status.state)


def margin_fit(evaluation: Evaluation) -> MarginFit:
    """What all the aircraft's margins share."""
    computed, risks = _computed(evaluation), evaluation.of(life_assessment).parts
    life, rule = computed.limit.value if computed else None, risks.rule
    if rule is None or risks.ages is None:
        return MarginFit(life)
    logs = rule.shape * np.log(risks.ages[risks.ages > 0] / rule.reference_life)
    if np.abs([*rule.log_omegas, logs.min(initial=0), logs.max(initial=0)]).max() > _LARGEST_LOG:
        return MarginFit(life)
    matters = np.abs(rule.weights) > _LEAST_WEIGHT
    nodes = np.exp(rule.log_omegas[matters]).tolist(), rule.weights[matters].tolist()
    return MarginFit(life, rule.reference_life, rule.shape, rule.u, *nodes)


def margin_terms(evaluation: Evaluation) -> list[tuple[Any, ...]]:
    """Each aircraft's tail, and its row of `margin_terms` in the order of the table's columns."""
    statuses, worst = evaluation.of(aircraft_statuses), evaluation.of(standings).worst
    used, hours, day, probability = (statuses.moving[name] for name in _MOVING)
    paces = evaluation.of(placed_parts).paces.of(worst)
    age = rate = np.full(worst.size, np.nan)
    gives_used = gives_hours = gives_day = np.zeros(worst.size, bool)
    if (own := _computed(evaluation)) and own.age is not None and own.rate is not None:
        age, rate = own.age[worst], own.rate[worst]
        gives_used = own.used[worst] == used
        gives_hours = (own.hours[worst] == hours) & ~np.isnan(used)
        gives_day = gives_hours & (own.day[worst] == day)
    ages = _forecast_ages(evaluation)
    numbers = rows_of(
        np.where(gives_day, paces.last_logged, np.nan),
        np.where(gives_used | gives_hours, age, np.nan),
        np.where(gives_hours, rate, np.nan),
        np.where(gives_day, paces.hours_per_day, np.nan),
        np.where(gives_used, np.nan, used),
        np.where(gives_hours, np.nan, hours),
        np.where(np.fromiter(map(bool, ages), bool), np.nan, probability),
        np.where(gives_day, np.nan, day),
    )
    givens = Zipped(statuses.steady, numbers, ages)
    return evaluation.memory.each("terms", _terms, givens)


def _terms(given: tuple[AircraftStatus, bytes, bytes]) -> tuple[Any, ...]:
    status, numbers, ages = given
    first, *rest, last = (None if math.isnan(x) else x for x in unpacked(numbers))
    last_logged, day = (None if x is None else int(x) for x in (first, last))
    of_parts = np.frombuffer(ages).reshape(-1, 3).tolist() or None
    return status.tail, last_logged, *rest, day, status.state, of_parts


def _computed(evaluation: Evaluation) -> Margins | None:
    each = evaluation.of(margins)
    return next((m for m in each if m.limit.source == "computed" and m.limit.value), None)


def _forecast_ages(evaluation: Evaluation) -> list[bytes]:
    """For each aircraft, the three ages of each of its parts at risk, packed end to end."""
    parts, ages = evaluation.of(placed_parts), evaluation.of(life_assessment).parts.ages
    found = [b""] * parts.fleet_size
    if evaluation.of(margin_fit).omegas and ages is not None:
        at_risk = evaluation.of(failure_risks).at_risk
        rows = rows_of(*ages[parts.active[at_risk]].T)
        for place, row in zip(parts.aircraft[at_risk].tolist(), rows, strict=True):
            found[place] += row
    return found

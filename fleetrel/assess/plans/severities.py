"""How hard each of a plan's missions is on each aircraft, at one location."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.rates import CONVINCING_HOURS, believed_rate
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.articles import uses_computed_life
from fleetrel.assess.analyses.mission_rows import MissionSeverity
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.plans.outputs import SeverityUsed
from fleetrel.assess.plans.wording import PlanNote
from fleetrel.errors import InputError
from fleetrel.settings.plan import MissionSettings, PlanSettings
from fleetrel.text import listed

_NOTABLY_LESS = 0.9


class Severities(NamedTuple):
    """`rates` are in age per flight hour, by aircraft and mission.

    Where the basis ignores damage, `logged_damage` is each mission's per hour on record, or 0.
    """

    rates: Floats
    logged_damage: Floats
    used: list[SeverityUsed]
    notes: list[Note]


def severities(evaluation: Evaluation, plan: PlanSettings, keys: Mapping[str, str]) -> Severities:
    """The severities of the `plan`'s missions, whose `keys` are by name.

    One that is given holds for every aircraft. One that is measured is raised for an aircraft that
    flies harder than the rest, and never lowered. Raises InputError if there is neither,
    unless the location has only fixed limits: each aircraft then goes at its own rate or more.
    """
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    location = inputs.location
    own = np.array([each.severity_ahead for each in fleet.aircraft])
    damage = np.array([_logged_damage(each, evaluation, keys[each.name]) for each in plan.mission])
    result = Severities(np.tile(own[:, np.newaxis], len(plan.mission)), damage, [], [])
    is_needed = bool(uses_computed_life(inputs) or location.risk or location.economy)
    # Fixed limits count no age, except on the basis `flights`, where age is what they count.
    if not is_needed and not (location.basis == "flights" and location.counts_flights):
        return result
    measured, factors = {row.mission: row for row in fleet.missions.rows}, _factors(evaluation)
    for column, mission in enumerate(plan.mission):
        row, given = measured.get(keys[mission.name]), _given(mission, evaluation)
        where = {"mission": mission.name, "location": location.name}
        if location.basis == "flight_hours":
            # An aircraft that is charged for hard flying stays so, whatever it is given to fly.
            severity, source = max(given or 1.0, 1.0), "given" if given else "basis"
            result.rates[:, column] = np.fmax(own, severity)
            if given and given < 1:
                result.notes.append(PlanNote.AN_HOUR_IS_AN_HOUR(location=location.name))
        elif given:
            result.rates[:, column], severity, source = given, given, "given"
            if row and row.severity and given < _NOTABLY_LESS * row.severity:
                note = PlanNote.BELOW_MEASURED(**where, given=given, severity=row.severity)
                result.notes.append(note)
        elif row and row.severity and row.severity_upper:
            severity, source = row.severity, "measured"
            if row.measured_hours < CONVINCING_HOURS:
                figures = {"hours": row.measured_hours, "upper": row.severity_upper}
                result.notes.append(PlanNote.THINLY_MEASURED(**where, **figures, severity=severity))
                severity, source = row.severity_upper, "upper_bound"
            result.rates[:, column] = severity * factors
        elif is_needed:
            raise _no_severity(mission, evaluation, row)
        else:
            result.rates[:, column] = np.fmax(own, (row and row.recorded_severity) or np.nan)
            continue
        result.used.append(SeverityUsed(mission.name, location.name, severity, source))
    if len(result.used) < len(plan.mission):
        return result
    demand = [mission.hours_per_year for mission in plan.mission]
    planned = np.average([each.severity for each in result.used], weights=demand)
    so_far = fleet.account.usual_rate() / fleet.account.unit
    if planned < _NOTABLY_LESS * so_far:
        figures = {"planned": float(planned), "so_far": so_far}
        result.notes.append(PlanNote.GENTLER_THAN_SO_FAR(location=location.name, **figures))
    return result


def logged_rate(fleet: Sequence[Totals], key: str) -> float:
    """A mission's amount per hour, over its records that give one; 0 if none does."""
    flown = [each for totals in fleet for each in totals.missions if each.name == key]
    hours = math.fsum(each.measured_hours for each in flown)
    return math.fsum(each.measured for each in flown) / hours if hours else 0.0


def _logged_damage(mission: MissionSettings, evaluation: Evaluation, key: str) -> float:
    inputs = evaluation.inputs
    if inputs.location.basis == "flight_hours" and _given(mission, evaluation):
        return 0.0  # there a given severity stands for the mission's damage
    return logged_rate([t for a in inputs.airframes if (t := a.totals.by_damage)], key)


def _given(mission: MissionSettings, evaluation: Evaluation) -> float | None:
    location = evaluation.inputs.location
    given = [
        s for name, s in mission.severity.items() if name.casefold() == location.name.casefold()
    ]
    if location.basis == "flights" and mission.flights_per_hour:
        given.append(mission.flights_per_hour)
    return max(given, default=None)


def _factors(evaluation: Evaluation) -> Floats:
    """How much harder than a mission's mean each aircraft flies it; at least 1."""
    fleet = evaluation.of(aged_fleet)
    account, factors = fleet.account, fleet.missions.factors
    usual = account.usual_rate()
    # With no mission on its measured flying, nothing says that its role explains a high rate.
    found = [
        factor
        if any(mission.measured_hours for mission in totals.missions)
        else believed_rate(usual, totals.now.written, for_charge=True) / usual
        for factor, totals in zip(factors, account.fleet, strict=True)
    ]
    return np.fmax(found, 1.0)


def _no_severity(
    mission: MissionSettings, evaluation: Evaluation, row: MissionSeverity | None
) -> InputError:
    location = evaluation.inputs.location
    logged = [each.mission for each in evaluation.of(aged_fleet).missions.rows]
    cause = "No usage record has that mission"
    cause += f"; those logged are {listed(logged, 8)}." if logged else "."
    key = "flights_per_hour" if location.basis == "flights" else "severity"
    return InputError(
        f"mission {mission.name!r} has no severity at {location.name!r}: the plan gives it no "
        f"{key} there, and none is measured. {(row.note or '') if row else cause}".rstrip()
    )

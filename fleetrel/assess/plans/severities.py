"""How hard each of a plan's missions is on each aircraft, at one location."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.exposure import Tally
from fleetrel.analysis.ageing.rates import CONVINCING_HOURS, believed_rate, total_of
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

    `logged_damage` and `logged_flights` are the same in those units, by the records, where the
    basis is another and the plan gives no figure in their place; otherwise 0.
    """

    rates: Floats
    logged_damage: Floats
    logged_flights: Floats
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
    is_needed = bool(uses_computed_life(inputs) or location.risk or location.economy)
    count, all_totals = len(plan.mission), [airframe.totals for airframe in inputs.airframes]
    rates = np.tile(own[:, np.newaxis], count)
    result = Severities(rates, np.zeros_like(rates), np.zeros_like(rates), [], [])
    damage = _Logged(f"damage at {location.name}", [each.by_damage for each in all_totals])
    flights = _Logged("flights", [each.by_flights or each for each in all_totals])
    for column, mission in enumerate(plan.mission):
        asked, given = (mission.name, keys[mission.name], result.notes), _given(mission, evaluation)
        # On `flight_hours`, a given severity stands for the mission's damage.
        if is_needed and not (location.basis == "flight_hours" and given):
            result.logged_damage[:, column] = damage.rate(*asked)
        if location.counts_flights and location.basis != "flights" and not mission.flights_per_hour:
            result.logged_flights[:, column] = flights.rate(*asked)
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
            logged = flights.rate(mission.name, keys[mission.name], result.notes)
            result.rates[:, column] = np.maximum(own, logged)
            continue
        result.used.append(SeverityUsed(mission.name, location.name, severity, source))
    if len(result.used) < count:
        return result
    demand = [mission.hours_per_year for mission in plan.mission]
    planned = np.average([each.severity for each in result.used], weights=demand)
    so_far = fleet.account.usual_rate() / fleet.account.unit
    if planned < _NOTABLY_LESS * so_far:
        figures = {"planned": float(planned), "so_far": so_far}
        result.notes.append(PlanNote.GENTLER_THAN_SO_FAR(location=location.name, **figures))
    return result


class _Logged:
    """Damage or flights per hour, by aircraft and mission, from the records that give them."""

    def __init__(self, what: str, fleet: Sequence[Totals | None]) -> None:
        self._what, self._fleet = what, fleet
        sums: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for each in (each for totals in fleet if totals for each in totals.missions):
            sums[each.name][0] += each.measured
            sums[each.name][1] += each.measured_hours
        self._rates = {name: amount / hours for name, (amount, hours) in sums.items() if hours}

    def rate(self, mission: str, key: str, notes: list[Note]) -> Floats:
        """Each aircraft's, or 0. A mission with no such record may be any of them, mistyped."""
        if not self._rates:
            if self._what == "flights":
                notes.append(PlanNote.OWN_FLIGHTS(mission=mission))
            return np.zeros(len(self._fleet))
        if key not in self._rates:
            key = max(self._rates, key=self._rates.__getitem__)
            notes.append(PlanNote.TAKEN_AS_HARDEST(what=self._what, mission=mission, hardest=key))
        return self._rates[key] * self._factors

    @cached_property
    def _factors(self) -> Floats:
        """As the function of that name, by the plain ratio to others on the same missions."""
        usual = total_of(totals.now.written for totals in self._fleet if totals).rate

        def factor(totals: Totals) -> float:
            own, expected = totals.now.written, usual
            if flown := [each for each in totals.missions if each.measured_hours]:
                hours = sum(each.measured_hours for each in flown)
                own = Tally(hours, hours, sum(each.measured for each in flown))
                expected = sum(self._rates[m.name] * m.measured_hours for m in flown) / hours
            return believed_rate(expected, own, for_charge=True) / expected if expected else 1.0

        return np.fmax([factor(totals) if totals else 1.0 for totals in self._fleet], 1.0)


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

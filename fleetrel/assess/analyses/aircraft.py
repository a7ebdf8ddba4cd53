"""Where each aircraft stands against the limits of one location."""

import datetime as dt
import math
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from fleetrel.analysis.economy.outputs import InspectionPlan, exceedance_at
from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.outputs import PartRisks
from fleetrel.assess.analyses import economy as economic
from fleetrel.assess.analyses.ages import Aircraft, aged_fleet, why_no_age
from fleetrel.assess.analyses.lives import governing_life, life_assessment
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs, Totals
from fleetrel.assess.states import QUIET_DAYS, State
from fleetrel.settings.economy import EconomySettings

_FARTHEST_DAYS = 100 * 365


@dataclass(slots=True)
class AircraftStatus:
    """A row of `aircraft_status`; the view's comments say what each column means."""

    tail: str
    state: State = "unknown"
    flight_hours: float | None = None
    equivalent_hours: float | None = None
    part_age: float | None = None
    severity: float | None = None
    coverage: float | None = None
    life_used: float | None = None
    remaining_flight_hours: float | None = None
    limit_date: dt.date | None = None
    failure_probability: float | None = None
    characteristic_life: float | None = None
    characteristic_life_lower: float | None = None
    flight_hours_to_economic_limit: float | None = None
    expected_details_beyond_limit: float | None = None
    limited_by: str | None = None
    flight_hours_to_inspection: float | None = None
    next_inspection_date: dt.date | None = None
    note: str | None = None
    notes: tuple[Note, ...] = ()

    def say(self, note: Note) -> None:
        """Add a note."""
        self.notes += (note,)
        self.note = note_of(self.notes)


class AircraftMargin(NamedTuple):
    """What is kept of an `AircraftStatus` once its assessment is superseded."""

    tail: str
    state: State
    life_used: float | None
    remaining_flight_hours: float | None
    limit_date: dt.date | None
    failure_probability: float | None


def aircraft_history(evaluation: Evaluation) -> tuple[AircraftMargin, ...]:
    """The margin of each aircraft."""
    margin = attrgetter(*AircraftMargin._fields)
    return tuple(AircraftMargin(*margin(status)) for status in evaluation.of(aircraft_statuses))


def aircraft_statuses(evaluation: Evaluation) -> tuple[AircraftStatus, ...]:
    """The status of each aircraft, in order of tail."""
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet).aircraft
    safe_life, risks = evaluation.of(governing_life).safe_life, evaluation.of(life_assessment).parts
    economy = evaluation.of(economic.economy)
    statuses = []
    for aircraft in fleet:
        status = AircraftStatus(aircraft.airframe.tail)
        _add_age(status, aircraft, inputs)
        _add_limit(status, aircraft, inputs, safe_life)
        if aircraft.active is not None and status.part_age is not None:
            _add_risk(status, risks, aircraft.active)
        statuses.append(status)
    if economy and (settings := inputs.location.economy):
        shares = exceedance_at(economy.lives[-1], [aircraft.age for aircraft in fleet])
        for status, aircraft, share in zip(statuses, fleet, shares.tolist(), strict=True):
            if status.part_age is not None and not aircraft.retired:
                status.expected_details_beyond_limit = settings.details * share
                _add_economic_limit(status, aircraft, economy.lives[-1].economic_life)
                if economy.plan:
                    _add_inspection(status, aircraft, economy.plan, settings)
    return tuple(statuses)


def _add_age(status: AircraftStatus, aircraft: Aircraft, inputs: Inputs) -> None:
    totals = aircraft.airframe.totals
    now = totals.now
    if totals.last_logged is None and not now.flight_hours:
        status.say(StatusNote.NO_FLYING())
        return
    status.flight_hours = now.flight_hours
    basis = inputs.location.basis
    if now.flight_hours:
        gap = 0 if basis == "flight_hours" else now.gap_hours
        status.coverage = 1 - gap / now.flight_hours
    if math.isnan(aircraft.age + aircraft.severity):
        status.say(StatusNote.NO_AGE(cause=why_no_age(inputs)))
        return
    status.part_age, status.severity = aircraft.age, aircraft.severity
    if basis != "flights":
        status.equivalent_hours = aircraft.ageing.charged(now)
    if aircraft.is_too_gentle(inputs):
        status.say(StatusNote.TOO_GENTLE())
    if aircraft.has_unlogged_hours:
        status.say(StatusNote.UNLOGGED_HOURS(hours=totals.unlogged_hours))
    if basis != "flight_hours" and now.gap_hours:
        lacking = "flights" if basis == "flights" else "damage"
        status.say(StatusNote.GAP(hours=now.gap_hours, lacking=lacking))


def _add_limit(
    status: AircraftStatus, aircraft: Aircraft, inputs: Inputs, safe_life: float | None
) -> None:
    totals = aircraft.airframe.totals
    if safe_life and status.part_age is not None:
        status.life_used = aircraft.age / safe_life
    if aircraft.retired:
        status.state = "retired"
        status.say(StatusNote.RETIRED(date=aircraft.airframe.retired_on))
        if totals.last_logged and totals.last_logged > (
            aircraft.airframe.retired_on or dt.date.max
        ):
            status.say(StatusNote.FLOWN_AFTER_RETIREMENT())
        return
    if not safe_life:
        status.say(StatusNote.NO_LIFE(method=inputs.location.governing))
    elif status.life_used is not None:
        status.limited_by = "safety"
        status.remaining_flight_hours = (safe_life - aircraft.age) / aircraft.severity
        status.limit_date = _date_after(status.remaining_flight_hours, totals)
        due_by = inputs.today + dt.timedelta(inputs.fleet.due_soon_days)
        if status.life_used >= 1:
            status.state = "exceeded"
        elif status.life_used >= inputs.fleet.due_soon_life_used or (
            status.limit_date and status.limit_date <= due_by
        ):
            status.state = "due_soon"
        else:
            status.state = "ok"
    if found := aircraft.part.cracked_since():
        status.state, status.limited_by = "cracked", "safety"
        status.remaining_flight_hours = min(status.remaining_flight_hours or 0.0, 0.0)
        status.limit_date = min(status.limit_date or found, found)
        status.say(StatusNote.OPEN_CRACK(date=found))
    elif status.remaining_flight_hours is not None:
        _qualify_date(status, totals, inputs.today)


def _qualify_date(status: AircraftStatus, totals: Totals, today: dt.date) -> None:
    if totals.hours_per_day is None or totals.last_logged is None:
        status.say(StatusNote.NO_PACE())
    elif status.limit_date is None:
        status.say(StatusNote.DATE_TOO_FAR())
    elif (today - totals.last_logged).days > QUIET_DAYS:
        status.say(StatusNote.LOG_IS_BEHIND(date=totals.last_logged))


def _add_risk(status: AircraftStatus, risks: PartRisks, place: int) -> None:
    status.failure_probability = _number(risks.failure_probability[place])
    status.characteristic_life = _number(risks.characteristic_life[place])
    status.characteristic_life_lower = _number(risks.characteristic_life_lower[place])
    if status.failure_probability is None:
        if status.characteristic_life is None:
            status.say(StatusNote.NO_FORECAST())
        else:
            status.say(StatusNote.HAS_FAILED())


def _add_economic_limit(status: AircraftStatus, aircraft: Aircraft, life: float | None) -> None:
    if life is None:
        if status.state != "cracked":
            status.limited_by = None
        status.say(StatusNote.NO_ECONOMIC_LIMIT())
        return
    hours = status.flight_hours_to_economic_limit = (life - aircraft.age) / aircraft.severity
    remaining = status.remaining_flight_hours
    if remaining is not None and hours < remaining and status.state != "cracked":
        status.limited_by = "economy"


def _add_inspection(
    status: AircraftStatus, aircraft: Aircraft, plan: InspectionPlan, settings: EconomySettings
) -> None:
    if plan.first_inspection is None:
        return
    due = plan.first_inspection
    part = aircraft.part
    whole = [visit for visit in part.visits if visit.covers(settings.details)]
    if whole and plan.repeat_interval is not None:
        # Counted back from the present, so that no gap before the inspection defers the next.
        last = aircraft.age - aircraft.ageing.charged(part.end, whole[-1].at)
        due = max(due, last + plan.repeat_interval)
    if settings.plan and due > settings.plan.service_life:
        status.say(StatusNote.INSPECTION_PAST_PLAN())
    status.flight_hours_to_inspection = (due - aircraft.age) / aircraft.severity
    status.next_inspection_date = _date_after(
        status.flight_hours_to_inspection, aircraft.airframe.totals
    )


def _date_after(flight_hours: float, totals: Totals) -> dt.date | None:
    """The day on which it has flown so much more than is logged, at its recent pace."""
    if not totals.hours_per_day or totals.last_logged is None:
        return None
    days = flight_hours / totals.hours_per_day
    if abs(days) > _FARTHEST_DAYS:
        return None
    return totals.last_logged + dt.timedelta(math.floor(days))


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None

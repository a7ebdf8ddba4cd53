"""Where each aircraft stands at one location: its worst part, under that part's nearest limit."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from fleetrel.analysis.economy.outputs import EconomyAssessment, InspectionPlan, exceedance_at
from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.outputs import PartRisks
from fleetrel.assess.analyses.ages import AgedFleet, aged_fleet
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.economy import economy
from fleetrel.assess.analyses.lives import life_assessment, open_doubts
from fleetrel.assess.analyses.part_status import JudgedPart, judged_parts
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.states import QUIET_DAYS, State
from fleetrel.settings.economy import EconomySettings

# Within one aircraft, a part with no known limit may be nearer to it than one that is due soon.
_WORST_PART_FIRST: tuple[State, ...] = ("cracked", "exceeded", "unknown")
# A logbook that is only a little behind its findings is not worth a note.
_BEHIND_HOURS, _BEHIND_SHARE = 10, 0.1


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
    serial: str | None = None
    position: str | None = None
    limit_source: str | None = None
    limit_name: str | None = None
    recent_severity: float | None = None
    present_severity: float | None = None
    present_severity_lower: float | None = None
    present_severity_upper: float | None = None
    limit_date_earliest: dt.date | None = None
    limit_date_latest: dt.date | None = None
    usage_note: str | None = None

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
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    risks, economic = evaluation.of(life_assessment).parts, evaluation.of(economy)
    fitted: list[list[JudgedPart]] = [[] for _ in fleet.aircraft]
    for judged in evaluation.of(judged_parts):
        if judged.stint:
            fitted[judged.stint.aircraft].append(judged)
    doubts: dict[str | None, list[str]] = {}
    for doubt in evaluation.of(open_doubts):
        doubts.setdefault(doubt.tail, []).append(doubt.doubt)

    statuses = []
    spans = fleet.outlook.hours_to([_age_left(parts) for parts in fitted])
    for aircraft, parts, span in zip(fleet.aircraft, fitted, spans, strict=True):
        status = AircraftStatus(aircraft.airframe.tail)
        _add_airframe(status, aircraft, inputs)
        _add_limit(status, aircraft, parts, inputs.today)
        _add_outlook(status, aircraft, parts, span)
        if keys := doubts.get(status.tail):
            status.say(StatusNote.IN_DOUBT(keys=", ".join(keys)))
        if status.part_age is not None and not aircraft.is_retired:
            _add_failure_risk(status, parts, risks)
            if economic and (settings := inputs.location.economy):
                _add_economy(status, aircraft, parts, economic, settings)
                if economic.plan:
                    _add_inspection(status, aircraft, parts, economic.plan, settings, fleet)
        statuses.append(status)
    return tuple(statuses)


def _add_airframe(status: AircraftStatus, aircraft: Aircraft, inputs: Inputs) -> None:
    if aircraft.has_no_flying:
        return
    basis, totals = inputs.location.basis, aircraft.airframe.totals
    status.flight_hours = aircraft.hours
    gap = 0.0 if basis == "flight_hours" else aircraft.gap_hours
    if aircraft.hours:
        status.coverage = max(1 - gap / aircraft.hours, 0.0)
    if math.isnan(aircraft.age + aircraft.severity):
        return
    status.severity, status.recent_severity = aircraft.severity, aircraft.recent_severity
    if basis != "flights":
        status.equivalent_hours = aircraft.age
    if totals.unlogged_hours > max(_BEHIND_HOURS, _BEHIND_SHARE * aircraft.hours):
        status.say(StatusNote.UNLOGGED_HOURS(hours=totals.unlogged_hours))
    if gap:
        status.say(StatusNote.GAP(hours=gap, lacking="flights" if basis == "flights" else "damage"))


def _gravity(judged: JudgedPart) -> tuple[int, float, float]:
    result = judged.verdict
    states = (*_WORST_PART_FIRST, result.state)
    hours = result.remaining_flight_hours
    return (
        states.index(result.state),
        math.inf if hours is None else hours,
        -(result.life_used or 0),
    )


def _add_limit(
    status: AircraftStatus, aircraft: Aircraft, parts: Sequence[JudgedPart], today: dt.date
) -> None:
    aged, stint, result = min(parts, key=_gravity)
    status.state = result.state
    if result.state == "ok" and any(part.verdict.state == "due_soon" for part in parts):
        status.state = "due_soon"
    status.serial, status.position = aged.part.serial, (stint and stint.position) or None
    status.part_age, status.life_used = aged.part.age if aged.age_known else None, result.life_used
    status.remaining_flight_hours = result.remaining_flight_hours
    if result.state != "unknown":
        dates = (part.verdict.limit_date for part in parts)
        status.limit_date = min(filter(None, dates), default=None)
    if result.limit:
        status.limit_source, status.limit_name = result.limit.source, result.limit.name
    if result.limit or result.state == "cracked":
        status.limited_by = "safety"
    for note in result.notes:
        status.say(note)
    if result.limit and result.state != "cracked":
        totals = aircraft.airframe.totals
        if totals.hours_per_day is None or totals.last_logged is None:
            status.say(
                StatusNote.ONLY_CALENDAR_DATE() if status.limit_date else StatusNote.NO_PACE()
            )
        elif status.limit_date is None:
            status.say(StatusNote.DATE_TOO_FAR())
        elif (today - totals.last_logged).days > QUIET_DAYS:
            status.say(StatusNote.LOG_IS_BEHIND(date=totals.last_logged))
        if status.severity and aircraft.severity_ahead > 1.1 * status.severity:
            status.say(StatusNote.FLYING_HARDER())


def _age_left(parts: Sequence[JudgedPart]) -> float:
    """The age that the aircraft may gain before one of its `parts` reaches a limit; NaN if none."""
    ages = (margin.carrier_age for part in parts for margin in part.verdict.margins)
    return min((age for age in ages if age is not None and age > 0), default=math.nan)


def _add_outlook(
    status: AircraftStatus,
    aircraft: Aircraft,
    parts: Sequence[JudgedPart],
    hours: tuple[float, float],
) -> None:
    """`hours` is the interval on the flight hours to the limits that depend on its severity."""
    outlook, date = aircraft.outlook, status.limit_date
    if outlook.withheld:
        status.usage_note = outlook.withheld.text
        return
    status.present_severity = outlook.present
    status.present_severity_lower, status.present_severity_upper = outlook.lower, outlook.upper
    if date is None:
        return
    status.limit_date_earliest = status.limit_date_latest = date
    if status.state in ("cracked", "exceeded") or math.isnan(hours[0]):
        return
    margins = (margin for part in parts for margin in part.verdict.margins)
    certain = [margin.date for margin in margins if margin.carrier_age is None]
    soonest, latest = map(aircraft.date_after, hours)
    status.limit_date_earliest = min(soonest or date, date)
    latest = min(filter(None, [latest, *certain]), default=None)
    status.limit_date_latest = latest and max(latest, date)


def _add_failure_risk(
    status: AircraftStatus, parts: Sequence[JudgedPart], risks: PartRisks
) -> None:
    places = [part.aged.active for part in parts if part.aged.active is not None]
    if not places:
        return
    status.characteristic_life = _least(risks.characteristic_life[p] for p in places)
    status.characteristic_life_lower = _least(risks.characteristic_life_lower[p] for p in places)
    for chance in (float(risks.failure_probability[place]) for place in places):
        if math.isfinite(chance):
            so_far = status.failure_probability or 0.0
            status.failure_probability = so_far + (1 - so_far) * chance
    if status.failure_probability is None:
        has_forecast = status.characteristic_life is not None
        status.say(StatusNote.HAS_FAILED() if has_forecast else StatusNote.NO_FORECAST())


def _add_economy(
    status: AircraftStatus,
    aircraft: Aircraft,
    parts: Sequence[JudgedPart],
    result: EconomyAssessment,
    settings: EconomySettings,
) -> None:
    best = result.lives[-1]
    shares = exceedance_at(best, [judged.aged.part.age for judged in parts])
    status.expected_details_beyond_limit = _least([settings.details * float(shares.sum())])
    if best.economic_life is None:
        if status.state != "cracked":
            status.limited_by = None
        status.say(StatusNote.NO_ECONOMIC_LIMIT())
        return
    hours = _least(_hours_to(best.economic_life, judged, aircraft) for judged in parts)
    status.flight_hours_to_economic_limit, remaining = hours, status.remaining_flight_hours
    is_first = hours is not None and remaining is not None and hours < remaining
    if is_first and status.state != "cracked":
        status.limited_by = "economy"


def _add_inspection(
    status: AircraftStatus,
    aircraft: Aircraft,
    parts: Sequence[JudgedPart],
    plan: InspectionPlan,
    settings: EconomySettings,
    fleet: AgedFleet,
) -> None:
    if plan.first_inspection is None:
        return
    due_ages = []
    for judged in parts:
        due = plan.first_inspection
        for look in judged.aged.part.looks if plan.repeat_interval else ():
            if look.visit.covers(settings.details) and look.key not in fleet.unclean:
                due = max(plan.first_inspection, look.charged + (plan.repeat_interval or 0))
        due_ages.append(due)
    if settings.plan and min(due_ages) > settings.plan.service_life:
        status.say(StatusNote.INSPECTION_PAST_PLAN())
    hours = _least(map(partial(_hours_to, aircraft=aircraft), due_ages, parts))
    status.flight_hours_to_inspection = hours
    if hours is not None:
        status.next_inspection_date = aircraft.date_after(hours)


def _hours_to(age: float, judged: JudgedPart, aircraft: Aircraft) -> float:
    part = judged.aged.part
    return (age - part.age) / (aircraft.severity_over(age - part.age) * part.damage_factor)


def _least(values: Iterable[float]) -> float | None:
    return min((float(value) for value in values if math.isfinite(value)), default=None)

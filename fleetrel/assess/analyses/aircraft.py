"""Where each aircraft stands at one location: its worst part, under that part's nearest limit."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.memory import Zipped
from fleetrel.analysis.notes import Note, note_of
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.economy import economy
from fleetrel.assess.analyses.limits import limits
from fleetrel.assess.analyses.lives import open_doubts
from fleetrel.assess.analyses.margins import PlacedPart, placed_parts
from fleetrel.assess.analyses.standings import date_intervals, failure_risks, standings
from fleetrel.assess.analyses.upkeep import Upkeep, aircraft_upkeep
from fleetrel.assess.analyses.verdicts import verdicts
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.states import QUIET_DAYS, STATES, State
from fleetrel.assess.table import Table

# The fields that follow the fit, in the order in which the views number them.
MOVING = (
    "life_used",
    "remaining_flight_hours",
    "limit_date",
    "failure_probability",
    "characteristic_life",
    "characteristic_life_lower",
    "limit_date_earliest",
    "limit_date_latest",
)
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


class _Findings(NamedTuple):
    """All that the steady fields of an aircraft's status follow from.

    `state` and `limit` are places, as in `Verdicts`, and `notes` are those of its `worst` part.
    """

    worst: PlacedPart
    state: int
    limit: int
    notes: tuple[Note, ...]
    doubts: Sequence[str] | None
    upkeep: Upkeep | None
    has_date: bool
    lacks_probability: bool
    has_characteristic_life: bool
    is_economy_first: bool


def aircraft_statuses(evaluation: Evaluation) -> Table[AircraftStatus]:
    """The status of each aircraft, in order of tail."""
    inputs, parts, judged = evaluation.inputs, evaluation.of(placed_parts), evaluation.of(verdicts)
    own, risks = evaluation.of(standings), evaluation.of(failure_risks)
    upkeep, economic = evaluation.of(aircraft_upkeep), evaluation.of(economy)
    doubts: dict[str | None, list[str]] = {}
    for doubt in evaluation.of(open_doubts):
        doubts.setdefault(doubt.tail, []).append(doubt.doubt)
    worst, hours = own.worst.tolist(), judged.hours[own.worst]
    to_economic = np.array([each and each.hours_to_economic_limit for each in upkeep], float)

    findings = Zipped(
        [parts.each[place] for place in worst],
        own.state.tolist(),
        judged.limit[own.worst].tolist(),
        [judged.notes[place] for place in worst],
        [doubts.get(airframe.tail) for airframe in inputs.airframes],
        upkeep,
        (~np.isnan(own.day)).tolist(),
        (risks.is_forecast & np.isnan(risks.probability)).tolist(),
        (~np.isnan(risks.characteristic_life)).tolist(),
        (to_economic < hours).tolist(),
    )
    names = [(limit.source, limit.name) for limit in evaluation.of(limits)]
    shared = names, bool(economic and economic.lives[-1].economic_life is not None)
    rows = evaluation.memory.each("statuses", partial(_status, inputs, *shared), findings, shared)
    moving = judged.life_used[own.worst], hours, own.day, *risks[:3], *evaluation.of(date_intervals)
    return Table(rows, dict(zip(MOVING, moving, strict=True)))


def _status(
    inputs: Inputs,
    limit_names: Sequence[tuple[str, str]],
    has_economic_life: bool,
    given: tuple[object, ...],
) -> AircraftStatus:
    found = _Findings._make(given)
    aged, _, aircraft, _ = found.worst
    assert aircraft
    status = AircraftStatus(aircraft.airframe.tail, STATES[found.state])
    _add_airframe(status, aircraft, inputs)
    status.serial, status.position = aged.part.serial, found.worst.position
    status.part_age = aged.part.age if aged.age_known else None
    if found.limit >= 0:
        status.limit_source, status.limit_name = limit_names[found.limit]
    if found.limit >= 0 or status.state == "cracked":
        status.limited_by = "safety"
    for note in found.notes:
        status.say(note)
    if found.limit >= 0 and status.state != "cracked":
        _qualify_date(status, aircraft, found.has_date, inputs.today)
    _add_outlook(status, aircraft)
    if found.doubts:
        status.say(StatusNote.IN_DOUBT(keys=", ".join(found.doubts)))
    if found.lacks_probability:
        has_failed = found.has_characteristic_life
        status.say(StatusNote.HAS_FAILED() if has_failed else StatusNote.NO_FORECAST())
    if found.upkeep and aged.age_known and not aircraft.is_retired:
        if status.state != "cracked" and (found.is_economy_first or not has_economic_life):
            status.limited_by = "economy" if has_economic_life else None
        if not has_economic_life:
            status.say(StatusNote.NO_ECONOMIC_LIMIT())
        _add_upkeep(status, aircraft, found.upkeep)
    return status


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


def _qualify_date(
    status: AircraftStatus, aircraft: Aircraft, has_date: bool, today: dt.date
) -> None:
    totals = aircraft.airframe.totals
    if totals.hours_per_day is None or totals.last_logged is None:
        status.say(StatusNote.ONLY_CALENDAR_DATE() if has_date else StatusNote.NO_PACE())
    elif not has_date:
        status.say(StatusNote.DATE_TOO_FAR())
    elif (today - totals.last_logged).days > QUIET_DAYS:
        status.say(StatusNote.LOG_IS_BEHIND(date=totals.last_logged))
    if status.severity and aircraft.severity_ahead > 1.1 * status.severity:
        status.say(StatusNote.FLYING_HARDER())


def _add_outlook(status: AircraftStatus, aircraft: Aircraft) -> None:
    outlook = aircraft.outlook
    if outlook.withheld:
        status.usage_note = outlook.withheld.text
    else:
        status.present_severity = outlook.present
        status.present_severity_lower, status.present_severity_upper = outlook.lower, outlook.upper


def _add_upkeep(status: AircraftStatus, aircraft: Aircraft, upkeep: Upkeep) -> None:
    status.expected_details_beyond_limit = upkeep.details_beyond_limit
    status.flight_hours_to_economic_limit = upkeep.hours_to_economic_limit
    if upkeep.is_past_plan:
        status.say(StatusNote.INSPECTION_PAST_PLAN())
    status.flight_hours_to_inspection = upkeep.hours_to_inspection
    if upkeep.hours_to_inspection is not None:
        status.next_inspection_date = aircraft.date_after(upkeep.hours_to_inspection)

"""Events: what an assessment has to tell that the one before it did not."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from fleetrel.assess.analyses.aircraft import AircraftStatus, aircraft_statuses
from fleetrel.assess.analyses.limits import limits
from fleetrel.assess.analyses.lives import open_doubts
from fleetrel.assess.analyses.wording import LimitNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.states import ALARMING, STATE_WORDS, STATES
from fleetrel.assess.table import Table

EventKind = Literal[
    "life_dropped",
    "due_soon",
    "exceeded",
    "cracked",
    "unknown",
    "inspection_overdue",
    "doubt",
    "below_approved",
    "cleared",
]
_STATE = "state"


class Event(NamedTuple):
    """A row of the view `events`."""

    kind: str
    tail: str | None
    message: str


class Alarm(NamedTuple):
    """Something wrong that lasts. `subject` tells it from the other alarms of its tail."""

    subject: str
    kind: str
    tail: str | None
    message: str


class Life(NamedTuple):
    """A governing life, or None, in its unit."""

    value: float | None
    unit: str


def grounds_for_alarms(evaluation: Evaluation) -> list[object]:
    """All that decides which alarms are open. While it is the same, there is nothing to tell."""
    statuses = evaluation.of(aircraft_statuses).steady
    return [
        *((s.tail, s.state, _is_overdue(s), s.part_age is None) for s in statuses),
        *(alarm[:3] for alarm in _location_alarms(evaluation)),
    ]


def _is_overdue(status: AircraftStatus) -> bool:
    return (status.flight_hours_to_inspection or 0) < 0


def alarms_and_events(
    evaluation: Evaluation, before: Sequence[Alarm]
) -> tuple[list[Alarm], list[Event]]:
    """The alarms that are open now, and an event for each that has begun, changed or cleared."""
    airframes = evaluation.inputs.airframes
    tails: dict[str | None, str] = {old: a.tail for a in airframes for old in a.former_tails}
    tails |= {airframe.tail: airframe.tail for airframe in airframes}
    was = {(alarm.subject, tails.get(alarm.tail, alarm.tail)): alarm for alarm in before}
    table = evaluation.of(aircraft_statuses)
    statuses = {status.tail: status for status in table.steady}
    now = {
        (alarm.subject, alarm.tail): alarm
        for alarm in (*_aircraft_alarms(table, was), *_location_alarms(evaluation))
    }
    events = [
        Event("cleared", key[1], _cleared(alarm, statuses.get(key[1] or "")))
        for key, alarm in was.items()
        if key not in now or _is_milder(now[key], alarm)
    ]
    events += (
        Event(*alarm[1:])
        for key, alarm in now.items()
        if key not in was or was[key].kind != alarm.kind
    )
    return list(now.values()), events


def _aircraft_alarms(
    statuses: Table[AircraftStatus], was: dict[tuple[str, str | None], Alarm]
) -> Iterator[Alarm]:
    for status, used in zip(statuses.steady, statuses.column("life_used"), strict=True):
        tail = status.tail
        if status.state in ALARMING:
            part = f" (part {status.serial})" if status.serial else ""
            # Rounded up, as on the pages.
            tenths = None if used is None else math.ceil(round(used * 1000, 6))
            share = "" if tenths is None else f", with {tenths / 10}% of its life used"
            message = f"{tail}{part} is {status.state.replace('_', ' ')}{share}."
            yield Alarm(_STATE, status.state, tail, message)
        elif status.state == "unknown" and (_STATE, tail) in was:
            # Losing sight of a limit does not clear its alarm.
            yield Alarm(_STATE, "unknown", tail, f"{tail} no longer has a known limit.")
        hours, overdue = status.flight_hours_to_inspection, was.get(("inspection", tail))
        if hours and _is_overdue(status):
            message = f"The inspection of {tail} is overdue by {-hours:,.1f} flight hours."
            yield Alarm("inspection", "inspection_overdue", tail, message)
        elif overdue and status.part_age is None and status.state != "retired":
            yield overdue._replace(tail=tail)


def _location_alarms(evaluation: Evaluation) -> Iterator[Alarm]:
    for doubt in evaluation.of(open_doubts):
        message = f"Doubt {doubt.doubt}: {doubt.message} Meanwhile: {doubt.assumed}"
        yield Alarm(doubt.doubt, "doubt", doubt.tail, message)
    for limit in evaluation.of(limits):
        if LimitNote.BELOW_APPROVED.is_among(limit.notes):
            message = f"The computed life is below the approved {limit.value:,.6g} {limit.unit}."
            yield Alarm("approval", "below_approved", None, message)


def _is_milder(now: Alarm, before: Alarm) -> bool:
    states: Sequence[str] = STATES
    if now.subject != _STATE or "unknown" in (now.kind, before.kind):
        return False
    return states.index(now.kind) > states.index(before.kind)


def _cleared(alarm: Alarm, status: AircraftStatus | None) -> str:
    if alarm.kind == "doubt":
        return f"Doubt {alarm.subject} is no longer open."
    if alarm.kind == "below_approved":
        return "The computed life is no longer below an approved limit."
    if status is None:
        return f"{alarm.tail} is no longer in the fleet."
    if alarm.kind == "inspection_overdue":
        return f"The inspection of {status.tail} is no longer overdue."
    was = alarm.kind.replace("_", " ")
    return f"{status.tail} is no longer {was}: it is {STATE_WORDS[status.state]}."


def life_events(before: Life, now: Life) -> Iterator[Event]:
    """An event if the governing life has fallen or is lost."""
    if before.value is None:
        return
    was = f"{before.value:,.6g} {before.unit}"
    if now.value is None:
        yield Event("life_dropped", None, f"There is no longer a governing life; it was {was}.")
    # To four figures, so that rounding noise is no event but a slow decline still becomes one.
    elif float(f"{now.value:.4g}") < float(f"{before.value:.4g}"):
        message = f"The governing life fell from {was} to {now.value:,.6g} {now.unit}."
        yield Event("life_dropped", None, message)

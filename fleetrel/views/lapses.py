"""Calendar limits that have been reached since the last assessment.

A stored state is of the day of its assessment, and a calendar limit passes with no change of
record. Until the next assessment, what is shown of that part and its aircraft is amended here.
"""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from fleetrel.analysis.notes import Note
from fleetrel.assess.states import GROUNDED
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import AnyConnection, Row, fetch

if TYPE_CHECKING:
    from fleetrel.assess.analyses.aircraft import AircraftStatus
    from fleetrel.assess.analyses.part_status import PartStatus

_Status = TypeVar("_Status", "AircraftStatus", "PartStatus")

# Pages ask every few seconds, so only locations that can have a lapse are searched. The hour allows
# for an assessment that ran over midnight.
_LAPSES = f"""
    SELECT s.fleet, s.location, i.tail, nullif(i.position, '') AS position, i.serial,
        i.limit_name, i.date
    FROM {SCHEMA}.due_item i JOIN {SCHEMA}.latest_assessment s USING (location_id)
    WHERE i.item = 'calendar_limit' AND i.date <= current_date AND i.is_passed IS NOT TRUE
        AND i.location_id = ANY (ARRAY(
            SELECT location_id
            FROM {SCHEMA}.latest_assessment
            JOIN {SCHEMA}.location_work USING (location_id, assessment_id)
            JOIN {SCHEMA}.document_of USING (assessment_id)
            WHERE fleet = coalesce(:fleet, fleet) AND checked_at < current_date + interval '1 hour'
                AND analysis = 'limits' AND result @> '[{{"unit": "years"}}]'))
    ORDER BY i.date, s.fleet, i.tail, s.location, i.position, i.serial, i.limit_name"""

# The views of states, each with the columns by which a lapse is one of its rows.
VIEWS_OF_STATES: Mapping[str, tuple[str, ...]] = {
    "latest_aircraft_limits": ("fleet", "tail"),
    "latest_aircraft_status": ("fleet", "location", "tail"),
    "latest_part_status": ("fleet", "location", "tail", "position", "serial"),
}
_OF_THE_AIRFRAME = ("fleet", "tail", "flight_hours", "last_flown")


class Lapse(NamedTuple):
    """A part that reached a calendar limit on `date`. It has no `tail` on the shelf."""

    fleet: str
    location: str
    tail: str | None
    position: str | None
    serial: str | None
    limit_name: str
    date: dt.date


def read_lapses(connection: AnyConnection, fleet: str | None) -> list[Lapse]:
    """Those of `fleet`, or with None of every fleet, the earliest first."""
    return [Lapse(**row) for row in fetch(connection, _LAPSES, fleet=fleet)]


def rows_today(view: str, rows: list[Row], lapses: Sequence[Lapse]) -> list[Row]:
    """`rows` of `view`, each exceeded if it has one of the `lapses`."""
    if not (lapses and view in VIEWS_OF_STATES):
        return rows
    return _amended(rows, lapses, VIEWS_OF_STATES[view])


def statuses_today(
    statuses: Iterable[_Status], lapses: Sequence[Lapse], *key: str
) -> list[_Status]:
    """As `rows_today`, for one location's aircraft or parts, which the fields `key` tell apart."""
    statuses = list(statuses)
    if not lapses:
        return statuses
    rows = [{field.name: getattr(each, field.name) for field in fields(each)} for each in statuses]
    amended = _amended(rows, lapses, key)
    return [replace(each, **row) for each, row in zip(statuses, amended, strict=True)]


def _amended(rows: Iterable[Row], lapses: Sequence[Lapse], key: Sequence[str]) -> list[Row]:
    earliest = {tuple(getattr(each, name) for name in key): each for each in reversed(lapses)}
    pairs = ((row, earliest.get(tuple(row[name] or None for name in key))) for row in rows)
    return [
        _exceeded(row, lapse) if lapse and row["state"] not in GROUNDED else row
        for row, lapse in pairs
    ]


def _exceeded(row: Row, lapse: Lapse) -> Row:
    """The row now stands for the part that has lapsed, so it loses the figures of any other."""
    if row.get("location", lapse.location) != lapse.location:
        row = {name: value if name in _OF_THE_AIRFRAME else None for name, value in row.items()}
    is_same_part = (row["position"] or None, row["serial"]) == (lapse.position, lapse.serial)
    note = Note("lapsed", f"It reached a calendar limit on {lapse.date}, since it was assessed.")
    changes = lapse._asdict() | {
        "state": "exceeded",
        "life_used": max(row["life_used"] or 0, 1.0),
        "remaining_flight_hours": min(row["remaining_flight_hours"] or 0.0, 0.0),
        "limit_source": "fixed",
        "limit_date": lapse.date,
        "limit_date_earliest": None,
        "limit_date_latest": None,
        "part_age": row.get("part_age") if is_same_part else None,
        "is_stale": True,
        "note": f"{note.text} {row['note'] or ''}".strip(),
        "notes": (note, *row.get("notes", ())),
    }
    return {name: changes.get(name, value) for name, value in row.items()}

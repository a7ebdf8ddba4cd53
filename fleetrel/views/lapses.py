"""Calendar limits that have been reached since the last assessment.

The views of states allow for them. Results that are loaded as they were stored are amended here.
"""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from fleetrel.analysis.notes import Note
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import AnyConnection, fetch

if TYPE_CHECKING:
    from fleetrel.assess.analyses.aircraft import AircraftStatus
    from fleetrel.assess.analyses.part_status import PartStatus

_Status = TypeVar("_Status", "AircraftStatus", "PartStatus")

_LAPSES = f"""
    SELECT fleet, tail, serial
    FROM {SCHEMA}.lapse JOIN {SCHEMA}.latest_assessment USING (location_id)
    WHERE fleet = coalesce(:fleet, fleet)
    ORDER BY date, fleet, tail, location, position, serial"""
_IF_LAPSED = f"""
    SELECT fleet, location FROM {SCHEMA}.lapse JOIN {SCHEMA}.latest_assessment USING (location_id)
    WHERE location_id = :id LIMIT 1"""
# The fields that tell one location's rows of each view apart.
_KEYS = {"latest_aircraft_status": ("tail",), "latest_part_status": ("tail", "position", "serial")}


class Lapse(NamedTuple):
    """A part that has reached a calendar limit. It has no `tail` on the shelf."""

    fleet: str
    tail: str | None
    serial: str | None


def read_lapses(connection: AnyConnection, fleet: str | None) -> list[Lapse]:
    """Those of `fleet`, or with None of every fleet, the earliest first."""
    return [Lapse(**row) for row in fetch(connection, _LAPSES, fleet=fleet)]


def statuses_today(
    connection: AnyConnection, view: str, location_id: int, stored: Iterable[_Status]
) -> list[_Status]:
    """One location's `stored` aircraft or parts, as `view` has them after any lapses."""
    if not (lapsed := fetch(connection, _IF_LAPSED, id=location_id)):
        return list(stored)
    query = f"""
        SELECT * FROM public.{view}
        WHERE fleet = :fleet AND location = :location AND state = 'exceeded'"""
    rows = fetch(connection, query, **lapsed[0])
    exceeded = {tuple(row[name] or None for name in _KEYS[view]): row for row in rows}

    def today(status: _Status) -> _Status:
        row = exceeded.get(tuple(getattr(status, name) or None for name in _KEYS[view]))
        if row is None or status.state == "exceeded":
            return status
        note = Note("lapsed", row["note"].removesuffix(status.note or "").strip())
        shown = {field.name: row[field.name] for field in fields(status) if field.name in row}
        shown.pop("modifications", None)  # it does not change, and the view gives it as a list
        return replace(status, **shown, notes=(note, *status.notes))

    return [today(each) for each in stored]

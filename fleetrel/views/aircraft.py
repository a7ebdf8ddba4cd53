"""One aircraft: where it stands at each location, and the records that put it there."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Connection

from fleetrel.errors import InputError
from fleetrel.store.queries import Row, fetch
from fleetrel.text import nearest
from fleetrel.views.board import BoardRow, briefed, read_limits
from fleetrel.views.doubts import SharedDoubt, open_doubts
from fleetrel.views.due import DueList, read_due
from fleetrel.views.freshness import Freshness

RECORDS_SHOWN = 10
_GRAVEST_FIRST = """
    array_position(ARRAY['cracked', 'exceeded', 'due_soon', 'unknown', 'ok'], state),
    remaining_flight_hours, location"""


class Margin(NamedTuple):
    """An aircraft's margin at one location, as one assessment gave it."""

    location: str
    assessed_at: dt.datetime
    remaining_flight_hours: float | None


@dataclass(frozen=True)
class AircraftResults:
    """All that is shown of one aircraft.

    Attributes:
        record, locations, parts, risks: Its rows of `aircraft`, `latest_aircraft_status`,
            `latest_part_status` and `latest_aircraft_risk`, the gravest first.
        doubts: The open ones about it, or about a whole location.
        flying, findings: Its latest records, the latest first.
        margins: Every one that it has had, the oldest first.
    """

    limit: BoardRow
    record: Row
    locations: Sequence[Row]
    parts: Sequence[Row]
    risks: Sequence[Row]
    due: DueList
    doubts: Sequence[SharedDoubt]
    flying: Sequence[Row]
    findings: Sequence[Row]
    margins: Sequence[Margin]


def read_aircraft(
    connection: Connection, fleet: str, tail: str, freshness: Freshness
) -> AircraftResults:
    """Call it in the `one_snapshot` of `freshness`. Raises InputError for an unknown tail."""

    def rows(view: str, rest: str = "", columns: str = "*") -> list[Row]:
        query = f"SELECT {columns} FROM public.{view} WHERE fleet = :fleet AND tail = :tail {rest}"
        return fetch(connection, query, fleet=fleet, tail=tail)

    records = rows("aircraft")
    if not records:
        raise InputError(f"{fleet} has no aircraft {tail!r}{_hint(connection, fleet, tail)}")
    due = read_due(connection, fleet, tail=tail)
    doubts = open_doubts(briefed(connection, freshness))
    margins = rows("aircraft_status_history", "ORDER BY assessment_id", ", ".join(Margin._fields))
    return AircraftResults(
        limit=read_limits(connection, fleet, tail)[0],
        record=records[0],
        locations=rows("latest_aircraft_status", f"ORDER BY {_GRAVEST_FIRST}"),
        parts=rows(
            "latest_part_status",
            f"AND coalesce(serial, position) IS NOT NULL ORDER BY {_GRAVEST_FIRST}, position",
        ),
        risks=rows("latest_aircraft_risk", "ORDER BY sfpof DESC, location, position"),
        due=due,
        doubts=[each for each in doubts if each.doubt.tail in (None, tail)],
        flying=rows("usage_records", f"ORDER BY date DESC, record DESC LIMIT {RECORDS_SHOWN}"),
        findings=rows("findings", f"ORDER BY date DESC, location LIMIT {RECORDS_SHOWN}"),
        margins=[Margin(**row) for row in margins],
    )


def _hint(connection: Connection, fleet: str, tail: str) -> str:
    query = """
        SELECT tail FROM public.former_tails WHERE fleet = :fleet AND former_tail = :tail
        ORDER BY renamed_at DESC"""
    if renamed := fetch(connection, query, fleet=fleet, tail=tail):
        return f"; it is now {renamed[0]['tail']!r}"
    rows = fetch(connection, "SELECT tail FROM public.aircraft WHERE fleet = :fleet", fleet=fleet)
    close = nearest(tail, [row["tail"] for row in rows])
    return f"; the nearest is {close!r}" if close else ""

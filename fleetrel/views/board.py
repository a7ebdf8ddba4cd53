"""A fleet at a glance: each aircraft at its gravest location, the doubts, and what is due."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import Connection, text

from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.states import GROUNDED, State
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch
from fleetrel.views import notices
from fleetrel.views.doubts import SharedDoubt, open_doubts
from fleetrel.views.due import DueList, Span, read_due
from fleetrel.views.fleet import gravity
from fleetrel.views.freshness import Freshness
from fleetrel.views.status import ON_THE_SHELF, TAILS_WARNED_OF, LocationStatus, read_briefs

_DUE_LISTED = 15
# Only the columns that are shown: the view would compute each probability of failure.
_AIRCRAFT = f"""
    WITH limits AS MATERIALIZED (
        SELECT tail, state, location, position, serial, limit_name, flight_hours, life_used,
            remaining_flight_hours, limit_date, is_stale, note
        FROM public.latest_aircraft_limits WHERE fleet = :fleet {{and_tail}})
    SELECT tail, coalesce(state, 'unknown'), location, position, serial, limit_name,
        l.flight_hours, life_used, remaining_flight_hours, limit_date,
        (SELECT max(date) FROM {SCHEMA}.usage WHERE aircraft_id = c.id),
        coalesce(is_stale, false),
        CASE WHEN state IS NULL THEN 'The fleet has no location.' ELSE note END
    FROM {SCHEMA}.aircraft c LEFT JOIN limits l USING (tail)
    WHERE c.fleet_id = (SELECT id FROM {SCHEMA}.fleet WHERE name = :fleet) {{and_tail}}
    ORDER BY tail"""
# What the warnings of a location need. `read_statuses` has it too, at many times the cost.
_WARNED_OF = f"""
    SELECT {TAILS_WARNED_OF},
        array_agg(tail ORDER BY flight_hours_to_inspection, tail)
            FILTER (WHERE flight_hours_to_inspection < 0) AS inspection_overdue,
        {ON_THE_SHELF.format(location_id=":id")}
    FROM {SCHEMA}.aircraft_status WHERE location_id = :id"""
_GAPS = re.compile(
    r"(?<!\S)" + re.sub(r"\\\{.*?\\\}", r"\\S+", re.escape(StatusNote.GAP.value)) + " ?"
)


class BoardRow(NamedTuple):
    """A row of `latest_aircraft_limits`. `last_flown` is of its log, assessed or not."""

    tail: str
    state: State
    location: str | None
    position: str | None
    serial: str | None
    limit_name: str | None
    flight_hours: float | None
    life_used: float | None
    remaining_flight_hours: float | None
    limit_date: dt.date | None
    last_flown: dt.date | None
    is_stale: bool
    note: str | None

    @property
    def notes(self) -> list[Note]:
        """Its note as footnotes take it, less the sentence on gaps that nearly all would have."""
        rest = self.note and _GAPS.sub("", self.note).strip()
        return [Note("board", rest)] if rest else []


@dataclass(frozen=True)
class Board:
    """`aircraft` are the gravest first. `locations` have their briefs, and no aircraft."""

    freshness: Freshness
    aircraft: Sequence[BoardRow]
    locations: Sequence[LocationStatus]
    due: DueList

    @cached_property
    def states(self) -> Counter[State]:
        """The number of aircraft in each state."""
        return Counter(each.state for each in self.aircraft)

    @property
    def grounded(self) -> int:
        """The number that must not fly."""
        return sum(self.states[state] for state in GROUNDED)

    @cached_property
    def doubts(self) -> list[SharedDoubt]:
        """The open doubts, each once."""
        return open_doubts(self.locations)

    @property
    def quiet_log(self) -> Note | None:
        """The notice that the fleet's log is probably behind, if it is."""
        return notices.quiet_log(self.locations[0]) if self.locations else None


def read_board(connection: Connection, fleet: str, freshness: Freshness) -> Board:
    """The board of `fleet`. Call it within the `one_snapshot` that `freshness` was read in."""
    connection.execute(text("SET LOCAL enable_memoize = off"))  # no look-up here is ever repeated
    query = "SELECT due_soon_days FROM public.fleets WHERE fleet = :fleet"
    (soon,) = fetch(connection, query, fleet=fleet)
    due = read_due(connection, fleet, Span(soon["due_soon_days"], "day"), most=_DUE_LISTED)
    aircraft = read_limits(connection, fleet)
    last_flown = max(filter(None, (each.last_flown for each in aircraft)), default=None)
    locations = []
    for each in briefed(connection, freshness):
        (row,) = fetch(connection, _WARNED_OF, id=each.location_id)
        known = {name: value for name, value in row.items() if value is not None}
        locations.append(replace(each, last_flown=last_flown, **known))
    return Board(freshness, aircraft, locations, due)


def read_limits(connection: Connection, fleet: str, tail: str | None = None) -> list[BoardRow]:
    """Every aircraft of `fleet` as of today, the gravest first, or only the one with `tail`."""
    query = _AIRCRAFT.format(and_tail="" if tail is None else "AND tail = :tail")
    rows = connection.execute(text(query), {"fleet": fleet, "tail": tail}).all()
    return sorted(map(BoardRow._make, rows), key=gravity)


def briefed(connection: Connection, freshness: Freshness) -> list[LocationStatus]:
    """Its statuses, each with its limits and doubts."""
    briefs = read_briefs(connection, [each.assessment_id or 0 for each in freshness.statuses])
    return [replace(each, brief=briefs.get(each.assessment_id or 0)) for each in freshness.statuses]


def read_tallies(connection: Connection) -> dict[str, Counter[State]]:
    """The number of aircraft in each state, for every fleet in order of name."""
    query = """
        SELECT fleet, array_agg(coalesce(state, 'unknown')) FILTER (WHERE tail IS NOT NULL) AS each
        FROM public.fleets LEFT JOIN public.aircraft USING (fleet)
        LEFT JOIN public.latest_aircraft_limits USING (fleet, tail)
        GROUP BY fleet ORDER BY fleet"""
    return {row["fleet"]: Counter(row["each"] or ()) for row in fetch(connection, query)}

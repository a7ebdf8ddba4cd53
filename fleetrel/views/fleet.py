"""A fleet's stored results as of one instant."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

from sqlalchemy import Connection, Engine

from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.aircraft import AircraftStatus
from fleetrel.assess.analyses.crack_risk import RiskOfPart
from fleetrel.assess.analyses.part_status import PartStatus
from fleetrel.assess.definitions import AIRCRAFT_STATUSES, PARTS
from fleetrel.assess.states import ALARMING, GROUNDED, STATES, State
from fleetrel.assess.storage import AssessmentKey
from fleetrel.store.connection import one_snapshot
from fleetrel.store.queries import fetch
from fleetrel.views import notices
from fleetrel.views.assessment import Assessment, load, read_assessment
from fleetrel.views.doubts import SharedDoubt, open_doubts
from fleetrel.views.due import DueList, Span, read_due
from fleetrel.views.history import HistoryEntry, read_history
from fleetrel.views.lapses import statuses_today
from fleetrel.views.plans import PlanResults, read_plans
from fleetrel.views.risk import read_part_risks
from fleetrel.views.status import LocationStatus, read_statuses

if TYPE_CHECKING:
    from fleetrel.views.board import BoardRow

# The fields of `AircraftStatus` by which aircraft can be ranked.
Measure = Literal[
    "life_used",
    "remaining_flight_hours",
    "severity",
    "coverage",
    "flight_hours_to_economic_limit",
    "flight_hours_to_inspection",
]


@dataclass(frozen=True)
class LocationResults:
    """All that is shown of one location. `assessment` is None until there is one.

    `aircraft` has every aircraft of the fleet, the gravest first; one that was added after the
    assessment is unknown. `history` has the governing lives, the oldest first. `parts` and
    `part_risks` are as `read_parts` and `read_part_risks` give them.
    """

    status: LocationStatus
    assessment: Assessment | None
    aircraft: Sequence[AircraftStatus]
    history: Sequence[HistoryEntry]
    parts: Sequence[PartStatus] = ()
    part_risks: Sequence[RiskOfPart] = ()

    @property
    def name(self) -> str:
        """The location's name."""
        return self.status.location

    @property
    def staleness(self) -> list[Note]:
        """Why these numbers do not reflect every record. Empty if they do."""
        return notices.staleness(self.status)

    @cached_property
    def warnings(self) -> list[Note]:
        """What else a reader must be told, starting with the governing life."""
        about_the_life = self.assessment.life_warnings if self.assessment else []
        return notices.warnings_of(self.status, about_the_life)

    @cached_property
    def in_service(self) -> list[AircraftStatus]:
        """The aircraft that are not retired."""
        return [aircraft for aircraft in self.aircraft if aircraft.state != "retired"]

    @property
    def alarming(self) -> list[AircraftStatus]:
        """The aircraft that are grounded or due soon."""
        return [aircraft for aircraft in self.aircraft if aircraft.state in ALARMING]

    @property
    def least_margin(self) -> AircraftStatus | None:
        """The aircraft with the fewest flight hours left; None if no margin is known."""
        return next(iter(self.ranked("remaining_flight_hours")), None)

    def ranked(self, measure: Measure) -> list[AircraftStatus]:
        """The aircraft in service for which `measure` is known, the lowest value first."""
        value = attrgetter(measure)
        return sorted((each for each in self.in_service if value(each) is not None), key=value)


@dataclass(frozen=True)
class AircraftLimit:
    """An aircraft at its gravest location, as the view `latest_aircraft_limits` chooses it.

    `is_stale` is true if any location is stale. `notes` are those of `status`, and one more if
    another location has no known limit.
    """

    location: str
    status: AircraftStatus
    is_stale: bool
    notes: tuple[Note, ...]

    def due_soon(self) -> "AircraftLimit":
        """This limit, for an aircraft that is due soon here or at another location.

        The nearest limit need not be the one that is due soon: a short inspection interval can be
        half used, and still end before a life that is nearly over.
        """
        if self.status.state != "ok":
            return self
        notes = (*self.notes, notices.Notice.DUE_SOON_ELSEWHERE())
        return replace(self, status=replace(self.status, state="due_soon"), notes=notes)


@dataclass(frozen=True)
class FleetResults:
    """A fleet at `read_at`: its locations by name, and its aircraft's limits, the gravest first.

    With `as_of`, it is what was believed at the end of that day, and `not_yet_assessed` names the
    locations that are left out for having had no assessment by then. `due` has the next
    twelve months' items. Neither they nor the saved `plans` are kept for a past day.
    """

    name: str
    read_at: dt.datetime
    last_flown: dt.date | None
    locations: Sequence[LocationResults]
    limits: Sequence[AircraftLimit]
    as_of: dt.date | None = None
    not_yet_assessed: Sequence[str] = ()
    due: DueList | None = None
    plans: Sequence[PlanResults] = ()

    @cached_property
    def doubts(self) -> list[SharedDoubt]:
        """The open doubts, each once."""
        return open_doubts(location.status for location in self.locations)

    @property
    def stale(self) -> list[LocationResults]:
        """The locations that have a change waiting to be assessed."""
        return [location for location in self.locations if location.status.is_stale]

    @property
    def quiet_log(self) -> Note | None:
        """The notice that the fleet's log is probably behind, if it is."""
        return notices.quiet_log(self.locations[0].status) if self.locations else None

    @cached_property
    def states(self) -> Counter[State]:
        """The number of aircraft in each state, each counted at its gravest location."""
        return Counter(limit.status.state for limit in self.limits)

    @property
    def grounded(self) -> list[AircraftLimit]:
        """The limits of the aircraft that must not fly."""
        return [limit for limit in self.limits if limit.status.state in GROUNDED]

    @property
    def not_grounded(self) -> list[AircraftLimit]:
        """The limits of the other aircraft in service."""
        return [limit for limit in self.limits if limit.status.state not in (*GROUNDED, "retired")]


def read_fleet(engine: Engine, fleet: str) -> FleetResults:
    """The latest results of `fleet`. Raises InputError if there is no such fleet.

    They are read in one snapshot, so an assessment stored meanwhile is in all of them or in none.
    """
    with engine.connect() as connection, one_snapshot(connection):
        statuses = read_statuses(connection, fleet)
        (row,) = fetch(
            connection,
            """
            SELECT now() AS read_at,
                (SELECT max(date) FROM public.usage_records WHERE fleet = :fleet) AS last_flown,
                ARRAY(SELECT tail FROM public.aircraft WHERE fleet = :fleet ORDER BY tail) AS tails
            """,
            fleet=fleet,
        )
        locations = [latest_results(connection, status, row["tails"]) for status in statuses]
        limits = sorted(_limits(connection, fleet, locations), key=lambda x: gravity(x.status))
        due = read_due(connection, fleet, Span(12, "month"))
        plans = read_plans(connection, fleet)
        return FleetResults(
            fleet, row["read_at"], row["last_flown"], locations, limits, due=due, plans=plans
        )


def read_parts(connection: Connection, key: AssessmentKey) -> list[PartStatus]:
    """The parts of the latest assessment, fitted or on the shelf, the gravest first.

    Empty where each aircraft has one nameless part, whose status is the aircraft's own. The states
    are as of today.
    """
    stored = PARTS.storage.load(connection, key) or ()
    today = statuses_today(connection, "latest_part_status", key.location_id, stored)
    return sorted(today, key=gravity)


def gravity(aircraft: "AircraftStatus | PartStatus | BoardRow") -> tuple[int, float]:
    """The key that sorts by state, the gravest first, and then by margin."""
    margin = aircraft.remaining_flight_hours
    return STATES.index(aircraft.state), math.inf if margin is None else margin


def latest_results(
    connection: Connection, status: LocationStatus, tails: list[str]
) -> LocationResults:
    """The latest results of one location, with a row for each of the fleet's `tails`."""
    if status.assessment_id is None:
        return LocationResults(status, None, [_not_assessed(tail) for tail in tails], [])
    key = AssessmentKey(status.location_id, status.assessment_id)
    stored = load(connection, key, AIRCRAFT_STATUSES)
    today = statuses_today(connection, "latest_aircraft_status", key.location_id, stored)
    assessed = {each.tail: each for each in today}
    return LocationResults(
        status,
        read_assessment(connection, key),
        sorted((assessed.get(tail) or _not_assessed(tail) for tail in tails), key=gravity),
        read_history(connection, key),
        read_parts(connection, key),
        read_part_risks(connection, key),
    )


def _not_assessed(tail: str) -> AircraftStatus:
    note = notices.Notice.NOT_ASSESSED()
    return AircraftStatus(tail, note=note.text, notes=(note,))


def _limits(
    connection: Connection, fleet: str, locations: Sequence[LocationResults]
) -> Iterator[AircraftLimit]:
    statuses = {(each.name, status.tail): status for each in locations for status in each.aircraft}
    unknown = {tail for each in locations for tail in each.status.with_no_limit}
    due_soon = {tail for (_, tail), status in statuses.items() if status.state == "due_soon"}
    query = """
        SELECT location, tail, is_stale FROM public.latest_aircraft_limits
        WHERE fleet = :fleet ORDER BY tail"""
    for row in fetch(connection, query, fleet=fleet):
        status = statuses[row["location"], row["tail"]]
        notes = status.notes
        if status.state != "unknown" and status.tail in unknown:
            notes += (notices.Notice.UNKNOWN_ELSEWHERE(),)
        limit = AircraftLimit(row["location"], status, row["is_stale"], notes)
        yield limit.due_soon() if status.tail in due_soon else limit

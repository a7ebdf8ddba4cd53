"""Each location in brief: its limit, its aircraft, and how current its results are."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection

from fleetrel.assess.states import QUIET_DAYS, State
from fleetrel.environment import read_environment
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch, require_fleet

_TWO_DAYS = dt.timedelta(days=2)


@dataclass(frozen=True, kw_only=True)
class LocationStatus:
    """One location as it stood at `read_at`. What an assessment gives is None until there is one.

    Attributes:
        work, is_stale, pending_since, last_error, checked_at: As in the view `assessment_status`,
            where `work` is called `state`.
        last_flown: The date of the fleet's latest usage record, assessed or not.
        method, safe_life, unit, note: Of the governing life. `note` begins with the warnings.
        economy_note: The note of the economic life in use.
        plan_outcome, plan_note: Of the inspection plan, if the settings ask for one.
        states: The number of aircraft in each state.
        next_due, remaining_flight_hours, limit_date: Of the aircraft with the least margin.
        with_no_limit: The tails whose state is unknown.
        past_economic_life, inspection_overdue: Tails, the furthest past first.
    """

    fleet: str
    location: str
    location_id: int
    assessment_id: int | None
    read_at: dt.datetime
    work: Literal["fresh", "pending", "running", "failed"]
    is_stale: bool
    pending_since: dt.datetime | None
    last_error: str | None
    checked_at: dt.datetime | None
    last_flown: dt.date | None
    method: str | None
    safe_life: float | None
    unit: str | None
    note: str | None
    economy_note: str | None
    plan_outcome: str | None
    plan_note: str | None
    states: Counter[State]
    next_due: str | None
    remaining_flight_hours: float | None
    limit_date: dt.date | None
    with_no_limit: tuple[str, ...]
    past_economic_life: tuple[str, ...]
    inspection_overdue: tuple[str, ...]

    @property
    def since_checked(self) -> dt.timedelta | None:
        """The time since the results were last computed or confirmed; None if they never were."""
        return None if self.checked_at is None else self.read_at - self.checked_at

    @property
    def is_old(self) -> bool:
        """Whether two scheduled reassessments, and at least two days, have gone by without one.

        Old results can mislead with no change of record: aircraft fall due as the days pass.
        """
        two_missed = 2 * read_environment().reassess_seconds
        since = self.since_checked
        return since is not None and since > _TWO_DAYS and since.total_seconds() > two_missed

    @property
    def log_is_quiet(self) -> bool:
        """Whether the fleet has logged no flying for so long that its log is probably behind."""
        last = self.last_flown
        return last is not None and (self.read_at.date() - last).days > QUIET_DAYS


_STATUSES = f"""
    WITH flown AS MATERIALIZED (
        SELECT f.name AS fleet, max(u.date) AS last_flown
        FROM {SCHEMA}.fleet f JOIN {SCHEMA}.aircraft c ON c.fleet_id = f.id,
        LATERAL (SELECT max(date) AS date FROM {SCHEMA}.usage WHERE aircraft_id = c.id) u
        WHERE f.name = coalesce(:fleet, f.name) GROUP BY f.name
    ), aircraft AS MATERIALIZED (
        SELECT fleet, location, array_agg(state) AS states,
            (array_agg(tail ORDER BY remaining_flight_hours, tail)
                FILTER (WHERE remaining_flight_hours IS NOT NULL))[1] AS next_due,
            min(remaining_flight_hours) AS remaining_flight_hours,
            (array_agg(limit_date ORDER BY remaining_flight_hours, tail))[1] AS limit_date,
            array_agg(tail ORDER BY tail) FILTER (WHERE state = 'unknown') AS with_no_limit,
            array_agg(tail ORDER BY flight_hours_to_economic_limit, tail)
                FILTER (WHERE flight_hours_to_economic_limit < 0) AS past_economic_life
        FROM public.latest_aircraft_status WHERE fleet = coalesce(:fleet, fleet)
        GROUP BY fleet, location
    ), overdue AS MATERIALIZED (
        SELECT fleet, location,
            array_agg(tail ORDER BY flight_hours_to_inspection, tail) AS inspection_overdue
        FROM public.latest_inspection_plans
        WHERE fleet = coalesce(:fleet, fleet) AND flight_hours_to_inspection < 0
        GROUP BY fleet, location
    ), governing AS (
        SELECT fleet, location, method, safe_life, unit, note
        FROM public.latest_safe_lives WHERE is_governing
    )
    SELECT fleet, location, l.location_id, w.assessment_id, now() AS read_at, w.state AS work,
        w.is_stale, w.pending_since, w.last_error, w.checked_at, last_flown,
        g.method, g.safe_life, g.unit, g.note,
        e.result #>> '{{lives,-1,note}}' AS economy_note,
        e.result #>> '{{plan,outcome}}' AS plan_outcome, e.result #>> '{{plan,note}}' AS plan_note,
        states, next_due, remaining_flight_hours, limit_date,
        with_no_limit, past_economic_life, inspection_overdue
    FROM public.assessment_status w
    JOIN {SCHEMA}.latest_assessment l USING (fleet, location)
    LEFT JOIN governing g USING (fleet, location)
    LEFT JOIN aircraft USING (fleet, location)
    LEFT JOIN overdue USING (fleet, location)
    LEFT JOIN flown USING (fleet)
    LEFT JOIN {SCHEMA}.document_of e ON e.assessment_id = w.assessment_id AND e.analysis = 'economy'
    WHERE fleet = coalesce(:fleet, fleet)
    ORDER BY fleet, location
"""


def read_statuses(connection: Connection, fleet: str | None = None) -> list[LocationStatus]:
    """The status of each location of `fleet`, or of every fleet, in order of name.

    Raises InputError if there is no such fleet.
    """
    require_fleet(connection, fleet)
    statuses = []
    for row in fetch(connection, _STATUSES, fleet=fleet):
        row["states"] = Counter(row["states"] or ())
        for tails in "with_no_limit", "past_economic_life", "inspection_overdue":
            row[tails] = tuple(row[tails] or ())
        statuses.append(LocationStatus(**row))
    return statuses

"""Each location in brief: its limits, its doubts, its aircraft, and how current its results are."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from fleetrel.assess.analyses.register import Doubt
from fleetrel.assess.states import QUIET_DAYS, State
from fleetrel.environment import read_environment
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import AnyConnection, fetch, require_fleet
from fleetrel.views.limits import (
    Figure,
    Headline,
    ModificationCredit,
    NamedLimit,
    headline,
    named_limits,
)

# An aircraft with a lesser share of its hours measured is named to the reader.
LOW_COVERAGE = 0.9
_TWO_DAYS = dt.timedelta(days=2)


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What any stored assessment, the latest or a past one, says of its location as a whole.

    Attributes:
        method, safe_life, unit, note: Of the governing life. `note` begins with the warnings.
        chosen_method, required_factor: As set. Another method may govern in that one's place.
        warnings: The texts of the assessment's warnings, by code.
        economy_note: The note of the economic life in use.
        plan_outcome, plan_note: Of the inspection plan, if the settings ask for one.
        schedule_note: Why no schedule of inspections holds the limit of crack risk, if none does.
        doubts: The open and the confirmed ones.
    """

    method: str
    safe_life: float | None
    unit: str
    note: str | None
    chosen_method: str
    required_factor: float | None
    warnings: Mapping[str, str]
    economy_note: str | None
    plan_outcome: str | None
    plan_note: str | None
    schedule_note: str | None
    limits: tuple[NamedLimit, ...]
    doubts: tuple[Doubt, ...]
    modifications: tuple[ModificationCredit, ...]

    @property
    def has_computed_life(self) -> bool:
        """False where only limits from elsewhere apply, and the governing life limits nothing."""
        return any(limit.source == "computed" for limit in self.limits)

    @property
    def has_other_limits(self) -> bool:
        """Whether any limit is not a computed life."""
        return any(limit.source != "computed" for limit in self.limits)

    @property
    def headline(self) -> Headline:
        """The limit that stands for the location."""
        return headline(self.limits, self.unit)

    @property
    def open_doubts(self) -> list[Doubt]:
        """The doubts that no engineer has confirmed."""
        return [doubt for doubt in self.doubts if not doubt.is_confirmed]


@dataclass(frozen=True, kw_only=True)
class LocationStatus:
    """One location as it stood at `read_at`. `brief` is None until it has been assessed.

    Attributes:
        work, is_stale, pending_since, last_error, checked_at: As in the view `assessment_status`,
            where `work` is called `state`.
        method: The method that governs, or that the settings choose until one does.
        last_flown: The date of the fleet's latest usage record, assessed or not.
        states: The number of aircraft in each state.
        next_due, serial, position, remaining_flight_hours, limit_date: Of the aircraft with the
            least margin, and of the part that limits it.
        with_no_limit: The tails whose state is unknown.
        past_economic_life, inspection_overdue: Tails, the furthest past first.
        low_coverage, least_coverage: The tails in service below `LOW_COVERAGE`, the lowest first,
            and that one's share.
        bound: The tails that each limit binds, by its source and name, the least margin first.
        parts_fitted, on_the_shelf: Where parts have serials or positions, the number fitted, and
            the state of each serial that is not.
    """

    fleet: str
    location: str
    location_id: int
    assessment_id: int | None
    read_at: dt.datetime
    brief: Brief | None
    states: Counter[State]
    work: Literal["fresh", "pending", "running", "failed"] = "fresh"
    is_stale: bool = False
    pending_since: dt.datetime | None = None
    last_error: str | None = None
    checked_at: dt.datetime | None = None
    method: str | None = None
    last_flown: dt.date | None = None
    next_due: str | None = None
    serial: str | None = None
    position: str | None = None
    remaining_flight_hours: float | None = None
    limit_date: dt.date | None = None
    with_no_limit: Sequence[str] = ()
    past_economic_life: Sequence[str] = ()
    inspection_overdue: Sequence[str] = ()
    low_coverage: Sequence[str] = ()
    least_coverage: float | None = None
    bound: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    parts_fitted: int | None = None
    on_the_shelf: Mapping[str, State] = field(default_factory=dict)

    @property
    def open_doubts(self) -> list[Doubt]:
        """The doubts that no engineer has confirmed."""
        return self.brief.open_doubts if self.brief else []

    def bound_by(self, limit: NamedLimit) -> Sequence[str]:
        """The tails whose nearest limit this is, the least margin first."""
        return self.bound.get(limit.source, {}).get(limit.name, ())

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


def _document(analysis: str) -> str:
    return f"""(SELECT result FROM {SCHEMA}.document_of
        WHERE assessment_id = a.id AND analysis = '{analysis}')"""


_BRIEFS = f"""
    SELECT a.id, r.method, r.safe_life, a.unit, r.note, a.warnings, a.warning_codes,
        coalesce(e.settings ->> 'governing', r.method) AS chosen_method,
        (e.settings ->> 'required_factor')::float8 AS required_factor,
        economy #>> '{{lives,-1,note}}' AS economy_note,
        economy #>> '{{plan,outcome}}' AS plan_outcome, economy #>> '{{plan,note}}' AS plan_note,
        {_document("crack_risk")} #>> '{{schedule,note,1}}' AS schedule_note,
        {_document("limits")} AS limits, {_document("doubts")} AS doubts,
        {_document("modifications")} AS modifications
    FROM {SCHEMA}.assessment a
    JOIN {SCHEMA}.noted_safe_life r ON r.assessment_id = a.id AND r.method = a.governing,
    LATERAL (
        SELECT {_document("economy")} AS economy,
            coalesce(a.settings, {_document("settings")}) AS settings) e
    WHERE a.id = ANY (:ids)"""

_HAS_LOW_COVERAGE = f"state <> 'retired' AND coverage < {LOW_COVERAGE}"
# Fields of `LocationStatus`, as aggregates over a location's aircraft.
TAILS_WARNED_OF = f"""
    array_agg(tail ORDER BY tail) FILTER (WHERE state = 'unknown') AS with_no_limit,
    array_agg(tail ORDER BY flight_hours_to_economic_limit, tail)
        FILTER (WHERE flight_hours_to_economic_limit < 0) AS past_economic_life,
    array_agg(tail ORDER BY coverage, tail) FILTER (WHERE {_HAS_LOW_COVERAGE}) AS low_coverage,
    min(coverage) FILTER (WHERE {_HAS_LOW_COVERAGE}) AS least_coverage"""
ON_THE_SHELF = f"""(
    SELECT json_object_agg(serial, state ORDER BY serial) FROM {SCHEMA}.part_today
    WHERE location_id = {{location_id}} AND tail IS NULL) AS on_the_shelf"""
_STATUSES = f"""
    WITH flown AS MATERIALIZED (
        SELECT f.name AS fleet, max(u.date) AS last_flown
        FROM {SCHEMA}.fleet f JOIN {SCHEMA}.aircraft c ON c.fleet_id = f.id,
        LATERAL (SELECT max(date) AS date FROM {SCHEMA}.usage WHERE aircraft_id = c.id) u
        WHERE f.name = coalesce(:fleet, f.name) GROUP BY f.name
    ), statuses AS MATERIALIZED (
        SELECT fleet, location, tail, coverage, flight_hours_to_economic_limit, serial, position,
            state, remaining_flight_hours, limit_date, limit_source, limit_name
        FROM public.latest_aircraft_status WHERE fleet = coalesce(:fleet, fleet)
    ), aircraft AS MATERIALIZED (
        SELECT fleet, location, array_agg(state) AS states, {TAILS_WARNED_OF}
        FROM statuses GROUP BY fleet, location
    ), first_due AS MATERIALIZED (
        SELECT DISTINCT ON (fleet, location) fleet, location, tail AS next_due, serial, position,
            remaining_flight_hours, limit_date
        FROM statuses WHERE remaining_flight_hours IS NOT NULL OR limit_date IS NOT NULL
        ORDER BY fleet, location, remaining_flight_hours, limit_date, tail
    ), bound AS MATERIALIZED (
        SELECT fleet, location, json_agg(json_build_array(limit_source, limit_name, tails)) AS bound
        FROM (
            SELECT fleet, location, limit_source, limit_name,
                array_agg(tail ORDER BY remaining_flight_hours, tail) AS tails
            FROM statuses WHERE limit_source IS NOT NULL GROUP BY 1, 2, 3, 4) each_limit
        GROUP BY fleet, location
    ), overdue AS MATERIALIZED (
        SELECT fleet, location,
            array_agg(tail ORDER BY flight_hours_to_inspection, tail) AS inspection_overdue
        FROM public.latest_inspection_plans
        WHERE fleet = coalesce(:fleet, fleet) AND flight_hours_to_inspection < 0
        GROUP BY fleet, location
    )
    SELECT fleet, location, l.location_id, w.assessment_id, now() AS read_at, w.state AS work,
        w.is_stale, w.pending_since, w.last_error, w.checked_at, l.governing AS method,
        last_flown,
        states, next_due, serial, position, remaining_flight_hours, limit_date,
        with_no_limit, past_economic_life, inspection_overdue, low_coverage, least_coverage,
        bound, {ON_THE_SHELF.format(location_id="l.location_id")},
        (SELECT sum((content ->> 'tail' IS NOT NULL)::integer) FROM {SCHEMA}.result_row
            WHERE location_id = l.location_id AND analysis = 'parts') AS parts_fitted
    FROM public.assessment_status w
    JOIN {SCHEMA}.latest_assessment l USING (fleet, location)
    LEFT JOIN aircraft USING (fleet, location)
    LEFT JOIN first_due USING (fleet, location)
    LEFT JOIN bound USING (fleet, location)
    LEFT JOIN overdue USING (fleet, location)
    LEFT JOIN flown USING (fleet)
    WHERE fleet = coalesce(:fleet, fleet)
    ORDER BY fleet, location
"""


def read_statuses(connection: AnyConnection, fleet: str | None = None) -> list[LocationStatus]:
    """The status of each location of `fleet`, or of every fleet, in order of name.

    Raises InputError if there is no such fleet.
    """
    require_fleet(connection, fleet)
    rows = fetch(connection, _STATUSES, fleet=fleet)
    briefs = read_briefs(connection, [row["assessment_id"] or 0 for row in rows])
    statuses = []
    for row in rows:
        bound: dict[str, dict[str, list[str]]] = {}
        for source, name, tails in row["bound"] or ():
            bound.setdefault(source, {})[name] = tails
        row |= {"states": Counter(row["states"] or ()), "bound": bound}
        assessment_id = row.pop("assessment_id")
        known = {name: value for name, value in row.items() if value is not None}
        statuses.append(
            LocationStatus(**known, assessment_id=assessment_id, brief=briefs.get(assessment_id))
        )
    return statuses


def read_briefs(connection: AnyConnection, assessment_ids: Sequence[int]) -> dict[int, Brief]:
    """The brief of each of these assessments that exists, by its id."""
    rows = fetch(connection, _BRIEFS, ids=list(assessment_ids))
    return {row.pop("id"): _brief(row) for row in rows}


def _brief(row: dict[str, Any]) -> Brief:
    # Release af80b3a stored no codes and no documents: its one limit is the governing life.
    only_limit = NamedLimit("computed", row["method"], (Figure(row["safe_life"], row["unit"]),))
    codes = row.pop("warning_codes") or ()
    row["warnings"] = dict(zip(codes, row["warnings"], strict=False))
    row["limits"] = named_limits(row["limits"] or ()) or (only_limit,)
    row["doubts"] = tuple(Doubt(**each) for each in row["doubts"] or ())
    row["modifications"] = tuple(ModificationCredit(**each) for each in row["modifications"] or ())
    return Brief(**row)

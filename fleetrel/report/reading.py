"""A fleet's stored results as of one instant."""

import datetime as dt
import json
import zlib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import Connection, Engine

from fleetrel.analysis.safe_life.outputs import ProbabilityPlot
from fleetrel.report.history import Entry
from fleetrel.store.assessments import rows_of
from fleetrel.store.connection import SCHEMA, one_snapshot
from fleetrel.store.queries import Row, fetch, require_fleet
from fleetrel.store.result_models import ForecastRow as FleetForecast
from fleetrel.store.result_models import SafeLifeRow as SafeLife

# Gravest first. An unknown limit might be a near one, so it comes before ok.
STATES = ("cracked", "exceeded", "due_soon", "unknown", "ok", "retired")
_GRAVEST_FIRST = "array_position(CAST(:states AS text[]), state), remaining_flight_hours, tail"
_PLAN_COLUMNS = "flight_hours_to_inspection", "next_inspection_flight_hours", "next_inspection_date"


class Life(NamedTuple):
    """A test article or part. An `upper` of None is a survivor."""

    source: str
    name: str
    lower: float
    upper: float | None


@dataclass(frozen=True)
class Assessment:
    """`safe_lives` are by method, and `economy` is an EconomyAssessment as JSON."""

    id: int
    assessed_at: dt.datetime
    program_version: str
    unit: str
    reliability: float
    confidence: float
    forecast_hours: float
    governing: Row
    settings: Row
    counts: Row
    warnings: list[str]
    economy: Row | None
    safe_lives: dict[str, Row]
    forecasts: list[Row]
    life_data: list[Life]
    plot: ProbabilityPlot

    def own_note(self, row: Row) -> str:
        """A result's note, less the location's warnings, which every note repeats."""
        note: str = row["note"] or ""
        for warning in self.warnings:
            note = note.replace(warning, "")
        return note.strip()


@dataclass(frozen=True)
class LocationResults:
    """`work` is a row of assessment_status, and `aircraft` those of latest_aircraft_status,
    with the next inspection of each.
    """

    name: str
    work: Row
    assessment: Assessment | None
    aircraft: list[Row]
    history: list[Entry]

    @cached_property
    def in_service(self) -> list[Row]:
        return [row for row in self.aircraft if row["state"] != "retired"]

    @cached_property
    def states(self) -> Counter[str]:
        return Counter(row["state"] for row in self.aircraft)

    @property
    def least_margin(self) -> Row | None:
        return next(iter(self.ranked("remaining_flight_hours")), None)

    def ranked(self, column: str) -> list[Row]:
        """The aircraft in service that have a value in this column, the lowest first."""
        known = (row for row in self.in_service if row[column] is not None)
        return sorted(known, key=lambda row: row[column])


@dataclass(frozen=True)
class FleetResults:
    """`limits` are the rows of latest_aircraft_limits."""

    name: str
    read_at: dt.datetime
    last_flown: dt.date | None
    locations: list[LocationResults]
    limits: list[Row]

    @property
    def stale(self) -> list[LocationResults]:
        return [location for location in self.locations if location.work["is_stale"]]

    @cached_property
    def states(self) -> Counter[str]:
        return Counter(row["state"] for row in self.limits)


def read_fleet(engine: Engine, fleet: str) -> FleetResults:
    """One snapshot, so that an assessment stored meanwhile is in all of the page or none."""
    with engine.connect() as connection, one_snapshot(connection):
        require_fleet(connection, fleet)

        def rows(query: str) -> list[Row]:
            return fetch(connection, query, fleet=fleet, states=list(STATES))

        (dates,) = rows("""
            SELECT now() AS read_at, max(date) AS last_flown
            FROM public.usage_records WHERE fleet = :fleet""")
        work = rows("SELECT * FROM public.assessment_status WHERE fleet = :fleet ORDER BY location")
        return FleetResults(
            fleet,
            locations=[_location(connection, row) for row in work],
            limits=rows(f"""
                SELECT * FROM public.latest_aircraft_limits
                WHERE fleet = :fleet ORDER BY {_GRAVEST_FIRST}"""),
            **dates,
        )


def _location(connection: Connection, work: Row) -> LocationResults:
    place = {"fleet": work["fleet"], "location": work["location"]}
    here = "WHERE fleet = :fleet AND location = :location"
    statuses = fetch(
        connection,
        f"SELECT * FROM public.latest_aircraft_status {here} ORDER BY {_GRAVEST_FIRST}",
        states=list(STATES),
        **place,
    )
    # Joined here, which is quicker than joining the two views.
    query = f"SELECT tail, {', '.join(_PLAN_COLUMNS)} FROM public.latest_inspection_plans {here}"
    plans = {row["tail"]: row for row in fetch(connection, query, **place)}
    aircraft = [row | plans.get(row["tail"], dict.fromkeys(_PLAN_COLUMNS)) for row in statuses]
    history = fetch(
        connection,
        f"""
        SELECT a.id AS assessment_id, a.assessed_at, r.safe_life, a.unit, a.changes
        FROM {SCHEMA}.latest_assessment s
        JOIN {SCHEMA}.assessment a USING (location_id)
        JOIN {SCHEMA}.safe_life r ON r.assessment_id = a.id AND r.method = a.governing
        WHERE s.fleet = :fleet AND s.location = :location ORDER BY a.id
        """,
        **place,
    )
    assessment = _assessment(connection, work["assessment_id"]) if work["assessment_id"] else None
    return LocationResults(
        work["location"], work, assessment, aircraft, [Entry(**row) for row in history]
    )


def _assessment(connection: Connection, assessment_id: int) -> Assessment:
    (stored,) = fetch(
        connection,
        f"""
        SELECT a.id, assessed_at, program_version, unit, reliability, confidence, forecast_hours,
            governing, settings, counts, warnings, e.result AS economy, life_data, plot
        FROM {SCHEMA}.assessment a LEFT JOIN {SCHEMA}.document_of e
            ON e.assessment_id = a.id AND e.analysis = 'economy'
        WHERE a.id = :id
        """,
        id=assessment_id,
    )
    lives = {row["method"]: row for row in rows_of(connection, SafeLife, assessment_id)}
    forecasts = rows_of(connection, FleetForecast, assessment_id)
    plot = json.loads(zlib.decompress(stored.pop("plot")))
    return Assessment(
        governing=lives[stored.pop("governing")],
        safe_lives=lives,
        forecasts=sorted(forecasts, key=lambda row: row["model"] != "pooled"),
        life_data=[Life(*row) for row in json.loads(zlib.decompress(stored.pop("life_data")))],
        plot=ProbabilityPlot(**{name: tuple(values) for name, values in plot.items()}),
        **stored,
    )

"""What was believed of a fleet at the end of a past day, from what was stored then."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

from sqlalchemy import Connection, Engine

from fleetrel.assess.analyses.aircraft import AircraftStatus
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA, one_snapshot
from fleetrel.store.queries import fetch, require_fleet
from fleetrel.views.assessment import read_assessment
from fleetrel.views.fleet import AircraftLimit, FleetResults, LocationResults, gravity
from fleetrel.views.history import read_history
from fleetrel.views.status import LocationStatus

_ASSESSMENTS = f"""
    SELECT s.location, s.location_id, now() AS read_at, current_date AS today,
        max(a.id) FILTER (WHERE a.assessed_at < CAST(:day AS date) + 1) AS assessment_id,
        min(a.assessed_at)::date AS first_assessed
    FROM {SCHEMA}.latest_assessment s LEFT JOIN {SCHEMA}.assessment a USING (location_id)
    WHERE s.fleet = :fleet GROUP BY 1, 2 ORDER BY 1"""


def read_fleet_as_of(engine: Engine, fleet: str, day: dt.date) -> FleetResults:
    """The last assessment of each location by the end of `day`, in the database's time zone.

    Nothing is recomputed, so records corrected since make no difference. Aircraft have today's
    tails, and only what `aircraft_status_history` keeps of them. Raises InputError if there is no
    such fleet, if `day` is in the future, or if nothing had been assessed by then.
    """
    with engine.connect() as connection, one_snapshot(connection):
        require_fleet(connection, fleet)
        rows = fetch(connection, _ASSESSMENTS, fleet=fleet, day=day)
        if rows and day > rows[0]["today"]:
            raise InputError(f"{day} is in the future: today is {rows[0]['today']}")
        locations = [
            past_results(
                connection,
                fleet,
                row["location"],
                AssessmentKey(row["location_id"], row["assessment_id"]),
                row["read_at"],
            )
            for row in rows
            if row["assessment_id"] is not None
        ]
    if not locations:
        first = min(filter(None, (row["first_assessed"] for row in rows)), default=None)
        hint = f"; its first is of {first}" if first else ""
        raise InputError(f"{fleet} had no assessment by the end of {day}{hint}")
    return FleetResults(
        name=fleet,
        read_at=rows[0]["read_at"],
        last_flown=None,
        locations=locations,
        limits=sorted(_limits(locations), key=lambda limit: gravity(limit.status)),
        as_of=day,
        not_yet_assessed=[row["location"] for row in rows if row["assessment_id"] is None],
    )


def past_results(
    connection: Connection, fleet: str, name: str, key: AssessmentKey, read_at: dt.datetime
) -> LocationResults:
    """What the assessment that `key` names has kept of the location `name`."""
    query = """
        SELECT tail, state, life_used, remaining_flight_hours, limit_date, failure_probability
        FROM public.aircraft_status_history WHERE assessment_id = :id ORDER BY tail"""
    rows = fetch(connection, query, id=key.assessment_id)
    aircraft = sorted((AircraftStatus(**row) for row in rows), key=gravity)
    assessment = read_assessment(connection, key)
    status = LocationStatus(
        fleet=fleet,
        location=name,
        location_id=key.location_id,
        assessment_id=key.assessment_id,
        read_at=read_at,
        brief=assessment.brief,
        states=Counter(each.state for each in aircraft),
        with_no_limit=[each.tail for each in aircraft if each.state == "unknown"],
    )
    return LocationResults(status, assessment, aircraft, read_history(connection, key))


def _limits(locations: list[LocationResults]) -> Iterator[AircraftLimit]:
    everywhere: dict[str, list[AircraftLimit]] = {}
    for location in locations:
        for status in location.aircraft:
            limit = AircraftLimit(location.name, status, is_stale=False, notes=())
            everywhere.setdefault(status.tail, []).append(limit)
    for limits in everywhere.values():
        gravest = min(limits, key=lambda limit: gravity(limit.status))
        if gravest.status.state == "due_soon":
            known = [limit for limit in limits if limit.status.state != "unknown"]
            gravest = min(known, key=lambda limit: gravity(limit.status)[1]).due_soon()
        yield gravest

"""One location by itself, now or as an earlier assessment had it."""

from sqlalchemy import Connection

from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch, find_location
from fleetrel.views.fleet import FleetResults, latest_results
from fleetrel.views.past import past_results
from fleetrel.views.status import read_statuses


def read_location(
    connection: Connection, fleet: str, location: str, assessment_id: int | None = None
) -> FleetResults:
    """`fleet` with that one location. Call it within `one_snapshot`.

    It has `as_of` if the assessment has been superseded. Raises InputError if there is no such
    fleet, location or assessment.
    """
    location_id = find_location(connection, fleet, location)
    query = f"""
        SELECT now() AS read_at, assessment_id AS latest,
            (SELECT assessed_at::date FROM {SCHEMA}.assessment
                WHERE location_id = :location AND id = CAST(:id AS bigint)) AS day,
            ARRAY(SELECT tail FROM public.aircraft WHERE fleet = :fleet ORDER BY tail) AS tails
        FROM {SCHEMA}.location_work WHERE location_id = :location"""
    (row,) = fetch(connection, query, fleet=fleet, location=location_id, id=assessment_id)
    now = row["read_at"]
    if assessment_id is None or assessment_id == row["latest"]:
        (status,) = (each for each in read_statuses(connection, fleet) if each.location == location)
        results = latest_results(connection, status, row["tails"])
        return FleetResults(fleet, now, status.last_flown, [results], ())
    if row["day"] is None:
        raise InputError(f"{fleet}/{location} has no assessment {assessment_id}")
    key = AssessmentKey(location_id, assessment_id)
    results = past_results(connection, fleet, location, key, now)
    return FleetResults(fleet, now, None, [results], (), as_of=row["day"])

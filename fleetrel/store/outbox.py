"""Alerts that wait: which destinations have any, when they may go, and how each attempt ended."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Engine, text

from fleetrel.store.connection import SCHEMA, Lock, in_one_message
from fleetrel.store.work import MAX_ATTEMPTS

FIRST_RETRY_SECONDS = 5  # it doubles with each further failure
LONGEST_RETRY_SECONDS = 300
# A burst has ended when its fleets are assessed and no event has come for a moment. In a fleet that
# never comes to rest, an event waits no longer than this.
_QUIET_SECONDS = 1
_GROUNDING_WAIT_SECONDS = 10
_LONGEST_WAIT_SECONDS = 60

_OWN_ROWS = f"{SCHEMA}.alert_outbox o WHERE o.destination = d.name"
_HAS_WORK = f"""coalesce(d.retry_at <= now(), true)
    AND d.name IN (SELECT destination FROM {SCHEMA}.alert_url)
    AND (d.digest_due_at <= now() OR EXISTS (SELECT FROM {_OWN_ROWS}))"""
_BURST_GOES_ON = f"""(
    SELECT min(o.occurred_at + CASE WHEN o.kind IN ('cracked', 'exceeded')
            THEN interval '{_GROUNDING_WAIT_SECONDS} s'
            ELSE interval '{_LONGEST_WAIT_SECONDS} s' END) > now()
        AND (
            max(o.occurred_at) > now() - interval '{_QUIET_SECONDS} s'
            OR array_agg(DISTINCT o.fleet) && ARRAY(
                SELECT s.fleet FROM public.assessment_status s
                WHERE s.is_stale AND s.last_error IS NULL))
    FROM {_OWN_ROWS})"""
_RETRY_AT = f"""clock_timestamp() + make_interval(
    secs => least({FIRST_RETRY_SECONDS} * 2 ^ least({{failures}}, 20), {LONGEST_RETRY_SECONDS}))"""
# A worker that dies writes nothing, so failures are looked for and not reported.
_TELL_OF_FAILURES = f"""
    WITH begun AS (
        INSERT INTO {SCHEMA}.alert_failure
        SELECT location_id FROM {SCHEMA}.location_work
        WHERE attempts >= {MAX_ATTEMPTS} AND NOT {SCHEMA}.is_running(location_id)
            AND EXISTS (SELECT FROM {SCHEMA}.alert_destination)
        ORDER BY 1 ON CONFLICT DO NOTHING RETURNING location_id
    ), ended AS (
        DELETE FROM {SCHEMA}.alert_failure t USING {SCHEMA}.location_work w
        WHERE w.location_id = t.location_id AND w.attempts = 0 RETURNING t.location_id)
    SELECT {SCHEMA}.queue_alert(location_id, NULL, 'assessment_failed', concat_ws(' ',
        'Its assessment keeps failing, so its results are stale and it can raise no alarm.',
        last_error))
    FROM begun JOIN {SCHEMA}.location_work USING (location_id)
    UNION ALL
    SELECT {SCHEMA}.queue_alert(location_id, NULL, 'cleared', 'It has been assessed again.')
    FROM ended"""


class Alert(NamedTuple):
    """An event that waits for one destination."""

    id: int
    occurred_at: dt.datetime
    fleet: str | None
    location: str | None
    tail: str | None
    kind: str
    message: str


class Turn(NamedTuple):
    """One attempt at a destination. With no `alerts`, it is the digest's turn."""

    name: str
    fleet: str | None
    pages_url: str | None
    digest_within: str
    alerts: Sequence[Alert]


def _between_migrations(engine: Engine, statement: str) -> list[tuple[Any, ...]]:
    with engine.connect() as connection:
        share_schema = f"SELECT pg_advisory_xact_lock_shared({Lock.SCHEMA:d}, 0)"
        return in_one_message(connection, share_schema, statement)


def tell_of_failures(engine: Engine) -> None:
    """Queue an alert for each location that has begun to fail for good, or has recovered."""
    _between_migrations(engine, _TELL_OF_FAILURES)


def destinations_with_work(engine: Engine) -> list[int]:
    """The ids of those for which something waits, unless they are in the pause after a failure."""
    query = f"SELECT id FROM {SCHEMA}.alert_destination d WHERE {_HAS_WORK}"
    return [destination_id for (destination_id,) in _between_migrations(engine, query)]


def is_ready(engine: Engine, destination_id: int) -> bool | None:
    """Whether what waits may go now. False while a burst goes on, and None if there is no work."""
    query = f"""SELECT {_BURST_GOES_ON} IS NOT TRUE FROM {SCHEMA}.alert_destination d
        WHERE d.id = {destination_id:d} AND {_HAS_WORK}"""
    rows = _between_migrations(engine, query)
    return bool(rows[0][0]) if rows else None


def begin_attempt(connection: Connection, destination_id: int) -> Turn | None:
    """Count an attempt, and read all that waits. None if nothing is ready.

    Hold the destination's lock, and commit before sending, so that a worker's death is counted.
    """
    count = text(f"""
        UPDATE {SCHEMA}.alert_destination d
        SET attempts = attempts + 1, started_at = now(),
            retry_at = {_RETRY_AT.format(failures="attempts")}
        WHERE d.id = :id AND {_HAS_WORK} AND {_BURST_GOES_ON} IS NOT TRUE
        RETURNING name, fleet, pages_url, digest_within""")
    if not (found := connection.execute(count, {"id": destination_id}).first()):
        return None
    waiting = text(f"""SELECT {", ".join(Alert._fields)} FROM {SCHEMA}.alert_outbox
        WHERE destination = :name ORDER BY id""")
    alerts = [Alert(*row) for row in connection.execute(waiting, {"name": found.name})]
    return Turn(found.name, found.fleet, found.pages_url, found.digest_within, alerts)


def finish(connection: Connection, destination_id: int, turn: Turn) -> None:
    """Record a success, and delete exactly the rows that were sent: ids do not commit in order."""
    statement = text(f"""
        WITH sent AS (DELETE FROM {SCHEMA}.alert_outbox WHERE id = ANY (:ids))
        UPDATE {SCHEMA}.alert_destination
        SET sent_at = now(), attempts = 0, started_at = NULL, retry_at = NULL, last_error = NULL,
            digest_due_at = CASE WHEN :was_digest THEN {SCHEMA}.next_time_of_day(digest_at)
                ELSE digest_due_at END
        WHERE id = :id""")
    ids = [alert.id for alert in turn.alerts]
    connection.execute(statement, {"id": destination_id, "ids": ids, "was_digest": not ids})


def record_failure(connection: Connection, destination_id: int, error: str) -> None:
    """End the attempt with the message `error`, and start the pause before the next."""
    statement = text(f"""
        UPDATE {SCHEMA}.alert_destination
        SET started_at = NULL, last_error = :error,
            retry_at = {_RETRY_AT.format(failures="attempts - 1")}
        WHERE id = :id""")
    connection.execute(statement, {"id": destination_id, "error": error})

"""Pending work: what there is, who is doing it, and how often it has been tried.

The pending rows are the only record of what is to be done. A message in the broker is a hint,
and may be lost or come twice.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection, CursorResult, Engine, text
from sqlalchemy.exc import DBAPIError

from fleetrel.store.connection import CHANGES_CHANNEL, SCHEMA, Lock, in_one_message

MAX_ATTEMPTS = 5  # the view assessment_status has the same number; a test holds them together
FIRST_RETRY_SECONDS = 2  # the pause after a first failure; it doubles with each further one

_OWN_ROWS = f"{SCHEMA}.pending_change p WHERE p.fleet_id = l.fleet_id AND p.location_id = l.id"
# Nothing is deleted while a location fails, so more rows mean a change since the last attempt.
# That may be the cure, so it is tried at once.
_WORTH_TRYING = f"""
    CASE WHEN w.attempts < {MAX_ATTEMPTS} AND coalesce(w.retry_at <= now(), true)
    THEN EXISTS (SELECT FROM {_OWN_ROWS})
    ELSE (SELECT count(*) FROM {_OWN_ROWS}) > w.changes_tried END"""

# Two transactions that touch many locations' rows in different orders would deadlock.
_TAKE_TURN = f"SELECT pg_advisory_xact_lock({Lock.QUEUE:d}, 0)"
# A crash of the database may undo such a commit. That leaves the work pending, to be sent again.
_WITHOUT_FLUSH = "SELECT set_config('synchronous_commit', 'off', true)"
# Turns changes to a whole fleet into a row for each of its locations. Writers do not do this
# themselves: one could miss a location created while it writes.
_SHARE_OUT = f"""
    WITH taken AS (DELETE FROM {SCHEMA}.pending_change WHERE location_id IS NULL RETURNING *)
    INSERT INTO {SCHEMA}.pending_change (fleet_id, location_id, aircraft_id, created_at)
    SELECT l.fleet_id, l.id, t.aircraft_id, min(t.created_at)
    FROM taken t JOIN {SCHEMA}.location l USING (fleet_id)
    GROUP BY l.id, t.aircraft_id"""


class NamedLocation(NamedTuple):
    """A location's id, with its fleet's name and its own for messages."""

    location_id: int
    fleet: str
    location: str


class Backlog(NamedTuple):
    """Whether there are any pending changes, any with no task sent, saved plans, and alerts."""

    changes: bool
    unsent_changes: bool
    plans: bool
    alerts: bool


@dataclass(frozen=True)
class Pending:
    """The changes that one assessment takes in.

    `ids` are the location's own pending rows. `aircraft_ids`, the aircraft to sum again, and
    `rebuild`, whether to sum them all, also cover the fleet's rows that are not yet shared out.
    """

    ids: list[int]
    aircraft_ids: frozenset[int]
    rebuild: bool


def _run(
    connection: Connection, statement: str, **parameters: Any
) -> CursorResult[*tuple[Any, ...]]:
    return connection.execute(text(statement), parameters)


def _retry_time(earlier_failures: str) -> str:
    """SQL for when to try again, given SQL for the number of failures before this one."""
    seconds = f"{FIRST_RETRY_SECONDS} * 2 ^ least({earlier_failures}, {MAX_ATTEMPTS})"
    return f"now() + make_interval(secs => {seconds})"


def _in_turn(connection: Connection, statement: str) -> list[tuple[Any, ...]]:
    """Share out the fleets' changes, then run `statement`.

    Every worker and listener waits for this turn, so one that freezes must not be holding it.
    """
    return in_one_message(connection, _WITHOUT_FLUSH, _TAKE_TURN, _SHARE_OUT, statement)


def take_for_queue(engine: Engine, resend_after_seconds: float | None = None) -> list[int]:
    """Mark as queued, and return, the locations that need a task sent; longest waiting first.

    Those already queued are taken again after `resend_after_seconds`, unless they are running.
    """
    unsent = "w.queued_at IS NULL"
    if resend_after_seconds is not None:
        unsent += f"""
            OR w.queued_at < now() - make_interval(secs => {resend_after_seconds:f})
                AND NOT {SCHEMA}.is_running(l.id)"""
    with engine.connect() as connection:
        # A locked row is that of a worker, which may be frozen. It looks for work when it is done.
        rows = _in_turn(
            connection,
            f"""
            UPDATE {SCHEMA}.location_work SET queued_at = now()
            WHERE location_id = ANY (ARRAY(
                SELECT l.id FROM {SCHEMA}.location_work w
                JOIN {SCHEMA}.location l ON l.id = w.location_id
                WHERE ({unsent}) AND {_WORTH_TRYING} FOR NO KEY UPDATE OF w SKIP LOCKED))
            RETURNING coalesce(checked_at, 'epoch'), location_id
            """,
        )
    return [location_id for _, location_id in sorted(rows)]


def read_backlog(engine: Engine) -> Backlog:
    """A quick look that takes no turn, since after most tasks there is nothing more to send."""
    query = f"""
        SELECT EXISTS (SELECT FROM {SCHEMA}.pending_change),
            EXISTS (SELECT FROM {SCHEMA}.pending_change WHERE location_id IS NULL)
            OR EXISTS (
                SELECT FROM {SCHEMA}.location_work w
                JOIN {SCHEMA}.location l ON l.id = w.location_id
                WHERE w.queued_at IS NULL AND EXISTS (SELECT FROM {_OWN_ROWS})),
            EXISTS (SELECT FROM {SCHEMA}.plan), EXISTS (SELECT FROM {SCHEMA}.alert_outbox)"""
    with engine.connect() as connection:
        return Backlog(*in_one_message(connection, query)[0])


def request_rebuild(
    connection: Connection,
    *,
    fleet: str | None = None,
    older_than_seconds: float | None = None,
    unless_made_by: str | None = None,
) -> None:
    """Have locations assessed afresh from every record; by default all of them.

    Each option narrows that: to those of `fleet`, to those last asked more than
    `older_than_seconds` ago, and to those not assessed by the program version `unless_made_by`.
    """
    _run(connection, _TAKE_TURN)
    _run(
        connection,
        f"""
        WITH due AS (
            UPDATE {SCHEMA}.location_work w SET rebuild_asked_at = now()
            FROM {SCHEMA}.location l JOIN {SCHEMA}.fleet f ON f.id = l.fleet_id
            WHERE l.id = w.location_id AND f.name = coalesce(:fleet, f.name)
                AND (w.rebuild_asked_at > now() - make_interval(secs => :age)) IS NOT TRUE
                AND NOT EXISTS (SELECT FROM {SCHEMA}.assessment a
                    WHERE a.id = w.assessment_id AND a.program_version = :version)
            RETURNING l.fleet_id, l.id
        )
        INSERT INTO {SCHEMA}.pending_change (fleet_id, location_id, rebuild)
        SELECT fleet_id, id, true FROM due
        """,
        fleet=fleet,
        age=older_than_seconds,
        version=unless_made_by,
    )
    announce(connection)


def request_todays_rebuild(connection: Connection, fleet: str | None) -> None:
    """As `request_rebuild`, for the locations that have not been asked since midnight."""
    since_midnight = connection.scalar(text("SELECT date_part('epoch', now() - current_date)"))
    request_rebuild(connection, fleet=fleet, older_than_seconds=since_midnight)


def announce(connection: Connection) -> None:
    """Have the listener look for work."""
    _run(connection, f"NOTIFY {CHANGES_CHANNEL}")


def pending_locations(connection: Connection, fleet: str | None = None) -> list[int]:
    """The ids of the stale locations of `fleet`, or of every fleet, in order of name."""
    rows = _run(
        connection,
        f"""
        SELECT l.id FROM {SCHEMA}.location l JOIN {SCHEMA}.fleet f ON f.id = l.fleet_id
        JOIN public.assessment_status s ON (s.fleet, s.location) = (f.name, l.name)
        WHERE s.is_stale AND f.name = coalesce(:fleet, f.name) ORDER BY f.name, l.name
        """,
        fleet=fleet,
    )
    return list(rows.scalars())


def location_lock(
    connection: Connection, location_id: int, *, wait: bool
) -> AbstractContextManager[bool]:
    """Hold the location's lock, as `session_lock` does, and then let it be queued again."""
    # The lock is freed first, or the next task would give up.
    leave_queue = f"""
        UPDATE {SCHEMA}.location_work SET queued_at = NULL WHERE location_id = {location_id:d}"""
    afterwards = (_WITHOUT_FLUSH, leave_queue)
    return session_lock(connection, Lock.LOCATION, location_id, wait=wait, afterwards=afterwards)


@contextmanager
def session_lock(
    connection: Connection, kind: Lock, key: int, *, wait: bool, afterwards: Sequence[str] = ()
) -> Iterator[bool]:
    """Hold a lock and keep out migrations. Yields False if another worker has it.

    With `wait` it waits for that worker instead. The lock is the session's, so it ends with a
    worker that dies. The statements `afterwards` are run as it is freed, unless the block raises.
    """
    keys = f"{kind:d}, {key:d}"
    take = f"true FROM pg_advisory_lock({keys})" if wait else f"pg_try_advisory_lock({keys})"
    share_schema = f"SELECT pg_advisory_lock_shared({Lock.SCHEMA:d}, 0)"
    unlock = "SELECT pg_advisory_unlock_all()"
    try:
        [(locked,)] = in_one_message(connection, share_schema, f"SELECT {take}")
        yield locked
    except BaseException:
        if not connection.invalidated:
            with suppress(DBAPIError):
                in_one_message(connection, unlock)
        raise
    in_one_message(connection, unlock, *(afterwards if locked else ()))


def begin_attempt(
    connection: Connection, location_id: int, *, capped: bool
) -> NamedLocation | None:
    """Count an attempt and commit that, or a task that kills its worker would never be counted.

    Returns None if there is nothing to do. With `capped`, also if nothing has changed since a
    failure and either the pause after it has not passed or MAX_ATTEMPTS is reached.
    """
    wanted = _WORTH_TRYING if capped else f"EXISTS (SELECT FROM {_OWN_ROWS})"
    rows = _in_turn(
        connection,
        f"""
        UPDATE {SCHEMA}.location_work w
        SET attempts = attempts + 1, started_at = now(), queued_at = now(),
            retry_at = {_retry_time("attempts")},
            changes_tried = (SELECT count(*) FROM {_OWN_ROWS})
        FROM {SCHEMA}.location l JOIN {SCHEMA}.fleet f ON f.id = l.fleet_id
        WHERE w.location_id = l.id AND l.id = {location_id:d} AND {wanted}
        RETURNING l.id, f.name, l.name
        """,
    )
    return NamedLocation(*rows[0]) if rows else None


def read_pending(connection: Connection, fleet_id: int, location_id: int) -> Pending:
    """The location's pending changes. Read them in the same snapshot as its records."""
    ids, aircraft_ids, rebuild = _run(
        connection,
        f"""
        SELECT array_agg(id) FILTER (WHERE location_id IS NOT NULL),
            array_agg(DISTINCT aircraft_id) FILTER (WHERE aircraft_id IS NOT NULL), bool_or(rebuild)
        FROM {SCHEMA}.pending_change
        WHERE fleet_id = :fleet AND (location_id = :id OR location_id IS NULL)
        """,
        fleet=fleet_id,
        id=location_id,
    ).one()
    return Pending(ids or [], frozenset(aircraft_ids or ()), bool(rebuild))


def finish(connection: Connection, location_id: int, seen: Pending) -> None:
    """Record a success, and delete exactly the pending rows `seen`: ids do not commit in order."""
    _run(
        connection,
        f"""
        WITH done AS (DELETE FROM {SCHEMA}.pending_change WHERE id = ANY (:ids))
        UPDATE {SCHEMA}.location_work
        SET attempts = 0, started_at = NULL, last_error = NULL, retry_at = NULL,
            checked_at = clock_timestamp()
        WHERE location_id = :id
        """,
        ids=seen.ids,
        id=location_id,
    )


def record_failure(connection: Connection, location_id: int, error: str) -> None:
    """End the attempt with the message `error`, and start the pause before the next."""
    _run(
        connection,
        f"""
        UPDATE {SCHEMA}.location_work
        SET started_at = NULL, last_error = :error, retry_at = {_retry_time("attempts - 1")}
        WHERE location_id = :id
        """,
        id=location_id,
        error=error,
    )

"""Is the service alive, and has it done its work?"""

import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, cast

import psycopg
from sqlalchemy import Engine, event, func, select, text

from fleetrel.errors import FleetrelError
from fleetrel.store.connection import Lock
from fleetrel.text import listed

PING_CHANNEL = "fleetrel_ping"
HAS_LISTENER = f"""EXISTS (
    SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database
    WHERE d.datname = current_database() AND l.classid = {Lock.LISTENER:d}
        AND l.locktype = 'advisory')"""
_PATIENCE_SECONDS = 10
_WORKER_MARK = " [worker]"
_LIMIT_AND_MARK = r" ([0-9]+)s \[worker\]$"  # for Python and PostgreSQL alike


class StillPendingError(FleetrelError):
    """The time ran out before the workers had done all that was pending."""


@contextmanager
def listening(engine: Engine, channel: str) -> Iterator[psycopg.Connection[Any]]:
    """A connection that listens on `channel`. It is outside the pool, and closes with the block."""
    pooled = engine.raw_connection()
    listener = cast("psycopg.Connection[Any]", pooled.driver_connection)
    pooled.detach()
    with closing(listener), closing(pooled):
        listener.autocommit = True
        listener.execute(f"LISTEN {channel}")
        yield listener


def answer_ping(engine: Engine, token: str) -> None:
    """Send `token` to whoever listens on PING_CHANNEL."""
    with engine.begin() as connection:
        connection.execute(select(func.pg_notify(PING_CHANNEL, token)))


def show_listener(listener: psycopg.Connection[Any]) -> None:
    """Let `has_listener` see this connection, for as long as it lasts."""
    listener.execute(f"SELECT pg_advisory_lock_shared({Lock.LISTENER:d}, 0)")


def has_listener(engine: Engine) -> bool:
    """Whether a scheduler is listening for changes to this database."""
    with engine.connect() as connection:
        return bool(connection.scalar(text(f"SELECT {HAS_LISTENER}")))


def name_as_worker(engine: Engine, task_seconds: float) -> None:
    """Mark the `application_name` of the engine's later connections as a worker's.

    The name also gives `task_seconds`, the limit on a task, which other machines cannot know.
    """
    ending = f" {min(math.ceil(task_seconds), 10**9)}s{_WORKER_MARK}"

    @event.listens_for(engine, "do_connect")
    def mark(_dialect: Any, _record: Any, _arguments: Any, options: dict[str, Any]) -> None:
        name = re.sub(_LIMIT_AND_MARK, "", options.get("application_name", ""))
        # PostgreSQL keeps 63 bytes of the name, and may write four for each that is not ASCII.
        options["application_name"] = name.encode("ascii", "replace").decode()[:40] + ending


def disconnect_frozen_workers(engine: Engine) -> list[str]:
    """End each worker's session that holds locks and has been silent beyond its limit on a task.

    Its transaction is rolled back and its location is free, so if it wakes it can write nothing.
    Returns the workers' addresses. The server's own timeouts would not do: they spare a session
    that is in the middle of sending or receiving.
    """
    query = text("""
        WITH frozen AS MATERIALIZED (
            SELECT pid, client_addr FROM pg_stat_activity
            WHERE datname = current_database() AND usename = session_user
                AND extract(epoch FROM now() - state_change)
                    > CAST(substring(application_name FROM :limit) AS numeric)
                AND pid IN (SELECT pid FROM pg_locks))
        SELECT coalesce(host(client_addr), 'the local socket') FROM frozen
        WHERE pg_terminate_backend(pid)
    """)
    with engine.begin() as connection:
        return list(connection.scalars(query, {"limit": _LIMIT_AND_MARK}))


def has_busy_worker(engine: Engine, task_seconds: float) -> bool:
    """Whether a worker is in the middle of an assessment, or waiting its turn to begin one.

    A connection that has done nothing for `task_seconds`, the limit on a task, does not count: its
    worker is frozen or gone. PostgreSQL shows that time only to the same user or to a monitor.
    """
    query = text("""
        SELECT EXISTS (
            SELECT FROM pg_locks l JOIN pg_stat_activity a USING (pid)
            WHERE l.locktype = 'advisory' AND a.datname = current_database()
                AND a.application_name LIKE '%' || :mark
                AND coalesce(extract(epoch FROM now() - a.state_change), 0) < :seconds)
    """)
    with engine.connect() as connection:
        return bool(connection.scalar(query, {"mark": _WORKER_MARK, "seconds": task_seconds}))


def wait_for_workers(
    engine: Engine,
    timeout_seconds: float | None = None,
    fleets: list[str] | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> None:
    """Return when no location or saved plan of `fleets`, or with None of any fleet, is stale.

    Raises StillPendingError after `timeout_seconds`, if given, and FleetrelError if all the work
    that is left has failed. `warn` is called with a sentence if no scheduler seems to run.
    """
    query = text("""
        SELECT fleet || '/' || location AS place, state, last_error FROM public.assessment_status
        WHERE is_stale AND fleet = ANY (coalesce(CAST(:fleets AS text[]), ARRAY[fleet]))
        ORDER BY 1
    """)
    plans = text("""
        SELECT 'the plan ' || fleet || '/' || plan AS place, 'pending' AS state
        FROM public.latest_plans
        WHERE is_stale AND fleet = ANY (coalesce(CAST(:fleets AS text[]), ARRAY[fleet]))
        ORDER BY 1
    """)
    started = time.monotonic()
    warned = False
    while True:
        with engine.connect() as connection:
            left = connection.execute(query, {"fleets": fleets}).all()
            left = left or connection.execute(plans, {"fleets": fleets}).all()
        if not left:
            return
        if all(row.state == "failed" for row in left):
            raise FleetrelError("\n".join(f"{r.place} failed: {r.last_error}" for r in left))
        waited = time.monotonic() - started
        if timeout_seconds is not None and waited >= timeout_seconds:
            places = listed([row.place for row in left])
            raise StillPendingError(f"still pending after {timeout_seconds:g} s: {places}.")
        if waited > _PATIENCE_SECONDS and not warned and not has_listener(engine):
            warn("No scheduler is running.")
            warned = True
        time.sleep(min(0.02 + waited / 20, 0.5))

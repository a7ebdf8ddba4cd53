"""Is the service alive, and has it done its work?"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, cast

import psycopg
from sqlalchemy import Engine, func, select, text

from fleetrel.errors import FleetrelError
from fleetrel.store.connection import Lock
from fleetrel.text import listed

PING_CHANNEL = "fleetrel_ping"
_PATIENCE_SECONDS = 10


@contextmanager
def listening(engine: Engine, channel: str) -> Iterator[psycopg.Connection[Any]]:
    """A connection of its own, outside the pool."""
    pooled = engine.raw_connection()
    listener = cast("psycopg.Connection[Any]", pooled.driver_connection)
    pooled.detach()
    with closing(listener), closing(pooled):
        listener.autocommit = True
        listener.execute(f"LISTEN {channel}")
        yield listener


def answer_ping(engine: Engine, token: str) -> None:
    with engine.begin() as connection:
        connection.execute(select(func.pg_notify(PING_CHANNEL, token)))


def show_listener(listener: psycopg.Connection[Any]) -> None:
    listener.execute(f"SELECT pg_advisory_lock_shared({Lock.LISTENER:d}, 0)")


def has_listener(engine: Engine) -> bool:
    with engine.connect() as connection:
        return bool(
            connection.scalar(
                text(f"""
                    SELECT count(*) FROM pg_locks l JOIN pg_database d ON d.oid = l.database
                    WHERE d.datname = current_database() AND l.classid = {Lock.LISTENER:d}
                        AND l.locktype = 'advisory'
                """)
            )
        )


def wait_for_workers(
    engine: Engine,
    timeout_seconds: float | None = None,
    fleets: list[str] | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> None:
    """Return when nothing is pending. Raises if time runs out, or all that is left has failed."""
    query = text("""
        SELECT fleet || '/' || location AS place, state, last_error FROM public.assessment_status
        WHERE is_stale AND fleet = ANY (coalesce(CAST(:fleets AS text[]), ARRAY[fleet]))
        ORDER BY 1
    """)
    started = time.monotonic()
    warned = False
    while True:
        with engine.connect() as connection:
            left = connection.execute(query, {"fleets": fleets}).all()
        if not left:
            return
        if all(row.state == "failed" for row in left):
            raise FleetrelError("\n".join(f"{r.place} failed: {r.last_error}" for r in left))
        waited = time.monotonic() - started
        if timeout_seconds is not None and waited >= timeout_seconds:
            raise FleetrelError(
                f"still pending after {timeout_seconds:g} s: {listed([r.place for r in left])}. "
                "`fleetrel up --detach` starts workers; `fleetrel assess` needs none."
            )
        if waited > _PATIENCE_SECONDS and not warned and not has_listener(engine):
            warn("No scheduler is running: start one with `fleetrel up --detach`.")
            warned = True
        time.sleep(min(0.02 + waited / 20, 0.5))

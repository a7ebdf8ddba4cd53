"""Sending alerts from threads of a worker's process, so that no service holds up a task."""

import logging
import threading
import time

from sqlalchemy import Connection, Engine

from fleetrel.alerts import sending, wording
from fleetrel.alerts.message import Message
from fleetrel.errors import FleetrelError
from fleetrel.store import destinations, health, outbox, revisions, work
from fleetrel.store.connection import Lock, make_engine, one_snapshot
from fleetrel.text import counted
from fleetrel.views.due import Span, read_due

log = logging.getLogger("fleetrel")

_LOOK_SECONDS = 0.5  # between looks at a burst that goes on


class Courier:
    """Gives each destination that has work a thread, which ends when the work does or fails."""

    def __init__(self, engine: Engine, database_url: str) -> None:
        self._tasks_engine = engine
        # The threads have a pool of their own, so that they take no connection from an assessment.
        self._engine = make_engine(database_url, pool_size=1, max_overflow=-1)
        health.name_as_worker(self._engine, 2 * sending.SEND_SECONDS)
        self._threads: dict[int, threading.Thread] = {}

    def wake(self) -> None:
        """Start on whatever waits, and return at once."""
        self._threads = {key: each for key, each in self._threads.items() if each.is_alive()}
        for destination_id in outbox.destinations_with_work(self._tasks_engine):
            if destination_id not in self._threads:
                thread = threading.Thread(target=self._serve, args=[destination_id], daemon=True)
                self._threads[destination_id] = thread
                thread.start()

    def _serve(self, destination_id: int) -> None:
        try:
            while (is_ready := outbox.is_ready(self._engine, destination_id)) is not None:
                if not is_ready:
                    time.sleep(_LOOK_SECONDS)
                elif not send_next(self._engine, destination_id):
                    return  # whoever has the lock looks again after freeing it
        except Exception as error:  # the database may come back, and the sweep wakes us again
            log.warning("alerts: %s", " ".join(str(error).split()))


def send_next(engine: Engine, destination_id: int) -> bool:
    """Try once to send the events that wait, or else the digest. False if another is doing so."""
    with (
        engine.connect() as connection,
        work.session_lock(connection, Lock.ALERT, destination_id, wait=False) as locked,
    ):
        if not locked:
            return False
        with connection.begin():
            revisions.require_current(connection)
            turn = outbox.begin_attempt(connection, destination_id)
        if turn:
            _attempt(connection, destination_id, turn)
        return True


def _attempt(connection: Connection, destination_id: int, turn: outbox.Turn) -> None:
    what = counted(len(turn.alerts), "event") if turn.alerts else "the digest"
    try:
        with connection.begin():
            url = destinations.url_of(connection, turn.name)
        sending.send(url, _message(connection, turn))
    except Exception as failure:
        if connection.invalidated:
            raise  # the lock went with the connection, so nothing more may be written
        is_known = isinstance(failure, FleetrelError)
        error = str(failure) if is_known else f"{type(failure).__name__}; see the worker's log"
        log.error(
            "destination=%r was not sent %s: %s", turn.name, what, error, exc_info=not is_known
        )
        with connection.begin():
            outbox.record_failure(connection, destination_id, error)
    else:
        with connection.begin():
            outbox.finish(connection, destination_id, turn)
        log.info("destination=%r was sent %s", turn.name, what)


def _message(connection: Connection, turn: outbox.Turn) -> Message:
    if turn.alerts:
        return wording.burst(turn.alerts, turn.pages_url)
    with one_snapshot(connection):
        due = read_due(connection, turn.fleet, Span.parse(turn.digest_within))
    return wording.digest(due, turn.fleet, turn.pages_url)

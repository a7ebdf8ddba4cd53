"""The two long-running processes, and asking whether a worker is alive."""

import os
import socket
import threading
import time
import uuid
import warnings

import billiard
from celery.exceptions import SecurityWarning
from sqlalchemy import Engine

from fleetrel.environment import Environment
from fleetrel.errors import FleetrelError
from fleetrel.local.servers import broker_url, open_database
from fleetrel.store import health, work
from fleetrel.workers.app import PING, make_app, require_broker
from fleetrel.workers.listener import listen, watch_workers
from fleetrel.workers.logs import set_up_logging

_NO_WORKER = "no worker is consuming"


def run_worker(environment: Environment) -> int:
    """Run a Celery worker with `environment.workers` processes until stopped; return its status."""
    from fleetrel.version import program_version
    from fleetrel.workers.pool import ForkPool
    from fleetrel.workers.tasks import register_tasks  # the analysis loads once, before the fork

    set_up_logging(environment)
    warnings.simplefilter("ignore", SecurityWarning)  # about root and pickle, which is refused
    engine = open_database(environment)
    with engine.begin() as connection:
        # Results of another release are computed again, since this one may correct them.
        work.request_rebuild(connection, unless_made_by=program_version())
    engine.dispose()  # the parent makes no more connections, so its forks inherit none
    health.name_as_worker(engine, environment.task_seconds)
    # On macOS the default is to spawn, and a spawned process would not have the tasks.
    billiard.set_start_method("fork", force=True)
    app = make_app(environment, broker_url(environment))
    app.set_current()
    register_tasks(app, engine, environment)
    worker = app.Worker(
        hostname=f"fleetrel-{os.getpid()}@{socket.gethostname()}",
        pool=ForkPool,
        concurrency=environment.workers,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def run_scheduler(environment: Environment) -> None:
    """Run the listener, the watch on workers and the periodic sweep and rebuild, until stopped."""
    set_up_logging(environment)
    engine = open_database(environment)
    app = make_app(environment, broker_url(environment))
    threading.Thread(target=listen, args=(app, engine), name="listener", daemon=True).start()
    watch = (engine, environment.sweep_seconds)
    threading.Thread(target=watch_workers, args=watch, name="watch", daemon=True).start()
    app.Beat(quiet=True).run()


def worker_silence(environment: Environment, engine: Engine, seconds: float) -> str | None:
    """None if a worker shows itself within `seconds`; otherwise a clause that says what is wrong.

    A real task is sent through the broker, and an idle worker answers it through the database. That
    task would queue behind assessments, so a worker that is in the middle of one counts too.
    """
    token = uuid.uuid4().hex
    with (
        health.listening(engine, health.PING_CHANNEL) as listener,
        make_app(environment, broker_url(environment, start=False)) as app,
    ):
        try:
            require_broker(app)
        except FleetrelError as error:
            return f"{_NO_WORKER}: {error}"
        app.send_task(PING, [token], expires=seconds + 60, ignore_result=True)
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            answers = [notice.payload for notice in listener.notifies(timeout=0.1, stop_after=1)]
            if token in answers or health.has_busy_worker(engine, environment.task_seconds):
                return None
    return _NO_WORKER

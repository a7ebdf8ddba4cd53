"""The two long-running processes, and asking whether a worker is consuming."""

import os
import socket
import threading
import uuid
import warnings

from celery.exceptions import SecurityWarning
from sqlalchemy import Engine

from fleetrel.environment import Environment
from fleetrel.errors import FleetrelError
from fleetrel.local.servers import broker_url, open_database
from fleetrel.store import health, work
from fleetrel.workers.app import PING, make_app, require_broker
from fleetrel.workers.listener import listen
from fleetrel.workers.logs import set_up_logging


def run_worker(environment: Environment) -> int:
    """Returns the exit status."""
    from fleetrel.version import program_version
    from fleetrel.workers.tasks import register_tasks  # the analysis loads once, before the fork

    set_up_logging(environment)
    warnings.simplefilter("ignore", SecurityWarning)  # about root and pickle, which is refused
    engine = open_database(environment)
    with engine.begin() as connection:
        # This release may have corrected what another one computed.
        work.request_rebuild(connection, unless_made_by=program_version())
    engine.dispose()  # the parent makes no more connections, so its forks inherit none
    app = make_app(environment, broker_url(environment))
    app.set_current()
    register_tasks(app, engine, environment)
    worker = app.Worker(
        hostname=f"fleetrel-{os.getpid()}@{socket.gethostname()}",
        pool="prefork",
        concurrency=environment.workers,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def run_scheduler(environment: Environment) -> None:
    set_up_logging(environment)
    engine = open_database(environment)
    app = make_app(environment, broker_url(environment))
    threading.Thread(target=listen, args=(app, engine), name="listener", daemon=True).start()
    app.Beat(quiet=True).run()


def worker_answers(environment: Environment, engine: Engine, seconds: float) -> bool:
    """Whether a real task gets through the broker and a worker to this database in time."""
    token = uuid.uuid4().hex
    with (
        health.listening(engine, health.PING_CHANNEL) as listener,
        make_app(environment, broker_url(environment, start=False)) as app,
    ):
        try:
            require_broker(app)
        except FleetrelError:
            return False
        app.send_task(PING, [token], expires=seconds + 60, ignore_result=True)
        return any(answer.payload == token for answer in listener.notifies(timeout=seconds))

"""Bringing the whole service up on one machine."""

import time

from fleetrel.errors import FleetrelError
from fleetrel.local.servers import broker_url, open_database
from fleetrel.local.service import Service
from fleetrel.store import health
from fleetrel.workers.app import make_app, require_broker
from fleetrel.workers.roles import worker_silence

_START_SECONDS = 120


def bring_up(service: Service) -> bool:
    """Start the service, and return once a worker and the scheduler are both seen alive.

    The result is False if it was running already. Raises FleetrelError, with the ends of the logs,
    if it does not come up.
    """
    environment = service.environment
    # Both servers are tried here first, so that the user sees a wrong URL or schema at once.
    engine = open_database(environment)
    try:
        require_broker(make_app(environment, broker_url(environment)))
        started = service.start()
        deadline = time.monotonic() + _START_SECONDS
        while worker_silence(environment, engine, 3) or not health.has_listener(engine):
            if time.monotonic() > deadline or not service.supervisor.is_running():
                logs = [daemon.last_words() for daemon in (service.supervisor, *service.roles)]
                raise FleetrelError("\n".join(["no worker answers.", *logs]))
            time.sleep(0.1)
        return started
    finally:
        engine.dispose()

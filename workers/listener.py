"""The scheduler's threads: one turns notifications into tasks, and one watches the workers."""

import logging
import time
from typing import NoReturn

from celery import Celery
from sqlalchemy import Engine

from fleetrel.store import health
from fleetrel.store.connection import CHANGES_CHANNEL
from fleetrel.workers.dispatch import dispatch

log = logging.getLogger("fleetrel")

_PAUSE_SECONDS = 0.05  # after a dispatch, so that a burst of commits leads to few
_QUIET_SECONDS = 30
_RETRY_SECONDS = 2


def listen(app: Celery, engine: Engine) -> NoReturn:
    """Send tasks whenever the database notifies a change, for ever. Reconnects after any error."""
    while True:
        try:
            _follow(app, engine)
        except Exception as error:  # whichever server is down, it may come back
            log.warning("listener: %s; trying again", " ".join(str(error).split()))
            time.sleep(_RETRY_SECONDS)


def watch_workers(engine: Engine, every_seconds: float) -> NoReturn:
    """Free what frozen workers hold, for ever.

    This is no task, since every process that could take one may be waiting for a frozen worker.
    """
    while True:
        time.sleep(every_seconds)
        try:
            for address in health.disconnect_frozen_workers(engine):
                log.warning("disconnected a worker at %s: silent beyond its time limit", address)
        except Exception as error:  # the database may come back
            log.warning("watching workers: %s; trying again", " ".join(str(error).split()))


def _follow(app: Celery, engine: Engine) -> NoReturn:
    with health.listening(engine, CHANGES_CHANNEL) as listener:
        health.show_listener(listener)
        log.info("listening for changes")
        dispatch(app, engine, resend_after_seconds=0)  # whatever was missed or lost until now
        while True:
            if list(listener.notifies(timeout=_QUIET_SECONDS, stop_after=1)):
                list(listener.notifies(timeout=0))
                dispatch(app, engine)
                time.sleep(_PAUSE_SECONDS)
            else:
                listener.execute("SELECT 1")  # silence may also mean a dead connection

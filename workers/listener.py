"""Turns the database's notifications into tasks, so that no change waits for the sweep."""

import logging
import time
from typing import NoReturn

from celery import Celery
from sqlalchemy import Engine

from fleetrel.store import health
from fleetrel.store.connection import CHANGES_CHANNEL
from fleetrel.workers.dispatch import dispatch

log = logging.getLogger("fleetrel")

_PAUSE_SECONDS = 0.05  # so that a burst of commits leads to one dispatch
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


def _follow(app: Celery, engine: Engine) -> NoReturn:
    with health.listening(engine, CHANGES_CHANNEL) as listener:
        health.show_listener(listener)
        log.info("listening for changes")
        dispatch(app, engine, resend_after_seconds=0)  # whatever was missed or lost until now
        while True:
            time.sleep(_PAUSE_SECONDS)
            if list(listener.notifies(timeout=_QUIET_SECONDS, stop_after=1)):
                list(listener.notifies(timeout=0))
                dispatch(app, engine)
            else:
                listener.execute("SELECT 1")  # silence may also mean a dead connection

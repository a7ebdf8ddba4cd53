"""Sending a task for each location that has work."""

from celery import Celery
from sqlalchemy import Engine

from fleetrel.store import work
from fleetrel.workers.app import ASSESS


def dispatch(app: Celery, engine: Engine, resend_after_seconds: float | None = None) -> None:
    """Tasks leave after the commit that marks them. If one is lost, the sweep sends it again."""
    for location_id in work.take_for_queue(engine, resend_after_seconds):
        app.send_task(ASSESS, args=[location_id], ignore_result=True)

"""Sending a task for each location that has work, and for a saved plan that is due."""

from celery import Celery
from sqlalchemy import Engine

from fleetrel.store import plans, work
from fleetrel.workers.app import ASSESS, PLAN


def dispatch(app: Celery, engine: Engine, resend_after_seconds: float | None = None) -> None:
    """Send an assessment task for each location with pending work that has none on its way.

    A task for one saved plan may follow them.

    With `resend_after_seconds`, a task that was sent so long ago is taken for lost and sent again.
    Tasks leave only after the commit that marks them as sent.
    """
    for location_id in work.take_for_queue(engine, resend_after_seconds):
        app.send_task(ASSESS, args=[location_id], ignore_result=True)
    if plan_id := plans.take_for_queue(engine, resend_after_seconds):
        app.send_task(PLAN, args=[plan_id], ignore_result=True)

"""Asking for scheduled work, and sending a task for each location or saved plan that has some."""

from celery import Celery
from sqlalchemy import Engine

from fleetrel.store import plans, work
from fleetrel.views.lapses import read_lapses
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


def request_scheduled(engine: Engine, every_seconds: float) -> None:
    """Ask for a rebuild of each location that has had none for `every_seconds`.

    A fleet in which a part has just reached a calendar limit does not wait for that, since its
    views and alerts would be a day late.
    """
    with engine.begin() as connection:
        lapsed = {lapse.fleet for lapse in read_lapses(connection, None)}
        work.request_rebuild(connection, older_than_seconds=every_seconds)
        for fleet in sorted(lapsed):
            work.request_todays_rebuild(connection, fleet)

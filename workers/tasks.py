"""The tasks: thin, and safe to run twice."""

import gc
import logging

from celery import Celery
from sqlalchemy import Engine

from fleetrel.assess.plans.saved import refresh_plan
from fleetrel.assess.run import assess_location
from fleetrel.environment import Environment
from fleetrel.local.servers import database_url
from fleetrel.store import health, outbox, work
from fleetrel.workers.app import ASSESS, PING, PLAN, REASSESS, SWEEP
from fleetrel.workers.courier import Courier
from fleetrel.workers.dispatch import dispatch, request_scheduled

log = logging.getLogger("fleetrel")


def register_tasks(app: Celery, engine: Engine, environment: Environment) -> None:
    """Give `app` the tasks that assess, plan, sweep, rebuild and answer a ping, using `engine`."""
    courier = Courier(engine, database_url(environment))

    def assess(location_id: int) -> None:
        if attempt := assess_location(engine, location_id, megabytes=environment.worker_megabytes):
            log.log(
                logging.ERROR if attempt.error else logging.INFO,
                "fleet=%r location=%r duration=%.3fs %s",
                attempt.fleet,
                attempt.location,
                attempt.seconds,
                attempt.outcome,
            )
        backlog = work.read_backlog(engine)
        # What changed meanwhile goes to the back of the queue, so a busy location starves none.
        if backlog.unsent_changes or backlog.plans:
            dispatch(app, engine)
        if backlog.alerts:
            courier.wake()
        if not backlog.changes:
            gc.collect(0)  # nothing waits now; left to itself it would pause in an assessment

    def plan(plan_id: int) -> None:
        if attempt := refresh_plan(engine, plan_id):
            log.log(
                logging.WARNING if attempt.error else logging.INFO,
                "fleet=%r plan=%r duration=%.3fs %s",
                attempt.fleet,
                attempt.plan,
                attempt.seconds,
                f"no result: {attempt.error!r}" if attempt.error else "projected",
            )
        dispatch(app, engine)

    def sweep() -> None:
        dispatch(app, engine, resend_after_seconds=environment.sweep_seconds)
        outbox.tell_of_failures(engine)
        courier.wake()

    def reassess() -> None:
        request_scheduled(engine, environment.reassess_seconds)
        dispatch(app, engine)

    def ping(token: str) -> None:
        health.answer_ping(engine, token)

    tasks = {ASSESS: assess, PLAN: plan, SWEEP: sweep, REASSESS: reassess, PING: ping}
    for name, function in tasks.items():
        app.task(function, name=name, shared=False)

"""The Celery app. Messages carry ids only, and losing one loses nothing."""

import math
import os

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from fleetrel.environment import Environment
from fleetrel.errors import FleetrelError
from fleetrel.local.urls import read_broker_url

ASSESS = "fleetrel.assess"
PLAN = "fleetrel.plan"
SWEEP = "fleetrel.sweep"
REASSESS = "fleetrel.reassess"
PING = "fleetrel.ping"


def make_app(environment: Environment, broker_url: str) -> Celery:
    """A Celery app for the broker at `broker_url`, not yet connected and with no tasks.

    Raises InputError if the URL cannot be used. Removes CELERY_* variables from this process's
    environment.
    """
    broker = read_broker_url(broker_url)
    # These would outrank the settings below, and may be meant for another program's Celery.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    app = Celery("fleetrel", set_as_current=False, fixups=[])  # or it would look for Django
    app.conf.update(
        broker_url=";".join(broker.urls),
        accept_content=["json"],
        result_accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue="fleetrel",
        worker_enable_remote_control=False,
        # A task is taken only when a process is free, so a slow location holds up no other.
        worker_disable_prefetch=True,
        # No limit on unacknowledged tasks. If the broker dies during an acknowledgement, kombu
        # counts that task against the limit for ever, and at the limit it stops consuming.
        worker_prefetch_multiplier=0,
        # The broker would redeliver a task that kills its worker without end. Instead the sweep
        # sends lost work again, and the database counts the attempts.
        task_acks_late=False,
        task_time_limit=environment.task_seconds,
        # In KiB. A process that has taken more is replaced after its task.
        worker_max_memory_per_child=math.ceil(environment.worker_megabytes * 1e6 / 1024),
        worker_lost_wait=2,
        worker_proc_alive_timeout=60,  # the default of 4 s kills new processes on a busy machine
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # only unacknowledged ones
        broker_transport_options={
            "socket_timeout": 30,
            "socket_connect_timeout": 10,
            "socket_keepalive": True,
            **broker.timeouts,
        },
        beat_scheduler="celery.beat:Scheduler",  # no file: what is due is in the database
        beat_schedule={
            SWEEP: _tick(SWEEP, environment.sweep_seconds),
            REASSESS: _tick(REASSESS, min(environment.reassess_seconds, 60)),
        },
    )
    return app


def require_broker(app: Celery) -> None:
    """Connect to the app's broker once, and raise FleetrelError with the cause if that fails."""
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except (OperationalError, RedisError) as error:
        raise FleetrelError(f"the broker does not answer: {error}") from None


def _tick(task: str, seconds: float) -> dict[str, object]:
    # Ticks expire so that they are not all run after a time with no workers.
    return {"task": task, "schedule": seconds, "options": {"expires": max(4 * seconds, 60)}}

"""The Celery app. Messages carry ids only, and losing one loses nothing."""

from celery import Celery
from kombu.exceptions import OperationalError

from fleetrel.environment import Environment
from fleetrel.errors import FleetrelError

ASSESS = "fleetrel.assess"
SWEEP = "fleetrel.sweep"
REASSESS = "fleetrel.reassess"
PING = "fleetrel.ping"


def make_app(environment: Environment, broker_url: str) -> Celery:
    app = Celery("fleetrel", set_as_current=False)
    # The read and write URLs, unlike broker_url, do not give way to a stray CELERY_BROKER_URL.
    app.conf.update(
        broker_read_url=broker_url,
        broker_write_url=broker_url,
        accept_content=["json"],
        result_accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue="fleetrel",
        worker_enable_remote_control=False,
        # A task is taken only when a process is free, so a slow location holds up no other.
        worker_disable_prefetch=True,
        # No limit on unacknowledged tasks: kombu never frees the place of one whose
        # acknowledgement met a dead broker, and with all places lost it stops consuming for good.
        worker_prefetch_multiplier=0,
        # Never redelivered, which for a task that kills its worker would not end. The sweep
        # sends it again, and counts.
        task_acks_late=False,
        task_time_limit=environment.task_seconds,
        worker_max_memory_per_child=800_000,  # KiB; the process is replaced after its task
        worker_lost_wait=2,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # only unacknowledged ones
        broker_transport_options={"socket_timeout": 30},
        beat_scheduler="celery.beat:Scheduler",  # no file: what is due is in the database
        beat_schedule={
            SWEEP: _tick(SWEEP, environment.sweep_seconds),
            REASSESS: _tick(REASSESS, min(environment.reassess_seconds, 60)),
        },
    )
    return app


def require_broker(app: Celery) -> None:
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except OperationalError as error:
        raise FleetrelError(f"the broker does not answer: {error}") from None


def _tick(task: str, seconds: float) -> dict[str, object]:
    # Ticks expire so that they are not all run after a time with no workers.
    return {"task": task, "schedule": seconds, "options": {"expires": max(4 * seconds, 60)}}

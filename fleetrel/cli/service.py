"""Commands that run the service."""

from enum import StrEnum
from typing import Annotated

import typer

from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.output import Format, FormatOption, print_rows, say
from fleetrel.environment import read_environment
from fleetrel.errors import FleetrelError


def up(
    detach: Annotated[bool, typer.Option("--detach", "-d", help="Leave it running.")] = False,
) -> None:
    """Run the database, broker, worker and scheduler.

    Without --detach it shows their logs, and Ctrl-C stops them. A server named by
    FLEETREL_DATABASE_URL or FLEETREL_BROKER_URL is used in place of the embedded one.

    Example: fleetrel up --detach
    """
    from fleetrel.local.service import Service
    from fleetrel.workers.startup import bring_up

    service = Service(read_environment())
    if detach:
        started = bring_up(service)
        say(f"fleetrel is {'up' if started else 'already up'}. Logs are in {service.logs}.")
        return
    with service.borrowed():
        started = bring_up(service)
        say(f"fleetrel is {'up. Ctrl-C stops it' if started else 'already up. Its logs follow'}.")
        service.follow_logs(say)


def down() -> None:
    """Stop the service and the embedded servers. The data stays.

    Example: fleetrel down
    """
    from fleetrel.local.service import Service

    Service(read_environment()).stop()
    say("fleetrel is down.")


def worker() -> None:
    """Run one Celery worker, with FLEETREL_WORKERS processes.

    Example: FLEETREL_WORKERS=8 fleetrel worker
    """
    from fleetrel.workers.roles import run_worker

    raise typer.Exit(run_worker(read_environment()))


def scheduler() -> None:
    """Run the change listener and the schedule. A second one does no harm.

    Example: FLEETREL_SWEEP_SECONDS=60 fleetrel scheduler
    """
    from fleetrel.workers.roles import run_scheduler

    run_scheduler(read_environment())


class Role(StrEnum):
    """The two kinds of long-running process."""

    worker = "worker"
    scheduler = "scheduler"


def ping(role: Annotated[Role, typer.Argument(help="What should be running.")]) -> None:
    """Fail unless a worker answers or is busy, or a scheduler is listening.

    Example: fleetrel ping worker
    """
    if silent := silence_of(role):
        raise FleetrelError(silent)
    say(f"A {role} is running.")


def silence_of(role: Role) -> str | None:
    """A clause that says what is wrong if no process has this role, or else None."""
    from fleetrel.store.health import has_listener
    from fleetrel.workers.roles import worker_silence

    if role is Role.scheduler:
        return None if has_listener(database()) else "no scheduler is listening for changes"
    return worker_silence(read_environment(), database(), 8)


def assess(
    fleet: FleetOption = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Start from every record, pending or not.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Do the pending work here, with no broker.

    Example: fleetrel assess --fleet trainer
    """
    from fleetrel.assess.run import assess_pending, require_success

    attempts = assess_pending(database(), fleet, rebuild=rebuild, may_fork=rebuild)
    rows = [
        {
            "fleet": attempt.fleet,
            "location": attempt.location,
            "result": _result(attempt.error, attempt.assessment_id),
            "assessment_id": attempt.assessment_id,
            "seconds": round(attempt.seconds, 2),
        }
        for attempt in attempts
    ]
    if rows or format is not Format.table:
        print_rows(rows, format, ["fleet", "location", "result", "assessment_id", "seconds"])
    else:
        say("Nothing is pending.")
    require_success(attempts)


def _result(error: str | None, assessment_id: int | None) -> str:
    if error:
        return "failed"
    return "new" if assessment_id else "unchanged"


def wait(
    timeout: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Give up after so long.")
    ] = None,
) -> None:
    """Return when workers have left nothing pending. Fail if work has failed.

    Example: fleetrel wait --timeout 60
    """
    from fleetrel.store.health import StillPendingError, wait_for_workers

    advice = "`fleetrel up --detach` starts the service; `fleetrel assess` works without it."
    try:
        wait_for_workers(database(), timeout, warn=lambda warning: say(f"{warning} {advice}"))
    except StillPendingError as error:
        raise FleetrelError(f"{error} {advice}") from None

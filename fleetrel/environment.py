"""What the FLEETREL_* environment variables say."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

from fleetrel.errors import InputError


@dataclass(frozen=True)
class Environment:
    """Where the servers are, and how the service runs. docs/operations.md has each variable.

    A URL of None stands for the embedded server under `home`. `workers` is the number of processes
    of one worker, and each may keep `worker_megabytes` between tasks. Lost tasks are sent again
    every `sweep_seconds`, each location is rebuilt every `reassess_seconds`, and a task is killed
    after `task_seconds`.
    """

    home: Path
    database_url: str | None = field(repr=False)  # either may hold a password
    broker_url: str | None = field(repr=False)
    workers: int
    worker_megabytes: float
    sweep_seconds: float
    reassess_seconds: float
    task_seconds: float

    @property
    def up_marker(self) -> Path:
        """A file that exists from `fleetrel up` to `fleetrel down`, whatever dies in between."""
        return self.home / "run" / "up"

    def expects_workers(self) -> bool:
        """Whether workers should be running: a broker is named, or the service was brought up."""
        return self.broker_url is not None or os.access(self.up_marker, os.F_OK)


def read_environment() -> Environment:
    """The FLEETREL_* variables, with defaults. Raises InputError for a number that is not valid."""
    return Environment(
        home=Path(os.environ.get("FLEETREL_HOME") or _default_home()).expanduser().resolve(),
        database_url=os.environ.get("FLEETREL_DATABASE_URL") or None,
        broker_url=os.environ.get("FLEETREL_BROKER_URL") or None,
        workers=math.ceil(_positive("FLEETREL_WORKERS", min(os.cpu_count() or 1, 4))),
        worker_megabytes=_positive("FLEETREL_WORKER_MEGABYTES", 2000),
        sweep_seconds=_positive("FLEETREL_SWEEP_SECONDS", 15),
        reassess_seconds=_positive("FLEETREL_REASSESS_SECONDS", 86_400),
        task_seconds=_positive("FLEETREL_TASK_SECONDS", 900),
    )


def is_root() -> bool:
    """Whether this process runs as the superuser."""
    return hasattr(os, "geteuid") and os.geteuid() == 0


def _default_home() -> Path:
    if is_root():
        # PostgreSQL will not run as root, and no other user can enter root's own directory.
        return Path("/var/lib/fleetrel")
    from platformdirs import user_data_path

    return user_data_path("fleetrel")


def _positive(name: str, default: float) -> float:
    given = os.environ.get(name) or default
    try:
        value = float(given)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be a number above 0, not {given!r}")
    return value

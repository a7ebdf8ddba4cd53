"""Log lines: each with its task's id, and none with a password."""

import logging
import os

from celery import current_task, signals

from fleetrel.environment import Environment
from fleetrel.local.urls import passwords_in
from fleetrel.text import printable


class _Formatter(logging.Formatter):
    def __init__(self, passwords: set[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(task)s%(message)s")
        # The longest first, in case one password is part of another.
        self._passwords = sorted(filter(None, passwords), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        """The record as a line that is safe to show."""
        record.task = f"task={current_task.request.id} " if current_task else ""
        line = super().format(record)
        for password in self._passwords:
            line = line.replace(password, "***")
        return printable(line, keep="\n")


def log_formatter(environment: Environment) -> logging.Formatter:
    """A formatter that adds the task's id, hides passwords and escapes control codes."""
    return _Formatter(
        passwords_in(environment.database_url or "")
        | passwords_in(environment.broker_url or "")
        | {os.environ.get("PGPASSWORD", "")}
    )


def set_up_logging(environment: Environment) -> None:
    """Send this process's log, Celery's included, to stderr through `log_formatter`."""
    handler = logging.StreamHandler()
    handler.setFormatter(log_formatter(environment))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in "fleetrel", "celery.apps.worker", "celery.worker.consumer.connection":
        logging.getLogger(name).setLevel(logging.INFO)
    # With any receiver for this signal, Celery leaves logging alone.
    signals.setup_logging.connect(lambda **_: None, weak=False)

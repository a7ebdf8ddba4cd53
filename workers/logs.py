"""Log lines: each with its task's id, and none with a password."""

import logging
import re
from urllib.parse import unquote

from celery import current_task, signals

from fleetrel.environment import Environment
from fleetrel.text import printable

_PASSWORD = re.compile(r"://[^/:@]*:([^/]+)@|[?&]password=([^&]+)")


class _Formatter(logging.Formatter):
    def __init__(self, urls: list[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(task)s%(message)s")
        found = [max(match.groups("")) for url in urls for match in _PASSWORD.finditer(url)]
        self._passwords = {*found, *map(unquote, found)}

    def format(self, record: logging.LogRecord) -> str:
        record.task = f"task={current_task.request.id} " if current_task else ""
        line = super().format(record)
        for password in self._passwords:
            line = line.replace(password, "***")
        return printable(line, keep="\n")


def log_formatter(environment: Environment) -> logging.Formatter:
    return _Formatter([environment.database_url or "", environment.broker_url or ""])


def set_up_logging(environment: Environment) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(log_formatter(environment))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in "fleetrel", "celery.apps.worker", "celery.worker.consumer.connection":
        logging.getLogger(name).setLevel(logging.INFO)
    # With any receiver for this signal, Celery leaves logging alone.
    signals.setup_logging.connect(lambda **_: None, weak=False)

"""Running Apprise in a process of its own.

That process can be killed when a service hangs. Whatever Apprise and its libraries log or print
there may hold the URL, and goes nowhere.
"""

import json
import subprocess
import sys

from fleetrel.alerts.message import Message
from fleetrel.errors import FleetrelError, InputError

SEND_SECONDS = 45


def service_of(url: str) -> str:
    """The name of the service at an Apprise `url`. Raises InputError if alerts cannot go there."""
    return _ask(url, None)


def send(url: str, message: Message) -> None:
    """Have the service at `url` accept `message`, or raise FleetrelError, which holds no secret."""
    _ask(url, message)


def _ask(url: str, message: Message | None) -> str:
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "fleetrel.alerts.services"],
            input=json.dumps([url, message]).encode(),  # others can read a process's arguments
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=SEND_SECONDS,
        )
        answer = json.loads(done.stdout)
    except subprocess.TimeoutExpired:
        raise FleetrelError(f"the service did not finish within {SEND_SECONDS} s") from None
    except (OSError, ValueError):
        raise FleetrelError("the process that runs Apprise ended with no answer") from None
    if "error" in answer:
        raise (FleetrelError if message else InputError)(answer["error"])
    return str(answer["service"])

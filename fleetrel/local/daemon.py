"""A background process that any later command can find and stop.

The process and its forks hold a lock on a file. The kernel frees it when the last of them ends,
so unlike a process id it cannot go stale.
"""

import fcntl
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from fleetrel.errors import FleetrelError

_LOG_BYTES = 20_000_000
_children: list[subprocess.Popen[bytes]] = []


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Wait until no other process is in a block on the same path."""
    with path.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    """Poll `condition` for up to `seconds`, and return whether it came true."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


class Daemon:
    """A background process called `name`, whose log and lock files are in `directory`.

    `stop_signal` is the signal that asks it to stop cleanly.
    """

    def __init__(self, directory: Path, name: str, stop_signal: int = signal.SIGTERM) -> None:
        self.name = name
        self.log = directory / f"{name}.log"
        self._lock = directory / f"{name}.pid"
        self._turn = directory / f"{name}.lock"
        self._stop_signal = stop_signal

    def turn(self) -> AbstractContextManager[None]:
        """A block in which no one else starts this daemon."""
        return exclusive(self._turn)

    def is_running(self) -> bool:
        """Whether the process, or any fork of it, is alive."""
        _children[:] = [child for child in _children if child.poll() is None]  # reaps the dead
        try:
            with self._lock.open() as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            pass
        return False

    def pid(self) -> int | None:
        """The id of the process that was started, or None if it is not running."""
        if not wait_until(lambda: not self.is_running() or bool(self._lock.read_text()), 5):
            return None
        return int(self._lock.read_text()) if self.is_running() else None

    def start(self, command: Sequence[str | Path], **options: Any) -> None:
        """Run `command` in a session of its own. `options` go to `subprocess.Popen`.

        The caller must hold `turn` and have found the daemon stopped.
        """
        if self.log.exists() and self.log.stat().st_size > _LOG_BYTES:
            self.log.replace(self.log.with_suffix(".log.1"))
        with self._lock.open("w") as lock, self.log.open("ab") as log:
            fcntl.flock(lock, fcntl.LOCK_EX)
            child = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd="/",
                pass_fds=[lock.fileno()],
                start_new_session=True,
                **options,
            )
            lock.write(str(child.pid))
        _children.append(child)

    def wait_ready(self, answers: Callable[[], bool], seconds: float) -> None:
        """Wait until `answers()` is true. Raises FleetrelError if it dies or `seconds` pass."""
        if not wait_until(lambda: answers() or not self.is_running(), seconds) or not answers():
            raise FleetrelError(f"the {self.name} did not start. {self.last_words()}")

    def last_words(self) -> str:
        """The path of the log and its last lines, for an error message."""
        lines = self.log.read_text(errors="replace").splitlines() if self.log.exists() else []
        return "\n".join([f"{self.log} ends:", *lines[-8:]])

    def stop(self, seconds: float = 30) -> None:
        """Ask it to stop, and kill it if it has not within `seconds`."""
        for send, number in (os.kill, self._stop_signal), (os.killpg, signal.SIGKILL):
            pid = self.pid()
            if pid is None:
                return
            with suppress(ProcessLookupError):
                send(pid, number)
            if wait_until(lambda: not self.is_running(), seconds):
                return
        raise FleetrelError(f"the {self.name} (process {pid}) will not stop")

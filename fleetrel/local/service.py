"""`fleetrel up` and `down`: a supervisor that keeps servers, worker and scheduler running."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from fleetrel.environment import Environment, read_environment
from fleetrel.errors import FleetrelError
from fleetrel.local.daemon import Daemon
from fleetrel.local.home import control_directory
from fleetrel.local.postgres import Postgres
from fleetrel.local.valkey import Valkey

_ROLES = ("worker", "scheduler")
_LOOK_SECONDS = 1


class Service:
    """The processes under one home: the supervisor, worker, scheduler and embedded servers."""

    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.logs = control_directory(environment.home)
        self.supervisor = Daemon(self.logs, "supervisor")
        self.roles = [Daemon(self.logs, role) for role in _ROLES]
        self.database = Postgres(environment.home)
        self.broker = Valkey(environment.home)

    def start(self) -> bool:
        """Start the supervisor in the background. Returns False if it was running."""
        with self.supervisor.turn():
            self.environment.up_marker.touch()
            if self.supervisor.is_running():
                return False
            self._launch(self.supervisor, "fleetrel.local.service")
            return True

    def stop(self, *, keep: tuple[Postgres | Valkey, ...] = ()) -> None:
        """Stop all that runs under this home, whoever started it, except the servers in `keep`."""
        with self.supervisor.turn():
            self.environment.up_marker.unlink(missing_ok=True)
            self.supervisor.stop()
            self._stop_roles()
            for server in self.broker, self.database:
                if server not in keep:
                    server.stop()

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """A block after which whatever it started is stopped again."""
        was_up = self.supervisor.is_running()
        running = tuple(s for s in (self.broker, self.database) if s.daemon.is_running())
        try:
            yield
        finally:
            if not was_up:
                self.stop(keep=running)

    def follow_logs(self, show: Callable[[str], None]) -> None:
        """Pass each new log line to `show`, until the service stops or this process is told to."""
        logs = [daemon.log for daemon in (self.supervisor, *self.roles)]
        seen = {log: log.stat().st_size if log.exists() else 0 for log in logs}
        stop = _stop_on_signal()
        while not stop.wait(0.2) and self.supervisor.is_running():
            for log in logs:
                with suppress(FileNotFoundError), log.open("rb") as file:
                    file.seek(min(seen[log], log.stat().st_size))
                    for line in file:
                        show(f"{log.stem}: {line.decode(errors='replace').rstrip()}")
                    seen[log] = file.tell()

    def supervise(self) -> None:
        """Run as the supervisor: start whatever is not running, until told to stop."""
        stop = _stop_on_signal()
        self._stop_roles()  # those of a supervisor that was killed may have other settings
        while not stop.is_set():
            try:
                self._start_what_is_down()
            except FleetrelError as error:
                print(error, file=sys.stderr, flush=True)
                stop.wait(10 * _LOOK_SECONDS)
            stop.wait(_LOOK_SECONDS)

    def _start_what_is_down(self) -> None:
        if not self.environment.database_url and not self.database.daemon.is_running():
            self.database.start()
        if not self.environment.broker_url and not self.broker.daemon.is_running():
            self.broker.start()
        for role in self.roles:
            if not role.is_running():
                print(f"starting the {role.name}", file=sys.stderr, flush=True)
                self._launch(role, "fleetrel", role.name)

    def _stop_roles(self) -> None:
        for role in self.roles:
            role.stop(15)  # work that is cut short stays pending

    def _launch(self, daemon: Daemon, *module: str) -> None:
        variables = os.environ | {"FLEETREL_HOME": str(self.environment.home)}
        daemon.start([sys.executable, "-P", "-m", *module], env=variables)


def _stop_on_signal() -> threading.Event:
    stop = threading.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda *_: stop.set())
    return stop


if __name__ == "__main__":
    Service(read_environment()).supervise()

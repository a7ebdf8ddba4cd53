"""Two servers on loopback TCP, and four installations that share only their URLs. Needs Linux."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psycopg

from fleetrel.local.daemon import Daemon
from fleetrel.local.postgres import Postgres
from fleetrel.local.valkey import Valkey

TASK_SECONDS = 5
SWEEP_SECONDS = 0.5
_READY = {"worker": " ready.", "scheduler": "listening for changes"}


def family(pid: int | None) -> list[int]:
    """A process and then its children; nothing if it has ended."""
    with suppress(OSError):
        if pid:
            return [pid, *map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]
    return []


def send(pids: Sequence[int], number: int) -> None:
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def has_port(pid: int, port: int) -> bool:
    """Whether the process has a TCP connection from this local port."""
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    sockets = {f"socket:[{row[9]}]" for row in rows if row[1].endswith(f":{port:04X}")}
    with suppress(OSError):
        return any(str(fd.readlink()) in sockets for fd in Path(f"/proc/{pid}/fd").iterdir())
    return False


class Installation:
    """`fleetrel worker` or `fleetrel scheduler`, with a home and an environment of its own."""

    def __init__(self, role: str, home: Path, urls: dict[str, str]) -> None:
        home.mkdir()
        self.role, self.home, self.log = role, home, home / "log"
        self.variables = {k: v for k, v in os.environ.items() if not k.startswith("FLEETREL_")}
        self.variables |= urls | {
            "FLEETREL_HOME": str(home),
            "FLEETREL_WORKERS": "2",
            "FLEETREL_TASK_SECONDS": str(TASK_SECONDS),
            "FLEETREL_SWEEP_SECONDS": str(SWEEP_SECONDS),
        }
        self.process: subprocess.Popen[bytes] | None = None
        self._log_start = 0

    def start(self) -> None:
        self.stop()
        with self.log.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "fleetrel", self.role],
                stdout=log,
                stderr=log,
                cwd=self.home,
                env=self.variables,
                start_new_session=True,
            )

    def stop(self) -> None:
        if self.process and self.is_running():
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def pids(self) -> list[int]:
        return family(self.process.pid) if self.process and self.is_running() else []

    def said(self) -> str:
        """Its log since it last started."""
        return self.log.read_bytes()[self._log_start :].decode(errors="replace")

    def came_up(self) -> bool:
        return _READY[self.role] in self.said()


@dataclass(frozen=True)
class Cluster:
    database: Postgres
    broker: Valkey
    workers: list[Installation]
    schedulers: list[Installation]

    @property
    def installations(self) -> list[Installation]:
        return self.workers + self.schedulers


@contextmanager
def cluster(logs: Path | None = None) -> Iterator[Cluster]:
    """The servers run, and the installations are yet to start. Logs are copied to `logs`."""
    root = Path(tempfile.mkdtemp(prefix="fleetrel-machines-", dir="/tmp")).resolve()
    root.chmod(0o711)  # as root, PostgreSQL's own user must pass through
    password = secrets.token_hex(16)  # other users of this machine can reach a TCP port
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, root)
        database, broker = Postgres(root / "database"), Valkey(root / "broker")
        stack.callback(database.stop)
        stack.callback(broker.stop)
        _open_database(database, password)
        port = _free_port()
        _add_options(broker.daemon, f"--bind 127.0.0.1 --port {port} --requirepass {password}")
        broker.start()
        urls = {
            "FLEETREL_DATABASE_URL": database.url,
            "FLEETREL_BROKER_URL": f"redis://:{password}@127.0.0.1:{port}/0",
        }
        workers, schedulers = (
            [Installation(role, root / f"{role}-{n}", urls) for n in (1, 2)] for role in _READY
        )
        for each in workers + schedulers:
            stack.callback(each.stop)
            if logs:
                each.log.touch()
                stack.callback(shutil.copy, each.log, logs / f"{each.home.name}.log")
        yield Cluster(database, broker, workers, schedulers)


def _open_database(database: Postgres, password: str) -> None:
    database.start()
    with psycopg.connect(database.url, autocommit=True) as connection:
        connection.execute(f"ALTER USER postgres PASSWORD '{password}'")
    database.stop()
    clients, port = database.data / "machines.conf", _free_port()
    clients.write_text("host all all 127.0.0.1/32 scram-sha-256\n")
    listening = f"-h 127.0.0.1 --port={port} --unix_socket_directories="
    _add_options(database.daemon, f"{listening} --hba_file={clients}")
    database.url = f"postgresql://postgres:{password}@127.0.0.1:{port}/postgres"
    database.start()


def _add_options(daemon: Daemon, options: str) -> None:
    """Both servers let a later option overrule an earlier one."""

    def start(command: Sequence[str | Path], **more: Any) -> None:
        Daemon.start(daemon, [*command, *options.split()], **more)

    daemon.start = start


def _free_port() -> int:
    """Below the ports that clients are given, or one could take it while its server is down."""
    while True:
        port = 20_000 + secrets.randbelow(12_000)
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port

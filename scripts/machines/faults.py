"""The faults. Most are mended a moment later, while the next is under way, so they overlap."""

import random
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import NamedTuple

import psycopg
from sqlalchemy import Engine

from fleetrel.local.postgres import Postgres
from fleetrel.local.valkey import Valkey
from fleetrel.store.connection import Lock
from scripts.machines.checks import latest_results
from scripts.machines.cluster import Cluster, Installation, family, has_port, send

_PATIENCE_SECONDS = 120
# A worker that holds a location's lock is stopped at one of these, as it reads or as it stores.
# The writer needs none of them.
_TABLE_LOCKS = {
    "reading": ["decision IN ACCESS EXCLUSIVE MODE"],
    "storing": [f"{table} IN SHARE MODE" for table in ("assessment", "margin_fit", "result_page")],
    "locked": ["alembic_version IN ACCESS EXCLUSIVE MODE"],
}
_WAITING_FOR_ME = f"""
    SELECT client_port FROM pg_locks l, pg_stat_get_activity(l.pid)
    WHERE classid = {Lock.LOCATION:d} AND granted
        AND pg_backend_pid() = ANY (pg_blocking_pids(l.pid))"""


class FailedError(Exception):
    """The service did not do what it must."""


class Caught(NamedTuple):
    worker: Installation
    child: int


class Faults:
    """`quiet` gives a block in which nothing is written. `look` is called during each wait."""

    def __init__(
        self,
        cluster: Cluster,
        engine: Engine,
        seed: int,
        quiet: Callable[[], AbstractContextManager[object]],
        look: Callable[[], None],
    ) -> None:
        self.cluster, self.engine, self.quiet, self.look = cluster, engine, quiet, look
        self.random = random.Random(seed)
        self.takeover_seconds: list[float] = []
        self.catch_up_seconds: list[float] = []
        self._mends: dict[object, tuple[float, Callable[[], None]]] = {}
        database, broker = cluster.database, cluster.broker
        workers, schedulers = cluster.workers, cluster.schedulers
        self.kinds: dict[str, Callable[[], None]] = {
            "kill a worker's parent": partial(self._end, workers, signal.SIGKILL),
            "kill a worker in a transaction": self._kill_worker,
            "kill a pool process": self._kill_child,
            "kill a scheduler": partial(self._end, schedulers, signal.SIGKILL),
            "restart a worker or scheduler": partial(
                self._end, cluster.installations, signal.SIGTERM
            ),
            "stall a worker": partial(self._stall_installation, workers),
            "stall a worker that holds a lock": self._stall_caught,
            "stall a scheduler": partial(self._stall_installation, schedulers),
            "freeze a worker until the other takes over": self._freeze,
            "kill the broker": partial(self._kill_server, broker),
            "restart the broker": partial(self._restart_server, broker),
            "kill PostgreSQL": partial(self._kill_server, database),
            "kill PostgreSQL in a worker's transaction": self._kill_database_in_transaction,
            "restart PostgreSQL": partial(self._restart_server, database),
            "stall a server": self._stall_server,
        }

    def wait(self, condition: Callable[[], object], what: str) -> None:
        """Wait for `condition`, and meanwhile do what a service manager would."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            self.look()
            self._tend()
            if condition():
                return
            if time.monotonic() > deadline:
                raise FailedError(f"waited {_PATIENCE_SECONDS} s for {what}")
            time.sleep(0.03)

    def pause(self) -> None:
        until = time.monotonic() + self.random.uniform(0, 0.8)
        self.wait(lambda: time.monotonic() > until, "a pause")

    def catch_up(self) -> None:
        """With nothing being written, wait for every mend and then for every location."""
        self._await_mends(*self._mends)
        started = time.monotonic()
        self._await_fresh("the service to catch up")
        self.catch_up_seconds.append(time.monotonic() - started)

    def mend_all(self) -> None:
        """Leave no process stalled."""
        while self._mends:
            self._mends.popitem()[1][1]()

    def _tend(self) -> None:
        for target, (due, mend) in list(self._mends.items()):
            if due < time.monotonic():
                del self._mends[target]
                mend()
        for each in self.cluster.installations:
            if each not in self._mends and not each.is_running():
                # One that finds the database down as it starts says so and ends, as it should.
                if each.process and each.came_up():
                    raise FailedError(f"{each.home.name} ended by itself:\n{each.said()[-3000:]}")
                each.start()

    def _mend_later(self, target: object, mend: Callable[[], None]) -> None:
        self._mends[target] = (time.monotonic() + self.random.uniform(0.1, 1.5), mend)

    def _await_mends(self, *targets: object) -> None:
        self.wait(lambda: not self._mends.keys() & targets, "an earlier fault to be mended")

    def _await_fresh(self, what: str) -> None:
        with psycopg.connect(self.cluster.database.url, autocommit=True) as connection:
            stale = "SELECT FROM assessment_status WHERE is_stale"
            self.wait(lambda: not connection.execute(stale).rowcount, what)

    def _one_of(self, installations: list[Installation]) -> Installation:
        chosen = self.random.choice(installations)
        self.wait(lambda: chosen not in self._mends and chosen.came_up(), chosen.home.name)
        return chosen

    @contextmanager
    def _caught(self, *moments: str) -> Iterator[Caught]:
        """A pool process that holds a location's lock, kept waiting until the block ends."""
        moment = self.random.choice(moments)
        table = self.random.choice(_TABLE_LOCKS[moment])
        self._await_mends(*self._mends)
        found: list[Caught] = []

        def find() -> list[Caught]:
            holder.execute("SELECT pg_stat_clear_snapshot()")
            found[:] = [
                Caught(worker, child)
                for (port,) in holder.execute(_WAITING_FOR_ME)
                for worker in self.cluster.workers
                for child in worker.pids()[1:]
                if has_port(child, port)
            ]
            return found

        # A worker that is starting would wait for the table too, and never come to a task.
        self.wait(lambda: any(each.came_up() for each in self.cluster.workers), "a worker")
        self.wait(lambda: any(each.came_up() for each in self.cluster.schedulers), "a scheduler")
        holder = psycopg.connect(self.cluster.database.url)
        try:
            holder.execute(f"LOCK fleetrel_store.{table}")
            self.wait(find, f"a worker that is {moment}")
            if moment == "locked":  # it goes on to count its attempt, and is then in no transaction
                holder.execute(f"SELECT pg_advisory_lock({Lock.QUEUE:d}, 0)")
                holder.commit()
                self.wait(find, "a worker that counts its attempt")
            yield found[0]
        finally:
            holder.close()

    def _end(self, installations: list[Installation], number: int) -> None:
        chosen = self._one_of(installations)
        send(chosen.pids()[:1], number)
        self._mend_later(chosen, chosen.start)  # which kills one that is slow to stop

    def _kill_worker(self) -> None:
        with self._caught("reading", "storing") as caught:
            caught.worker.stop()
        self._mend_later(caught.worker, caught.worker.start)

    def _kill_child(self) -> None:
        with self._caught(*_TABLE_LOCKS) as caught:
            send([caught.child], signal.SIGKILL)

    def _stall(self, target: object, pids: list[int]) -> None:
        send(pids, signal.SIGSTOP)
        self._mend_later(target, partial(send, pids, signal.SIGCONT))

    def _stall_installation(self, installations: list[Installation]) -> None:
        chosen = self._one_of(installations)
        self._stall(chosen, chosen.pids())

    def _stall_caught(self) -> None:
        whole = self.random.random() < 0.5
        with self._caught(*_TABLE_LOCKS) as (worker, child):
            self._stall(worker, worker.pids() if whole else [child])

    def _freeze(self) -> None:
        """As a machine that hangs: not even its own time limit acts."""
        with self._caught(*_TABLE_LOCKS) as (worker, child):
            pids = worker.pids()
            send(pids, signal.SIGSTOP)
        started = time.monotonic()
        with self.quiet():
            self._await_fresh("the other worker to take over")
            self.takeover_seconds.append(time.monotonic() - started)
            before, said = latest_results(self.engine), len(worker.said())
            send([child], signal.SIGCONT)  # first, so that its parent cannot end it in time
            self.wait(lambda: " task=" in worker.said()[said:], "the woken process to end its task")
            send(pids, signal.SIGCONT)
            if "ERROR" not in worker.said()[said:] or latest_results(self.engine) != before:
                raise FailedError("a frozen worker went on with its task when it woke")

    def _kill_server(self, server: Postgres | Valkey) -> None:
        self._await_mends(server)
        send([pid := server.daemon.pid()], signal.SIGSTOP)  # so that it starts no more children
        send(family(pid), signal.SIGKILL)
        self._mend_later(server, server.start)

    def _kill_database_in_transaction(self) -> None:
        with self._caught("storing"):
            self._kill_server(self.cluster.database)

    def _restart_server(self, server: Postgres | Valkey) -> None:
        self._await_mends(server)
        server.stop()
        self._mend_later(server, server.start)

    def _stall_server(self) -> None:
        server = self.random.choice([self.cluster.database, self.cluster.broker])
        self._await_mends(server)
        self._stall(server, family(server.daemon.pid()))

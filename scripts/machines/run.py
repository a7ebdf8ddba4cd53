"""The run: faults in rounds, while one thread writes and another checks."""

import random
import re
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psycopg
from sqlalchemy import Engine
from sqlalchemy.exc import OperationalError

from fleetrel.assess.run import assess_pending, require_success
from fleetrel.assess.verify import verify
from fleetrel.intake.apply import apply_settings
from fleetrel.settings import Settings
from fleetrel.settings.parse import validate
from fleetrel.store.connection import make_engine
from fleetrel.store.schema import migrate
from scripts.machines import checks
from scripts.machines.cluster import Cluster, cluster
from scripts.machines.faults import FailedError, Faults
from scripts.machines.writer import SETTINGS, Writer

_SUMS_PER_COLD_EVALUATION = 10
# The sweep hides a task that crashes, so the logs are read too. A lost server is no crash.
_CRASH = re.compile(
    r".*(?:raised unexpected: (?!OperationalError|AdminShutdown|WorkerLostError|TimeLimitExceeded)"
    r"| crashed$| duration=\S+ failed).*",
    re.MULTILINE,
)


@dataclass
class Result:
    """The faults by kind, how much was done and checked, and how long the service took."""

    faults: Counter[str] = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    takeover_seconds: list[float] = field(default_factory=list)
    catch_up_seconds: list[float] = field(default_factory=list)


def run(
    faults: int, seed: int, logs: Path | None = None, say: Callable[[str], None] = print
) -> Result:
    """Raises FailedError at the first thing that is wrong.

    The seed fixes the records and the order of the faults. Their timing is the machine's.
    """
    with cluster(logs) as machines:
        engine = make_engine(machines.database.url)
        try:
            migrate(engine)
            apply_settings(engine, validate(Settings, SETTINGS))
            return _Run(machines, engine, seed).through(faults, say)
        finally:
            engine.dispose()


class _Run:
    def __init__(self, machines: Cluster, engine: Engine, seed: int) -> None:
        self.engine, self.seed = engine, seed
        self.writer = Writer(machines.database.url, seed)
        self.faults = Faults(machines, engine, seed, self._quiet, self._raise_from_threads)
        self.result = Result(
            takeover_seconds=self.faults.takeover_seconds,
            catch_up_seconds=self.faults.catch_up_seconds,
        )
        self._over, self._hush = threading.Event(), threading.Event()
        self._writing = threading.Lock()
        self._threads: list[Future[None]] = []

    def through(self, count: int, say: Callable[[str], None]) -> Result:
        self.writer.begin()
        self.faults.catch_up()
        self.faults.catch_up_seconds.clear()  # that was the start
        order, kinds = random.Random(self.seed), self.faults.kinds
        with ThreadPoolExecutor() as pool:
            self._threads = [pool.submit(self._write), pool.submit(self._watch)]
            try:
                while left := count - self.result.faults.total():
                    for kind in order.sample([*kinds], len(kinds))[:left]:
                        self.result.faults[kind] += 1
                        say(f"{self.result.faults.total()}: {kind}")
                        kinds[kind]()
                        self.faults.pause()
                    with self._quiet():
                        self.faults.catch_up()
                        self._check(cold=True)
                        if self.result.faults.total() == count:
                            self._over.set()
            finally:
                self._over.set()
                self.faults.mend_all()
        self._raise_from_threads()
        self._check_the_end()
        return self.result

    def _raise_from_threads(self) -> None:
        for thread in self._threads:
            if thread.done():
                thread.result()

    @contextmanager
    def _quiet(self) -> Iterator[None]:
        self._hush.set()
        self.faults.wait(lambda: self._writing.acquire(blocking=False), "the writer's commit")
        try:
            yield
        finally:
            self._hush.clear()
            self._writing.release()

    def _write(self) -> None:
        """In bursts, with lulls in which rows become fresh."""
        pauses = random.Random(self.seed)
        while not self._over.wait(pauses.choice([0, 0.05, 0.3, 1])):
            with self._writing:
                if not (self._hush.is_set() or self._over.is_set()):
                    self.writer.write(self._over.is_set)

    def _watch(self) -> None:
        looks = 0
        while not self._over.wait(0.1):
            with suppress(OperationalError, psycopg.OperationalError):
                looks += 1
                self._check(cold=looks % _SUMS_PER_COLD_EVALUATION == 0)

    def _check(self, *, cold: bool) -> None:
        with checks.snapshot(self.engine) as connection:
            self._note("fresh rows checked against sums", checks.against_sums(connection))
            if cold:
                checked = checks.against_cold_evaluation(connection)
                self._note("fresh rows checked against a cold evaluation", checked)

    def _note(self, what: str, checked: checks.Checked) -> None:
        self.result.counts[what] += checked.rows
        if checked.wrong:
            raise FailedError("\n".join(checked.wrong[:20]))

    def _check_the_end(self) -> None:
        engine, counts = self.engine, self.result.counts
        counts["transactions acknowledged"] = self.writer.transactions
        counts["tries of the writer that met a fault"] = self.writer.retries
        with checks.snapshot(engine) as connection:
            self._note("records found as written", checks.against_ledger(connection, self.writer))
        if blind := checks.blind_checks(engine, self.writer):
            raise FailedError("\n".join(blind))

        for each in self.faults.cluster.installations:
            each.stop()
            if crashes := _CRASH.findall(each.log.read_text(errors="replace")):
                raise FailedError("\n".join(crashes[:20]))
        before = checks.latest_results(engine)
        require_success(assess_pending(engine, rebuild=True))
        if checks.latest_results(engine) != before:
            raise FailedError("a rebuild changed the results")
        verdicts = list(verify(engine))
        wrong = [str(verdict) for verdict in verdicts if verdict.outcome != "same"]
        self._note("assessments verified", checks.Checked(len(verdicts), wrong))

"""One release with one fleet, on embedded servers of its own, driven by its commands and SQL."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from benchmarks.generator import SPARE_DAYS, generate_fleet
from benchmarks.timing import seconds
from fleetrel.store.connection import make_engine

LOCATIONS = 5
_FLIGHT = """
    INSERT INTO usage_records (fleet, tail, date, record, flight_hours, flights)
    SELECT 'big', unnest(%(tails)s::text[]), current_date - %(days_ago)s, %(record)s,
        round((1 + random())::numeric, 1), 1"""
_DAMAGE = """
    INSERT INTO damage_records (fleet, tail, date, record, location, damage)
    SELECT fleet, unnest(%(tails)s::text[]), current_date - %(days_ago)s, %(record)s, location,
        (1 + random()) * 1e-4
    FROM location_settings"""


class Fleet(NamedTuple):
    aircraft: int
    flights_each: int
    untidy: bool = False


class Bench:
    """`code` is a folder with an earlier release, or None for this checkout."""

    def __init__(self, stack: ExitStack, fleet: Fleet, code: Path | None) -> None:
        self.fleet, self.flights_logged, self.days_ago = fleet, 0, SPARE_DAYS
        self.home = Path(tempfile.mkdtemp(prefix="fleetrel-benchmark-", dir="/tmp")).resolve()
        stack.callback(shutil.rmtree, self.home)
        self.variables = {k: v for k, v in os.environ.items() if not k.startswith("FLEETREL_")}
        self.variables |= {"FLEETREL_HOME": str(self.home), "FLEETREL_WORKERS": "2"}
        self.variables |= {"OPENBLAS_NUM_THREADS": "1"} | (
            {"PYTHONPATH": str(code)} if code else {}
        )
        self.variables.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has bytecode
        stack.callback(self.command, "down")
        self.command("migrate")
        url = self.command("url").strip()
        engine = make_engine(url)
        flights = fleet.aircraft * fleet.flights_each
        generate_fleet(engine, "big", fleet.aircraft, LOCATIONS, flights, untidy=fleet.untidy)
        engine.dispose()
        self.client = stack.enter_context(psycopg.connect(url, autocommit=True))
        self.command("up", "--detach")
        self.wait()

    def python(self, *arguments: str) -> str:
        command = [sys.executable, "-P", *arguments]
        done = subprocess.run(command, env=self.variables, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{' '.join(arguments)} failed:\n{done.stderr}")
        return done.stdout

    def command(self, *words: str) -> str:
        return self.python("-m", "fleetrel", *words)

    def value(self, query: str) -> Any:
        return self.client.execute(query).fetchall()[0][0]

    def assessments(self) -> int:
        return int(self.value("SELECT count(*) FROM fleetrel_store.assessment"))

    def wait(self) -> None:
        """Until every location is fresh. The look is a light one, as it shares the cores."""
        failure = "SELECT max(last_error) FROM fleetrel_store.location_work"
        while self.value("SELECT EXISTS (SELECT FROM fleetrel_store.pending_change)"):
            if error := self.value(failure):
                raise RuntimeError(error)
            time.sleep(0.005)

    def tail(self, number: int) -> str:
        return f"S{number % self.fleet.aircraft + 1:05}"

    def log(self, tails: list[str] | None = None, *, with_damage: bool = True) -> None:
        """Commit a flight of each of `tails`, or of the next aircraft in a scattered order."""
        self.flights_logged += 1
        flights = {
            "tails": tails or [self.tail(self.flights_logged * 37)],
            "days_ago": self.days_ago,
            "record": str(self.flights_logged),
        }
        if not with_damage:
            self.client.execute(_FLIGHT, flights)
            return
        with self.client.transaction():
            self.client.execute(_FLIGHT, flights)
            self.client.execute(_DAMAGE, flights)

    def flight_to_fresh(self) -> float:
        """Seconds from the commit of one flight with its damage."""
        time.sleep(0.1)  # flights come one at a time, to a service at rest
        self.log()
        return seconds(self.wait)

    def fly_a_day(self) -> None:
        """Every aircraft flies on the next day, and that is logged in one commit."""
        self.days_ago -= 1
        self.log([self.tail(number) for number in range(self.fleet.aircraft)])
        self.wait()

    def peak_worker_megabytes(self) -> float:
        pid = (self.home / "run" / "worker.pid").read_text()
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        statuses = "".join(Path(f"/proc/{child}/status").read_text() for child in children)
        return max(map(int, re.findall(r"VmHWM:\s+(\d+)", statuses))) * 1024 / 1e6

    @contextmanager
    def unannounced(self) -> Iterator[None]:
        """A block in which the scheduler sends no work, as it is stalled."""
        pid = int((self.home / "run" / "scheduler.pid").read_text())
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(pid, signal.SIGCONT)

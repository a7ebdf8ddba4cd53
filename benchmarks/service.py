"""The service at fleet scale, on synthetic fleets: python -m benchmarks.service

Takes about ten minutes and 4 GB of disk. Worker memory is read from /proc, so it needs Linux.
"""

import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import psycopg
from sqlalchemy import Engine

from benchmarks.generator import generate_fleet
from benchmarks.harness import scratch_database
from benchmarks.timing import seconds
from fleetrel.assess.run import assess_pending
from fleetrel.environment import Environment
from fleetrel.local.servers import database_url
from fleetrel.local.service import Service
from fleetrel.store import work
from fleetrel.workers.startup import bring_up

FLIGHT = "INSERT INTO usage_records VALUES ('big', %s, current_date, %s, 1.5)"
DAMAGE = """
    INSERT INTO damage_records
    SELECT fleet, %s, current_date, %s, location, 1.5e-4 FROM location_settings"""
RESULT_TABLES = (
    "assessment",
    "safe_life",
    "fleet_forecast",
    "aircraft_history",
    "assessment_document",
)
_numbers = count()


def row(what: str, target: str, measured: str) -> None:
    print(f"| {what} | {target} | {measured} |", flush=True)


class Bench:
    def __init__(self, environment: Environment, engine: Engine) -> None:
        self.environment, self.engine = environment, engine
        self.client = psycopg.connect(database_url(environment), autocommit=True)

    def value(self, query: str) -> Any:
        return self.client.execute(query).fetchall()[0][0]

    def new_flight(self) -> tuple[str, str]:
        number = next(_numbers)
        return f"S{number * 37 % 1000 + 1:05}", str(number)

    def wait(self) -> None:
        while self.value("SELECT bool_or(is_stale) FROM assessment_status"):
            time.sleep(0.01)

    @contextmanager
    def workers(self, processes: int = 2) -> Iterator[Service]:
        os.environ["FLEETREL_WORKERS"] = str(processes)
        service = Service(replace(self.environment, workers=processes))
        with service.borrowed():
            bring_up(service)
            self.wait()
            yield service

    def rebuild_by_workers(self) -> None:
        with self.engine.begin() as connection:
            work.request_rebuild(connection)
        self.wait()

    def latency(self) -> float:
        """The 95th percentile, from the commit of a flight with its damage to fresh views."""
        times = []
        for _ in range(60):
            flight = self.new_flight()
            with self.client.transaction():
                self.client.execute(FLIGHT, flight)
                self.client.execute(DAMAGE, flight)
            times.append(seconds(self.wait))
            time.sleep(0.2)
        return float(np.percentile(times, 95))

    def commit_flights(self, number: int) -> None:
        for _ in range(number):
            self.client.execute(FLIGHT, self.new_flight())

    def results_size(self) -> tuple[int, int]:
        sizes = (f"pg_total_relation_size('fleetrel_store.{name}')" for name in RESULT_TABLES)
        return self.value(f"SELECT {' + '.join(sizes)}"), self.assessments()

    def assessments(self) -> int:
        return int(self.value("SELECT count(*) FROM fleetrel_store.assessment"))


@contextmanager
def fleet(aircraft: int, locations: int, flights: int) -> Iterator[Bench]:
    with scratch_database() as (environment, engine):
        generate_fleet(engine, "big", aircraft, locations, flights)
        bench = Bench(environment, engine)
        with bench.client:
            yield bench


def peak_megabytes(service: Service) -> float:
    pid = service.roles[0].pid()
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    statuses = "".join(Path(f"/proc/{child}/status").read_text() for child in children)
    return max(map(int, re.findall(r"VmHWM:\s+(\d+)", statuses))) / 1000


def measure_rebuild(bench: Bench) -> None:
    query = "SELECT location_id, aircraft_id, sum(damage) FROM fleetrel_store.damage GROUP BY 1, 2"
    bare = seconds(lambda: bench.client.execute(query).fetchall(), 5)
    alone = seconds(lambda: assess_pending(bench.engine, rebuild=True, may_fork=True), 3)
    with bench.workers():
        shared = seconds(bench.rebuild_by_workers, 5)
    for how, took in ("two worker processes", shared), ("`assess --rebuild`", alone):
        measured = f"{took / bare:.1f}× ({took:.2f} s, {bare:.2f} s)"
        row(f"Full rebuild by {how}, against a bare aggregate", "≤ 3×", measured)


def measure_writers(bench: Bench) -> None:
    with bench.workers():
        before = bench.assessments()
        writing = seconds(lambda: bench.commit_flights(10_000))
        drain = seconds(bench.wait)
    made = bench.assessments() - before
    measured = f"{drain:.2f} s ({writing:.0f} s of writing, {made} assessments)"
    row("10,000 single-row commits, drained after the last", "≤ 5 s", measured)

    times: dict[str, list[float]] = {"ENABLE": [], "DISABLE": []}
    for _ in range(15):
        for switch in "DISABLE", "ENABLE":
            bench.client.execute(f"ALTER TABLE fleetrel_store.usage {switch} TRIGGER USER")
            times[switch].append(seconds(lambda: bench.commit_flights(1), 300))
    on, off = (statistics.median(values) for values in times.values())
    measured = f"{on / off - 1:.0%} ({on * 1e3:.2f} ms, {off * 1e3:.2f} ms)"
    row("Cost of the triggers to a single-row commit", "≤ 30%", measured)
    assess_pending(bench.engine, rebuild=True)


def measure_reading(bench: Bench) -> None:
    """Real assessments are copied until there are 10,000, as making them would take an hour."""
    total, last = bench.assessments(), bench.value("SELECT max(id) FROM fleetrel_store.assessment")
    for table in RESULT_TABLES:
        key = "id" if table == "assessment" else "assessment_id"
        bench.client.execute(f"""
            CREATE TEMP TABLE copies AS
            SELECT t.*, n FROM fleetrel_store.{table} t, generate_series(1, {10_000 // total}) n;
            UPDATE copies SET {key} = {key} - n * {last};
            ALTER TABLE copies DROP n;
            INSERT INTO fleetrel_store.{table} SELECT * FROM copies;
            DROP TABLE copies""")
    for what, query in (
        ("one fleet's `latest_safe_lives`", "latest_safe_lives WHERE fleet = 'big'"),
        ("one aircraft's status", "latest_aircraft_status WHERE fleet = 'big' AND tail = 'S00500'"),
    ):
        took = seconds(
            lambda query=query: bench.client.execute(f"SELECT * FROM {query}", prepare=False), 50
        )
        row(
            f"Reading {what} after {bench.assessments():,} assessments",
            "≤ 10 ms",
            f"{took * 1e3:.1f} ms",
        )


def measure_commands(bench: Bench) -> None:
    variables = os.environ | {"FLEETREL_HOME": str(bench.environment.home)}
    for word, target in ("--help", 0.4), ("status", 1):
        command = [sys.executable, "-m", "fleetrel", word]
        took = seconds(
            lambda c=command: subprocess.run(c, env=variables, capture_output=True, check=True), 9
        )
        row(f"`fleetrel {word}`", f"≤ {target} s", f"{took:.2f} s")


def measure_main_fleet() -> float:
    with fleet(1000, 5, 1_000_000) as bench:
        with bench.workers():
            size, assessments = bench.results_size()
            latency = bench.latency()
        row("One flight to fresh views, 95th percentile", "≤ 1 s", f"{latency:.2f} s")
        size, assessments = np.subtract(bench.results_size(), (size, assessments))
        each = size / assessments
        measured = f"{each * 5 * 365 / 1e6:.0f} MB ({each / 1e3:.0f} kB each, over {assessments})"
        row("A year of daily assessments at five locations", "", measured)
        measure_rebuild(bench)
        measure_writers(bench)
        measure_reading(bench)
        measure_commands(bench)
    return latency


def main() -> None:
    for name in "FLEETREL_DATABASE_URL", "FLEETREL_BROKER_URL":
        os.environ.pop(name, None)  # the workers started here must find the scratch servers
    print("| Measure | Target | Measured |\n|---|---|---|")
    latency = measure_main_fleet()
    with fleet(1000, 5, 100_000) as bench:
        with bench.workers():
            tenth = bench.latency()
            small = seconds(bench.rebuild_by_workers, 5)
        row("One flight, against a tenth of the history", "≤ 1.5×", f"{latency / tenth:.2f}×")
    with fleet(10_000, 5, 1_000_000) as bench, bench.workers() as service:
        large = seconds(bench.rebuild_by_workers, 3)
        measured = f"{large / small:.1f}× ({large:.2f} s, {small:.2f} s)"
        row("Full rebuild of 10,000 aircraft against 1,000", "≤ 12×", measured)
        row("Peak memory of a worker process there", "< 1 GB", f"{peak_megabytes(service):.0f} MB")
    with fleet(1000, 40, 20_000) as bench:
        times: dict[int, list[float]] = {1: [], 2: []}
        for processes in (1, 2) * 4:  # in turns, as a machine's speed drifts
            with bench.workers(processes):
                times[processes].append(seconds(bench.rebuild_by_workers))
        one, two = map(statistics.median, times.values())
        measured = f"{one / two:.2f}× ({one:.2f} s, {two:.2f} s)"
        row("Two worker processes against one, on 40 locations", "≥ 1.6×", measured)


if __name__ == "__main__":
    main()

"""How long the report of a large synthetic fleet takes. Run: python -m benchmarks.report"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Engine, text

from benchmarks.harness import scratch_database
from fleetrel.assess.run import assess_pending
from fleetrel.demo.files import SYNTHETIC
from fleetrel.demo.steps import load_fleets

AIRCRAFT = 1703
ASSESSMENTS = 10_000
TARGET_SECONDS = 10


class Timing(NamedTuple):
    """The wall and CPU time of one report, and the size of its file."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def grow_the_fleet(engine: Engine) -> None:
    """The demo's synthetic fleet and its four locations, with more aircraft flown for a year."""
    load_fleets(engine)
    values = {"fleet": SYNTHETIC, "aircraft": AIRCRAFT}
    with engine.begin() as connection:
        for statement in (
            "SELECT setseed(0.5)",
            """INSERT INTO aircraft (fleet, tail)
            SELECT CAST(:fleet AS text), 'MORE-' || n FROM generate_series(
                1 + (SELECT count(*) FROM aircraft WHERE fleet = :fleet), :aircraft) n""",
            """INSERT INTO usage_records (fleet, tail, date, flight_hours, flights)
            SELECT fleet, tail, current_date - 30 * month, 50 + 300 * random(), 260
            FROM aircraft, generate_series(0, 11) month
            WHERE fleet = :fleet AND tail LIKE 'MORE-%'""",
        ):
            connection.execute(text(statement), values)
    for attempt in assess_pending(engine):
        if attempt.error:
            raise RuntimeError(attempt.error)


def lengthen_the_history(engine: Engine) -> None:
    """Synthetic earlier assessments, six hours apart, of which about half are drops."""
    statement = """
        WITH earlier AS (
            INSERT INTO fleetrel_store.assessment (id, location_id, assessed_at, program_version,
                digest, unit, governing, reliability, confidence, forecast_hours, settings, counts,
                changes, warnings, inputs, life_data, plot)
            SELECT -(location_id * :count + n), location_id, assessed_at - n * interval '6 hours',
                '', '', unit, governing, reliability, confidence, forecast_hours, '{}', '{}',
                '{Synthetic change.}', '{}', '', '', ''
            FROM fleetrel_store.latest_assessment, generate_series(1, :count - 1) n
            WHERE fleet = :fleet
            RETURNING id, governing)
        INSERT INTO fleetrel_store.safe_life
            (assessment_id, method, safe_life, n_failures, n_survivors, steps)
        SELECT id, governing, 5000 + 100 * random(), 0, 0, '{}' FROM earlier"""
    with engine.begin() as connection:
        connection.execute(text(statement), {"fleet": SYNTHETIC, "count": ASSESSMENTS})


def time_the_command(home: Path) -> Timing:
    """The whole command, with the start of Python and its imports."""
    page = home / "report.html"
    command = [sys.executable, "-m", "fleetrel", "report", SYNTHETIC, "-o", str(page)]
    outside = {
        name: value for name, value in os.environ.items() if not name.startswith("FLEETREL_")
    }
    runs, before = [], os.times()
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run(command, env=outside | {"FLEETREL_HOME": str(home)}, check=True)
        runs.append(time.perf_counter() - start)
    after = os.times()
    cpu = after.children_user - before.children_user
    cpu += after.children_system - before.children_system
    return Timing(statistics.median(runs), cpu / len(runs), page.stat().st_size / 1e6)


def main() -> None:
    """Print the timings as a Markdown table."""
    fleet = f"{AIRCRAFT:,} synthetic aircraft, four locations"
    timings = {}
    with scratch_database() as (environment, engine):
        grow_the_fleet(engine)
        timings[fleet] = time_the_command(environment.home)
        lengthen_the_history(engine)
        timings[f"The same, {ASSESSMENTS:,} assessments each"] = time_the_command(environment.home)
    print("| Report of | Target, s | Measured, s (median of 3) | CPU, s | Size, MB |")
    print("|---|---:|---:|---:|---:|")
    for name, timing in timings.items():
        measured = " | ".join(f"{value:.1f}" for value in timing)
        print(f"| {name} | {TARGET_SECONDS} | {measured} |")


if __name__ == "__main__":
    main()

"""`fleetrel import usage` on synthetic flights, against a bare COPY into the same table."""

import os
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from random import Random

import psycopg
from sqlalchemy import text

from benchmarks.harness import scratch_database
from fleetrel.intake.apply import apply_settings
from fleetrel.local.postgres import Postgres
from fleetrel.settings import Settings
from fleetrel.settings.parse import validate

SIZES = (100_000, 1_000_000)
AIRCRAFT = 200
SETTINGS = '[fleet]\nname = "synthetic"\n[[location]]\nname = "wing-root"'


def write_flights(rows: int, named: Path, numbered: Path) -> None:
    """The same flights in date order: with tails for the import, and with ids for COPY."""
    random = Random(1)
    with named.open("w") as with_tails, numbered.open("w") as with_ids:
        with_tails.write("tail,date,record,flight_hours,flights\n")
        for row in range(rows):
            leg, aircraft = divmod(row, AIRCRAFT)
            day = date(2010, 1, 1) + timedelta(days=leg // 2)
            flight = f"{aircraft + 1},{day},{leg % 2 + 1},{random.uniform(0.3, 6):.2f},1\n"
            with_tails.write(f"T{flight}")
            with_ids.write(flight)


@contextmanager
def fleet_database() -> Iterator[str]:
    """The URL of a new database that has the aircraft."""
    with scratch_database() as (environment, engine):
        apply_settings(engine, validate(Settings, tomllib.loads(SETTINGS)))
        with engine.begin() as connection:
            connection.execute(
                text("""
                    INSERT INTO fleetrel_store.aircraft (id, fleet_id, tail)
                    SELECT n, id, 'T' || n FROM fleetrel_store.fleet, generate_series(1, :count) n
                """),
                {"count": AIRCRAFT},
            )
        yield Postgres(environment.home).url


def copy_seconds(path: Path) -> float:
    statement = """
        COPY fleetrel_store.usage (aircraft_id, date, record, flight_hours, flights)
        FROM STDIN (FORMAT csv)
    """
    with fleet_database() as url, psycopg.connect(url) as connection, path.open("rb") as file:
        start = time.perf_counter()
        with connection.cursor().copy(statement) as copy:
            while block := file.read(1 << 20):
                copy.write(block)
        connection.commit()
        return time.perf_counter() - start


def import_seconds_and_megabytes(path: Path, rows: int) -> tuple[float, float]:
    """Of the whole command, from the start of Python."""
    command = [sys.executable, "-m", "fleetrel", "import", "usage", str(path), "--fleet=synthetic"]
    with fleet_database() as url, tempfile.TemporaryFile("w+") as said:
        start = time.perf_counter()
        environment = os.environ | {"FLEETREL_DATABASE_URL": url}
        process = subprocess.Popen(command, env=environment, stdout=said, stderr=said)
        _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        with psycopg.connect(url) as connection:
            if connection.execute("SELECT count(*) FROM usage_records").fetchone() != (rows,):
                said.seek(0)
                raise SystemExit(f"the import did not store every row:\n{said.read()}")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    print("| Usage rows | Bare COPY | Import | Ratio | Peak memory | µs a row |")
    print("|---|---|---|---|---|---|")
    for rows in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            named, numbered = Path(folder, "usage.csv"), Path(folder, "copy.csv")
            write_flights(rows, named, numbered)
            copy = copy_seconds(numbered)
            seconds, megabytes = import_seconds_and_megabytes(named, rows)
        print(
            f"| {rows:,} | {copy:.1f} s | {seconds:.1f} s | {seconds / copy:.2f}× "
            f"| {megabytes:.0f} MB | {seconds / rows * 1e6:.1f} |"
        )
    print(f"| Target at {SIZES[-1]:,} | | | ≤ 1.5× | < 600 MB | no more than at {SIZES[0]:,} |")


if __name__ == "__main__":
    main()

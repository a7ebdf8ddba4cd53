"""fleetrel as real processes, under a home of its own."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psycopg

from fleetrel.environment import read_environment
from fleetrel.local.daemon import wait_until
from fleetrel.local.postgres import client_program
from fleetrel.local.service import Service
from fleetrel.store.connection import Lock
from tests.fleets import count
from tests.servers import scratch_home, sql_client

FLEETREL = [sys.executable, "-P", "-m", "fleetrel"]


def eventually(condition, seconds=90):
    assert wait_until(condition, seconds), "it never happened"


class Live:
    def __init__(self):
        self.service = Service(read_environment())
        self.home = self.service.environment.home
        self.url = self.service.environment.database_url or self.service.database.url
        self.processes = []

    def run(self, *arguments, status=0):
        done = subprocess.run([*FLEETREL, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    def spawn(self, *arguments, program=FLEETREL, **variables):
        """Start a command in the background; its output goes to `process.log`."""
        log = self.home / f"process-{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [*program, *map(str, arguments)],
                stdout=file,
                stderr=file,
                env=os.environ | variables,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def kill(self, process):
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def sql(self, statement, *parameters):
        """On a new connection each time, as the server may have been killed."""
        with sql_client(self.url) as run:
            return run(statement, *parameters)

    def psql(self, statement):
        command = [client_program("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", self.url, "-c"]
        return subprocess.check_output([*command, statement], text=True).split()

    def apply(self, settings):
        (self.home / "fleet.toml").write_text(settings)
        self.run("apply", self.home / "fleet.toml")

    def database_answers(self):
        with suppress(psycopg.OperationalError):
            return bool(self.sql("SELECT 1"))

    def listeners(self):
        return count(self.sql, f"pg_locks WHERE classid = {Lock.LISTENER:d}")

    def settle(self):
        eventually(lambda: not count(self.sql, "assessment_status WHERE is_stale"))

    @contextmanager
    def held_at(self, table):
        """Stop writers of a table. Yields a function that returns once one is stopped."""
        with suppress(psycopg.OperationalError), psycopg.connect(self.url) as holder:
            holder.execute(f"LOCK fleetrel_store.{table} IN SHARE MODE")
            waiting = (
                f"pg_locks WHERE relation = 'fleetrel_store.{table}'::regclass AND NOT granted"
            )
            yield lambda: eventually(lambda: count(self.sql, waiting))

    def assert_sound(self, cli, *, fleet_hours):
        """No record lost, no assessment twice, and nothing that a clean start would change."""
        self.settle()
        totals = self.sql("SELECT sum(flight_hours) FROM latest_aircraft_status GROUP BY location")
        assert {row["sum"] for row in totals} == {fleet_hours}
        repeats = """(
            SELECT digest = lag(digest) OVER (PARTITION BY location_id ORDER BY id) AS same
            FROM fleetrel_store.assessment) a WHERE same"""
        assert count(self.sql, repeats) == 0
        before = self.sql("SELECT * FROM latest_aircraft_status ORDER BY location, tail")
        assert cli("assess", "--rebuild").status == 0
        self.settle()
        assert self.sql("SELECT * FROM latest_aircraft_status ORDER BY location, tail") == before
        assert cli("verify", "--latest").status == 0


@contextmanager
def running(monkeypatch):
    with scratch_home() as home:
        monkeypatch.setenv("FLEETREL_HOME", str(home))
        monkeypatch.setenv("FLEETREL_WORKERS", "2")
        live = Live()
        try:
            yield live
        finally:
            for process in live.processes:
                live.kill(process)
            live.service.stop()
            for log in sorted(home.glob("**/*.log")):  # pytest shows them if the test failed
                print(f"--- {log.name}", *log.read_text().splitlines()[-30:], sep="\n")

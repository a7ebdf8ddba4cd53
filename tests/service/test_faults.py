"""Real processes are killed; afterwards nothing is lost, doubled or different."""

import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psycopg
import pytest
import redis

from fleetrel.store.connection import Lock
from fleetrel.store.work import MAX_ATTEMPTS
from scripts.machines.cluster import family
from tests.fleets import EQUIVALENT_HOURS, by, count, fly, load_he
from tests.servers import sql_client
from tests.service.live import eventually

HE_HOURS = 9 * 800
TWO_LOCATIONS = EQUIVALENT_HOURS + '[[location]]\nname = "fin"\n'

# A worker whose analysis of the fin goes wrong while a file exists.
FAULTY_WORKER = """
import os, pathlib, sys
from fleetrel.assess import run
from fleetrel.cli.main import main

def faulty(inputs, *more, evaluate=run.evaluate):
    if inputs.location.name == "fin" and pathlib.Path(sys.argv[1]).exists():
        os.kill(os.getpid(), 9) if sys.argv[2] == "dies" else 1 / 0
    return evaluate(inputs, *more)

run.evaluate = faulty
main(["worker"])
"""

# A worker that cannot reap its dead processes while a file exists. The kernel has such a moment.
SLOW_TO_REAP = """
import pathlib, sys
from billiard.popen_fork import Popen
from fleetrel.cli.main import main

def poll(self, *flag, poll=Popen.poll):
    return None if pathlib.Path(sys.argv[1]).exists() else poll(self, *flag)

Popen.poll = poll
main(["worker"])
"""


@pytest.fixture
def live(live, monkeypatch, cli):
    monkeypatch.setenv("FLEETREL_SWEEP_SECONDS", "1")
    (live.home / "run" / "fleet.toml").write_text(TWO_LOCATIONS)
    assert cli("apply", live.home / "run" / "fleet.toml").status == 0
    load_he(live.sql)
    assert cli("assess").status == 0
    return live


def test_a_worker_killed_in_the_middle_of_a_task(live, cli):
    worker = live.spawn("worker")
    live.spawn("scheduler")
    with live.held_at("aircraft_status") as until_one_waits:  # half its rows are written by then
        fly(live.sql, "A1", "2020-02-01", 10)
        until_one_waits()
        live.kill(worker)
    eventually(lambda: count(live.sql, "assessment_status WHERE last_error LIKE '%worker died%'"))
    assert count(live.sql, "assessments") == count(live.sql, "assessments WHERE is_stale") == 2
    live.spawn("worker")
    live.assert_sound(cli, fleet_hours=HE_HOURS + 10)


@pytest.mark.thorough
def test_the_broker_flushed_then_restarted_then_down_for_a_while(live, cli):
    broker = live.service.broker
    live.spawn("scheduler")
    eventually(live.listeners)
    fly(live.sql, "A1", "2020-02-01", 1)
    with redis.Redis(unix_socket_path=str(broker.socket)) as client:
        eventually(
            lambda: sum(b"fleetrel.assess" in m for m in client.lrange("fleetrel", 0, -1)) > 1
        )
        client.flushall()
    live.spawn("worker")
    live.settle()

    def kill_broker():
        os.kill(broker.daemon.pid(), signal.SIGKILL)
        eventually(lambda: not broker.daemon.is_running())

    kill_broker()
    broker.start()
    fly(live.sql, "A2", "2020-02-01", 2)
    live.settle()

    kill_broker()
    fly(live.sql, "A3", "2020-02-01", 4)
    assert "still pending" in cli("wait", "--timeout", 5).err
    broker.start()
    live.assert_sound(cli, fleet_hours=HE_HOURS + 7)


@pytest.mark.skipif(sys.platform != "linux", reason="it finds a worker's processes in /proc")
def test_the_broker_comes_back_before_a_dead_process_is_reaped(live, cli):
    broker, delay = live.service.broker, live.home / "delay"
    worker = live.spawn(delay, program=[sys.executable, "-c", SLOW_TO_REAP])
    live.spawn("scheduler")
    fly(live.sql, "A1", "2020-02-01", 1)
    live.settle()
    delay.touch()
    os.kill(family(worker.pid)[1], signal.SIGKILL)
    time.sleep(0.5)  # for the worker to notice
    broker.daemon.stop()
    broker.start()
    eventually(lambda: worker.log.read_text().count("Connected to") > 1)
    time.sleep(0.5)  # for it to go through its processes
    delay.unlink()
    assert worker.poll() is None
    fly(live.sql, "A2", "2020-02-01", 2)
    live.assert_sound(cli, fleet_hours=HE_HOURS + 3)


def crash_database(live):
    """The server and each of its backends, as a power cut would."""
    backends = [row["pid"] for row in live.sql("SELECT pid FROM pg_stat_activity")]
    for pid in live.service.database.daemon.pid(), *backends:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@pytest.mark.thorough
def test_postgres_killed_while_a_worker_writes_and_during_an_import(live, cli):
    live.run("up", "--detach")
    with live.held_at("aircraft_status") as until_one_waits:
        fly(live.sql, "A1", "2020-02-01", 10)
        until_one_waits()
        crash_database(live)
    eventually(live.database_answers)  # the supervisor's doing
    live.assert_sound(cli, fleet_hours=HE_HOURS + 10)

    usage = live.home / "usage.csv"
    rows = (f"f,A{tail},2020-03-{day:02},1\n" for tail in range(1, 10) for day in range(1, 21))
    usage.write_text("fleet,tail,date,flight_hours\n" + "".join(rows))
    with live.held_at("import_log") as until_one_waits:  # the records are in by then
        importer = live.spawn("import", "usage", usage)
        until_one_waits()
        crash_database(live)
    assert importer.wait() == 1
    assert "Traceback" not in importer.log.read_text()
    eventually(live.database_answers)
    assert (count(live.sql, "usage_records"), count(live.sql, "import_history")) == (10, 0)
    assert cli("import", "usage", usage).status == 0
    live.assert_sound(cli, fleet_hours=HE_HOURS + 10 + 180)


def test_the_listener_down(live, cli):
    live.spawn("worker")
    deaf = "import fleetrel.workers.roles as r, fleetrel.cli.main as m; r.listen = print; m.main()"
    beat_alone = live.spawn("scheduler", program=[sys.executable, "-c", deaf])
    fly(live.sql, "A1", "2020-02-01", 1)
    live.settle()  # by the sweep
    assert "no scheduler" in cli("ping", "scheduler").err

    live.kill(beat_alone)
    fly(live.sql, "A2", "2020-02-01", 2)
    live.spawn("scheduler", FLEETREL_SWEEP_SECONDS="3600")
    live.settle()  # by the listener's first look
    assert live.sql(
        f"SELECT pg_terminate_backend(pid) FROM pg_locks WHERE classid = {Lock.LISTENER:d}"
    )
    fly(live.sql, "A3", "2020-02-01", 4)
    live.assert_sound(cli, fleet_hours=HE_HOURS + 7)


@pytest.mark.thorough
def test_two_schedulers_four_workers_and_writers_that_commit_out_of_order(live, cli):
    for role in "scheduler", "scheduler", "worker", "worker":  # of two processes each
        live.spawn(role)
    eventually(lambda: live.listeners() == 2)
    eventually(lambda: all("ready" in p.log.read_text() for p in live.processes[2:]))
    insert = "INSERT INTO usage_records VALUES ('f', %s, '2020-02-01', %s, 0.25)"

    def write(writer):
        with psycopg.connect(live.url) as early, psycopg.connect(live.url) as late:
            for turn in range(25):
                early.execute(insert, (f"A{turn % 9 + 1}", f"{writer}-{turn}-early"))
                late.execute(insert, (f"A{writer + 1}", f"{writer}-{turn}-late"))
                late.commit()
                early.execute("SELECT pg_sleep(random() / 5)")
                early.commit()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    live.assert_sound(cli, fleet_hours=HE_HOURS + 4 * 25 * 2 * 0.25)
    hours = live.sql(
        "SELECT counts -> 'flight_hours' AS h FROM assessments"
        " WHERE location = 'wing' ORDER BY assessment_id"
    )
    hours = [row["h"] for row in hours]
    assert len(hours) > 3
    assert hours == sorted(set(hours)), "no run overwrote a later one"
    assert not any("ERROR" in process.log.read_text() for process in live.processes)


@pytest.mark.thorough
def test_up_started_twice_at_once_then_killed_and_started_again(live, cli):
    live.run("down")
    both = [live.spawn("up", "--detach") for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert sorted("already" in process.log.read_text() for process in both) == [False, True]
    assert live.listeners() == 1

    service = live.service
    os.kill(service.supervisor.pid(), signal.SIGKILL)
    os.killpg(service.roles[0].pid(), signal.SIGKILL)
    assert "no worker is consuming" in cli("status", "--check").err
    fly(live.sql, "A1", "2020-02-01", 1)
    foreground = live.spawn("up")
    eventually(lambda: "Ctrl-C" in foreground.log.read_text())
    live.assert_sound(cli, fleet_hours=HE_HOURS + 1)
    assert live.listeners() == 1

    foreground.send_signal(signal.SIGINT)
    assert foreground.wait() == 0
    assert not any(daemon.is_running() for daemon in (service.supervisor, *service.roles))


@pytest.mark.thorough
@pytest.mark.parametrize(("fault", "error"), [("raises", "ZeroDivisionError"), ("dies", "died")])
def test_a_location_that_always_fails(live, cli, fault, error):
    def work():
        return by("location", live.sql("SELECT * FROM assessment_status"))

    broken = live.home / "broken"
    broken.touch()
    live.spawn(broken, fault, program=[sys.executable, "-c", FAULTY_WORKER], FLEETREL_WORKERS="1")
    live.spawn("scheduler")
    fly(live.sql, "A1", "2020-02-01", 1)

    def given_up():
        live.sql("UPDATE fleetrel_store.location_work SET retry_at = now()")  # skips the pauses
        return work()["fin"]["state"] == "failed"

    eventually(given_up)
    done = cli("wait", "--timeout", 120)
    assert done.status == 1
    assert error in done.err
    assert (work()["fin"]["state"], work()["wing"]["state"]) == ("failed", "fresh")
    assert count(live.sql, "latest_aircraft_status WHERE is_stale AND flight_hours = 800") == 9
    assert "f/fin has failed" in cli("status", "--check").err

    live.sql("SELECT pg_sleep(3)")  # three sweeps
    assert work()["fin"]["attempts"] == MAX_ATTEMPTS
    broken.unlink()
    fly(live.sql, "A1", "2020-03-01", 2)  # a change earns one more attempt
    live.assert_sound(cli, fleet_hours=HE_HOURS + 3)


def test_constant_writing_to_one_location_starves_neither_it_nor_another(live, cli):
    live.spawn("worker", FLEETREL_WORKERS="1")
    live.spawn("scheduler")
    stop = threading.Event()

    def write():
        with sql_client(live.url) as sql:
            while not stop.wait(0.002):
                sql("UPDATE damage_records SET damage = damage + 1e-6 WHERE tail = 'A1'")

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(write)
        try:
            eventually(lambda: count(live.sql, "assessments WHERE location = 'wing'") > 5)
            live.sql("INSERT INTO test_articles VALUES ('f', 'fin', 'T', 'failed', 9000)")
            fresh = "latest_safe_lives WHERE location = 'fin' AND safe_life > 0 AND NOT is_stale"
            eventually(lambda: count(live.sql, fresh))
            assert writer.running()
        finally:
            stop.set()
        writer.result()
    live.assert_sound(cli, fleet_hours=HE_HOURS)

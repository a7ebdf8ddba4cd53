"""What a worker accepts, and what it writes to its log."""

import logging
import sys

import pytest

from fleetrel.assess import persist
from fleetrel.environment import read_environment
from fleetrel.store import health
from fleetrel.store.connection import make_engine
from fleetrel.workers.app import PING, make_app
from fleetrel.workers.logs import log_formatter
from fleetrel.workers.roles import worker_silence
from tests.fleets import ONE_LOCATION, count, fly
from tests.plans.fleets import DAMAGE_PER_HOUR, days_ago, plan_text, two_aircraft
from tests.service.live import eventually


def test_a_worker_refuses_anything_but_json(outside, broker_url):
    outside.run("migrate")
    worker = outside.spawn("worker")
    with make_app(read_environment(), broker_url) as app:
        app.send_task(PING, ["token"], serializer="pickle")
    eventually(lambda: "ContentDisallowed" in worker.log.read_text())
    outside.run("ping", "worker")


def test_a_worker_that_starts_redoes_the_results_of_another_release(outside, cli, monkeypatch):
    outside.run("migrate")
    outside.apply(ONE_LOCATION)
    monkeypatch.setattr(persist, "program_version", lambda: "0.0.1")
    assert cli("assess").status == 0
    outside.spawn("worker")
    outside.spawn("scheduler")
    fresh = "assessments WHERE NOT is_stale AND program_version <> '0.0.1'"
    eventually(lambda: count(outside.sql, fresh))


def test_workers_keep_a_saved_plan_current(outside, cli, tmp_path):
    outside.run("migrate")
    engine = make_engine(outside.url)
    two_aircraft(engine, outside.apply, outside.sql)
    engine.dispose()
    outside.spawn("worker")
    outside.spawn("scheduler")
    (tmp_path / "plan.toml").write_text(plan_text())
    assert cli("plan", "f", tmp_path / "plan.toml", "--optimise", "--save").status == 0
    fly(outside.sql, "OLD", days_ago(0), 20, 20 * DAMAGE_PER_HOUR)
    assert cli("wait", "--timeout", 90).status == 0
    rows = outside.sql("SELECT DISTINCT years_sustained, is_stale FROM latest_projections")
    assert rows == [{"years_sustained": pytest.approx(3980 / 800), "is_stale": False}]


def test_a_busy_worker_is_alive_until_it_dies(outside, cli):
    outside.run("migrate")
    outside.apply(ONE_LOCATION)
    environment, engine = read_environment(), make_engine(outside.url)
    with outside.held_at("assessment") as reached:
        worker = outside.spawn("worker", FLEETREL_WORKERS="1")
        outside.spawn("scheduler")
        reached()  # its only process can take no other task
        assert cli("ping", "worker").status == 0
        assert "no worker" not in cli("status", "--check").err
        assert not health.has_busy_worker(engine, task_seconds=0.001)
        outside.kill(worker)
    eventually(lambda: not health.has_busy_worker(engine, environment.task_seconds))
    assert worker_silence(environment, engine, 0.5) == "no worker is consuming"
    engine.dispose()


def test_assessing_by_hand_does_not_pass_for_a_worker(outside):
    outside.run("migrate")
    outside.apply(ONE_LOCATION)
    engine = make_engine(outside.url)
    with outside.held_at("assessment") as reached:
        outside.spawn("assess")
        reached()
        assert worker_silence(read_environment(), engine, 0.5) == "no worker is consuming"
    engine.dispose()


def test_a_worker_runs_where_processes_are_spawned_by_default(outside, cli):
    as_on_macos = (
        "import billiard; billiard.set_start_method('spawn', force=True)\n"
        "from fleetrel.cli.main import main; main()"
    )
    outside.run("migrate")
    worker = outside.spawn("worker", program=[sys.executable, "-c", as_on_macos])
    eventually(lambda: "ready" in worker.log.read_text())
    assert cli("ping", "worker").status == 0


def test_celery_variables_of_another_program_are_ignored(monkeypatch, tmp_path):
    other = f"redis+socket://{tmp_path}/other.sock"
    for name in "BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND":
        monkeypatch.setenv(f"CELERY_{name}", other)
    monkeypatch.setenv("CELERY_CONFIG_MODULE", "no_such_module")
    ours = f"redis+socket://{tmp_path}/ours.sock"
    with make_app(read_environment(), ours) as app:
        assert (app.conf.broker_read_url, app.conf.broker_write_url) == (ours, ours)
        assert app.conf.result_backend is None


def test_advice_on_commands_is_for_the_command_line_only(engine, apply, cli):
    apply(ONE_LOCATION)
    with pytest.raises(health.StillPendingError) as raised:
        health.wait_for_workers(engine, 0)
    assert "fleetrel " not in str(raised.value)
    assert "`fleetrel assess`" in cli("wait", "--timeout", 0).err


def test_logs_hide_every_kind_of_password(monkeypatch):
    monkeypatch.setenv("FLEETREL_DATABASE_URL", "postgresql://u:abc@localhost/db?sslpassword=key1")
    monkeypatch.setenv("FLEETREL_BROKER_URL", "rediss://:abcd!f@localhost?ssl_password=key2")
    monkeypatch.setenv("PGPASSWORD", "hunter2")
    record = logging.makeLogRecord({"msg": "abcd!f abcd%21f key1 key2 hunter2"})
    assert log_formatter(read_environment()).format(record).endswith("*** *** *** *** ***")
    assert "abc" not in repr(read_environment())


def test_logs_hide_passwords_and_control_codes(monkeypatch):
    monkeypatch.setenv("FLEETREL_DATABASE_URL", "postgresql://user:s3cret%2F1@localhost/db")
    monkeypatch.setenv("FLEETREL_BROKER_URL", "redis+socket:///v.sock?password=hunter2&db=1")
    record = logging.makeLogRecord({"msg": "s3cret%2F1 s3cret/1 hunter2 \x1b[2J"})
    assert log_formatter(read_environment()).format(record).endswith(r"*** *** *** \x1b[2J")

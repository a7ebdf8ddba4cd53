"""What a worker accepts, and what it writes to its log."""

import logging

from fleetrel.assess import persist
from fleetrel.environment import read_environment
from fleetrel.workers.app import PING, make_app
from fleetrel.workers.logs import log_formatter
from tests.fleets import ONE_LOCATION, count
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


def test_logs_hide_passwords_and_control_codes(monkeypatch):
    monkeypatch.setenv("FLEETREL_DATABASE_URL", "postgresql://user:s3cret%2F1@localhost/db")
    monkeypatch.setenv("FLEETREL_BROKER_URL", "redis+socket:///v.sock?password=hunter2&db=1")
    record = logging.makeLogRecord({"msg": "s3cret%2F1 s3cret/1 hunter2 \x1b[2J"})
    assert log_formatter(read_environment()).format(record).endswith(r"*** *** *** \x1b[2J")

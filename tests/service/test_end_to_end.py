"""The main job, through real servers and workers."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from pytest import approx

from tests.fleets import CHEN, EQUIVALENT_HOURS, by, count, fly, load_he
from tests.reference_data import reference_file
from tests.servers import free_port
from tests.service.live import eventually

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())


def test_bearing_cage_on_the_embedded_servers(live):
    folder = reference_file("bearing_cage")
    live.run("up", "--detach")
    live.run("apply", folder / "fleet.toml")
    for kind in "aircraft", "usage", "findings":
        live.run("import", kind, folder / f"{kind}.csv")
    live.run("wait", "--timeout", 120)
    assert live.run("url").stdout.strip() == live.url
    assert live.psql("""
        SELECT round(shape::numeric, 4), round(central_life), round(safe_life), is_stale
        FROM latest_safe_lives WHERE method = 'calibrated'""") == ["2.0353|11792|2454|f"]
    assert live.psql("""
        SELECT round(expected_failures::numeric, 3)
        FROM latest_fleet_reliability WHERE model = 'pooled'""") == ["5.058"]


def test_the_papers_examples_with_the_commands_of_the_compose_file(outside, monkeypatch):
    monkeypatch.setenv("FLEETREL_SWEEP_SECONDS", "3600")  # so that only the listener can do it
    services = COMPOSE["services"]
    assert "run `fleetrel migrate`" in outside.run("status", status=1).stderr
    outside.run(*services["migrate"]["command"])
    worker = outside.spawn(*services["worker"]["command"])
    outside.spawn(*services["scheduler"]["command"])
    eventually(lambda: outside.listeners() and "ready" in worker.log.read_text())
    for role in "worker", "scheduler":
        outside.run(*services[role]["healthcheck"]["test"][2:])

    outside.apply(EQUIVALENT_HOURS + '[[location]]\nname = "as-flown"\n' + CHEN)
    load_he(outside.sql)
    outside.sql("INSERT INTO test_articles VALUES ('f', 'as-flown', 'T1', 'failed', 5000)")
    outside.run("wait", "--timeout", 120)
    for location, expected, achieved in (
        ("as-flown", (847.8, 1219.2, 855.0), 0.661),
        ("wing", (1531.7, 1951.4, 1531.9), 0.657),
    ):
        rows = by(
            "method", outside.sql("SELECT * FROM latest_safe_lives WHERE location = %s", location)
        )
        lives = [rows[method]["safe_life"] for method in ("test_only", "fused", "calibrated")]
        assert lives == approx(expected, abs=0.05)
        assert rows["fused"]["achieved_confidence"] == approx(achieved, abs=5e-4)
    (chen,) = outside.sql("SELECT economic_life FROM latest_economic_lives")
    assert chen["economic_life"] == approx(9423, rel=0.003)
    outside.run("status", "--check")

    assert outside.psql("""
        INSERT INTO usage_records VALUES ('f', 'A1', '2020-02-01', '', 100);
        SELECT DISTINCT is_stale FROM latest_safe_lives""") == ["t"]
    outside.settle()
    assert outside.psql("SELECT flight_hours FROM latest_aircraft_limits WHERE tail = 'A1'") == [
        "900"
    ]
    assert "1 aircraft past the limit" in outside.run("status", "--check", status=1).stderr

    with outside.held_at("assessment") as until_one_waits:
        fly(outside.sql, "A2", "2020-02-01", 1)
        until_one_waits()
        fly(outside.sql, "A3", "2020-02-01", 2)  # after that run's snapshot
    outside.settle()
    assert count(outside.sql, "latest_aircraft_status WHERE flight_hours IN (801, 802)") == 4
    line = r"task=[-0-9a-f]{36} fleet='f' location='wing' duration=\d+\.\d+s assessment \d+"
    assert re.search(line, worker.log.read_text())


def test_the_schedule_reassesses_with_no_change(live, monkeypatch):
    monkeypatch.setenv("FLEETREL_REASSESS_SECONDS", "1")
    live.apply(EQUIVALENT_HOURS)
    load_he(live.sql)
    live.run("up", "--detach")
    live.settle()
    # As the calendar would do it: the aircraft becomes retired, and no trigger fires.
    live.sql("""SET session_replication_role = replica;
        UPDATE fleetrel_store.aircraft SET retired_on = current_date WHERE tail = 'A1'""")
    eventually(lambda: count(live.sql, "latest_aircraft_status WHERE state = 'retired'"))
    assert count(live.sql, "assessments") == 2


def test_the_web_command_and_health_check_of_the_compose_file(outside):
    """On loopback and a free port, in place of the container's own."""
    web, port = COMPOSE["services"]["web"], str(free_port())

    def here(words):
        words = [re.sub(r"\$\{\w+:-|\}", "", word) for word in words]  # each variable's default
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in words]

    outside.run("migrate")
    server = outside.spawn(*here(web["command"]))
    eventually(lambda: "Open" in server.log.read_text() or server.poll() is not None)
    subprocess.run([sys.executable, *here(web["healthcheck"]["test"][2:])], check=True)
    assert server.log.read_text().split()[-1] == f"http://localhost:{port}/"


@pytest.mark.parametrize("name", list(COMPOSE["services"]))
def test_compose_services_are_guarded(name):
    service = COMPOSE["services"][name]
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    assert "healthcheck" in service or name == "migrate"
    passwords = re.findall(r"\$\{\w*PASSWORD(..)", yaml.dump(service, width=10_000))
    assert set(passwords) == {":?"}, "a password is required, and has no default"
    for needed, when in service.get("depends_on", {}).items():
        ends = "healthcheck" not in COMPOSE["services"][needed]
        assert when["condition"] == (
            "service_completed_successfully" if ends else "service_healthy"
        )

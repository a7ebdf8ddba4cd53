"""Assessments are stored as changes, and still read back whole, whatever a worker remembers."""

import datetime as dt
import json
import random

import pytest
from pytest import approx

from fleetrel.assess.analyses.history import AircraftMargin
from fleetrel.assess.latest import recalled
from fleetrel.assess.run import assess_location, assess_pending
from fleetrel.store import journal
from fleetrel.store.connection import make_engine
from tests.assess.test_evidence import behind_the_guard
from tests.fleets import EQUIVALENT_HOURS, add_aircraft, add_test, count, find, fly, insert

TODAY = dt.date.today()
SIZE = 70  # three pages
MARGINS = ", ".join(AircraftMargin.__annotations__)
SETTINGS = (
    EQUIVALENT_HOURS
    + """positions = ["L", "R"]
sigma = 0.12
[[location.limit]]
name = "maker"
flight_hours = 1750
"""
)


@pytest.fixture
def fleet(apply, sql):
    """Synthetic aircraft of which the gentle ones are bound by the fixed limit."""
    apply(SETTINGS)
    add_test(sql, 5000, damage=1)
    sql("INSERT INTO aircraft SELECT 'f', 'A' || n FROM generate_series(1, %s) n", SIZE)
    sql(
        """INSERT INTO usage_records (fleet, tail, date, flight_hours)
        SELECT 'f', tail, current_date - 30 * month, 100 + substr(tail, 2)::integer
        FROM aircraft, generate_series(2, 11) month;
        INSERT INTO damage_records (fleet, tail, date, location, damage)
        SELECT 'f', tail, date, 'wing', flight_hours * 2e-4 * (0.7 + flight_hours::integer % 7 / 9.)
        FROM usage_records"""
    )


@pytest.fixture
def other_worker(database_url):
    engine = make_engine(database_url)
    yield engine
    engine.dispose()


def assess(engine, **options):
    (attempt,) = assess_pending(engine, **options)
    assert attempt.error is None
    return attempt.assessment_id


def changes(sql):
    """Makes one change at each step, among them every kind that moves aircraft between pages."""
    rng, day = random.Random(3), TODAY - dt.timedelta(40)
    for step in range(4):
        fly(sql, f"A{rng.randint(3, SIZE)}", day + dt.timedelta(step), 2.5, 6e-4)
        yield
    for change in (
        lambda: find(sql, "A9", day, "crack", position="L"),
        lambda: add_aircraft(sql, "0-first", (day, 300)),
        lambda: insert(
            sql, "installations", location="wing", serial="S", installed_on=day, tail="A5",
            position="R", prior_hours=900,
        ),
        lambda: sql("UPDATE aircraft SET retired_on = %s WHERE tail = 'A6'", day),
        lambda: sql("DELETE FROM usage_records WHERE tail = 'A2'"),
        lambda: sql("DELETE FROM aircraft WHERE tail = 'A2'"),
        lambda: sql("UPDATE test_articles SET outcome = 'runout'"),
        lambda: add_aircraft(sql, "A2", (day, 10, 0.002)),
        lambda: sql("DELETE FROM installations"),
    ):  # fmt: skip
        change()
        yield


def test_the_history_has_exactly_what_each_assessment_showed(fleet, sql, engine, other_worker, cli):
    shown, turns = {}, random.Random(1)
    for _ in changes(sql):
        assessment_id = assess(turns.choice([engine, other_worker]))
        shown[assessment_id] = sql(f"SELECT {MARGINS} FROM latest_aircraft_status ORDER BY tail")
    sources = sql("SELECT DISTINCT limit_source FROM latest_aircraft_status")
    assert {"computed", "fixed"} <= {row["limit_source"] for row in sources}
    history = (
        f"SELECT {MARGINS} FROM aircraft_status_history WHERE assessment_id = %s ORDER BY tail"
    )
    assert {key: sql(history, key) for key in shown} == shown
    assert count(sql, "fleetrel_store.assessment WHERE checkpoint_id IS NOT NULL") > 8
    assert cli("verify") == (0, "", f"Assessments recomputed: {len(shown)}. None differs.\n")
    assert assess(engine, rebuild=True) is None

    for key in shown:
        told = json.loads(cli("explain", "f", "wing", "--assessment", key, "--format", "json").out)
        assert told["life_data"][0]["name"] == "T1"
        assert all(life["steps"] for life in told["safe_lives"] if life["safe_life"])


def test_a_flight_stores_and_rewrites_only_its_own_aircraft(fleet, sql, engine):
    assess(engine)
    margins = "SELECT remaining_flight_hours FROM latest_aircraft_status WHERE tail = 'A4'"
    before, written = (
        sql(margins),
        sql("SELECT max(xmin::text) FROM fleetrel_store.aircraft_status"),
    )
    fly(sql, "A40", TODAY - dt.timedelta(59), 1.5, 4e-4)
    assessment_id = assess(engine)
    assert sql(margins) != before
    assert count(sql, f"fleetrel_store.margin_terms WHERE assessment_id = {assessment_id}") == 1
    assert (
        count(sql, f"fleetrel_store.aircraft_status WHERE xmin::text <> '{written[0]['max']}'") == 1
    )
    first, second = sql("SELECT length(journal) FROM fleetrel_store.assessment ORDER BY id")
    assert second["length"] < 1000 < first["length"] / 5


def test_checkpoints_come_as_the_edits_add_up(fleet, sql, engine, other_worker, cli, monkeypatch):
    monkeypatch.setattr(journal, "_MOST_EDITS_TO_CHECKPOINT", 0.1)
    for step in range(8):
        fly(sql, f"A{step + 1}", TODAY - dt.timedelta(40), 3, 6e-4)
        assess(engine if step % 5 else other_worker)
    assert 2 <= count(sql, "fleetrel_store.assessment WHERE checkpoint_id IS NULL") <= 6
    assert cli("verify").status == 0


def test_a_restore_leaves_nothing_of_what_a_worker_remembers(fleet, sql, engine, cli, tmp_path):
    hours = "SELECT flight_hours FROM latest_aircraft_status WHERE tail = 'A1'"
    assess(engine)
    assert cli("backup", tmp_path / "before.zip").status == 0
    for day in 50, 49:
        fly(sql, "A1", TODAY - dt.timedelta(day), 5, 1e-3)
        lost = assess(engine)
    assert cli("restore", tmp_path / "before.zip", "--replace").status == 0
    # As on a new server, the ids of the lost assessments come again.
    sql("SELECT setval(pg_get_serial_sequence('fleetrel_store.assessment', 'id'), %s)", lost - 2)
    fly(sql, "A3", TODAY - dt.timedelta(50), 1, 2e-4)
    assert cli("assess").status == 0
    fly(sql, "A7", TODAY - dt.timedelta(50), 1, 2e-4)
    assert assess(engine) == lost
    assert sql(hours) == [{"flight_hours": 1010}]
    assert assess(engine, rebuild=True) is None
    assert cli("verify").status == 0


@pytest.mark.parametrize(("megabytes", "remembered"), [(1, 0), (301, 0), (302, SIZE)])
def test_a_location_is_remembered_only_if_it_fits(megabytes, remembered, fleet, sql, engine):
    (location,) = (row["id"] for row in sql("SELECT id FROM fleetrel_store.location"))
    assert assess_location(engine, location, megabytes=megabytes).assessment_id
    with recalled(engine, location, megabytes) as known:
        assert known.aircraft == remembered


def test_damaged_evidence_is_reported_and_stops_no_new_result(
    fleet, sql, engine, other_worker, cli
):
    damaged = assess(engine)
    behind_the_guard(sql, "assessment", "journal = substr(journal, 1, 500)")
    fly(sql, "A1", TODAY - dt.timedelta(50), 5, 1e-3)
    assess(other_worker)
    assert count(sql, "latest_aircraft_status WHERE flight_hours = 1015 AND NOT is_stale") == 1
    assert cli("verify", "--latest").status == 0
    found = json.loads(cli("verify", "--format", "json").out)
    assert {(row["assessment_id"], row["outcome"]) for row in found} == {(damaged, "corrupt")}


@pytest.mark.parametrize(
    ("hours", "shape"), [(1e-3, 4), (40_000, 4), (3, 40), (9000, 0.5)], ids=str
)
def test_probabilities_at_the_extremes_are_those_that_were_computed(
    apply, sql, engine, cli, hours, shape
):
    """`verify` holds the view's arithmetic against the analysis's own."""
    apply(EQUIVALENT_HOURS + f'distribution = "weibull"\nshape = {shape}')
    add_test(sql, 5000)
    for tail, flown in ("new", 0), ("young", 1), ("odd", hours), ("twin", hours):
        add_aircraft(sql, tail, (dt.date(2020, 1, 1), flown))
    assess(engine)
    (total,) = sql("SELECT sum(failure_probability) FROM aircraft_status_history")
    (forecast,) = sql("SELECT * FROM latest_fleet_reliability WHERE model = 'hierarchical'")
    assert total["sum"] == approx(forecast["expected_failures"], rel=1e-5, abs=0)
    assert cli("verify").status == 0

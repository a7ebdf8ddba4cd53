"""Each aircraft's age, margin, date and state."""

import datetime as dt
import json

import psycopg
import pytest
from pytest import approx

from tests.fleets import EQUIVALENT_HOURS, ONE_LOCATION, by, find, fly, load_he
from tests.reference_data import reference_file

TEST_ONLY = 'governing = "test_only"\n'
LIFE = 1531.746  # of He's one test, at σ 0.12
LOADS = "[location.damage]\nstress_per_load = 60.0\nsn_exponent = 5.0\nsn_coefficient = 1e15\n"


@pytest.fixture
def he(apply, sql):
    apply(EQUIVALENT_HOURS + TEST_ONLY)
    load_he(sql)


@pytest.fixture
def today(sql):
    return sql("SELECT current_date AS today")[0]["today"]


def test_life_used_and_remaining_hours_follow_severity(he, status):
    row = status()["A9"]
    assert (row["flight_hours"], row["equivalent_hours"]) == approx((800, 1050))
    assert (row["severity"], row["coverage"]) == approx((1050 / 800, 1))
    assert row["life_used"] == approx(1050 / LIFE, rel=1e-5)
    assert row["remaining_flight_hours"] == approx((LIFE - 1050) * 800 / 1050, rel=1e-4)
    assert (row["state"], row["limit_date"]) == ("ok", None)  # an opening balance sets no pace


def test_a_gap_is_charged_to_the_aircraft_and_only_partly_credited(he, sql, status, cli):
    fly(sql, "A1", "2021-01-01", 200)
    row = status()["A1"]
    # The fleet flies 1.031 times the reference, and A1 0.75 over four fifths of its hours.
    assert (row["equivalent_hours"], row["coverage"]) == approx((600 + 161.25 * 1.5, 0.8))
    assert "200.0 h have no damage recorded" in row["note"]
    lives = json.loads(cli("explain", "f", "wing", "--format", "json").out)["life_data"]
    assert by("name", lives)["A1"]["lower"] == approx(600 + 150 / 1.5)


def test_the_limit_date_follows_the_last_years_flying(he, sql, status, today):
    for days_ago, hours in (800, 300), (400, 50), (200, 30), (0, 10):
        fly(sql, "A5", today - dt.timedelta(days_ago), hours, hours * 2e-4)
    row = status()["A5"]
    assert row["limit_date"] == today + dt.timedelta(int((LIFE - 1190) / (40 / 400)))
    assert (row["state"], row["note"]) == ("ok", None)


def test_states(he, sql, status, today, cli):
    fly(sql, "A1", today, 0, 0.16)  # 1,400 equivalent hours
    fly(sql, "A2", today, 0, 0.2)
    find(sql, "A3", "2020-06-01", "crack")
    assert (
        cli("exclude", "f", "wing", "--tail=A3", "--date=2020-06-01", "--reason=Dent").status == 0
    )
    sql("UPDATE aircraft SET retired_on = current_date WHERE tail = 'A4'")
    sql("UPDATE aircraft SET retired_on = current_date + 1 WHERE tail = 'A6'")
    sql("UPDATE usage_records SET date = current_date - 40 WHERE tail = 'A5'")
    fly(sql, "A5", today, 400, 0.08)  # 78% used, but at 10 h a day
    rows = status()
    states = [rows[f"A{number}"]["state"] for number in range(1, 7)]
    assert states == ["due_soon", "exceeded", "cracked", "retired", "due_soon", "ok"]
    assert rows["A2"]["remaining_flight_hours"] < 0
    assert (rows["A3"]["remaining_flight_hours"], rows["A4"]["remaining_flight_hours"]) == (0, None)


def test_repair_clears_the_crack_and_replacement_resets_the_life(he, sql, status, confirm):
    find(sql, "A5", "2020-01-01", "crack", flight_hours=600, action="repaired")
    confirm("early_service_failures")
    assert (status()["A5"]["state"], status()["A5"]["part_age"]) == ("ok", approx(800))
    assert "first failure" in status()["A5"]["note"]
    sql("UPDATE findings SET action = 'replaced'")
    confirm("early_service_failures")
    row = status()["A5"]
    assert (row["equivalent_hours"], row["part_age"]) == approx((800, 200))
    assert row["life_used"] == approx(200 / LIFE, rel=1e-5)
    assert 0 < row["failure_probability"] < 1


def test_the_flights_basis_treats_missing_flights_as_a_gap(apply, sql, status):
    apply(ONE_LOCATION + TEST_ONLY + 'basis = "flights"\nsigma = 0.12')
    sql("INSERT INTO test_articles VALUES ('f', 'wing', 'T1', 'failed', 1, 5000)")
    sql("INSERT INTO aircraft VALUES ('f', 'A')")
    fly(sql, "A", "2020-01-01", 100)
    assert (status()["A"]["state"], status()["A"]["life_used"]) == ("unknown", None)
    fly(sql, "A", "2020-02-01", 100, flights=200)
    row = status()["A"]
    assert (row["part_age"], row["unit"]) == (200 + 200 * 1.5, "flights")
    assert row["remaining_flight_hours"] == approx((LIFE - 500) / 2.5, rel=1e-4)
    sql("INSERT INTO usage_records VALUES ('f', 'A', '2020-03-01', '', NULL, NULL, 250, 480)")
    assert (status()["A"]["part_age"], status()["A"]["coverage"]) == (480, 1)


def test_an_aircrafts_limit_is_that_of_the_location_first_reached(he, apply, sql, assessed):
    def limit():
        row = assessed("latest_aircraft_limits", "tail")["A1"]
        return row["location"], row["state"]

    apply(EQUIVALENT_HOURS + TEST_ONLY + '[[location]]\nname = "fin"\n' + TEST_ONLY)
    assert limit() == ("fin", "unknown")
    sql("INSERT INTO test_articles VALUES ('f', 'fin', 'T', 'failed', 50000)")
    assert limit() == ("wing", "ok")
    sql("UPDATE test_articles SET hours = 6000 WHERE location = 'fin'")
    assert limit() == ("fin", "ok")
    find(sql, "A1", "2020-01-01", "crack")
    assert sql("SELECT is_stale FROM latest_aircraft_limits WHERE tail = 'A1'")[0]["is_stale"]
    assert limit() == ("wing", "cracked")


def test_renamed_and_deleted_aircraft_leave_no_row_behind(he, sql, status):
    status()
    sql("UPDATE aircraft SET tail = 'B1' WHERE tail = 'A1'")
    sql("DELETE FROM usage_records WHERE tail = 'A2'; DELETE FROM aircraft WHERE tail = 'A2'")
    assert status()["B1"]["equivalent_hours"] == approx(600)
    for table in "aircraft_status", "history_tail WHERE until_id IS NULL":
        assert len(sql(f"SELECT * FROM fleetrel_store.{table}")) == 8


def test_flights_and_tests_share_a_damage_model_and_a_given_damage_wins(apply, sql, status):
    apply(EQUIVALENT_HOURS + LOADS)
    sql("INSERT INTO test_articles VALUES ('f', 'wing', 'T1', 'failed', 1000)")
    sql("INSERT INTO aircraft VALUES ('f', 'A')")
    fly(sql, "A", "2020-01-01", 2)
    sql("""INSERT INTO load_cycles VALUES ('f', NULL, NULL, NULL, 'wing', 'T1', 1, 1, 10000),
        ('f', 'A', '2020-01-01', '', NULL, NULL, 2, 1, 1)""")
    assert status()["A"]["equivalent_hours"] == approx(2**5 / 10)
    sql("INSERT INTO damage_records VALUES ('f', 'A', '2020-01-01', '', 'wing', 10 * 60^5 / 1e15)")
    assert status()["A"]["equivalent_hours"] == approx(1)


def test_recorded_loads_follow_the_sn_curve_with_no_new_import(apply, sql, cli, status):
    settings = EQUIVALENT_HOURS + "reference_damage_per_hour = 1e-6\n" + LOADS
    apply(settings)
    sql("INSERT INTO aircraft VALUES ('f', 'SR22')")
    sql("INSERT INTO usage_records SELECT 'f', 'SR22', '2022-01-01', generate_series(1, 2), 1")
    done = cli("import", "history", reference_file("sr22_load_history.csv"), "--fleet", "f")
    assert done.status == 0
    counts = sql("SELECT sum(count) FROM load_cycles GROUP BY record ORDER BY record")
    assert [row["sum"] for row in counts] == [1410, 740.5]
    row = status()["SR22"]
    assert row["equivalent_hours"] == approx((3.2366792 + 0.2005333) * 60**5 / 1e9, rel=1e-7)
    assert row["coverage"] == 1

    apply(settings.replace("sn_exponent = 5.0", "sn_exponent = 4.0"))
    expected = sql("SELECT sum(count * (60 * range)^4) / 1e9 AS hours FROM load_cycles")[0]["hours"]
    assert status()["SR22"]["equivalent_hours"] == approx(expected)


def test_hours_on_a_finding_count_at_every_location_and_are_questioned(
    he, apply, sql, assessed, doubts
):
    def fin():
        return assessed("latest_aircraft_status WHERE location = 'fin'", "tail")["A1"]

    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
    sql("INSERT INTO test_articles VALUES ('f', 'fin', 'T', 'failed', 10000)")
    assert fin()["state"] == "ok"
    find(sql, "A1", "2020-06-01", "no_crack", flight_hours=2500)
    assert (fin()["flight_hours"], fin()["state"]) == (2500, "exceeded")
    assert "1,700.0 h that no usage record has" in fin()["note"]
    key = doubts()["finding_totals", "A1"]["doubt"]
    assert key in fin()["note"]
    assert key in assessed()["calibrated"]["note"]

    fly(sql, "A1", "2020-07-01", 2)
    sql("INSERT INTO usage_records VALUES ('f', 'A1', '2020-08-01', '', NULL, NULL, 2600)")
    assert fin()["flight_hours"] == 2600
    assert "no usage record" not in fin()["note"]


def test_a_long_pause_does_not_thin_out_the_pace(he, sql, status, today):
    sql("""INSERT INTO usage_records
        SELECT 'f', 'A5', current_date - n, '', 2 FROM generate_series(0, 99) n""")
    row = status()["A5"]
    assert row["limit_date"] == today + dt.timedelta(int(row["remaining_flight_hours"] / 2))


def test_a_planned_repair_cannot_clear_an_aircraft(he, sql, today):
    with pytest.raises(psycopg.IntegrityError, match="in the future"):
        find(sql, "A1", today + dt.timedelta(30), "crack", action="replaced")


def test_assess_follows_the_calendar_with_no_scheduler(he, sql, status, cli):
    status()
    sql("""SET session_replication_role = replica;
        UPDATE fleetrel_store.aircraft SET retired_on = current_date WHERE tail = 'A1';
        UPDATE fleetrel_store.location_work
        SET checked_at = now() - interval '3.5 days', rebuild_asked_at = current_date - 1""")
    assert "not been reassessed for 3 days" in cli("status", "--check").err
    assert status()["A1"]["state"] == "retired"
    assert cli("status", "--check").status == 0

"""Assessments as evidence: when they are added, what they keep, and the events that they raise."""

import json

import psycopg
import pytest
from pytest import approx

from fleetrel.assess import snapshot
from fleetrel.assess.run import assess_pending
from tests.fleets import CHEN, EQUIVALENT_HOURS, count, find, fly, load_he


@pytest.fixture(autouse=True)
def _he(apply, sql, assessed):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assessed()


def test_unchanged_inputs_add_no_assessment(apply, sql, engine):
    assert apply(EQUIVALENT_HOURS) == []
    sql("UPDATE usage_records SET flight_hours = flight_hours")
    assert [attempt.outcome for attempt in assess_pending(engine)] == ["unchanged"]
    assert [attempt.outcome for attempt in assess_pending(engine, rebuild=True)] == ["unchanged"]
    assert count(sql, "assessments WHERE NOT is_stale") == count(sql, "assessments") == 1


def test_a_new_flight_rebuilds_only_its_own_aircraft(sql, assessed, monkeypatch):
    rebuilt = []
    rebuild = snapshot.rebuild_totals
    monkeypatch.setattr(
        snapshot, "rebuild_totals", lambda *a: rebuilt.append([*a[3]]) or rebuild(*a)
    )
    fly(sql, "A3", "2020-02-01", 1, 1e-4)
    assessed()
    assert rebuilt == [[sql("SELECT id FROM fleetrel_store.aircraft WHERE tail = 'A3'")[0]["id"]]]


def test_a_change_with_an_earlier_id_that_commits_later_is_not_lost(database_url, sql, status):
    with psycopg.connect(database_url) as slow:
        slow.execute("INSERT INTO usage_records VALUES ('f', 'A1', '2020-02-01', '', 10)")
        fly(sql, "A2", "2020-02-01", 20)
        assert (status()["A1"]["flight_hours"], status()["A2"]["flight_hours"]) == (800, 820)
    assert count(sql, "latest_aircraft_status WHERE NOT is_stale") == 0
    assert status()["A1"]["flight_hours"] == 810


def test_a_location_created_during_a_write_gets_that_write(database_url, apply, sql, assessed):
    with psycopg.connect(database_url) as slow:
        slow.execute("INSERT INTO usage_records VALUES ('f', 'A1', '2020-02-01', '', 10)")
        apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
        assessed()
    rows = assessed("latest_aircraft_status WHERE tail = 'A1'", "location")
    assert rows["fin"]["flight_hours"] == 810


def test_results_cannot_be_edited_even_by_the_owner(sql):
    with pytest.raises(psycopg.IntegrityError, match="never changed"):
        sql("UPDATE fleetrel_store.safe_life SET safe_life = 1e6")


def behind_the_guard(sql, table, assignment):
    sql(f"""ALTER TABLE fleetrel_store.{table} DISABLE TRIGGER USER;
        UPDATE fleetrel_store.{table} SET {assignment};
        ALTER TABLE fleetrel_store.{table} ENABLE TRIGGER USER""")


def test_the_limit_on_a_past_date(sql, assessed):
    def limit(days_ago):
        rows = sql("SELECT * FROM safe_lives_on(current_date - %s) WHERE is_governing", days_ago)
        return [(row["safe_life"], row["is_stale"]) for row in rows]

    behind_the_guard(sql, "assessment", "assessed_at = now() - interval '10 days'")
    sql("UPDATE test_articles SET hours = 10000, damage = 2")
    now = assessed()["calibrated"]["safe_life"]
    assert limit(11) == []
    assert limit(10) == limit(1) == [(approx(1531.9, abs=0.05), True)]
    assert limit(0) == [(now, False)]
    used = sql(
        "SELECT life_used FROM aircraft_status_history WHERE tail = 'A1' ORDER BY assessed_at"
    )
    assert [row["life_used"] for row in used] == approx([600 / 1531.9, 600 / now], rel=1e-4)


def test_events_are_stored_once_and_announced(database_url, sql, assessed):
    with psycopg.connect(database_url, autocommit=True) as listener:
        listener.execute("LISTEN fleetrel_events")
        find(sql, "A1", "2020-01-01", "crack")
        assessed()
        events = sql("SELECT * FROM events")
        heard = [
            json.loads(n.payload) for n in listener.notifies(timeout=30, stop_after=len(events))
        ]
    kinds = {(event["kind"], event["tail"]) for event in events}
    assert kinds >= {("life_dropped", None), ("cracked", "A1"), ("exceeded", "A9")}
    assert {(event["kind"], event["tail"]) for event in heard} == kinds
    sql("UPDATE fleets SET forecast_hours = 10")
    assessed()
    assert count(sql, "events") == len(events)


def test_losing_the_governing_life_is_an_event(sql, assessed):
    sql("UPDATE test_articles SET damage = NULL, outcome = 'running', hours = 0")
    assessed()
    assert "no longer a governing life" in sql("SELECT message FROM events")[0]["message"]


def test_explain_shows_settings_data_steps_and_changes(apply, sql, cli, assessed):
    first = assessed()["fused"]["assessment_id"]
    apply(EQUIVALENT_HOURS + "sigma = 0.15")
    find(sql, "A9", "2020-01-01", "crack")
    assessed()
    text = cli("explain", "f", "wing").out
    for words in (
        "sigma 0.12 → 0.15",
        "Cracks or failures logged: A9",
        "before 1,531.9",
        "0.0002 per",
    ):
        assert words in text
    assert max(map(len, text.splitlines())) <= 100

    earlier = json.loads(cli("explain", "f", "wing", "--assessment", first, "--format", "json").out)
    assert earlier["assessment"]["settings"]["sigma"] == 0.12
    assert earlier["life_data"][0] == {"source": "test", "name": "T1", "lower": 5000, "upper": 5000}
    assert all(life["steps"] for life in earlier["safe_lives"] if life["safe_life"])
    assert "nearest is 'wing'" in cli("explain", "f", "wnig").err
    assert cli("explain", "f", "wing", "--assessment", 999).status == 2


@pytest.mark.parametrize(
    ("table", "assignment", "quantity"),
    [
        ("safe_life", "safe_life = safe_life * 1.0001", "safe_life[calibrated].safe_life"),
        ("fleet_forecast", "expected_failures = 3", "forecast[pooled].expected_failures"),
        ("margin_terms", "age = 0", "aircraft[A2].life_used"),
        ("margin_fit", "u = 3", "aircraft[A2].failure_probability"),
        ("result_page", "numbers[3][2] = 1", "status[A3].remaining_flight_hours"),
        ("aircraft_status", "severity = 9", "status[A1].severity"),
        (
            "document",
            "result = jsonb_set(result, '{lives,0,economic_life}', '1') WHERE analysis = 'economy'",
            "economic_life",
        ),
        ("assessment", "journal = 'x'", "inputs"),
    ],
)
def test_verify_needs_no_records_and_finds_a_changed_result(
    apply, sql, cli, assessed, table, assignment, quantity
):
    apply(EQUIVALENT_HOURS + CHEN)
    find(sql, "A1", "2020-01-01", "no_crack")
    assessed()
    sql("DELETE FROM usage_records")
    assert cli("verify") == (0, "", "Assessments recomputed: 2. None differs.\n")
    behind_the_guard(sql, table, assignment)
    done = cli("verify")
    assert done.status == 1
    assert quantity in done.out


def test_settings_spoilt_by_sql_fail_visibly_and_leave_the_last_results_stale(sql, cli):
    sql("""UPDATE location_settings SET settings = settings || '{"sigmaa": 1}'""")
    assert cli("assess").status == 1
    assert "nearest valid one is sigma" in sql("SELECT * FROM assessment_status")[0]["last_error"]
    assert count(sql, "latest_safe_lives WHERE is_stale AND is_governing AND safe_life > 0") == 1
    sql("UPDATE location_settings SET settings = settings - 'sigmaa'")
    assert cli("assess").status == 0
    assert count(sql, "assessment_status WHERE state = 'fresh' AND last_error IS NULL") == 1

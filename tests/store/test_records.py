"""The record views, as any SQL client sees them."""

import threading

import psycopg
import pytest
from psycopg import errors

from tests.fleets import EQUIVALENT_HOURS, find, fly, load_he


@pytest.fixture(autouse=True)
def _fleet(apply, sql):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    find(sql, "A1", "2020-01-01", "no_crack")
    sql("INSERT INTO load_cycles VALUES ('f', 'A1', '2020-01-01', '', NULL, NULL, 2, 1, 10)")
    sql("DELETE FROM fleetrel_store.pending_change")


def pending(sql):
    return sql("SELECT count(*) FROM fleetrel_store.pending_change")[0]["count"]


@pytest.mark.parametrize("value", ["-1", "NaN", "Infinity", "-Infinity"])
@pytest.mark.parametrize(
    "assignment",
    [
        "usage_records SET flight_hours",
        "usage_records SET total_hours",
        "damage_records SET damage",
        "test_articles SET hours",
        "test_articles SET damage",
        "findings SET flight_hours",
        "findings SET result = 'crack', crack_mm",
        "load_cycles SET range",
        "load_cycles SET count",
        "fleets SET forecast_hours",
    ],
)
def test_impossible_numbers_are_refused(sql, assignment, value):
    with pytest.raises(errors.CheckViolation):
        sql(f"UPDATE {assignment} = '{value}'")


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("INSERT INTO aircraft VALUES ('g', 'A1')", "no fleet 'g'"),
        ("INSERT INTO aircraft VALUES ('f', ' a1 ')", "aircraft_tail_key"),
        ("INSERT INTO usage_records VALUES ('f', 'B', '2020-01-01', '', 1)", "no aircraft 'B'"),
        ("INSERT INTO usage_records VALUES ('f', 'A1', 'infinity', '', 1)", "usage_date_check"),
        ("INSERT INTO usage_records VALUES ('f', 'A1', '2020-02-01')", "flight_hours"),
        ("INSERT INTO damage_records VALUES ('f', 'A1', '2021-01-01', '', 'wing', 1)", "no usage"),
        ("INSERT INTO test_articles VALUES ('f', 'fin', 'T', 'failed', 1)", "no location 'fin'"),
        ("INSERT INTO test_articles VALUES ('f', 'wing', 'T', 'failed', 0)", "some_testing"),
        ("UPDATE test_articles SET weights = '0.9;1.2'", "weights"),
        ("UPDATE test_articles SET weights = '0'", "weights"),
        ("UPDATE findings SET crack_mm = 1", "no_size"),
        ("UPDATE findings SET result = 'fine'", "result"),
        ("UPDATE load_cycles SET mean = NULL", "is_whole"),
        ("DELETE FROM aircraft", "still referenced"),
        ("TRUNCATE fleetrel_store.finding", "use DELETE"),
    ],
)
def test_orphans_and_nonsense_are_refused(sql, statement, words):
    with pytest.raises(psycopg.IntegrityError, match=words):
        sql(statement)
    assert pending(sql) == 0


def test_records_cannot_cross_fleets(sql, apply):
    apply(EQUIVALENT_HOURS.replace('"f"', '"g"'))
    with pytest.raises(psycopg.IntegrityError, match="cannot move"):
        sql("UPDATE aircraft SET fleet = 'g'")
    with pytest.raises(psycopg.IntegrityError, match="different fleets"):
        sql("UPDATE fleetrel_store.finding SET location_id = location_id + 1")


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO aircraft VALUES ('f', '0012')",
        "UPDATE aircraft SET retired_on = '2021-01-01'",
        "INSERT INTO usage_records VALUES ('f', ' a2 ', '2020-02-01', NULL, 1)",
        "UPDATE usage_records SET date = date + 1",
        "DELETE FROM usage_records WHERE tail = 'A2'",
        "UPDATE damage_records SET damage = damage * 2",
        "DELETE FROM damage_records",
        "UPDATE test_articles SET weights = '0.9; 1;.05'",
        "DELETE FROM test_articles",
        "UPDATE findings SET result = 'crack'",
        "DELETE FROM findings",
        "INSERT INTO load_cycles (fleet, location, article, range, mean, count)"
        " VALUES ('f', 'wing', 'T1', 1, 0, 1)",
        "UPDATE load_cycles SET count = 11",
        "DELETE FROM load_cycles",
        "UPDATE fleets SET forecast_hours = 1",
        """UPDATE location_settings SET settings = settings || '{"sigma": 0.2}'""",
    ],
)
def test_every_change_is_captured(sql, statement):
    assert sql(statement) > 0
    assert pending(sql) > 0


def test_copy_is_captured_and_a_rollback_is_not(sql, database_url):
    statement = "COPY usage_records (fleet, tail, date, flight_hours) FROM STDIN"
    with psycopg.connect(database_url) as client:
        for end, expected in (client.rollback, 0), (client.commit, 1):
            with client.cursor().copy(statement) as copy:
                copy.write_row(("f", "A1", "2020-03-01", 2.5))
            end()
            assert pending(sql) == expected


def test_corrections_and_deletions_keep_the_old_values(sql):
    sql("UPDATE usage_records SET flight_hours = 801 WHERE tail = 'A2'")
    sql("DELETE FROM usage_records WHERE tail = 'A1'")
    history = sql("SELECT *, changed_by = session_user AS mine FROM record_history")
    by_event = {(row["kind"], row["operation"]): row for row in history}
    assert len(history) == 4
    corrected = by_event["usage", "update"]
    assert (corrected["fleet"], corrected["tail"], corrected["mine"]) == ("f", "A2", True)
    assert corrected["old_values"]["flight_hours"] == 800
    assert corrected["new_values"]["flight_hours"] == 801
    assert by_event["usage", "delete"]["new_values"] is None
    assert by_event["damage", "delete"]["old_values"]["damage"] == 0.12
    assert by_event["cycles", "delete"]["old_values"]["counts"] == [10]


def test_cycles_are_added_corrected_and_removed_one_by_one(sql):
    sql("INSERT INTO load_cycles VALUES ('f', 'A1', '2020-01-01', '', NULL, NULL, 3, 0, 0.5)")
    assert sql("SELECT * FROM record_history") == []
    sql("UPDATE load_cycles SET count = count * 2")
    sql("DELETE FROM load_cycles WHERE range = 2")
    assert sql("SELECT range, mean, count FROM load_cycles") == [
        {"range": 3, "mean": 0, "count": 1}
    ]


def test_two_corrections_at_once_do_not_lose_one(sql, database_url):
    statement = "UPDATE usage_records SET flight_hours = flight_hours + 1 WHERE tail = 'A2'"
    with psycopg.connect(database_url) as first, psycopg.connect(database_url) as watcher:
        first.execute(statement)

        def commit_once_the_other_waits():
            while not watcher.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone():
                pass
            first.commit()

        committer = threading.Thread(target=commit_once_the_other_waits)
        committer.start()
        with pytest.raises(errors.SerializationFailure):
            sql(statement)
        committer.join()


class TestAirframeTotals:
    @staticmethod
    def read(sql, date, hours, flights=None):
        sql(
            "INSERT INTO usage_records (fleet, tail, date, total_hours, total_flights)"
            " VALUES ('f', 'A2', %s, %s, %s)",
            *(date, hours, flights),
        )

    @staticmethod
    def increments(sql):
        rows = sql("SELECT flight_hours FROM usage_records WHERE tail = 'A2' ORDER BY date")
        return [row["flight_hours"] for row in rows]

    def test_late_records_take_their_share_and_give_it_back(self, sql):
        self.read(sql, "2020-12-01", 1000.3)
        assert self.increments(sql) == [800, 200.3]
        self.read(sql, "2020-06-01", 900.1)
        fly(sql, "A2", "2020-07-01", 10)
        assert self.increments(sql) == [800, 100.1, 10, 90.2]
        sql("DELETE FROM usage_records WHERE date = '2020-06-01'")
        assert self.increments(sql) == [800, 10, 190.3]

    @pytest.mark.parametrize(("hours", "flights"), [(799, None), (1001, None), (900, 501)])
    def test_totals_never_run_backwards(self, sql, hours, flights):
        self.read(sql, "2020-12-01", 1000, 500)
        with pytest.raises(errors.CheckViolation, match="totals of 'A2'"):
            self.read(sql, "2020-06-01", hours, flights)

    def test_an_increment_must_agree_with_its_total(self, sql):
        insert = "INSERT INTO usage_records VALUES ('f', 'A2', '2020-06-01', '', 1.5, NULL, %s)"
        with pytest.raises(errors.CheckViolation, match="total_hours makes it 4200"):
            sql(insert, 5000)
        assert sql(insert, 801.5) == 1

    def test_damage_is_never_stretched_over_the_hours_of_a_deleted_record(self, sql):
        self.read(sql, "2020-06-01", 802)
        sql("INSERT INTO damage_records VALUES ('f', 'A2', '2020-06-01', '', 'wing', 1e-4)")
        with pytest.raises(errors.CheckViolation, match="grow from 2 to 802 hours"):
            sql("DELETE FROM usage_records WHERE tail = 'A2' AND date = '2020-01-01'")
        assert sql("DELETE FROM usage_records WHERE tail = 'A2'") == 2

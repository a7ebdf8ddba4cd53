"""Connections to a database whose defaults are not PostgreSQL's own."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import text

from fleetrel.store import work
from fleetrel.store.connection import make_engine
from tests.fleets import EQUIVALENT_HOURS, count, find, fly, load_he
from tests.service.live import eventually

ODD_DEFAULTS = {
    "DateStyle": "'SQL, DMY'",
    "IntervalStyle": "iso_8601",
    "extra_float_digits": "-3",
    "bytea_output": "escape",
    "standard_conforming_strings": "off",
    "array_nulls": "off",
    "transform_null_equals": "on",
    "quote_all_identifiers": "on",
    "default_transaction_isolation": "'repeatable read'",
    "session_replication_role": "replica",
    "synchronous_commit": "off",
    "search_path": "''",
    "client_encoding": "LATIN1",
    "client_min_messages": "error",
    "statement_timeout": "'1h'",
    "idle_in_transaction_session_timeout": "'1h'",
    "idle_session_timeout": "'1h'",
    "TimeZone": "'Pacific/Kiritimati'",
}


def set_odd_defaults(sql):
    """They hold for connections made from now on."""
    database = sql("SELECT current_database() AS name")[0]["name"]
    for name, value in ODD_DEFAULTS.items():
        sql(f"ALTER DATABASE {database} SET {name} = {value}")


@pytest.fixture
def odd_engine(sql, database_url):
    set_odd_defaults(sql)
    engine = make_engine(database_url)
    yield engine
    engine.dispose()


def test_the_commands_give_the_same_results(apply, sql, cli, tmp_path):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    fly(sql, "A1", "2020-02-03", 1 / 3, 1e-4 / 7)
    find(sql, "A2", "2020-02-03", "no_crack")
    set_odd_defaults(sql)
    assert cli("assess").status == 0
    (tmp_path / "usage.csv").write_text("fleet,tail,date,flight_hours\nf,A1,2021-01-02,1\n")
    for command in (
        ["status"],
        ["explain", "f", "wing"],
        ["verify"],
        ["report", "f", "-o", tmp_path / "f.html"],
        ["sql", "SELECT assessed_at, now() - assessed_at FROM assessments"],
        ["backup", tmp_path / "f.zip"],
        ["restore", tmp_path / "f.zip", "--replace"],
        ["assess", "--rebuild"],
        ["import", "usage", tmp_path / "usage.csv"],
    ):
        done = cli(*command)
        assert done.status == 0, (command, done.err)
    assert count(sql, "assessments") == count(sql, "assessments WHERE is_stale") == 1
    assert sql("SELECT flight_hours FROM usage_records WHERE date = '2020-02-03'") == [
        {"flight_hours": 1 / 3}
    ]


def test_an_older_backup_is_upgraded_all_the_same(sql, cli):
    set_odd_defaults(sql)
    assert cli("restore", Path(__file__).parent / "released" / "0002.zip").status == 0
    assert cli("assess").status == cli("verify", "--latest").status == 0
    assert count(sql, "latest_aircraft_status WHERE state = 'cracked' AND NOT is_stale") == 1


def test_a_task_that_waited_for_another_sees_its_work(apply, sql, odd_engine):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    with ThreadPoolExecutor() as pool:
        with odd_engine.begin() as first:
            work.request_rebuild(first)  # takes the turn
            first.execute(text(work._SHARE_OUT))
            second = pool.submit(work.take_for_queue, odd_engine)
            eventually(lambda: count(sql, "pg_locks WHERE NOT granted"))
        assert second.result() == [1]


def test_commits_are_durable_and_only_the_url_sets_a_timeout(odd_engine, database_url):
    def settings(engine):
        names = "synchronous_commit", "statement_timeout", "idle_session_timeout", "TimeZone"
        with engine.connect() as connection:
            return [connection.scalar(text(f"SHOW {name}")) for name in names]

    assert settings(odd_engine) == ["on", "0", "0", "Pacific/Kiritimati"]
    joiner = "&" if "?" in database_url else "?"
    limited = make_engine(f"{database_url}{joiner}options=-cstatement_timeout%3D5min")
    assert settings(limited)[1] == "5min"
    limited.dispose()


def test_history_is_exact_whatever_the_writers_settings(apply, sql, database_url):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    with psycopg.connect(database_url, options="-c extra_float_digits=-13") as writer:
        writer.execute("UPDATE usage_records SET flight_hours = 800.25 WHERE tail = 'A1'")
    assert sql("SELECT new_values -> 'flight_hours' AS h FROM record_history") == [{"h": 800.25}]


@pytest.mark.parametrize("ending", [SystemExit, KeyboardInterrupt])
def test_a_signal_during_the_pools_ping_still_ends_the_process(engine, monkeypatch, ending):
    def interrupted(cursor, query):
        cursor.connection.pgconn.send_query(query.encode())
        raise ending

    engine.connect().close()
    with monkeypatch.context() as patch:
        patch.setattr(psycopg.Cursor, "execute", interrupted)
        with pytest.raises(ending):
            engine.connect()
    with engine.connect() as connection:
        assert connection.scalar(text("SELECT 1")) == 1

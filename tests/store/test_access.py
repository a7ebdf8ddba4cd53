"""Each role, logged in as itself."""

import os
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from psycopg import errors
from psycopg.sql import SQL, Identifier

from fleetrel.store.access import VIEWS
from tests.fleets import EQUIVALENT_HOURS, count, load_he
from tests.servers import sql_client

ROLES = ["reader", "logger", "engineer"]
RECORDS = [
    "INSERT INTO aircraft VALUES ('f', 'B')",
    "INSERT INTO usage_records VALUES ('f', 'A1', '2021-01-01', '', NULL, NULL, 900)",
    "UPDATE damage_records SET damage = 0.1",
    "UPDATE test_articles SET hours = 4000",
    "INSERT INTO findings VALUES ('f', 'A1', 'wing', '2020-01-01', '', 'no_crack')",
    "INSERT INTO load_cycles VALUES ('f', 'A1', '2020-01-01', '', NULL, NULL, 2, 1, 10)",
    "DELETE FROM usage_records WHERE tail = 'A2'",
]
SETTINGS = [
    "UPDATE fleets SET forecast_hours = 5",
    """UPDATE location_settings SET settings = settings || '{"sigma": 0.2}'""",
]
NO_ONES = [
    "UPDATE fleetrel_store.aircraft_status SET state = 'ok'",
    "UPDATE fleetrel_store.aircraft_total SET totals = '[]'",
    "INSERT INTO fleetrel_store.safe_life (assessment_id, method) VALUES (1, 'mine')",
    "DELETE FROM fleetrel_store.assessment",
    "DELETE FROM fleetrel_store.pending_change",
    "UPDATE fleetrel_store.location_work SET attempts = 9",
    "DELETE FROM record_history",
    "INSERT INTO record_history (kind) VALUES ('usage')",
    "DELETE FROM import_history",
    "DELETE FROM location_settings",
    "TRUNCATE fleetrel_store.finding",
    "ALTER TABLE fleetrel_store.usage DISABLE TRIGGER USER",
    """CREATE TEMP TABLE mine (tail text); CREATE TRIGGER forge AFTER DELETE ON mine
       FOR EACH ROW EXECUTE FUNCTION fleetrel_store.keep_old_values('usage')""",
]


@pytest.fixture
def user(apply, sql, cli):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert cli("assess").status == 0
    name = f'clerk"; 100% :{os.urandom(4).hex()}'
    assert "Created the user" in cli("grant", name, "engineer").err
    sql(SQL("ALTER ROLE {} PASSWORD 'for-the-test'").format(Identifier(name)))
    yield name
    sql(SQL("DROP OWNED BY {0}; DROP ROLE {0}").format(Identifier(name)))


@pytest.fixture
def logged_in(user, cli, database_url, monkeypatch):
    @contextmanager
    def log_in(role):
        assert cli("grant", user, role).status == 0
        login = f"user={quote(user)}&password=for-the-test"
        url = f"{database_url}{'&' if '?' in database_url else '?'}{login}"
        with monkeypatch.context() as patch, sql_client(url) as sql:
            patch.setenv("FLEETREL_DATABASE_URL", url)
            yield sql

    return log_in


def allowed(sql, statement):
    try:
        sql(statement)
    except errors.InsufficientPrivilege:
        return False
    return True


@pytest.mark.parametrize("role", ROLES)
def test_by_sql(logged_in, role):
    with logged_in(role) as sql:
        assert all(allowed(sql, f"SELECT * FROM {view}") for view in VIEWS)
        assert count(sql, "safe_lives_on(current_date)") == 7
        assert {allowed(sql, statement) for statement in RECORDS} == {role != "reader"}
        assert {allowed(sql, statement) for statement in SETTINGS} == {role == "engineer"}
        assert [statement for statement in NO_ONES if allowed(sql, statement)] == []
        assert count(sql, "assessment_status WHERE is_stale") == (role != "reader")
        assert count(sql, "record_history WHERE changed_by <> session_user") == 0


@pytest.mark.parametrize("role", ROLES)
def test_by_command(logged_in, user, cli, tmp_path, role):
    (tmp_path / "usage.csv").write_text("fleet,tail,date,flight_hours\nf,A1,2021-01-01,1\n")
    (tmp_path / "fleet.toml").write_text(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
    with logged_in(role) as sql:
        for command in ["status"], ["explain", "f", "wing"], ["verify"]:
            assert cli(*command).status == 0
        assert cli("import", "usage", tmp_path / "usage.csv").status == (role == "reader")
        assert cli("apply", tmp_path / "fleet.toml").status == (role != "engineer")
        assert count(sql, "import_history WHERE imported_by = session_user") == (role != "reader")
        assert "fleetrel grant" in cli("assess", "--rebuild").err
        assert "only the owner" in cli("grant", user, "engineer").err


def test_a_role_can_be_taken_away(logged_in):
    with logged_in("none") as sql:
        assert not any(allowed(sql, f"SELECT * FROM {view}") for view in VIEWS)


def test_the_owner_cannot_be_given_a_role(sql, cli):
    assert cli("grant", sql("SELECT current_user")[0]["current_user"], "reader").status == 2


def test_functions_with_their_owners_rights_fix_their_search_path(sql):
    functions = sql("SELECT proconfig FROM pg_proc WHERE prosecdef")
    assert {tuple(f["proconfig"] or ()) for f in functions} == {
        ("search_path=fleetrel_store, pg_temp",)
    }

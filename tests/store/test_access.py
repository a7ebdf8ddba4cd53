"""Each role, logged in as itself."""

import os
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from psycopg import errors
from psycopg.sql import SQL, Identifier

from fleetrel.store.access import VIEWS
from fleetrel.store.connection import make_engine
from fleetrel.store.rename import rename_aircraft
from tests.fleets import EQUIVALENT_HOURS, count, load_he
from tests.plans.fleets import plan_text
from tests.servers import sql_client

ROLES = ["reader", "logger", "engineer"]
RECORDS = [
    "INSERT INTO aircraft VALUES ('f', 'B')",
    "INSERT INTO usage_records VALUES ('f', 'A1', '2021-01-01', '', NULL, NULL, 900)",
    "UPDATE damage_records SET damage = 0.1",
    "UPDATE test_articles SET hours = 4000",
    "INSERT INTO findings VALUES ('f', 'A1', 'wing', '2020-01-01', '', 'no_crack')",
    "INSERT INTO load_cycles VALUES ('f', 'A1', '2020-01-01', '', NULL, NULL, 2, 1, 10)",
    "INSERT INTO installations VALUES ('f', 'wing', 'W1', '2020-01-01', 'A1')",
    "UPDATE aircraft SET tail = 'C' WHERE tail = 'A3'",
    "DELETE FROM usage_records WHERE tail = 'A2'",
    "DELETE FROM import_profiles",
]
SETTINGS = [
    "UPDATE fleets SET forecast_hours = 5",
    """UPDATE location_settings SET settings = settings || '{"sigma": 0.2}'""",
    "INSERT INTO fleetrel_store.plan (fleet_id, name, settings)"
    " SELECT id, 'p', '{}' FROM fleetrel_store.fleet",
    "DELETE FROM fleetrel_store.plan",
]
NO_ONES = [
    "UPDATE fleetrel_store.aircraft_status SET state = 'ok'",
    "UPDATE fleetrel_store.result_page SET numbers = NULL",
    "DELETE FROM fleetrel_store.margin_terms",
    "INSERT INTO fleetrel_store.safe_life (assessment_id, method) VALUES (1, 'mine')",
    "DELETE FROM fleetrel_store.assessment",
    "DELETE FROM fleetrel_store.pending_change",
    "UPDATE fleetrel_store.location_work SET attempts = 9",
    "DELETE FROM record_history",
    "INSERT INTO record_history (kind) VALUES ('usage')",
    "DELETE FROM import_history",
    "DELETE FROM fleetrel_store.import_undo",
    "DELETE FROM location_settings",
    "DELETE FROM fleetrel_store.decision",
    "DELETE FROM fleetrel_store.alarm",
    "UPDATE fleetrel_store.projection SET result = '{}'",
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
        assert count(sql, "safe_lives_on(current_date)") == count(sql, "safe_life_history") > 0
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
        decided = cli("approve", "f", "wing", "--reason", "Reviewed")
        assert decided.status == ("only an engineer" in decided.err) == (role != "engineer")
        assert count(sql, "decisions WHERE decided_by = session_user") == (role == "engineer")
        imported = cli("import", "usage", tmp_path / "usage.csv", "--save-profile", "club")
        assert imported.status == (role == "reader")
        assert (cli("undo", 1).status == 0) == (role != "reader")
        assert cli("records", "imports").status == 0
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
    functions = sql("SELECT proconfig[1] AS path FROM pg_proc WHERE prosecdef")
    assert {f["path"] for f in functions} == {"search_path=fleetrel_store, pg_temp"}


def test_an_engineer_can_prune(logged_in, apply, cli, tmp_path):
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
    assert cli("assess").status == 0
    (tmp_path / "fleet.toml").write_text(EQUIVALENT_HOURS)
    with logged_in("engineer") as sql:
        sql("UPDATE location_settings SET settings = settings")
        assert "fin: removed" in cli("apply", tmp_path / "fleet.toml", "--prune").out
        assert count(sql, "location_settings") == 1
        assert count(sql, "fleetrel_store.pending_change WHERE location_id = 2") == 0


@pytest.fixture
def stranger(empty_database_url):
    """A user with no rights: its name, and the URL by which it logs in."""
    name = f"app_{os.urandom(4).hex()}"
    joiner = "&" if "?" in empty_database_url else "?"
    with sql_client(empty_database_url) as sql:
        sql(f"CREATE ROLE {name} LOGIN PASSWORD 'for-the-test'")
        yield name, f"{empty_database_url}{joiner}user={name}&password=for-the-test"
        sql(f"DROP OWNED BY {name} CASCADE; DROP ROLE {name}")


def migrate_and_fill(sql, cli, tmp_path):
    (tmp_path / "fleet.toml").write_text(EQUIVALENT_HOURS)
    assert cli("migrate").status == cli("apply", tmp_path / "fleet.toml").status == 0
    load_he(sql)
    assert cli("assess").status == 0


@pytest.mark.parametrize(
    "defaults",
    [
        ["IN SCHEMA public GRANT ALL ON TABLES TO {}"],
        ["IN SCHEMA public GRANT ALL ON TABLES TO PUBLIC"],
        [f"GRANT ALL ON {kind} TO {{}}" for kind in ("TABLES", "SCHEMAS", "FUNCTIONS")],
    ],
)
def test_no_grant_on_a_view_lets_a_user_write(
    empty_database_url, stranger, cli, tmp_path, defaults
):
    name, url = stranger
    with sql_client(empty_database_url) as owner, sql_client(url) as sql:
        for default in defaults:
            owner(f"ALTER DEFAULT PRIVILEGES {default.format(name)}")
        migrate_and_fill(owner, cli, tmp_path)
        views = owner("""
            SELECT oid::regclass::text AS name, array_agg(quote_ident(attname)) AS columns
            FROM pg_class JOIN pg_attribute ON attrelid = oid
            WHERE relkind = 'v' AND relnamespace = 'public'::regnamespace GROUP BY oid""")
        assert len(views) == len(VIEWS)
        refusals = (
            errors.InsufficientPrivilege,
            errors.ObjectNotInPrerequisiteState,  # a view that takes no writes
            errors.FeatureNotSupported,  # a computed column
            errors.RestrictViolation,  # history, which no one may update
        )
        for view in views:
            relation = view["name"]
            assert allowed(sql, f"SELECT * FROM {relation}")
            updates = [f"UPDATE {relation} SET {column} = {column}" for column in view["columns"]]
            insert = f"INSERT INTO {relation} DEFAULT VALUES"
            for statement in insert, f"DELETE FROM {relation}", *updates:
                with pytest.raises(refusals):
                    sql(statement)
        assert (
            count(sql, "pg_class WHERE relkind = 'v' AND has_table_privilege(oid, 'TRIGGER')") == 0
        )
        assert count(sql, "pg_proc WHERE prosecdef AND has_function_privilege(oid, 'EXECUTE')") == 0
        assert not allowed(sql, "DELETE FROM fleetrel_store.assessment")


def test_a_grant_on_the_views_adds_nothing_to_a_role(logged_in, user, sql):
    with logged_in("logger") as logger:
        sql(SQL("GRANT ALL ON ALL TABLES IN SCHEMA public TO {}").format(Identifier(user)))
        assert [statement for statement in SETTINGS + NO_ONES if allowed(logger, statement)] == []


def test_roles_work_where_public_has_no_rights(empty_database_url, stranger, cli, tmp_path):
    name, url = stranger
    with sql_client(empty_database_url) as owner, sql_client(url) as sql:
        owner("ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC")
        owner("REVOKE ALL ON SCHEMA public FROM PUBLIC")
        migrate_and_fill(owner, cli, tmp_path)
        assert cli("grant", name, "logger").status == 0
        assert all(allowed(sql, f"SELECT * FROM {view}") for view in VIEWS)
        assert count(sql, "safe_lives_on(current_date)") > 0
        assert all(allowed(sql, statement) for statement in RECORDS)


def test_a_missing_right_is_named(empty_database_url, stranger, cli, monkeypatch):
    name, url = stranger
    monkeypatch.setenv("FLEETREL_DATABASE_URL", url)
    with sql_client(empty_database_url) as admin:
        database = admin("SELECT current_database() AS name")[0]["name"]
        for right, words in (
            (f"DATABASE {database}", "CREATE on the database, to make"),
            ("SCHEMA public", "CREATE on the schema public"),
        ):
            refused = cli("migrate")
            assert (refused.status, words in refused.err) == (1, True), refused.err
            assert "fleetrel grant" not in refused.err
            admin(f"GRANT CREATE ON {right} TO {name}")
    assert cli("migrate").status == 0
    assert "needs the right CREATEROLE" in cli("grant", "someone_new", "reader").err


def test_only_the_owner_restores(logged_in, cli, tmp_path):
    with logged_in("engineer"):
        assert cli("backup", tmp_path / "backup.zip").status == 0
        assert "who owns the schema" in cli("restore", tmp_path / "backup.zip", "--replace").err


def test_a_row_policy_fails_a_backup_and_does_not_thin_it(logged_in, sql, cli, tmp_path):
    sql("ALTER TABLE fleetrel_store.damage ENABLE ROW LEVEL SECURITY")
    with logged_in("reader"):
        assert "row-level security" in cli("backup", tmp_path / "backup.zip").err
    assert list(tmp_path.iterdir()) == []


def test_a_logger_can_merge_aircraft_but_not_write_former_tails(logged_in, sql):
    sql("UPDATE usage_records SET date = '2021-01-01' WHERE tail = 'A2'")
    sql("UPDATE aircraft SET tail = 'B' WHERE tail = 'A2'")
    with logged_in("logger") as logger:
        engine = make_engine(os.environ["FLEETREL_DATABASE_URL"])
        with engine.begin() as connection:
            assert rename_aircraft(connection, "f", "A1", "B", merge=True).flight_hours == 1600
        engine.dispose()
        assert count(logger, "former_tails WHERE tail = 'B'") == 2
        assert not allowed(logger, "DELETE FROM fleetrel_store.former_tail")
        assert not allowed(logger, "UPDATE fleetrel_store.former_tail SET tail = 'C'")


def test_an_engineer_saves_a_plan_and_the_owner_stores_its_result(logged_in, cli, sql, tmp_path):
    (tmp_path / "plan.toml").write_text(plan_text(min_aircraft=1))
    with logged_in("reader"):
        assert cli("plan", "f", tmp_path / "plan.toml").status == 0
        assert cli("plan", "f", tmp_path / "plan.toml", "--save").status == 1
    with logged_in("engineer") as own:
        assert cli("plan", "f", tmp_path / "plan.toml", "--save").status == 0
        waiting = own("SELECT is_stale, note FROM latest_projections")
    assert waiting == [{"is_stale": True, "note": "Not computed yet."}]
    assert cli("assess").status == 0
    assert count(sql, "latest_projections WHERE NOT is_stale") == 15

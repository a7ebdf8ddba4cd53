"""Migrations: from every revision, against the models, and against the wrong program."""

import threading
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from pytest import approx

from fleetrel.store import alert_models, revisions, schema
from fleetrel.store.access import RECORD_VIEWS, VIEWS
from fleetrel.store.connection import SCHEMA, make_engine
from scripts.catalog import differences, read_catalog
from scripts.revision import RELEASED, catalog_of_files
from tests.fleets import count, find, fly, load_he
from tests.servers import sql_client
from tests.store.earlier import at_revision

# A database at a revision between two releases is only a developer's.
EARLIER = [
    pytest.param(each, marks=() if each <= RELEASED[-1] else pytest.mark.thorough)
    for each in revisions.REVISIONS[:-1]
]


def populate(url, revision):
    with at_revision(url, revision) as sql:
        load_he(sql)
        find(sql, "A1", "2020-01-01", "no_crack")
        sql("INSERT INTO load_cycles VALUES ('f', 'A1', '2020-01-01', '', NULL, NULL, 2, 1, 10)")
        sql("UPDATE aircraft SET entered_service = '2015-01-01'")
        present = {row["viewname"] for row in sql("SELECT viewname FROM pg_views")}
        if "installations" in present:
            sql("INSERT INTO installations VALUES ('f', 'wing', 'W1', '2015-01-01', 'A1')")
            sql("UPDATE installations SET prior_hours = 0, prior_damage = 0")
        views = present & {*RECORD_VIEWS, "record_history"}
        return {view: sql(f"SELECT * FROM {view}") for view in views}


def assert_whole(url, records, cli):
    assert cli("assess").status == 0
    with sql_client(url) as sql:
        for view, rows in records.items():
            assert rows
            kept = sql(f"SELECT {', '.join(rows[0])} FROM {view}")
            assert sorted(map(repr, kept)) == sorted(map(repr, rows))
        (life,) = sql("SELECT safe_life FROM latest_safe_lives WHERE is_governing")
    assert life["safe_life"] == approx(1531.9, abs=0.05)


def test_the_listed_revisions_are_alembics():
    config = schema.alembic_config()
    walked = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    assert tuple(reversed(walked)) == revisions.REVISIONS


def test_the_migrated_schema_is_that_of_the_sql_files(server_url, database_url):
    """If not, `python -m scripts.revision` drafts what is missing."""
    with psycopg.connect(database_url) as connection:
        migrated = read_catalog(connection)
    assert "\n\n".join(differences(migrated, catalog_of_files(server_url))) == ""
    assert {name for name in migrated["view"] if name.startswith("public.")} == {
        f"public.{view}" for view in VIEWS
    }


def test_the_migrated_schema_is_that_of_the_models(engine):
    options = {"include_schemas": True, "version_table_schema": SCHEMA}
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, alert_models.Base.metadata) == []


@pytest.mark.parametrize("revision", EARLIER)
def test_a_populated_database_upgrades_whole(empty_database_url, cli, revision):
    records = populate(empty_database_url, revision)
    with sql_client(empty_database_url) as sql:
        sql("CREATE VIEW mine AS SELECT tail FROM usage_records")
    refused = cli("status")
    assert refused.status == 1
    assert "run `fleetrel migrate`" in refused.err
    assert f"from {revision} to revision {revisions.HEAD}" in cli("migrate").err
    with sql_client(empty_database_url) as sql:
        assert count(sql, "mine") == 9
    assert_whole(empty_database_url, records, cli)


@pytest.mark.parametrize("revision", EARLIER)
def test_a_backup_of_an_earlier_revision_restores_whole(
    empty_database_url, cli, tmp_path, revision
):
    records = populate(empty_database_url, revision)
    assert cli("backup", tmp_path / "old.zip").status == 0
    assert cli("migrate").status == 0
    with sql_client(empty_database_url) as sql:
        sql("CREATE VIEW mine AS SELECT tail FROM latest_aircraft_limits")
        assert cli("restore", tmp_path / "old.zip", "--replace").status == 0
        assert count(sql, "mine") == 9
    assert_whole(empty_database_url, records, cli)


@pytest.mark.parametrize("command", ["status", "migrate", "assess"])
def test_a_newer_schema_is_refused(sql, cli, command):
    sql(f"UPDATE {SCHEMA}.alembic_version SET version_num = '9999'")
    done = cli(command)
    assert done.status == 1
    assert "upgrade fleetrel" in done.err


def test_of_two_migrations_at_once_one_does_the_work(empty_database_url):
    engine = make_engine(empty_database_url)
    found = []
    both = [threading.Thread(target=lambda: found.append(schema.migrate(engine))) for _ in "ab"]
    for thread in both:
        thread.start()
    for thread in both:
        thread.join()
    engine.dispose()
    assert set(found) == {None, revisions.HEAD}


def test_a_migration_that_fails_leaves_nothing(empty_database_url, cli):
    with sql_client(empty_database_url) as sql:
        sql("CREATE TABLE events (mine text)")
        assert '"events" already exists, and fleetrel needs that name' in cli("migrate").err
        assert sql("SELECT to_regnamespace(%s) AS found", SCHEMA) == [{"found": None}]


@pytest.mark.parametrize(
    "file", sorted((Path(__file__).parent / "released").glob("*.zip")), ids=lambda file: file.stem
)
def test_what_a_release_stored_still_opens(empty_database_url, cli, file, tmp_path):
    """Each file is a backup of He's example, with a synthetic crack, loads and a plan added."""
    engine = make_engine(empty_database_url)
    with engine.begin() as connection:
        schema.upgrade(connection, file.stem)
        views = connection.exec_driver_sql(
            "SELECT viewname FROM pg_views WHERE schemaname = 'public'"
        )
        released_views = views.scalars().all()
    engine.dispose()
    assert cli("restore", file).status == 0
    with sql_client(empty_database_url) as sql:
        assert all(count(sql, view) for view in released_views)
        first = sql("SELECT * FROM safe_life_history WHERE is_governing ORDER BY assessment_id")[0]
        assert first["safe_life"] == approx(1531.9, abs=0.05)
        for stored in sql("SELECT assessment_id FROM assessments"):
            assert cli("explain", "f", "wing", "--assessment", stored["assessment_id"]).status == 0
        assert cli("report", "f", "-o", tmp_path / "f.html").status == 0
        fly(sql, "A9", "2021-01-01", 1)
        assert cli("assess").status == 0
        assert cli("verify", "--latest").status == 0
        everything = cli("verify")
        said = everything.out + everything.err
        assert everything.status == ("computed differently" in said), said
        assert "unreadable" not in said
        assert "corrupt" not in said
        assert count(sql, "latest_aircraft_status WHERE state = 'cracked'") == 1


def test_each_released_revision_has_such_a_backup():
    stored = sorted(file.stem for file in (Path(__file__).parent / "released").glob("*.zip"))
    assert stored == list(RELEASED)

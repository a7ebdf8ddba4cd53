"""The script that drafts a revision, on edits to a copy of the SQL files."""

import shutil

import psycopg
import pytest

from fleetrel.store import definitions
from fleetrel.store.connection import SCHEMA
from scripts.catalog import build_from_files, differences, read_catalog
from scripts.revision import Draft, catalog_of_files

OLD = """
CREATE TABLE part (id integer, hours float8 DEFAULT 0 CHECK (hours >= 0));
CREATE INDEX part_by_id ON part (id);
CREATE FUNCTION twice(x integer) RETURNS integer LANGUAGE sql RETURN 2 * x;
CREATE VIEW inner_view AS SELECT id, twice(id) AS doubled FROM part;
CREATE VIEW gone AS SELECT id FROM inner_view;
CREATE FUNCTION gone_too() RETURNS SETOF gone LANGUAGE sql RETURN NULL::gone;
CREATE VIEW public.parts AS SELECT id FROM inner_view;
CREATE FUNCTION noop() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE TRIGGER noop AFTER INSERT ON part EXECUTE FUNCTION noop();
COMMENT ON VIEW public.parts IS 'Parts.';
INSERT INTO column_meaning VALUES ('id', 'Its number.');
"""
NEW = """
CREATE TABLE part (id integer, hours float8 DEFAULT 0 CHECK (hours >= 0));
CREATE INDEX part_by_id ON part (id);
CREATE FUNCTION twice(x integer) RETURNS bigint LANGUAGE sql
BEGIN ATOMIC
    SELECT CASE WHEN x > 0 THEN 2 * x END;
END;
CREATE VIEW inner_view AS SELECT twice(id) AS doubled, id FROM part;
CREATE VIEW public.parts AS SELECT id, -- that's first; then
    'a;b' AS label FROM inner_view;
CREATE FUNCTION noop() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;
REVOKE EXECUTE ON FUNCTION noop FROM PUBLIC;
CREATE TRIGGER noop AFTER DELETE ON part EXECUTE FUNCTION noop();
INSERT INTO column_meaning VALUES ('id', 'Its number.'), ('parts.label', 'A part''s label.');
"""


@pytest.fixture
def old(tmp_path, monkeypatch, empty_database_url):
    """A connection to a database that has the schema OLD."""
    for file in definitions.sql_files()[0], definitions.sql_files()[-1]:
        shutil.copy(file, tmp_path)
    monkeypatch.setattr(definitions, "FOLDER", tmp_path)
    (tmp_path / "50_parts.sql").write_text(OLD)
    with psycopg.connect(empty_database_url) as connection:
        build_from_files(connection)
        yield connection


def test_a_draft_reaches_the_files_and_keeps_a_users_view(old, server_url, tmp_path):
    old.execute("CREATE SCHEMA mine; CREATE VIEW mine.mine AS SELECT id FROM public.parts")
    (tmp_path / "50_parts.sql").write_text(NEW)
    wanted = catalog_of_files(server_url)
    with old.transaction(force_rollback=True):
        drafted = Draft(old, wanted).write()
    old.execute(drafted)
    assert differences(read_catalog(old), wanted) == []
    old.execute(f"INSERT INTO {SCHEMA}.part VALUES (7)")
    assert old.execute("SELECT * FROM mine.mine").fetchall() == [(7,)]
    assert ";" not in Draft(old, wanted).write()


def test_the_comparison_sees_each_kind_of_change(old):
    before = read_catalog(old)
    for change in (
        "ALTER TABLE part ADD note text",
        "ALTER TABLE part ALTER hours SET DEFAULT 1",
        "ALTER TABLE part ALTER hours SET NOT NULL",
        "ALTER TABLE part ALTER hours TYPE float4",
        "ALTER TABLE part DROP CONSTRAINT part_hours_check",
        "ALTER TABLE part SET (fillfactor = 50)",
        "ALTER TABLE part DISABLE TRIGGER noop",
        "DROP INDEX part_by_id; CREATE INDEX part_by_id ON part (id DESC)",
        "ALTER FUNCTION noop SET search_path = public",
        "REVOKE EXECUTE ON FUNCTION noop FROM PUBLIC",
        "CREATE OR REPLACE VIEW gone AS SELECT id FROM part",
        "GRANT SELECT ON public.parts TO PUBLIC",
        "GRANT UPDATE (id) ON part TO PUBLIC",
        "COMMENT ON COLUMN public.parts.id IS 'Another.'",
    ):
        with old.transaction(force_rollback=True):
            old.execute(change)
            assert differences(read_catalog(old), before), change

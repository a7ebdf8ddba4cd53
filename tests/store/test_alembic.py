"""The `alembic` command, run in the checkout."""

import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
from alembic.config import main

from fleetrel.local.postgres import client_program
from fleetrel.store import revisions
from fleetrel.store.connection import Lock
from scripts.catalog import differences, read_catalog
from scripts.revision import catalog_of_files
from tests.fleets import count
from tests.servers import sql_client
from tests.service.live import eventually

ROOT = Path(__file__).parents[2]


@pytest.fixture
def alembic(capfd, monkeypatch):
    def run(*arguments, root=ROOT):
        capfd.readouterr()
        with monkeypatch.context() as patch:
            # Alembic took sys.stdout as a default argument when it was imported.
            patch.setattr("alembic.config.Config.print_stdout", lambda _, t, *a: print(str(t) % a))
            main(["-c", str(root / "alembic.ini"), *arguments])
        return capfd.readouterr().out

    return run


def test_current_upgrade_and_check(empty_database_url, alembic):
    with sql_client(empty_database_url) as sql:
        assert alembic("current") == ""
        assert count(sql, "pg_namespace WHERE nspname = 'fleetrel_store'") == 0
    alembic("upgrade", "0002")
    assert alembic("current") == "0002\n"
    alembic("upgrade", "head")
    assert alembic("current") == f"{revisions.HEAD} (head)\n"
    assert "No new upgrade operations" in alembic("check")
    with pytest.raises(SystemExit):
        alembic("downgrade", "0002")


def test_an_upgrade_waits_for_a_worker(empty_database_url, alembic):
    with ThreadPoolExecutor() as pool, sql_client(empty_database_url) as sql:
        sql(f"SELECT pg_advisory_lock_shared({Lock.SCHEMA:d}, 0)")
        upgrade = pool.submit(alembic, "upgrade", "head")
        eventually(lambda: count(sql, f"pg_locks WHERE classid = {Lock.SCHEMA:d} AND NOT granted"))
        sql("SELECT pg_advisory_unlock_all()")
        upgrade.result()


def test_the_printed_sql_makes_the_same_schema(server_url, empty_database_url, alembic):
    for span in "0002", "0002:head":
        script = alembic("upgrade", span, "--sql")
        assert "lock_timeout" in script
        psql = [client_program("psql"), "-Xq", "-v", "ON_ERROR_STOP=1", empty_database_url]
        subprocess.run(psql, input=script, text=True, check=True, stdout=subprocess.DEVNULL)
    with psycopg.connect(empty_database_url) as connection:
        assert differences(read_catalog(connection), catalog_of_files(server_url)) == []


def test_a_new_revision_is_numbered_and_needs_no_database(alembic, tmp_path):
    shutil.copy(ROOT / "alembic.ini", tmp_path)
    shutil.copytree(ROOT / "migrations", tmp_path / "migrations")
    alembic("revision", "-m", "Add a column", root=tmp_path)
    made = tmp_path / "migrations" / "versions" / f"r{int(revisions.HEAD) + 1:04}_add_a_column.py"
    assert f'down_revision = "{revisions.HEAD}"' in made.read_text()
    assert not (Path(os.environ["FLEETREL_HOME"]) / "postgres").exists()

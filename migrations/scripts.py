"""Revisions are written in SQL, where triggers and views read best."""

from pathlib import Path

from alembic import op

from fleetrel.store.connection import SCHEMA

_FOLDER = Path(__file__).parent / "sql"


def run_scripts(*names: str) -> None:
    """Run files of `sql/`. Names without a schema are in the private one."""
    connection = op.get_bind().execution_options(no_parameters=True)
    connection.exec_driver_sql(f"SET LOCAL search_path = {SCHEMA}")
    for name in names:
        connection.exec_driver_sql((_FOLDER / name).read_text("utf-8"))
    connection.exec_driver_sql("RESET search_path")


def run_revision(revision: str) -> None:
    """Run a revision's drafted file, and its hand-written files before and after if it has them."""
    before, drafted, after = (f"{revision}_{part}.sql" for part in ("before", "drafted", "after"))
    names = (before, drafted, after)
    run_scripts(*(name for name in names if name == drafted or (_FOLDER / name).exists()))

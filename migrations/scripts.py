"""Revisions are written in SQL, where triggers and views read best."""

from pathlib import Path

from alembic import op

from fleetrel.store.connection import SCHEMA


def run_scripts(*names: str) -> None:
    """Run files of `sql/`. Names without a schema are in the private one."""
    connection = op.get_bind().execution_options(no_parameters=True)
    connection.exec_driver_sql(f"SET LOCAL search_path = {SCHEMA}")
    for name in names:
        connection.exec_driver_sql((Path(__file__).parent / "sql" / name).read_text("utf-8"))
    connection.exec_driver_sql("RESET search_path")

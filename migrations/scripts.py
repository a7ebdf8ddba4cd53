"""Revisions are written in SQL, where triggers and views read best."""

from pathlib import Path

from alembic import op

from fleetrel.store.connection import SCHEMA

_FOLDER = Path(__file__).parent / "sql"


def run_scripts(*names: str) -> None:
    """Run files of `sql/`, or print them for `--sql`. Bare names are in the private schema."""
    context = op.get_context()
    texts = [(_FOLDER / name).read_text("utf-8") for name in names]
    # As they are: SQLAlchemy would take a colon or a per cent sign for a parameter.
    for text in f"SET LOCAL search_path = {SCHEMA};", *texts, "SET LOCAL search_path = public;":
        if context.as_sql:
            context.impl.static_output(text)
        else:
            op.get_bind().exec_driver_sql(text, execution_options={"no_parameters": True})


def run_revision(revision: str) -> None:
    """Run those that exist of a revision's three files; scripts/revision.py describes them."""
    names = (f"{revision}_{part}.sql" for part in ("before", "drafted", "after"))
    run_scripts(*(name for name in names if (_FOLDER / name).exists()))

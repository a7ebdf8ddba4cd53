"""The schema's revisions, and checking that a database has this program's."""

from pathlib import Path

from fleetrel.errors import FleetrelError
from fleetrel.migrations import versions
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import AnyConnection, fetch

# Read from the names of the files, rNNNN_title.py: importing Alembic would slow every command.
_VERSIONS = Path(versions.__file__).parent
REVISIONS = tuple(sorted(file.name[1:5] for file in _VERSIONS.glob("r[0-9][0-9][0-9][0-9]_*.py")))
HEAD = REVISIONS[-1]


def current_revision(connection: AnyConnection) -> str | None:
    """The database's revision, such as "0002"; None if fleetrel has never used it."""
    # Not to_regclass: it may answer from a cache that is older than a migration just waited for.
    table = f"pg_tables WHERE schemaname = '{SCHEMA}' AND tablename = 'alembic_version'"
    if not fetch(connection, f"SELECT true FROM {table}"):
        return None
    rows = fetch(connection, f"SELECT version_num FROM {SCHEMA}.alembic_version")
    return str(rows[0]["version_num"]) if rows else None


def refuse_newer(revision: str | None, of: str = "the database") -> None:
    """Raise FleetrelError for a revision that this program lacks. `of` names what has it."""
    if revision is not None and revision not in REVISIONS:
        raise FleetrelError(
            f"{of} has schema revision {revision}, newer than this program's {HEAD}: "
            "upgrade fleetrel"
        )


def require_current(connection: AnyConnection) -> None:
    """Raise FleetrelError, saying what to do, unless the database is at this program's revision."""
    revision = current_revision(connection)
    refuse_newer(revision)
    if revision is None:
        raise FleetrelError("the database has no fleetrel schema: run `fleetrel migrate`")
    if revision != HEAD:
        raise FleetrelError(
            f"the database has schema revision {revision} and this program needs {HEAD}: "
            "run `fleetrel migrate`"
        )

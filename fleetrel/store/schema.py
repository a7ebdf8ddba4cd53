"""The schema's revision: checking it, and upgrading it through Alembic."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, func, select, text

from fleetrel.errors import FleetrelError
from fleetrel.migrations import versions
from fleetrel.store import access, work
from fleetrel.store.connection import SCHEMA, Lock

if TYPE_CHECKING:
    from alembic.config import Config

# Read from the names of the files, rNNNN_title.py: importing Alembic would slow every command.
_VERSIONS = Path(versions.__file__).parent
REVISIONS = tuple(sorted(file.name[1:5] for file in _VERSIONS.glob("r[0-9][0-9][0-9][0-9]_*.py")))
HEAD = REVISIONS[-1]


def current_revision(connection: Connection) -> str | None:
    """None for a database that fleetrel has never used."""
    if connection.scalar(select(func.to_regclass(f"{SCHEMA}.alembic_version"))) is None:
        return None
    revision: str | None = connection.scalar(
        text(f"SELECT version_num FROM {SCHEMA}.alembic_version")
    )
    return revision


def refuse_newer(revision: str | None, of: str = "the database") -> None:
    if revision is not None and revision not in REVISIONS:
        raise FleetrelError(
            f"{of} has schema revision {revision}, newer than this program's {HEAD}: "
            "upgrade fleetrel"
        )


def require_current(connection: Connection) -> None:
    revision = current_revision(connection)
    refuse_newer(revision)
    if revision is None:
        raise FleetrelError("the database has no fleetrel schema: run `fleetrel migrate`")
    if revision != HEAD:
        raise FleetrelError(
            f"the database has schema revision {revision} and this program needs {HEAD}: "
            "run `fleetrel migrate`"
        )


def lock_schema(connection: Connection) -> None:
    """Keep out workers and other migrations until the transaction ends."""
    connection.execute(text("SET LOCAL lock_timeout = '2min'"))
    connection.execute(text("SET LOCAL statement_timeout = '1h'"))
    connection.execute(select(func.pg_advisory_xact_lock(int(Lock.SCHEMA), 0)))


def alembic_config() -> "Config":
    """What alembic.ini says, for an installed program, which has no such file."""
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", "fleetrel.migrations:")
    config.set_main_option("file_template", "r%%(rev)s_%%(slug)s")
    return config


def upgrade(connection: Connection, revision: str = HEAD) -> None:
    """Run the migrations up to `revision` in the caller's transaction."""
    from alembic import command

    config = alembic_config()
    config.attributes["connection"] = connection
    connection.execute(text(f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}"))
    command.upgrade(config, revision)


def migrate(engine: Engine) -> str | None:
    """Bring the schema up to date, all or nothing. Returns the revision that it had."""
    with engine.begin() as connection:
        if current_revision(connection) == HEAD:
            return HEAD
        lock_schema(connection)
        before = current_revision(connection)
        refuse_newer(before)
        if before != HEAD:
            roles = access.granted_roles(connection) if before else {}
            upgrade(connection)
            access.grant_all(connection, roles)
            work.request_rebuild(connection)
        return before

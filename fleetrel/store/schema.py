"""Upgrading the schema through Alembic."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from psycopg import errors
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError

from fleetrel.errors import FleetrelError
from fleetrel.store import access, work
from fleetrel.store.connection import SCHEMA, Lock, driver
from fleetrel.store.revisions import HEAD, current_revision, refuse_newer

if TYPE_CHECKING:
    from alembic.config import Config

LOCK_STATEMENTS = (
    "SET LOCAL lock_timeout = '2min'",
    "SET LOCAL statement_timeout = '1h'",
    f"SELECT pg_advisory_xact_lock({Lock.SCHEMA:d}, 0)",
)

Warn = Callable[[str], None]
log_warning: Warn = logging.getLogger("fleetrel").warning


def lock_schema(connection: Connection) -> None:
    """Keep out workers, imports, backups and other migrations until the transaction ends.

    From here on the transaction waits 2 minutes at most for a lock, and an hour for a statement.
    """
    for statement in LOCK_STATEMENTS:
        connection.execute(text(statement))


def alembic_config() -> "Config":
    """What alembic.ini says, for an installed program, which has no such file."""
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", "fleetrel.migrations:")
    config.set_main_option("file_template", "r%%(rev)s_%%(slug)s")
    return config


def upgrade(connection: Connection, revision: str = HEAD) -> None:
    """Run the migrations up to `revision` in the caller's transaction, and do nothing else."""
    from alembic import command

    config = alembic_config()
    config.attributes["connection"] = connection
    create_schema(connection)
    command.upgrade(config, revision)


def create_schema(connection: Connection) -> None:
    """Create the private schema, where Alembic keeps the revision, unless it exists."""
    # IF NOT EXISTS would need the right to create schemas even when there is one.
    if not connection.scalar(text(f"SELECT true FROM pg_namespace WHERE nspname = '{SCHEMA}'")):
        connection.execute(text(f"CREATE SCHEMA {SCHEMA}"))


@contextmanager
def changing(connection: Connection, warn: Warn = log_warning) -> Iterator[str | None]:
    """Surround a migration or a restore, in the caller's transaction. Yields the revision before.

    It checks the user's rights and takes the schema's lock. If the schema is then brought to
    HEAD, users keep their roles and every location is assessed again. `warn` is given each thing
    that a migration has to say of the records.
    """
    _require_owner(connection)
    lock_schema(connection)
    before = current_revision(connection)
    refuse_newer(before)
    roles = access.granted_roles(connection) if before else {}
    warnings: list[str] = []

    def collect(notice: errors.Diagnostic) -> None:
        if notice.sqlstate == "01000":  # RAISE WARNING
            warnings.append(notice.message_primary or "")

    connection.execute(text("SET LOCAL client_min_messages = warning"))
    notified = driver(connection)
    notified.add_notice_handler(collect)
    try:
        yield before
    except DBAPIError as error:
        if explained := _explain(error):
            raise explained from error
        raise
    finally:
        notified.remove_notice_handler(collect)
    if before != HEAD and current_revision(connection) == HEAD:
        access.reset_rights(connection, roles)
        if before:
            work.request_rebuild(connection)
    for warning in warnings:
        warn(warning)


def migrate(engine: Engine, warn: Warn = log_warning) -> str | None:
    """Bring the schema up to date, all or nothing. Returns the revision that it had.

    `warn` is given a line for each record that the migration corrected or found doubtful.
    """
    with engine.begin() as connection:
        if current_revision(connection) == HEAD:
            return HEAD
        with changing(connection, warn) as before:
            upgrade(connection)
        return before


def _require_owner(connection: Connection) -> None:
    user, owner, may_create = connection.execute(
        text("""
            SELECT current_user,
                (SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = :schema),
                has_database_privilege(current_database(), 'CREATE')
        """),
        {"schema": SCHEMA},
    ).one()
    if owner is None and not may_create:
        raise FleetrelError(
            f"{user!r} needs the right CREATE on the database, to make the schema {SCHEMA}: "
            "its owner can GRANT CREATE ON DATABASE"
        )
    if owner is not None and not access.has_owners_rights(connection):
        raise FleetrelError(f"only {owner!r}, who owns the schema {SCHEMA}, can migrate or restore")


def _explain(error: DBAPIError) -> FleetrelError | None:
    """What to do about a migration that met the user's own objects, or lacked a right."""
    if not isinstance(cause := error.orig, errors.Error):
        return None
    said = cause.diag.message_primary
    if isinstance(cause, errors.DuplicateTable | errors.DuplicateObject | errors.DuplicateFunction):
        return FleetrelError(
            f"{said}, and fleetrel needs that name in the schema public. Nothing was changed: "
            "rename yours, move it to another schema, or give fleetrel a database of its own"
        )
    if isinstance(cause, errors.InsufficientPrivilege | errors.InvalidSchemaName):
        return FleetrelError(
            f"{said}. Nothing was changed: migrating needs the rights USAGE and CREATE on the "
            "schema public, where the views are (GRANT USAGE, CREATE ON SCHEMA public), and "
            "CREATE on the database to restore an older backup"
        )
    return None

"""Runs migrations for `store.schema`, which hands over a connection, and for `alembic` itself."""

import io
from contextlib import nullcontext
from typing import Any

from alembic import context
from alembic.util import CommandError
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from fleetrel.environment import read_environment
from fleetrel.errors import FleetrelError
from fleetrel.store import models, schema
from fleetrel.store.connection import PINNED_SETTINGS, SCHEMA, explain_failure, make_engine

_READING_COMMANDS = ("current", "history", "check")


def _configure(**options: Any) -> None:
    context.configure(
        dialect_name="postgresql",
        version_table_schema=SCHEMA,
        target_metadata=models.Base.metadata,
        include_schemas=True,
        include_name=lambda name, kind, _: kind != "schema" or name == SCHEMA,
        process_revision_directives=_number_revision,
        **options,
    )


def _number_revision(_context: Any, _revision: Any, scripts: list[Any]) -> None:
    scripts[0].rev_id = f"{int(context.script.get_current_head() or 0) + 1:04}"


def _run_on(connection: Connection) -> None:
    _configure(connection=connection)
    context.run_migrations()


def _print_sql() -> None:
    _configure(literal_binds=True)
    with context.begin_transaction():
        context.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        context.execute("SET LOCAL client_encoding = 'utf8'")
        for name, value in PINNED_SETTINGS.items():
            if name != "session_replication_role":  # only a superuser may set it
                context.execute(f"SET LOCAL {name} = '{value}'")
        for statement in schema.LOCK_STATEMENTS:
            context.execute(statement)
        if not context.get_starting_revision_argument():
            context.execute(f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}")
        context.run_migrations()
        context.execute(
            f"INSERT INTO {SCHEMA}.pending_change (fleet_id, location_id, rebuild) "
            f"SELECT fleet_id, id, true FROM {SCHEMA}.location"
        )


def _run_on_own_connection(writes: bool) -> None:
    from fleetrel.local.servers import database_url
    from fleetrel.store import alert_models, result_models  # noqa: F401 (tables for `alembic check`)

    url = context.config.get_main_option("sqlalchemy.url") or database_url(read_environment())
    engine = make_engine(url)
    try:
        with engine.connect() as connection, connection.begin() as transaction:
            with schema.changing(connection) if writes else nullcontext():
                if writes:
                    schema.create_schema(connection)
                _run_on(connection)
            if not writes:
                transaction.rollback()
    finally:
        engine.dispose()


def _run_command() -> None:
    given = context.config.cmd_opts
    command = given.cmd[0].__name__ if given and hasattr(given, "cmd") else "upgrade"
    if command == "downgrade":
        raise CommandError("revisions cannot be undone: restore a backup with the earlier release")
    if getattr(given, "autogenerate", False):
        raise CommandError("revisions are drafted from SQL files: use `python -m scripts.revision`")
    if command == "revision":  # needs no database
        _configure(as_sql=True, output_buffer=io.StringIO())
        context.run_migrations()
    elif context.is_offline_mode():
        _print_sql()
    else:
        _run_on_own_connection(writes=command not in _READING_COMMANDS)


if handed_over := context.config.attributes.get("connection"):
    _run_on(handed_over)
else:
    try:
        _run_command()
    except (FleetrelError, DBAPIError) as error:
        raise CommandError(str(explain_failure(error) or error)) from error

"""Connecting to PostgreSQL, and the names that clients of one database agree on.

SQLAlchemy is imported where it is used: `fleetrel status` does without, in two thirds of the time.
"""

import getpass
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, Any, cast

import psycopg
from psycopg.conninfo import conninfo_to_dict

from fleetrel.errors import FleetrelError, InputError

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine, ExceptionContext

SCHEMA = "fleetrel_store"
CHANGES_CHANNEL = "fleetrel_changes"
EVENTS_CHANNEL = "fleetrel_events"

# What the code relies on, whatever the server, the database, the user or the URL has set.
# TimeZone is left alone: "today" is the database's date.
PINNED_SETTINGS = {
    "DateStyle": "ISO",  # the only output that psycopg reads in full
    "IntervalStyle": "postgres",
    "extra_float_digits": "3",  # floats come back exactly
    "bytea_output": "hex",
    "standard_conforming_strings": "on",
    "array_nulls": "on",
    "transform_null_equals": "off",
    "quote_all_identifiers": "off",
    "default_transaction_isolation": "read committed",  # a lock is followed by a fresh look
    "session_replication_role": "origin",  # triggers and foreign keys act
}
# A backup or an import is one long transaction, and a worker's session is idle while it computes.
_TIMEOUTS = [
    "statement_timeout",
    "lock_timeout",
    "transaction_timeout",
    "idle_in_transaction_session_timeout",
    "idle_session_timeout",
]
# Through pg_settings, to skip what this version lacks and what needs no change, and so no right.
_PIN = """
    SELECT set_config(name, wanted, false) FROM (
        SELECT name, setting, CASE
            WHEN name = ANY (%(timeouts)s) AND source <> 'client' THEN '0'
            WHEN name = 'synchronous_commit' AND setting = 'off' THEN 'on'
            WHEN name = 'search_path' AND 'public' <> ALL (current_schemas(false))
                THEN concat_ws(', ', nullif(setting, ''), 'public')
            ELSE (%(values)s::text[])[array_position(%(names)s::text[], name)] END AS wanted
        FROM pg_settings
    ) AS s WHERE wanted <> setting
"""


class Lock(IntEnum):
    """First keys of advisory locks; the second is an id, or 0."""

    SCHEMA = 0x464C00  # shared by workers, imports and snapshots; migrate and restore take it alone
    LOCATION = 0x464C01
    QUEUE = 0x464C02
    APPLY = 0x464C03
    LISTENER = 0x464C04  # shared by listeners, to show that there is one
    IMPORT = 0x464C05
    USAGE_SLOT = 0x464C06  # taken by claim_usage, in SQL
    PLAN = 0x464C07  # held while any saved plan is computed
    ALERT = (
        0x464C08  # held while sending to a destination; the view alert_destinations looks for it
    )


def libpq_url(url: str) -> str:
    """The URL as psql takes it, without the driver that an SQLAlchemy URL may name."""
    scheme, separator, rest = url.partition("://")
    if not separator or scheme.partition("+")[0] not in ("postgresql", "postgres"):
        raise InputError("the database URL must begin with postgresql://")
    return f"postgresql://{rest}"


def make_engine(url: str, parameters: Mapping[str, str] | None = None, **pool: int) -> "Engine":
    """An engine for a URL that libpq itself reads, so that it means what it means to psql.

    Each connection gets `PINNED_SETTINGS`, durable commits, `public` on its search path, and no
    timeouts but those in the URL's `options`. libpq's `parameters` replace the URL's, and `pool`
    is as for `create_engine`. Raises InputError for a URL that cannot be read.
    """
    from sqlalchemy import create_engine, event

    engine = create_engine(
        "postgresql+psycopg://",
        connect_args={**_connection_arguments(url), **(parameters or {})},
        pool_pre_ping=True,
        hide_parameters=True,
        **pool,
    )
    event.listen(engine, "connect", _pin_settings, insert=True)  # before SQLAlchemy's own queries
    event.listen(engine, "handle_error", _pass_on_exit)
    return engine


def connect(url: str) -> psycopg.Connection[Any]:
    """One connection of psycopg's own, set up as those of `make_engine` are."""
    connection = psycopg.connect(**_connection_arguments(url))
    _pin_settings(connection, None)
    return connection


def _connection_arguments(url: str) -> dict[str, Any]:
    try:
        given = conninfo_to_dict(libpq_url(url))
    except psycopg.ProgrammingError:
        # libpq's own message quotes the URL, password and all.
        raise InputError(
            "the database URL cannot be read; percent-encode any special character in it"
        ) from None
    defaults = {"connect_timeout": "10", "application_name": _client_name()}
    return {**defaults, **given, "client_encoding": "utf8"}


def _pin_settings(connection: psycopg.Connection[Any], _: object) -> None:
    names, values = list(PINNED_SETTINGS), list(PINNED_SETTINGS.values())
    try:
        connection.execute(_PIN, {"timeouts": _TIMEOUTS, "names": names, "values": values})
    except psycopg.errors.InsufficientPrivilege:
        connection.close()
        raise FleetrelError(
            "this user's session_replication_role turns triggers off, so changes would be missed: "
            "have a superuser set it to origin"
        ) from None
    connection.commit()


def _pass_on_exit(context: "ExceptionContext") -> None:
    """If a signal ends the process during a ping, the ping's clean-up fails and would hide that."""
    hidden = context.original_exception.__context__
    if context.is_pre_ping and isinstance(hidden, SystemExit | KeyboardInterrupt):
        raise hidden


def driver(connection: "Connection") -> psycopg.Connection[Any]:
    """psycopg's own connection, for COPY and for SQL that is to go as it is."""
    return cast("psycopg.Connection[Any]", connection.connection.driver_connection)


def in_one_message(connection: "Connection", *statements: str) -> list[tuple[Any, ...]]:
    """Run `statements` as one transaction, and give the rows of the last. The first is a SELECT.

    The server commits without waiting for the client again. That saves round trips, and a client
    that freezes holds none of the transaction's locks. There must be no transaction under way.
    """
    with connection.begin():
        direct = driver(connection)
        direct.autocommit = True
        try:
            with connection.exec_driver_sql(";".join(statements)) as result:
                cursor = cast("psycopg.Cursor[tuple[Any, ...]]", result.cursor)
                while cursor.nextset():
                    pass
                return cursor.fetchall() if cursor.description else []
        finally:
            if not direct.closed:
                direct.autocommit = False


@contextmanager
def one_snapshot(connection: "Connection") -> Iterator[None]:
    """A read-only transaction that sees everything as of one instant.

    It waits for a restore or migration under way, and keeps out any other until it ends.
    """
    from sqlalchemy import text

    # TRUNCATE empties a table even for an earlier snapshot, and the query that waits for a lock
    # already has its snapshot. So the wait is a transaction of its own, which hands the lock over.
    key = f"{Lock.SCHEMA:d}, 0"
    in_one_message(connection, f"SELECT pg_advisory_lock_shared({key})")
    with connection.begin():
        connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"))
        connection.execute(
            text(f"SELECT pg_advisory_xact_lock_shared({key}), pg_advisory_unlock_shared({key})")
        )
        yield


def _client_name() -> str:
    # Everyone is one database user on the embedded server, so history needs this to say who.
    try:
        return f"fleetrel ({getpass.getuser()})"
    except (KeyError, OSError):
        return "fleetrel"


def explain_failure(error: BaseException) -> FleetrelError | None:
    """What the server or driver said, without SQLAlchemy's wrapping; None for any other error."""
    from sqlalchemy.exc import DBAPIError

    cause = error.orig if isinstance(error, DBAPIError) else error
    if not isinstance(cause, psycopg.Error):
        return None
    report = cause.diag
    said = filter(None, (report.message_primary, report.message_detail, report.message_hint))
    message = "\n".join(said) or str(cause).strip()
    if isinstance(cause, psycopg.errors.InsufficientPrivilege):
        return FleetrelError(
            f"{message}. Reading, logging records and changing settings need a role from "
            "`fleetrel grant`; all else needs the user who owns fleetrel's schema"
        )
    if isinstance(cause, psycopg.IntegrityError | psycopg.DataError):
        return InputError(message)
    return FleetrelError(f"database: {message}")

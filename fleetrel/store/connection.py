"""Connecting to PostgreSQL, and the names that clients of one database agree on."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, cast

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, Engine, create_engine, text
from sqlalchemy.exc import DBAPIError

from fleetrel.errors import FleetrelError, InputError

SCHEMA = "fleetrel_store"
CHANGES_CHANNEL = "fleetrel_changes"
EVENTS_CHANNEL = "fleetrel_events"


class Lock(IntEnum):
    """First keys of advisory locks; the second is an id, or 0."""

    SCHEMA = 0x464C00  # workers share it; migrating and restoring take it alone
    LOCATION = 0x464C01
    QUEUE = 0x464C02
    APPLY = 0x464C03
    LISTENER = 0x464C04  # shared by listeners, to show that there is one
    IMPORT = 0x464C05


def libpq_url(url: str) -> str:
    """The URL as psql takes it, without the driver that an SQLAlchemy URL may name."""
    scheme, separator, rest = url.partition("://")
    if not separator or scheme.partition("+")[0] not in ("postgresql", "postgres"):
        raise InputError("the database URL must begin with postgresql://")
    return f"postgresql://{rest}"


def make_engine(url: str) -> Engine:
    """An engine for a URL that libpq itself reads, so that it means what it means to psql."""
    try:
        given = conninfo_to_dict(libpq_url(url))
    except psycopg.ProgrammingError:
        # libpq's own message quotes the URL, password and all.
        raise InputError(
            "the database URL cannot be read; percent-encode any special character in it"
        ) from None
    defaults = {"connect_timeout": "10", "application_name": _client_name()}
    return create_engine(
        "postgresql+psycopg://",
        connect_args={**defaults, **given, "client_encoding": "utf8"},
        pool_pre_ping=True,
        hide_parameters=True,
    )


def driver(connection: Connection) -> psycopg.Connection[Any]:
    """psycopg's own connection, for COPY and for SQL that is to go as it is."""
    return cast("psycopg.Connection[Any]", connection.connection.driver_connection)


@contextmanager
def one_snapshot(connection: Connection) -> Iterator[None]:
    """A read-only transaction that sees everything as of one instant."""
    with connection.begin():
        connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"))
        yield


def _client_name() -> str:
    # Everyone is one database user on the embedded server, so history needs this to say who.
    try:
        return f"fleetrel ({getpass.getuser()})"
    except (KeyError, OSError):
        return "fleetrel"


def explain_failure(error: BaseException) -> FleetrelError | None:
    """What the server or driver said, without SQLAlchemy's wrapping; None for any other error."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    if not isinstance(cause, psycopg.Error):
        return None
    report = cause.diag
    said = filter(None, (report.message_primary, report.message_detail, report.message_hint))
    message = "\n".join(said) or str(cause).strip()
    if isinstance(cause, psycopg.errors.InsufficientPrivilege):
        return FleetrelError(f"{message}: ask the database's owner for `fleetrel grant`")
    if isinstance(cause, psycopg.IntegrityError | psycopg.DataError):
        return InputError(message)
    return FleetrelError(f"database: {message}")

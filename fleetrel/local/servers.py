"""Finding the database and the broker: outside ones by URL, else the embedded ones."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

import psycopg

from fleetrel.environment import Environment
from fleetrel.local.urls import require_unambiguous
from fleetrel.store import revisions
from fleetrel.store.connection import connect, libpq_url, make_engine
from fleetrel.store.queries import AnyConnection

if TYPE_CHECKING:
    from sqlalchemy import Engine

# The embedded servers need a POSIX system, so their modules are imported only when they are used.


def database_url(environment: Environment) -> str:
    """The database's URL, as psql takes it. Raises InputError if an outside one is ambiguous.

    If the embedded database is the one in use, this starts it and leaves it running.
    """
    if environment.database_url:
        url = libpq_url(environment.database_url)
        require_unambiguous(url)
        return url
    from fleetrel.local.postgres import Postgres

    server = Postgres(environment.home)
    server.start()
    return server.url


def broker_url(environment: Environment, *, start: bool = True) -> str:
    """The broker's URL. If the embedded broker is the one in use, `start` makes sure it runs."""
    if environment.broker_url:
        return environment.broker_url
    from fleetrel.local.valkey import Valkey

    server = Valkey(environment.home)
    if start:
        server.start()
    return server.url


def open_database(environment: Environment) -> "Engine":
    """An engine for the database. A new embedded database is given the schema first.

    Raises FleetrelError if the schema is not of this program's revision.
    """
    engine = make_engine(database_url(environment))
    with engine.connect() as connection:
        if _has_schema(connection, environment):
            return engine
    from fleetrel.store.schema import migrate

    migrate(engine)
    return engine


@contextmanager
def open_connection(environment: Environment) -> Iterator[psycopg.Connection[Any]]:
    """As `open_database`, but one connection for reading, which needs no SQLAlchemy."""
    with closing(connect(database_url(environment))) as connection:
        has_schema = _has_schema(connection, environment)
        connection.rollback()  # or its lock on the revision could deadlock with a restore
        if not has_schema:
            open_database(environment).dispose()
        yield connection


def _has_schema(connection: AnyConnection, environment: Environment) -> bool:
    """False for a new embedded database. Raises FleetrelError for any other that is not current."""
    if not environment.database_url and revisions.current_revision(connection) is None:
        return False
    revisions.require_current(connection)
    return True

"""Finding the database and the broker: outside ones by URL, else the embedded ones."""

from sqlalchemy import Engine

from fleetrel.environment import Environment
from fleetrel.local.urls import require_unambiguous
from fleetrel.store import schema
from fleetrel.store.connection import libpq_url, make_engine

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


def open_database(environment: Environment) -> Engine:
    """An engine for the database. A new embedded database is given the schema first.

    Raises FleetrelError if the schema is not of this program's revision.
    """
    engine = make_engine(database_url(environment))
    with engine.connect() as connection:
        if environment.database_url or schema.current_revision(connection) is not None:
            schema.require_current(connection)
            return engine
    schema.migrate(engine)
    return engine

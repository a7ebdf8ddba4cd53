"""Finding the database and the broker: outside ones by URL, else the embedded ones."""

from sqlalchemy import Engine

from fleetrel.environment import Environment
from fleetrel.local.urls import require_unambiguous
from fleetrel.store import schema
from fleetrel.store.connection import libpq_url, make_engine

# The embedded servers need a POSIX system, so their modules are imported only when they are used.


def database_url(environment: Environment) -> str:
    """Starts the embedded database if that is the one in use, and leaves it running."""
    if environment.database_url:
        url = libpq_url(environment.database_url)
        require_unambiguous(url)
        return url
    from fleetrel.local.postgres import Postgres

    server = Postgres(environment.home)
    server.start()
    return server.url


def broker_url(environment: Environment, *, start: bool = True) -> str:
    if environment.broker_url:
        return environment.broker_url
    from fleetrel.local.valkey import Valkey

    server = Valkey(environment.home)
    if start:
        server.start()
    return server.url


def open_database(environment: Environment) -> Engine:
    """The database, with a schema of this program's revision. A new embedded one is given it."""
    engine = make_engine(database_url(environment))
    with engine.connect() as connection:
        if environment.database_url or schema.current_revision(connection) is not None:
            schema.require_current(connection)
            return engine
    schema.migrate(engine)
    return engine

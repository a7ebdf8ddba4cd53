"""Databases as an earlier revision left them."""

from contextlib import contextmanager

from fleetrel.store import schema
from fleetrel.store.connection import make_engine
from tests.servers import sql_client


@contextmanager
def at_revision(url, revision):
    """Gives an empty database that revision's schema, and the fleet f with the location wing."""
    engine = make_engine(url)
    with engine.begin() as connection:
        schema.upgrade(connection, revision)
    engine.dispose()
    with sql_client(url) as sql:
        sql("INSERT INTO fleetrel_store.fleet VALUES (DEFAULT, 'f', 300, 90, 0.9)")
        sql("""INSERT INTO fleetrel_store.location
            VALUES (DEFAULT, 1, 'wing', '{"basis": "equivalent_hours"}')""")
        yield sql

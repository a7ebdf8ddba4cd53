"""Runs migrations on the connection, and in the transaction, that `store.schema` hands over."""

from alembic import context

from fleetrel.store.connection import SCHEMA

context.configure(connection=context.config.attributes["connection"], version_table_schema=SCHEMA)
context.run_migrations()

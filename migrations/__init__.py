"""Alembic migrations of the fleetrel schema."""

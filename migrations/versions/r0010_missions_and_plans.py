"""Missions and plans."""

from fleetrel.migrations.scripts import run_revision

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

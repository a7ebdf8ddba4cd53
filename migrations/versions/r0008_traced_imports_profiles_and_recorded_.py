"""Traced imports, profiles and recorded hours."""

from fleetrel.migrations.scripts import run_revision

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

"""Doubts and decisions."""

from fleetrel.migrations.scripts import run_revision

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

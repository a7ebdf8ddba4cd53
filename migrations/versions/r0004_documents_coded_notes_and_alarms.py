"""Documents, coded notes and alarms."""

from fleetrel.migrations.scripts import run_revision

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

"""Safe writing at every isolation level."""

from fleetrel.migrations.scripts import run_revision

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

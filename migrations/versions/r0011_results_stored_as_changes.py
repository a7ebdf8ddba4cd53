"""Results stored as changes."""

from fleetrel.migrations.scripts import run_revision

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

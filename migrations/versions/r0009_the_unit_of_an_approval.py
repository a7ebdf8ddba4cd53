"""The unit of an approval."""

from fleetrel.migrations.scripts import run_revision

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

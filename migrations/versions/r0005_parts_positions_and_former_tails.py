"""Parts, positions and former tails."""

from fleetrel.migrations.scripts import run_revision

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

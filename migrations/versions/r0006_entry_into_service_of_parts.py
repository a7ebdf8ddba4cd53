"""Entry into service of parts."""

from fleetrel.migrations.scripts import run_revision

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

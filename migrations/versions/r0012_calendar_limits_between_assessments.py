"""Calendar limits between assessments."""

from fleetrel.migrations.scripts import run_revision

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

"""${message.rstrip(".")}."""

from fleetrel.migrations.scripts import run_revision

revision = "${up_revision}"
down_revision = "${down_revision}"


def upgrade() -> None:
    """Run this revision's files in `migrations/sql`."""
    run_revision(revision)

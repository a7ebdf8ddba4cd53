"""Records, their writable views, change capture and correction history."""

from fleetrel.migrations.scripts import run_scripts

revision = "0001"
down_revision = None


def upgrade() -> None:
    run_scripts("0001_tables.sql", "0001_triggers.sql", "0001_record_views.sql")

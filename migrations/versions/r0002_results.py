"""Assessments, the result views, and the comments on every view."""

from fleetrel.migrations.scripts import run_scripts

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    run_scripts("0002_tables.sql", "0002_result_views.sql", "0002_comments.sql")

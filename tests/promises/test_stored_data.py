"""What a release stored opens, whole, in today's program."""

import json

import pytest
from psycopg import sql as compose

from tests.promises.releases import release_command
from tests.promises.test_interface import RELEASES, pinned
from tests.service.live import running

# These follow the work that an upgrade asks for, and are no part of what was stored.
_PASSING = {"is_stale", "assessment_status"}


def contents(live, release):
    """Every row of every view that the release had, in the columns that it had."""
    columns = {}
    for line in pinned(release, "sql"):
        view, is_column, rest = line.partition(" column ")
        if is_column and not {view, rest.split()[1]} & _PASSING:
            columns.setdefault(view, []).append(compose.Identifier(rest.split()[1]))
    queries = {
        view: compose.SQL("SELECT {} FROM {}").format(
            compose.SQL(", ").join(names), compose.Identifier(view)
        )
        for view, names in columns.items()
    }
    return {view: set(map(repr, live.sql(query.as_string()))) for view, query in queries.items()}


def assert_nothing_lost(before, after):
    assert {view: sorted(rows - after[view])[:1] for view, rows in before.items()} == {
        view: [] for view in before
    }


def assert_usable(live, cli, tmp_path):
    for row in live.sql("SELECT fleet, location, assessment_id FROM assessments"):
        done = cli("explain", row["fleet"], row["location"], "--assessment", row["assessment_id"])
        assert done.status == 0, done.err
    assert cli("report", "demo-synthetic", "-o", tmp_path / "stored.html").status == 0
    assert "SYN-003" in (tmp_path / "stored.html").read_text()
    assert cli("verify", "--fleet", "demo-he").status == 0
    # The synthetic fleet has gaps, whose rule has been corrected since.
    verified = cli("verify", "--format", "json")
    assert verified.status == 1
    assert {row["outcome"] for row in json.loads(verified.out)} == {"computed_differently"}
    assert cli("assess").status == 0
    assert cli("verify", "--latest").status == 0
    lives = json.loads(cli("status", "--fleet", "demo-he", "--format", "json").out)
    assert [row["safe_life"] for row in lives] == pytest.approx([855.0, 1531.9], abs=0.05)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_its_home_and_its_backup_open_whole(release, cli, monkeypatch, tmp_path):
    pytest.importorskip("pylife", reason="release af80b3a needs pyLife, which has no wheel here")
    released = release_command(release.name, tmp_path / "release")
    with running(monkeypatch) as live:
        released("demo")
        released("sql", "--write", "UPDATE aircraft SET retired_on = '2100-01-01'")
        released("assess")
        released("backup", tmp_path / "released.zip")
        before = contents(live, release)
        assert before["assessments"]
        assert before["record_history"]
        released("down")

        assert cli("migrate").status == 0
        assert_nothing_lost(before, contents(live, release))
        assert_usable(live, cli, tmp_path)

        assert cli("restore", tmp_path / "released.zip", "--replace").status == 0
        assert_nothing_lost(before, contents(live, release))
        assert_usable(live, cli, tmp_path)

"""`status` and the report tell a reader the same things."""

import datetime as dt
import html
import json
import subprocess
import sys

import pytest

from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.report.page import render
from fleetrel.views.fleet import read_fleet
from fleetrel.views.footnotes import Footnotes
from fleetrel.views.past import read_fleet_as_of
from tests.fleets import CHEN, EQUIVALENT_HOURS, ONE_LOCATION, PLAN, add_aircraft, fly, load_he


@pytest.fixture
def told(engine, cli):
    """The codes of the notices, each of which must be in `status` and in the report."""

    def run():
        (row,) = json.loads(cli("status", "--format", "json").out)
        table = " ".join(cli("status").out.split())
        page = html.unescape(render(read_fleet(engine, "f")))
        for notice in row["notices"]:
            assert notice["text"] in table
            if notice["code"] != "life_note":  # the report lists its sentences one by one
                assert notice["text"] in page
        return {notice["code"] for notice in row["notices"]} - {"life_note"}

    return run


def test_trouble_with_aircraft_and_with_work(apply, sql, cli, told):
    apply(ONE_LOCATION + CHEN + PLAN)
    assert told() == {"not_assessed"}
    sql("INSERT INTO aircraft VALUES ('f', 'old'), ('f', 'unlogged')")
    fly(sql, "old", dt.date.today() - dt.timedelta(2), 14_000)
    cli("assess")
    trouble = {"no_known_limit", "past_economic_life", "inspection_overdue"}
    assert told() - {"economy_note"} == trouble
    fly(sql, "old", dt.date.today() - dt.timedelta(1), 1)
    sql("UPDATE fleetrel_store.location_work SET attempts = 1, last_error = 'out of memory'")
    assert told() - {"economy_note"} == trouble | {"changes_pending", "attempt_failed"}


@pytest.mark.parametrize(
    ("reassess_days", "hours_ago", "is_old"),
    [(0.01, 47, False), (1, 49, True), (7, 335, False), (7, 337, True)],
)
def test_one_threshold_for_old_results(
    apply, sql, cli, told, monkeypatch, reassess_days, hours_ago, is_old
):
    apply(ONE_LOCATION)
    cli("assess")
    monkeypatch.setenv("FLEETREL_REASSESS_SECONDS", str(reassess_days * 86_400))
    checked = "UPDATE fleetrel_store.location_work SET checked_at = now() - %s * interval '1 hour'"
    sql(checked, hours_ago)
    assert ("old_results" in told()) == is_old
    assert cli("status", "--check").status == is_old


@pytest.mark.parametrize(("days_ago", "notices"), [(88, set()), (92, {"quiet_log"})])
def test_one_threshold_for_a_quiet_log(apply, sql, cli, told, days_ago, notices):
    apply(ONE_LOCATION)
    sql("INSERT INTO aircraft VALUES ('f', 'A'), ('f', 'B')")
    fly(sql, "A", "2020-01-01", 100)
    fly(sql, "B", dt.date.today() - dt.timedelta(days_ago), 100)
    cli("assess")
    assert told() == notices
    fly(sql, "A", "2020-02-01", 1)
    assert told() == notices | {"changes_pending"}


def test_the_aircraft_are_those_of_the_views_even_while_stale(engine, apply, sql, cli):
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"\nbasis = "flights"')
    load_he(sql)
    sql("INSERT INTO findings (fleet, location, tail, date, result) VALUES"
        " ('f', 'wing', 'A1', '2020-06-01', 'crack')")  # fmt: skip
    sql("INSERT INTO aircraft VALUES ('f', 'removed')")
    cli("assess")
    sql("DELETE FROM aircraft WHERE tail = 'removed'; INSERT INTO aircraft VALUES ('f', 'added')")
    limits = read_fleet(engine, "f").limits
    shown = {
        (x.status.tail, x.location, x.status.state, " ".join(note.text for note in x.notes))
        for x in limits
    }
    stored = sql("SELECT tail, location, state, coalesce(note, '') FROM latest_aircraft_limits")
    assert shown == {tuple(row.values()) for row in stored}
    assert (limits[0].status.tail, limits[0].notes[-1].code) == ("A1", "unknown_elsewhere")


def test_a_nearer_limit_does_not_hide_that_an_aircraft_is_due_soon(engine, apply, sql, cli):
    limit = '[[location.limit]]\nname = "maker"\nflight_hours = %s\n'
    apply(ONE_LOCATION + limit % 10_000 + '[[location]]\nname = "strut"\n' + limit % 500)
    add_aircraft(sql, "A", ("2020-01-01", 9400), ("2023-01-01", 100))
    sql("""INSERT INTO findings (fleet, location, tail, date, result, action)
        VALUES ('f', 'strut', 'A', '2020-01-01', 'no_crack', 'replaced')""")
    cli("assess")
    (today,) = sql("SELECT current_date")[0].values()
    for fleet in read_fleet(engine, "f"), read_fleet_as_of(engine, "f", today):
        (first,) = fleet.limits
        assert (first.location, first.status.remaining_flight_hours) == ("strut", 400)
        assert fleet.states == {"due_soon": 1}


def test_footnotes_are_shared_and_a_gap_is_left_out_by_its_code():
    retired, flown = StatusNote.RETIRED(date="2020-01-01"), StatusNote.FLYING_HARDER()
    gap = StatusNote.GAP(hours=5, lacking="damage")._replace(text="Any other wording.")
    later = StatusNote.RETIRED(date="2021-01-01")
    notes = Footnotes()
    marks = [notes.marks(each) for each in ([gap, retired, flown], [retired], [later], [])]
    assert marks == ["1, 2", "1", "3", ""]
    assert list(notes.numbers) == [retired, flown, later]


def test_status_loads_no_heavy_library(apply):
    apply(ONE_LOCATION)
    script = """
import sys
from fleetrel.cli.main import app
app(["status"], standalone_mode=False)
print({"numpy", "scipy", "pandas", "sqlalchemy.orm"} & sys.modules.keys())"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "f/wing: Not assessed yet." in printed
    assert printed.splitlines()[-1] == "set()"

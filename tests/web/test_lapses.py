"""A calendar limit that is reached after the last assessment, with no change of record."""

import datetime as dt
import json

import pytest
from sqlalchemy import text

from fleetrel.assess import snapshot
from fleetrel.assess.run import assess_pending
from fleetrel.views.fleet import read_fleet
from fleetrel.workers.dispatch import request_scheduled
from tests.fleets import ONE_LOCATION, add_aircraft, count, find, insert
from tests.web.test_pages import as_csv, board, read, words

LIMIT = '[[location.limit]]\nname = "{}"\n{}\nsource = "manual"\n'
SETTINGS = (
    ONE_LOCATION
    + LIMIT.format("hours", "flight_hours = 100.1")
    + '[[location]]\nname = "fin"\npositions = ["left", "right"]\n'
    + LIMIT.format("age", "years = 0.5")  # 182 days
)


@pytest.fixture
def today(apply, sql, engine, monkeypatch):
    """Yesterday's results. The fin parts L1 of `aged`, L2 of `split` and the spare S end today."""
    today = sql("SELECT current_date AS day")[0]["day"]

    def ago(days):
        return today - dt.timedelta(days)

    apply(SETTINGS)
    # Each has less flying left at the wing than at the fin, even by the life that the crack gives.
    for tail, hours in ("aged", 25), ("split", 250), ("young", 25):
        flying = (ago(90), 2 * hours), (ago(50), hours), (ago(2), hours)
        add_aircraft(sql, tail, *flying, entered_service=ago(170))
    for serial, tail, columns in (
        ("L1", "aged", {}),
        ("L2", "split", {}),
        ("S", "young", {"removed_on": ago(60)}),
    ):
        part = {"location": "fin", "position": "left", "serial": serial, "tail": tail}
        used = {"in_service_since": ago(182), "prior_hours": 1}
        insert(sql, "installations", **part, **used, installed_on=ago(100), **columns)
    new = {"location": "fin", "position": "left", "serial": "L3", "tail": "young"}
    insert(sql, "installations", **new, installed_on=ago(60))
    find(sql, "split", ago(2), "crack", location="fin", position="right")
    with monkeypatch.context() as patch:
        yesterday = snapshot._LOCATION.text.replace("current_date AS", "current_date - 1 AS")
        patch.setattr(snapshot, "_LOCATION", text(yesterday))
        assert [attempt.error for attempt in assess_pending(engine)] == [None, None]
    sql("""UPDATE fleetrel_store.location_work
        SET checked_at = current_date - interval '1 s', rebuild_asked_at = current_date - 1""")
    (stored,) = sql("SELECT * FROM latest_aircraft_limits WHERE tail = 'aged'")
    assert (stored["state"], stored["location"], stored["is_stale"]) == ("due_soon", "wing", False)
    return today


def test_pages_files_and_the_api_show_it_as_the_next_assessment_will(today, web, cli):
    reader = web.browser("reader")

    def everywhere():
        found = {"board": [row[:2] for row in board(reader)], "file": brief(as_csv(reader, "/"))}
        for view in "latest_aircraft_limits", "latest_aircraft_status", "latest_part_status":
            found[view] = brief(reader.get(f"/api/v1/views/{view}").json()["rows"])
        found["table"] = brief(as_csv(reader, "/table", view="latest_part_status"))
        for path in "/aircraft?tail=aged", "/location?location=fin", "/part?serial=S":
            found[path] = read(reader, path).count('class="state exceeded"')
        return found

    def brief(rows):
        names = "tail", "location", "position", "serial", "state", "limit_name", "limit_date"
        return sorted([str(row[name]) for name in names] for row in rows)

    before = everywhere()
    assert before["board"] == [["split", "Cracked"], ["aged", "Exceeded"], ["young", "Due soon"]]
    assert "Past a calendar limit. Do not fly or fit aged, split and S" in words(read(reader, "/"))
    assert "It must not fly" in read(reader, "/aircraft", tail="aged")
    assert "PAST ITS LIMIT" in read(reader, "/part", serial="L1")
    page = reader.get("/api/v1/views/latest_aircraft_limits?tail=aged").json()
    (row,) = page["rows"]
    assert (page["is_stale"], row["is_stale"], row["remaining_flight_hours"]) == (True, True, 0)
    assert (row["limit_date"], row["part_age"]) == (str(today), None)  # that was the wing's

    assert cli("assess", "--rebuild").status == 0
    assert everywhere() == before
    assert "Past a calendar limit" not in read(reader, "/")


def test_the_report_and_the_commands_show_it(today, engine, cli):
    grounded = read_fleet(engine, "f").grounded
    assert [(x.status.tail, x.location, x.status.state) for x in grounded] == [
        ("split", "fin", "cracked"),
        ("aged", "fin", "exceeded"),
    ]
    checked = cli("status", "--check")
    assert (checked.status, "f/fin has 1 aircraft past the limit" in checked.err) == (1, True)
    fin, _ = json.loads(cli("status", "--format", "json").out)
    assert fin["on_the_shelf"] == {"S": "exceeded"}
    assert "PAST ITS LIMIT" in cli("part", "f", "S").out


def test_the_schedule_asks_for_an_assessment_at_once_and_only_once(today, engine, sql):
    for _ in range(2):
        request_scheduled(engine, every_seconds=7 * 86_400)
        assert count(sql, "fleetrel_store.pending_change") == 2  # one for each location
    assert sql("SELECT DISTINCT is_stale FROM latest_aircraft_limits") == [{"is_stale": True}]
    assess_pending(engine)
    assert count(sql, "latest_aircraft_limits WHERE tail = 'aged' AND state = 'exceeded'") == 1
    sql("UPDATE fleetrel_store.location_work SET rebuild_asked_at = current_date - 1")
    request_scheduled(engine, every_seconds=7 * 86_400)
    assert count(sql, "fleetrel_store.pending_change") == 0

"""A calendar limit that is reached after the last assessment, with no change of record."""

import datetime as dt
import json

import pytest
from sqlalchemy import text

import fleetrel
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
def assess_yesterday(sql, engine, monkeypatch):
    def assess(locations):
        with monkeypatch.context() as patch:
            yesterday = snapshot._LOCATION.text.replace("current_date AS", "current_date - 1 AS")
            patch.setattr(snapshot, "_LOCATION", text(yesterday))
            assert [attempt.error for attempt in assess_pending(engine)] == [None] * locations
        sql("""UPDATE fleetrel_store.location_work
            SET checked_at = current_date - interval '1 s', rebuild_asked_at = current_date - 1""")

    return assess


@pytest.fixture
def today(apply, sql, assess_yesterday):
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
    assess_yesterday(locations=2)
    stored = sql("SELECT state FROM aircraft_status_history WHERE tail = 'aged'")
    assert stored == [{"state": "due_soon"}] * 2
    return today


def test_sql_and_python_show_it_as_the_next_assessment_will(today, sql, cli):
    def states():
        columns = """tail, location, position, serial, state, limit_source, limit_name, limit_date,
            life_used >= 1 AS is_used_up, remaining_flight_hours <= 0 AS has_no_margin"""
        views = "latest_aircraft_limits", "latest_aircraft_status", "latest_part_status"
        return [sql(f"SELECT {columns} FROM {view} ORDER BY 1, 2, 3, 4") for view in views]

    stale = sql("SELECT serial, state, note FROM latest_part_status WHERE is_stale ORDER BY 1")
    # L2 was past the computed life already.
    assert [(x["serial"], x["state"]) for x in stale] == [("L1", "exceeded"), ("S", "exceeded")]
    assert all(f"reached a calendar limit on {today}" in row["note"] for row in stale)
    with fleetrel.Database() as client:
        limits = {each.tail: (each.state, each.is_stale) for each in client.aircraft_limits("f")}
    assert limits == {
        "split": ("cracked", False),
        "aged": ("exceeded", True),
        "young": ("due_soon", False),
    }
    before = states()
    assert cli("assess", "--rebuild").status == 0
    assert states() == before
    assert count(sql, "latest_part_status WHERE is_stale") == 0


def test_an_airframe_with_no_parts_is_exceeded_on_the_day_and_not_before(
    apply, sql, engine, assess_yesterday
):
    today = sql("SELECT current_date AS day")[0]["day"]
    apply(ONE_LOCATION + LIMIT.format("age", "years = 0.5"))
    for tail, days in ("ends today", 182), ("ends tomorrow", 181):
        flying = (today - dt.timedelta(50), 10), (today - dt.timedelta(2), 10)
        add_aircraft(sql, tail, *flying, entered_service=today - dt.timedelta(days))
    assess_yesterday(locations=1)
    for view in "latest_aircraft_limits", "latest_aircraft_status", "latest_part_status":
        rows = sql(f"SELECT tail, is_stale, limit_date FROM {view} WHERE state = 'exceeded'")
        assert rows == [{"tail": "ends today", "is_stale": True, "limit_date": today}]
    (grounded,) = read_fleet(engine, "f").grounded
    assert grounded.status.notes[0].text == (
        f"It reached a calendar limit on {today}, since it was assessed."
    )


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
    assert "On the shelf, and cracked or past a limit: S." in words(read(reader, "/"))
    assert "It must not fly" in read(reader, "/aircraft", tail="aged")
    assert "PAST ITS LIMIT" in read(reader, "/part", serial="L1")
    page = reader.get("/api/v1/views/latest_aircraft_limits?state=exceeded").json()
    (row,) = page["rows"]
    assert (page["is_stale"], row["is_stale"], row["remaining_flight_hours"]) == (True, True, 0)
    assert (row["tail"], row["location"], row["limit_date"]) == ("aged", "fin", str(today))
    (part,) = reader.get("/api/v1/views/latest_part_status?serial=L1").json()["rows"]
    assert (row["serial"], row["part_age"]) == ("L1", part["part_age"])  # and not the wing's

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

"""The due list, against hours and dates worked out by hand."""

import datetime as dt
import json

import openpyxl
import pytest
from pytest import approx

from fleetrel.errors import InputError
from fleetrel.views.due import Span
from tests.fleets import CHEN, ONE_LOCATION, PLAN, add_aircraft, add_test, find, fly, insert
from tests.store.earlier import at_revision

TODAY = dt.date.today()
HOURS = '[[location.limit]]\nname = "maker"\nflight_hours = 3000\n'
RISK = """
[location.risk]
age_per_flight = 5
growth = [[0, 0.002], [3600, 0.11], [7200, 6], [8900, 40]]
critical_size = 40
initial_flaw = { distribution = "weibull", shape = 0.7, scale = 0.01 }
detection = { distribution = "lognormal", median = 1, slope = 0.6, inspected = 1 }
repair_flaw = { distribution = "weibull", shape = 1, scale = 0.05 }
inspections = [2000, 3000]
"""


def day(days):
    return TODAY + dt.timedelta(days)


def steady(sql, tail, hours, until=0, **columns):
    """An aircraft with these hours, which has lately flown one a day."""
    add_aircraft(sql, tail, (day(until - 400), hours - 400), **columns)
    for ago in 300, 200, 100, 0:
        fly(sql, tail, day(until - ago), 100)


@pytest.fixture
def due(cli):
    def run(*options, assess=True):
        assert not assess or cli("assess").status == 0
        done = cli("due", "f", "--format", "json", *options)
        assert done.status == 0, done.err
        return json.loads(done.out)

    return run


def brief(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_nothing_undated_drops_out(apply, sql, due):
    apply(ONE_LOCATION + HOURS)
    for tail, hours in ("far", 1000), ("near", 2980), ("past", 3010):
        steady(sql, tail, hours)
    steady(sql, "behind", 2990, until=-30)
    steady(sql, "retired", 3500, until=-5, retired_on=day(-1))
    add_aircraft(sql, "no-pace", (day(-1), 100))
    add_aircraft(sql, "no-log")
    rows = due("--within", "1m")
    assert brief(rows, "tail", "item", "urgency", "is_overdue", "flight_hours_left") == [
        ("past", "limit", "overdue", True, -10),
        ("behind", "limit", "date_passed", False, 10),
        ("near", "limit", "soon", False, 20),
        ("no-log", "limit", "unknown", None, None),
        ("no-pace", "limit", "undated", False, 2900),
    ]
    assert [row["due_date"] for row in rows[:3]] == [str(day(n)) for n in (-10, -20, 20)]
    assert [row["tail"] for row in rows if not row["note"]] == ["past", "near"]
    assert brief(due()[-1:], "tail", "due_date") == [("far", str(day(2000)))]
    assert [r["tail"] for r in due("--within", "5h")] == ["past", "behind", "no-log"]


def test_a_crack_comes_first_until_it_is_repaired(apply, sql, due):
    apply(ONE_LOCATION + 'governing = "test_only"')
    add_test(sql, 10_000)
    for tail, hours in ("A", 9000), ("B", 8000):
        steady(sql, tail, hours)
    find(sql, "B", day(-3), "crack")
    assert brief(due("--within", "0d"), "tail", "item", "is_overdue") == [
        *(("B", "crack", True), ("A", "limit", True), ("B", "limit", True))
    ]
    assert due()[0]["due_date"] == str(day(-3))
    sql("UPDATE findings SET action = 'repaired'")
    assert {row["item"] for row in due()} == {"limit"}


def test_stale_rows_and_new_aircraft_are_said_to_be_so(apply, sql, due, cli, tmp_path):
    apply(ONE_LOCATION + HOURS + "years = 50")
    steady(sql, "A", 1000, entered_service=day(-2000))
    steady(sql, "back", 1000, until=-5, retired_on=day(-1))
    assert brief(due(assess=False), "note") == [("Not assessed yet.",)] * 2
    assert due("--within", "1y") == []

    find(sql, "A", day(0), "crack")
    assert "STALE: changes to f/wing" in cli("due", "--within", "1y").out
    assert "STALE" in cli("due", "--within", "1y", "-o", tmp_path / "due.xlsx").err
    assert "STALE" in openpyxl.load_workbook(tmp_path / "due.xlsx")["about"]["C2"].value
    add_aircraft(sql, "new")
    sql("UPDATE aircraft SET retired_on = NULL")
    assert brief(due("--within", "1y", assess=False), "tail", "is_stale", "note") == [
        (tail, True, "Not assessed yet.") for tail in ("back", "new")
    ]


def test_what_is_overdue_shows_straight_after_an_upgrade(empty_database_url, cli, due):
    with at_revision(empty_database_url, "0002") as sql:
        sql("""INSERT INTO aircraft SELECT 'f', unnest('{A,B,C,D,E}'::text[]);
            INSERT INTO fleetrel_store.aircraft_status (location_id, tail, state, life_used,
                remaining_flight_hours, limit_date, flight_hours_to_inspection)
            VALUES (1, 'A', 'ok', 0.5, 500, '2100-01-01', 20),
                (1, 'B', 'exceeded', 1.1, -100, '2020-01-01', NULL),
                (1, 'C', 'cracked', 0.5, 0, '2020-02-01', NULL),
                (1, 'D', 'ok', 0.5, 500, NULL, -5),
                (1, 'E', 'retired', 1.2, NULL, NULL, NULL);
            UPDATE aircraft SET retired_on = '2020-01-01' WHERE tail = 'E'""")
    assert cli("migrate").status == 0
    rows = due("--within", "1d", assess=False)
    assert brief(rows, "tail", "item", "urgency", "flight_hours_left", "due_date") == [
        ("C", "crack", "overdue", 0, None),
        ("B", "limit", "overdue", -100, "2020-01-01"),
        ("D", "inspection", "overdue", -5, None),
        *((tail, "limit", "unknown", None, None) for tail in "ACD"),
    ]
    assert all(row["is_stale"] and "earlier release" in row["note"] for row in rows)


def test_each_part_has_each_limit(apply, sql, due, cli):
    apply(ONE_LOCATION + 'positions = ["L", "R"]\n' + HOURS + "years = 10\nflights = 9000")
    entered = dt.date(TODAY.year - 8, 1, 1)
    steady(sql, "A", 2500, entered_service=entered)
    sql("UPDATE usage_records SET flights = 2 * flight_hours")
    for serial, date in ("old", entered), ("new", day(-100)):
        fitting = {"location": "wing", "tail": "A", "position": "R", "prior_hours": 0}
        insert(sql, "installations", serial=serial, installed_on=date, **fitting)
    rows = due()
    left = {(r["position"], r["limit_unit"]): r["flight_hours_left"] for r in rows if r["tail"]}
    end = dt.date(TODAY.year + 2, 1, 1)
    assert left == approx(
        {
            ("L", "flight_hours"): 500,
            ("L", "flights"): 2000,
            ("L", "years"): (end - TODAY).days,
            ("R", "flight_hours"): 2900,
            ("R", "flights"): 4400,
            ("R", "years"): 3552,
        },
        abs=1.01,
    )
    assert brief(rows[-3:], "serial", "urgency") == [("old", "on_shelf")] * 3
    spare = [row for row in due("--within", "2y") if not row["tail"]]
    assert brief(spare, "item", "due_date") == [("calendar_limit", str(end))]
    assert cli("verify").status == 0


def test_a_calendar_limit_falls_due_with_no_new_assessment(apply, sql, due):
    """The day is another in a zone 26 hours ahead. B's start is not known, only its latest."""
    apply(ONE_LOCATION + '[[location.limit]]\nname = "age"\nyears = 4')
    database = sql("SELECT current_database() AS name")[0]["name"]
    sql(f"ALTER DATABASE \"{database}\" SET timezone = 'Etc/GMT+12'")
    start = (dt.datetime.now(dt.UTC) - dt.timedelta(hours=12)).date() + dt.timedelta(1 - 1461)
    add_aircraft(sql, "A", (start, 0), entered_service=start)
    add_aircraft(sql, "B", (start, 0))
    assert brief(due(), "tail", "is_overdue") == [("A", False), ("B", None)]
    sql(f"ALTER DATABASE \"{database}\" SET timezone = 'Etc/GMT-14'")
    assert brief(due(assess=False), "urgency", "is_stale") == [("overdue", False)] * 2


def test_an_unknown_limit_does_not_hide_behind_a_known_one(apply, sql, due):
    apply(ONE_LOCATION + 'governing = "test_only"\n' + HOURS)
    add_test(sql, 50_000, outcome="runout")
    steady(sql, "A", 1000)
    (row,) = due("--within", "1d")
    assert (row["limit_name"], row["flight_hours_left"]) == ("test_only", None)
    assert "gives no life" in row["note"]


@pytest.mark.parametrize("positions", ["", 'positions = ["L", "R"]\n'], ids=["one", "two"])
def test_inspections_and_economic_limits_agree_with_their_views(apply, sql, due, positions):
    apply(ONE_LOCATION + positions + CHEN + PLAN)
    add_test(sql, 90_000)
    steady(sql, "A", 1000)
    steady(sql, "retired", 1000, until=-5, retired_on=day(-1))
    add_aircraft(sql, "no-log")
    rows, parts = due(), 2 if positions else 1
    (life,) = sql("SELECT economic_life FROM latest_economic_lives")
    (plan,) = sql("SELECT first_inspection FROM latest_inspection_plans WHERE tail = 'A'")
    for item, age in ("inspection", *plan.values()), ("economic_limit", *life.values()):
        found = [row for row in rows if row["item"] == item]
        assert brief(found, "tail", "flight_hours_left", "due_date") == [
            *[("no-log", None, None)] * parts,
            *[("A", approx(age - 1000), str(day(int(age - 1000))))] * parts,
        ]
        assert "No flying is logged" in found[0]["note"]


def test_the_next_planned_crack_inspection(apply, sql, due):
    apply(ONE_LOCATION + RISK)
    looks = {"missed": None, "too-early": 1700, "early": 1900, "late": 2050}
    for tail, hours in looks.items():
        steady(sql, tail, 2100)
        if hours:
            find(sql, tail, day(hours - 2100), "no_crack", flight_hours=hours)
    rows = due()
    left = lambda item: {r["tail"]: r["flight_hours_left"] for r in rows if r["item"] == item}  # noqa: E731
    assert left("risk_inspection") == approx(
        {"missed": -100, "too-early": -100, "early": 900, "late": 900}
    )
    risks = sql("SELECT tail, flight_hours_to_risk_limit FROM latest_aircraft_risk")
    assert left("limit") == approx(dict(tuple(row.values()) for row in risks))


def test_spans():
    assert [str(Span.parse(text)) for text in ("12M", " 1 year", "100h", "0d")] == [
        *("12 months", "1 year", "100 flight hours", "0 days")
    ]
    for text in "12", "m", "-1d", "1.5y", "5min", "", "99999y":
        with pytest.raises(InputError, match="span"):
            Span.parse(text)

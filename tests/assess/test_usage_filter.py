"""Present severities, intervals on limit dates and missions' severities."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fleetrel.analysis.ageing.series import MOST_MISSIONS, MOST_QUARTERS, NO_QUARTERS
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.latest import stored_inputs
from fleetrel.views.due import Span, read_due
from scripts import usage_filter as simulation
from tests.fleets import CHEN, EQUIVALENT_HOURS, ONE_LOCATION, PLAN, add_aircraft, add_test, by

RATE = 1e-4
END = dt.date.today().replace(day=1)


@pytest.fixture
def log(sql):
    """Logs an aircraft's months up to now, each a severity or None, at 20 h a record."""

    def add(tail, severities, mission=None, *, hours=20, noise=0.05):
        if not sql("SELECT 1 FROM aircraft WHERE tail = %s", tail):
            add_aircraft(sql, tail)
        luck = np.random.default_rng(list(tail.encode())).normal(1, noise, len(severities))
        dates = [END - dt.timedelta(30 * n) for n in reversed(range(len(severities)))]
        damage = [
            s and s * x * hours * RATE for s, x in zip(severities, luck.tolist(), strict=True)
        ]
        sql(
            """INSERT INTO usage_records (fleet, tail, date, record, flight_hours, flights, mission)
            SELECT 'f', %s, unnest(%s::date[]), %s, %s, 10, %s""",
            *(tail, dates, mission or "", hours, mission),
        )
        sql(
            """INSERT INTO damage_records (fleet, tail, date, record, location, damage)
            SELECT 'f', %s, date, %s, 'wing', damage
            FROM unnest(%s::date[], %s::float8[]) AS r (date, damage) WHERE damage IS NOT NULL""",
            *(tail, mission or "", dates, [None if x is None else float(x) for x in damage]),
        )

    return add


@pytest.fixture
def wing(apply, sql):
    apply(EQUIVALENT_HOURS)
    add_test(sql, 20_000, damage=20_000 * RATE)


@pytest.fixture
def fleet(wing, log):
    log("STEADY", [1] * 36)
    log("HARDER", [1] * 32 + [3] * 4)
    log("EASED", [3] * 18 + [1] * 18)


@pytest.fixture
def missions(assessed):
    return lambda: assessed("latest_mission_severities", "mission")


def hours_at_the_two_severities(row, life):
    return (life - row["part_age"]) / max(row["severity"], row["recent_severity"])


def test_the_filter_brings_a_limit_forward_and_never_puts_one_off(fleet, status, life, cli):
    rows, limit = status(), life()
    for row in rows.values():
        assert (
            row["present_severity_lower"] < row["present_severity"] < row["present_severity_upper"]
        )
        assert row["limit_date_earliest"] <= row["limit_date"] <= row["limit_date_latest"]
    assert rows["STEADY"]["limit_date_earliest"] < rows["STEADY"]["limit_date"]
    assert rows["EASED"]["present_severity"] < rows["EASED"]["severity"]
    for row in rows["STEADY"], rows["EASED"]:
        assert row["remaining_flight_hours"] == approx(hours_at_the_two_severities(row, limit))
    harder = rows["HARDER"]
    assert harder["present_severity"] > 1.2 * harder["recent_severity"]
    left = (limit - harder["part_age"]) / harder["present_severity"]
    assert harder["remaining_flight_hours"] == approx(left)
    assert str(rows["STEADY"]["limit_date_earliest"]) in cli("explain", "f", "wing").out
    assert cli("verify").status == 0


def test_the_due_list_goes_by_each_items_earliest_date(fleet, apply, sql, status, engine, cli):
    apply(EQUIVALENT_HOURS + 'limit = [{ name = "maker", flight_hours = 9000 }]' + CHEN + PLAN)
    for tail, row in status().items():
        limits = by("limit_source", sql("SELECT * FROM latest_due_items WHERE tail = %s", tail))
        assert limits["computed"]["due_date_earliest"] == row["limit_date_earliest"]
        assert limits["fixed"]["due_date_earliest"] == limits["fixed"]["due_date"]

    def listed(item, last_day):
        with engine.begin() as connection:
            due = read_due(
                connection, "f", Span((last_day - dt.date.today()).days, "day"), "STEADY"
            )
        return [each.note for each in due.items if each.title == item]

    with engine.begin() as connection:
        items = read_due(connection, "f", tail="STEADY").items
    assert len(items) == 4
    for item in (each for each in items if each.limit_source != "fixed"):
        assert listed(item.title, item.due_date_earliest - dt.timedelta(1)) == []
        assert "harder flying could" in listed(item.title, item.due_date_earliest)[0]
        assert listed(item.title, item.due_date) == [item.note]
    assert "earliest" in cli("due").out


def test_a_harder_role_does_not_shrink_an_overrun(fleet, sql, status, life):
    sql("UPDATE test_articles SET hours = hours / 10, damage = damage / 10")
    row = status()["HARDER"]
    assert row["state"] == "exceeded"
    assert row["remaining_flight_hours"] == approx(hours_at_the_two_severities(row, life()))


def test_nor_an_overrun_of_a_fixed_limit_in_flights(apply, log, sql, assessed):
    apply(ONE_LOCATION + 'basis = "flights"\nlimit = [{ name = "maker", flights = 400 }]')
    add_test(sql, 20_000, damage=20_000 * RATE, flights=10_000)
    log("A", [9] * 36)  # so hard that it ages faster than its flights say
    for tail in "B", "C":
        log(tail, [1] * 36)
    since = END - dt.timedelta(100)
    sql("UPDATE usage_records SET flights = 30 WHERE tail <> 'C' AND date > %s", since)
    sql("UPDATE usage_records SET flights = 30 WHERE tail = 'C' AND date < %s::date - 440", since)
    row = assessed("latest_due_items WHERE limit_source = 'fixed'", "tail")["A"]
    assert row["flight_hours_left"] == approx((400 - 440) / (210 / 260))


def test_a_calendar_limit_caps_the_interval(fleet, apply, sql, status):
    apply(EQUIVALENT_HOURS + '[[location.limit]]\nname = "age"\nyears = 5\nsource = "manual"\n')
    sql("UPDATE aircraft SET entered_service = %s", END - dt.timedelta(36 * 30))
    row = status()["STEADY"]
    assert row["limit_name"] == "age"
    assert row["limit_date_earliest"] == row["limit_date"] == row["limit_date_latest"]


def test_an_aircrafts_interval_allows_for_every_location(fleet, apply, sql, assessed):
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"\n')
    add_test(sql, 100_000, location="fin")
    own = assessed("latest_aircraft_status WHERE tail = 'STEADY'", "location")
    hours = 720 + own["wing"]["remaining_flight_hours"] + 100
    limit = f'[[location.limit]]\nname = "h"\nflight_hours = {hours}\nsource = "manual"\n'
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"\n' + limit)
    own = assessed("latest_aircraft_status WHERE tail = 'STEADY'", "location")
    row = assessed("latest_aircraft_limits", "tail")["STEADY"]
    assert row["limit_date_earliest"] == own["wing"]["limit_date_earliest"]
    assert row["limit_date_latest"] == own["fin"]["limit_date"] < own["wing"]["limit_date_latest"]


def test_gaps_doubts_and_balances_give_no_good_news(fleet, log, sql, status):
    log("SILENT", [1] * 20 + [None] * 16)
    log("ZERO", [1] * 30 + [0] * 6)
    add_aircraft(sql, "BALANCE", (END, 900, 900 * RATE))
    rows = status()
    assert rows["SILENT"]["present_severity_lower"] >= rows["SILENT"]["recent_severity"]
    assert (rows["ZERO"]["present_severity"], rows["ZERO"]["limit_date_latest"]) == (None, None)
    assert "doubt" in rows["ZERO"]["usage_note"]
    assert rows["BALANCE"]["present_severity"] is None
    assert "no damage" in rows["BALANCE"]["usage_note"]


def test_too_little_usage_gets_a_reason(wing, log, status):
    log("A", [1] * 12)
    assert status()["A"]["present_severity"] is None
    assert "too little" in status()["A"]["usage_note"]


@pytest.mark.parametrize(
    ("basis", "expected"), [("flights", approx(0.5, 0.01)), ("flight_hours", None)]
)
def test_other_bases(basis, expected, apply, log, status, missions):
    apply(ONE_LOCATION + f'basis = "{basis}"\n')
    log("A", [None] * 40, "circuits")
    assert status()["A"]["present_severity"] == expected
    assert missions().get("circuits", {}).get("severity") == expected


def test_a_hard_aircraft_is_not_taken_for_a_hard_mission(wing, log, missions):
    for tail, factor, survey_hours in ("A", 1, 1), ("B", 1, 1), ("C", 1, 1), ("HARD", 2, 21):
        log(tail, [factor] * 24, "survey", hours=survey_hours)
        log(tail, [factor] * 24, "Ferry" if tail == "A" else "ferry", hours=22 - survey_hours)
    rows = missions()
    assert sorted(rows) == ["ferry", "survey"]
    assert rows["survey"]["recorded_severity"] > 1.8 * rows["ferry"]["recorded_severity"]
    for row in rows.values():
        assert row["severity"] == approx(1.25, rel=0.03)
        assert row["severity_lower"] < 1.25 < row["severity_upper"]


def test_missions_with_gaps_doubts_or_too_little(wing, log, missions):
    log("A", [2] * 24, "display", noise=0)
    log("B", [0.5, None] * 12, "ferry", noise=0)
    log("C", [1] * 2, "trial")
    before = missions()
    assert (before["display"]["severity"], before["display"]["measured_hours"]) == (2, 480)
    assert before["ferry"]["recorded_severity"] == 0.5
    assert before["ferry"]["severity"] == approx((0.5 + 1120 / 760) / 2, rel=0.01)
    assert before["trial"]["severity"] is None
    assert "needs 10 h in 3 records" in before["trial"]["note"]

    log("SLIP", [0.002] * 24, "display")
    log("SLIP", [0.002] * 24, "towing", hours=3)
    after = missions()
    assert after["display"]["severity"] >= 2 > after["display"]["recorded_severity"]
    assert after["towing"]["severity"] is None
    assert "SLIP" in after["towing"]["note"]


def test_a_move_to_a_hard_mission_counts_with_no_damage_recorded(wing, log, sql, status):
    log("A", [4] * 36, "display")
    for tail in "STAYS", "MOVES":
        log(tail, [1] * 30 + [None] * 6, "ferry")
    moved = END - dt.timedelta(6 * 30)
    sql("UPDATE usage_records SET mission = 'display' WHERE tail = 'MOVES' AND date > %s", moved)
    rows = status()
    assert rows["MOVES"]["present_severity"] > 1.5 * rows["STAYS"]["present_severity"]
    assert rows["MOVES"]["failure_probability"] > 1.5 * rows["STAYS"]["failure_probability"]


def test_a_corrected_mission_moves_the_severities(wing, log, sql, missions):
    log("A", [2] * 12, "display")
    assert list(missions()) == ["display"]
    sql("UPDATE usage_records SET mission = 'Überflug'")
    assert list(missions()) == ["überflug"]


def test_totals_stay_bounded(wing, log, sql, assessed, engine):
    log("A", [1] * 200)
    sql("UPDATE usage_records SET mission = 'sortie ' || date")
    with engine.connect() as connection:
        inputs = stored_inputs(connection, assessed()["calibrated"]["assessment_id"])
    totals = inputs.airframes[0].totals
    assert (len(totals.quarters.day), len(totals.missions)) == (MOST_QUARTERS, MOST_MISSIONS)


@pytest.fixture(scope="module")
def simulated():
    rng = np.random.default_rng(1)
    return simulation.inputs_of(
        [simulation.fly(rng, f"A{n}", simulation.DESIGNS[0]) for n in range(60)]
    )


def with_totals(inputs, change, places):
    airframes = list(inputs.airframes)
    for place in places:
        airframes[place] = airframes[place]._replace(totals=change(airframes[place].totals))
    return Evaluation(replace(inputs, airframes=tuple(airframes))).of(aged_fleet)


def test_forecasts_follow_the_filter_and_not_below_the_last_year(simulated):
    fleet = Evaluation(simulated).of(aged_fleet)
    unfiltered = with_totals(simulated, lambda t: t._replace(quarters=NO_QUARTERS), range(60))
    now, before = (each.evidence.active.age_per_flight_hour for each in (fleet, unfiltered))
    assert list(before) == [max(a.severity, a.recent_severity) for a in fleet.aircraft]
    assert (now > 1.1 * before).any()
    assert (now < 0.9 * before).any()
    for rate, each in zip(now, fleet.aircraft, strict=True):
        assert rate >= max(each.outlook.present, each.recent_severity) - 1e-12


def test_a_new_flight_changes_its_own_aircraft_alone(simulated):
    def one_more(totals):
        day, *sums = totals.quarters
        more = [(*old[:-1], old[-1] + x) for old, x in zip(sums, (2, 2, 6e-4), strict=True)]
        first, *rest = totals.missions
        first = first._replace(
            hours=first.hours + 2, measured_hours=first.hours + 2, measured=first.measured + 6e-4
        )
        return totals._replace(quarters=type(totals.quarters)(day, *more), missions=(first, *rest))

    before = Evaluation(simulated).of(aged_fleet).outlook.aircraft
    after = with_totals(simulated, one_more, [7]).outlook.aircraft
    assert [place for place in range(60) if before[place] != after[place]] == [7]


@pytest.mark.parametrize("design", simulation.DESIGNS[:3:2], ids=["missions", "months"])
def test_simulated_role_changes(design):
    score = simulation.score(design, 600, seed=0)
    assert 0.87 <= score.covered <= 0.95
    assert score.errors[0] < min(score.errors[1:])

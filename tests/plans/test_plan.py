"""`fleetrel plan`: which limits count, at what severities, and what it says."""

import openpyxl
import pytest
from pytest import approx

from fleetrel.assess.run import assess_pending
from tests.assess.test_due import RISK
from tests.fleets import (
    CHEN,
    EQUIVALENT_HOURS,
    ONE_LOCATION,
    PLAN,
    add_aircraft,
    add_test,
    by,
    count,
    find,
    fly,
    insert,
)
from tests.plans.fleets import DAMAGE_PER_HOUR, days_ago, limit_the_wing, two_aircraft

MAKER = '[[location.limit]]\nname = "maker"\n'
ONE_MISSION = {"all": ""}


@pytest.fixture
def example(engine, apply, sql):
    two_aircraft(engine, apply, sql)


def codes(result):
    return {note["code"] for note in result["notes"]}


def test_the_two_aircraft_last_2_5_years_or_5_at_best(example, plan, run_plan, sql):
    even, best = plan(max_hours_per_aircraft=400), plan("--optimise", max_hours_per_aircraft=400)
    assert (even["years_sustained"], best["years_sustained"]) == (2.5, 5.0)
    assert (best["years_shared_evenly"], best["gain_years"], best["gap_years"]) == (2.5, 2.5, 0)
    assert (best["binding_location"], best["binding_limit"]) == ("wing", "approved")
    assert even["reason"].startswith("OLD reaches the approved limit at wing")
    assert [year["aircraft_available"] for year in even["years"][:5]] == [2, 2, 1, 1, 0]
    assert [year["hours_short"] for year in even["years"][:6]] == [0, 0, 0, 0, 0, 400]
    assert [year["limits_reached_at"] for year in even["years"][:3]] == [None, None, "wing 1"]
    assert 0 < even["years"][0]["expected_failures"] < even["years"][1]["expected_failures"]
    assert "5.00 years, against 2.50" in run_plan("--optimise").out
    assert count(sql, "latest_projections") == 0


def test_a_spent_aircraft_does_not_make_up_the_number_by_standing(example, plan, run_plan, sql):
    fly(sql, "OLD", days_ago(0), 990, 990 * DAMAGE_PER_HOUR)
    best = plan("--optimise")
    assert best["years_sustained"] == approx(10 / 50)
    assert best["reason"].endswith("runs out at the approved limit at wing, on OLD.")
    assert "flies 50 hours a year (min_share)" in best["note"]
    assert "sustained for 9 days." in run_plan().out
    assert plan("--optimise", min_share=0)["years_sustained"] == approx(3010 / 800)


def test_it_counts_flying_that_is_not_assessed_yet(example, plan, sql):
    fly(sql, "OLD", days_ago(0), 10, 10 * DAMAGE_PER_HOUR)
    assert plan()["years_sustained"] == approx(990 / 400)


def test_grounded_retired_and_unknown_aircraft_are_left_out_and_named(example, plan, sql):
    flown = lambda hours: (days_ago(1), hours, hours * DAMAGE_PER_HOUR)  # noqa: E731
    add_aircraft(sql, "BLANK")
    add_aircraft(sql, "GONE", flown(100), retired_on=days_ago(1))
    add_aircraft(sql, "WORN", flown(5100))
    add_aircraft(sql, "CRACKED", flown(4900))
    result = plan()
    assert result["aircraft_at_start"] == 3
    assert "a limit is unknown: BLANK" in result["note"]
    find(sql, "CRACKED", days_ago(0), "crack")
    states = {each["tail"]: each["state"] for each in plan()["left_out"]}
    assert (
        states.items()
        >= {"BLANK": "unknown", "GONE": "retired", "WORN": "exceeded", "CRACKED": "cracked"}.items()
    )


def test_each_fixed_limit_and_a_retirement_stop_an_aircraft(apply, sql, plan):
    apply(ONE_LOCATION + MAKER + "flight_hours = 6000\nflights = 9000\nyears = 25")
    records = {
        "HOURS": (5900, 5900, 12),
        "FLIGHTS": (4000, 8400, 12),
        "YEARS": (2000, 2000, 21),
        "LEAVES": (2000, 2000, 12),
    }
    for tail, (hours, flights, years) in records.items():
        leaves = days_ago(-1826) if tail == "LEAVES" else None
        add_aircraft(sql, tail, entered_service=days_ago(round(365.25 * years)), retired_on=leaves)
        fly(sql, tail, days_ago(1), hours, flights=flights)
    result = plan(missions={"all": "flights_per_hour = 2"}, hours=400, max_hours_per_aircraft=100)
    reached = by("tail", result["limits_reached"])
    assert {tail: row["after_years"] for tail, row in reached.items()} == approx(
        {"HOURS": 1, "FLIGHTS": 3, "YEARS": 4, "LEAVES": 5}, abs=0.01
    )
    assert [row["unit"] for row in reached.values()] == ["flight_hours", "flights", "years", None]
    assert result["years"][0]["expected_failures"] is None
    own_rate = plan(missions=ONE_MISSION, hours=400, max_hours_per_aircraft=100)
    assert by("tail", own_rate["limits_reached"])["FLIGHTS"]["after_years"] == approx(600 / 210)


def log(sql, tail, mission, days, hours, flights=None, damage=None):
    record = {"tail": tail, "date": days_ago(days)}
    insert(sql, "usage_records", **record, flight_hours=hours, flights=flights, mission=mission)
    if damage:
        insert(sql, "damage_records", **record, location="wing", damage=damage)


@pytest.mark.parametrize("basis", ["flights", "flight_hours", "equivalent_hours"])
def test_a_fixed_limit_in_flights_goes_at_the_missions_rate(basis, apply, sql, plan):
    apply(ONE_LOCATION + f'basis = "{basis}"\n' + MAKER + "flights = 5000")
    add_aircraft(sql, "A")
    log(sql, "A", None, 900, 3000, 3000)
    for month in range(10):
        log(sql, "A", "ferry", 30 * month + 2, 94, 70)
        log(sql, "A", "circuits", 30 * month + 1, 6, 30)

    def years(name, more=""):
        return plan(missions={name: more}, hours=100)["years_sustained"]

    # Off its own basis, a mission never counts for less than the aircraft's rate so far.
    assert years("ferry") == approx(10 * 94 / 70 if basis == "flights" else 10, rel=1e-5)
    assert years("never flown", "flights_per_hour = 4") == approx(2.5)
    assert years("Circuits") == approx(2, rel=0.01)
    mistyped = plan(missions={"circiuts": ""}, hours=100)
    assert mistyped["years_sustained"] == approx(2, rel=0.01)
    assert "the hardest mission that is logged, circuits" in mistyped["note"]
    sql("UPDATE usage_records SET mission = NULL")
    unnamed = plan(missions={"circuits": ""}, hours=100)
    assert (unnamed["years_sustained"], "own_flights" in codes(unnamed)) == (approx(10), True)


def test_a_saved_plan_follows_a_corrected_mission_on_any_basis(engine, apply, sql, plan):
    apply(ONE_LOCATION + MAKER + "flights = 5000")
    add_aircraft(sql, "A")
    log(sql, "A", None, 100, 2975, 2975)
    log(sql, "A", "circuits", 50, 1, 1)
    log(sql, "A", "ferry", 40, 4, 24)
    assess_pending(engine)
    assert plan("--save", missions={"circuits": ""}, hours=100)["years_sustained"] > 4
    sql("UPDATE usage_records SET mission = 'circuits' WHERE mission = 'ferry'")
    assess_pending(engine)
    (saved,) = sql("SELECT years_sustained, is_stale FROM latest_plans")
    assert saved == {"years_sustained": approx(4), "is_stale": False}
    latest = sql("SELECT changes FROM assessments WHERE NOT is_stale")
    assert latest == [{"changes": ["Usage or damage changed: A."]}]


@pytest.mark.parametrize("basis", ["flight_hours", "flights"])
def test_a_missions_damage_counts_on_a_basis_that_ignores_it(basis, engine, apply, sql, plan):
    apply(ONE_LOCATION + f'basis = "{basis}"')
    add_aircraft(sql, "A")
    log(sql, "A", None, 900, 3000, 3000, 3000 * DAMAGE_PER_HOUR)
    for month in range(10):
        log(sql, "A", "ferry", 30 * month + 2, 94, 94, 70 * DAMAGE_PER_HOUR)
        log(sql, "A", "display", 30 * month + 1, 6, 6, 30 * DAMAGE_PER_HOUR)
    limit_the_wing(engine, sql)
    assert plan(missions={"ferry": ""}, hours=100)["years_sustained"] == approx(10, rel=0.01)
    years = plan(missions={"display": ""}, hours=100)["years_sustained"]
    assert years == approx(2, rel=0.01)
    mistyped = plan(missions={"dispaly": "flights_per_hour = 1"}, hours=100)
    assert mistyped["years_sustained"] == approx(years)
    assert "taken_as_hardest" in codes(mistyped)
    # The assessment agrees: that flying uses up the life.
    log(sql, "A", "display", 0, 200, 200, 1000 * DAMAGE_PER_HOUR)
    assess_pending(engine)
    assert sql("SELECT life_used FROM latest_aircraft_status") == [{"life_used": approx(1)}]


def test_so_does_an_aircrafts_own_harder_flying_of_it(engine, apply, sql, plan):
    apply(ONE_LOCATION)
    for tail, factor in ("A", 0.8), ("B", 1.2):
        add_aircraft(sql, tail)
        log_missions(sql, tail, 20, ferry=factor / 2, display=4 * factor)
    limit_the_wing(engine, sql)
    reached = by("tail", plan(missions={"display": ""}, hours=800)["limits_reached"])
    assert reached["B"]["after_years"] == approx((5000 - 80 * 5.4) / (400 * 4.8), rel=0.01)


def test_overdue_crack_inspections_count_once_in_the_first_year(apply, sql, plan):
    apply(ONE_LOCATION + RISK)
    add_aircraft(sql, "A", (days_ago(9), 2100))
    assert plan(missions=ONE_MISSION, hours=10)["years"][0]["inspections"] == 1
    find(sql, "A", days_ago(1), "no_crack", flight_hours=2100)
    assert plan(missions=ONE_MISSION, hours=10)["years"][0]["inspections"] == 0


def test_a_modified_part_ages_slower_and_the_other_position_does_not(engine, apply, sql, plan):
    modification = '[[location.modification]]\nname = "cw"\ndamage_factor = 0.5'
    two_aircraft(engine, apply, sql, EQUIVALENT_HOURS + 'positions = ["l", "r"]\n' + modification)
    work = {"action": "modified", "modification": "cw"}
    find(sql, "OLD", days_ago(0), "no_crack", position="l", **work)
    assert plan()["years_sustained"] == 2.5
    find(sql, "OLD", days_ago(0), "no_crack", position="r", **work)
    assert plan()["years_sustained"] == 5


def test_on_flight_hours_a_mission_is_never_gentler_than_an_hour(engine, apply, sql, plan):
    two_aircraft(engine, apply, sql, ONE_LOCATION)
    assert plan(missions=ONE_MISSION)["years_sustained"] == 10
    assert plan(missions={"all": "severity = { wing = 0.5 }"})["years_sustained"] == 10
    assert plan()["years_sustained"] == 2.5


def log_missions(sql, tail, hours, **severities):
    for n, (mission, severity) in enumerate([*severities.items()] * 4):
        key = {"tail": tail, "date": days_ago(20 * n + 1)}
        insert(sql, "usage_records", **key, flight_hours=hours, mission=mission)
        insert(
            sql, "damage_records", **key, location="wing", damage=hours * severity * DAMAGE_PER_HOUR
        )


def test_measured_severities_are_raised_for_hard_aircraft_and_thin_records(
    engine, apply, sql, plan
):
    apply(EQUIVALENT_HOURS)
    for tail, factor in ("A", 0.8), ("B", 1.2):
        add_aircraft(sql, tail)
        log_missions(sql, tail, 20, gentle=factor, hard=3 * factor)
    limit_the_wing(engine, sql)
    measured = {"missions": {"Gentle": "", "hard": ""}, "max_hours_per_aircraft": 200, "years": 20}
    result = plan(**measured)
    assert [(s["severity"], s["source"]) for s in result["severities"]] == [
        (1, "measured"),
        (3, "measured"),
    ]
    lasts = {row["tail"]: row["after_years"] for row in result["limits_reached"]}
    assert lasts == approx({"A": (5000 - 256) / 400, "B": (5000 - 384) / 480}, rel=0.02)
    sql("UPDATE usage_records SET mission = NULL WHERE tail = 'B' OR date < %s", days_ago(130))
    sql("UPDATE usage_records SET flight_hours = 15 WHERE mission = 'hard'")
    thin = by("mission", plan(**measured)["severities"])["hard"]
    assess_pending(engine)
    row = by("mission", sql("SELECT * FROM latest_mission_severities"))["hard"]
    assert (thin["source"], thin["severity"]) == ("upper_bound", row["severity_upper"])


def test_inspections_and_their_cost_follow_the_inspection_plan(engine, apply, sql, plan):
    apply(ONE_LOCATION + CHEN + PLAN)
    add_test(sql, 100_000)
    add_aircraft(sql, "A", (days_ago(1), 4000))
    assess_pending(engine)
    (schedule,) = sql("SELECT * FROM latest_inspection_plans")
    years = plan(missions=ONE_MISSION, hours=800, years=10)["years"]
    assert sum(year["inspections"] for year in years) == schedule["inspections"]
    assert sum(year["cost"] for year in years) == approx(schedule["expected_cost"])
    # The economic life is about 9,425 h, and stops nothing.
    assert [year["economic_limits_reached"] for year in years] == [0] * 6 + [1] + [0] * 3
    assert years[-1]["aircraft_available"] == 1


def test_bad_and_impossible_plans_get_their_reasons(example, run_plan, plan):
    for options, keys, reason in [
        ((), {"missions": ONE_MISSION}, "mission 'all' has no severity at 'wing'"),
        ((), {"missions": {"a": "severity = { wign = 1 }"}}, "the nearest is 'wing'"),
        ((), {"years": 0}, "plan.years: should be greater"),
        (("--time-limit", 5), {}, "--optimise"),
        (("--optimise",), {"min_aircraft": 3}, "needs 3 aircraft, and 2 may fly today"),
        (("--optimise",), {"max_hours_per_aircraft": 150}, "can give 300, at 150 each"),
    ]:
        done = run_plan(*options, **keys)
        assert (done.status, done.out) == (2, "")
        assert reason in done.err
    assert plan(min_aircraft=3)["years_sustained"] == 0


def test_a_fleet_with_no_ages_or_no_limits_is_no_crash(apply, sql, plan, run_plan):
    apply(EQUIVALENT_HOURS)
    assert "has no aircraft" in run_plan().err
    add_aircraft(sql, "A", (days_ago(200), 1000, 0.1))  # with no test, damage gives no age
    assert "0 may fly today. Left out, as a limit is unknown: A." in run_plan("--optimise").err
    apply(EQUIVALENT_HOURS + MAKER + "flight_hours = 2000")
    result = plan("--optimise", missions=ONE_MISSION)
    assert result["years_sustained"] == 5
    assert "log_is_behind" in codes(result)


def test_a_search_that_is_stopped_gives_even_sharing_and_the_gap(example, plan):
    result = plan("--optimise", "--time-limit", 1e-9)
    assert (result["years_sustained"], result["gap_years"]) == (2.5, 12.5)
    assert "search_stopped" in codes(result)


def test_a_workbook_has_a_sheet_for_each_table(example, run_plan, tmp_path):
    missions = {"=1+1": "severity = { wing = 2 }"}
    assert run_plan("-o", tmp_path / "plan.xlsx", missions=missions).status == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:3] == ["summary", "years", "assignments"]
    row = book["assignments"][2]
    assert [(cell.value, cell.data_type) for cell in row[2:4]] == [("=1+1", "s"), (100, "n")]
    assert row[4].is_date

"""Ordinary untidy records, each of which once gave a life that was too long."""

import pytest
from pytest import approx

from tests.fleets import (
    CHEN,
    EQUIVALENT_HOURS,
    ONE_LOCATION,
    add_aircraft,
    add_test,
    count,
    find,
    fly,
    insert,
    load_he,
)
from tests.reference_data import reference_file

FLIGHTS = ONE_LOCATION + 'basis = "flights"\n'
FACTOR = 5.8973  # of one test, at σ 0.18


def line_of_25(sql, youngest=3500, **columns):
    """T00 to T24, 30 h apart, each with an opening balance and a year of 300 h."""
    for n in range(25):
        records = ("2024-11-30", youngest + 30 * n), ("2025-11-30", 300)
        add_aircraft(sql, f"T{n:02}", *records, **columns)


@pytest.fixture
def fleet(apply, sql):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    line_of_25(sql)


def test_clean_records_raise_no_doubt(apply, sql, doubts):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert doubts() == {}
    apply(ONE_LOCATION)
    assert doubts() == {}


def test_nor_do_the_bearing_cages(database_url, cli, doubts, assessed):
    folder = reference_file("bearing_cage")
    assert cli("apply", folder / "fleet.toml").status == 0
    for kind in "aircraft", "usage", "findings":
        assert cli("import", kind, folder / f"{kind}.csv").status == 0
    assert doubts() == {}
    assert assessed()["calibrated"]["safe_life"] == approx(2454, abs=0.5)


def test_a_change_of_basis_earns_no_smaller_sigma_without_loads(
    apply, sql, status, life, doubts, assessed
):
    apply(EQUIVALENT_HOURS)
    add_test(sql, 30000)
    add_aircraft(sql, "A", ("2024-11-30", 4900), ("2025-11-30", 300))
    assert (life(), status()["A"]["state"]) == (approx(30000 / FACTOR, rel=1e-3), "exceeded")
    assert set(doubts()) == {("loads_not_measured", None)}
    assert assessed("assessments", "fleet")["f"]["settings"]["sigma"] == 0.18
    apply(EQUIVALENT_HOURS + "sigma = 0.12")
    assert (life(), doubts()) == (approx(9190, abs=1), {})


@pytest.mark.parametrize(("sigma", "hours_left"), [("sigma = 0.12", -1642), ("", -2917)])
def test_one_gentle_flight_says_nothing_of_the_rest(apply, sql, status, sigma, hours_left):
    apply(EQUIVALENT_HOURS + sigma)
    add_test(sql, 14000, damage=1)
    for tail in "AB":
        add_aircraft(sql, tail, ("2024-11-30", 4200), ("2025-11-30", 300))
    fly(sql, "A", "2025-12-01", 1.5, 0.1 * 1.5 / 14000)
    for row in status().values():
        assert row["state"] == "exceeded"
        assert row["remaining_flight_hours"] == approx(hours_left, abs=15)


def test_hours_are_left_at_the_recent_severity(apply, sql, status, doubts):
    apply(EQUIVALENT_HOURS)
    add_test(sql, 14000, damage=1)
    years = [(f"{year}-11-30", 300, 150 / 14000) for year in range(2011, 2025)]
    add_aircraft(sql, "A", *years, ("2025-11-30", 300, 1200 / 14000))
    row = status()["A"]
    assert (row["severity"], row["recent_severity"]) == approx((3300 / 4500, 4))
    assert row["remaining_flight_hours"] == approx(247.3, abs=0.1)
    assert (row["limit_date"].isoformat(), doubts()) == ("2026-09-26", {})
    fly(sql, "A", "2026-12-01", 100, 10 / 14000)
    row = status()["A"]
    assert row["remaining_flight_hours"] == approx((4289.4 - 3310) / row["severity"], rel=1e-3)


def test_a_findings_extra_digit_does_not_date_the_crack(fleet, sql, assessed, doubts, confirm):
    def lives():
        return {method: row["safe_life"] for method, row in assessed().items()}

    find(sql, "T13", "2025-11-30", "crack", flight_hours=41900, action="replaced")
    mistyped = lives()
    assert mistyped["calibrated"] == approx(2538, abs=1)
    assert "41,900.0 hours" in doubts()["finding_totals", "T13"]["message"]
    sql("UPDATE findings SET flight_hours = 4190")
    assert (lives(), set(doubts())) == (mistyped, {("early_service_failures", None)})
    confirm("early_service_failures")
    oldest = assessed("latest_aircraft_status", "tail")["T24"]
    assert oldest["remaining_flight_hours"] == approx(-1982, abs=1)


def test_a_finding_ahead_of_a_log_that_is_behind_is_no_doubt(fleet, sql, status, doubts):
    find(sql, "T00", "2026-11-30", "no_crack", flight_hours=4150)
    assert (status()["T00"]["flight_hours"], doubts()) == (4150, {})


@pytest.mark.parametrize("slip", ["flight_hours * 10", "flight_hours * 60"])
@pytest.mark.parametrize("date", ["2024-11-30", "2025-11-30"])
def test_nor_does_a_slip_in_the_usage_before_it(fleet, sql, life, doubts, date, slip):
    find(sql, "T13", "2025-11-30", "crack")
    right = life()
    sql(f"UPDATE usage_records SET flight_hours = {slip} WHERE tail = 'T13' AND date = %s", date)
    assert 0.7 * right < life() < 1.01 * right
    assert "T13" in {tail for _, tail in doubts()}


@pytest.mark.parametrize("entered", [None, "2011-05-01"])
def test_an_extra_digit_on_a_retired_aircraft_lengthens_nothing(
    apply, sql, status, life, doubts, confirm, entered
):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    line_of_25(sql, entered_service=entered)
    sql("UPDATE aircraft SET retired_on = '2025-12-01' WHERE tail = 'T13'")
    sql("UPDATE usage_records SET flight_hours = 38900 WHERE flight_hours = 3890")
    assert life() == approx(5139, abs=3)
    assert status()["T24"]["remaining_flight_hours"] == approx(619, abs=3)
    while open_doubts := doubts():
        assert {tail for _, tail in open_doubts} == {"T13"}
        confirm(*next(iter(open_doubts)))
    assert life() == approx(7102, rel=0.01)


def test_invalid_samples_do_not_vouch_for_the_fleet(apply, sql, status, life, doubts):
    apply(EQUIVALENT_HOURS)
    add_test(sql, 10000, damage=1)
    add_aircraft(sql, "A", ("2025-01-01", 1.2, 640_000 * 1.2e-4))
    assert (life(), status()["A"]["state"]) == (approx(3063.5, abs=0.1), "exceeded")
    assert set(doubts()) == {("high_rate", "A")}


def test_an_aircraft_alone_cannot_be_its_own_evidence(apply, sql, life, doubts, confirm):
    apply(ONE_LOCATION)
    add_aircraft(sql, "A", ("2025-01-01", 40000))
    assert life() is None
    confirm("oldest_by_far", "A")
    assert life() > 0


def test_damage_that_the_basis_ignores_is_still_charged(apply, sql, status, doubts, confirm):
    apply(ONE_LOCATION)
    add_test(sql, 30000, damage=1)
    add_aircraft(sql, "A", ("2024-11-30", 3000, 0.4), ("2025-11-30", 300, 0.04))
    row = status()["A"]
    assert (row["equivalent_hours"], row["part_age"], row["severity"]) == approx((13200, 13200, 4))
    assert row["state"] == "exceeded"
    confirm("damage_ignored", "A")
    assert (status()["A"]["part_age"], status()["A"]["state"]) == (3300, "ok")


def test_years_with_no_opening_balance_leave_the_age_unknown(apply, sql, status, doubts):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    later = ("2025-05-31", 150), ("2025-11-30", 150)
    add_aircraft(sql, "A", ("2024-10-31", 4700), *later, entered_service="2010-05-01")
    add_aircraft(sql, "B", *later, entered_service="2010-05-01")
    rows = status()
    assert rows["A"]["remaining_flight_hours"] == approx(94, abs=1)
    assert (rows["B"]["state"], rows["B"]["remaining_flight_hours"]) == ("unknown", None)
    assert set(doubts()) == {("no_opening_balance", "B")}
    find(sql, "B", "2025-05-31", "no_crack", action="replaced")
    assert (status()["B"]["state"], status()["B"]["part_age"]) == ("ok", 150)


@pytest.mark.parametrize("landings", [None, 0, 1])
def test_an_opening_balance_with_no_landings_is_a_gap(apply, sql, status, doubts, landings):
    apply(FLIGHTS)
    add_test(sql, 30000, flights=60000)
    add_aircraft(sql, "A")
    fly(sql, "A", "2024-11-30", 4000, flights=landings)
    fly(sql, "A", "2025-11-30", 300, flights=750)
    row = status()["A"]
    assert (row["state"], row["remaining_flight_hours"]) == ("exceeded", approx(-1522, abs=2))
    assert set(doubts()) == (set() if landings is None else {("too_few_flights", "A")})


def test_one_flights_damage_on_an_opening_balance_is_a_gap(apply, sql, status, doubts):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    sql("UPDATE damage_records SET damage = 3e-4 WHERE tail = 'A1'")
    assert status()["A1"]["part_age"] > 800 * 1.5
    assert set(doubts()) == {("low_rate", "A1")}


def test_a_fleet_in_the_wrong_unit_is_one_doubt(apply, sql, status, doubts):
    apply(EQUIVALENT_HOURS + "sigma = 0.12")
    load_he(sql)
    sql("UPDATE damage_records SET damage = damage / 1000")
    assert status()["A9"]["part_age"] == approx(1200)
    assert set(doubts()) == {("fleet_far_from_reference", None)}


def test_the_other_wing_is_not_cleared_by_a_replacement(apply, sql, status, cli, confirm):
    apply(ONE_LOCATION)
    add_test(sql, 12000)
    add_aircraft(sql, "A", ("2024-11-30", 4200), ("2025-06-30", 200), ("2025-11-30", 100))
    find(sql, "A", "2025-06-30", "crack", detail="LH wing", crack_mm=6, action="replaced")
    find(sql, "A", "2025-06-30", "crack", detail="RH wing", crack_mm=4)
    row = status()["A"]
    assert (row["state"], row["part_age"]) == ("cracked", 4500)
    assert row["remaining_flight_hours"] <= 0
    assert count(sql, "events WHERE kind = 'cracked'") == 1
    assert cli("status", "--check").status == 1

    find(sql, "A", "2025-11-30", "no_crack", detail="RH wing", action="repaired")
    assert (status()["A"]["state"], status()["A"]["part_age"]) == ("exceeded", 4500)
    sql("UPDATE findings SET action = 'replaced' WHERE date = '2025-11-30'")
    assert (status()["A"]["state"], status()["A"]["part_age"]) == ("ok", 100)
    sql("DELETE FROM findings WHERE date = '2025-11-30'")
    confirm("replacement_scope", "A")
    assert (status()["A"]["state"], status()["A"]["part_age"]) == ("ok", 100)


def test_service_governs_while_it_contradicts_the_tests(apply, sql, assessed, status, confirm):
    apply(ONE_LOCATION)
    for number, hours in enumerate([30000, 34000, 27000, 31000]):
        add_test(sql, hours, f"FT{number}")
    line_of_25(sql, youngest=2200)
    find(sql, "T13", "2025-11-30", "crack", crack_mm=8, action="repaired")
    lives = assessed()
    assert lives["service_only"]["is_governing"]
    assert lives["service_only"]["safe_life"] == approx(1281, abs=1)
    assert status()["T00"]["state"] == "exceeded"
    confirm("early_service_failures")
    assert assessed()["calibrated"]["is_governing"]
    sql("UPDATE findings SET result = 'failed'")
    assert assessed()["service_only"]["is_governing"]


@pytest.mark.parametrize("economy", ["", CHEN])
def test_a_large_crack_shows_the_last_inspection_was_not_clean(apply, sql, life, doubts, economy):
    apply(ONE_LOCATION + economy)
    add_test(sql, 9000)
    add_aircraft(sql, "A", ("2025-01-31", 4000), ("2025-02-28", 20))
    find(sql, "A", "2025-02-28", "crack", crack_mm=25)
    uninspected = life()
    find(sql, "A", "2025-01-31", "no_crack")
    assert (life(), set(doubts())) == (uninspected, {("crack_too_large", "A")})
    sql("UPDATE findings SET crack_mm = 1 WHERE result = 'crack'")
    assert life() > 1.05 * uninspected


def test_what_the_importer_would_refuse_is_a_doubt_by_sql(fleet, sql, status, doubts):
    date = status()["T01"]["limit_date"]
    sql("UPDATE aircraft SET retired_on = '2025-01-01' WHERE tail = 'T00'")
    fly(sql, "T01", "2062-01-01", 1)
    fly(sql, "T02", "2025-12-01", 90)
    find(sql, "T03", "2062-01-01", "no_crack")
    assert set(doubts()) == {
        ("flown_after_retirement", "T00"),
        ("future_usage", "T01"),
        ("impossible_hours", "T02"),
        ("future_finding", "T03"),
    }
    rows = status()
    assert (rows["T00"]["state"], rows["T02"]["flight_hours"]) == ("ok", 3950)
    assert rows["T01"]["limit_date"] <= date


def test_a_test_with_an_extra_digit_counts_as_the_shortest(fleet, sql, life, doubts):
    add_test(sql, 30000, "T2")
    right = life()
    sql("UPDATE test_articles SET hours = 330000 WHERE article = 'T2'")
    assert (life(), set(doubts())) == (right, {("test_far_longer", None)})


def test_a_lost_digit_is_seen_by_the_flights(apply, sql, status, doubts):
    apply(ONE_LOCATION)
    add_aircraft(sql, "A")
    insert(sql, "usage_records", tail="A", date="2024-11-30", flight_hours=400, flights=8000)
    fly(sql, "A", "2025-11-30", 300, flights=600)
    assert status()["A"]["part_age"] == approx(4300)
    assert ("few_hours", "A") in doubts()


def test_the_same_where_the_hours_are_a_gap(apply, sql, status):
    apply(EQUIVALENT_HOURS)
    add_aircraft(sql, "A")
    fly(sql, "A", "2024-11-30", 400, flights=8000)
    fly(sql, "A", "2025-11-30", 300, flights=600)
    assert status()["A"]["part_age"] == approx(1.5 * 4300)


def test_years_of_silence_do_not_explain_a_teardowns_extra_digit(fleet, sql, life):
    add_aircraft(sql, "R", ("2004-01-01", 1000), ("2005-01-01", 300), retired_on="2005-02-01")
    find(sql, "R", "2025-01-01", "crack", flight_hours=1300)
    right = life()
    sql("UPDATE findings SET flight_hours = 13000")
    assert life() == right


@pytest.mark.parametrize("early", ["flight", "finding"])
def test_one_early_record_is_no_opening_balance(apply, sql, status, early):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    add_aircraft(sql, "B", ("2025-05-31", 150), ("2025-11-30", 150), entered_service="2010-05-01")
    if early == "flight":
        fly(sql, "B", "2010-05-02", 2)
    else:
        find(sql, "B", "2013-01-01", "no_crack", flight_hours=1100)
    assert status()["B"]["state"] == "unknown"


def test_a_fleet_leader_whose_years_bear_it_out_is_no_doubt(apply, sql, doubts):
    apply(ONE_LOCATION)
    add_test(sql, 15000)
    for tail, hours, year in ("A", 4300, 2010), ("B", 3000, 2014), ("C", 2700, 2015):
        records = ("2024-11-30", hours), ("2025-11-30", 300)
        add_aircraft(sql, tail, *records, entered_service=f"{year}-11-30")
    find(sql, "A", "2025-11-30", "crack")
    assert {code for code, _ in doubts()} <= {"early_service_failures"}


def test_a_confirmed_gentle_role_stays_confirmed_as_it_goes_on(apply, sql, doubts, confirm):
    apply(EQUIVALENT_HOURS + "reference_damage_per_hour = 1")
    add_test(sql, 30000)
    months = [(f"2025-0{month}-28", 30, 1.2) for month in range(1, 5)]
    add_aircraft(sql, "A", ("2024-12-28", 1000, 1000), *months)
    confirm("low_rate", "A")
    fly(sql, "A", "2025-05-28", 30, 1.2)
    assert doubts() == {}

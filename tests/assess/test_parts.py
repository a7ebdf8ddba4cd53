"""Parts that move between aircraft, positions and modifications."""

import csv
import datetime as dt
import io
import json
import random
from collections import Counter

import psycopg
import pytest
from pytest import approx

from fleetrel.assess.run import assess_pending
from tests.fleets import (
    EQUIVALENT_HOURS,
    ONE_LOCATION,
    add_aircraft,
    add_test,
    by,
    find,
    fly,
    insert,
)

SIDES = 'positions = ["left", "right"]\n'
COLD_WORK = '[[location.modification]]\nname = "cold-work"\ndamage_factor = 0.4\n'
SWAP = "2025-06-30"


def fit(sql, serial, tail, date, **columns):
    insert(
        sql,
        "installations",
        location="wing",
        serial=serial,
        tail=tail,
        installed_on=date,
        **columns,
    )


@pytest.fixture
def parts(assessed):
    return lambda: assessed("latest_part_status", "serial")


@pytest.fixture
def two(apply, sql):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    for tail, hours in ("A", 4600), ("B", 2800):
        records = ("2024-11-30", hours), (SWAP, 200), ("2025-11-30", 100)
        add_aircraft(sql, tail, *records, entered_service="2010-01-01")


@pytest.fixture
def swapped(two, sql):
    fit(sql, "W-1", "A", "2010-01-01", removed_on=SWAP)
    fit(sql, "W-2", "B", "2010-01-01", removed_on=SWAP)
    fit(sql, "W-1", "B", SWAP)
    fit(sql, "W-2", "A", SWAP)


def life_data(cli):
    return by("name", json.loads(cli("explain", "f", "wing", "--format", "json").out)["life_data"])


def test_swapped_wings_are_two_lives(swapped, status, assessed, doubts, cli):
    rows = status()
    assert (rows["B"]["serial"], rows["B"]["part_age"], rows["B"]["state"]) == (
        "W-1",
        4900,
        "due_soon",
    )
    left = [rows[tail]["remaining_flight_hours"] for tail in "BA"]
    assert left == approx([193, 1993], abs=1)
    assert (assessed()["calibrated"]["n_survivors"], doubts()) == (2, {})
    moves = list(csv.DictReader(io.StringIO(cli("part", "f", "w-1", "--format", "csv").out)))
    assert [(m["tail"], m["hours_when_fitted"], m["hours_flown"]) for m in moves] == [
        ("A", "0.0", "4800.0"),
        ("B", "4800.0", "100.0"),
    ]


def test_a_correction_to_an_earlier_carrier_reaches_the_present_one(swapped, sql, status, cli):
    status()
    sql("UPDATE usage_records SET flight_hours = 500 WHERE tail = 'A' AND date = %s", SWAP)
    assert sql("SELECT is_stale FROM latest_aircraft_status WHERE tail = 'B'")[0]["is_stale"]
    assert "stale" in cli("part", "f", "W-1").err
    assert (status()["B"]["part_age"], status()["B"]["state"]) == (5200, "exceeded")


def test_a_crack_follows_its_part_and_alarms_where_it_is_fitted(swapped, sql, status, assessed):
    find(sql, "A", SWAP, "crack")
    assert (status()["A"]["state"] == "cracked", status()["B"]["state"]) == (False, "cracked")
    assert (
        "B (part W-1) is cracked"
        in assessed("events WHERE kind = 'cracked'", "tail")["B"]["message"]
    )
    find(sql, "B", "2025-11-30", "no_crack", action="repaired")
    assert status()["B"]["state"] != "cracked"


def test_a_used_spare_enters_the_fit_late(two, sql, status, cli, life):
    fit(sql, "S", "B", SWAP, prior_hours=0)
    with_new = life()
    sql("UPDATE installations SET prior_hours = 20000")
    assert (status()["B"]["part_age"], status()["B"]["state"]) == (20100, "exceeded")
    assert (life_data(cli)["S"]["entry"], life_data(cli)["S"]["lower"]) == (20000, 20100)
    assert with_new < life() < 1.01 * with_new
    sql("UPDATE installations SET prior_hours = NULL")
    assert (status()["B"]["state"], status()["B"]["part_age"]) == ("unknown", None)


def test_so_does_an_aircraft_that_was_watched_late(two, sql, status, cli):
    sql("UPDATE aircraft SET observed_from_hours = 4600 WHERE tail = 'A'")
    assert status()["A"]["part_age"] == 4900
    assert life_data(cli)["A"]["entry"] == approx(4600)


def test_flying_outside_the_fleet_is_a_gap_unless_its_damage_is_given(apply, sql, status, doubts):
    apply(EQUIVALENT_HOURS)
    add_test(sql, 10000, damage=1)
    add_aircraft(sql, "A", ("2024-11-30", 1000, 0.05), ("2025-11-30", 100, 0.005))
    fit(sql, "S", "A", "2024-11-30", prior_hours=2000)
    assert status()["A"]["part_age"] == approx(2000 * 1.5 + 50)
    sql("UPDATE installations SET prior_damage = 0.1")
    assert status()["A"]["part_age"] == approx(1050)
    sql("UPDATE installations SET prior_damage = 0")
    assert (status()["A"]["part_age"], set(doubts())) == (approx(3050), {("prior_too_low", "A")})


def test_a_removed_part_waits_on_the_shelf_and_leaves_its_place_unknown(two, sql, status, parts):
    fit(sql, "W-1", "A", "2010-01-01", removed_on=SWAP)
    row = parts()["W-1"]
    assert (row["tail"], row["part_age"], row["state"]) == (None, 4800, "due_soon")
    assert status()["A"]["state"] == "unknown"


def test_a_part_taken_off_within_an_opening_balance_is_not_new(two, sql, status):
    fit(sql, "W-1", "A", "2010-01-01", removed_on="2020-01-01")
    fit(sql, "W-1", "B", SWAP)
    assert status()["B"]["state"] == "unknown"
    sql("UPDATE installations SET prior_hours = 3000 WHERE tail = 'B'")
    assert status()["B"]["part_age"] == 3100


def test_the_same_change_logged_twice_does_not_make_a_used_part_new(two, sql, status, doubts):
    fit(sql, "S", "B", SWAP, prior_hours=4000)
    find(sql, "B", SWAP, "no_crack", action="replaced")
    assert (status()["B"]["part_age"], doubts()) == (4100, {})
    sql("UPDATE findings SET date = date + 3")
    assert (status()["B"]["part_age"], set(doubts())) == (4100, {("replaced_twice", "B")})


def test_each_position_is_a_life_of_its_own(two, apply, sql, status, assessed, doubts):
    apply(ONE_LOCATION + SIDES)
    assert assessed()["calibrated"]["n_survivors"] == 4
    find(sql, "A", SWAP, "crack", position="left", crack_mm=6, action="replaced")
    find(sql, "A", SWAP, "crack", position="right", crack_mm=4)
    row = status()["A"]
    assert (row["state"], row["position"], row["part_age"]) == ("cracked", "right", 4900)
    assert row["remaining_flight_hours"] <= 0
    assert assessed("latest_part_status WHERE tail = 'A'", "position")["left"]["part_age"] == 100

    find(sql, "A", "2025-11-30", "no_crack", action="replaced")
    assert (status()["A"]["state"], ("no_position", "A") in doubts()) == ("cracked", True)


def test_only_a_modified_part_earns_credit(apply, sql, status, life, assessed, doubts, cli):
    apply(ONE_LOCATION + COLD_WORK)
    add_test(sql, 22000)
    for tail in "MOD", "UNMOD":
        add_aircraft(sql, tail, ("2024-11-30", 3900), ("2025-11-30", 300))
    assert life() == approx(3748, abs=1)
    add_test(sql, 66000, "T2", configuration="cold-work")
    for detail in "H1", "H2":
        find(
            sql,
            "MOD",
            "2024-11-30",
            "no_crack",
            detail=detail,
            action="modified",
            modification="cold-work",
        )
    rows = status()
    assert (life() <= 3748.5, rows["UNMOD"]["state"]) == (True, "exceeded")
    assert rows["MOD"]["part_age"] == 3900 + 0.4 * 300
    assert rows["MOD"]["remaining_flight_hours"] == approx(life() - 4020)
    assert (life_data(cli)["MOD"]["lower"], "T2" in life_data(cli)) == (3900, False)
    evidence = assessed("latest_modifications", "name")["cold-work"]
    assert (evidence["tested_damage_factor"], evidence["parts"]) == (approx(1 / 3), 1)

    apply(ONE_LOCATION + COLD_WORK + "age_retained = 0.5")
    assert status()["MOD"]["part_age"] == 1950 + 120
    assert status()["MOD"]["remaining_flight_hours"] == approx((life() - 2070) / 0.4)
    find(sql, "MOD", "2025-11-30", "crack", action="repaired")
    assert (status()["MOD"]["part_age"], assessed()["calibrated"]["n_failures"]) == (4200, 1)
    sql("UPDATE findings SET modification = 'coldwork' WHERE action = 'modified'")
    assert ("unknown_modification", "MOD") in doubts()


def random_fleet(rng):
    """Flights, and the installations of parts that move among three aircraft and the shelf."""
    places = [(tail, side) for tail in "ABC" for side in ("left", "right")]
    start = dt.date(2024, 1, 1)
    fitted, shelf = dict(zip(places, "abcdef", strict=True)), list("gh")
    installations = [(serial, *place, start, 0) for place, serial in fitted.items()]
    flights, carried, used = {}, {}, set("abcdef")
    for day in (start + dt.timedelta(n) for n in range(1, 60)):
        for tail in rng.sample("ABC", 2):
            flights[tail, day] = round(rng.uniform(0.5, 9), 1), rng.uniform(0.5, 2)
            carried[tail, day] = [fitted[tail, side] for side in ("left", "right")]
        if rng.random() < 0.3:
            one, other = rng.sample(places, 2)
            if rng.random() < 0.5:
                fitted[one], fitted[other], moved = fitted[other], fitted[one], (one, other)
            else:
                shelf.append(fitted[one])
                fitted[one], moved = shelf.pop(0), (one,)
            for place in moved:
                installations.append(
                    (fitted[place], *place, day, None if fitted[place] in used else 0)
                )
                used.add(fitted[place])
    return flights, carried, installations


@pytest.mark.parametrize("seed", range(4))
def test_every_part_has_the_sum_of_its_own_flights(seed, apply, sql, database_url, engine, parts):
    rng = random.Random(seed)
    apply(EQUIVALENT_HOURS + "reference_damage_per_hour = 1\n" + SIDES)
    for tail in "ABC":
        add_aircraft(sql, tail)
    flights, carried, installations = random_fleet(rng)

    def log_installations():
        with psycopg.connect(database_url) as connection:
            connection.cursor().executemany(
                "INSERT INTO installations (fleet, location, serial, tail, position, installed_on,"
                " prior_hours) VALUES ('f', 'wing', %s, %s, %s, %s, %s)",
                rng.sample(installations, len(installations)),
            )

    def log(key):
        """At first with wrong hours for some, which a later step corrects."""
        hours, severity = flights[key]
        fly(sql, *key, hours + rng.choice([0, 0, 3]), hours * severity)
        correct = "UPDATE usage_records SET flight_hours = %s WHERE tail = %s AND date = %s"
        steps.insert(rng.randint(0, len(steps)), lambda: sql(correct, hours, *key))

    steps = [log_installations, *(lambda key=key: log(key) for key in flights), *[parts] * 4]
    rng.shuffle(steps)
    while steps:
        steps.pop()()

    hours, ages = Counter(), Counter()
    for key, (flown, severity) in flights.items():
        hours.update(dict.fromkeys(carried[key], flown))
        ages.update(dict.fromkeys(carried[key], flown * severity))
    rows = parts()
    assert {serial: row["part_hours"] for serial, row in rows.items() if hours[serial]} == approx(
        hours
    )
    assert {serial: row["part_age"] for serial, row in rows.items() if hours[serial]} == approx(
        ages
    )
    assert sum(row["part_hours"] for row in rows.values()) == approx(
        2 * sum(flown for flown, _ in flights.values())
    )
    assert [attempt.outcome for attempt in assess_pending(engine, rebuild=True)] == ["unchanged"]


def test_a_modification_within_an_opening_balance_discounts_none_of_it(two, apply, sql, status):
    apply(ONE_LOCATION + COLD_WORK)
    find(sql, "A", "2024-10-01", "no_crack", action="modified", modification="cold-work")
    assert status()["A"]["part_age"] == 4600 + 0.4 * 300
    sql("UPDATE findings SET flight_hours = 4500")
    assert status()["A"]["part_age"] == 4500 + 0.4 * 400


def test_an_unknown_modification_hides_no_failure(two, sql, assessed):
    find(sql, "B", "2025-11-30", "failed")
    before = assessed()["calibrated"]["safe_life"]
    find(sql, "B", "2024-11-30", "no_crack", action="modified", modification="paint")
    assert assessed()["calibrated"]["safe_life"] == before


@pytest.mark.parametrize("way", ["fitted later", "delivery flight", "called new"])
def test_no_other_way_makes_a_worn_part_new(two, sql, status, way):
    first = {"flight_hours": 100, "prior_hours": 0} if way == "fitted later" else {}
    fit(sql, "W", "A", "2010-01-01", removed_on="2024-10-01", **first)
    fit(sql, "W", "B", SWAP, prior_hours=0 if way == "called new" else None)
    if way == "delivery flight":
        fly(sql, "A", "2010-01-02", 2)
    assert status()["B"]["state"] == "unknown"


def test_giving_the_fitted_part_its_serial_does_not_clear_its_crack(two, sql, status, cli):
    find(sql, "A", "2024-11-30", "crack")
    fit(sql, "W", "A", SWAP, prior_hours=4800)
    row = status()["A"]
    assert (row["state"], row["serial"], row["part_age"]) == ("cracked", "W", 4900)
    assert set(life_data(cli)) == {"T1", "W", "B"}


@pytest.mark.parametrize(
    ("priors", "age"),
    [
        ({"prior_hours": 5000, "prior_damage": 0.05}, 7600),
        ({"prior_hours": 0, "prior_flights": 12000}, None),
    ],
)
def test_prior_totals_at_odds_are_read_the_worse_way(apply, sql, status, confirm, priors, age):
    apply(EQUIVALENT_HOURS)
    add_test(sql, 10000, damage=1)
    add_aircraft(sql, "A", ("2024-11-30", 1000, 0.1), ("2025-11-30", 100, 0.01))
    fit(sql, "S", "A", "2024-11-30", **priors)
    assert status()["A"]["part_age"] == approx(age)
    confirm("prior_too_low", "A")
    assert status()["A"]["part_age"] == approx(100 + priors.get("prior_damage", 0) * 10000)

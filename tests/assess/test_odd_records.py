"""Seeded random records, as awkward as the constraints allow, written and corrected by SQL."""

import math
import random
from contextlib import suppress

import psycopg
import pytest

from fleetrel.assess.run import assess_pending
from tests.fleets import CHEN, find, fly

LOCATIONS = {
    "hours": 'sigma = "estimate"',
    "flights": 'basis = "flights"\ndistribution = "weibull"\nsurvival_evidence = "inspection"'
    + CHEN,
    "damage": 'basis = "equivalent_hours"\n'
    "[location.damage]\nstress_per_load = 60.0\nsn_exponent = 5.0\nsn_coefficient = 1e12",
}


def write_something(sql, rng):
    def amount():
        return rng.choice([0, 1e-6, 1, 30, 700, 5000, 9000, 1e9]) * rng.choice([1, rng.random()])

    def maybe(value):
        return rng.choice([None, value, value])

    tail, location = rng.choice("ABCD"), rng.choice(list(LOCATIONS))
    date, flights = f"202{rng.randrange(6)}-0{rng.randint(1, 3)}-01", maybe(int(amount()))
    kind = rng.choices(["fly", "total", "find", "test", "loads", "other"], [8, 1, 5, 2, 1, 2])[0]
    if kind == "fly":
        fly(sql, tail, date, amount(), maybe(amount() / 5000), flights=flights, location="damage")
    elif kind == "total":
        columns = "fleet, tail, date, total_hours, total_flights"
        sql(
            f"INSERT INTO usage_records ({columns}) VALUES ('f', %s, %s, %s, %s)",
            tail,
            date,
            amount(),
            flights,
        )
    elif kind == "find":
        result = rng.choice(["no_crack", "no_crack", "crack", "failed"])
        action = rng.choice(["none", "repaired", "replaced"])
        find(
            sql,
            tail,
            date,
            result,
            location=location,
            action=action,
            detail=rng.choice(["", "H1"]),
            flight_hours=maybe(amount()),
            flights=flights,
        )
    elif kind == "test":
        values = (
            location,
            date,
            rng.choice(["failed", "runout"]),
            amount(),
            flights,
            maybe(amount()),
        )
        sql("INSERT INTO test_articles VALUES ('f', %s, %s, %s, %s, %s, %s, '0.9')", *values)
    elif kind == "loads":
        sql(
            "INSERT INTO load_cycles SELECT 'f', tail, date, '', NULL, NULL, 2, 1, 9"
            " FROM usage_records WHERE tail = %s",
            tail,
        )
    else:
        change = rng.choice(
            [
                "DELETE FROM usage_records",
                "DELETE FROM findings",
                "UPDATE damage_records SET damage = 0",
                "UPDATE aircraft SET retired_on = '2024-01-01'",
            ]
        )
        sql(f"{change} WHERE tail = %s", tail)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(6))
def test_every_result_is_a_number_or_a_reason_and_equals_a_rebuild(seed, apply, sql, engine, cli):
    rng = random.Random(seed)
    tables = (f'[[location]]\nname = "{name}"\n{lines}\n' for name, lines in LOCATIONS.items())
    apply('[fleet]\nname = "f"\n' + "".join(tables))
    sql("INSERT INTO aircraft SELECT 'f', unnest(ARRAY['A', 'B', 'C', 'D'])")
    for _ in range(5):
        for _ in range(rng.randint(1, 15)):
            with suppress(psycopg.IntegrityError):
                write_something(sql, rng)
        assert [attempt.error for attempt in assess_pending(engine) if attempt.error] == []
        for view, number in (
            ("latest_safe_lives", "safe_life"),
            ("latest_fleet_reliability", "expected_failures"),
            ("latest_economic_lives", "economic_life"),
            ("latest_aircraft_status", "remaining_flight_hours"),
        ):
            for row in sql(f"SELECT * FROM {view}"):
                assert row[number] is not None or row["note"], row
                assert all(math.isfinite(x) for x in row.values() if isinstance(x, float)), row
    assert {attempt.outcome for attempt in assess_pending(engine, rebuild=True)} == {"unchanged"}
    assert cli("verify", "--latest").status == 0

"""How much of a flight a recording covers, and what the settings add to its damage."""

from datetime import date

import numpy as np
import pytest

from fleetrel.analysis.loads.coverage import flights_or_estimate
from fleetrel.assess.run import assess_pending, require_success
from fleetrel.intake.files.options import FileOptions
from fleetrel.intake.records.options import TimeUnit

FLIGHT = {"tail": "N1", "date": date(2024, 1, 1)}
# The damage of a cycle is its range⁵, and an equivalent hour is a damage of 1.
SETTINGS = """
[fleet]
name = "trainer"
[[location]]
name = "wing-root"
basis = "equivalent_hours"
reference_damage_per_hour = 1
damage = {{ stress_per_load = 1.0, sn_exponent = 5.0, sn_coefficient = 1.0 {} }}
"""


@pytest.fixture(autouse=True)
def _flight(load, apply):
    apply(SETTINGS.format(""))
    load("usage", "tail,date,hours,flights\nN1,2024-01-01,2,1\n")


@pytest.fixture
def age(engine, sql):
    def run():
        require_success(assess_pending(engine))
        query = "SELECT equivalent_hours FROM latest_aircraft_status WHERE tail = 'N1'"
        return sql(query + " AND location = 'wing-root'")[0]["equivalent_hours"]

    return run


def session(length, peak=2, per_g=1):
    """Two cycles from 1 g to `peak` within `length`."""
    loads = [1, peak, 1, peak, 1]
    return "".join(f"{length * n / 4},{g * per_g}\n" for n, g in enumerate(loads))


def recorded(rows):
    return rows("SELECT DISTINCT recorded_hours FROM load_cycles")[0][0]


@pytest.mark.parametrize(("hours", "expected"), [(2.5, 2), (1.7, 2)])
def test_taxi_time_is_no_gap(load, age, hours, expected):
    load("history", "time (h),Nz\n" + session(hours), **FLIGHT)
    assert age() == pytest.approx(expected)


def test_the_rest_of_a_flight_is_a_gap_like_any_other(load, age, sql):
    load("history", "time (min),Nz\n" + session(30), **FLIGHT)
    partly_recorded = age()
    sql("UPDATE usage_records SET flight_hours = 0.5")
    assert age() == pytest.approx(2)
    load("usage", "tail,date,record,hours\nN1,2024-01-01,2,1.5\n")
    assert partly_recorded == pytest.approx(age())
    assert partly_recorded > 2 + 1.5


def test_a_given_damage_covers_the_whole_flight(load, age):
    load("history", "time (min),Nz\n" + session(30), **FLIGHT)
    load("damage", "location,damage\nwing-root,3\n", **FLIGHT)
    assert age() == pytest.approx(3)


def test_times_of_unknown_unit_never_cover_more_than_they_may(load, refused, rows):
    quarter_in_ms = "time,Nz\n" + session(1_800_000)
    assert "--time-unit" in refused("history", quarter_in_ms, **FLIGHT)[0].cause
    load("history", quarter_in_ms, time_unit=TimeUnit.ms, **FLIGHT)
    assert recorded(rows) == pytest.approx(0.5)
    load("history", "time,Nz\n" + session(7_000_000), replace=True, **FLIGHT)
    assert recorded(rows) == pytest.approx(7000 / 3600)
    (warning,) = load("history", "time,Nz\n" + session(120), replace=True, **FLIGHT).warnings
    assert "if its times are seconds" in warning.cause
    assert recorded(rows) == pytest.approx(120 / 3600)
    unread = FileOptions(columns={"clock": ""})
    load("history", quarter_in_ms, file=unread, replace=True, **FLIGHT)
    assert recorded(rows) is None


def test_a_channel_that_died_covers_only_its_time(load, rows):
    samples = "".join(
        f"{t},{1 + t % 2 / 10 if t <= 900 or t > 7190 else ''}\n" for t in range(7200)
    )
    load("history", "time,Nz\n" + samples, **FLIGHT)
    assert recorded(rows) == pytest.approx(908 / 3600)


def test_a_spectrum_stored_with_no_duration_is_unchanged_until_replaced(load, sql, rows):
    text = "time,Nz\n" + session(1800)
    load("history", text, **FLIGHT)
    sql("UPDATE load_cycles SET recorded_hours = NULL")
    assert load("history", text, **FLIGHT).unchanged == 1
    assert load("history", text, replace=True, **FLIGHT).replaced == 1
    assert recorded(rows) == 0.5


def test_other_sessions_never_fill_a_flight(load, refused, rows):
    ground_run = "seconds,Nz\n" + session(5400, 1.05) + session(1800)
    load("history", ground_run, **FLIGHT)
    assert recorded(rows) == 0.5
    calm_flight = "seconds,Nz\n" + session(5400, 1.5) + session(1800)
    load("history", calm_flight, replace=True, **FLIGHT)
    assert recorded(rows) == 0.5
    load("history", calm_flight, replace=True, join_sessions=True, **FLIGHT)
    assert recorded(rows) == 2
    for text in "seconds,Nz\n" + session(7000) * 3, "boot,Nz\n" + "1,1\n0,2\n0,1\n" * 2:
        assert "--join-sessions" in refused("history", text, replace=True, **FLIGHT)[0].cause


def test_a_ground_air_ground_cycle_for_each_flight(load, apply, age, sql):
    apply(SETTINGS.format(", ground_stress_mpa = -0.5, stress_offset_mpa = -0.5"))
    load("history", "time (h),Nz\n" + session(2), **FLIGHT)
    assert age() == pytest.approx(2 + 2**5)
    sql("UPDATE usage_records SET flights = 3")
    assert age() == pytest.approx(2 + 3 * 2**5)


def test_unknown_flights_are_estimated():
    hours = np.array([2.0, 0.1, 40.0])
    assert flights_or_estimate(hours, np.array([4, np.nan, np.nan])).tolist() == [4, 1, 80]
    assert flights_or_estimate(hours, np.full(3, np.nan)).tolist() == [1, 1, 40]


@pytest.mark.parametrize(
    ("unit", "header", "per_g"),
    [("m/s2", "Nz", 9.80665), ("m/s2", "Nz (g)", 1), ("other", "Nz (m/s2)", 9.80665)],
)
def test_a_location_may_have_its_own_unit_of_load(load, apply, age, unit, header, per_g):
    apply(SETTINGS.format(f', load_unit = "{unit}"'))
    load("history", f"time (h),{header}\n" + session(2, per_g=per_g), **FLIGHT)
    assert age() == pytest.approx(2 * 9.80665**5)


def test_locations_that_expect_different_units_settle_nothing(apply, refused):
    fin = SETTINGS.format("").partition('"trainer"')[2].replace("wing-root", "fin")
    apply(SETTINGS.format(', load_unit = "m/s2"') + fin)
    (fault,) = refused("cycles", "range,mean,count\n1,1,1\n", **FLIGHT)
    assert "expect g and m/s2" in fault.cause


def test_a_clock_in_three_columns(load, rows):
    text = "zulu hour,zulu min,zulu sec,gz\n9,50,0,1\n10,5,0,2\n10,20,0,1\n"
    load("history", text, **FLIGHT)
    assert recorded(rows) == 0.5

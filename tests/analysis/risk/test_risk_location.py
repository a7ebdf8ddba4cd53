"""A notional part against reference values, closed forms, simulation and plain sums."""

import csv
import itertools
import math

import numpy as np
import pytest
from pydantic import TypeAdapter
from pytest import approx
from scipy.stats import norm

from fleetrel.analysis import LocationRisk, crack_risk
from fleetrel.analysis.risk.location import NotionalPart
from fleetrel.analysis.risk.model import risk_model
from tests.analysis.risk.examples import (
    CLOSED,
    FRAIL,
    MEDIAN,
    RATE,
    SIGMA,
    SYNTHETIC,
    crackr_settings,
    exponential_growth,
)
from tests.analysis.risk.simulation import fly_population
from tests.reference_data import reference_file

both_definitions = pytest.mark.parametrize("definition", ["lincoln", "conditional"])


def part_of(settings, **changes):
    return NotionalPart(risk_model(settings | changes))


def risks(settings, ages, **changes):
    return np.array([point.sfpof for point in part_of(settings, **changes).curve(ages)])


def close(expected, rel):
    return approx(expected, rel=rel, abs=0)


@both_definitions
@pytest.mark.parametrize("case", ["cp4", "cp7", "cp7ext"])
def test_the_examples_of_crackr(case, definition):
    with reference_file("crack_risk/reference.csv").open() as file:
        rows = [
            r for r in csv.DictReader(file) if (r["case"], r["definition"]) == (case, definition)
        ]
    wanted = {row["quantity"]: float(row["value"]) for row in rows}
    ages = [4615, 4616, 6923, 6924, 9231, 9232]
    result = crack_risk(crackr_settings(case) | {"definition": definition}, ages)
    assert result.limit_age + 1 == wanted.pop("first_above_1e-7")
    assert result.uninspected_limit_age + 1 == wanted.pop("first_above_1e-7_uninspected")
    found = {f"sfpof_{point.age:.0f}": point.sfpof for point in result.curve}
    found |= {f"pcd_{n}": x.crack_probability for n, x in enumerate(result.inspections, 1)}
    assert found == close(wanted, 1e-4)
    assert ("critical_size_governs" in dict(result.notes)) == (case != "cp7ext")


def past_critical(age):
    return norm.cdf((math.log(MEDIAN / 25) + RATE * np.asarray(age, float)) / SIGMA)


@pytest.mark.parametrize("age_per_flight", [1, 0.013, 1.7, 40])
def test_closed_forms_for_lives_of_hundreds_to_a_million_flights(age_per_flight):
    ages = np.array([100, 1000.4, 2500, 4000, 7000])
    settings = CLOSED | {"age_per_flight": age_per_flight}
    assert past_critical(100) < 1e-14
    assert risks(settings, ages) == close(past_critical(ages), 1e-4)
    before = past_critical(ages - age_per_flight)
    hazard = (past_critical(ages) - before) / (1 - before)
    assert risks(settings, ages, definition="conditional") == close(hazard, 1e-3)
    limit = (SIGMA * norm.ppf(1e-7) - math.log(MEDIAN / 25)) / RATE
    assert limit - age_per_flight - 0.01 <= part_of(settings).limit_age() <= limit + 0.01


def test_the_closed_form_of_the_first_chance_to_find_a_crack():
    (first,) = part_of(CLOSED, inspections=[2500.5], details=30).inspections()
    wanted = norm.cdf((math.log(MEDIAN) + RATE * 2500.5) / math.hypot(SIGMA, 0.6))
    assert first.crack_probability == close(wanted, 1e-5)
    assert first.expected_cracks == close(30 * wanted, 1e-5)


@both_definitions
def test_a_constant_strength_gives_the_gumbel_tail_far_below_rounding(definition):
    settings = CLOSED | {
        "initial_flaw": {"distribution": "weibull", "shape": 2, "scale": 0.001},
        "strength": [[0, 330], [25, 330]],
        "peak_stress": {"location": 100, "scale": 5},
    }
    points = part_of(settings, definition=definition, details=7).curve([1, 500])
    assert [point.sfpof for point in points] == close([7 * math.exp(-46)] * 2, 1e-9)
    assert {(point.fracture_share, point.definition) for point in points} == {(1, definition)}


def test_the_weak_tail_of_toughness_is_counted():
    # With R = k/g normal, E[exp(−(R − location)/scale)] is a lognormal mean. It comes from −5σ.
    settings = CLOSED | {
        "initial_flaw": {"distribution": "weibull", "shape": 2, "scale": 0.001},
        "geometry": [[0, 0.1], [25, 0.1]],
        "toughness": {"mean": 40, "deviation": 2.5},
        "peak_stress": {"location": 100, "scale": 5},
    }
    assert risks(settings, [10]) == close([math.exp(-60 + 12.5)], 1e-5)


def test_many_details():
    one = risks(CLOSED, [6000])
    assert risks(CLOSED, [6000], details=12) == close(1 - (1 - one) ** 12, 1e-12)


@both_definitions
def test_against_a_flight_by_flight_simulation(definition):
    settings = FRAIL | {"definition": definition}
    counts, found = fly_population(settings, 60, 200_000, seed=1)
    result = crack_risk(settings, range(1, 61))
    shares = [[p.fracture_share, p.critical_size_share] for p in result.curve]
    expected = counts[:, :1] * np.array([[p.sfpof] for p in result.curve]) * shares
    assert np.abs((counts[:, 1:] - expected) / np.sqrt(expected + 1)).max() < 4
    if definition == "conditional":
        assert counts[:, 1:].sum() == approx(expected.sum(), rel=0.01)
    for inspection, (share, count) in zip(result.inspections, found, strict=True):
        assert inspection.crack_probability == approx(share, abs=4 * math.sqrt(0.25 / count))


def test_the_hazard_of_large_flaws_against_a_plain_sum():
    # Here most flaws start at sizes that already fail, so survival depends on where they start.
    table, geometry = np.array(FRAIL["growth"]).T, np.array(FRAIL["geometry"]).T
    end, z = table[0, -1], np.linspace(-6.9, 7, 140)
    edges = end - np.arange(math.ceil(end * 8), -1, -1) / 8
    below = norm.cdf(np.log(np.interp(edges, *table) / 0.6) / 1.3)
    alive = np.outer(np.diff([0, *below[1:], 1]), norm.pdf(z))
    hazards = []
    for flight in range(1, 31):
        clock = edges + 1 / 16 + flight
        strength = (35 + 5 * z) / np.interp(np.interp(clock, *table), *geometry)[:, None]
        survives = np.exp(-np.exp(-(strength - 100) / 18)) * (clock < end)[:, None]
        hazards.append(1 - (alive * survives).sum() / alive.sum())
        alive *= survives
    found = risks(FRAIL, range(1, 31), definition="conditional", inspections=[])
    assert found == close(hazards, 1e-3)


@pytest.mark.parametrize("age_per_flight", [1, 0.01])
def test_no_failure_is_lost_where_strength_drops_at_a_step(age_per_flight):
    common = {"definition": "conditional", "age_per_flight": age_per_flight}
    step = {
        "strength": [[0, 900], [10, 900], [10, 1], [25, 1]],
        "peak_stress": {"location": 100, "scale": 5},
    }
    (point,) = part_of(CLOSED | step, **common).curve([4000])
    assert point.sfpof == close(risks(CLOSED, [4000], critical_size=10, **common)[0], 3e-3)
    assert point.fracture_share == approx(1)


@pytest.mark.parametrize(("flight", "start"), [(1, 0), (1, 100.7), (0.3, 100.4), (3, 50)])
def test_the_limit_is_found_on_the_tip_of_a_tooth(flight, start):
    coarse = CLOSED | {
        "growth": exponential_growth(1e-5, 25, RATE, 24),
        "definition": "conditional",
    }
    coarse |= {"age_per_flight": flight, "inspections": [start]}
    ages = np.arange(start + 1500, 4400, flight)
    curve = risks(coarse, ages)
    tips = 1 + np.flatnonzero((np.diff(np.sign(np.diff(curve))) < 0) & (curve[1:-1] > 1e-13))
    assert len(tips) >= 3
    for tip in tips:
        max_risk = curve[tip] * 0.98
        assert curve[tip + 10] < max_risk
        first_above = ages[np.argmax(curve > max_risk)]
        assert part_of(coarse, max_risk=max_risk).limit_age() == approx(first_above - flight)


def test_the_limit_is_found_where_a_few_like_repairs_all_fracture_together():
    settings = CLOSED | {
        "initial_flaw": {"distribution": "lognormal", "median": 1e-4, "sigma": 0.3},
        "repair_flaw": {"distribution": "lognormal", "median": 1, "sigma": 0.002},
        "strength": [[0, 900], [10, 900], [10.1, 1], [25, 1]],
        "peak_stress": {"location": 100, "scale": 5},
        "detection": CLOSED["detection"] | {"slope": 2},
        "inspections": [1000],
        "definition": "conditional",
    }
    assert risks(settings, [3400])[0] < 1e-12
    assert part_of(settings).limit_age() == approx(1000 + math.log(10.1) / RATE, abs=12)


def test_the_chance_that_a_detail_is_inspected_caps_what_an_inspection_gives():
    def drop(**detection):
        settings = SYNTHETIC | {"detection": SYNTHETIC["detection"] | detection}
        first = part_of(settings).inspections()[0]
        return first.sfpof_after / first.sfpof_before

    assert drop(inspected=0.9) == approx(0.1, rel=0.02)
    assert drop(inspected=1) < 1e-3
    assert drop(minimum=50) > 1


def test_a_log_logistic_curve_is_for_millimetres_whatever_the_unit():
    detection = {"distribution": "log-logistic", "nu": 1.9, "m": 2.3, "inspected": 1}
    model = risk_model(SYNTHETIC | {"detection": detection, "length_unit": "in"})
    found, missed = model.detection.chances(np.array([2, 1e9]) / 25.4)
    assert found[0] / missed[0] == approx(1.9 * 2**2.3)
    assert missed[1] == close(1 / (1.9 * 1e9**2.3), 1e-9)


@both_definitions
def test_the_curves_show_the_saw_tooth_and_are_json(definition):
    result = crack_risk(SYNTHETIC | {"definition": definition, "service_life": 9000})
    inspected = {point.age: point.sfpof for point in result.curve}
    never = {point.age: point.sfpof for point in result.uninspected_curve}
    assert 200 <= len(inspected) <= 206
    assert list(inspected) == sorted(never)
    assert inspected[4500] == never[4500]
    for inspection in result.inspections:
        sides = inspected[inspection.age], inspected[inspection.age + 1]
        assert sides == close((inspection.sfpof_before, inspection.sfpof_after), 1e-9)
        assert sides[1] < sides[0] / 10
    adapter = TypeAdapter(LocationRisk)
    assert adapter.validate_json(adapter.dump_json(result)) == result


@both_definitions
def test_the_schedule_holds_the_limit_on_every_flight(definition):
    schedule = part_of(SYNTHETIC, definition=definition).schedule(9000)
    ages = [inspection.age for inspection in schedule.inspections]
    curve = risks(SYNTHETIC, range(1, 9001), definition=definition, inspections=ages)
    assert 0.99e-7 < curve.max() <= 1e-7
    assert part_of(SYNTHETIC, definition=definition, inspections=ages[:-1]).limit_age() < 9000


def test_no_other_pair_of_inspections_reaches_further_than_the_schedule():
    first, second, third, *_ = (x.age for x in part_of(SYNTHETIC).schedule(9000).inspections)
    for earlier in itertools.product([0, 30, 300], repeat=2):
        inspections = [first - earlier[0], second - earlier[1]]
        assert part_of(SYNTHETIC, inspections=inspections).limit_age() <= third


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"peak_stress": {"location": 2000, "scale": 100}}, "above_limit_when_new"),
        ({"detection": SYNTHETIC["detection"] | {"minimum": 50}}, "inspection_does_not_help"),
        (
            {"repair_flaw": {"distribution": "weibull", "shape": 1, "scale": 9}},
            "inspection_does_not_help",
        ),
        ({"detection": SYNTHETIC["detection"] | {"inspected": 0.05}}, "too_many_inspections"),
    ],
)
def test_why_no_schedule_will_do(changes, code, monkeypatch):
    monkeypatch.setattr("fleetrel.analysis.risk.location.MAX_SCHEDULED", 20)
    schedule = part_of(SYNTHETIC | changes).schedule(9000)
    assert (schedule.inspections, schedule.note.code) == (None, code)


def test_a_short_life_needs_no_inspection():
    assert part_of(SYNTHETIC).schedule(1000).inspections == ()


@both_definitions
def test_past_the_end_of_the_tables_failure_is_certain(definition):
    result = crack_risk(SYNTHETIC | {"definition": definition, "inspections": [1e6]}, [9e5, 1e12])
    assert [point.sfpof for point in result.curve] == approx([1, 1])
    assert result.limit_age == result.uninspected_limit_age


def test_the_deterministic_intervals():
    intervals = crack_risk(CLOSED | {"assumed_flaw": 1.27}, []).intervals
    a90 = math.exp(0.6 * norm.ppf(0.9))
    assert intervals.first_inspection == approx(math.log(25 / 1.27) / RATE / 2)
    assert intervals.repeat_interval == approx(math.log(25 / a90) / RATE / 2)


@pytest.mark.parametrize(("stress", "size"), [(None, 20), (200, 15), (20, 25)])
def test_the_intervals_end_where_the_limit_stress_breaks_the_part(stress, size):
    settings = CLOSED | {
        "strength": [[0, 500], [24, 20.00001], [30, 20.00001]],
        "peak_stress": {"location": 100, "scale": 5},
        "limit_stress": stress,
        "detectable_size": 2,
        "assumed_flaw": 25,
    }
    intervals = crack_risk(settings, []).intervals
    assert intervals.repeat_interval == approx(math.log(size / 2) / RATE / 2)
    assert intervals.first_inspection is None
    assert [note.code for note in intervals.notes] == ["already_critical"]


def test_the_chart_of_growth_and_strength():
    growth = crack_risk(SYNTHETIC, []).growth
    assert [growth[0].age, growth[0].size] == [0, 0.002]
    assert [growth[-1].age, growth[-1].size] == approx(SYNTHETIC["growth"][-1])
    assert growth[-1].residual_strength == approx(35 / (1.12 * math.sqrt(math.pi * 0.04)))
    assert {point.residual_strength for point in crack_risk(CLOSED, []).growth} == {None}


def test_a_risk_from_the_far_tail_of_the_flaws_says_so():
    early, late = (dict(notes) for notes in part_of(CLOSED).notes([2000, 7000]))
    assert f"{past_critical(2000) / 2:.0e}" in early["flaw_tail"]
    assert list(late) == ["no_strength"]


@both_definitions
def test_updated_flaws_never_lower_a_risk(definition):
    # Larger flaws are found and repaired sooner, so by themselves they lower some later risks.
    settings, ages = (
        FRAIL | {"definition": definition, "inspections": [20, 30, 40]},
        range(1, 90, 4),
    )
    settings["repair_flaw"] = {"distribution": "weibull", "shape": 1, "scale": 0.05}
    larger = risks(settings, ages, initial_flaw=FRAIL["initial_flaw"] | {"median": 0.6 * 8})
    as_set = risks(settings, ages)
    assert (larger < as_set).any()
    assert risks(settings, ages, flaw_factor=8) == close(np.maximum(as_set, larger), 1e-9)

"""Economic lives and inspection plans in the views."""

import pytest
from pytest import approx

from fleetrel.assess.analyses import economy
from tests.fleets import CHEN, EQUIVALENT_HOURS, ONE_LOCATION, PLAN, count, find, fly, load_he


@pytest.fixture
def lives(assessed):
    return lambda: assessed("latest_economic_lives", "evidence")


@pytest.fixture
def old_fleet(apply, sql):
    apply(ONE_LOCATION + CHEN + PLAN)
    sql("INSERT INTO test_articles VALUES ('f', 'wing', 'T1', 'failed', 90000)")
    sql("INSERT INTO aircraft VALUES ('f', 'A', '2010-01-01'), ('f', 'B', '2010-01-01')")
    fly(sql, "A", "2020-01-01", 9400)
    fly(sql, "B", "2020-01-01", 3000)


def test_a_location_with_no_economy_settings_has_no_row(apply, lives):
    apply(ONE_LOCATION)
    assert lives() == {}


def test_curves_and_aircraft_margins(old_fleet, sql, lives, status):
    assert count(sql, "latest_economic_lives WHERE economic_life IS NULL AND is_stale") == 1
    (life,) = (row["economic_life"] for row in lives().values())
    curve = sql("SELECT age, life_gain_ratio >= cost_ratio AS pays FROM latest_economic_curves")
    assert {point["pays"] for point in curve if 3400 < point["age"] < 9400} == {True}
    assert {point["pays"] for point in curve if 9450 < point["age"] < 12000} == {False}
    row = status()["A"]
    assert row["flight_hours_to_economic_limit"] == approx(life - 9400)
    assert row["expected_details_beyond_limit"] == approx(4.91, abs=0.01)
    assert row["limited_by"] == "economy"
    sql("UPDATE test_articles SET hours = 20000")
    assert status()["A"]["limited_by"] == "safety"


def test_findings_move_the_updated_life_and_not_the_design_one(old_fleet, sql, lives):
    design = lives()["design"]["economic_life"]
    find(sql, "A", "2020-01-01", "no_crack")
    assert lives()["updated"]["economic_life"] > design
    sql("DELETE FROM findings")
    for hole in range(4):
        find(sql, "B", "2020-01-01", "crack", detail=f"H{hole}", crack_mm=0.5)
    rows = lives()
    updated = rows["updated"]
    assert (updated["economic_life"] or 0) < design == rows["design"]["economic_life"]
    assert updated["initiation_scale_lower"] < updated["initiation_scale"] < 14960


def test_an_impossible_crack_is_flagged_and_counts_for_the_safe_life(
    old_fleet, sql, lives, assessed
):
    find(sql, "B", "2012-01-01", "crack", flight_hours=500, crack_mm=3)
    assert "B" in lives()["updated"]["note"]
    assert "impossible" in lives()["updated"]["note"].lower()
    assert assessed()["calibrated"]["n_failures"] == 2


def test_a_new_flight_does_not_redo_the_model(apply, sql, lives, monkeypatch):
    apply(EQUIVALENT_HOURS + CHEN)
    load_he(sql)
    fly(sql, "A1", "2020-02-01", 100)  # a gap, whose rate the new flight will change
    find(sql, "A1", "2020-02-01", "no_crack")
    before = lives()["updated"]
    monkeypatch.setattr(economy, "assess_economy", None)
    fly(sql, "A1", "2020-03-01", 10, 0.05)
    after = lives()["updated"]
    assert after["assessment_id"] > before["assessment_id"]
    assert after["economic_life"] == before["economic_life"]


def test_the_next_inspection_follows_the_last_whole_one(old_fleet, sql, assessed):
    def plan(tail):
        return assessed("latest_inspection_plans", "tail")[tail]

    young = plan("B")
    assert young["next_inspection_flight_hours"] == approx(young["first_inspection"])
    days = (young["first_inspection"] - 3000) / (3000 / 3652)
    assert young["next_inspection_date"].toordinal() == approx(737425 + days, abs=1)
    assert young["peak_exceedance"] <= 0.05
    find(sql, "A", "2020-01-01", "no_crack", details_inspected=5)
    assert plan("A")["next_inspection_flight_hours"] == approx(plan("A")["first_inspection"])
    sql("UPDATE findings SET details_inspected = 100")
    sql("""UPDATE location_settings
        SET settings = jsonb_set(jsonb_set(settings, '{economy,prior_spread}', '0.001'),
            '{economy,plan,service_life}', '30000')""")
    fly(sql, "A", "2021-01-01", 10000)
    find(sql, "A", "2021-01-01", "crack", crack_mm=0.5, action="repaired")
    old = plan("A")
    assert old["next_inspection_flight_hours"] == approx(19400 + old["repeat_interval"])
    assert "service life" not in old["note"]
    find(sql, "A", "2022-01-01", "no_crack", flight_hours=29900)
    assert "past the plan's service life" in plan("A")["note"]


def test_a_cap_that_no_plan_meets_is_said(apply, sql, assessed):
    apply(ONE_LOCATION + CHEN.replace("nu = 1.9", "nu = 1e-6") + PLAN)
    load_he(sql)
    row = assessed("latest_inspection_plans", "tail")["A1"]
    assert (row["first_inspection"], row["next_inspection_date"]) == (None, None)
    assert "No plan" in row["note"]


def test_repair_that_never_pays_does_not_look_like_no_limit(apply, sql, status):
    apply(ONE_LOCATION + CHEN.replace("nu = 1.9", "nu = 1"))
    load_he(sql)
    row = status()["A1"]
    assert (row["flight_hours_to_economic_limit"], row["limited_by"]) == (None, None)
    assert "not an unlimited life" in row["note"]

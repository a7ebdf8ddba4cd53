"""Crack risk from the records, against the closed form for exponential growth."""

import math

import pytest
from pytest import approx
from scipy.stats import norm

from fleetrel.analysis.risk import parts
from tests.fleets import EQUIVALENT_HOURS, ONE_LOCATION, add_aircraft, count, find, fly, insert

RATE, MEDIAN, SPREAD, CRITICAL = 1e-3, 0.01, 0.5, 20
GROWTH = [[age, 1e-4 * math.exp(RATE * age)] for age in range(0, 12401, 10)]
RISK = f"""
[location.risk]
age_per_flight = 1
growth = {GROWTH}
critical_size = {CRITICAL}
initial_flaw = {{ distribution = "lognormal", median = {MEDIAN}, sigma = {SPREAD} }}
repair_flaw = {{ distribution = "lognormal", median = {MEDIAN}, sigma = {SPREAD} }}
detection = {{ distribution = "lognormal", median = 1, slope = 0.3, inspected = 1 }}
inspections = [4800]
service_life = 9000
"""
LIMIT = (math.log(CRITICAL / MEDIAN) + SPREAD * norm.ppf(1e-7)) / RATE


def uninspected(flight):
    return norm.cdf((math.log(MEDIAN / CRITICAL) + RATE * flight) / SPREAD)


@pytest.fixture
def fleet(apply, sql):
    apply(ONE_LOCATION + RISK)
    for tail, hours in ("A", 4500), ("B", 4900):
        add_aircraft(sql, tail, ("2024-11-30", hours), ("2025-11-30", 300))


@pytest.fixture
def risk(assessed):
    return lambda: assessed("latest_aircraft_risk", "tail")


def test_a_planned_inspection_earns_nothing_until_it_is_logged(fleet, sql, risk, status, cli):
    assert count(sql, "latest_aircraft_risk WHERE is_stale AND sfpof IS NULL") == 2
    row = risk()["B"]
    assert (row["sfpof"], row["definition"]) == (approx(uninspected(5201), rel=1e-3), "lincoln")
    assert row["flight_hours_to_risk_limit"] == approx(LIMIT - 5200, abs=1.5)
    assert (status()["B"]["state"], status()["B"]["limit_source"]) == ("exceeded", "risk")
    assert status()["A"]["limit_date"] == risk()["A"]["risk_limit_date"]
    assert count(sql, "events WHERE kind = 'exceeded'") == 1

    find(sql, "B", "2024-11-30", "no_crack")
    assert risk()["B"]["sfpof"] < 1e-12
    assert status()["B"]["remaining_flight_hours"] == risk()["B"]["flight_hours_to_risk_limit"] > 0
    assert cli("verify").status == 0


def test_the_locations_views(fleet, sql, assessed):
    (row,) = assessed("latest_location_risk", "location").values()
    assert row["uninspected_limit_age"] == approx(LIMIT, abs=1.5)
    assert (
        row["fewest_inspections"]
        == count(sql, "latest_risk_inspections WHERE schedule = 'fewest'")
        > 0
    )
    curve = sql("SELECT * FROM latest_risk_curves WHERE curve = 'uninspected' AND age > 4000")
    assert [p["sfpof"] for p in curve] == approx([uninspected(p["age"]) for p in curve], rel=2e-3)
    (planned,) = sql("SELECT * FROM latest_risk_inspections WHERE schedule = 'planned'")
    found = norm.cdf((math.log(MEDIAN) + RATE * 4800) / math.hypot(SPREAD, 0.3))
    assert planned["crack_probability"] == approx(found, rel=1e-3)
    assert set(assessed("latest_limits", "source")) == {"risk"}


def test_a_new_flight_does_not_redo_the_other_aircraft(apply, sql, risk, monkeypatch):
    apply(EQUIVALENT_HOURS + "reference_damage_per_hour = 1\n" + RISK)
    for tail in "AB":
        add_aircraft(sql, tail, ("2024-11-30", 1000), ("2025-11-30", 1000, 2000))
    find(sql, "B", "2024-11-30", "no_crack")
    before = risk()
    assert before["A"]["flight_hours_to_risk_limit"] == approx((LIMIT - 5000) / 2.5, abs=1)
    done, results = [], parts._PartState.results
    monkeypatch.setattr(parts._PartState, "results", lambda *a: done.append(a[2]) or results(*a))
    fly(sql, "A", "2025-12-01", 1, 2)
    assert risk()["B"]["sfpof"] == before["B"]["sfpof"]
    assert done == [[5002]]


def test_the_risk_follows_the_part_and_is_unknown_with_its_age(fleet, sql, risk, status):
    part = {"location": "wing", "tail": "A", "serial": "S", "installed_on": "2024-11-30"}
    insert(sql, "installations", **part)
    assert (risk()["A"]["sfpof"], status()["A"]["state"]) == (None, "unknown")
    sql("UPDATE installations SET prior_hours = 4900")
    assert (risk()["A"]["serial"], risk()["A"]["sfpof"]) == ("S", risk()["B"]["sfpof"])


def test_cracks_that_the_flaws_cannot_explain_shorten_every_limit(
    fleet, sql, risk, doubts, confirm, assessed
):
    as_set = risk()["A"]["risk_limit_age"]
    add_aircraft(sql, "C", ("2025-11-30", 2000))
    find(sql, "C", "2025-11-30", "crack", crack_mm=3, action="repaired")
    assert set(doubts()) == {("flaws_larger", None)}
    factor = assessed("latest_location_risk", "location")["wing"]["flaw_factor"]
    assert risk()["A"]["risk_limit_age"] == approx(as_set - math.log(factor) / RATE, abs=2)
    assert factor > 5
    confirm("flaws_larger")
    assert risk()["A"]["risk_limit_age"] == as_set


def test_apply_stores_a_table_from_its_file(database_url, sql, cli, tmp_path, assessed):
    rows = "".join(f"{age};{size:.9f}\n".replace(".", ",") for age, size in GROWTH)
    (tmp_path / "growth.csv").write_text("age;size\n" + rows)
    (tmp_path / "f.toml").write_text(ONE_LOCATION + RISK.replace(str(GROWTH), '"growth.csv"'))
    assert cli("apply", tmp_path / "f.toml").status == 0
    assert assessed("latest_limits", "source")["risk"]["value"] == approx(LIMIT, abs=1.5)
    (tmp_path / "growth.csv").write_text("age;size\n" + rows + "99999;30\n")
    assert "1,241 rows" in cli("apply", tmp_path / "f.toml").out

"""From records in the database to lives in the views."""

import pytest
from pytest import approx

from fleetrel.store.access import VIEWS
from tests.fleets import EQUIVALENT_HOURS, ONE_LOCATION, by, count, find, fly, load_he
from tests.reference_data import reference_file

WEIBULL = 'distribution = "weibull"\n'


def test_a_new_location_has_its_rows_before_and_after_assessment(apply, sql, assessed):
    apply(ONE_LOCATION)
    sql("INSERT INTO aircraft VALUES ('f', '0012')")
    for view, rows in ("latest_safe_lives", 8), ("latest_aircraft_limits", 1):
        assert count(sql, f"{view} WHERE is_stale AND note = 'Not assessed yet.'") == rows
    lives = assessed()
    assert len(lives) == 8
    assert all(r["safe_life"] is None and r["note"] and not r["is_stale"] for r in lives.values())
    (aircraft,) = sql("SELECT * FROM latest_aircraft_limits")
    assert (aircraft["tail"], aircraft["state"], aircraft["life_used"]) == ("0012", "unknown", None)
    assert "No flying is logged" in aircraft["note"]


def test_a_crack_is_an_interval_from_the_last_clean_inspection(apply, sql, assessed):
    apply(ONE_LOCATION + "sigma = 0.12")
    sql("INSERT INTO test_articles VALUES ('f', 'wing', 'T1', 'failed', 5000)")
    sql("INSERT INTO aircraft SELECT 'f', n FROM generate_series(1, 20) n")
    sql("INSERT INTO usage_records SELECT fleet, tail, '2020-01-01', '', 2500 FROM aircraft")
    assert assessed()["calibrated"]["safe_life"] == approx(1727.8, abs=0.05)
    sql("INSERT INTO aircraft VALUES ('f', 'X')")
    fly(sql, "X", "2020-01-01", 2000)
    find(sql, "X", "2020-01-01", "no_crack")
    find(sql, "X", "2021-01-01", "crack", flight_hours=2500)
    life = assessed()["calibrated"]
    assert life["safe_life"] == approx(1530.2, abs=0.05)
    assert (life["n_failures"], life["n_survivors"]) == (2, 20)


def test_any_method_can_govern(apply, sql, assessed, status):
    apply(EQUIVALENT_HOURS + WEIBULL)
    load_he(sql)
    sql("UPDATE test_articles SET weights = '0.9;0.8'")
    for method, row in assessed().items():
        apply(f'{EQUIVALENT_HOURS}{WEIBULL}governing = "{method}"')
        assert [m for m, r in assessed().items() if r["is_governing"]] == [method]
        assert status()["A1"]["life_used"] == approx(600 / row["safe_life"])


def test_the_hierarchical_forecast_converts_flight_hours_by_severity(apply, sql, assessed):
    apply(EQUIVALENT_HOURS.replace("[[", "forecast_hours = 400\n[[") + WEIBULL)
    load_he(sql)
    sql("UPDATE usage_records u SET flight_hours = damage * 2500 FROM damage_records d"
        " WHERE d.tail = u.tail")  # fmt: skip
    forecast = assessed("latest_fleet_reliability", "model")["hierarchical"]
    assert forecast["reliability"] == approx(0.8139, abs=5e-5)
    assert forecast["expected_failures"] == approx(0.2189, abs=5e-5)
    risks = sql("SELECT sum(failure_probability) FROM latest_aircraft_status")[0]["sum"]
    assert risks == approx(forecast["expected_failures"])
    curve = by(
        "forecast_hours", sql("SELECT * FROM latest_failure_forecasts WHERE model <> 'pooled'")
    )
    assert curve[0]["expected_failures"] == 0
    assert curve[400]["expected_failures"] == forecast["expected_failures"]


def test_bearing_cage_with_a_known_shape(database_url, cli, sql, assessed):
    folder = reference_file("bearing_cage")
    assert cli("apply", folder / "fleet.toml").status == 0
    for kind in "aircraft", "usage", "findings":
        assert cli("import", kind, folder / f"{kind}.csv").status == 0
    sql("""UPDATE location_settings SET settings = settings || '{"shape": 2}'""")
    life = assessed()["calibrated"]
    assert (life["central_life"], life["safe_life"]) == approx((12320.34, 3019.3), abs=0.05)
    forecast = assessed("latest_fleet_reliability", "model")["hierarchical"]
    assert forecast["expected_failures"] == approx(5.749, abs=5e-4)
    assert forecast["reliability"] == approx(0.01109, abs=5e-6)


def test_a_service_failure_that_the_test_cannot_explain_is_warned_of(apply, sql, assessed):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert assessed()["calibrated"]["note"] is None
    find(sql, "A1", "2020-01-01", "failed")
    assert all("earlier" in life["note"] for life in assessed().values())


@pytest.mark.parametrize(
    ("settings", "spoil", "words"),
    [
        (ONE_LOCATION, "UPDATE findings SET date = '2019-01-01'", "A1 is at age 0"),
        (EQUIVALENT_HOURS, "UPDATE test_articles SET damage = NULL", "reference_damage_per_hour"),
        (ONE_LOCATION + 'basis = "flights"', "UPDATE findings SET flights = 900", "T1 has no age"),
    ],
)
def test_a_failure_with_no_age_is_never_just_left_out(apply, sql, assessed, settings, spoil, words):
    apply(settings)
    load_he(sql)
    find(sql, "A1", "2020-01-01", "crack")
    sql(spoil)
    life = assessed()["calibrated"]
    assert life["safe_life"] is None
    assert words in life["note"]


def test_hours_that_run_backwards_on_findings_are_doubted(apply, sql, doubts):
    apply(ONE_LOCATION)
    load_he(sql)
    find(sql, "A2", "2019-01-01", "no_crack", flight_hours=700)
    find(sql, "A2", "2019-06-01", "no_crack", flight_hours=70)
    assert "700.0 hours" in doubts()["finding_totals", "A2"]["message"]


def test_every_view_and_column_has_a_comment(sql):
    rows = sql("""
        SELECT relname, attname,
            obj_description(c.oid) IS NOT NULL AND col_description(c.oid, attnum) IS NOT NULL AS has
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
        WHERE relnamespace = 'public'::regnamespace""")
    assert {row["relname"] for row in rows} == set(VIEWS)
    assert [row for row in rows if not row["has"]] == []
    for view in (name for name in VIEWS if name.startswith("latest_")):
        columns = {row["attname"] for row in rows if row["relname"] == view}
        assert columns >= {"fleet", "location", "assessment_id", "assessed_at", "is_stale", "note"}


def test_aircraft_that_have_not_flown_lengthen_no_life(apply, sql, assessed):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    before = assessed()
    sql("INSERT INTO aircraft SELECT 'f', n FROM generate_series(1, 50) n")
    for method, row in assessed().items():
        assert (row["safe_life"] or 0) <= (before[method]["safe_life"] or 0) * (1 + 1e-9), method

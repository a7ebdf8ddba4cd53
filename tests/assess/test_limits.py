"""Fixed limits, required factors, previews of settings, and what was believed on a past day."""

import datetime as dt

import pytest
from pytest import approx

from tests.assess.test_evidence import behind_the_guard
from tests.fleets import ONE_LOCATION, add_aircraft, add_test, count, find, fly, insert

MAKER = '[[location.limit]]\nname = "maker"\nsource = "Chapter 4"\n'
TODAY = dt.date.today()
LAST_YEAR = TODAY - dt.timedelta(365)


def flown(sql, tail, hours, flights, years_old=10):
    """It flies 365 h and 730 flights a year."""
    entered = years_old and TODAY - dt.timedelta(round(365.25 * years_old))
    add_aircraft(sql, tail, entered_service=entered)
    fly(sql, tail, LAST_YEAR, hours - 365, flights=flights and flights - 730)
    fly(sql, tail, TODAY, 365, flights=730)


def test_whichever_figure_comes_first_binds(apply, sql, status, assessed):
    apply(ONE_LOCATION + MAKER + "flight_hours = 6000\nflights = 15000\nyears = 25")
    flown(sql, "hours", 5000, 10000)
    flown(sql, "flights", 4000, 14000)
    flown(sql, "years", 3000, 6000, years_old=24)
    flown(sql, "old", 3000, 6000, years_old=26)
    rows = status()
    left = {tail: row["remaining_flight_hours"] for tail, row in rows.items()}
    assert left == approx({"hours": 1000, "flights": 1000 / 3.5, "years": 365, "old": -365}, abs=2)
    assert {tail: row["state"] for tail, row in rows.items()} == {
        "hours": "ok",
        "flights": "due_soon",
        "years": "due_soon",
        "old": "exceeded",
    }
    assert {(row["limit_source"], row["limit_name"]) for row in rows.values()} == {
        ("fixed", "maker")
    }
    limits = assessed("latest_limits", "unit")
    assert {unit: (row["value"], row["reference"]) for unit, row in limits.items()} == {
        "flight_hours": (6000, "Chapter 4"),
        "flights": (15000, "Chapter 4"),
        "years": (25, "Chapter 4"),
    }


def test_the_lesser_of_a_fixed_and_a_computed_limit_binds(apply, sql, status):
    apply(ONE_LOCATION + MAKER + "flight_hours = 6000")
    flown(sql, "A", 4000, None)
    add_test(sql, 30000)
    assert status()["A"]["limit_source"] == "computed"
    sql("UPDATE test_articles SET hours = 60000")
    assert (status()["A"]["limit_source"], status()["A"]["life_used"]) == ("fixed", 4000 / 6000)


def test_a_crack_is_evidence_against_a_fixed_limit_that_has_no_test(apply, sql, status, cli):
    apply(ONE_LOCATION + MAKER + "flight_hours = 6000")
    flown(sql, "A", 4000, None)
    flown(sql, "B", 3900, None)
    find(sql, "B", TODAY, "crack")
    assert (status()["A"]["limit_source"], status()["A"]["state"]) == ("computed", "exceeded")
    assert cli("exclude", "f", "wing", "--tail=B", f"--date={TODAY}", "--reason=Dent").status == 0
    add_test(sql, 60000, configuration="cold-work")
    assert (status()["A"]["limit_source"], status()["A"]["state"]) == ("fixed", "ok")


def test_an_unknown_margin_is_unknown_unless_another_limit_is_passed(apply, sql, status):
    apply(ONE_LOCATION + 'basis = "flights"\n' + MAKER + "flight_hours = 6000")
    add_test(sql, 30000, flights=60000)
    add_aircraft(sql, "A", ("2025-01-01", 5900))
    add_aircraft(sql, "B", ("2025-01-01", 6100))
    rows = status()
    assert (rows["A"]["state"], rows["A"]["remaining_flight_hours"]) == ("unknown", None)
    assert (rows["B"]["state"], rows["B"]["remaining_flight_hours"]) == ("exceeded", -100)


def test_a_calendar_limit_needs_a_start_and_follows_the_part(apply, sql, status):
    apply(ONE_LOCATION + MAKER + "years = 10")
    flown(sql, "A", 3000, None, years_old=None)
    assert status()["A"]["state"] == "unknown"
    find(sql, "A", LAST_YEAR, "no_crack", action="replaced")
    assert status()["A"]["life_used"] == approx(0.1, abs=0.001)
    part = {"location": "wing", "tail": "A", "serial": "S", "installed_on": TODAY}
    insert(sql, "installations", **part, prior_hours=10)
    assert "in_service_since" in status()["A"]["note"]
    sql("UPDATE installations SET in_service_since = '2001-02-03'")
    assert (status()["A"]["state"], status()["A"]["limit_date"]) == (
        "exceeded",
        dt.date(2011, 2, 3),
    )


def test_no_landings_on_an_opening_balance_do_not_hide_a_limit_in_flights(apply, sql, status):
    apply(ONE_LOCATION + MAKER + "flights = 8000")
    flown(sql, "A", 4365, 730)
    assert status()["A"]["life_used"] == approx((4000 * 2 * 1.5 + 730) / 8000)


def test_a_required_factor_governs_when_it_gives_less(apply, sql, assessed):
    apply(ONE_LOCATION + "required_factor = 8")
    add_test(sql, 20000)
    add_test(sql, 45000, "T2")
    row = assessed()["factored"]
    assert (row["safe_life"], row["is_governing"]) == (approx(30000 / 8), True)
    apply(ONE_LOCATION + "required_factor = 2")
    assert assessed()["calibrated"]["is_governing"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (MAKER, "give flight_hours, flights or years"),
        (2 * (MAKER + "years = 1\n"), "two limits are named"),
        ('positions = ["left", "Left"]', "two positions are named"),
        ('governing = "factored"', "needs required_factor"),
    ],
)
def test_limits_that_make_no_sense_are_refused(database_url, cli, tmp_path, settings, words):
    (tmp_path / "f.toml").write_text(ONE_LOCATION + settings)
    done = cli("apply", tmp_path / "f.toml")
    assert (done.status, words in done.err) == (2, True)


def test_apply_names_the_defaults_that_change(apply):
    apply(ONE_LOCATION + MAKER + "years = 25")
    assert apply(ONE_LOCATION + 'basis = "equivalent_hours"\n' + MAKER + "years = 20") == [
        'location wing: basis "flight_hours" → "equivalent_hours"',
        "location wing: limit[maker].years 25.0 → 20.0",
        "location wing: sigma 0.18 → 0.12",
        "location wing: sigma is 0.18 while under half of the hours have loads measured",
    ]
    written = ONE_LOCATION + 'basis = "equivalent_hours"\nsigma = 0.12\n' + MAKER + "years = 20"
    assert apply(written) == ["location wing: sigma unset → 0.12"]


def test_a_dry_run_shows_lives_and_states_and_stores_nothing(apply, sql, status, cli, tmp_path):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    flown(sql, "NEAR", 4000, None)
    flown(sql, "FAR", 1000, None)
    before = status()
    (tmp_path / "f.toml").write_text(ONE_LOCATION + 'sigma = 0.22\n[[location]]\nname = "fin"')
    lines = [
        line.split() for line in cli("apply", tmp_path / "f.toml", "--dry-run").out.splitlines()
    ]
    assert ["test_only", "flight_hours", "5,086.8", "3,429.1"] in lines
    assert [line[:3] for line in lines if "ok" in line] == [["NEAR", "ok", "exceeded"]]
    assert count(sql, "assessment_status WHERE is_stale") == count(sql, "record_history") == 0
    assert status() == before


def test_what_was_believed_on_a_past_day_follows_a_rename(apply, sql, status, cli):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    add_aircraft(sql, "N401", ("2024-10-31", 4700), ("2025-05-31", 150))
    status()
    behind_the_guard(sql, "assessment", "assessed_at = now() - interval '10 days'")
    add_aircraft(sql, "C-GXYZ", ("2025-08-31", 80), ("2025-11-30", 70))
    assert cli("rename", "f", "N401", "C-GXYZ", "--merge").status == 0
    assert status()["C-GXYZ"]["remaining_flight_hours"] == approx(94, abs=1)
    query = "SELECT tail, tail_then, round(remaining_flight_hours) FROM aircraft_status_on(%s)"
    days = [sql(query, TODAY - dt.timedelta(ago)) for ago in (12, 5, -1)]
    assert [[tuple(row.values()) for row in rows] for rows in days] == [
        [],
        [("C-GXYZ", "N401", approx(243, abs=1))],
        [("C-GXYZ", "C-GXYZ", 94)],
    ]


def test_a_calendar_limit_counts_from_the_first_record_at_the_latest(apply, sql, status):
    apply(ONE_LOCATION + MAKER + "years = 25")
    records = ("1999-01-01", 300), ("2024-01-01", 5000), ("2025-01-01", 0)
    add_aircraft(sql, "A", *records, entered_service="2018-01-01")
    assert status()["A"]["state"] == "exceeded"
    apply(ONE_LOCATION + MAKER + "years = 100")
    assert (status()["A"]["state"], status()["A"]["remaining_flight_hours"]) == ("ok", None)


def test_an_aircraft_that_is_due_anywhere_is_due(apply, sql, assessed):
    fin = '[[location]]\nname = "fin"\n' + MAKER + "flight_hours = 800"
    apply(ONE_LOCATION + MAKER + "flight_hours = 11000\n" + fin)
    flown(sql, "A", 10000, None)
    find(sql, "A", LAST_YEAR, "no_crack", location="fin", action="replaced")
    row = assessed("latest_aircraft_limits", "tail")["A"]
    assert (row["location"], row["remaining_flight_hours"], row["state"]) == (
        "fin",
        435,
        "due_soon",
    )
    assert "limits no aircraft" in assessed()["calibrated"]["note"]

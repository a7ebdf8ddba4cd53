"""What the page says, read in Chromium and held against the views."""

import math
import re
import shutil
import subprocess

import pytest
from sqlalchemy import text as statement

from fleetrel.analysis.safe_life.evidence import METHODS
from fleetrel.demo.steps import LOG_A_CRACK, SYNTHETIC, approve_the_wing, load_fleets
from tests.fleets import EQUIVALENT_HOURS, ONE_LOCATION, add_aircraft, find, fly, load_he
from tests.report.pages import charts, labels, on_first_screen, overflowing, rows, text

ECONOMY = """
[location.economy]
details = 20
initiation = { size_mm = 0.76, shape = 4.86, scale = 14960, minimum = 1312 }
growth = { q = 0.0005, exponent = 1.0, variation = 0.3, correlation_time = 8000 }
detection = { nu = %s, m = 2.3 }
repair_limit_mm = 0.76
costs = { inspect = 0.1, repair = 0.1, repair_beyond_limit = 1.2, replace = 1.0 }
"""


def floored(value):
    return f"{math.floor(value):,}".replace("-", "−")


@pytest.fixture
def he(apply, sql):
    apply(EQUIVALENT_HOURS)
    load_he(sql)


def test_the_demo_fleet_has_every_part_and_agrees_with_the_views(engine, sql, assess, report):
    load_fleets(engine)
    assess()
    assert sql("SELECT * FROM latest_doubts") == []
    approve_the_wing(engine)
    assess()
    page = report(SYNTHETIC)
    assert rows(page, "#limits")[2][1] == "5,200 equivalent hours"
    assert "manufacturer): 6,000 flight hours or 30 years, nearer for" in text(page, "#limits")
    assert page.locator("#verdict, #doubts").count() == 0
    assert on_first_screen(page, "#due-first table", "#warnings li >> nth=-1")
    fitted = {row[0].split()[0]: row for row in rows(page, ".fitted")}
    assert (fitted["WL-010"][1], fitted["WL-040"][1]) == ("SYN-040 left", "SYN-010 left")
    assert fitted["WR-004"][8] == "cold-work"
    assert [row[0] for row in rows(page, ".shelf")] == ["WR-009 57-100-R"]
    assert "The test of W3" in text(page, ".modifications")
    assert "Synthetic report SR-1" in text(page, ".decisions")
    assert charts(page, "#location-4") == [
        *("Life used", "Risk against age", "Crack growth", "Residual strength")
    ]

    sql(LOG_A_CRACK)
    assess()
    page = report(SYNTHETIC)

    def stored(view, where="true"):
        return sql(f"SELECT * FROM {view} WHERE fleet = %s AND {where}", SYNTHETIC)

    lives = stored("latest_safe_lives", "is_governing ORDER BY location")[:3]
    assert [[row[0].split()[0], row[1].split()[0]] for row in rows(page, "#limits")[:3]] == [
        [life["location"], floored(life["safe_life"])] for life in lives
    ]
    statuses = stored("latest_aircraft_status", "location = 'wing-root'")
    listed = {row[0].split()[0]: row for row in rows(page, "#location-3 .aircraft")}
    assert len(listed) == len(statuses)
    for status in statuses:
        if abs(status["remaining_flight_hours"] or 0) >= 100:
            expected = [floored(status["remaining_flight_hours"]), str(status["limit_date"])]
            expected[1] += f" {status['limit_name']}"
            if (earliest := status["limit_date_earliest"]) and earliest < status["limit_date"]:
                expected[1] += f" or {earliest}"
            assert listed[status["tail"]][7:9] == expected
    stopped = stored("latest_aircraft_limits", "state IN ('cracked', 'exceeded')")
    assert text(page, "#verdict").startswith(f"{len(stopped)} of ")
    due = rows(page, "#due-first")
    assert due[0][:3] == ["SYN-003", "Cracked", "wing-root left"]
    assert [row[1] for row in due[1:-1]] == ["Exceeded"] * 3
    assert due[-1][0].startswith(f"{len(stopped) - 4} more cracked or exceeded")
    assert sorted(page.locator("#verdict bdi").all_inner_texts()) == sorted(
        row["tail"] for row in stopped
    )
    items = stored("latest_due_items", "due_date <= current_date + interval '12 months'")
    listed = [row for row in rows(page, ".due") if row[0] != "–"]
    assert sorted((row[0], row[4]) for row in listed) == sorted(
        (item["tail"], str(item["due_date"])) for item in items
    )
    assert listed[0][:3] == ["SYN-003", "wing-root left WL-003", "crack"]
    assert {row[1] for row in rows(page, "details .aircraft")} == {"OK", "Retired"}

    warnings = [w for a in stored("assessments", "superseded_at IS NULL") for w in a["warnings"]]
    assert warnings
    (doubt,) = stored("latest_doubts")
    assert doubt["code"] == "early_service_failures"
    assert all((w in text(page, "#warnings")) != (doubt["doubt"] in w) for w in warnings)
    assert "no longer supports the approved 5,200" in text(page, "#warnings")
    assert on_first_screen(page, "#freshness", "#verdict", "#doubts", "#limits")
    assert on_first_screen(page, "#due-first table", "#warnings li >> nth=-1")

    assert charts(page, "#location-3") == [
        *("Probability plot", "Life used", "Severity", "Coverage", "Governing life"),
        *("Pooled forecast", "Hierarchical forecast"),
    ]
    drop = rows(page, "#location-3 .moves")[0]
    assert drop[2].startswith("−")
    assert drop[3] == "Cracks or failures logged: SYN-003."
    for life in stored("latest_economic_lives"):
        drawn = labels(page, f"{life['evidence'].title()} economic window")
        assert f"Pays, to {floored(life['economic_life'])}" in drawn
    plan = stored("latest_inspection_plans")[0]
    assert f"Inspect at {floored(plan['first_inspection'])} flight hours" in text(page, ".plan")
    for assessment in stored("assessments", "superseded_at IS NULL"):
        assert f"verify --assessment {assessment['assessment_id']} " in text(page, "#record")
        assert f"By fleetrel {assessment['program_version']}" in text(page, "#record")
    assert "economy.growth.q 0.0005" in text(page, "#record")

    ids = page.locator("[id]").evaluate_all("all => all.map(element => element.id)")
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', page.content())) <= set(ids)
    assert page.locator("script").count() == 0
    assert overflowing(page) == []


def test_he_example_shows_the_published_lives_and_their_confidence(he, assess, report):
    assess()
    page = report()
    methods = {row[0].split()[0]: row for row in rows(page, ".methods")}
    assert list(methods) == [name for name in METHODS if name != "factored"]
    assert "Governs" in methods["calibrated"][0]
    assert (methods["calibrated"][1], methods["calibrated"][3]) == ("1,531", "90.0%")
    assert methods["fused"][1] in ("1,950", "1,951")
    assert methods["fused"][3].startswith("▼ 65.")
    assert methods["fuzzy"][1] == "No life"
    assert "fused (1,95" in text(page, ".why")
    assert {"Age, equivalent hours (logarithmic)", "Surviving: 9", "Tests: 1"} <= set(
        labels(page, "Probability plot")
    )
    assert "Nothing is stale" in text(page, "#freshness")
    assert "No flying is logged after 2020-01-01" in text(page, "#freshness")
    assert page.locator(".stale-mark, #verdict").count() == 0
    assert "no economy settings" in text(page)


def test_a_pending_change_marks_the_old_numbers_stale(he, sql, assess, report):
    assess()
    find(sql, "A1", "2020-06-01", "crack")
    page = report()
    assert page.title().startswith("STALE")
    assert "are not in these numbers" in text(page, "#freshness")
    assert "Nothing is stale" not in text(page)
    assert rows(page, "#limits")[0][:2] == ["wing Stale", "1,531 equivalent hours"]
    assert all("Stale" in row[1] for row in rows(page, "#due-first"))
    assert page.locator("h3:not(:has(.stale-mark))").count() == 0

    sql("""UPDATE fleetrel_store.location_work
        SET attempts = 5, changes_tried = 99, last_error = '<b>out of memory</b>'""")
    assert "workers have given up: <b>out of memory</b>" in text(report(), "#freshness")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext on PATH")
def test_every_printed_page_says_stale_and_a_small_fleet_is_unfolded(he, sql, assess, report):
    sql("INSERT INTO aircraft VALUES ('f', 'B1'), ('f', 'B2')")
    fly(sql, "B1", "2020-01-01", 20)
    fly(sql, "B2", "2020-01-01", 10)
    assess()
    fly(sql, "A1", "2020-02-01", 1)
    page = report()
    (folded,) = rows(page, "details")
    assert not page.locator("details .aircraft").is_visible()
    pdf = page.pdf(format="A4")
    printed = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=pdf).decode()
    sheets = printed.split("\f")[:-1]
    assert len(sheets) > 2
    for number, sheet in enumerate(sheets, 1):
        assert "STALE: this report has results that are out of date" in sheet
        assert f"Page {number} of {len(sheets)}" in sheet
    assert re.search(rf"\b{folded[0]}\s+{folded[1]}\b", printed.partition("1. wing")[2])


def test_a_location_not_assessed_yet_leaves_every_limit_unknown(he, apply, assess, report):
    assess()
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
    page = report()
    assert rows(page, "#limits")[0] == ["fin Stale", "Not assessed", "–", "–", "Unknown 9"]
    assert {row[1] for row in rows(page, "#due-first")} == {"Unknown Stale"}
    assert charts(page, "#location-1") == []


def test_a_fleet_with_no_records_says_so(apply, assess, report):
    apply(ONE_LOCATION)
    assert "Not assessed yet" in text(report(), "#freshness")
    assess()
    page = report()
    assert rows(page, "#limits")[0][1] == "No life"
    assert "calibrated, gives no life" in text(page, "#warnings")
    assert "No aircraft is in service" in text(page, "#due-first")
    assert charts(page) == []
    assert overflowing(page) == []


def test_no_failures_no_economic_life_and_an_aircraft_with_no_log(apply, sql, assess, report):
    apply(ONE_LOCATION + ECONOMY % 1)
    sql("INSERT INTO aircraft VALUES ('f', 'flown'), ('f', 'new'), ('f', 'unlogged')")
    fly(sql, "flown", "2020-01-01", 1000)
    add_aircraft(sql, "also flown", ("2020-01-01", 900))  # a lone survivor would be in doubt
    fly(sql, "new", "2020-01-01", 0)
    assess()
    page = report()
    warnings = text(page, "#warnings")
    assert "zero-failure bound" in warnings
    assert "No limit is known for unlogged." in warnings
    assert "Economic life. Repair never pays" in warnings
    assert "of those known" in rows(page, "#limits")[0][3]
    assert "1 more in service cannot be drawn" in text(page)
    drawn = labels(page, "Probability plot")
    assert "Calibrated bound, 90% confidence" in drawn
    assert "Fit" not in drawn
    assert rows(page, ".economy")[0][2] == "None"
    assert rows(page, ".forecasts")[0][1].startswith("No forecast.")
    assert overflowing(page) == []


def test_an_overdue_inspection_and_a_passed_economic_life_are_warnings(apply, sql, assess, report):
    apply(ONE_LOCATION + ECONOMY % 1.9 + "plan = { service_life = 9000, max_exceedance = 0.02 }")
    sql("INSERT INTO aircraft VALUES ('f', 'old'), ('f', 'young')")
    fly(sql, "old", "2020-01-01", 12_000)
    fly(sql, "young", "2020-01-01", 100)
    assess()
    warnings = text(report(), "#warnings")
    assert "Past the economic life: old." in warnings
    assert "Inspection overdue: old." in warnings


def test_a_weak_governing_method_and_unconfirmed_states_are_warnings(apply, sql, assess, report):
    apply(EQUIVALENT_HOURS + 'governing = "fused"')
    load_he(sql)
    assess()
    sql("UPDATE fleetrel_store.location_work SET checked_at = now() - interval '40 days 2 hours'")
    warnings = text(report(), "#warnings")
    assert re.search(r"has 65\.\d% confidence, not the 90% asked for", warnings)
    assert "last confirmed 40 days ago" in warnings


def test_a_changed_unit_is_never_compared_with_the_old_one(he, apply, assess, report):
    assess()
    apply(ONE_LOCATION)
    assess()
    page = report()
    latest, first = rows(page, ".moves")
    assert latest[1].endswith("flight hours")
    assert latest[2] == "new unit"
    assert first[1] == "1,531 equivalent hours"
    assert {"Life, flight hours", "No life in this unit"} <= set(labels(page, "Governing life"))


def test_users_text_stays_text(apply, sql, assess, report):
    fleet, location = '</title></style>"\\<i>舰队', "<img src=x onerror=alert(1)> $\\frac{$ {{1}}"
    tails = ["<script>alert(1)</script>", "$x^{$", "歼-10", "طائرة 7", "a&amp;b", "W" * 60]
    apply(f"[fleet]\nname = '{fleet}'\n[[location]]\nname = '{location}'")
    for hours, tail in enumerate(tails, 1000):
        sql("INSERT INTO aircraft VALUES (%s, %s)", fleet, tail)
        fly(sql, tail, "2020-01-01", hours, fleet=fleet)
    assess()
    find(sql, tails[0], "2020-06-01", "crack", fleet=fleet, location=location)
    assess()
    page = report(fleet)
    assert page.title() == f"{fleet}: fatigue life report"
    assert text(page, "h1 bdi") == fleet
    assert rows(page, "#limits")[0][0] == location
    assert sorted(row[0] for row in rows(page, ".aircraft")) == sorted(tails)
    assert tails[0] in rows(page, ".moves")[0][3]
    assert page.locator("script, img, h1 i").count() == 0
    assert page.locator("style").count() == 1
    assert overflowing(page) == []


@pytest.mark.parametrize("hours", [1e-3, 1e6])
def test_extreme_ages_stay_within_their_charts(apply, sql, assess, report, hours):
    apply(ONE_LOCATION + 'distribution = "weibull"\nshape = 0.5\nreliability = 0.999999')
    for tail in "AB":
        add_aircraft(sql, tail, ("2020-01-01", hours))
    assess()
    page = report()
    assert "Probability plot" in charts(page)
    assert overflowing(page) == []


def test_a_large_fleet_with_a_long_history_hides_no_drop(engine, apply, sql, assess, report):
    apply(ONE_LOCATION)
    sql("INSERT INTO aircraft SELECT 'f', 'T' || n FROM generate_series(1, 1703) n")
    sql("""INSERT INTO usage_records (fleet, tail, date, flight_hours)
        SELECT 'f', 'T' || n, current_date, n FROM generate_series(1, 1703) n""")
    assess()
    # Earlier assessments, a day apart: the life creeps up, and dips once in every 500.
    with engine.begin() as connection:
        connection.execute(
            statement("""
            INSERT INTO fleetrel_store.assessment (id, location_id, assessed_at, program_version,
                digest, unit, governing, reliability, confidence, forecast_hours, settings, counts,
                changes, warnings, inputs, life_data, plot)
            SELECT n - 10000, location_id, now() - (10000 - n) * interval '1 day', '', '', unit,
                governing, 0.9, 0.9, 1, '{}', '{}', ARRAY['Change ' || n], '{}', '', '', ''
            FROM fleetrel_store.assessment, generate_series(1, 9999) n;
            INSERT INTO fleetrel_store.safe_life (assessment_id, method, safe_life, n_failures,
                n_survivors, steps)
            SELECT n - 10000, 'calibrated', 500 + n / 100.0 - (n % 500 = 0)::int * n / 200.0, 0, 0,
                '{}'
            FROM generate_series(1, 9999) n""")
        )
    page = report()
    drops = {row[3] for row in rows(page, ".moves") if row[2].startswith("−")}
    assert drops == {f"Change {n}" for n in range(500, 10_000, 500)}
    assert len(rows(page, ".moves")) < 30
    assert "Date of assessment, UTC" in labels(page, "Governing life")
    assert len(rows(page, ".aircraft")) == 1703
    assert len(page.content()) < 1_500_000
    assert overflowing(page) == []

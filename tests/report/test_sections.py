"""Doubts, limits and crack risk on the page, and the page of a past day."""

import datetime as dt
import json
import shutil
import subprocess

import numpy as np
import pytest

from tests.fleets import EQUIVALENT_HOURS, ONE_LOCATION, add_aircraft, add_test, find, fly, load_he
from tests.report.pages import charts, labels, on_first_screen, overflowing, rows, text

RISK = """
[location.risk]
age_per_flight = 0.75
growth = %s
critical_size = 40
initial_flaw = { distribution = "weibull", shape = 0.7, scale = 0.01 }
repair_flaw = { distribution = "weibull", shape = 1, scale = 0.05 }
detection = { distribution = "lognormal", median = 1, slope = 0.6, inspected = %s }
service_life = 6000
"""
STRENGTH = """
geometry = [[0, 0], [0.5, 0.044], [2, 0.089], [5, 0.14], [10, 0.2], [20, 0.28], [40, 0.4]]
toughness = { mean = 35, deviation = 2 }
peak_stress = { location = 120, scale = 5 }
inspections = [3000, 4000]
assumed_flaw = 1.27
"""


def growth(count):
    return np.column_stack([np.linspace(0, 8900, count), np.geomspace(0.002, 40, count)]).tolist()


def test_doubts_and_low_coverage_are_on_the_first_screen(apply, sql, assess, report):
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
    load_he(sql)
    fly(sql, "A1", "2022-01-01", 400)
    sql("UPDATE aircraft SET retired_on = '2019-01-01'")
    assess()
    page = report()
    doubts = sql("SELECT DISTINCT doubt, message, assumed, to_settle FROM latest_doubts")
    assert len(doubts) == page.locator(".doubts li").count() >= 9
    assert on_first_screen(page, "#doubts", ".coverage")
    assert text(page, "#doubts").startswith(f"{len(doubts)} open doubts.")
    assert text(page, ".coverage") == "Low coverage: 1 aircraft, down to 66.6%"
    for doubt in doubts:
        assert all(words in text(page, ".doubts") for words in doubt.values())
        assert f"fleetrel confirm f {doubt['doubt']} " in text(page, ".command")
    assert "Doubts are open" not in text(page)
    assert overflowing(page) == []


def test_fixed_limits_alone_show_no_computed_life(apply, sql, assess, report):
    limit = f'[[location.limit]]\nname = "<i>{"M" * 60}"\nsource = "<i>{"S" * 300}"\n'
    apply(ONE_LOCATION + limit + "flight_hours = 6000\nyears = 25")
    for tail in "AB":
        add_aircraft(sql, tail, ("2020-01-01", 1000), entered_service="2015-01-01")
    assess()
    page = report()
    assert text(page, "#limits td >> nth=0") == "6,000 flight hours or 25 years"
    assert text(page, "#warnings") == "Warnings None."
    assert charts(page) == ["Life used"]
    assert "<i>SSS" in text(page, ".sources")
    assert overflowing(page) == []


def test_a_life_next_to_zero_reads_as_that(apply, sql, assess, report):
    apply(ONE_LOCATION + "sigma = 3\nreliability = 0.999999")
    add_test(sql, 20_000)
    for tail in "AB":
        add_aircraft(sql, tail, ("2020-01-01", 1000))
    assess()
    page = report()
    assert rows(page, "#limits")[0][1] == "next to 0 flight hours"
    assert rows(page, "#due-first")[0][3] == ">9,999%"
    assert overflowing(page) == []


def test_crack_risk_agrees_with_the_views_and_with_explain(apply, sql, cli, assess, report):
    apply(ONE_LOCATION + RISK % (growth(2000), 0.95) + STRENGTH)
    for tail, hours in ("young", 100), ("inspected", 3000), ("old", 4000):
        add_aircraft(sql, tail, ("2020-01-01", hours))
    add_aircraft(sql, "unlogged")
    find(sql, "inspected", "2020-01-01", "no_crack")
    assess()
    page, explained = report(), " ".join(cli("explain", "f", "wing").out.split())
    (stored,) = sql("SELECT * FROM latest_location_risk")
    for said in text(page), explained:
        assert (
            f"Never inspected, a part may fly to {int(stored['uninspected_limit_age']):,}" in said
        )
        assert f"the fewest inspections are {stored['fewest_inspections']}. The planned" in said
        assert f"repeat every {int(stored['repeat_interval']):,} flight hours" in said
        assert "by the definition lincoln" in said
        assert "% by reaching the critical size" in said
        assert "leaves the peak stress as set" in said
    assert len(explained) < 6000
    assert len(page.content()) < 200_000
    shown = {row[0]: row[2] for row in rows(page, ".part-risks")}
    assert list(shown) == ["unlogged", "old", "inspected", "young"]
    for row in sql("SELECT tail, sfpof FROM latest_aircraft_risk WHERE sfpof > 0"):
        assert row["sfpof"] <= float(shown[row["tail"]]) <= 1.1 * row["sfpof"]
    drawn = {"Aircraft: 1", "Above the limit: 1", "Below the scale: 1", "Limit, 1e-07"}
    assert drawn <= set(labels(page, "Risk against age"))
    assert "1 more cannot be drawn" in text(page, ".risk")
    assert len(rows(page, ".fewest")) == stored["fewest_inspections"]
    assert overflowing(page) == []
    document = json.loads(cli("explain", "f", "wing", "--format", "json").out)
    assert document["crack_risk"]["location"]["limit_age"] == stored["planned_limit_age"]


def test_risk_with_no_strength_no_aircraft_and_no_schedule(apply, cli, assess, report):
    apply(ONE_LOCATION + RISK % (growth(8), 0.01))
    assess()
    page = report()
    assert charts(page) == ["Risk against age", "Crack growth"]
    assert "Crack risk. No schedule" in text(page, "#warnings")
    assert "Crack risk. No schedule" in cli("status").out
    assert overflowing(page) == []


@pytest.fixture
def past(apply, sql, cli, assess):
    """He's fleet as assessed ten days ago. It has since cracked, been renamed and grown."""
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assess()
    sql("""SET session_replication_role = replica;
        UPDATE fleetrel_store.assessment SET assessed_at = current_date - 9 - interval '1 second';
        RESET session_replication_role""")
    find(sql, "A1", "2020-06-01", "crack")
    add_aircraft(sql, "added", ("2020-01-01", 10))
    assert cli("rename", "f", "A9", "N9").status == 0
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
    assess()
    return sql("SELECT current_date - 10 AS day")[0]["day"]


def test_a_past_day_shows_what_was_believed_then(past, sql, cli, report, tmp_path):
    page = report(as_of=past)
    assert page.title().startswith(f"PAST, as of {past}")
    assert [row[:2] for row in rows(page, "#limits")] == [["wing", "1,531 equivalent hours"]]
    assert "left out: fin" in text(page, "#freshness")
    stored = sql("SELECT * FROM aircraft_status_on(%s)", past)
    assert {(row[0], row[1], row[3]) for row in rows(page, ".aircraft")} == {
        (row["tail"], "OK", f"{int(row['remaining_flight_hours']):,}") for row in stored
    }
    assert rows(page, "#due-first")[0][0] == "N9"
    assert len(rows(page, ".moves")) == 1
    assert "Nothing is stale" not in text(page)
    assert page.locator("#verdict, #doubts, h3:not(:has(.past-mark))").count() == 0
    assert overflowing(page) == []

    for days, cause in (-1, f"its first is of {past}"), (11, "is in the future"):
        day, path = past + dt.timedelta(days), tmp_path / "refused.html"
        refused = cli("report", "f", "-o", path, "--as-of", day)
        assert (refused.status, path.exists()) == (2, False)
        assert cause in refused.err


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext on PATH")
def test_every_printed_page_of_a_past_day_says_so(past, report):
    pdf = report(as_of=past).pdf(format="A4")
    sheets = subprocess.check_output(["pdftotext", "-", "-"], input=pdf).decode().split("\f")[:-1]
    assert len(sheets) > 2
    assert all(f"PAST: as believed at the end of {past}" in sheet for sheet in sheets)

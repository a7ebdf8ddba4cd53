"""What `status`, `explain` and `part` tell of doubts, decisions, limits and parts."""

import datetime as dt
import json
import re
import shlex

import pytest
from pytest import approx

from tests.fleets import (
    EQUIVALENT_HOURS,
    ONE_LOCATION,
    add_aircraft,
    add_test,
    find,
    fly,
    insert,
    load_he,
)

TODAY = dt.date.today()
MAKERS_LIMIT = '[[location.limit]]\nname = "maker"\nsource = "Chapter 4"\n%s\n'


@pytest.fixture
def said(cli):
    """Assesses, runs a command, and gives what it printed on one line, or as JSON."""

    def run(*command):
        assert cli("assess").status == 0
        done = cli(*command)
        assert done.status == 0, done.err
        return json.loads(done.out) if "json" in command else " ".join(done.out.split())

    return run


def trainer(sql, hours=(1000, 1100, 1200)):
    add_test(sql, 20_000)
    for number, total in enumerate(hours):
        add_aircraft(sql, f"A{number}", (TODAY - dt.timedelta(30), total))


def test_an_overdue_inspection_fails_the_check_and_is_an_event(apply, sql, cli, said):
    apply(f"""{ONE_LOCATION}
        [location.economy]
        details = 24
        initiation = {{ size_mm = 0.76, shape = 4.86, scale = 5000, minimum = 400 }}
        growth = {{ q = 0.0005, exponent = 1.0, variation = 0.3, correlation_time = 8000 }}
        detection = {{ nu = 1.9, m = 2.3 }}
        repair_limit_mm = 0.76
        costs = {{ inspect = 0.1, repair = 0.1, repair_beyond_limit = 1.2, replace = 1.0 }}
        plan = {{ service_life = 6000, max_exceedance = 0.05 }}""")
    add_test(sql, 40_000)
    add_aircraft(sql, "A", ("2024-11-30", 4200), ("2025-11-30", 300))
    assert "Inspection overdue: A." in said("status")
    (plan,) = sql("SELECT * FROM latest_inspection_plans")
    assert plan["flight_hours_to_inspection"] == approx(-1878, abs=1)
    failed = cli("status", "--check")
    assert failed.status == 1
    assert failed.err.splitlines()[1:] == ["  f/wing has an inspection overdue on A"]
    find(sql, "A", "2025-11-30", "no_crack")
    said("status", "--check")
    events = sql("SELECT kind, tail FROM events ORDER BY event_id")
    assert [tuple(row.values()) for row in events] == [
        ("inspection_overdue", "A"),
        ("cleared", "A"),
    ]


@pytest.mark.parametrize("fleet", ["f", "-it's $odd"])
def test_a_shared_doubt_is_told_once_and_its_command_settles_it(apply, sql, cli, said, fleet):
    apply(ONE_LOCATION.replace('"f"', f'"{fleet}"') + '[[location]]\nname = "fin"')
    for tail in "AB":
        sql("INSERT INTO aircraft VALUES (%s, %s, NULL, %s)", fleet, tail, "2020-06-01")
        fly(sql, tail, "2020-01-01", 100, fleet=fleet)
    fly(sql, "A", "2021-01-01", 10, fleet=fleet)
    table = said("status")
    doubt, same = sql("SELECT * FROM latest_doubts")
    key = doubt["doubt"]
    assert (key, doubt["code"]) == (same["doubt"], "flown_after_retirement")
    assert f"{key} (fin and wing)" in table
    explained = said("explain", "--", fleet, "wing")
    for text in table, explained:
        assert [text.count(doubt[part]) for part in ("message", "assumed", "to_settle")] == [1] * 3
        assert "Doubts are open" not in text
    failed = cli("status", "--check")
    assert (failed.status, failed.err.count(key)) == (1, 1)

    (line,) = (x.strip() for x in failed.out.splitlines() if "fleetrel confirm" in x)
    assert [row["doubts"][0]["command"] for row in said("status", "--format", "json")] == [line] * 2
    assert "needs a reason" in cli(*shlex.split(line)[1:]).err
    assert cli(*shlex.split(line.replace('""', '"A ferry flight"'))[1:]).status == 0
    assert key not in said("status")
    assert "doubt" not in cli("status", "--check").err
    (decision,) = sql("SELECT * FROM decisions")
    explained = said("explain", "--", fleet, "wing")
    assert f"confirm {key}: {doubt['message']} By {decision['decided_by']}" in explained
    assert "Reason: A ferry flight" in explained


def test_a_thousand_doubts_neither_flood_nor_hide_another_kind(apply, sql, cli, said):
    apply(ONE_LOCATION)
    add_test(sql, 20_000)
    sql("""INSERT INTO aircraft SELECT 'f', 'T' || n, NULL, '2019-01-01'
        FROM generate_series(1, 1000) n;
        INSERT INTO usage_records (fleet, tail, date, flight_hours)
        SELECT fleet, tail, '2020-01-01', 100 FROM aircraft""")
    add_aircraft(sql, "Z", ("2020-01-01", 100))
    find(sql, "Z", TODAY + dt.timedelta(30), "no_crack")
    table = said("status")
    assert "f has 1,001 open doubts" in table
    assert "Z has a finding in the future" in table
    assert "996 more (996 flown after retirement)" in table
    assert table.count("fleetrel confirm") == 4
    assert len(table) < 2500
    assert len(cli("status", "--check").err) < 200
    (row,) = said("status", "--format", "json")
    assert (row["open_doubts"], len(row["doubts"])) == (1001, 20)
    assert len(said("explain", "f", "wing")) < 20_000
    assert len(said("explain", "f", "wing", "--format", "json")["doubts"]) == 1001


def test_an_exclusion_shows_both_lives_and_stays_with_its_assessment(apply, sql, cli, said):
    apply(ONE_LOCATION)
    trainer(sql)
    find(sql, "A0", TODAY - dt.timedelta(30), "crack")
    assert "service_only governs in place of calibrated" in said("status")
    (whole,) = said("status", "--format", "json")
    date = TODAY - dt.timedelta(30)
    cli("exclude", "f", "wing", "--tail", "A0", "--date", date, "--reason", "Bird strike")
    (without,) = said("status", "--format", "json")
    both = (
        f"is {without['safe_life']:,.6g}; with nothing excluded it would be {whole['limit']:,.6g}"
    )
    assert both in said("status")
    assert both in said("explain", "f", "wing")
    then = said("explain", "f", "wing", "--format", "json")
    assert then["life_without_exclusions"] == approx(whole["limit"])

    cli("rename", "f", "A0", "N0")
    cli("withdraw", "f", then["decisions"][0]["decision_id"], "--reason", "It was fatigue")
    assert said("explain", "f", "wing", "--format", "json")["decisions"] == []
    earlier = said("explain", "f", "wing", "--assessment", then["assessment"]["assessment_id"])
    assert "Reason: Bird strike" in earlier


def test_the_headline_is_the_least_limit_and_the_others_are_named(apply, sql, cli, said):
    apply(ONE_LOCATION + "required_factor = 8\n" + MAKERS_LIMIT % "flight_hours = 2400")
    trainer(sql)
    table = said("status")
    assert "f wing 2,400.0 h" in table
    assert "factored governs in place of calibrated, as a factor of 8 is required" in table
    for text in table, said("explain", "f", "wing"):
        assert "computed (factored): 2,500 flight hours. It binds no aircraft." in text
        assert "fixed (maker): 2,400 flight hours (Chapter 4). It binds A2, A1 and A0." in text

    cli("approve", "f", "wing", "--life", 2000, "--reason", "SR-1")
    (row,) = said("status", "--format", "json")
    assert (row["safe_life"], row["limit"], row["limit_source"]) == (approx(2500), 2000, "approved")
    assert "would allow 2,500; the approved 2,000 flight hours holds" in said("status")
    apply(ONE_LOCATION + "required_factor = 16")
    assert "f wing 1,250.0 h" in said("status")
    assert "no longer supports the approved 2,000 flight hours" in said("explain", "f", "wing")


def test_fixed_limits_alone_have_no_computed_life_to_tell_of(apply, sql, said):
    apply(ONE_LOCATION + MAKERS_LIMIT % "years = 25")
    for tail in "AB":
        add_aircraft(sql, tail, (TODAY, 1000), entered_service=TODAY - dt.timedelta(3000))
    (row,) = said("status", "--format", "json")
    assert (row["method"], row["safe_life"], row["note"], row["notices"]) == (None, None, None, [])
    assert (row["limit"], row["limit_unit"]) == (25, "years")
    assert "f wing 25 years" in said("status")
    assert "(governs)" not in said("explain", "f", "wing")


def test_a_life_next_to_zero_is_called_so(apply, sql, said):
    apply(ONE_LOCATION + "sigma = 3\nreliability = 0.999999")
    trainer(sql)
    assert "f wing 0 h" in said("status")
    explained = said("explain", "f", "wing")
    assert "calibrated (governs): next to 0 flight hours" in explained
    assert "The governing life is next to zero" in explained
    assert ">9,999%" in explained


def test_explain_gives_the_earlier_life_in_its_own_unit(apply, sql, cli, said):
    apply(EQUIVALENT_HOURS)
    assert "Run `fleetrel assess`" in cli("explain", "f", "wing").err
    load_he(sql)
    fly(sql, "A1", "2021-01-01", 200)
    explained = said("explain", "f", "wing")
    assert "200.0 flight hours are gaps" in explained
    assert "z = measured hours ÷ 50" in explained
    assert "for A1 (the least, 80.0%)" in said("status")
    apply(ONE_LOCATION)
    moved = r"test_only: 847\.\d+ flight hours, before 1,531\.7 equivalent hours"
    assert re.search(moved, said("explain", "f", "wing"))


def test_a_part_is_followed_to_the_shelf(apply, sql, cli, said):
    modification = '[[location.modification]]\nname = "shot"\ndamage_factor = 0.25\n'
    apply(ONE_LOCATION + MAKERS_LIMIT % "flight_hours = 1500" + modification)
    add_test(sql, 20_000)
    add_test(sql, 40_000, "T2", configuration="shot")
    add_aircraft(sql, "A", ("2020-01-01", 1000), ("2022-01-01", 600))
    add_aircraft(sql, "B", ("2020-01-01", 900))
    fitting = {"location": "wing", "tail": "A", "part_number": "P-1", "prior_hours": 0}
    insert(sql, "installations", serial="W-1", installed_on="2015-01-01", **fitting)
    insert(sql, "installations", serial="W-2", installed_on="2022-01-02", **fitting)
    assert "stale" in cli("part", "f", "W-1").err
    table = said("status")
    assert "Parts: 2 fitted, 1 on the shelf (W-1)." in table
    assert "On the shelf, and cracked or past a limit: W-1." in table
    assert "shot is credited with more than its tests show" in table
    assert "T2 against the unmodified articles shows 0.500 times the rate" in table
    assert "Parts on the shelf" in said("explain", "f", "wing")

    record = said("part", "f", " w-1")
    for words in "PAST ITS LIMIT", "on the shelf", "1,600.0 flight hours", "Left: −100 flight":
        assert words in record
    assert max(map(len, cli("part", "f", "W-1").out.splitlines())) <= 100
    (row,) = said("part", "f", "W-2", "--format", "json")
    assert (row["fitted_to"], row["installed_on"], row["part_hours"]) == ("A", "2022-01-02", 0)
    assert "an aircraft, which has W-2" in cli("part", "f", "a").err
    assert "a part number, of W-1 and W-2" in cli("part", "f", "P-1").err

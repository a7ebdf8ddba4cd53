"""Aircraft, damage, tests and findings."""

from datetime import date

import pytest

DAYS = [f"2024-01-{day:02}" for day in range(1, 9)]
USAGE = "tail,date,hours\n" + "".join(f"N1,{day},2\n" for day in DAYS)


def places(faults):
    return [(fault.row, fault.column) for fault in faults]


def damages(days, values):
    rows = (f"N1,{day},wing-root,{value}\n" for day, value in zip(days, values, strict=True))
    return "tail,date,location,damage\n" + "".join(rows)


def test_a_list_of_tails_leaves_stored_dates_alone(load, sql):
    load("aircraft", "Registration;Retired\nn1;31.01.2024\n", replace=True)
    assert load("aircraft", "tail\nn1\nN2\nn2\n", replace=True).added == 1
    assert sql("SELECT tail, retired_on FROM aircraft ORDER BY 1") == [
        {"tail": "0012", "retired_on": None},
        {"tail": "N1", "retired_on": date(2024, 1, 31)},
        {"tail": "N2", "retired_on": None},
    ]


def test_a_retirement_must_follow_entry_and_flying(load, refused):
    load("usage", USAGE)
    text = "tail,entered_service,retired_on\nN1,,2024-01-07\nN2,2020-01-02,2020-01-01\n"
    flown, entered = refused("aircraft", text, replace=True)
    assert "stored flying on 2024-01-08" in flown.cause
    assert "before the aircraft entered service" in entered.cause


def test_damage_needs_its_usage_record_and_location(load, refused):
    load("usage", "tail,date,record,hours\nN1,2024-01-01,A,2\n")
    text = damages(DAYS[:2], [1e-4] * 2) + "N1,2024-01-01,wingroot,-1\n"
    causes = [fault.cause for fault in refused("damage", text)]
    assert causes[0].endswith("with record '', only with 'A'")
    assert causes[1].endswith("import the usage first")
    assert causes[2] == "-1 is negative"
    assert causes[3].endswith("the nearest is 'wing-root'")


def test_a_damage_rate_far_from_the_aircrafts_own_is_warned_of(load, sql):
    load("usage", USAGE)
    result = load("damage", damages(DAYS[:5], [1e-4, 3e-4, 0.2, 2e-4, 0]))
    assert (result.added, places(result.warnings)) == (5, [(4, "damage"), (6, "damage")])
    result = load("damage", damages(DAYS[5:], [1e-7, 2e-7, 3e-7]))
    assert [warning.row for warning in result.warnings] == [2, 3, 4]
    assert sql("SELECT DISTINCT flight_hours FROM fleetrel_store.damage") == [{"flight_hours": 2}]


def test_test_articles(load, refused, sql):
    header = "Location;Specimen;Status;Test hours;Cycles;Weights\n"
    load("tests", header + 'wing-root;FT1;Run-out;12345:30;9000;"0,9; .80;1"\n')
    assert sql("SELECT article, outcome, hours, flights, weights FROM test_articles") == [
        {
            "article": "FT1",
            "outcome": "runout",
            "hours": 12345.5,
            "flights": 9000,
            "weights": "0.9;0.8;1",
        }
    ]
    rows = "wing-root;ft1;failed;1;;\nwing-root;B;failed;0;;\nwing-root;C;good;1;;1.2\n"
    assert places(refused("tests", header + rows)) == [
        (2, "Status"),
        (3, "Test hours"),
        (4, "Status"),
        (4, "Weights"),
    ]


def test_findings_in_an_inspectors_words(load, sql):
    load(
        "findings",
        "Tail No.,Location,Inspection date,Finding,TSN,Crack (in),Action taken\n"
        "N1,wing-root,2024-01-01,No crack found,100:30,0,-\n"
        "N1,wing-root,2024-02-01,Cracked,,0.03,Repair\n"
        "N1,wing-root,2024-03-01,FRACTURED,,n/a,None\n",
    )
    rows = sql("SELECT result, flight_hours, crack_mm, action FROM findings ORDER BY date")
    assert [tuple(row.values()) for row in rows] == [
        ("no_crack", 100.5, None, "none"),
        ("crack", None, 0.762, "repaired"),
        ("failed", None, None, "none"),
    ]


def test_findings_that_cannot_be_right(refused):
    cells = ["no_crack,2,", "crack,0,", "crack,2,2", "fail,,", "crack?,,"]
    text = "tail,location,date,result,crack_mm,crack_in\n"
    text += "".join(f"N1,wing-root,{day},{row}\n" for day, row in zip(DAYS, cells, strict=False))
    assert places(refused("findings", text + "N1,wing-root,2150-01-01,crack,,\n")) == [
        (2, "crack_mm"),
        (3, "crack_mm"),
        (4, "crack_in"),
        (5, "result"),
        (6, "result"),
        (7, "date"),
    ]


@pytest.mark.parametrize(("hours", "warnings"), [(2, 1), (14, 0)])
def test_a_finding_below_the_logged_hours_is_warned_of(hours, warnings, load):
    load("usage", USAGE)
    result = load("findings", f"tail,location,date,result,FH\nN1,wing-root,{DAYS[-1]},ok,{hours}\n")
    assert len(result.warnings) == warnings


def test_damage_on_an_opening_reading_is_warned_of(load):
    load("usage", "tail,date,total_hours\nN1,2024-01-01,3001.5\nN1,2024-01-02,3003\n")
    rows = "N1,2024-01-01,wing-root,3e-4\nN1,2024-01-02,wing-root,3e-4\n"
    (warning,) = load("damage", "tail,date,location,damage\n" + rows).warnings
    assert warning.row == 2
    assert "all its earlier flying" in str(warning)


def test_a_finding_with_far_more_hours_than_are_logged_is_warned_of(load):
    load("usage", "tail,date,flight_hours\nN1,2024-01-01,900\n")
    rows = "N1,wing-root,2024-02-01,no_crack,920\nN1,wing-root,2025-06-01,no_crack,9000\n"
    (warning,) = load("findings", "tail,location,date,result,flight_hours\n" + rows).warnings
    assert warning.row == 3
    assert "far more than the 900 h" in str(warning)

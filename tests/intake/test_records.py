"""Aircraft, damage, tests and findings."""

from datetime import date

import pytest

from fleetrel.intake.files.options import FileOptions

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


def articles(header, *cells):
    rows = (f"wing-root,FT{n},900,{cell}\n" for n, cell in enumerate(cells))
    return f"location,article,hours,{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "failed", "survived"),
    [
        ("censored", 0, 1),
        ("Run-out", "no", "yes"),
        ("event", "1.0", "0.0"),
        ("Failed", "TRUE", "FALSE"),
        ("status", "F", "S"),
        ("censoring", "failed", "right censored"),
        ("outcome,event", "failed,1", "runout,0"),
        ("outcome,event", "failed,spar broke", "runout,rig stopped"),
    ],
)
def test_a_censoring_column_is_used(header, failed, survived, load, sql):
    load("tests", articles(header, failed, survived))
    outcomes = sql("SELECT outcome FROM test_articles ORDER BY article")
    assert outcomes == [{"outcome": "failed"}, {"outcome": "runout"}]


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("outcome,censored", ["failed,1"], "means runout, but the outcome is failed"),
        ("outcome,Status", ["failed,suspended"], "means runout"),
        ("outcome,Status", ["failed,invalid"], "does not say"),
        ("event", [1, 2], "does not say"),
        ("event", [1, ""], "does not say"),
        ("status", [1, 0], "reads 1 as a failure"),
        ("remark", ["x"], "outcome is missing"),
    ],
)
def test_an_unclear_outcome_is_refused(header, cells, cause, refused):
    assert cause in refused("tests", articles(header, *cells))[0].cause


def test_a_status_of_ones_and_zeros_is_read_as_advised(load, refused, sql):
    text = articles("status", 1, 0)
    columns = refused("tests", text, worded=False)[0].advice[1].values["value"]
    load("tests", text, file=FileOptions(columns=columns))
    assert sql("SELECT article FROM test_articles WHERE outcome = 'failed'") == [{"article": "FT1"}]


FILES = {
    "aircraft": "tail,{}\nN7,{}\n",
    "usage": "tail,date,FH,{}\nN1,2024-01-01,1,{}\n",
    "tests": "location,article,outcome,hours,{}\nwing-root,FT1,failed,900,{}\n",
    "findings": "tail,location,date,result,{}\nN1,wing-root,2024-01-01,ok,{}\n",
}


@pytest.mark.parametrize(
    ("kind", "header", "cell"),
    [
        ("aircraft", "Prior hours (h)", 900),
        ("usage", "Void", "x"),
        ("tests", "Excluded", "yes"),
        ("tests", "Qty", 5),
        ("findings", "Part S/N", "W-2"),
        ("findings", "Part TSN", 3000),
        ("tests", "Mod,Mod status", ",cold-worked"),
    ],
)
def test_a_column_that_bears_on_a_record_is_refused_unless_left_unread(
    kind, header, cell, load, refused
):
    text = FILES[kind].format(header, cell)
    (fault,) = refused(kind, text, skip_invalid=True, worded=False)
    assert "cannot be stored" in fault.cause
    unread = FileOptions(columns=fault.advice[-1].values["value"])
    assert load(kind, text, file=unread).added == 1
    assert load(kind, FILES[kind].format(header, "," * header.count(","))).unchanged == 1


def test_a_position_may_be_read_as_the_detail(load):
    text = FILES["findings"].format("Position", "left")
    assert load("findings", text, file=FileOptions(columns={"detail": "Position"})).added == 1


@pytest.mark.parametrize(("header", "size"), [("Crack (mils)", 50), ("crack_length_cm", 0.127)])
def test_crack_sizes_are_converted(header, size, load, sql):
    load("findings", FILES["findings"].format(header, size).replace("ok", "crack"))
    assert sql("SELECT crack_mm FROM findings") == [{"crack_mm": pytest.approx(1.27)}]


def test_a_failure_that_is_marked_as_survived_is_refused(refused):
    [fault] = refused("tests", "location,article,hours,result,Survived\nwing-root,A,9,failed,yes\n")
    assert "means runout, but the outcome is failed" in fault.cause

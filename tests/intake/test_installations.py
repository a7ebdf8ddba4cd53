"""Files of installations, positions and modifications, and tails that have changed."""

import pytest

from fleetrel.intake.files.options import FileOptions

HEAD = "serial,installed_on,tail,position,prior_hours\n"
ORIGINALS = HEAD + "W1,2010-01-01,N1,left,0\nW2,2010-01-01,0012,left,0\n"
WING = {"location": "wing-root"}


@pytest.fixture(autouse=True)
def _wings(load, sql):
    sql("""UPDATE location_settings SET settings = settings || '{"positions": ["left", "right"]}'
        WHERE location = 'wing-root'""")
    load("usage", "tail,date,flight_hours\nN1,2020-01-01,4800\n0012,2020-01-01,3000\n")


def test_a_shop_export_is_read_and_is_unchanged_the_second_time(load, rows):
    text = (
        "A/C;Side;P/N;Part S/N;Date installed;Date removed;A/C hours;TSN;CSN;First fitted\n"
        "n1;LH;57-100;0071;31.01.2020;-;4800,0;1200:30;900;13.05.2001\n"
    )
    assert load("installations", text, **WING).added == 1
    assert rows("SELECT v::text FROM installations v")[0][0].startswith(
        "(trainer,wing-root,0071,2020-01-31,N1,left,,4800,57-100,1200.5,900,,2001-05-13"
    )
    assert load("installations", text, **WING).unchanged == 1


def test_a_swap_is_stored_and_half_of_one_is_refused_with_both_rows(load, refused):
    half = "w1,2020-01-01,0012,left,\n"
    (fault,) = refused("installations", ORIGINALS + half, dry_run=True, **WING)
    assert fault.row == 4
    assert "two places" in fault.cause
    assert fault.cause.endswith("in row 2")
    load("installations", ORIGINALS, **WING)
    (fault,) = refused("installations", HEAD + half, **WING)
    assert fault.row == 2
    assert "'N1' (left) on 2010-01-01, which is stored" in fault.cause
    assert load("installations", HEAD + half + "W2,2020-01-01,N1,left,\n", **WING).added == 2


def test_skipping_half_of_a_swap_skips_the_other_half(load, rows):
    swap = "W1,2020-01-01,0012,left,100\nW2,2020-01-01,N1,left,3000\nW3,2020-01-01,N9,right,0\n"
    done = load("installations", ORIGINALS + swap, skip_invalid=True, create_aircraft=True, **WING)
    assert [(fault.row, fault.column) for fault in done.faults] == [(4, "prior_hours"), (5, None)]
    assert rows("SELECT tail FROM installations ORDER BY serial") == [("N1",), ("0012",), ("N9",)]
    assert rows("SELECT added, skipped FROM import_history WHERE kind = 'installations'") == [
        (3, 2)
    ]


def test_a_prior_that_usage_has_overtaken_stops_no_later_row(load):
    swap = "W1,2020-01-01,0012,left,4800\nW2,2020-01-01,N1,left,3000\n"
    load("installations", ORIGINALS + swap, **WING)
    load("usage", "tail,date,flight_hours\nN1,2019-01-01,100\n")
    back = "W1,2021-01-01,N1,left,\nW2,2021-01-01,0012,left,\n"
    assert load("installations", HEAD + back, **WING).added == 2


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        ("position", ["middle"], "one of 'left', 'right', not 'middle'"),
        ("position", [""], "must be one of"),
        ("position", ["left", "right"], "has the same location, serial and installed_on"),
        ("side,in_service_since", ["L,2021-01-01"], "is after the fitting"),
        ("side,removed_on", ["L,2019-01-01"], "removed before it is fitted"),
        ("side,Hours", ["L,900"], "--column prior_hours=Hours reads it as the part's total"),
        ("side,Action", ["L,Removed"], "a removal would count as a fitting"),
    ],
)
def test_what_is_refused(refused, columns, rows, cause):
    text = f"serial,date,tail,{columns}\n" + "".join(f"W,2020-01-01,N1,{row}\n" for row in rows)
    assert cause in refused("installations", text, **WING)[0].cause


def test_the_advice_on_unclear_hours_can_be_followed(load, rows):
    text = "serial,date,tail,side,Hours\nW,2020-01-01,N1,L,900\n"
    load("installations", text, file=FileOptions(columns={"prior_hours": "Hours"}), **WING)
    assert rows("SELECT prior_hours, flight_hours FROM installations") == [(900, None)]


def test_findings_have_positions_and_modifications(load, refused, rows):
    head = "tail,date,result,Side,action,Mod\n"
    text = head + "N1,2020-02-01,ok,RH,modified,cold-work\nN1,2020-02-01,crack,Left,,none\n"
    assert load("findings", text, **WING).added == 2
    assert rows("SELECT position, action, modification FROM findings ORDER BY 1") == [
        ("left", "none", None),
        ("right", "modified", "cold-work"),
    ]
    assert load("findings", text, **WING).unchanged == 2
    faults = refused("findings", head + "N1,2020-03-01,ok,top,,cold-work\n", **WING)
    assert [fault.column for fault in faults] == ["Side", "Mod"]
    (fault,) = refused("findings", "tail,date,result,Part S/N\nN1,2020-03-01,ok,W1\n", **WING)
    assert "fleetrel import installations" in fault.cause


def test_configuration_and_late_entry(load, rows):
    load("tests", "article,outcome,hours,Config\nA,failed,9,baseline\nB,failed,9,mod 4\n", **WING)
    assert rows("SELECT configuration FROM test_articles ORDER BY article") == [("",), ("mod 4",)]
    load("aircraft", "tail,observed_from_hours\nN1,900\n", replace=True)
    assert load("aircraft", "tail\nN1\n", replace=True).unchanged == 1
    assert rows("SELECT observed_from_hours FROM aircraft WHERE tail = 'N1'") == [(900,)]


def test_a_former_tail_makes_no_phantom(load, refused, sql, rows):
    flight = "tail,date,flight_hours\n{},2020-02-01,2\n"
    assert "fleetrel rename" in refused("usage", flight.format("C-GXYZ"))[0].cause
    sql("UPDATE aircraft SET tail = 'C-GXYZ' WHERE tail = 'N1'")
    done = load("usage", flight.format("n1"), create_aircraft=True)
    assert not done.created_aircraft
    assert "former tail of 'C-GXYZ'" in done.notes[0].cause
    assert rows("SELECT sum(flight_hours) FROM usage_records WHERE tail = 'C-GXYZ'") == [(4802,)]
    assert load("aircraft", "tail\nN1\n").unchanged == 1

    another = "tail,entered_service\nN1,2024-01-01\n"
    assert "former tail" in refused("aircraft", another, replace=True)[0].cause
    assert load("aircraft", another, create_aircraft=True).added == 1
    sql("UPDATE aircraft SET tail = 'N2' WHERE tail = 'N1'")
    (fault,) = refused("usage", flight.format("N1"), create_aircraft=True)
    assert "may be 'C-GXYZ' or 'N2'" in fault.cause

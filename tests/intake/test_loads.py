"""Histories, cycles and exceedances, from the file to the stored spectrum."""

from datetime import date

import pytest

from fleetrel.intake.files import body
from fleetrel.intake.files.options import FileOptions
from tests.reference_data import reference_file

FLIGHT = {"tail": "N1", "date": date(2024, 1, 31)}

# Synthetic, in the layout of a Garmin log: it starts before the clock is set, passes midnight,
# and ends within a line.
GARMIN = (
    '#airframe_info, log_version="1.00", airframe_name="Synthetic", mode=NORMAL,\r\n'
    "#yyy-mm-dd, hh:mm:ss,  ident,      G,      G,   deg\r\n"
    "  Lcl Date, Lcl Time, AtvWpt,  LatAc, NormAc,   HDG\r\n"
    "          ,         ,       ,       ,       ,  10.0\r\n"
    "          ,         ,       ,   0.00,   0.00,  10.0\r\n"
    "2024-01-31, 23:59:58,   KXYZ,   0.01,   0.50,  10.1\r\n"
    "2024-01-31, 23:59:59,   KXYZ,  -0.01,  -0.25,  10.2\r\n"
    "2024-02-01, 00:00:00,   KXYZ,   0.00,  -0.00,  10.3\r\n"
    "2024-02-01, 00:00:01,   KXYZ,   0.00,   9\0\0\0\0"
)


def history(*loads):
    return "time,load\n" + "".join(f"{time},{load}\n" for time, load in enumerate(loads))


@pytest.fixture
def cycles(load, sql):
    load("usage", "tail,date,hours\nN1,2024-01-31,1\nN1,2024-02-01,1\nN1,2024-03-31,90\n")
    query = "SELECT range, mean, count FROM load_cycles ORDER BY date, range, mean"
    return lambda: [tuple(row.values()) for row in sql(query)]


def test_the_sr22_flights_are_stored_with_the_reference_counts_and_sums(load, sql):
    path = reference_file("sr22_load_history.csv")
    flights = sorted({line.rpartition(",")[0] for line in path.read_text().splitlines()[1:]})
    usage = "tail,date,record,hours\n" + "".join(f"{flight},1\n" for flight in flights)
    load("usage", usage, create_aircraft=True)
    result = load("history", path)
    assert (result.added, result.warnings) == (2, ())
    rows = sql("""
        SELECT sum(count) AS cycles, sum(count * range ^ 5) AS sum,
            count(*) = count(DISTINCT (range, mean)) AS merged
        FROM load_cycles GROUP BY record ORDER BY record
    """)
    assert [row["cycles"] for row in rows] == [1410, 740.5]
    assert [row["sum"] for row in rows] == pytest.approx([3.2366792, 0.2005333], abs=5e-8)
    assert all(row["merged"] for row in rows)
    assert load("history", path).unchanged == 2


def test_the_count_is_the_same_wherever_a_batch_of_rows_ends(load, cycles, sql, monkeypatch):
    for size in range(1, 6):
        monkeypatch.setattr(body, "BATCH_ROWS", size)
        load("history", history(0, 10, 5, -10, 0), **FLIGHT)
        assert cycles() == [(10, -5, 0.5), (10, 5, 0.5), (20, 0, 0.5)]
        sql("DELETE FROM load_cycles")


def test_a_missing_sample_is_bridged_with_a_warning(load, cycles):
    for missing in ("NaN", ""):
        (warning,) = load("history", history(0, 5, missing, -5, 0), **FLIGHT).warnings
        assert (warning.row, warning.column) == (4, "load")
        assert cycles() == [(5, -2.5, 0.5), (5, 2.5, 0.5), (10, 0, 0.5)]


def test_a_recording_with_no_cycles_is_a_gap(load, cycles):
    for kind, text in [
        ("history", history(1, 1, 1)),
        ("history", history("", "NaN")),
        ("cycles", "range,mean,count\n0,1,5\n2,1,0\n"),
        ("exceedances", "level,count\n2,0\n0,0\n"),
    ]:
        result = load(kind, text, **FLIGHT)
        assert (result.added, result.skipped, cycles()) == (0, 1, [])
        assert "not measured" in result.warnings[0].cause


def test_a_garmin_log_as_saved(load, cycles, sql):
    result = load("history", GARMIN, tail="n1")
    assert cycles() == [(0.25, 0.875, 0.5), (0.5, 1.25, 0.5), (0.75, 1.125, 0.5)]
    assert sql("SELECT DISTINCT date FROM load_cycles") == [{"date": date(2024, 1, 31)}]
    assert any("1 g is added" in note.cause for note in result.notes)
    assert "2 samples of 6 missing" in result.warnings[0].cause


def test_a_garmin_log_that_leaves_doubt(load, refused, cycles):
    stale_clock = GARMIN.replace("2024-01-31, 23:59:58", "2024-01-20, 23:59:58")
    assert load("history", stale_clock, tail="N1").added == 1
    assert load("history", stale_clock, **FLIGHT).unchanged == 1
    assert "--date" in refused("history", "Lcl Date,NormAc\n,0\n,1\n,0\n", tail="N1")[0].cause
    assert "--load-offset" in refused("history", "NormAc\n1\n1.5\n1\n", **FLIGHT)[0].cause
    assert "--tail" in refused("history", GARMIN)[0].cause


def test_options_name_another_recorders_column_and_offset(load, cycles):
    options = FileOptions(columns={"load": "AccZ"})
    load("history", "t;Nz;AccZ\n0;7;0,0\n1;7;2,5\n", file=options, load_offset=1, **FLIGHT)
    assert cycles() == [(2.5, 2.25, 0.5)]


def test_flights_may_be_interleaved_and_spelled_differently(load, cycles):
    rows = "N1,2024-01-31,0\nN1,2024-02-01,0\nn1,31 Jan 2024,2\nN1,2024-02-01,4\nN1,2024-01-31,0\n"
    assert load("history", "tail,date,load\n" + rows).added == 2
    assert cycles() == [(2, 1, 1), (4, 2, 0.5)]


@pytest.mark.parametrize("bad", ["N1,2024-01-31,9x", "N1,never,9", ",2024-01-31,9", "N1,9", ",,9"])
def test_skipping_a_row_skips_its_whole_spectrum(bad, load, cycles):
    rows = f"N1,2024-02-01,0\nN1,2024-02-01,4\nN1,2024-01-31,0\nN1,2024-01-31,1\n{bad}\n"
    result = load("history", "tail,date,load\n" + rows, skip_invalid=True)
    assert [fault.row for fault in result.faults] == [6]
    assert cycles() == [(4, 2, 0.5)]


def test_a_mistyped_key_within_a_spectrum_skips_all_of_it(load, cycles):
    rows = "N1,2024-01-31,0\nNI,2024-01-31,9\nN1,2024-01-31,1\nN1,2024-02-01,0\nN1,2024-02-01,4\n"
    result = load("history", "tail,date,load\n" + rows + "N9,2024-02-01,1\n", skip_invalid=True)
    assert [fault.row for fault in result.faults] == [2, 3, 7]
    assert cycles() == [(4, 2, 0.5)]


def test_a_sorted_history_is_refused(refused, cycles):
    assert "time order" in refused("history", history(*range(30)), **FLIGHT)[0].cause


def test_equal_cycles_add_up_and_their_order_does_not_matter(load, cycles, sql):
    sql("""
        INSERT INTO load_cycles (fleet, tail, date, range, mean, count) VALUES
        ('trainer', 'N1', '2024-01-31', 3, 1, 1), ('trainer', 'N1', '2024-01-31', 2, 1, 4)
    """)
    assert load("cycles", "range,mean,count\n2,1,2\n3,1,1\n2,1,2\n", **FLIGHT).unchanged == 1


def test_flights_and_test_articles_share_a_file(load, refused, cycles, sql):
    load("tests", "location,article,outcome,hours\nFlügel,FT1,failed,5000\n")
    header = "tail,date,location,article,range,mean,count\n"
    result = load("cycles", header + "N1,2024-01-31,,,2,1,3\n,,Flügel,ft1,4,1,1e6\n")
    assert sql("SELECT tail, article, count FROM load_cycles ORDER BY 3") == [
        {"tail": "N1", "article": None, "count": 3},
        {"tail": None, "article": "FT1", "count": 1e6},
    ]
    (warning,) = result.warnings
    assert (warning.row, "[location.damage]" in warning.cause) == (3, True)
    rows = "N1,2024-02-01,Flügel,,2,1,3\n,,Flügel,FT2,4,1,1\nN1,2024-02-02,,,2,1,3\n"
    both, unknown, unflown = refused("cycles", header + rows)
    assert "not to both" in both.cause
    assert "the nearest is 'FT1'" in unknown.cause
    assert "no usage record" in unflown.cause


def test_exceedances(load, refused, cycles):
    faults = refused("exceedances", "level,count\n2,5\n3,6\n1,9\n0,2\n0,3\n", **FLIGHT)
    assert [fault.row for fault in faults] == [3, 4, 5]
    assert "must be cumulative" in faults[0].cause
    assert "--steady-load" in refused("exceedances", "level,count\n0.5,5\n", **FLIGHT)[0].cause
    load("exceedances", "G level,Counts\n2,10\n3,2\n0,1\n", **FLIGHT)
    assert cycles() == [(1.5, 1.75, 8), (2.5, 2.25, 1), (4, 1.5, 1)]
    rows = "".join(f"N1,2024-01-31,{row}\n" for row in ("2,10", "3,2", "0,1"))
    assert load("exceedances", f"tail,date,level,count\n{rows}Total,,5,13\n").unchanged == 1


def test_one_recording_for_a_month_of_flying_is_warned_of(load, cycles):
    (warning,) = load("history", "load\n1\n2\n", tail="N1", date=date(2024, 3, 31)).warnings
    assert "all 90 h" in warning.cause

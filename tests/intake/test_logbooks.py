"""Synthetic logbooks in the layouts of pilots, clubs and maintenance sheets."""

import random
from datetime import date, time, timedelta

import openpyxl
import pytest

from fleetrel.intake.files.options import FileOptions

CLUB = "Date,Registration,Takeoff,Landing,Flight time,Landings\n"
METERS = "Date,Aircraft,Hobbs Out,Hobbs In,Tach Out,Tach In\n"


@pytest.fixture
def stored(sql):
    query = """
        SELECT record, round(flight_hours::numeric, 3)::float8, flights FROM usage_records
        ORDER BY tail, date, length(record), record
    """
    return lambda: [tuple(row.values()) for row in sql(query)]


@pytest.fixture
def hours(stored):
    return lambda: [row[1] for row in stored()]


def days(header, *rows):
    """A file of N1's rows, one for each day."""
    return f"tail,date,{header}\n" + "".join(
        f"N1,2024-03-{day:02},{row}\n" for day, row in enumerate(rows, 1)
    )


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Start,Landung,Flugzeit", ["9:00,9:06,6", "9:00,11:15,135"], [0.1, 2.25]),
        ("Décollage,Atterrissage,Durée", ["9h00,9h06,6", "23h30,0h30,60"], [0.1, 1]),
        ("TimeOff,TimeOn,FH", ["0900,1030,1.30", "0900,0945,0.45"], [1.5, 0.75]),
        ("TimeOff,TimeOn,FH", ["0900,1018,1.30", "0900,0927,0.45"], [1.3, 0.45]),
        ("Takeoff,Landing,FH", ["11:30 AM,1:30 PM,2", "00:00,00:00,3"], [2, 3]),
        ("Off block,On block,FH", ["9:00,10:20,1", "9:00,11:20,2"], [1, 2]),
        ("Takeoff,Landing,FH", ["9:00,9:20,3", "9:00,9:15,2"], [3, 2]),
        ("Takeoff,Landing", ["9:00,9:30", "9:00,10:00"], [0.5, 1]),
        ("Startzeit,Landezeit,Gesamtzeit", ["9:00,9:30,30", "9:00,10:00,60"], [0.5, 1]),
        ("To,Launch,Landing", ["AAA,9:00,9:30"], [0.5]),
        ("FH", ["1+30", "0+45"], [1.5, 0.75]),
        ("Flight time (min)", [90, 6], [1.5, 0.1]),
        ("flight_time_min", [90, 6], [1.5, 0.1]),
        ("Flight time in minutes", [90, 6], [1.5, 0.1]),
        ("Minutes", [90, 6], [1.5, 0.1]),
        ("Hours,Minutes", ["1,30", "0,6"], [1.5, 0.1]),
        ("Hours,Minutes", ["1.5,90", "0.1,6"], [1.5, 0.1]),
        ("Total time", [1.4, 0.9, 2.1], [1.4, 0.9, 2.1]),
        ("Total time,Dual received", ["1.2,1.2", "1.4,0"], [1.2, 1.4]),
        ("Total time,AllLandings", ["1.2,4", "1.4,3", "2.1,1"], [1.2, 1.4, 2.1]),
        ("Total time", [980.1, 981.2], [980.1, 1.1]),
        ("Total time", range(1, 9), [1] * 8),
        ("Total time,CSN", ["1.5,1", "2.5,2"], [1.5, 1]),
        ("Flight time,Total time", ["1.2,1.4", "0.7,0.9", ",2"], [1.2, 0.7, 2]),
        ("Flight time,Total", ["1.2,180", "1.5,225"], [1.2, 1.5]),
        ("Duration,TSN", ["1.2,900", "1.5,901.5"], [900, 1.5]),
        ("Hobbs start,Hobbs end,Total", ["50,51.5,1.5", "51.5,52,0.5"], [50, 1.5, 0.5]),
        ("Hobbs start,Hobbs end,Total time", ["50,51.5,1.5", "51.5,53.5,2"], [50, 1.5, 2]),
        ("Hobbs start,Hobbs end,Air time", ["50,51.5,1.3", "51.5,52,0.4"], [50, 1.3, 0.4]),
        ("Tach,Remark", ["50,", "51.5,"], [50, 1.5]),
    ],
)
def test_the_evidence_decides_the_hours(header, rows, expected, load, hours):
    text = days(header, *rows)
    load("usage", text)
    assert hours() == expected
    assert load("usage", text).added == 0


@pytest.mark.parametrize(
    ("header", "rows", "readings"),
    [
        ("Total time", [1.2, 1.4, 2.1], [[1.2, 1.4, 2.1], [1.2, 0.2, 0.7]]),
        ("Total hours", [1.5], [[1.5], [1.5]]),
        ("Flugzeit,Landungen", ["6,1", "21,1", "12,1"], [[0.1, 0.35, 0.2], [6, 21, 12]]),
    ],
)
def test_where_it_does_not_both_readings_are_offered(
    header, rows, readings, load, refused, hours, sql
):
    text = days(header, *rows)
    (fault,) = refused("usage", text, skip_invalid=True, worded=False)
    for advice, expected in zip(fault.advice, readings, strict=True):
        load("usage", text, file=FileOptions(columns=advice.values["value"]))
        assert hours() == expected
        sql("DELETE FROM usage_records")


def test_large_totals_that_fall_as_often_as_they_rise_cannot_be_skipped_through(refused):
    (fault,) = refused("usage", days("Total hours", 45, 30, 62, 41, 55), skip_invalid=True)
    assert "--column 'flight_hours=Total hours'" in fault.cause


def test_landings_in_a_pilots_words(load, stored):
    load("usage", days("FH,Total landings", "1,4", "1,1", "1,1"))
    load("usage", days("FH,Ldg Day,Ldg Night", "1,4,2", "1,,1").replace("N1", "0012"))
    assert [row[2] for row in stored()] == [6, 1, 4, 1, 1]


def test_a_flight_shorter_than_its_times_is_refused(load, refused):
    text = days("Takeoff,Landing,FH,Landings", "9:00,11:00,1,1", "9:00,11:00,1,3", "9:00,9:30,3,1")
    (fault,) = refused("usage", text)
    assert (fault.row, "its times are 2 h apart" in fault.cause) == (2, True)
    result = load("usage", text, skip_invalid=True)
    assert [warning.row for warning in result.warnings] == [2, 3, 4]
    assert "at least 1.0 h" in result.warnings[0].cause


def test_times_tell_a_days_flights_apart_however_the_file_grows(load, stored):
    rows = [f"2025-06-07,N1,10:{m}0,10:{m}6,0:06,1\n" for m in range(4)]
    load("usage", CLUB + rows[0])
    assert load("usage", CLUB + rows[1] + rows[0] + rows[1]).added == 1
    assert load("usage", CLUB + rows[2]).added == 1
    assert load("usage", CLUB + rows[3], CLUB + "".join(rows[:3])).added == 1
    by_time = FileOptions(columns={"record": "Takeoff"})
    assert load("usage", CLUB + "".join(rows), file=by_time).added == 0
    assert stored() == [(record, 0.1, 1) for record in ("", "10:10", "10:20", "10:30")]


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("usage", days("FH", 1), days("FH", 2)),
        ("history", days("load", 1) + "N1,2024-03-01,2", days("load", 1) + "N1,2024-03-01,3"),
        ("findings", *(days("location,result", f"wing-root,{r}") for r in ("crack", "ok"))),
    ],
)
def test_replacing_is_not_advised_for_what_may_be_a_second_sortie(
    kind, first, second, load, refused
):
    load("usage", days("FH", 1))
    load(kind, first)
    (fault,) = refused(kind, second)
    assert "--replace" not in fault.cause
    assert "give it its own" in fault.cause


def test_an_export_with_a_table_of_aircraft_above_its_flights(load, sql):
    generator = random.Random(3)
    flights = sorted(
        (
            date(2024, 1, 1) + timedelta(generator.randrange(60)),
            generator.choice(["N1", "0012"]),
            generator.randrange(5, 12) / 10,
        )
        for _ in range(120)
    )
    head = (
        "Logbook export,,,\n\nAircraft Table\nAircraftID,TypeCode,Year\n"
        + "".join(f"N{n},C172,1980\n" for n in range(150))
        + ",,,\nFlights Table\nDate,Text,Text,hhmm,hhmm,Decimal,Decimal,Number,Decimal,Decimal\n"
        "Date,AircraftID,From,TimeOut,TimeIn,TotalTime,PIC,AllLandings,HobbsStart,HobbsEnd\n"
        "2024-06-01,,,,,0.0,0.0,0,0.00,0.00\n"
    )
    rows = [f"{day},{tail},AAA,,,{h},{h},2,0.00,0.00\n" for day, tail, h in flights]
    load("usage", head + "".join(rows[:70][::-1]))
    result = load("usage", head + "".join(rows[::-1]))
    assert (result.added, result.unchanged) == (50, 70)
    assert "hours that others flew" in result.warnings[0].cause
    assert sql("SELECT sum(flight_hours) AS hours, sum(flights) AS flights FROM usage_records") == [
        {"hours": pytest.approx(sum(flight[2] for flight in flights)), "flights": 240}
    ]


def test_two_pilots_equal_flights_are_two_and_one_pilots_are_a_repeat(load, hours):
    load("usage", "tail,date,FH,Pilot\n" + "".join(f"N1,2024-03-01,1,{p}\n" for p in "ABA"))
    assert hours() == [1, 1]


def test_a_meter_sheet_implies_its_opening_balance_and_its_gaps(load, hours):
    january = "2025-01-04,N1,200,201.3,998.1,999.2\n2025-01-04,N1,201.3,202.5,999.2,1000.25\n"
    february = "2025-02-01,N1,202.5,204,1000.25,1001.5\n2025-02-02,N1,209,210,1005.5,1006\n"
    load("usage", METERS + january)
    (warning,) = load("usage", METERS + february).warnings
    assert "ran 4 h since the flight before" in warning.cause
    assert load("usage", METERS + january + february).added == 0
    assert hours() == [998.1, 1.1, 1.05, 1.25, 4, 0.5]


def test_the_hobbs_meter_may_be_chosen_and_cannot_run_backwards(load, refused, hours):
    text = METERS + "2025-01-04,N1,200,201.3,98,97\n"
    assert "runs backwards" in refused("usage", text)[0].cause
    load("usage", text, file=FileOptions(columns={"tach_in": ""}))
    assert hours() == [200, 1.3]


def test_a_meter_gives_no_second_opening_balance(load, hours):
    load("usage", "tail,date,FH\nN1,2024-01-01,49\n")
    load("usage", days("Hobbs out,Hobbs in,FH", "50,51.5,1.3"))
    assert hours() == [49, 1.3]


def test_a_service_difficulty_report(load, stored):
    header = "DifficultyDate,RegistryNNumber,PartTotalTime,AircraftTotalTime,AircraftTotalCycles"
    load("usage", f"{header}\n01/28/2024,N1,301,28623,15567\n02/06/2024,N1,301,28700,15600\n")
    assert stored() == [("", 28623, 15567), ("", 77, 33)]


@pytest.mark.parametrize("swapped", [True, False])
@pytest.mark.parametrize("shuffled", [True, False])
def test_dates_that_a_spreadsheet_swapped(swapped, shuffled, load, refused, tmp_path):
    flown = [date(2024, 1, 2) + timedelta(9 * n) for n in range(24 if shuffled else 8)]
    if shuffled:
        random.Random(1).shuffle(flown)
    book = openpyxl.Workbook()
    book.active.append(["tail", "date", "FH", "Takeoff"])
    for n, day in enumerate(flown):
        typed = date(2024, day.day, day.month) if swapped and day.day <= 12 else day
        as_text = day.day > 12 and (swapped or not shuffled or n % 2)
        book.active.append(["N1", f"{day:%m/%d/%Y}" if as_text else typed, 1, time(9)])
    book.save(tmp_path / "log.xlsx")
    if swapped:
        (fault,) = refused("usage", tmp_path / "log.xlsx", skip_invalid=True)
        assert "swapped day and month" in fault.cause
    else:
        assert load("usage", tmp_path / "log.xlsx").added == len(flown)


def test_damage_with_no_record_on_a_day_of_several_flights_is_warned_of(load):
    load("usage", CLUB + "".join(f"2024-03-01,N1,{h}:00,{h}:30,0:30,1\n" for h in (10, 11)))
    (warning,) = load("damage", days("location,damage", "wing-root,1e-4")).warnings
    assert "goes to the first flight" in warning.cause


@pytest.mark.parametrize("order", [("10:00", "14:00"), ("14:00", "10:00")])
def test_equal_flights_of_a_day_in_separate_files_both_count(order, load, rows):
    def flights(*starts):
        return "tail,date,takeoff,hours\n" + "".join(f"N1,2024-01-01,{s},1\n" for s in starts)

    assert [load("usage", flights(start)).added for start in order] == [1, 1]
    assert load("usage", flights("10:00", "14:00")).unchanged == 2
    assert (
        load("usage", flights("10:05", "14:00") if order[0] == "10:00" else flights("14:05")).added
        == 0
    )
    assert rows("SELECT sum(flight_hours) FROM usage_records") == [(2,)]


def test_a_flight_that_may_be_a_stored_one_with_no_time_is_warned_of(load):
    load("usage", "tail,date,hours\nN1,2024-01-01,1\n")
    (warning,) = load("usage", "tail,date,takeoff,hours\nN1,2024-01-01,14:00,1\n").warnings
    assert "if it is another flight" in warning.cause


METER_AND_HOURS = "Hobbs Out,Hobbs In,Hours"


def test_a_gap_in_a_meter_beside_the_hours_is_refused(refused, load, hours):
    sheet = days(METER_AND_HOURS, "100,101.2,1.2", "103.2,104,0.8")
    [fault] = refused("usage", sheet, skip_invalid=True)
    assert "the meter ran 2 h" in fault.cause
    assert "--column flight_hours= " in fault.cause
    load("usage", sheet, file=FileOptions(columns={"flight_hours": ""}))
    assert hours() == [100, 1.2, 2, 0.8]


def test_a_row_with_no_readings_fills_a_meters_gap(load, hours):
    load("usage", days(METER_AND_HOURS, "100,101.2,1.2", ",,2", "103.2,104,0.8"))
    assert hours() == [100, 1.2, 2, 0.8]


def test_a_meter_tells_a_days_equal_flights_apart(load, hours):
    flights = ["100,101.2,1.2", "101.2,102.4,1.2", "101.2,102.4,1.2"]
    sheet = f"tail,date,{METER_AND_HOURS}\n" + "".join(f"N1,2024-03-01,{f}\n" for f in flights)
    for _ in range(2):
        load("usage", sheet)
        assert hours() == [100, 1.2, 1.2]


@pytest.mark.parametrize(
    ("header", "fate"),
    [(METER_AND_HOURS, "is not counted"), ("Hobbs Out,Hobbs In,Fuel", "is stored")],
)
def test_a_missing_sheet_is_warned_of(header, fate, load):
    def warnings(month, row):
        result = load("usage", f"tail,date,{header}\nN1,2024-{month}-05,{row}\n")
        return [warning.cause for warning in result.warnings]

    assert warnings("01", "100,101,1") == warnings("02", "101,102,1") == []
    [warning] = warnings("04", "110,111,1")
    assert f"starts at 110, but 102 h are stored. The difference {fate}" in warning


def test_a_forgotten_tach_reading_does_not_change_the_meter(refused):
    sheet = METERS + "2024-03-01,N1,1200,1201,980,981\n2024-03-02,N1,1201,1202,,\n"
    [fault] = refused("usage", sheet)
    assert (fault.row, fault.column, fault.cause) == (3, "Tach In", "the cell is empty")


@pytest.mark.parametrize("header", ["Takeoff UTC,Landing UTC", "Off,On", "Out,In"])
def test_other_headers_of_times_tell_equal_flights_apart(header, load, hours):
    flights = "N1,2024-03-01,10:00,10:30,0.5\nN1,2024-03-01,11:00,11:30,0.5\n"
    load("usage", f"tail,date,{header},FH\n{flights}")
    assert hours() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("Flight time (hh.mm)", ["1.30", "0.45"], "no colon"),
        ("Flight time (HHMM)", ["0015", "0020"], "no colon"),
        ("Pilot,Flugzeit", ["A,7", "A,21", "B,12"], "may be minutes"),
        ("From,Total time", ["A,45", "B,60", "A,75"], "the values do not tell"),
        ("Takeoff,Landing", ["11:30,1:30"], "ends before it starts"),
    ],
)
def test_durations_that_would_be_misread_are_refused(header, rows, cause, refused):
    [fault] = refused("usage", days(header, *rows))
    assert cause in fault.cause


def test_small_whole_numbers_with_no_unit_are_questioned(load):
    [warning] = load("usage", days("Starts,Flugzeit", "1,7", "1,5", "1,12")).warnings
    assert "long for one flight" in warning.cause

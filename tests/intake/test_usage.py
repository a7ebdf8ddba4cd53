"""Usage: what the calendar allows, and airframe totals."""

import csv
import itertools
import random
from collections import defaultdict
from datetime import date, timedelta

import pytest

from tests.reference_data import reference_file

FLOWN = "tail,date,record,flight_hours\n"
TOTALS = "tail,date,total_hours,total_flights\n"


def readings(*rows):
    """A file of N1's totals from (month of 2024, hours, flights)."""
    return TOTALS + "".join(f"N1,2024-{m:02}-01,{hours},{flights}\n" for m, hours, flights in rows)


@pytest.fixture
def increments(sql):
    query = "SELECT flight_hours, flights FROM usage_records ORDER BY date, length(record), record"
    return lambda: [tuple(row.values()) for row in sql(query)]


def test_totals_out_of_order_and_late_become_increments(load, increments, sql):
    load("usage", readings((3, "12400:20", 900), (1, "12345:30", 880)))
    assert increments() == [(12345.5, 880), (pytest.approx(54 + 5 / 6), 20)]
    assert sql("SELECT * FROM record_history") == []  # the database found nothing to correct
    assert load("usage", readings((2, 12350.5, 885))).added == 1
    assert increments() == [(12345.5, 880), (5, 5), (pytest.approx(49 + 5 / 6), 15)]
    assert load("usage", readings((3, "12400:20", 900))).unchanged == 1


def test_totals_and_flights_mix(load, refused, increments):
    load("usage", readings((1, 100, 50), (3, 110, 60)))
    load("usage", FLOWN + "N1,2024-02-10,,4\nN1,2024-03-02,,2\n")
    assert increments() == [(100, 50), (4, None), (6, 10), (2, None)]
    (fault,) = refused("usage", FLOWN + "N1,2024-02-11,,7\nN1,2024-03-03,,1\n")
    assert (fault.row, fault.column) == (2, "flight_hours")
    assert "1 more than that day's stored total_hours of 110" in fault.cause
    (fault,) = refused("usage", readings((4, 111, 61)))
    assert "less than is logged between" in fault.cause


def test_a_first_total_below_the_logged_flights_is_refused(load, refused):
    load("usage", FLOWN + "N1,2024-01-10,,40\n")
    assert "30 is less than the 40 logged" in refused("usage", readings((2, 30, 1)))[0].cause


def test_totals_that_run_backwards_name_both_rows(load, refused):
    (fault,) = refused("usage", readings((2, 90, 60), (1, 100, 50)))
    assert str(fault).endswith(
        "row 2, column total_hours: the total runs backwards, "
        "from 100 on 2024-01-01 (row 3) to 90 on 2024-02-01"
    )
    load("usage", readings((5, 200, 100)))
    hours, flights = refused("usage", readings((4, 201, 90), (6, 210, 99)))
    assert "from 201 on 2024-04-01 to 200 on 2024-05-01 (the stored record)" in hours.cause
    assert (flights.row, flights.column) == (3, "total_flights")


@pytest.mark.parametrize("wrong", [600, 9, 99_999])
def test_one_wrong_reading_costs_only_itself(wrong, load, increments):
    rows = [(1, 100, 1), (2, 110, 2), (3, wrong, 3), (4, 130, 4), (5, 140, 5)]
    assert [fault.row for fault in load("usage", readings(*rows), skip_invalid=True).faults] == [4]
    assert increments() == [(100, 1), (10, 1), (20, 2), (10, 1)]


def test_skipping_keeps_as_many_readings_as_a_search_of_every_subset(load, sql):
    generator, text, most = random.Random(5), TOTALS, {}
    for tail in (f"T{number}" for number in range(40)):
        totals = [(3 * i + generator.randrange(12), i + generator.randrange(4)) for i in range(7)]
        text += "".join(f"{tail},2024-0{m}-01,{h},{f}\n" for m, (h, f) in enumerate(totals, 1))
        most[tail] = max(
            size
            for size in range(1, 8)
            for subset in itertools.combinations(totals, size)
            if all(a[0] <= b[0] and a[1] <= b[1] for a, b in itertools.pairwise(subset))
        )
    first = load("usage", text, skip_invalid=True, create_aircraft=True)
    kept = sql("SELECT tail, count(*) FROM usage_records GROUP BY 1")
    assert {row["tail"]: row["count"] for row in kept} == most
    again = load("usage", text, skip_invalid=True)
    assert (again.added, again.unchanged, again.skipped) == (0, first.added, first.skipped)


def test_a_reading_with_no_flights_does_not_hide_flights_that_run_backwards(refused):
    (fault,) = refused("usage", readings((1, 100, 50), (2, 110, ""), (3, 120, 40), (4, 130, 45)))
    assert (fault.row, fault.column) == (2, "total_flights")


def test_corrections_are_judged_together(load, increments):
    load("usage", readings((1, 100, 1), (3, 110, 3)))
    result = load("usage", readings((1, 200, 1), (2, 205, 2), (3, 210, 3)), replace=True)
    assert (result.added, result.replaced) == (1, 2)
    assert increments() == [(200, 1), (5, 1), (5, 1)]


def test_readings_of_one_day_are_in_the_order_of_their_records(load, increments):
    load("usage", "tail,date,record,total_hours\nN1,2024-01-01,10,7\nN1,2024-01-01,9,5\n")
    assert increments() == [(5, None), (2, None)]


def test_a_logbook_with_both_columns_must_add_up(load, refused, increments):
    logbook = "tail,date,FH,Total hours\nN1,2024-01-02,1.5,5001.5\nN1,2024-01-03,2,5003.5\n"
    (fault,) = refused("usage", logbook, skip_invalid=True)
    assert "leaves 5001.5 h for this record, but its flight_hours are 1.5" in fault.cause
    load("usage", logbook + "N1,2024-01-01,,5000\n")
    assert increments() == [(5000, None), (1.5, None), (2, None)]


def test_cycles_beside_total_hours_may_be_totals_too(refused):
    (fault,) = refused("usage", "tail,date,Total hours,Cycles\nN1,2024-01-02,5000,2000\n")
    assert "--column total_flights=Cycles" in fault.cause


def test_more_hours_than_the_calendar_allows(load, refused, sql):
    load("usage", FLOWN + "N1,2023-12-31,,9000\nN1,2024-01-31,,300\n")  # a balance, then a month
    (fault,) = refused("usage", FLOWN + "N1,2024-02-01,1,2\nN1,2024-02-01,2,9302\n")
    assert fault.row == 3
    assert "48 h since 2024-01-31" in fault.cause
    assert len(refused("usage", FLOWN + "N1,2024-02-01,1,25\nN1,2024-02-01,2,24\n")) == 2
    assert "calendar" in refused("usage", readings((3, 9400, ""), (4, 94_100, "")))[0].cause
    sql("UPDATE aircraft SET entered_service = '2024-01-01' WHERE tail = '0012'")
    for header in (FLOWN, FLOWN.replace("flight_hours", "total_hours")):
        assert "calendar" in refused("usage", header + "0012,2024-01-10,,241\n")[0].cause
    assert load("usage", FLOWN + "0012,2024-01-10,,240\n").added == 1


def test_dates_outside_an_aircrafts_service(load, refused, sql):
    sql("UPDATE aircraft SET entered_service = '2020-01-01', retired_on = '2024-01-31'")
    assert "retired" in refused("usage", FLOWN + "N1,2024-02-01,,1\n")[0].cause
    assert "future" in refused("usage", FLOWN + f"N1,{date.today() + timedelta(3)},,0\n")[0].cause
    result = load("usage", FLOWN + "N1,2019-12-30,,1\nN1,2024-01-31,,1\n", readings((3, 50, 9)))
    assert result.added == 3
    assert ["entered service" in w.cause for w in result.warnings] == [True, False]


@pytest.mark.parametrize(("step", "warnings"), [(2, 1), (3, 0)])
def test_minutes_written_as_decimals_are_warned_of(step, warnings, load):
    rows = "".join(f"N1,2024-01-{day:02},,1.{day * step:02}\n" for day in range(1, 30))
    assert len(load("usage", FLOWN + rows).warnings) == warnings


def test_a_row_or_a_file_without_hours_is_refused(refused):
    assert refused("usage", FLOWN + "N1,2024-01-01,1,\n")[0][1:4] == (
        2,
        "flight_hours",
        "the cell is empty",
    )
    assert "neither" in refused("usage", "tail,date,landings\nN1,2024-01-01,1\n")[0].cause


def test_the_b737_totals(load, refused, sql):
    path = reference_file("b737_airframe_totals.csv")
    firsts = {}
    for number, row in enumerate(list(csv.reader(path.read_text().splitlines()))[1:], 2):
        firsts.setdefault(tuple(row), number)
    by_tail = defaultdict(list)
    for (tail, day, hours, flights), number in sorted(firsts.items()):
        by_tail[tail].append((number, day, float(hours or "nan"), float(flights or "nan")))
    clashes = [
        {a[0], b[0]}
        for rows in by_tail.values()
        for a, b in itertools.combinations(rows, 2)
        if a[1] == b[1] or a[2] > b[2] or a[3] > b[3]
    ]
    empty = {number for row, number in firsts.items() if "" in row}

    faults = refused("usage", path, create_aircraft=True)
    located = {fault.row for fault in faults}
    assert empty
    assert empty <= located <= empty.union(*clashes)
    assert all(clash & located for clash in clashes)

    result = load("usage", path, create_aircraft=True, skip_invalid=True)
    assert (result.added, result.skipped) == (len(firsts) - len(located), len(located))
    assert result.unchanged == result.files[0].rows_read - len(firsts)
    totals = sql("SELECT sum(flight_hours), max(total_hours) FROM usage_records GROUP BY tail")
    assert len(totals) == len(result.created_aircraft) > 300
    assert all(row["sum"] == row["max"] for row in totals)
    again = load("usage", path, create_aircraft=True, skip_invalid=True)
    assert (again.added, again.replaced, again.skipped) == (0, 0, result.skipped)

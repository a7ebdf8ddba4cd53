import random
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fleetrel.errors import InputError
from fleetrel.intake.files import limits
from fleetrel.intake.files.columns import FileOptions, read_columns
from fleetrel.intake.records.usage import COLUMNS

HEADER = ["Tail", "Date", "Hours", "Landings"]
ROW = ["N1", date(2024, 1, 31), 1.5, 1]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def run(book, notify=None, **options):
        book.save(tmp_path / "usage.xlsx")
        columns = COLUMNS
        return read_columns(tmp_path / "usage.xlsx", columns, FileOptions(**options), notify)

    return run


@pytest.mark.parametrize("from_1904", [False, True])
def test_typed_cells(from_1904, read):
    book = workbook(
        [],
        [None, "Flying in January"],
        [None, *HEADER],
        [None, 12, date(2024, 1, 31), time(1, 30), 1],
        [None, 12, datetime(2024, 1, 31, 23, 59), timedelta(hours=12345.5), "2"],
        [],
        [None, "007", "31.01.2024", 1.234, None],
        [None, 7, 20240131, "2,5", 3],
        [None, "Total", None, "=SUM(D4:D8)"],
    )
    book.active["B4"].number_format = "0000"
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    frame = read(book)
    assert frame.index.tolist() == [4, 5, 7, 8]
    assert frame["tail"].tolist() == ["0012", "12", "007", "7"]
    assert set(frame["date"]) == {pd.Timestamp("2024-01-31")}
    assert frame["flight_hours"].tolist() == [1.5, 12345.5, 1.234, 2.5]
    assert frame["flights"].fillna(-1).tolist() == [1, 2, -1, 3]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1", True, date(2024, 1, 2), time(1, 30)])
def test_a_cell_with_no_number_is_never_taken_as_empty(cell, faults):
    book = workbook(HEADER, ROW, [*ROW[:3], cell])
    assert [fault[1:3] for fault in faults(book)] == [(3, "Landings")]


def test_a_duration_that_shows_as_a_time_of_day_is_refused(faults):
    book = workbook(HEADER, [*ROW[:2], 25.5 / 24, 1])
    book.active["C2"].number_format = "h:mm"
    assert "[h]:mm" in faults(book)[0].cause


def test_numbers_do_not_settle_the_decimal_mark_of_text(faults):
    assert "ambiguous" in faults(workbook(HEADER, ROW, [*ROW[:2], "1,234", 1]))[0].cause


def test_the_one_sheet_with_the_columns_is_read(read, faults):
    book, notes = workbook(["Read me"]), []
    book.create_sheet("Empty")
    for name in "January", "February":
        sheet = book.create_sheet(name)
        sheet.append(HEADER)
        sheet.append([name, *ROW[1:]])
    assert "the one to read with --sheet" in faults(book)[0].cause
    assert "'January'" in faults(book, sheet="March")[0].cause
    assert read(book, sheet="february")["tail"].tolist() == ["February"]
    book["February"].sheet_state = "hidden"
    assert read(book, notes.append)["tail"].tolist() == ["January"]
    assert notes[0].endswith("sheet 'January' is read, and not 'Sheet', 'Empty', 'February'")


def test_an_empty_workbook(faults):
    assert "empty" in faults(workbook())[0].cause


def test_limits(read, faults, monkeypatch):
    book = workbook(HEADER, ROW)
    book.active["XFD1048576"].number_format = "0.0"
    assert len(read(book)) == 1
    book.active["XFD1048576"] = "stray"
    assert "1,048,576 rows and 16,384 columns" in faults(book)[0].cause
    monkeypatch.setattr(limits, "MAX_UNPACKED_WORKBOOK_BYTES", 2**20)
    assert (
        "unpacks to more than 1 MiB"
        in faults(workbook(*([f"{n}" * 9999] for n in range(99))))[0].cause
    )


@pytest.mark.parametrize("format", ["yyyy-mm-dd", "[h]:mm", "h:mm", "mm-dd-yy"])
@pytest.mark.parametrize("number", [-1e20, 1e12, 1e300, -4.9e7, 4.9e7, 3e6, -7e5])
def test_a_date_cell_with_a_wild_number_is_named(number, format, faults, capfd):
    book = workbook(HEADER, ROW, ["N1", number, 1, 1])
    book.active["B3"].number_format = format
    (fault,) = faults(book)
    assert fault.row == 3
    assert fault.column == "Date" or "cell B3" in fault.cause
    assert capfd.readouterr().err == ""


def test_a_damaged_workbook_is_refused_whatever_the_library_raises(tmp_path):
    path = tmp_path / "usage.xlsx"
    workbook(HEADER, ROW).save(path)
    whole, generator, refusals = path.read_bytes(), random.Random(1), 0
    for _ in range(300):
        data = bytearray(whole)
        data[generator.randrange(4, len(data))] = generator.randrange(256)
        path.write_bytes(data)
        try:
            assert read_columns(path, COLUMNS)["flight_hours"].tolist() == [1.5]
        except InputError:
            refusals += 1
    assert refusals > 50

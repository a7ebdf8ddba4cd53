"""Workbooks and -o. XlsxWriter writes the files, and openpyxl and calamine read them."""

import datetime as dt
import io
import json

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from fleetrel.errors import InputError
from fleetrel.xlsx import MOST_CHARACTERS, MOST_ROWS, Sheet, workbook
from tests.fleets import EQUIVALENT_HOURS, load_he


def column_of(values):
    return workbook([Sheet("s", ["v"], [{"v": value} for value in values])])


def read_column(book):
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(book.content)).get_sheet_by_index(0)
    return [row[0] for row in sheet.to_python()[1:]]


def test_text_stays_text():
    texts = ["=1+1", "{=A1}", "+1", "-1", "@SUM(A1)", "007", "1e5", "2020-01-01", "TRUE", "#N/A"]
    texts += ["http://example.com", " a\tb\nc ", "\x1b[2J", "_x0041_", "<r>&</r>", "機番😀"]
    book = column_of(texts)
    assert read_column(book) == texts
    cells = openpyxl.load_workbook(io.BytesIO(book.content)).active["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_text_too_long_for_a_cell_is_cut_in_plain_sight():
    book = column_of(["a" * MOST_CHARACTERS, "😀" * 20_000])
    whole, cut = read_column(book)
    assert whole == "a" * MOST_CHARACTERS
    assert cut.endswith("😀… [cut from 20,000 characters]")
    assert len(cut.encode("utf-16-le")) <= 2 * MOST_CHARACTERS
    assert "in 1 of the rows" in book.warnings[0]


def test_too_many_rows_are_refused_and_any_sheet_name_will_do():
    with pytest.raises(InputError, match="1,048,576 rows are more than"):
        workbook([Sheet("s", ["v"], [{"v": 1}] * MOST_ROWS)])
    book = workbook([Sheet(name, [], []) for name in ("a/b", "A?B", "x" * 40, "x" * 41)])
    names = openpyxl.load_workbook(io.BytesIO(book.content)).sheetnames
    assert names == ["a_b", "A_B 2", "x" * 31, "x" * 26 + " 4"]


def test_sql_gives_each_type_its_own_kind_of_cell(database_url, cli, tmp_path):
    expected = {
        "1.5::float8": 1.5,
        "2.25::numeric": 2.25,
        "7": 7,
        "true": True,
        "NULL": None,
        "date '2024-02-29'": dt.date(2024, 2, 29),
        "timestamptz '2024-01-01 12:30+02'": dt.datetime(2024, 1, 1, 10, 30),
        "interval '30 hours'": dt.timedelta(hours=30),
        "'NaN'::float8": "NaN",
        "'-Infinity'::numeric": "-Infinity",
        "9007199254740993": "9007199254740993",
        "date '1899-01-01'": "1899-01-01",
        "ARRAY['a', 'ü']": '["a", "ü"]',
    }
    query = "SELECT " + ", ".join(f"{value} AS v" for value in expected)
    assert cli("sql", query, "--format", "xlsx", "-o", tmp_path / "a.xlsx")[:2] == (0, "")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    header, row = map(list, sheet.values)
    row[5] = dt.date(*row[5].timetuple()[:3])  # openpyxl may give a date as its midnight
    assert row == list(expected.values())
    assert (len(set(header)), sheet.freeze_panes) == (len(expected), "A2")


def test_a_bad_destination_is_refused_before_anything_is_done(apply, sql, cli, tmp_path):
    apply(EQUIVALENT_HOURS)
    (kept := tmp_path / "fleet.toml").write_text("mine")
    for options, cause in (
        (["--format", "xlsx"], "add -o FILE.xlsx"),
        (["--format", "xlsx", "-o", kept], "not an .xlsx file"),
        (["--format", "csv", "-o", tmp_path / "a.xlsx"], "does not suit"),
        (["-o", tmp_path / "no" / "a.csv"], "No such file"),
        (["-o", tmp_path], "is not a file"),
    ):
        done = cli("sql", "--write", "INSERT INTO aircraft VALUES ('f', 'A') RETURNING *", *options)
        assert (done.status, cause in done.err) == (2, True), done.err
    assert sql("SELECT * FROM aircraft") == []
    assert cli("sql", "SELECT 1 / 0", "-o", kept).status == 2
    assert (kept.read_text(), list(tmp_path.iterdir())) == ("mine", [kept])


def test_status_writes_every_format(apply, sql, cli, tmp_path):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    cli("assess")
    for name in "s.txt", "s.json", "s.xlsx":
        assert cli("status", "-o", tmp_path / name)[:2] == (0, "")
    assert (tmp_path / "s.txt").read_text() == cli("status").out
    (record,) = json.loads((tmp_path / "s.json").read_text())
    cells = dict(zip(*openpyxl.load_workbook(tmp_path / "s.xlsx")["status"].values, strict=True))
    assert list(cells) == list(record)
    assert cells["safe_life"] == pytest.approx(record["safe_life"], rel=1e-15)

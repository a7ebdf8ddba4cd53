"""Records written in a random dialect are read back equal, or refused: never read as others."""

import csv
import io
from dataclasses import dataclass
from datetime import date, timedelta

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from fleetrel.intake.files.columns import FaultyInputError, FileOptions, read_columns
from fleetrel.intake.records.usage import COLUMNS

# The cases are small already, and shrinking one takes minutes.
seeded = settings(
    phases=[Phase.generate], derandomize=True, database=None, deadline=None, max_examples=200
)

TAILS = {
    "cp1252": ["Köln", "Crête", "Ávila", "Søren", "São", "Île"],
    "cp1250": ["Łódź", "Plzeň", "Győr", "Čech"],
    "cp1251": ["Сокол", "ЯК", "борт"],
    "cp932": ["練習機", "ソラ", "主翼", "一号", "表"],
    "gbk": ["运输机", "左翼", "一号", "教练", "机"],
    "cp949": ["훈련기", "날개"],
}
PLAIN_TAILS = ["0012", "N1", "1E5", "A,B", "x;y", 'say "hi"', "NA", "12.50"]
DATE_FORMATS = {
    "%Y-%m-%d": None,
    "%Y/%m/%d 12:00": None,
    "%d %b %Y": None,
    "%d-%b-%y": None,
    "%d/%m/%Y": "dmy",
    "%d.%m.%y": "dmy",
    "%m/%d/%Y": "mdy",
    "%m-%d-%y": "mdy",
    "%y/%m/%d": "ymd",
}
HEADERS = {
    "tail": ["tail", "Tail No.", " REGISTRATION "],
    "date": ["date", "Flight Date"],
    "flight_hours": ["flight_hours", "FH", "Flight hours (h)"],
    "flights": ["flights", "Cycles", "Landings"],
    "remark": ["Remarks"],
}


@dataclass(frozen=True)
class Dialect:
    encoding: str
    separator: str
    line_end: str
    quoting: int
    decimal: str
    thousands: str
    clock: bool
    date_format: str
    headers: dict
    title: bool
    totals: bool

    def number(self, value, places):
        grouping = {"": "", "space": " ", "other": ".,".replace(self.decimal, "")}[self.thousands]
        marks = {ord(","): grouping, ord("."): self.decimal}
        return f"{value:,.{places}f}".translate(marks)

    def cells(self, record):
        tail, day, eighths, flights = record
        clock = f"{eighths // 8}:{eighths % 8 * 450 // 60:02}:{eighths % 2 * 30:02}"
        return {
            "tail": tail,
            "date": day.strftime(self.date_format),
            "flight_hours": clock if self.clock else self.number(eighths / 8, 3),
            "flights": self.number(flights, 0),
            "remark": "none; really, none",
        }

    def rows(self, cells):
        rows = [["Flying log"], []] if self.title else []
        rows += [list(self.headers.values()), *([c[name] for name in self.headers] for c in cells)]
        totals = {"tail": "Total", "flights": "99"}
        return rows + [[totals.get(name, "") for name in self.headers]] * self.totals

    def write(self, path, records):
        text = io.StringIO()
        writer = csv.writer(
            text, delimiter=self.separator, lineterminator=self.line_end, quoting=self.quoting
        )
        writer.writerows(self.rows(map(self.cells, records)))
        path.write_bytes(text.getvalue().encode(self.encoding))

    @property
    def options(self):
        decimal = "point" if self.decimal == "." else "comma"
        return FileOptions(self.encoding, decimal, DATE_FORMATS[self.date_format])


@st.composite
def files(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    code_page = one(*TAILS)
    dialect = Dialect(
        encoding=one(code_page, code_page, "utf-8", "utf-8-sig", "utf-16"),
        separator=one(*",;\t"),
        line_end=one("\n", "\r\n", "\r"),
        quoting=one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        decimal=one(*".,"),
        thousands=one("", "space", "other"),
        clock=one(False, True),
        date_format=one(*DATE_FORMATS),
        headers={name: one(*HEADERS[name]) for name in draw(st.permutations(list(HEADERS)))},
        title=one(False, True),
        totals=one(False, True),
    )
    record = st.tuples(
        st.sampled_from(PLAIN_TAILS + TAILS[code_page]),
        st.dates(date(1970, 1, 1), date(2024, 12, 31)),
        st.integers(0, 800_000),  # eighths of an hour: 1.125 looks like a thousand
        st.integers(0, 50_000),
    )
    return dialect, draw(st.lists(record, min_size=1, max_size=6))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects") / "usage"


def read_back(path, options=None):
    frame = read_columns(path, COLUMNS, options)
    columns = frame["tail"], frame["date"].dt.date, frame["flight_hours"] * 8, frame["flights"]
    return list(zip(*columns, strict=True))


@seeded
@given(files())
def test_a_text_file_is_read_back_equal_or_its_ambiguity_is_named(path, written):
    dialect, records = written
    dialect.write(path, records)
    assert read_back(path, dialect.options) == records
    causes = []
    try:
        assert read_back(path) == records
    except FaultyInputError as error:
        causes = [fault.cause for fault in error.faults]
    assert all("is ambiguous" in cause or "encoding is uncertain" in cause for cause in causes)


@settings(seeded, max_examples=40)
@given(files())
def test_a_workbook_is_read_back_equal(path, written):
    dialect, records = written
    cells = [
        {
            "tail": tail,
            "date": day,
            "flight_hours": timedelta(hours=eighths / 8) if dialect.clock else eighths / 8,
            "flights": flights,
            "remark": "none",
        }
        for tail, day, eighths, flights in records
    ]
    book = openpyxl.Workbook()
    for row in dialect.rows(cells):
        book.active.append(row)
    book.save(path)
    assert read_back(path) == records

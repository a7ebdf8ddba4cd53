"""CSV and TSV as they are saved and typed. The file layer needs no database."""

import codecs
import csv
import pickle
from datetime import date

import pytest

from fleetrel.errors import InputError
from fleetrel.intake.files import body, limits
from fleetrel.intake.files.columns import Column, Fault, FaultyInputError, FileOptions, read_columns
from fleetrel.intake.files.faults import write_faults
from fleetrel.intake.records.usage import COLUMNS
from tests.reference_data import reference_file

HEADER = "tail,date,flight_hours,flights\n"
ROWS = "0012,2024-01-31,1234.5,900\nN1,2024-02-01,1.5,2\n"
RECORDS = [("0012", date(2024, 1, 31), 1234.5, 900), ("N1", date(2024, 2, 1), 1.5, 2)]


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(file, notes):
    def run(content, encoding_used="utf-8", **options):
        path = file(content, encoding_used)
        frame = read_columns(path, COLUMNS, FileOptions(**options), notes.append)
        frame["date"] = frame["date"].dt.date
        return list(frame.itertuples(index=False, name=None))

    return run


def with_hours(*cells, separator=";"):
    rows = [("tail", "date", "hours"), *(("N1", "2024-01-31", f'"{cell}"') for cell in cells)]
    return "".join(separator.join(row) + "\n" for row in rows)


def with_dates(*cells):
    return "tail;date\n" + "".join(f"N1;{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    "text",
    [
        (HEADER + ROWS).replace(",", ";"),
        (HEADER + ROWS).replace(",", "\t"),
        (HEADER + ROWS).replace(",", " , "),
        (HEADER + ROWS).replace("\n", "\r\n"),
        (HEADER + ROWS).replace("\n", "\r"),
        (HEADER + ROWS).replace("\n", ",\n"),
        HEADER + ROWS.replace("\n", ",\n"),
        HEADER + ROWS.rstrip(),
        HEADER + "\n" + ROWS.replace("\n", "\n  \n,,,\n") + "\x1a",
        "sep=;\n" + (HEADER + ROWS).replace(",", ";"),
        'Aircraft\n\nExported; by "someone", today\nDate:,2024-03-01\n' + HEADER + ROWS,
        "Aircraft,Date,,\n" + HEADER + ROWS,
        "Tail No.,DATE,FH,Cycles\n" + ROWS,
        'Registration,Date (UTC),"Flight\nhours [h]",Landings\n' + ROWS,
        "# A/C Reg., flight-date ,Flight Time (hh:mm),Flight cycles\n" + ROWS,
        "機番,日付,飛行時間,着陸回数\n" + ROWS,
        HEADER + "-,yyyy-mm-dd,[h],(count)\n" + ROWS,
        HEADER + ROWS.replace("900\n", "900\n# checked\n" + HEADER),
        HEADER + ROWS.replace("0012", '="0012"').replace("N1", "\u00a0N1\u200b"),
        HEADER + ROWS.replace("900", "900.0").replace("1.5", "１．５"),
    ],
)
@pytest.mark.parametrize("batch_rows", [1, 1000])  # later batches take a quicker way
def test_dialects(text, batch_rows, read, monkeypatch):
    monkeypatch.setattr(body, "BATCH_ROWS", batch_rows)
    assert read(text) == RECORDS


@pytest.mark.parametrize(
    ("tail", "encoding"),
    [
        *[("Zoë-翼", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")],
        ("Zoë-翼", "utf-16-be"),
        ("Köln–Süd", "cp1252"),
        ("D-EÄB", "cp1252"),
        ("Łódź", "cp1250"),
        ("Сокол", "cp1251"),
        ("練習機ソ表", "cp932"),
        ("运输机左翼", "gbk"),
    ],
)
def test_encodings(tail, encoding, read):
    assert read(f"tail,date\n{tail},2024-01-31\n", encoding)[0][0] == tail


@pytest.mark.parametrize("encoding", ["cp932", "gbk"])
def test_a_header_or_an_unread_cell_in_a_code_page(encoding, read):
    header = "機番,日付,飛行時間,着陸回数" if encoding == "cp932" else "机号,日期,飞行小时,起落次数"
    assert read(f"{header}\n{ROWS}", encoding) == RECORDS
    assert read(("x," + HEADER + ROWS).replace("\n", "\n中,", 2), encoding) == RECORDS


@pytest.mark.parametrize(("tail", "encoding"), [("Crête", "cp1252"), ("机构", "gbk")])
def test_an_uncertain_encoding_is_refused_until_it_is_named(tail, encoding, read, faults):
    text = f"tail,date\nN1,2024-01-31\n{tail},2024-01-31\n"
    (fault,) = faults(text, encoding)
    assert (fault.row, fault.column) == (3, "tail")
    assert f"--encoding {encoding} reads the cell as '{tail}'" in fault.cause
    assert read(text, encoding, encoding=encoding)[1][0] == tail


def test_damaged_or_misnamed_encodings_are_refused(faults):
    mixed = "tail,date\nZoé,2024-01-31\n".encode() + "Zoé,2024-02-01\n".encode("cp1252")
    assert "--encoding" in faults(mixed)[0].cause
    assert faults(mixed, encoding="utf-8")[0].row == 3
    assert "damaged" in faults(codecs.BOM_UTF8 + mixed)[0].cause
    assert "not known" in faults(HEADER, encoding="rot13")[0].cause
    assert "damaged" in faults("tail,date\nZo\ufffd,2024-01-31\n")[0].cause


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "1.234", "1.234,5", "2 000"], [1.5, 1234, 1234.5, 2000]),
        (["1.5", "1,234", "1'234.5", "1e3"], [1.5, 1234, 1234.5, 1000]),
        (["1,234", "0,500"], [1.234, 0.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1\u202f234,5", ",5"], [1234.5, 0.5]),
        (["1:30", "12345:30", "12,345:30", "0:00:36"], [1.5, 12345.5, 12345.5, 0.01]),
        (["1h30", "1 h 6 min", "2.5 hrs"], [1.5, 1.1, 2.5]),
    ],
)
def test_numbers_and_hours(cells, values, read):
    assert [row[2] for row in read(with_hours(*cells))] == values


@pytest.mark.parametrize(
    "cell",
    [
        "1:75",
        "1:3",
        "1_0",
        "inf",
        "NaN",
        "1e999",
        "10³",
        "1,23,4",
        "12 5",
        "~2",
        "#N/A",
        "-1",
        "5%",
    ],
)
def test_what_is_no_number_of_hours(cell, faults):
    assert [fault[1:3] for fault in faults(with_hours("1.5", cell))] == [(3, "hours")]


def test_a_lone_1234_is_ambiguous(read, faults):
    for text in with_hours("1,234", "7"), with_hours("1.234"), with_hours("1,234", separator=","):
        (fault,) = faults(text)
        assert "reads it as 1.234" in fault.cause
        assert "reads it as 1234" in fault.cause
    assert read(with_hours("1,234"), decimal="comma")[0][2] == 1.234
    assert read(with_hours("1,234"), decimal="point")[0][2] == 1234


def test_commas_between_cells_make_the_point_decimal_unless_a_number_has_a_comma(read, faults):
    assert read(with_hours("1.234", separator=","))[0][2] == 1.234
    for other in "1,000", "2,5":
        assert "ambiguous" in faults(with_hours("1.234", other, separator=","))[0].cause


def test_a_late_cell_or_another_column_settles_the_decimal_mark(read, notes, monkeypatch):
    monkeypatch.setattr(body, "BATCH_ROWS", 2)
    assert read(with_hours("1.234", "1", "2", "3", "0,5"))[0][2] == 1234
    assert "row 6, column hours: the decimal mark is taken as comma" in notes[0]
    assert read("tail;date;hours;flights\nN1;2024-01-31;2.5;1,234\n")[0][3] == 1234


def test_a_count_settles_the_decimal_mark(read):
    text = 'tail,date,total_hours,total_flights\nN1,2024-01-31,"28,623","15,567"\n'
    assert read(text)[0][2:] == (28623, 15567)
    assert read("tail;date;total_hours;CSN\nN1;2024-01-31;28.623;15.567")[0][2:] == (28623, 15567)


def test_a_cell_may_state_its_own_unit_but_no_other(file):
    columns = [Column("crack_mm", units=("mm",))]
    assert read_columns(file("crack_mm\n1.25 mm\n"), columns)["crack_mm"].tolist() == [1.25]
    with pytest.raises(InputError, match="not a finite number"):
        read_columns(file("crack_mm\n1.25 in\n"), columns)


def test_a_second_table_with_other_columns_is_refused(faults, monkeypatch):
    monkeypatch.setattr(body, "BATCH_ROWS", 1)
    (fault,) = faults(HEADER + ROWS + "Reg,Date,Cycles,FH\nN2,2024-02-02,2,7\n")
    assert (fault.row, "second table" in fault.cause) == (4, True)
    assert "'min'" in faults(HEADER + ROWS + "Reg,Date,FH (min),Cycles\n")[0].cause


def test_prose_settles_an_encoding_that_a_few_words_leave_open(read):
    common = "的大国中和不到发家成出会地多都对过还好后个动当本把被比从第分高工公方法等得道"
    words = [first + second for first in common[:12] for second in common[12:24]]
    text = "tail,date\n" + "".join(f"{word},2024-01-31\n" for word in words)
    assert [row[0] for row in read(text, "gbk")] == words


def test_two_decimal_marks_in_one_file_are_refused(faults):
    (fault,) = faults(with_hours("1.5", "2,5"))
    assert "'2,5' has another decimal mark than '1.5' in row 2" in fault.cause
    assert [f.row for f in faults(with_hours("1.5", "2,5", "3,5"), decimal="point")] == [3, 4]


@pytest.mark.parametrize(
    "cell",
    [
        *["2024/1/31", "2024.01.31", "20240131", "2024年1月31日", "31.01.2024", "1/31/2024"],
        *["31 Jan 2024", "31-JAN-24", "31jan2024", "January 31st, 2024", "Wed, 31 Jan 2024"],
        *["2024-01-31T23:59:59-08:00", "1/31/24 11:59 PM", "31/01/24", "45322", "45322.9"],
    ],
)
def test_dates(cell, read):
    assert read(with_dates(cell))[0][1] == date(2024, 1, 31)


@pytest.mark.parametrize("cell", ["2023-02-29", "2024-01", "2024", "13/13/2024", "0024-01-01", "0"])
def test_what_is_no_date(cell, faults):
    assert [fault[1:3] for fault in faults(with_dates(cell))] == [(2, "date")]


def test_the_date_order_follows_from_the_file_or_is_asked_for(read, faults):
    assert read(with_dates("01/02/2024", "13/02/2024"))[0][1] == date(2024, 2, 1)
    assert read(with_dates("01/02/2024", "02/13/2024"))[0][1] == date(2024, 1, 2)
    assert read(with_dates("02/02/2024"))[0][1] == date(2024, 2, 2)
    assert read(with_dates("01.02.2024"), date_order="mdy")[0][1] == date(2024, 1, 2)
    (fault,) = faults(with_dates("2024-01-31", "01.02.2024"))
    assert "--date-order dmy reads it as 01 February 2024" in fault.cause
    assert "--date-order mdy reads it as 02 January 2024" in fault.cause
    assert "--date-order ymd" in faults(with_dates("24/01/15"))[0].cause
    assert "another date order" in faults(with_dates("13/02/2024", "02/13/2024"))[0].cause


@pytest.mark.parametrize(
    "row",
    [
        "Total,,1236,902",
        ",SUM:,1236,902",
        "N1 Total,,1.5,2",
        "合計,,1236,902",
        "TOTAL,2024-02-01,9,9",
    ],
)
def test_a_totals_row_is_passed_over_and_noted(row, read, notes, monkeypatch):
    monkeypatch.setattr(body, "BATCH_ROWS", 1)
    assert read(HEADER + ROWS + row) == RECORDS
    assert notes[0].endswith("row 4: a row of totals is passed over")


def test_what_may_be_a_totals_row_is_refused(faults):
    assert {fault.row for fault in faults(HEADER + ROWS + ",,1236,902")} == {4}
    assert "totals" in faults("tail,date,record,hours\nN1,2024-01-31,Total,9\n")[0].cause


def test_ignored_columns_are_listed(read, notes):
    read("tail,date,Pilot,flihgts,\nN1,2024-01-31,A,1,x\n")
    assert notes[0].endswith("columns: Pilot, flihgts (is it flights?), column 5 (no header)")


@pytest.mark.parametrize("row", ["N2,2024-02-02,1,5,3", "N2,2024-02-02,1,5,", "N2,2024-02-02,3"])
def test_a_row_whose_cells_may_have_shifted_is_refused(row, faults):
    (fault,) = faults(HEADER + ROWS + row)
    assert (fault.row, "and the header 4" in fault.cause) == (4, True)


@pytest.mark.parametrize("last", ['"', "fine"])
def test_stray_quotes_never_swallow_records(last, faults):
    text = f'tail,date,remark\nN1,2024-01-01,"\nN1,2024-01-02,x\nN1,2024-01-03,{last}\n'
    (fault,) = faults(text)
    assert (fault.row, "quote" in fault.cause) == (2, True)


def test_rows_count_as_in_a_spreadsheet(faults):
    text = 'Title\n\ntail,date,remark\nN1,2024-01-01,"two\nlines"\n\nN1,never,\n'
    assert faults(text)[0].row == 6


def test_two_headers_for_one_column_need_a_choice(read, faults):
    text = "tail,date,Cycles,Landings\nN1,2024-01-31,1,5\n"
    assert "--column flights=HEADER" in faults(text)[0].cause
    assert read(text, columns={"flights": "landings"})[0][2] == 5
    assert len(read(text, columns={"flights": ""})[0]) == 2
    assert "no column is headed 'Ldg'" in faults(text, columns={"flights": "Ldg"})[0].cause
    with pytest.raises(InputError, match="none of"):
        read(text, columns={"flihgts": "Landings"})


@pytest.mark.parametrize("head", ["tail,date,Flight time (days)\n", "tail,date,hours\n,,days\n"])
def test_another_unit_is_refused(head, faults):
    assert "gives it in 'days'" in faults(head + "N1,2024-01-31,90\n")[0].cause


def test_a_lone_column_may_have_decimal_commas(file):
    assert read_columns(file("life\n1,5\n2\n"), [Column("life")])["life"].tolist() == [1.5, 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (HEADER, "no rows"),
        (b"\x89PNG\r\n\x1a\n\x00\x01\x02", "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (HEADER + "N\x1b[2J1,2024-01-31,1,1", "control character"),
        (HEADER + "N" * 201 + ",2024-01-31,1,1", "longer than 200"),
        (HEADER + "N" * 200_000, "quote"),
    ],
    ids=range(8),
)
def test_what_is_no_table(content, cause, faults):
    assert cause in faults(content)[0].cause


def test_a_missing_file_and_a_folder(tmp_path):
    for path in tmp_path / "absent.csv", tmp_path:
        with pytest.raises(InputError, match="cannot be read"):
            read_columns(path, [Column("life")])


def test_limits(tmp_path, faults, monkeypatch):
    huge = tmp_path / "huge.csv"
    with huge.open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 1,024 MiB"):
        read_columns(huge, [Column("life")])
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    assert "more than 1,000 rows" in faults(HEADER + ROWS * 800)[0].cause


def test_the_message_has_twenty_faults_and_the_error_all(read):
    with pytest.raises(FaultyInputError) as error:
        read(with_dates(*["\x1b[31mnever"] * 25))
    lines = str(error.value).splitlines()
    assert (lines[0], len(lines), lines[-1].strip()) == ("25 faults", 22, "and 5 more")
    assert "\x1b" not in str(error.value)
    assert len(pickle.loads(pickle.dumps(error.value)).faults) == 25


def test_written_faults_are_no_formulas(tmp_path):
    write_faults(tmp_path / "faults.csv", [Fault("=cmd()", 2, "@x", "-1 is negative")])
    rows = list(csv.reader((tmp_path / "faults.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1] == ["'=cmd()", "2", "'@x", "'-1 is negative"]


def test_a_public_data_set_with_empty_cells():
    path = reference_file("life/shock_absorber.csv")
    frame = read_columns(path, [Column("lower"), Column("upper", may_be_empty=True)])
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert frame["lower"].tolist() == [float(row["lower"]) for row in rows]
    assert frame["upper"].isna().tolist() == [not row["upper"] for row in rows]

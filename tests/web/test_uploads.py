"""Previewing a spreadsheet, importing it and undoing that."""

import io
import struct
import zipfile
from typing import get_args

import xlsxwriter

from fleetrel.errors import Advice, Remedy
from fleetrel.intake.files.advice import Option
from fleetrel.intake.records.options import Kind
from fleetrel.web.advice import OPTION_LABELS, web_wording
from fleetrel.web.clerk import desks
from fleetrel.web.clerk.upload_options import further_fields
from tests.fleets import count
from tests.web.clerk import opener

AGAIN = "Preview again"
CLUB = """Machine;Datum;Flight time (min);Remarks
N1;01.03.2024;90,5;<b>fine</b>
N1;02.03.2024;long;
N7;03.03.2024;30;
"""
PLAIN = "tail,date,hours\nN1,2024-03-01,1.5\n"


def upload(clerk, content, name="club.csv", **values):
    return clerk("/upload").press("Preview", values, files={"file": (name, content)})


def book(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in rows.items():
                sheet.write_row(number, 0, row)
    return file.getvalue()


def test_the_many_rows_of_a_new_tail_hide_no_other_fault(clerk):
    rows = "".join(f"N7,{year}-03-01,1\n" for year in range(1950, 2020))
    page = upload(clerk, f"tail,date,hours\n{rows}N1,2024-03-01,long\n")
    assert "2 and 69 more" in page.text
    assert "'long'" in page.text


def test_what_a_file_leaves_open_is_settled_and_then_it_is_imported_and_undone(clerk, sql):
    page = upload(clerk, CLUB.replace(".03.", "/03/"))
    assert "Under “Read as”, choose tail" in page.text
    assert "<b>fine</b>" in page.text  # the first cells, as text
    page = page.press(AGAIN, {"column:Machine": "tail"})
    assert "Setting “Date order” to “day, month, year” reads it as 01 March 2024" in page.text
    page = page.press(AGAIN, date_order="dmy")
    assert "3 Flight time (min) 'long'" in page.text
    assert "Ticking “Create aircraft” adds it" in page.text
    assert list(page.buttons) == ["Sign out", AGAIN]
    assert page.follow("CSV of the faults and warnings").html.count(",fault,") == 2

    page = page.press(AGAIN, skip_invalid="yes", create_aircraft="yes", save_profile="club")
    for shown in (
        "New 2 Skipped 1 New aircraft N7",
        "Date order day, month, year Decimal mark comma",
        "Flight time (min) flight_hours written in min",
        "Remarks ignored",
        "2 new trainer N1 2024-03-01 1.508333333",
    ):
        assert shown in page.text
    stored = "usage_records", "import_history", "import_profiles", "aircraft WHERE tail = 'N7'"
    assert [count(sql, each) for each in stored] == [0, 0, 0, 0]

    done = page.press("Import 2 records")
    assert "club.csv is imported: 2 records added, 1 skipped, new aircraft N7" in done.text
    assert "counts once" in page.press("Import 2 records").text
    assert [count(sql, each) for each in stored] == [2, 1, 1, 1]
    again = upload(clerk, CLUB.replace("long", "60"), profile="club")
    assert "Already stored 2 New 1" in again.text

    (entry,) = sql("SELECT import_id FROM import_history")
    asked = clerk("/imports").follow(f"Undo import {entry['import_id']}")
    assert "2 records removed, the aircraft N7 removed" in asked.text
    assert "Tail N7 Date 2024-03-03" in asked.text
    assert count(sql, "usage_records") == 2
    asked.press("Undo the import")
    assert [count(sql, each) for each in stored] == [0, 1, 1, 0]


def test_only_what_was_previewed_is_imported(clerk, sql):
    page = upload(clerk, PLAIN + "N2,2024-03-01,2\n", replace="yes")
    changed = page.press("Import 2 records", {"column:hours": "total_hours"})
    assert (changed.status, "not those of the last preview" in changed.text) == (409, True)
    page = changed.press(AGAIN, {"column:hours": ""})

    sql("""INSERT INTO usage_records (fleet, tail, date, flight_hours)
        VALUES ('trainer', 'N1', '2024-03-01', 4)""")
    page = page.press("Import 2 records")
    assert (page.status, "Replacing 1" in page.text) == (409, True)
    sql("UPDATE usage_records SET flight_hours = 5")
    page = page.press("Import 2 records")
    assert page.status == 409
    assert sql("SELECT flight_hours FROM usage_records") == [{"flight_hours": 5}]
    assert "1 record added, 1 replaced" in page.press("Import 2 records").text


def test_sheets_encodings_unread_columns_and_loads(clerk, sql):
    rows = {0: ["tail", "date", "hours", "landings"], 1: ["N1", "2024-03-01", 1.5, 3]}
    page = upload(clerk, book(March=rows, April=rows), "log.xlsx")
    assert "Give the one to read under “Sheet”" in page.text
    page = page.press(AGAIN, sheet="March").press(AGAIN, {"column:landings": "-flights"})
    assert "landings ignored" in page.text
    page.press(AGAIN, encoding="nonsense").press(AGAIN, encoding="").press("Import 1 record")
    assert count(sql, "usage_records WHERE flight_hours = 1.5 AND flights IS NULL") == 1

    page = upload(clerk, "nz\n1\n2.5\n-999\n0.5\n2\n1\n", kind="history")
    page = page.press(AGAIN, tail="N1", date="2024-03-01", valid_range="wide")
    assert "“Valid range” cannot be 'wide'" in page.text
    page.press(AGAIN, valid_range="-2:6", invalid_values="-999; ERR").press("Import 1 record")
    assert sql("SELECT max(range) FROM load_cycles") == [{"max": 2}]
    assert "Check “Encoding”" in upload(clerk, PLAIN, encoding="nonsense").text
    assert "the file is empty" in upload(clerk, b"").text


def test_every_other_kind_is_previewed_and_imported(clerk, sql):
    upload(clerk, PLAIN).press("Import 1 record")
    flight = "tail,date,{}\nn1,2024-03-01,{}\n".format
    for kind, content, shown in [
        ("aircraft", "Reg,EIS\nN3,2020-01-31\n", "N3 2020-01-31"),
        ("damage", flight("location,damage", "Spar,1e-5"), "N1 2024-03-01 spar 1e-05"),
        ("findings", flight("location,result,Crack (in)", "spar,cracked,0.1"), "crack 2.54"),
        ("installations", flight("location,s/n,part tsn", "spar,A,0"), "spar A 2024-03-01 N1 0"),
        ("tests", "location,article,hours,censored\nspar,T1,9000,1\n", "T1 runout 9000"),
        ("cycles", "location,article,range,mean,count\nspar,T1,2,1,50\n", "spar T1 50 2 1"),
        ("exceedances", flight("level,count", "2,5") + "N1,2024-03-01,0,5", "2024-03-01 5 3 1"),
    ]:
        page = upload(clerk, content, kind=kind)
        assert shown in page.text.partition("as they would be stored")[2]
        assert "1 record added" in page.press("Import 1 record").text


def test_a_held_file_is_its_sessions_alone_and_does_not_stay(clerk, web, sql, monkeypatch):
    pages = [upload(clerk, PLAIN, "../../etc/<i>.csv") for _ in range(desks.MOST_UPLOADS + 1)]
    assert "Preview of <i>.csv" in pages[0].text
    assert "etc/" not in pages[0].html
    assert [page.press(AGAIN).status for page in pages[:2]] == [404, 200]
    assert opener(web.browser("logger"))("/upload/preview", **pages[1].url.params).status == 404

    monkeypatch.setattr(desks, "MOST_UPLOADED_BYTES", len(PLAIN) - 1)
    assert upload(opener(web.browser("logger")), PLAIN).status == 503
    monkeypatch.setattr(desks, "UPLOAD_MINUTES", 0)
    assert "no longer held" in pages[1].press("Import 1 record").text
    assert count(sql, "usage_records") == 0


def test_a_workbook_that_is_far_larger_than_its_file_is_refused(clerk):
    def declaring(size):
        data = bytearray(book(Log={0: ["tail", "date", "hours"]}))
        entry = data.rindex(b"xl/sharedStrings.xml") - 46  # in the central directory
        part = zipfile.ZipFile(io.BytesIO(data)).read("xl/sharedStrings.xml")
        struct.pack_into("<I", data, entry + 16, zipfile.crc32(part[:size]))
        struct.pack_into("<I", data, entry + 24, size)
        return bytes(data)

    assert "unpacks to more than 128 MiB" in upload(clerk, declaring(200 * 2**20)).text
    assert "not a readable xlsx" in upload(clerk, declaring(10)).text
    sparse = book(Log={0: ["tail", "date", "hours"], 1_000_000: list("abcdef")})
    assert "more than 5,000,000 cells" in upload(clerk, sparse).text


def test_the_form_offers_every_option_that_advice_names():
    offered = {field.name: field.label for kind in Kind for field in further_fields(kind)}
    assert set(get_args(Option)) - offered.keys() == {"fleet", "profile", "columns"}
    assert offered.items() <= OPTION_LABELS.items()
    names = "option value effect what column role"
    assert all(web_wording(Advice(code, {n: n for n in names.split()})) for code in Remedy)

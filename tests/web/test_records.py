"""Listing, correcting and deleting records on the pages."""

import pytest

from fleetrel.store.corrections import KEYS
from fleetrel.store.records import view_of
from fleetrel.web.clerk.fields import FIELDS
from tests.fleets import count

DAY = "2024-03-01"
SAVE, DELETE = "Save the correction", "Delete the record"


@pytest.fixture
def form(clerk, sql):
    """Opens the correction of the first record of a kind. There is one of each."""
    for statement in (
        f"""usage_records (fleet, tail, date, flight_hours, flights, mission)
            VALUES ('trainer', 'N1', '{DAY}', 7 / 6.0, 2, 'ferry\u200cflight')""",
        f"damage_records VALUES ('trainer', 'N1', '{DAY}', '', 'spar', 1 / 3e5)",
        f"""findings (fleet, tail, location, position, date, result, crack_mm)
            VALUES ('trainer', 'N1', 'wing', 'left', '{DAY}', 'crack', 2.5)""",
        f"""installations (fleet, tail, location, serial, installed_on, prior_hours)
            VALUES ('trainer', 'N1', 'spar', 'A', '{DAY}', 1234.567)""",
        """test_articles (fleet, location, article, outcome, hours, weights)
            VALUES ('trainer', 'spar', 'T1', 'failed', 20000, '0.5;1')""",
    ):
        sql(f"INSERT INTO {statement}")

    def opened(kind):
        listed = clerk("/records", kind=kind)
        return listed.follow(next(link for link in listed.links if link.startswith("Correct")))

    return opened


def test_every_column_can_be_corrected_and_saving_unchanged_changes_nothing(form, sql):
    for kind in KEYS:
        columns = sql(f"SELECT * FROM {view_of(kind)}")[0].keys() - {"fleet", "import_id"}
        assert {field.name for field in FIELDS[kind]} == columns
        assert "The record is saved" in form(kind).press(SAVE).text
    assert count(sql, "record_history") == count(sql, "import_history") == 0


def test_a_correction_moves_and_clears_and_history_names_the_user(form, clerk, sql, users):
    form("usage").press(
        SAVE, tail="n2", date="2024-03-02", flight_hours="2:30", flights="", mission=""
    )
    (now,) = sql("SELECT tail, flight_hours, flights, mission FROM usage_records")
    assert now == {"tail": "N2", "flight_hours": 2.5, "flights": None, "mission": None}
    assert count(sql, "damage_records WHERE tail = 'N2' AND date = '2024-03-02'") == 1
    (change,) = sql("SELECT operation, changed_by FROM record_history WHERE kind = 'usage'")
    assert change == {"operation": "update", "changed_by": users["logger"]}
    for page in form("usage"), clerk("/records", kind="changes"):
        assert users["logger"] in page.text.partition("When")[2]
        assert "Landings 2 → empty" in page.text

    form("findings").press(SAVE, crack_mm="", position="")
    assert count(sql, "findings WHERE crack_mm IS NULL AND position = ''") == 1
    form("aircraft").press(SAVE, tail="N0", entered_service="2020-01-01")
    assert sql("SELECT tail, former_tail FROM former_tails") == [
        {"tail": "N0", "former_tail": "N1"}
    ]
    form("aircraft").press(SAVE, entered_service="")
    assert count(sql, "aircraft WHERE entered_service IS NULL") == 2


def test_a_correction_is_judged_as_a_file_is_and_overwrites_no_other_record(form, sql):
    sql("""INSERT INTO usage_records (fleet, tail, date, flight_hours)
        VALUES ('trainer', 'N1', '2024-02-29', 3)""")
    same = {"date": "2024-02-29", "flight_hours": "3", "flights": "", "mission": ""}
    for kind, values, cause in [
        ("usage", {"date": "2199-01-01"}, "is in the future"),
        ("usage", {"flight_hours": "90"}, "more than the calendar allows"),
        ("usage", {"date": "2024-02-29"}, "a stored record has the same"),
        ("usage", same, "Another record is already the same"),
        ("usage", same | {"mission": "ferry"}, "Another record is already the same"),
        ("findings", {"result": "no_crack"}, "there is a size, but no crack"),
        ("aircraft", {"tail": "n2"}, "another aircraft has the tail"),
        ("aircraft", {"retired_on": "2024-01-01"}, "before the aircraft's stored flying"),
    ]:
        refused = form(kind).press(SAVE, values)
        assert (refused.status, cause in refused.text) == (422, True), refused.text
        assert values.items() <= refused.values.items()
    assert count(sql, "record_history") == 0


def test_a_reading_of_totals_is_corrected_by_its_total(form, sql):
    sql("""INSERT INTO usage_records (fleet, tail, date, total_hours, total_flights)
        VALUES ('trainer', 'N2', '2024-04-01', 100, 50)""")
    form("usage").press(SAVE, total_hours="120")
    assert count(sql, "usage_records WHERE flight_hours = 120 AND flights = 50") == 1
    form("usage").press(SAVE, total_hours="", total_flights="", flight_hours="130")
    assert count(sql, "usage_records WHERE flight_hours = 130 AND flights IS NULL") == 1


def test_an_out_of_date_form_overwrites_nothing(form, sql):
    mine = form("usage")
    asked = mine.follow("Delete this record…")
    sql("UPDATE usage_records SET flights = 5")
    refused = mine.press(SAVE, flight_hours="1.75")
    assert (refused.status, asked.press(DELETE).status) == (409, 409)
    assert "Flight hours 1.75" in refused.text.partition("You had typed")[2]
    assert count(sql, "usage_records WHERE flights = 5 AND flight_hours < 1.2") == 1
    refused.press(SAVE, flight_hours="1.75")
    assert count(sql, "usage_records WHERE flights = 5 AND flight_hours = 1.75") == 1
    sql("DELETE FROM usage_records")
    assert mine.press(SAVE, flight_hours="2").status == 409
    assert count(sql, "usage_records") == 0


def test_deleting_says_what_goes_with_it(form, clerk, sql, users):
    assert DELETE not in form("aircraft").follow("Delete this record…").buttons
    crack = form("findings").follow("Delete this record…")
    assert "Deleting a crack can clear the aircraft to fly" in crack.text
    asked = form("usage").follow("Delete this record…")
    assert "lengthens the life" in asked.text
    assert "Damage: 1 record" in asked.text
    sql(f"INSERT INTO damage_records VALUES ('trainer', 'N1', '{DAY}', '', 'wing', 1e-5)")
    again = asked.press(DELETE)
    assert (again.status, "Damage: 2 records" in again.text) == (409, True)
    assert "Deleted: N1" in again.press(DELETE).text
    assert count(sql, "usage_records") == count(sql, "damage_records") == 0
    assert count(sql, f"record_history WHERE changed_by = '{users['logger']}'") == 3
    assert "Deleted; Flight hours 1.17" in clerk("/records", kind="changes").text


def test_a_list_is_paged_and_its_download_is_whole(clerk, sql):
    sql("""INSERT INTO usage_records (fleet, tail, date, flight_hours)
        SELECT 'trainer', tail, date '2023-01-01' + n, 1
        FROM generate_series(0, 59) n, unnest('{N1,N2}'::text[]) tail""")
    first = clerk("/records", tail="n1")
    second = first.follow("Next page")
    listed = [link for page in (first, second) for link in page.links if link.startswith("Correct")]
    assert len(set(listed)) == 60
    assert listed == sorted(listed, reverse=True)
    assert "Next page" not in second.links
    assert len(first.follow("CSV of flights").html.splitlines()) == 61
    assert "Correct or delete N2, 2023-01-01" in clerk("/records", until="2023-01-01").links
    assert "the nearest is 'N1'" in clerk("/records", tail="N1x").text
    assert clerk("/records", since="soon").status == 422

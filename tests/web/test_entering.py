"""Logging records on the pages."""

from concurrent.futures import ThreadPoolExecutor

from tests.fleets import count
from tests.web.clerk import TRAINER, opener

DAY = "2024-03-01"
HOSTILE = "<img src=x>'\"; --%s :tail =1+1"


def fly(clerk, tail="N1", **values):
    return clerk("/log/flight", tail=tail).press("Log the flight", {"date": DAY} | values)


def flights(sql):
    rows = sql("SELECT record, flight_hours FROM usage_records ORDER BY length(record), record")
    return [tuple(row.values()) for row in rows]


def test_a_flight_and_its_damage_stand_or_fall_together(clerk, sql, users):
    typed = {"flight_hours": "1:30", "mission": "Ferry", "damage:spar": "1e-5", "damage:wing": "-1"}
    refused = fly(clerk, **typed)
    assert refused.status == 422
    assert "Damage at wing: -1 is negative" in refused.text
    assert typed.items() <= refused.values.items()
    assert count(sql, "usage_records") == count(sql, "import_history") == 0

    done = refused.press("Log the flight", {"damage:wing": "2e-5"})
    assert sql("SELECT flight_hours, mission FROM usage_records") == [
        {"flight_hours": 1.5, "mission": "ferry"}
    ]
    stored = sql("SELECT location, damage FROM damage_records")
    assert {row["location"]: row["damage"] for row in stored} == {"spar": 1e-5, "wing": 2e-5}
    assert {row["imported_by"] for row in sql("SELECT * FROM import_history")} == {users["logger"]}
    assert "Undone." in done.press("Undo").text
    assert "Undone." in done.press("Undo").text  # a second click is no error
    assert count(sql, "usage_records") == count(sql, "damage_records") == 0


def test_a_form_sent_twice_counts_once_and_a_second_flight_counts_twice(clerk, sql):
    form = clerk("/log/flight", tail="N1")
    with ThreadPoolExecutor() as pool:
        clicks = [
            pool.submit(form.press, "Log the flight", date=DAY, flight_hours="1") for _ in "12"
        ]
    assert all("The flight is logged" in click.result().text for click in clicks)
    again = form.press("Log the flight", date=DAY, flight_hours="1")
    assert "counts once" in again.text
    assert again.values["date"] == DAY
    assert flights(sql) == [("", 1)]

    second = again.press("Log the flight", {"damage:spar": "3e-5"}, date=DAY, flight_hours="1")
    assert "already has a flight of 1 h, and this counts as another" in second.text
    assert sql("SELECT record FROM damage_records") == [{"record": "2"}]
    fly(clerk, takeoff="9:00", landing="10:00")
    assert flights(sql) == [("", 1), ("2", 1), ("09:00", 1)]
    # No aircraft takes off twice at one time.
    assert "already on record" in fly(clerk, takeoff="09:00", landing="10:00").text
    assert "already on record" in fly(clerk, flight_hours="1", record="2").text
    assert count(sql, "import_history") == 4


def test_a_reading_of_totals_does_not_swallow_a_later_flight_of_its_day(clerk, sql):
    fly(clerk, total_hours="1000", record="morning reading")
    assert "already on record" in fly(clerk, total_hours="1000").text
    fly(clerk, flight_hours="2")
    fly(clerk, takeoff="14:00", landing="15:00")
    assert sum(hours for _, hours in flights(sql)) == 1003


def test_a_refusal_is_a_files_own_and_names_the_field(clerk, sql):
    for values, cause in [
        ({"flight_hours": "1", "date": "2199-01-01"}, "Date: 2199-01-01 is in the future"),
        ({"flight_hours": "1", "tail": "N11"}, "Tail: fleet 'trainer' has no aircraft 'N11'"),
        ({"flight_hours": "1", "tail": ""}, "Tail: this must be filled in"),
        ({"flight_hours": "1", "takeoff": "noon"}, "Take-off: it takes a time of day"),
        ({"flight_hours": "1,5"}, "Flight hours: '1,5'"),
        ({}, "Flight hours: give the flight's hours"),
    ]:
        refused = fly(clerk, **values)
        assert (refused.status, cause in refused.text) == (422, True), refused.text
        assert "Create aircraft" not in refused.text  # this form has no such box
    assert count(sql, "usage_records") == 0


def test_a_finding_is_stored_with_its_warning_and_never_dropped_as_unchanged(clerk, sql):
    fly(clerk, flight_hours="1")
    values = {"tail": "N1", "date": DAY, "location": "wing", "position": "left", "result": "crack"}
    done = clerk("/log/finding").press(
        "Log the finding", values, crack_mm="2.5", flight_hours="900"
    )
    assert "Warning. Airframe hours: 900 h is far more than" in done.text
    again = done.press("Log the finding", values, crack_mm="2.5", flight_hours="900")
    assert (again.status, "give it its own detail" in again.text) == (422, True)
    assert again.press("Log the finding", detail="hole 2").status == 200
    assert count(sql, "findings WHERE crack_mm = 2.5") == 2


def test_parts_are_fitted_swapped_moved_and_removed(clerk, sql):
    def places():
        query = """SELECT serial, tail FROM fleetrel_store.stay
            JOIN fleetrel_store.aircraft a ON a.id = aircraft_id WHERE ends_on IS NULL"""
        return {row["serial"]: row["tail"] for row in sql(query)}

    def fit(tail, serial, day, **more):
        values = {"location": "spar", "serial": serial, "installed_on": day, **more}
        return clerk("/log/part", tail=tail).press("Log the fitting", values)

    fit("N1", "A", "2024-01-01", prior_hours="100", part_number="P-1")
    fit("N2", "B", "2024-01-01", prior_hours="0")
    form = clerk("/log/part", change="swap")
    parts = {"part:0": form.options["N1, spar: A"], "part:1": form.options["N2, spar: B"]}
    form.press("Log the swap", parts, installed_on="2024-02-01")
    assert places() == {"A": "N2", "B": "N1"}
    assert "no longer on that aircraft" in form.press("Log the swap", parts, installed_on=DAY).text

    refused = fit("N1", "a", DAY)
    assert refused.status == 422
    moved = refused.press("Log the fitting", moved="yes")
    assert places() == {"A": "N1"}
    moved.press("Undo")
    assert places() == {"A": "N2", "B": "N1"}

    form = clerk("/log/part", change="remove")
    form.press("Log the removal", part=form.options["N2, spar: A"], removed_on=DAY)
    assert places() == {"B": "N1"}
    assert count(sql, "installations WHERE serial = 'A' AND part_number = 'P-1'") == 2
    assert count(sql, "installations WHERE prior_hours = 100") == 1


def test_hostile_text_stays_text(clerk, sql):
    added = clerk("/log/aircraft").press("Add the aircraft", tail=HOSTILE)
    assert "already has this aircraft" in added.press("Add the aircraft", tail=HOSTILE).text
    flown = fly(clerk, HOSTILE, flight_hours="1", record=HOSTILE)
    assert sql("SELECT tail, record FROM usage_records") == [{"tail": HOSTILE, "record": HOSTILE}]
    listed = clerk("/records", tail=HOSTILE)
    form = listed.follow(f"Correct or delete {HOSTILE}, {DAY}, {HOSTILE}")
    saved = form.press("Save the correction", record="=2+2")
    for page in added, flown, listed, form, saved, clerk("/records", kind="changes"):
        assert HOSTILE in page.text
        assert "<img" not in page.html
    assert ",'=2+2," in saved.follow("CSV of flights").html
    assert fly(clerk, flight_hours="1", mission="a\0b").status == 400
    assert fly(clerk, flight_hours="1", record="a\nb").status == 422


def test_with_several_fleets_one_must_be_chosen(clerk, apply):
    apply(TRAINER.replace("trainer", "a/b & c"))
    form = clerk("/log/part", change="swap", tail="N1")
    assert "Choose a fleet." in form.text
    assert dict(form.follow("a/b & c").url.params) == {
        "fleet": "a/b & c", "change": "swap", "tail": "N1"
    }  # fmt: skip
    assert clerk("/upload").values["fleet"] == ""


def test_a_reader_may_list_but_not_write(clerk, web, sql):
    fly(clerk, flight_hours="1")
    key = f"?kind=usage&fleet=trainer&tail=N1&date={DAY}&id=1"
    client = web.browser("reader")
    for path in (
        *(f"/log/{what}" for what in ("flight", "finding", "part", "aircraft")),
        *("/records/correct", "/records/delete", "/imports/undo", "/upload", "/upload/preview"),
    ):
        assert client.get(path + key).status_code == 403
        assert client.post(path + key, data={"form_id": "1"}).status_code == 403
    assert client.post("/upload/import").status_code == 403
    reader = opener(client)
    for page in reader("/records"), reader("/imports"):
        assert page.status == 200
        assert not [link for link in page.links if link.startswith(("Correct", "Undo", "Log"))]
    assert flights(sql) == [("", 1)]

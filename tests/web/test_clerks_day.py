"""A clerk's day in a browser, while real workers follow."""

from playwright.sync_api import expect

from tests.service.live import running
from tests.web.browsing import check_page, signed_in, tab_to
from tests.web.clerk import TRAINER
from tests.web.serving import add_users, serving

TAIL = "<b>N1</b>/ä"
CLUB = f"""Machine,Date,Flight time,Remarks
{TAIL},01/04/2024,2:00,{"W" * 80}
{TAIL},02/04/2024,1:75,
N7,03/04/2024,4.5,first flight
"""


def test_a_clerks_day(browser, monkeypatch):
    with running(monkeypatch) as live:
        monkeypatch.setenv("FLEETREL_WORKERS", "1")
        live.run("up", "--detach")
        live.apply(TRAINER)
        with serving(add_users(live.url)) as web, signed_in(browser, web, "logger") as page:
            add_an_aircraft_and_fly_it(page, live)
            fit_a_part_and_find_a_crack(page, live)
            correct_and_delete(page, live)
            upload_and_undo(page, live)
        writers = """SELECT imported_by FROM import_history
            UNION SELECT changed_by FROM record_history WHERE kind <> 'settings'"""
        assert live.sql(writers) == [{"imported_by": "logger"}]


def assessed(live, column):
    live.settle()
    query = f"SELECT {column} FROM latest_aircraft_status WHERE tail = %s AND location = 'spar'"
    return live.sql(query, TAIL)[0][column]


def follow(page, link):
    page.get_by_role("link", name=link, exact=True).click()


def press(page, button):
    """By keyboard."""
    with page.expect_navigation():
        page.get_by_role("button", name=button).press("Enter")


def type_in(page, **texts):
    """Tab to each field in turn, and then send the form with Enter."""
    for name, text in texts.items():
        tab_to(page, page.locator(f"[name={name}]"))
        page.keyboard.type(text)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def add_an_aircraft_and_fly_it(page, live):
    page.goto("/log/aircraft")
    type_in(page, tail=TAIL)
    check_page(page)
    follow(page, "Log a flight")
    expect(page.get_by_label("Tail")).to_have_value(TAIL)
    type_in(page, flight_hours="1:75")
    expect(page.get_by_role("alert")).to_be_focused()
    check_page(page)
    page.get_by_role("alert").get_by_role("link").press("Enter")
    expect(page.get_by_label("Flight hours")).to_be_focused()

    page.get_by_label("Flight hours").fill("1:30")
    page.get_by_text("Fatigue damage").press("Enter")
    page.get_by_label("Damage at spar").fill("2e-5")
    with page.expect_navigation():
        page.get_by_role("button", name="Log the flight").dblclick()
    assert assessed(live, "flight_hours") == 1.5
    type_in(page, flight_hours="1.5")
    expect(page.get_by_role("status")).to_contain_text("this counts as another")
    check_page(page)
    assert assessed(live, "flight_hours") == 3


def fit_a_part_and_find_a_crack(page, live):
    follow(page, "Fit a part")
    type_in(page, location="wing", position="left", serial="W-71", prior_hours="0")
    expect(page.get_by_role("status")).to_contain_text("W-71")
    check_page(page)
    for form in "Remove a part", "Swap two parts":
        follow(page, form)
        check_page(page)
    follow(page, "Log a finding")
    type_in(page, location="spar", result="crack", crack_mm="2.5")
    check_page(page)
    assert assessed(live, "state") == "cracked"


def correct_and_delete(page, live):
    follow(page, "Records")
    check_page(page)
    page.get_by_role("link", name="Correct").first.click()
    check_page(page)
    type_in(page, flight_hours="2")
    assert assessed(live, "flight_hours") == 3.5

    follow(page, "Findings")
    page.get_by_role("link", name="Correct").click()
    follow(page, "Delete this record…")
    check_page(page)
    press(page, "Delete the record")
    assert assessed(live, "state") != "cracked"
    follow(page, "Changes")
    expect(page.get_by_role("row").nth(1)).to_contain_text("Deleted; Result crack")
    check_page(page)


def upload_and_undo(page, live):
    follow(page, "Upload")
    file = {"name": "april.csv", "mimeType": "text/csv", "buffer": CLUB.encode()}
    page.locator("[type=file]").set_input_files(file)
    check_page(page)
    press(page, "Preview")
    page.get_by_label("Read as: Machine").select_option("tail")
    page.get_by_label("Date order").select_option(label="day, month, year")
    press(page, "Preview again")
    expect(page.get_by_label("Table of faults").get_by_role("row")).to_have_count(3)
    page.get_by_label("Skip faulty rows").press("Space")
    page.get_by_label("Create aircraft").press("Space")
    press(page, "Preview again")
    check_page(page)
    press(page, "Import 2 records")
    assert assessed(live, "flight_hours") == 5.5

    follow(page, "Earlier imports")
    check_page(page)
    page.get_by_role("link", name="Undo import").first.click()
    check_page(page)
    press(page, "Undo the import")
    assert assessed(live, "flight_hours") == 3.5

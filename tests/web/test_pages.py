"""What the pages of results say, held against the views."""

import csv
import html
import io
import math
import re
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from fleetrel.assess.run import assess_pending
from fleetrel.store.health import listening, show_listener
from fleetrel.views.notices import warnings_of
from fleetrel.views.status import read_statuses
from fleetrel.web import downloads, tables
from fleetrel.web.rendering import url
from tests.fleets import (
    CHEN,
    EQUIVALENT_HOURS,
    ONE_LOCATION,
    PLAN,
    add_aircraft,
    add_test,
    find,
    fly,
    insert,
    load_he,
)


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def read(client, path, **query):
    answer = client.get(url(path, **query))
    assert answer.status_code == 200, words(answer.text)
    return answer.text


def board(client, **query):
    body = re.search(r'class="board">.*?<tbody>(.*?)</tbody>', read(client, "/", **query), re.S)[1]
    rows = body.split("<tr>")[1:]
    return [[words(cell) for cell in re.findall(r"<t[hd]\b.*?</t[hd]>", row)] for row in rows]


def tails(client, **query):
    return [row[0] for row in board(client, **query)]


def as_csv(client, path, **query):
    content = client.get(url(path, format="csv", **query)).content
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.fixture
def assess(engine):
    def run():
        assert [attempt.error for attempt in assess_pending(engine) if attempt.error] == []

    return run


def test_the_board_puts_the_gravest_first_and_an_unknown_before_the_fine(web, apply, sql, assess):
    reader = web.browser("reader")
    assert "There is no fleet yet" in read(reader, "/")
    assert reader.get("/due").headers["location"] == "/"
    apply(ONE_LOCATION)
    add_test(sql, 9000)
    for tail, hours in ("fine", 500.4), ("finer", 10), ("over", 9000), ("split", 3000):
        add_aircraft(sql, tail, ("2020-01-01", hours))
    add_aircraft(sql, "gone", ("2019-01-01", 50), retired_on="2020-01-01")
    find(sql, "split", "2020-06-01", "crack")
    assess()
    assert tails(reader) == ["split", "over", "fine", "finer", "gone"]
    add_aircraft(sql, "new", ("2021-02-03", 1))
    assert tails(reader) == ["split", "over", "new", "fine", "finer", "gone"]

    rows = {row[0]: row for row in board(reader)}
    (fine,) = sql("SELECT * FROM latest_aircraft_limits WHERE tail = 'fine'")
    assert rows["fine"][2] == f"{math.floor(fine['remaining_flight_hours']):,}"
    assert rows["fine"][4] == f"{math.ceil(1000 * fine['life_used']) / 10}%"
    assert [rows["new"][n] for n in (1, 2, 7)] == ["Unknown", "–", "2021-02-03"]
    assert "2 of 5 aircraft in service are cracked or past a limit" in read(reader, "/")

    by_margin = tails(reader, sort="remaining_flight_hours", order="descending")
    assert by_margin == ["new", "finer", "fine", "split", "over", "gone"]
    assert tails(reader, sort="tail") == sorted(rows)
    assert tails(reader, q="FINE") == ["fine", "finer"]
    assert tails(reader, q="wing cracked") == ["split"]
    first, _ = as_csv(reader, "/", q="fine")
    assert float(first["remaining_flight_hours"]) == fine["remaining_flight_hours"]
    assert first["is_stale"] == "True"

    apply('[fleet]\nname = "other"\n[[location]]\nname = "fin"')
    assert "f Stale Cracked 1 Exceeded 1 Unknown 1 OK 2 Retired 1" in words(read(reader, "/"))
    for path, query, status, said in (
        ("/", {"fleet": "g"}, 404, "is not a fleet"),
        ("/", {"fleet": "f", "sort": "note"}, 422, "sort"),
        ("/aircraft", {"fleet": "f", "tail": "ovr"}, 404, "the nearest is 'over'"),
        (
            "/location",
            {"fleet": "f", "location": "wing", "assessment": 9**19},
            404,
            "no assessment",
        ),
        ("/part", {"fleet": "f", "serial": "S"}, 404, "has no part"),
        ("/plan", {"fleet": "f", "plan": "p"}, 404, "no saved plan"),
        ("/due", {"fleet": "f", "within": "soon"}, 422, "is not a span"),
        ("/due", {"fleet": "f", "tail": "ovr"}, 404, "the nearest is 'over'"),
        ("/history", {"fleet": "f", "location": "fin"}, 404, "no location 'fin'"),
        ("/table", {"fleet": "f", "view": "findings", "tail": "Split"}, 404, "nearest is 'split'"),
        ("/table", {"fleet": "f", "view": "latest_plans", "plan": "p"}, 404, "no plan 'p'"),
        ("/table", {"fleet": "f", "view": "findings", "tail": "fine"}, 200, "fleet,"),
        ("/table", {"fleet": "f", "view": "pg_authid"}, 404, "No page has a table"),
        ("/table", {"fleet": "f", "view": "findings", "plan": "p"}, 422, "cannot be narrowed"),
    ):
        answer = reader.get(url(path, **query))
        assert (answer.status_code, said in words(answer.text)) == (status, True), path
    assert "There are no results for this location" in read(
        reader, "/location", fleet="other", location="fin"
    )


def test_every_page_says_when_it_cannot_be_relied_on(web, engine, apply, sql, assess):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assess()
    reader = web.browser("reader")

    def banners(markup):
        return re.findall(
            r'<p class="banner \w+"><b>([^<]*?)\.?</b>', markup.split("<noscript>")[0]
        )

    def said():
        pages = "/", "/aircraft?tail=A1", "/due", "/plans", "/history"
        (same,) = {tuple(banners(read(reader, page))) for page in pages}
        return list(same)

    assert said() == ["No worker is running"]
    poll = html.unescape(re.search(r'data-poll="([^"]*)"', read(reader, "/due"))[1])
    with listening(engine, "test") as listener:
        show_listener(listener)
        assert said() == banners(reader.get(poll).json()["banner"]) == ["Up to date"]
        fly(sql, "A1", "2020-02-01", 1)
        assert said() == banners(reader.get(poll).json()["banner"]) == ["Stale"]
        # The scheduler is there, and no worker takes what it sends.
        sql("UPDATE fleetrel_store.pending_change SET created_at = now() - interval '2 minutes'")
        sql("UPDATE fleetrel_store.location_work SET checked_at = now() - interval '2 minutes'")
        assert said() == ["Stale", "No worker is running"]
        sql("UPDATE fleetrel_store.location_work SET last_error = 'out of <memory>'")
        assert said() == ["Assessment failed"]
        assert "out of &lt;memory&gt;" in read(reader, "/")
        assess()
        assert said() == ["Up to date"]
        assert banners(reader.get(poll).json()["banner"]) == ["Overtaken"]
        sql("UPDATE fleetrel_store.location_work SET checked_at = now() - interval '9 days'")
        assert said() == ["Old results"]

    # A board that has been drawn is still only for those whom the database lets read.
    sql(f"REVOKE SELECT ON assessment_status FROM {web.users['reader']}")
    assert reader.get("/?fleet=f").status_code == 403


def test_the_board_has_each_warning_that_the_location_has(web, engine, apply, sql, assess):
    apply(EQUIVALENT_HOURS + CHEN + PLAN)
    load_he(sql)
    add_aircraft(sql, "worn", ("2020-01-01", 30_000))
    add_aircraft(sql, "unlogged")
    spare = {"location": "wing", "serial": "S1", "tail": "worn"}
    insert(sql, "installations", **spare, installed_on="2010-01-01", removed_on="2020-01-02")
    add_aircraft(sql, "old", ("2020-01-01", 30_000))
    assess()
    listed = re.search(r'<ul class="warnings">.*?</ul>', read(web.browser("reader"), "/"), re.S)[0]
    with engine.connect() as connection:
        (status,) = read_statuses(connection, "f")
    for said in (
        "No limit is known for unlogged",
        "have damage recorded for old",
        "cracked or past a limit: S1",
        "Past the economic life: old",
        "Inspection overdue: old",
    ):
        assert said in words(listed)
    assert words(listed) == " ".join(note.text for note in warnings_of(status))


def test_a_file_is_named_stale_and_has_a_most_of_rows(web, apply, sql, assess, monkeypatch):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assess()
    reader = web.browser("reader")
    results = (
        "/?",
        "/due?within=1d&",
        "/history?",
        "/table?view=latest_doubts&",
        "/location?location=wing&",
    )
    records = "/records?", "/table?view=usage_records&", "/history?show=corrections&"

    def stale():
        files = {path: reader.get(f"{path}format=csv") for path in results + records}
        return {
            p for p, file in files.items() if "-STALE.csv" in file.headers["content-disposition"]
        }

    assert stale() == set()
    find(sql, "A1", "2020-06-01", "crack")
    assert stale() == set(results)
    monkeypatch.setattr(downloads, "MOST_ROWS", 8)
    for path in records[:2]:
        refused = reader.get(f"{path}format=csv")
        assert (refused.status_code, "file holds 8 rows" in refused.text) == (422, True)


def test_history_names_who_and_is_paged_and_the_past_is_marked(
    web, apply, sql, assess, cli, monkeypatch
):
    monkeypatch.setattr(tables, "HISTORY_PER_PAGE", 2)
    monkeypatch.setattr(tables, "DUE_PER_PAGE", 5)
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    for hours in 5000, 4000, 3000:
        sql("UPDATE test_articles SET hours = %s, damage = %s", hours, hours / 5000)
        assess()
    reader = web.browser("reader")
    first = read(reader, "/history", show="assessments")
    second = read(reader, html.unescape(re.search(r'href="([^"]*)">Earlier', first)[1]))
    listed = [re.findall(r"assessment=(\d+)", page) for page in (first, second)]
    assert listed == [["3", "2"], ["1"]]
    assert ">Earlier" not in second
    assert len(as_csv(reader, "/history", show="assessments")) == 3
    corrections = words(read(reader, "/history", show="corrections"))
    assert "hours 4000 → 3000" in corrections
    assert sql("SELECT session_user AS name")[0]["name"] in corrections

    lives = sql("SELECT safe_life FROM safe_life_history WHERE is_governing ORDER BY assessment_id")
    for number, is_past in (1, True), (3, False):
        page = words(read(reader, "/location", location="wing", assessment=number))
        assert f"Limit, equivalent hours {math.floor(lives[number - 1]['safe_life']):,} " in page
        assert ("This is the past. Do not fly on it." in page) == is_past
    assert "worst class: too high even where a failure would be only major" in page
    assert "rate_class=worst class: too high" in words(cli("explain", "f", "wing").out)
    best = cli("calc", "rate-class", "--probability", 1e-9, "--hours", 1).out
    assert "best class: low enough even where a failure would be catastrophic" in best

    due = [read(reader, "/due", within="all", page=number) for number in (1, 2)]
    assert sorted(re.findall(r"tail=(A\d)", "".join(due))) == [f"A{n}" for n in range(1, 10)]


def test_names_stay_text_on_every_page_and_in_every_file(web, apply, sql, assess):
    fleet, location = '</title>"&x=1#舰队', '<x-x id="a" style="b: c"> $\\frac{$ {{1}}'
    names = ["<x-x>", "../..", "=1+1", "$x^{$", 'a id="b', "طائرة 7", "<tr>&amp;", "_a%20+b?"]
    apply(f"[fleet]\nname = '{fleet}'\n[[location]]\nname = '{location}'")
    for hours, tail in enumerate(names, 1000):
        sql("INSERT INTO aircraft VALUES (%s, %s)", fleet, tail)
        fly(sql, tail, "2020-01-01", hours, fleet=fleet)
    part = "INSERT INTO installations (fleet, location, serial, tail, installed_on) VALUES "
    sql(part + "(%s, %s, '<x-x>/1', '<x-x>', '2019-01-01')", fleet, location)
    find(sql, names[0], "2020-06-01", "crack", fleet=fleet, location=location)
    assess()
    sql("UPDATE usage_records SET mission = '<x-x>' WHERE tail = '<x-x>'")
    reader = web.browser("reader")
    assert sorted(tails(reader)) == sorted(names)

    own = r"/(?:aircraft|part|location|plans|history\?[^&]*&amp;show=\w+(?=\"))[^\"]*"
    found, seen, pages = {"/", "/due", "/history"}, set(), {}
    # At once, since charts are drawn by several threads.
    with ThreadPoolExecutor(4) as pool:
        while new := sorted(found - seen):
            seen |= found
            for address, answer in zip(new, pool.map(reader.get, new), strict=True):
                assert answer.status_code == 200, address
                if answer.headers["content-type"].startswith("text/html"):
                    assert "<x-x" not in answer.text, address
                    assert not re.search(r"<style|<[^>]* style=", answer.text), address
                    pages[address] = answer.text
                    links = map(html.unescape, re.findall(f'href="({own})"', answer.text))
                    found |= {x for x in links if "format=xlsx" not in x}
    for tail in names:
        assert f"Aircraft {tail} " in words(pages[url("/aircraft", fleet=fleet, tail=tail)])
    assert "CRACKED" in pages[url("/part", fleet=fleet, location=location, serial="<x-x>/1")]
    chart = pages[url("/location", fleet=fleet, location=location)].split('"Life used"')[1]
    drawn = re.findall(r"<text[^>]*>([^<]*)", chart.split("</svg>")[0])
    assert set(names) <= {html.unescape(text).strip() for text in drawn}

    assert "'=1+1" in [row["tail"] for row in as_csv(reader, "/")]
    answer = reader.get("/?format=xlsx")
    assert answer.headers["content-disposition"].startswith('attachment; filename="title-x-1-')
    cells = openpyxl.load_workbook(io.BytesIO(answer.content)).active["B"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in names}


def test_every_table_that_can_be_downloaded_has_its_header_with_no_rows(web, apply):
    apply(ONE_LOCATION)
    reader = web.browser("reader")
    for view in tables._VIEWS:
        assert read(reader, "/table", view=view).startswith("\ufefffleet,")

"""The pages of results in Chromium."""

import csv

import pytest
from playwright.sync_api import expect

from fleetrel.assess.run import assess_pending
from fleetrel.demo.steps import (
    LOG_A_CRACK,
    SYNTHETIC,
    approve_the_wing,
    load_fleets,
    save_the_plan,
)
from fleetrel.store import access
from fleetrel.store.health import listening, show_listener
from tests.fleets import EQUIVALENT_HOURS, load_he
from tests.service.live import running
from tests.web.browsing import check_page, signed_in, tab_to

SLOW = {"timeout": 60_000}


def link(page, name):
    return page.get_by_role("link", name=name, exact=True).first


def test_a_planners_day_with_real_workers(browser, web, engine, sql, broker_url, monkeypatch):
    monkeypatch.setenv("FLEETREL_BROKER_URL", broker_url)
    load_fleets(engine)
    with running(monkeypatch) as live, signed_in(browser, web, "reader") as page:
        banner, rows = page.locator("#live"), page.locator(".board tbody tr")
        page.goto("/")
        expect(banner).to_contain_text("No worker is running")
        live.run("up", "--detach")
        expect(banner).to_contain_text("Up to date", **SLOW)
        check_page(page)
        approve_the_wing(engine)
        live.settle()
        save_the_plan(engine)

        # By keyboard alone: choose the fleet, search, sort, and rest on an aircraft.
        tab_to(page, link(page, SYNTHETIC))
        page.keyboard.press("Enter")
        expect(rows).to_have_count(60)
        tab_to(page, page.get_by_role("searchbox"))
        page.keyboard.type("syn-0 ")
        expect(page.locator("#matches")).to_contain_text("60 of 60")
        tab_to(page, link(page, "Tail"))
        page.keyboard.press("Enter")
        expect(rows.first).to_contain_text("SYN-001")
        expect(link(page, "Tail")).to_be_focused()
        tab_to(page, link(page, "SYN-003"))
        page.evaluate("scrollTo(0, 200); window.wasNotReloaded = true")
        other = page.context.new_page()
        other.goto(f"/aircraft?fleet={SYNTHETIC}&tail=SYN-003")
        expect(other.locator("#live")).to_contain_text("Up to date")

        with live.held_at("assessment"):
            sql(LOG_A_CRACK)
            for tab in page, other:
                expect(tab.locator("#live")).to_contain_text("Stale.", **SLOW)
                assert tab.title().startswith("Stale · ")
        expect(rows.nth(2)).to_contain_text("Cracked", **SLOW)
        expect(banner).to_contain_text("Up to date", **SLOW)
        expect(page.locator("#doubts")).to_contain_text("Service failures come much earlier")
        expect(link(page, "SYN-003")).to_be_focused()
        expect(page.get_by_role("searchbox")).to_have_value("syn-0 ")
        assert page.evaluate("[scrollY, window.wasNotReloaded]") == [200, True]
        assert "sort=tail" in page.url
        expect(other.locator("#freshness")).to_contain_text("Overtaken", **SLOW)
        expect(other.locator("#freshness")).not_to_contain_text("Up to date")
        other.close()
        check_page(page)

        page.keyboard.press("Enter")
        expect(page.locator("main")).to_contain_text("It must not fly: it is cracked at wing-root")
        assert page.get_by_role("link", name="Log a flight").count() == 0
        check_page(page)
        for name, text in (
            ("WL-003", "CRACKED. Do not fit or fly it."),
            ("wing-root", "How its life came about"),
            ("Board", "Open doubts"),
            ("wing-splice", "Risk against age"),
            ("Plans", "base"),
            ("base", "it is sustained for"),
            ("History", "SYN-003 (part WL-003) is"),
            ("Assessments", "Cracks or failures logged: SYN-003."),
            ("Decisions", "Synthetic report SR-1"),
            ("Imports", "findings.csv"),
            ("Due", "overdue first"),
        ):
            link(page, name).click()
            expect(page.locator("main")).to_contain_text(text)
            if name != "Board":
                check_page(page)
        with page.expect_download() as download:
            link(page, "CSV of the due list").click()
        first, *_ = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        assert (first["tail"], first["item"]) == ("SYN-003", "crack")


@pytest.fixture
def he(engine, apply, sql):
    """An assessed fleet, with a listener in the place of the scheduler's."""
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assess_pending(engine)
    with listening(engine, "test") as listener:
        show_listener(listener)
        yield


def test_a_page_that_is_cut_off_says_so(browser, web, engine, he):
    with signed_in(browser, web, "reader") as page:
        lost, fresh = page.locator("#lost"), page.locator("#live .fresh")

        def recovers():
            page.evaluate("dispatchEvent(new Event('online'))")
            expect(fresh).to_be_visible(timeout=15_000)
            expect(lost).to_be_hidden()

        page.clock.install()
        page.goto("/")
        recovers()
        page.context.set_offline(True)
        expect(lost).to_be_visible()
        expect(fresh).to_be_hidden()
        assert page.title().startswith("Connection lost · ")
        check_page(page)
        page.context.set_offline(False)
        recovers()

        # A request that hangs, and then a sleep, in which the clock moves and no timer does.
        for wait in (
            lambda: page.clock.run_for(11_000),
            lambda: page.clock.set_system_time(page.evaluate("Date.now()") / 1000 + 3600),
        ):
            page.route("**/freshness*", lambda _: None)
            with page.expect_request("**/freshness*"):
                page.clock.run_for(2000)
            expect(lost).to_be_hidden()
            wait()
            expect(lost).to_be_visible(timeout=3000)
            page.unroute_all()
            recovers()

        with engine.begin() as connection:
            access.grant(connection, web.users["reader"], None)
        expect(page.locator("#signed-out")).to_be_visible()
        expect(fresh).to_be_hidden()
        link(page, "Sign in again").click()
        expect(page.get_by_label("Password")).to_be_visible()


def test_the_board_sorts_and_searches_without_a_script(browser, web, he):
    with signed_in(browser, web, "reader", java_script_enabled=False) as page:
        tails = page.locator(".board tbody th")
        page.goto("/")
        expect(tails.first).to_have_text("A9")
        assert "With JavaScript off" in page.locator("#live").inner_text()
        link(page, "Tail").click()
        expect(tails.first).to_have_text("A1")
        page.get_by_role("searchbox").fill("a4")
        page.keyboard.press("Enter")
        expect(tails).to_have_text(["A4"])
        assert "sort=tail" in page.url

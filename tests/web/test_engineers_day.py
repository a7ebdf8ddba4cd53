"""An engineer's day in a browser, while real workers follow."""

from playwright.sync_api import expect

from tests.fleets import add_test, find, fly, load_he
from tests.service.live import running
from tests.web.browsing import check_page, signed_in, tab_to
from tests.web.serving import add_users, serving

SETTINGS = '[fleet]\nname = "f"\n[[location]]\nname = "wing"\nbasis = "equivalent_hours"\n'
ARTICLE = "<img src=x onerror=alert(1)>" + "W" * 60


def test_an_engineers_day(browser, monkeypatch):
    with running(monkeypatch) as live:
        monkeypatch.setenv("FLEETREL_WORKERS", "1")
        live.run("up", "--detach")
        with serving(add_users(live.url)) as web, signed_in(browser, web, "engineer") as page:
            start_a_fleet(page, live)
            settle_and_exclude(page, live)
            approve_a_limit(page, live)
            ease_the_settings(page, live)
            withdraw_the_approval(page, live)
        deciders = "SELECT decided_by FROM decisions UNION SELECT applied_by FROM settings_history"
        assert live.sql(deciders) == [{"decided_by": "engineer"}]


def limits(live):
    live.settle()
    return {row["source"]: row["value"] for row in live.sql("SELECT * FROM latest_limits")}


def give_reason(page, within, reason):
    """By keyboard, from wherever the focus is."""
    tab_to(page, within.get_by_label("Reason"))
    page.keyboard.type(reason)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page.get_by_role("status")


def unfold(page, summary):
    tab_to(page, page.get_by_text(summary, exact=True).first)
    page.keyboard.press("Enter")
    return page.locator("main details[open]")


def start_a_fleet(page, live):
    page.goto("/settings")
    page.get_by_label("Settings, as TOML").fill(SETTINGS)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("fleet f: created")).to_be_visible()
    expect(give_reason(page, page, "A new type")).to_contain_text("applied")
    check_page(page)
    load_he(live.sql)
    add_test(live.sql, 3000, ARTICLE, damage=0.6)
    fly(live.sql, "A1", "2020-01-02", 900, 0.18)
    find(live.sql, "A2", "2020-01-01", "crack")
    live.settle()


def settle_and_exclude(page, live):
    page.get_by_role("link", name="Doubts").click()
    check_page(page)
    doubt = page.locator(".doubt", has_text="more than the calendar allows")
    tab_to(page, doubt.locator("summary"))
    page.keyboard.press("Enter")
    expect(give_reason(page, doubt, "An opening balance")).to_contain_text("1 confirms")
    before = limits(live)
    page.reload()
    expect(doubt).to_have_count(0)

    form = unfold(page, "Exclude a finding")
    form.get_by_label("Tail").fill("A2")
    form.get_by_label("Date").fill("2020-01-03")
    give_reason(page, form, "Bird strike")
    expect(page.get_by_role("alert")).to_contain_text("its nearest is on 2020-01-01")
    check_page(page)
    form.get_by_label("Date").fill("2020-01-01")
    form.get_by_role("button").click()
    expect(page.get_by_role("status")).to_contain_text("2 excludes")
    form = unfold(page, "Exclude a test")
    form.get_by_label("Test article").fill(ARTICLE)
    expect(give_reason(page, form, "The rig overloaded it")).to_contain_text(ARTICLE)
    assert limits(live)["computed"] > before["computed"]


def approve_a_limit(page, live):
    page.get_by_role("link", name="Approve").click()
    check_page(page)
    page.get_by_role("link", name="wing").click()
    check_page(page)
    page.get_by_label("Limit, in equivalent hours").fill("850")
    expect(give_reason(page, page, "Report SR-12")).to_contain_text("4 approves")
    assert limits(live)["approved"] == 850


def ease_the_settings(page, live):
    before = limits(live)
    page.get_by_role("link", name="Settings").click()
    editor = page.get_by_label("Settings, as TOML")
    editor.fill(editor.input_value().replace('name = "wing"', 'name = "wing"\n\tsigma = 0.08'))
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#eased")).to_contain_text("would be longer")
    check_page(page)
    shown = page.locator("tr.eased", has_text="computed limit").locator("td").nth(1).inner_text()
    assert limits(live) == before
    expect(give_reason(page, page, "Coupon tests")).to_contain_text("applied")
    after = limits(live)
    assert (f"{int(after['computed']):,}", after["approved"]) == (shown, 850)


def withdraw_the_approval(page, live):
    page.get_by_role("link", name="Doubts").click()
    form = unfold(page, "Withdraw decision 4")
    expect(give_reason(page, form, "The report is withdrawn")).to_contain_text("5 withdraws")
    expect(page.locator("#decision-4")).to_contain_text("Withdrawn by engineer")
    check_page(page)
    assert "approved" not in limits(live)

"""A browser on the application, and the checks that every page must pass."""

from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe

from tests.web.serving import PASSWORD

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}


@contextmanager
def signed_in(browser, web, role, **options):
    """A tab of a user with `role`, where `goto` takes a path. `options` are its context's.

    It fails at the end if a script raised or the content policy refused anything.
    """
    with browser.new_context(**{"base_url": web.url, "viewport": DESKTOP} | options) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console", lambda said: "Content Security" in said.text and faults.append(said.text)
        )
        page.goto("/sign-in?next=/healthz")
        page.get_by_label("User").fill(web.users[role])
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{web.url}/healthz")
        faults.clear()  # the browser styles plain text inline
        yield page
        assert faults == []


def check_page(page):
    """The page passes axe and fits a phone, where its wide tables scroll by themselves."""
    assert accessibility_faults(page) == [], page.url
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url
    page.set_viewport_size(size)


def accessibility_faults(page):
    """Each rule of axe that the page breaks, with the first elements that break it."""
    found = Axe().run(page).response["violations"]
    return [(rule["id"], [node["html"][:200] for node in rule["nodes"][:3]]) for rule in found]


def tab_to(page, locator, most=80):
    """Press Tab until `locator` has the focus, which must then be visible."""
    for _ in range(most):
        page.keyboard.press("Tab")
        if locator.evaluate("element => element === document.activeElement"):
            assert locator.evaluate("element => getComputedStyle(element).outlineStyle") != "none"
            return
    raise AssertionError(f"{most} presses of Tab do not reach {locator}")

"""Make docs/report.png and board.png from the demo. Run: python -m scripts.report_picture"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright
from sqlalchemy import Engine

from benchmarks.harness import scratch_database
from fleetrel.assess.run import assess_pending
from fleetrel.demo.files import SYNTHETIC
from fleetrel.demo.steps import LOG_A_CRACK, approve_the_wing, load_fleets
from fleetrel.environment import Environment
from fleetrel.report.page import render
from fleetrel.store.health import listening, show_listener
from fleetrel.store.queries import run_sql
from fleetrel.views.fleet import read_fleet
from fleetrel.web.rendering import url
from tests.web.serving import serving

DOCS = Path(__file__).parents[1] / "docs"
MOST_BYTES = 250_000

# The first screen, then a chart of the location that has the crack, and one of crack risk.
EXCERPT = """
    body { padding-bottom: 0.5rem; }
    #due,
    #location-3 > :not(:has([aria-label="Probability plot"])),
    .location:not(#location-3) > :not(.risk), .risk > p, .risk > ul {
        display: none;
    }
    .location h3 { margin-top: 1rem; }
"""


def main() -> None:
    """Write the pictures, unless one would be too large."""
    chromium = shutil.which("chromium") or sys.exit("no chromium on PATH")
    with scratch_database() as (environment, engine), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": 1240, "height": 800}, device_scale_factor=1.3)
        load_fleets(engine)
        assess_pending(engine)
        approve_the_wing(engine)
        assess_pending(engine)
        # Before the crack, the first screen has aircraft of more than one state.
        save("board.png", board(page, environment, engine))
        run_sql(engine, LOG_A_CRACK, write=True)
        assess_pending(engine)
        save("report.png", report(page, engine))


def board(page: Page, environment: Environment, engine: Engine) -> bytes:
    """The board's first screen, with a listener in the place of the service's."""
    with listening(engine, "picture") as listener, serving({}, environment) as web:
        show_listener(listener)
        page.goto(web.url + url("/sign-in", token=web.app.state.accounts.owner_token))
        page.goto(web.url + url("/", fleet=SYNTHETIC))
        png = page.screenshot(clip={"x": 0, "y": 0, "width": 1240, "height": 608})
        page.goto("about:blank")
        return png


def report(page: Page, engine: Engine) -> bytes:
    """The `EXCERPT` of the synthetic fleet's report."""
    page.set_content(render(read_fleet(engine, SYNTHETIC)))
    page.add_style_tag(content=EXCERPT)
    return page.screenshot(full_page=True)


def save(name: str, screenshot: bytes) -> None:
    png, picture = io.BytesIO(), Image.open(io.BytesIO(screenshot)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(png, "png", optimize=True)
    if png.tell() > MOST_BYTES:
        sys.exit(f"{name} takes {png.tell():,} bytes, over {MOST_BYTES:,}")
    (DOCS / name).write_bytes(png.getvalue())
    print(f"Wrote {DOCS / name}, {png.tell():,} bytes.")


if __name__ == "__main__":
    main()

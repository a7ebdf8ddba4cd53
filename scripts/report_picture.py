"""Make docs/report.png from the demo's report. Run: python -m scripts.report_picture"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from benchmarks.harness import scratch_database
from fleetrel.assess.run import assess_pending
from fleetrel.demo.files import SYNTHETIC
from fleetrel.demo.steps import LOG_A_CRACK, approve_the_wing, load_fleets
from fleetrel.report.page import render
from fleetrel.store.queries import run_sql
from fleetrel.views.fleet import read_fleet

PICTURE = Path(__file__).parents[1] / "docs" / "report.png"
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


def demo_report() -> str:
    """The synthetic fleet's report as the demo leaves it."""
    with scratch_database() as (_, engine):
        load_fleets(engine)
        assess_pending(engine)
        approve_the_wing(engine)
        run_sql(engine, LOG_A_CRACK, write=True)
        assess_pending(engine)
        return render(read_fleet(engine, SYNTHETIC))


def screenshot(html: str, chromium: str) -> Image.Image:
    """The `EXCERPT` of the page, as the browser at the path `chromium` draws it."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": 1240, "height": 800}, device_scale_factor=1.3)
        page.set_content(html)
        page.add_style_tag(content=EXCERPT)
        return Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")


def main() -> None:
    """Write the picture, unless it would be too large."""
    chromium = shutil.which("chromium") or sys.exit("no chromium on PATH")
    png = io.BytesIO()
    picture = screenshot(demo_report(), chromium).quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(png, "png", optimize=True)
    if png.tell() > MOST_BYTES:
        sys.exit(f"the picture takes {png.tell():,} bytes, over {MOST_BYTES:,}")
    PICTURE.write_bytes(png.getvalue())
    print(f"Wrote {PICTURE}, {png.tell():,} bytes.")


if __name__ == "__main__":
    main()

"""Reading a report in the browser."""

PRINT_WIDTH = 695  # A4 less the page's margins, in CSS pixels

_OVERFLOWING = """() => {
    const found = [], root = document.documentElement;
    if (root.scrollWidth > root.clientWidth) found.push("the page");
    if (innerWidth > 600)  // a phone scrolls a table within its box
        for (const box of document.querySelectorAll(".scroll"))
            if (box.scrollWidth > box.clientWidth + 1) found.push(box.innerText.slice(0, 60));
    for (const label of document.querySelectorAll("svg text")) {
        const a = label.getBoundingClientRect(), b = label.ownerSVGElement.getBoundingClientRect();
        if (a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1
            || a.bottom > b.bottom + 1) found.push(label.textContent);
    }
    return found;
}"""


def text(page, selector="body"):
    return " ".join(" ".join(page.locator(selector).all_inner_texts()).split())


def rows(page, table):
    """The cells of each row, folded or not."""
    return page.locator(f"{table} tbody tr:first-child").evaluate_all(
        r"rows => rows.map(r => [...r.cells].map(c => c.textContent.replace(/\s+/g, ' ').trim()))"
    )


def charts(page, within="body"):
    drawn = page.locator(f"{within} [role=img]:has(svg)")
    return drawn.evaluate_all("all => all.map(chart => chart.ariaLabel)")


def labels(page, chart):
    return page.locator(f"[aria-label='{chart}'] text").all_text_contents()


def on_first_screen(page, *parts):
    boxes = [page.locator(part).bounding_box() for part in parts]
    return all(box["y"] + box["height"] <= 800 for box in boxes)


def overflowing(page):
    """Whatever sticks out on a desktop, on paper or on a phone."""
    found = []
    for media, width in ("print", PRINT_WIDTH), ("screen", 380), ("screen", 1280):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        found += [(width, what) for what in page.evaluate(_OVERFLOWING)]
    return found

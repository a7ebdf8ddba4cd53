"""What all charts share: their look, and becoming SVG that can sit in a page beside others.

A user's text goes through `label`. It stays text in the SVG, so the browser sets any script.
"""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import matplotlib.style
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from fleetrel.assess.states import State
from fleetrel.text import printable

# Blue against orange, each at its own lightness: told apart with any colour vision, or in grey.
INK, GREY, PALE = "#1b2430", "#66707c", "#e4e8ec"
BLUE, SKY, AMBER, RUST = "#0b5d9b", "#a5cdea", "#e09200", "#b3380b"
STATE_COLOURS: Mapping[State, str] = {
    "cracked": INK,
    "exceeded": RUST,
    "due_soon": AMBER,
    "unknown": GREY,
    "ok": SKY,
    "retired": PALE,
}

_WIDTH, _WIDE = 4.9, 10.1  # inches; two narrow charts fill the page, as one wide one does
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.72, 0.2, 0.48, 0.3
_LONGEST_LABEL, _LABEL_POINTS = 16, 7.5
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's style is the whole process's
_STYLE = {
    "text.parse_math": False,  # a tail may hold a $
    "svg.fonttype": "none",
    "svg.hashsalt": "fleetrel",
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "path.simplify": False,  # it could smooth a drop away
}


class Canvas:
    """Draws charts, giving each its own ids. Any thread may use it."""

    def __init__(self) -> None:
        self._drawn = 0

    def svg(self, chart: Callable[..., Figure], *data: Any) -> Markup:
        """The figure `chart(*data)` as an SVG element, with ids that no other on the page has."""
        file = io.StringIO()
        # From the defaults, so that nobody's matplotlibrc changes the report.
        with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]):
            # The browser sets the text, in fonts that have scripts which matplotlib's lack.
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
            chart(*data).savefig(file, format="svg")
            self._drawn += 1
            prefix = f"chart{self._drawn}-"
        return Markup(_inline(file.getvalue(), prefix))


def _inline(document: str, prefix: str) -> str:
    view_box = re.findall(r'viewBox="[^"]*"', document)[0]

    # Only tags are rewritten, since a name between them may look like an attribute.
    def rewritten(match: re.Match[str]) -> str:
        tag = re.sub(r'<g id="[^"]*"', "<g", match[0])
        tag = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag)
        tag = re.sub(r' style="([^"]*)"', _as_attributes, tag)
        return re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), tag)

    body = re.sub(r"<[^>]*>", rewritten, document[document.index("<g ") :])
    return f"<svg {view_box}>{' '.join(body.split())}"


def _as_attributes(style: re.Match[str]) -> str:
    """A style as SVG's own attributes, which a strict content policy allows."""
    look = dict(re.findall(r"([\w-]+): *([^;]+)", style[1]))
    if size := re.search(r"[\d.]+px", look.pop("font", "")):
        look["font-size"] = size[0]
    look.pop("font-family", None)  # it is the page's
    return "".join(f' {name}="{value}"' for name, value in look.items())


def label(name: str) -> str:
    """A user's text, fit to draw. A long one loses its middle, as tails differ at their ends."""
    name, half = printable(name), _LONGEST_LABEL // 2
    name = name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"
    return f" {name}" if name.startswith("_") else name  # or a legend would leave it out


def name_points(axes: Axes, points: Iterable[tuple[float, float, str]], most: int = 8) -> None:
    """Write a name beside each of the first `most` points (x, y, name) that has room for it.

    No name covers another, or a point. The axes must have their final scales and limits.
    """
    frame, taken = axes.get_window_extent(), list[Bbox]()
    size = _LABEL_POINTS * axes.figure.dpi / 72
    points = list(points)
    places = axes.transData.transform(np.reshape([point[:2] for point in points], (-1, 2)))
    for (x, y, name), (across, up) in zip(points[:most], places, strict=False):
        width = size * (0.65 * len(label(name)) + 0.5)
        for rise, side in product((1, -1), (1, -1)):
            corners = [across, across + side * width], [up, up + rise * 1.3 * size]
            box = Bbox(np.transpose([sorted(ends) for ends in corners]))
            is_inside = frame.x0 <= box.x0 and box.x1 <= frame.x1 and box.y1 <= frame.y1
            if is_inside and frame.y0 <= box.y0:
                if box.count_overlaps(taken) or box.count_contains(places):
                    break
                taken.append(box)
                axes.annotate(
                    label(name),
                    (x, y),
                    (3 * side, 2 * rise),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="bottom" if rise > 0 else "top",
                    size=_LABEL_POINTS,
                )
                break


def new_chart(
    x_label: str, y_label: str, height: float = 2.7, *, wide: bool = False
) -> tuple[Figure, Axes]:
    """An empty chart, `height` inches tall and half the page across, or all of it if `wide`."""
    # Fixed margins line the charts up, and spare a second drawing to measure the labels.
    width = _WIDE if wide else _WIDTH
    figure = Figure((width, height))
    figure.subplots_adjust(_LEFT / width, _BOTTOM / height, 1 - _RIGHT / width, 1 - _TOP / height)
    axes = figure.add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(tick))
    return figure, axes


def tick(value: float, _position: int | None = None) -> str:
    """An axis label that is short enough for the margin, whatever the size of `value`."""
    if 1e5 <= value < 1e9:
        return f"{value / 1e3:g}k" if value < 1e6 else f"{value / 1e6:g}M"
    return f"{value:,g}".replace("e+0", "e").replace("e-0", "e−")


def add_legend(axes: Axes) -> None:
    """Put the legend in a row above the chart."""
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=6,
        frameon=False,
        fontsize=8.5,
        borderaxespad=0.1,
        borderpad=0.3,
        columnspacing=0.7,
        handlelength=1.5,
        handletextpad=0.4,
    )


def add_bars(axes: Axes, bars: Sequence[tuple[float, float, float, float]], **look: Any) -> None:
    """Draw bars, each given as left, right, bottom and top. `look` is passed to `PathPatch`.

    They form one path, so that thousands are quick to draw and small to store.
    """
    corners = [xy for a, b, c, d in bars for xy in ((a, c), (a, d), (b, d), (b, c), (a, c))]
    codes = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY] * len(bars)
    if bars:
        axes.add_artist(PathPatch(Path(corners, codes), **{"linewidth": 0} | look))

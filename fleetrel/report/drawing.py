"""What all charts share: their look, and becoming SVG that can sit in a page beside others.

No user's text is ever drawn. Tails and names stay in the HTML, where the browser sets any script
and a `$` is not mathematics.
"""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fleetrel.assess.states import State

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
_STYLE = {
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
    """Draws the charts of one page, giving each its own ids."""

    def __init__(self) -> None:
        self._drawn = 0

    def svg(self, chart: Callable[..., Figure], *data: Any) -> Markup:
        """The figure `chart(*data)` as an SVG element, with ids that no other on the page has."""
        file = io.StringIO()
        # From the defaults, so that nobody's matplotlibrc changes the report.
        with matplotlib.style.context(["default", _STYLE]):
            chart(*data).savefig(file, format="svg")
        self._drawn += 1
        return Markup(_inline(file.getvalue(), f"chart{self._drawn}-"))


def _inline(document: str, prefix: str) -> str:
    view_box = re.findall(r'viewBox="[^"]*"', document)[0]
    body = document[document.index("<g ") :]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", body)
    body = re.sub(r"'DejaVu Sans'[^;\"]*", "sans-serif", body)
    body = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), body)
    return f"<svg {view_box}>{' '.join(body.split())}"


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

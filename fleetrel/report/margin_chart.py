"""One aircraft's margin at each location, from one assessment to the next."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.figure import Figure

from fleetrel.report.drawing import AMBER, BLUE, GREY, INK, RUST, add_legend, label, new_chart
from fleetrel.views.aircraft import Margin

_dates: Any = matplotlib.dates  # it has no type hints
MOST_LOCATIONS = 5


def margin_history(
    tail: str, locations: Sequence[str], margins: Sequence[Margin], now: dt.datetime
) -> Figure:
    """A line up to `now` for the first few `locations`, broken where no margin was known."""
    figure, axes = new_chart("Time of assessment, UTC", "Margin, flight hours", 2.6, wide=True)
    looks = zip((BLUE, AMBER, INK, GREY, BLUE), ("-", "--", "-.", "-", ":"), strict=True)
    for location, (colour, line) in zip(locations, looks, strict=False):
        own = [each for each in margins if each.location == location]
        days = _dates.date2num([*(each.assessed_at for each in own), now])
        hours = np.array([each.remaining_flight_hours for each in own], float)
        # A step needs only the points at which it moves.
        moves = np.flatnonzero(np.diff(hours, prepend=np.nan) != 0)
        x, y = np.repeat(np.append(days[moves], days[-1]), 2)[1:-1], np.repeat(hours[moves], 2)
        axes.plot(x, y, line, color=colour, label=label(location))
    axes.axhline(0, color=RUST, linewidth=1.2, label=f"Limit of {label(tail)}")
    locator = _dates.AutoDateLocator(dt.UTC, minticks=3, maxticks=10)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(_dates.ConciseDateFormatter(locator, dt.UTC))
    first, last = _dates.date2num([margins[0].assessed_at, now])
    span = max(last - first, 1 / 1440)  # a minute at least
    axes.set_xlim(last - 1.02 * span, last)
    add_legend(axes)
    return figure

"""The governing life from one assessment to the next."""

import datetime as dt
import math
from collections.abc import Sequence
from itertools import dropwhile
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetrel.report.drawing import BLUE, PALE, RUST, add_bars, add_legend, new_chart
from fleetrel.views.history import HistoryEntry, notable_moves, thinned
from fleetrel.views.numbers import moment, words

_dates: Any = matplotlib.dates  # it has no type hints


def life_history(history: Sequence[HistoryEntry]) -> Figure:
    """The governing life over `history`, oldest first, which must have a life in its latest unit.

    Lives in another unit cannot share that axis, and leave a gap.
    """
    unit = history[-1].unit
    figure, axes = new_chart("", f"Life, {words(unit)}", 2.2, wide=True)
    entries = list(dropwhile(lambda entry: entry.safe_life is None, history))
    # A short history is that of loading the records, where order says more than the time.
    by_date = entries[-1].assessed_at - entries[0].assessed_at > dt.timedelta(days=2)
    places = _date_axis(axes, entries) if by_date else _order_axis(axes, entries)

    def point(entry: HistoryEntry) -> tuple[float, float]:
        life = entry.safe_life if entry.unit == unit else None
        return places[entry.assessment_id], math.nan if life is None else life

    x, lives = np.array([point(entry) for entry in thinned(entries)]).T
    # Each life is level up to the next, and the latest runs a little way on to be seen.
    margin = (x.max() - x.min()) / 80
    x = np.append(x, x.max() + (margin if by_date else max(margin, 0.5)))
    axes.plot(np.repeat(x, 2)[1:-1], np.repeat(lives, 2), color=BLUE, label="Governing life")
    top = 1.15 * np.nanmax(lives)
    gaps = [(x[i], x[i + 1], 0, top) for i in np.flatnonzero(np.isnan(lives))]
    add_bars(axes, gaps, facecolor=PALE, label="No life in this unit")
    drops = [move.after for move in notable_moves(history).listed if (move.change or 0) < 0]
    if marks := [point(entry) for entry in drops if entry.unit == unit]:
        axes.plot(*np.transpose(marks), "v", color=RUST, markersize=7, label="Drop listed below")
    axes.set(xlim=(x.min() - margin, x.max()), ylim=(0, top))
    add_legend(axes)
    return figure


def _date_axis(axes: Axes, entries: Sequence[HistoryEntry]) -> dict[int, float]:
    locator = _dates.AutoDateLocator(dt.UTC, minticks=3, maxticks=10)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(_dates.ConciseDateFormatter(locator, dt.UTC))
    axes.set_xlabel("Date of assessment, UTC")
    days = _dates.date2num([entry.assessed_at for entry in entries])
    return {entry.assessment_id: day for entry, day in zip(entries, days, strict=True)}


def _order_axis(axes: Axes, entries: Sequence[HistoryEntry]) -> dict[int, float]:
    marked = range(0, len(entries), len(entries) // 12 + 1)
    axes.set_xticks(marked, [str(entries[place].assessment_id) for place in marked])
    axes.set_xlabel(f"Assessment, in order from {moment(entries[0].assessed_at)}")
    return {entry.assessment_id: place for place, entry in enumerate(entries)}

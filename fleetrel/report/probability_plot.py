"""The life data on probability paper, over a strip that shows each censored life."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator
from numpy.typing import ArrayLike, NDArray

from fleetrel.assess.analyses.life_data import LifeRow
from fleetrel.report.drawing import (
    BLUE,
    GREY,
    INK,
    RUST,
    add_bars,
    add_legend,
    name_points,
    new_chart,
    tick,
)
from fleetrel.views.assessment import Assessment
from fleetrel.views.numbers import at_most, is_next_to_zero, percent, words

_SHARES = (0.99, 0.9, 0.5, *(10.0**-power for power in range(1, 17)))
_MOST_INTERVALS = 200
_MOST_NAMED = 3  # in one lane; more would hide each other


def can_be_plotted(assessment: Assessment) -> bool:
    """Whether any life is above zero, as a logarithmic axis needs."""
    return any(life.upper or life.lower for life in assessment.life_data)


def probability_plot(assessment: Assessment) -> Figure:
    """The failures, fit, bound and governing life of an assessment that `can_be_plotted`."""
    plot, distribution = assessment.plot, assessment.settings["distribution"]
    scale = "Weibull" if distribution == "weibull" else "normal"
    figure, axes = new_chart("", f"Share failed ({scale} scale)", 3.8, wide=True)
    axes.set_position((0.1, 0.345, 0.88, 0.58))
    strip = figure.add_axes((0.1, 0.125, 0.88, 0.2), sharex=axes)

    def paper(shares: ArrayLike) -> NDArray[np.float64]:
        p = np.asarray(shares, np.float64)
        if distribution == "weibull":
            return np.log(-np.log1p(-p))
        return np.asarray(np.vectorize(NormalDist().inv_cdf)(p))

    if plot.failure_ages:
        heights = paper(plot.failure_probabilities)
        axes.plot(plot.failure_ages, heights, "o", color=INK, zorder=4, label="Failures")
    if plot.fitted:
        axes.plot(plot.fitted, paper(plot.probabilities), color=GREY, label="Fit")
    if plot.bound:
        label = f"Calibrated bound, {percent(assessment.confidence)} confidence"
        axes.plot(plot.bound, paper(plot.probabilities), "--", color=BLUE, label=label)
    allowed = 1 - assessment.reliability
    label = f"Reliability {percent(assessment.reliability)}"
    axes.axhline(float(paper(allowed)), color=INK, linestyle=":", linewidth=1, label=label)
    if (life := assessment.governing.safe_life) and not is_next_to_zero(life):
        axes.axvline(life, color=RUST, linewidth=1.2, label=f"Governing life, {at_most(life)}")
        strip.axvline(life, color=RUST, linewidth=1.2)

    shares = [min([allowed, *plot.failure_probabilities]) / 2, 0.99, *plot.failure_probabilities]
    low, high = paper([min(0.01, *shares), max(shares)]) + np.array([-0.15, 0.15])
    marked = [share for share in _SHARES if paper(share) >= low]
    marked = marked if len(marked) < 10 else marked[::2]
    axes.set_yticks(paper(marked), [f"{100 * share:g}%" for share in marked])
    axes.set_ylim(low, high)
    axes.tick_params(axis="x", bottom=False, labelbottom=False)
    add_legend(axes)

    span = _span(assessment)
    _log_ages(strip, span, assessment.unit)
    _draw_lives(strip, assessment.life_data, span)
    return figure


def _span(assessment: Assessment) -> tuple[float, float]:
    """The ages to show: all failures and the limit, and young survivors if they leave room."""
    plot = assessment.plot
    failures = [life.upper for life in assessment.life_data if life.upper]
    survivors = [life.lower for life in assessment.life_data if life.upper is None and life.lower]
    lines = [*plot.bound[:1], *plot.fitted[:1], assessment.governing.safe_life]
    # A bound next to zero would squeeze all the data into one corner.
    lines = [age for age in lines if not is_next_to_zero(age)]
    essential = [*failures, *filter(None, lines), *sorted(survivors)[-1:]]
    low = max(min(essential + survivors), min(essential) / 4)
    high = max(*essential, min(max([0, *plot.bound, *plot.fitted]), 4 * max(essential)))
    return low / 1.15, high * 1.15


def _log_ages(axes: Axes, span: tuple[float, float], unit: str) -> None:
    low, high = span
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    for steps in (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1,):
        ages = [step * 10.0**power for power in range(first, last) for step in steps]
        ages = [age for age in ages if low <= age <= high]
        if len(ages) <= 12:
            break
    axes.set(xscale="log", xlim=span, xlabel=f"Age, {words(unit)} (logarithmic)")
    axes.set_xticks(ages[:: len(ages) // 13 + 1])
    axes.xaxis.set_major_formatter(FuncFormatter(tick))
    axes.xaxis.set_minor_locator(NullLocator())


def _draw_lives(strip: Axes, lives: Sequence[LifeRow], span: tuple[float, float]) -> None:
    tests = [life for life in lives if life.source == "test"]
    failed = [life for life in lives if life.source != "test" and life.upper is not None]
    ages = [life.lower for life in lives if life.source != "test" and life.upper is None]
    names = f"Surviving: {len(ages):,}", f"Failed: {len(failed):,}", f"Tests: {len(tests):,}"
    strip.set_yticks([0.5, 1.5, 2.5], names, fontsize=8.5)
    strip.set_ylim(0, 3)
    strip.grid(False, axis="y")
    strip.tick_params(axis="y", left=False, pad=0)

    runouts = [life.lower for life in tests if life.upper is None]
    strip.plot(runouts, [2.5] * len(runouts), ">", color=INK, markerfacecolor="white")
    _draw_failures(strip, [life for life in tests if life.upper is not None], 2, span[0])
    _draw_failures(strip, failed, 1, span[0])

    counts, edges = np.histogram(ages, np.geomspace(*span, 100))
    bars = [
        (edges[i], edges[i + 1], 0, 0.1 + 0.8 * counts[i] / counts.max())
        for i in np.flatnonzero(counts)
    ]
    add_bars(strip, bars, facecolor=BLUE)
    if younger := len(ages) - int(counts.sum()):
        strip.set_xlabel(f"{strip.get_xlabel()}; too young to show: {younger:,} surviving")


def _draw_failures(strip: Axes, lives: Sequence[LifeRow], lane: int, left_edge: float) -> None:
    """A dot where each was found, and a line back to when it was last known sound."""
    spans = sorted({(life.upper, max(life.lower, left_edge)) for life in lives if life.upper})
    if len(spans) > _MOST_INTERVALS:
        spans = [spans[i] for i in np.linspace(0, len(spans) - 1, _MOST_INTERVALS, dtype=int)]
    if not spans:
        return
    found, sound = np.array(spans).T
    heights = np.full(len(spans), lane + 0.5)
    if (sound < found).any():  # staggered, or the lines would merge
        heights = lane + np.linspace(0, 1, len(spans) + 2)[1:-1]
        strip.hlines(heights, sound, found, color=GREY, linewidth=0.9)
    strip.plot(found, heights, "o", color=INK, markersize=4 if len(spans) < 20 else 2)
    names = {life.upper: life.name for life in lives}
    if len(lives) <= _MOST_NAMED and len(names) == len(lives):
        name_points(strip, ((x, y, names[x]) for x, y in zip(found, heights, strict=True)))

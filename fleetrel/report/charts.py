"""The charts of a location, each from stored results alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetrel.analysis.economy.outputs import EconomicLife, EconomyPoint
from fleetrel.analysis.safe_life.outputs import FleetForecast
from fleetrel.report import drawing
from fleetrel.report.drawing import AMBER, BLUE, GREY, INK, RUST, SKY, add_legend, new_chart
from fleetrel.views.assessment import Assessment
from fleetrel.views.fleet import LocationResults
from fleetrel.views.numbers import at_most, percent, state_name, words

_SEPARATE_BARS = 100  # with more aircraft than this, bars touch and points shrink
MOST_NAMED = 70  # as many upright tails as fit across the page
MOST_LIFE_DRAWN = 8  # as a share; a taller bar would flatten those near the limit


def life_used(location: LocationResults, first: int | None = None) -> Figure:
    """A bar for each aircraft in service, or the `first` few. One at least must have a life used.

    The bars are coloured by state, and up to `MOST_NAMED` of them have their tails.
    """
    aircraft = location.ranked("life_used")[::-1][:first]
    figure, axes = new_chart(
        "Aircraft in service, ranked by life used", "Life used, %", 2.3, wide=True
    )
    used = [min(share, MOST_LIFE_DRAWN) for share in _column(aircraft, "life_used")]
    top = 110 * max(1, used[0])
    half = 0.4 if len(aircraft) <= _SEPARATE_BARS else 0.5
    for state, colour in drawing.STATE_COLOURS.items():
        ranks = [rank for rank, row in enumerate(aircraft, 1) if row.state == state]
        bars = [(rank - half, rank + half, 0, 100 * used[rank - 1]) for rank in ranks]
        label = f"{state_name(state)}: {len(bars):,}"
        # Among a thousand, one bar is too thin to see without an outline.
        outline = {} if state == "ok" else {"linewidth": 1, "zorder": 1.5}
        drawing.add_bars(axes, bars, color=colour, label=label, **outline)
        if state == "cracked" and bars:
            above = [bar[3] + top / 25 for bar in bars]
            axes.plot(ranks, above, "x", color=colour)
    axes.axhline(100, color=INK, linestyle="--", linewidth=1.2, label="Limit")
    edge = 0.5 + len(aircraft) / 200
    axes.set_xlim(1 - edge, max(len(aircraft), 5) + edge)
    axes.set_ylim(0, top)
    if len(aircraft) <= MOST_NAMED:
        _name_bars(figure, axes, [drawing.label(row.tail) for row in aircraft])
    else:
        marked = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]).tick_values(1, len(aircraft))
        axes.set_xticks(sorted({1, *(int(r) for r in marked if 1 <= r <= len(aircraft))}))
    axes.grid(False, axis="x")
    add_legend(axes)
    return figure


def _name_bars(figure: Figure, axes: Axes, names: Sequence[str]) -> None:
    """Write the names upright under the bars, and make the chart taller by their length."""
    width, height = figure.get_size_inches()
    letters = max(sum(1 if char.isascii() else 1.5 for char in name) for name in names)
    room, margins = 0.08 * letters, figure.subplotpars
    below, above = margins.bottom * height + room - 0.15, (1 - margins.top) * height
    figure.set_size_inches(width, height := height + room - 0.15)
    figure.subplots_adjust(bottom=below / height, top=1 - above / height)
    axes.set_xticks([])
    axes.xaxis.labelpad = 72 * room + 8
    look: dict[str, Any] = {"ha": "right", "va": "center", "rotation_mode": "anchor", "size": 7.5}
    for rank, name in enumerate(names, 1):
        axes.text(rank, -0.025, name, rotation=90, transform=axes.get_xaxis_transform(), **look)


def severity(location: LocationResults, unit: str) -> Figure:
    """Each aircraft's age in `unit` per flight hour, against its total. Needs one known."""
    figure, axes = new_chart(
        "Airframe total, flight hours", f"{words(unit).capitalize()} per flight hour"
    )
    aircraft = location.ranked("severity")
    size = 4.5 if len(aircraft) <= _SEPARATE_BARS else 2.5
    for gaps, marker, colour, label in (
        (False, "o", BLUE, "Fully recorded"),
        (True, "^", AMBER, "With gaps charged"),
    ):
        if rows := [row for row in aircraft if (row.coverage != 1) == gaps]:
            points = _column(rows, "flight_hours"), _column(rows, "severity")
            axes.plot(*points, marker, color=colour, markersize=size, label=label, clip_on=False)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.1 * max(_column(aircraft, "severity")))
    hardest = aircraft[::-1]
    tails = [row.tail for row in hardest]
    places = _column(hardest, "flight_hours"), _column(hardest, "severity")
    drawing.name_points(axes, zip(*places, tails, strict=True), 3)
    add_legend(axes)
    return figure


def coverage(location: LocationResults, unit: str) -> Figure:
    """How many aircraft have each share of their hours recorded, on the basis `unit`."""
    recorded = "flights" if unit == "flights" else "damage"
    figure, axes = new_chart(f"Flight hours with {recorded} recorded, %", "Number of aircraft")
    shares = np.array(_column(location.ranked("coverage"), "coverage"))
    # Complete records get a bar of their own: 99.9% has a gap, and 100% has none.
    partial = np.histogram(shares[shares < 1].clip(0), [0, 0.25, 0.5, 0.75, 0.9, 1])[0]
    counts = [*partial.tolist(), int((shares >= 1).sum())]
    bars = axes.bar(range(6), counts, color=[AMBER] * 5 + [BLUE], width=0.7)
    axes.bar_label(bars, [f"{n:,}" if n else "" for n in counts], padding=2)
    axes.set_xticks(range(6), ["0–25", "25–50", "50–75", "75–90", "90–<100", "100"])
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(False, axis="x")
    return figure


def forecast(assessment: Assessment, model: FleetForecast) -> Figure:
    """The expected first failures and their interval, by a `model` that has a curve."""
    figure, axes = new_chart("Flight hours ahead, per aircraft", "First failures in the fleet", 2.4)
    curve = model.curve
    hours = _column(curve, "flight_hours")
    interval = _column(curve, "failures_lower"), _column(curve, "failures_upper")
    axes.plot(hours, _column(curve, "expected_failures"), color=BLUE, label="Expected")
    label = f"{percent(assessment.confidence)} interval"
    axes.fill_between(hours, *interval, step="mid", color=SKY, alpha=0.6, lw=0, label=label)
    axes.axvline(assessment.forecast_hours, color=INK, linestyle=":", linewidth=1, label="Horizon")
    # The models share a scale, or the eye would compare them wrongly.
    points = [point for each in assessment.forecasts for point in each.curve]
    top = max(max(p.failures_upper, p.expected_failures) for p in points)
    axes.set(xlim=(0, hours[-1]), ylim=(0, 1.08 * max(top, 1)))
    add_legend(axes)
    return figure


def economic_window(assessment: Assessment, life: EconomicLife) -> Figure:
    """Chen's two curves for a `life` that has them. Repair pays where gain is above cost."""
    figure, axes = new_chart(
        f"Age at inspection, {words(assessment.unit)}", "T₂/T₁ and C/Cr (no unit)"
    )
    curve = life.curve
    ages = _column(curve, "age")
    axes.plot(ages, _column(curve, "life_gain_ratio"), color=BLUE, label="Life gain")
    axes.plot(ages, _column(curve, "cost_ratio"), "--", color=RUST, label="Cost")
    if (end := life.economic_life) is not None:
        label = f"Pays, to {at_most(end)}"
        axes.axvspan(life.window_start or 0, end, color=SKY, alpha=0.6, lw=0, label=label)

    # The design and updated charts share their axes, which end just after repair is too late.
    lives = assessment.economy.lives if assessment.economy else [life]
    most = assessment.settings["economy"]["max_exceedance"]
    right = 1.1 * max(_too_late(each.curve, most) for each in lives if each.curve)
    points = [
        point for each in lives for point in each.curve if point.exceedance_probability <= most
    ]
    cost, gain = (max(_column(points or curve, name)) for name in ("cost_ratio", "life_gain_ratio"))
    # The gain of an early inspection can be huge; the crossing is what matters.
    axes.set(xlim=(0, right), ylim=(0, 1.08 * max(cost, min(gain, 3 * cost)) or 1))
    if curve[-1].exceedance_probability > most:
        axes.axvspan(_too_late(curve, most), right, color=GREY, alpha=0.18, lw=0, label="Too late")
    safe_life, unit = assessment.brief.headline.figure
    if safe_life and unit == assessment.unit and safe_life < right:
        axes.axvline(safe_life, color=INK, linestyle=":", linewidth=1)
        top = safe_life, axes.get_ylim()[1]
        axes.annotate("Limit", top, (3, -4), textcoords="offset points", va="top", size=8.5)
    add_legend(axes)
    return figure


def _too_late(curve: Sequence[EconomyPoint], most: float) -> float:
    """The age at which the share `most` of details is beyond the repair limit, or the last age."""
    return float(np.interp(most, _column(curve, "exceedance_probability"), _column(curve, "age")))


def _column(rows: Sequence[object], name: str) -> list[float]:
    return [getattr(row, name) for row in rows]

"""The charts of crack risk."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from fleetrel.assess.analyses.crack_risk import RiskOfPart
from fleetrel.report.drawing import BLUE, GREY, INK, RUST, add_legend, name_points, new_chart, tick
from fleetrel.views.numbers import words
from fleetrel.views.risk import CrackRisk

# Powers of ten drawn below the limit, and at least above it.
_DECADES_BELOW, _DECADES_ABOVE = 7, 3


def risk_against_age(risk: CrackRisk, parts: Sequence[RiskOfPart]) -> Figure:
    """Risk on a log scale with and without inspections, its limit, and each fitted part on it."""
    location = risk.location
    figure, axes = new_chart(
        f"Age, {words(risk.unit)}", f"Risk per flight ({location.definition})", 3.4, wide=True
    )
    fitted = [
        (p.risk.next_flight, p.tail) for p in parts if p.tail and p.risk and p.risk.next_flight
    ]
    flights = [flight for flight, _ in fitted]
    limit = math.log10(location.max_risk)
    worst = math.log10(max([location.max_risk, *(flight.sfpof for flight in flights)]))
    low = math.floor(limit) - _DECADES_BELOW
    high = min(math.ceil(max(limit + _DECADES_ABOVE, worst)), 0)
    floor = 10.0**low

    curves = [(location.uninspected_curve, "--", GREY, "Never inspected")]
    if location.inspections:
        curves.append((location.curve, "-", BLUE, "Inspected as planned"))
    for curve, line, colour, label in curves:
        # A risk of 0 has no logarithm, so the curve runs on below the axis.
        heights = [max(point.sfpof, floor / 100) for point in curve]
        axes.plot([point.age for point in curve], heights, line, color=colour, label=label)
    axes.axhline(
        location.max_risk, color=RUST, linewidth=1.2, label=f"Limit, {location.max_risk:g}"
    )
    for shown, marker, colour, label in (
        ([f for f in flights if floor <= f.sfpof <= location.max_risk], "o", INK, "Aircraft"),
        ([f for f in flights if f.sfpof > location.max_risk], "D", RUST, "Above the limit"),
        ([f for f in flights if f.sfpof < floor], "v", GREY, "Below the scale"),
    ):
        if shown:
            points = [f.age for f in shown], [max(f.sfpof, floor) for f in shown]
            size = 4 if len(flights) <= 200 else 2.5
            label = f"{label}: {len(shown):,}"
            axes.plot(*points, marker, color=colour, markersize=size, label=label, clip_on=False)

    oldest = max(point.age for point in [*location.uninspected_curve, *flights])
    axes.set(yscale="log", ylim=(floor, 10.0**high), xlim=(0, 1.01 * oldest))
    powers = range(high, low - 1, -1 if high - low <= 12 else -2)
    axes.set_yticks([10.0**p for p in powers], [f"1e−{-p}" if p else "1" for p in powers])
    axes.yaxis.set_minor_locator(NullLocator())
    fitted.sort(key=lambda each: -each[0].sfpof)
    name_points(axes, ((f.age, max(f.sfpof, floor), tail) for f, tail in fitted), 5)
    add_legend(axes)
    return figure


def crack_growth(risk: CrackRisk) -> Figure:
    """The growth table, with crack size on a log scale."""
    location = risk.location
    figure, axes = new_chart(
        f"Growth time, {words(risk.unit)}", f"Crack size, {location.length_unit}"
    )
    points = [point for point in location.growth if point.size > 0]
    axes.plot([p.age for p in points], [p.size for p in points], color=BLUE, label="Growth")
    intervals = location.intervals
    axes.axhline(intervals.critical_size, color=RUST, linewidth=1.2, label="Critical")
    axes.axhline(intervals.detectable_size, color=INK, ls=":", linewidth=1, label="Detectable")
    axes.set(yscale="log")
    axes.set_xlim(left=0)
    axes.yaxis.set_major_locator(LogLocator(numticks=8))
    axes.yaxis.set_major_formatter(FuncFormatter(tick))
    axes.yaxis.set_minor_locator(NullLocator())
    add_legend(axes)
    return figure


def residual_strength(risk: CrackRisk, peak_stress: float) -> Figure:
    """Strength against crack size, beside the most likely `peak_stress`. Needs one strength."""
    location = risk.location
    figure, axes = new_chart(f"Crack size, {location.length_unit}", "Stress, as in the settings")
    sizes, strengths = zip(
        *((p.size, p.residual_strength) for p in location.growth if p.residual_strength),
        strict=True,
    )
    axes.plot(sizes, strengths, color=BLUE, label="Residual strength")
    axes.axhline(peak_stress, color=RUST, linewidth=1.2, label="Likeliest peak stress")
    # The strength of a tiny crack is huge; what matters is where it nears the stress.
    top = max(min(max(strengths), 4 * peak_stress), 1.5 * min(strengths), peak_stress)
    axes.set(xlim=(0, max(sizes)), ylim=(0, 1.08 * top))
    add_legend(axes)
    return figure

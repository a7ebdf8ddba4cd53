"""The aircraft that a plan has available, from its first day to its last."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetrel.assess.plans.outputs import Projection
from fleetrel.report.drawing import (
    BLUE,
    GREY,
    PALE,
    RUST,
    add_bars,
    add_legend,
    name_points,
    new_chart,
)


def availability(result: Projection) -> Figure:
    """A step down for each aircraft that drops out, against the fewest that will do."""
    figure, axes = new_chart(f"Years from {result.starts_on}", "Aircraft", 2.4, wide=True)
    end, first = len(result.years), result.aircraft_at_start
    times = [0, *(each.after_years for each in result.limits_reached), end]
    counts = [first - lost for lost in range(len(times) - 1)]
    axes.step(
        times,
        [*counts, counts[-1]],
        where="post",
        color=BLUE,
        label="Inside all limits",
        clip_on=False,
        zorder=3,
    )
    axes.axhline(result.min_aircraft, color=GREY, linestyle="--", linewidth=1, label="Needed")
    top = 1.12 * first
    if (sustained := result.years_sustained) < end:
        add_bars(axes, [(sustained, end, 0, top)], facecolor=PALE, alpha=0.6)
        axes.axvline(sustained, color=RUST, linewidth=1.2, label="Programme no longer met")
    axes.set(xlim=(0, end), ylim=(0, top))
    axes.xaxis.set_major_locator(MaxNLocator(15, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    steps = zip(result.limits_reached, counts, strict=False)
    name_points(axes, ((each.after_years, count - 1, each.tail) for each, count in steps), 12)
    add_legend(axes)
    return figure

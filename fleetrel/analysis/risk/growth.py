"""What the growth table gives with no probability in it: intervals, and curves for a chart."""

import numpy as np

from fleetrel.analysis.notes import Note
from fleetrel.analysis.risk.model import RiskModel
from fleetrel.analysis.risk.notes import RiskNote
from fleetrel.analysis.risk.outputs import GrowthPoint, Intervals

_CHART_POINTS = 100


def deterministic_intervals(model: RiskModel) -> Intervals:
    """The age of the first inspection and the interval after it, each half a growth time.

    Growth runs from `assumed_flaw`, and from `detectable_size` (default: a90 of the detection
    curve). It ends at the critical size, or sooner where the residual strength at the mean
    toughness is down to `limit_stress`.
    """
    critical = model.breaking_size(model.limit_stress)
    detectable = model.detectable_size or model.detection.size_found_nine_times_in_ten
    notes: list[Note] = []

    def half_life(what: str, size: float | None) -> float | None:
        if size is None:
            notes.append(RiskNote.NO_ASSUMED_FLAW())
            return None
        if size >= critical:
            notes.append(RiskNote.ALREADY_CRITICAL(what=what, size=size, critical=critical))
            return None
        if size < model.growth[0][1]:
            notes.append(RiskNote.BELOW_GROWTH_TABLE(what=what))
        return (model.flights_to(critical) - model.flights_to(size)) * model.age_per_flight / 2

    first = half_life("assumed flaw", model.assumed_flaw)
    repeat = half_life("detectable size", detectable)
    return Intervals(first, repeat, model.assumed_flaw, detectable, critical, tuple(notes))


def growth_curve(model: RiskModel) -> tuple[GrowthPoint, ...]:
    """About 200 points to the critical size: half even in age, and half even in size."""
    first_age, first_size = model.growth[0]
    even_in_age = np.linspace(0, model.flights_to(model.critical_size), _CHART_POINTS)
    even_sizes = np.linspace(first_size, model.critical_size, _CHART_POINTS)[1:-1]
    flights = np.union1d(even_in_age, [model.flights_to(size) for size in even_sizes])
    sizes = model.size_after(flights)
    ages = first_age + flights * model.age_per_flight
    return tuple(
        GrowthPoint(age, size, strength if strength < 1e50 else None)
        for age, size, strength in np.c_[ages, sizes, model.residual_strength(sizes)].tolist()
    )

"""A part's logged history, as the risk analysis reads it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fleetrel.analysis.economy.inspections import Crack, Inspection
from fleetrel.analysis.guards import require_at_least

__all__ = ["Crack", "History", "Inspection", "Repair", "details_covered", "in_order"]


@dataclass(frozen=True)
class Repair:
    """A repair logged by itself, at the part's `age`.

    With no `detail` it repairs every open crack. If it repairs no crack, it earns nothing.
    """

    age: float
    detail: str = ""


History = Sequence[Inspection | Repair]
"""One part from new. At one age, events count in the order given."""


def in_order(history: History, age_per_flight: float) -> list[Inspection | Repair]:
    """The events by age. An inspection within a flight of the last one keeps only its cracks.

    Each inspection is an independent chance to find a crack, so one that was logged twice would
    otherwise earn its credit twice.

    Raises:
        InputError: An age or a size is negative or not finite.
    """
    events: list[Inspection | Repair] = []
    for event in history:
        require_at_least(0, age=event.age)
        for crack in event.cracks if isinstance(event, Inspection) else ():
            require_at_least(0, size_mm=crack.size_mm or 0)
    last_look = -math.inf
    for event in sorted(history, key=lambda event: event.age):
        if isinstance(event, Inspection):
            if event.age - last_look < age_per_flight * (1 - 1e-9):
                event = Inspection(event.age, 0, event.cracks)
            elif details_covered(event, 1):
                last_look = event.age
        events.append(event)
    return events


def details_covered(inspection: Inspection, details: int) -> int:
    """How many of `details` were looked at. A failure shows itself, so it implies no look."""
    if inspection.details_inspected is not None:
        return min(inspection.details_inspected, details)
    return 0 if any(crack.failed for crack in inspection.cracks) else details

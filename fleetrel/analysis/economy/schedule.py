"""What a schedule of repeated inspections finds, costs and leaves behind.

This carries Chen 28 to many inspections. A detail's first spell meets the looks at
first + k·interval; a spell that starts with a repair meets them at multiples of the interval.
Each is worked out once, and a renewal sum joins them.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.detection import missed
from fleetrel.analysis.economy.growth import GrowthPaths, growth_time
from fleetrel.analysis.economy.initiation import initiated
from fleetrel.analysis.economy.life import maintenance_cost
from fleetrel.analysis.economy.misses import middles, time_grid
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.sizes import path_step


@dataclass(frozen=True)
class Schedule:
    """`inspections` looks, at `first` and then every `interval`."""

    first: float
    interval: float
    inspections: int


@dataclass(frozen=True)
class Outcome:
    """Shares of the details, with an entry per inspection, and the cost of all the details.

    `exceedance` is taken just before each inspection, where it peaks, and has one more entry,
    for the end of the service life.
    """

    found: Floats
    found_beyond_limit: Floats
    exceedance: Floats
    cost: float


class Maintenance:
    """Evaluates schedules for one model, up to the age `service_life`.

    `refinement` divides the steps of the quadrature. Below 1 it also uses only a few paths, for a
    quick search.
    """

    def __init__(self, model: EconomyModel, service_life: float, refinement: float = 2.0) -> None:
        self.model, self.service_life = model, service_life
        self._paths = (
            GrowthPaths.gauss(model.growth, 7)
            if refinement < 1
            else GrowthPaths.trapezoid(model.growth, min(path_step(model), 1 / refinement))
        )
        self._passage = self._paths.time_to(growth_time(model, model.repair_limit_mm))
        self._grid = time_grid(model, service_life, refinement)

    def outcome(self, schedule: Schedule) -> Outcome:
        """What `schedule` finds, costs and leaves behind, if each crack found is repaired."""
        model, weights = self.model, self._paths.weights
        first, interval, count = schedule.first, schedule.interval, schedule.inspections
        steps = interval * np.arange(count)
        last_gap = self.service_life - first - steps[-1]

        # A crack is beyond the limit now, at the next look or at the end if τ is above these.
        cuts = self._passage - np.array([[0.0], [interval], [last_gap]])
        edges = np.unique(np.append(self._grid, cuts))
        tau = middles(edges)
        each_look = missed(model, self._paths.reached(tau - steps[:, None]))
        all_missed = np.cumprod(each_look, axis=1)  # by path, look and τ
        above_cut = weights[:, None] * (tau > cuts[..., None])
        found_by_now = 1 - np.einsum("z,zkt->kt", weights, all_missed)
        missed_above_cut = np.einsum("czt,zkt->ckt", above_cut, all_missed)

        def spell(ages: Floats) -> tuple[Floats, Floats, Floats, Floats]:
            """Four shares for each look of a spell whose looks come at `ages`.

            They are: found; found beyond the limit; beyond the limit just before the look; and
            beyond the limit a time `last_gap` after it.
            """
            shares = -np.diff(initiated(model.initiation, ages[:, None] - edges), axis=1)
            after, at_next, at_end = (missed_above_cut * shares).sum(axis=2)
            before = np.append(self._beyond_limit(ages[0]), at_next[:-1])
            found = np.diff((found_by_now * shares).sum(axis=1), prepend=0.0)
            return found, np.clip(before - after, 0.0, np.maximum(found, 0.0)), before, at_end

        found, found_beyond, before, at_end = spell(first + steps)
        next_found, next_found_beyond, next_before, next_at_end = spell(interval + steps)
        # Each repair starts a new spell, whose shares add to those of all later looks.
        for look in range(1, count):
            repairs = found[:look][::-1]
            found[look] += repairs @ next_found[:look]
            found_beyond[look] += repairs @ next_found_beyond[:look]
            before[look] += repairs @ next_before[:look]
        final = at_end[-1] + found[::-1] @ np.append(self._beyond_limit(last_gap), next_at_end[:-1])
        cost = maintenance_cost(model.costs, count, float(found.sum()), float(found_beyond.sum()))
        return Outcome(found, found_beyond, np.append(before, final), model.details * cost)

    def _beyond_limit(self, age: float) -> float:
        return float(self._paths.weights @ initiated(self.model.initiation, age - self._passage))

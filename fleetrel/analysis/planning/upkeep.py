"""What falls due as a plan is flown, without stopping an aircraft: inspections and failures."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.analysis.guards import NoEstimateError
from fleetrel.analysis.planning.model import Places
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.forecast import PartsAtRisk


@dataclass(frozen=True)
class Milestones:
    """A row for each thing that falls due on an `aircraft` once it has aged by `first`.

    It does so again after each `interval`, which is infinite for a thing that comes once, and costs
    `cost` each time, or NaN.
    """

    aircraft: Places
    first: Floats
    interval: Floats
    cost: Floats

    @classmethod
    def of(cls, rows: list[tuple[int, float, float, float]]) -> "Milestones":
        """From rows in the order of the fields."""
        aircraft, *rest = np.array(rows, dtype=float).reshape(-1, 4).T
        return cls(aircraft.astype(np.intp), *rest)

    def passed(self, ageing: Floats) -> Floats:
        """How often each row has fallen due, given the `ageing` by time and aircraft.

        One that is overdue falls due as soon as its aircraft flies.
        """
        own = ageing[:, self.aircraft]
        beyond = own - np.maximum(self.first, 0.0)
        return np.where((beyond >= 0) & (own > 0), 1 + np.floor(beyond / self.interval), 0.0)


def expected_failures(estimates: SharedEstimates, ageing: Floats, flown: Mask) -> Floats | None:
    """The expected first failures in each step of time; None if no model gives a forecast.

    `ageing` is the age that each active part of the evidence has gained, by time and part, from a
    first row of zeros. Only the parts that are `flown` count. Each step has the greater of the
    pooled and the hierarchical forecast.
    """
    parts = PartsAtRisk.of(estimates.evidence)
    ages = np.maximum(parts.age + ageing[1:, parts.mask], parts.sound_age)
    ages = np.where(flown[parts.mask], ages, parts.sound_age)
    totals = []
    with suppress(NoEstimateError):
        fit = estimates.fit()
        lived = fit.cumulative_hazard(parts.sound_age)
        hazards = (np.maximum(fit.cumulative_hazard(row) - lived, 0) for row in ages)
        totals.append([-np.expm1(-hazard).sum() for hazard in hazards])
    with suppress(NoEstimateError):
        posterior = estimates.posterior()
        known, sound = posterior.exposure(parts.credited_age), posterior.exposure(parts.sound_age)
        added = posterior.exposure(ages) - sound
        totals.append([posterior.failure_probability(known, row).sum() for row in added])
    return np.diff(totals, axis=1, prepend=0.0).max(axis=0).clip(0) if totals else None

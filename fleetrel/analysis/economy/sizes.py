"""The distribution of crack size at any age, before and after one inspection (Chen 5.2, 5.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.detection import detected, detection_knots, missed
from fleetrel.analysis.economy.growth import GrowthPaths, growth_time, quantile_reached
from fleetrel.analysis.economy.initiation import LAST_HAZARD, age_at_hazard, initiated
from fleetrel.analysis.economy.model import EconomyModel


class Exceedance:
    """The probability that a crack never repaired is larger than `size_mm`. Call it with ages.

    That is 1 − Chen 25 or 27. A path's passage time is its time from initiation to the size, and a
    crack is larger if it initiated longer ago than that. So the integral runs over the paths, and
    holds at zero variation too. By `last_age` nearly every crack is larger.
    """

    def __init__(self, model: EconomyModel, size_mm: float) -> None:
        self.initiation = model.initiation
        self.w = float(growth_time(model, size_mm))
        self.paths = GrowthPaths.trapezoid(model.growth, 0.025)
        self.passage_times = self.paths.time_to(self.w)
        self.last_age = max(
            float(age_at_hazard(self.initiation, LAST_HAZARD) + self.passage_times.max()), 0.0
        )

    def __call__(self, age: ArrayLike) -> Floats:
        """The probability at each `age`."""
        age = np.asarray(age, np.float64)
        if self.w <= 0:
            return initiated(self.initiation, age - self.w)
        by_path = initiated(self.initiation, age[..., None] - self.passage_times)
        return np.asarray(np.minimum(by_path @ self.paths.weights, 1.0))

    def age_at(self, probability: float) -> float:
        """The age at which `probability` is reached; 0 if new details are already there."""
        if self(0.0) >= probability:
            return 0.0
        return float(
            brentq(lambda age: self(age) - probability, 0.0, self.last_age, rtol=1e-10, maxiter=500)
        )


@dataclass(frozen=True)
class Repaired:
    """The details just after an inspection in which every crack found was repaired (Chen 28).

    `found` is Chen's G. `missed_above` is the share of details with a missed crack larger than
    each `w`.
    """

    found: float
    found_beyond_limit: float
    w: Floats
    missed_above: Floats

    def exceedance(self, of_new: Exceedance, elapsed: float) -> float:
        """The share larger than the size of `of_new`, `elapsed` later (1 − Chen 32 or 33).

        As in Chen 35, a missed crack grows on at a rate that is independent of its past.
        """
        waiting = of_new.passage_times - elapsed
        # On each path, the smallest crack now that will be past the size by then.
        smallest = np.where(waiting > 0, of_new.w - of_new.paths.reached(elapsed), waiting)
        old = np.interp(smallest, self.w, self.missed_above) @ of_new.paths.weights
        return float(old + self.found * of_new(elapsed))


class CrackSizes:
    """One model's size distributions. `refinement` divides every step of the quadrature."""

    def __init__(self, model: EconomyModel, refinement: int = 1) -> None:
        self.model = model
        self.beyond_limit = Exceedance(model, model.repair_limit_mm)
        limit, initiation = self.beyond_limit.w, model.initiation
        self._paths = GrowthPaths.trapezoid(model.growth, path_step(model, 0.05) / refinement)

        # The grid in w is fine along the detection curve, near the repair limit and near a₀.
        # `inspect` adds knots where most cracks are at its age.
        nearest = 1e-5 * initiation.scale / max(initiation.shape, 10.0)
        farthest = float(age_at_hazard(initiation, LAST_HAZARD)) + abs(limit)
        offsets = np.geomspace(nearest, farthest, 240 * refinement)
        self._fixed_knots = np.concatenate(
            [
                [0.0, limit],
                detection_knots(model, 0.06 / refinement),
                limit - offsets,
                limit + offsets[::3],
                min(limit, 0.0) - np.geomspace(nearest, farthest, 700 * refinement),
            ]
        )
        log_hazards = np.log(LAST_HAZARD) - np.linspace(0, 5, 120 * refinement) ** 2 * 0.8
        self._initiation_ages = age_at_hazard(initiation, np.append(np.exp(log_hazards), 0.0))

    def inspect(self, age: float) -> Repaired:
        """The state after one inspection at `age` of details never repaired (Chen 28 to 31)."""
        model = self.model
        bulk = quantile_reached(model.growth, age - self._initiation_ages, np.zeros(1))
        w = np.unique(np.concatenate([self._fixed_knots, bulk]))
        small, grown = w[w <= 0], w[w > 0]
        above = np.concatenate(
            [
                initiated(model.initiation, age - small),
                self._paths.weights @ initiated(model.initiation, age - self._paths.time_to(grown)),
            ]
        )
        shares = np.maximum(-np.diff(above, append=0.0), 0.0)
        middles = np.append((w[:-1] + w[1:]) / 2, w[-1])
        found = shares * detected(model, middles)
        return Repaired(
            found=float(found.sum()),
            found_beyond_limit=float(found[w >= self.beyond_limit.w].sum()),
            w=w,
            missed_above=np.cumsum((shares * missed(model, middles))[::-1])[::-1],
        )

    def life_gain(self, repaired: Repaired) -> float:
        """Chen's T₂: the time after the repairs until exceedance is back to what it was before."""
        still_beyond = np.interp(self.beyond_limit.w, repaired.w, repaired.missed_above)
        before = float(still_beyond) + repaired.found_beyond_limit

        def excess(elapsed: float) -> float:
            return repaired.exceedance(self.beyond_limit, elapsed) - before

        if excess(0.0) >= 0:
            return 0.0
        lower, upper = 0.0, self.model.initiation.scale / 8
        while excess(upper) < 0:
            if upper > self.beyond_limit.last_age:  # nothing was left within the limit
                return self.beyond_limit.last_age
            lower, upper = upper, 2 * upper
        return float(brentq(excess, lower, upper, xtol=1e-9 * upper, rtol=1e-7))


def path_step(model: EconomyModel, at_kink: float = 0.15) -> float:
    """The spacing of growth paths, in z, that is fine enough for this model.

    From one path to the next, the time to the repair limit should move little against the scatter
    of initiation. Below a Weibull shape of 2 the initiation curve has a kink at its minimum, and
    the step is then at most `at_kink`.
    """
    limit = max(float(growth_time(model, model.repair_limit_mm)), 0.0)
    one_deviation = GrowthPaths(model.growth, np.array([-1.0, 0.0]), np.ones(2)).time_to(limit)
    spread = float(one_deviation[0] - one_deviation[-1])
    width = model.initiation.scale / max(model.initiation.shape, 4.0)
    largest = 0.5 if model.initiation.shape >= 2 else at_kink
    return float(np.clip(0.4 * width / spread, 0.04, largest)) if spread > 0 else largest

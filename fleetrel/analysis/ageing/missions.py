"""Each mission's rate of damage, apart from that of the aircraft which happen to fly it.

An aircraft's rate on a mission is the mission's rate times a factor of the aircraft's own. The
factors come from a mixed model of the log rates, fitted by restricted maximum likelihood. A
mission's rate is then its damage over its hours, each hour weighed by its aircraft's factor. So it
is a mean and not a median. The construction is fleetrel's own; scripts/usage_filter.py checks it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.sparse.csgraph import connected_components

from fleetrel.analysis.ageing.lattice import least_on_lattice, on_lattice
from fleetrel.analysis.ageing.rates import LARGE_FLEET
from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.analysis.memory import Memory

LEAST_HOURS, LEAST_RECORDS = 10.0, 3
# A few aircraft cannot show how much aircraft differ. These variances of the log rate, between
# aircraft and between the missions of one, are then believed to within a factor of e².
_USUAL_VARIANCES, _PRIOR_DEVIATION, _PRIOR_FREEDOM = (0.2**2, 0.1**2), 2.0, 4
# Likewise one hour's rate is taken to vary by half, with the weight of one record.
_USUAL_NOISE_HOURS = 0.25
# The log of a rate near 0 would outweigh all the others.
_LEAST_SHARE_OF_RATE = 0.1
# A large fleet's two variances are fitted to hours, rates and noise that are rounded to so many
# steps a doubling. Most flights then leave them as they are. The rates use the exact figures.
_COARSE_STEPS = 4, 32, 4


class MissionTable(NamedTuple):
    """Arrays with a row for each aircraft and a column for each mission, as in `MissionSums`."""

    measured_hours: Floats
    measured: Floats
    records: Floats
    scatter: Floats

    @property
    def is_enough(self) -> Mask:
        """Which missions have enough measured to give a rate."""
        hours, amount, records, _ = (x.sum(axis=0) for x in self)
        enough: Mask = (hours >= LEAST_HOURS) & (records >= LEAST_RECORDS) & (amount > 0)
        return enough


class MissionRates(NamedTuple):
    """Each mission's amount per hour on an average aircraft, and its interval; NaN with too little
    measured. `factors` says how much harder than that average each aircraft is."""

    rate: Floats
    lower: Floats
    upper: Floats
    factors: Floats


def mission_rates(
    table: MissionTable, confidence: float, memory: Memory | None = None
) -> MissionRates:
    """The rates that `table` shows, with central intervals at `confidence`."""
    count, missions = table.measured.shape
    unknown = np.full(missions, math.nan)
    result = MissionRates(unknown, unknown.copy(), unknown.copy(), np.ones(count))
    enough = table.is_enough
    if not enough.any():
        return result
    flies = table.measured_hours[:, enough].any(axis=1)
    own = MissionTable(*(x[flies][:, enough] for x in table))
    seen = _observations(own)
    model = _MixedModel(*seen)
    if len(own.measured) >= LARGE_FLEET:
        seen = [*map(on_lattice, seen, _COARSE_STEPS)]
    between, within = (memory or Memory()).of_arrays("variances", _variances, *seen)
    fit = model.solve(between, within)

    hours = own.measured_hours
    factors = _about_one(np.exp(fit.aircraft), hours)
    weighed = hours * factors[:, np.newaxis]
    rate = own.measured.sum(axis=0) / weighed.sum(axis=0)
    # The mean weighs by hours, which can be less exact than the model's own weights.
    by_hours = ((weighed / weighed.sum(axis=0)) ** 2 * (model.noise + within)).sum(axis=0)
    # The rate is for this fleet's average aircraft, so how that differs from others' is no error.
    of_model = np.linalg.inv(fit.information).diagonal() - between / len(hours)
    variance = np.maximum(of_model, by_hours)
    freedom = np.count_nonzero(hours, axis=0) - 1 + _PRIOR_FREEDOM
    spread = np.exp(special.stdtrit(freedom, (1 + confidence) / 2) * np.sqrt(variance))
    result.rate[enough], result.factors[flies] = rate, factors
    result.lower[enough], result.upper[enough] = rate / spread, rate * spread
    return result


def _observations(table: MissionTable) -> list[Floats]:
    """Each cell's hours and rate, and each mission's relative variance of one hour's rate."""
    hours = table.measured_hours
    least = _LEAST_SHARE_OF_RATE * table.measured.sum(axis=0) / hours.sum(axis=0)
    rates = np.maximum(table.measured / np.where(hours > 0, hours, 1), least)
    repeats = np.maximum(table.records - 1, 0).sum(axis=0)
    return [hours, rates, (table.scatter.sum(axis=0) + _USUAL_NOISE_HOURS) / (repeats + 1)]


def _variances(*observations: Floats) -> tuple[float, ...]:
    return least_on_lattice(_MixedModel(*observations).cost, _USUAL_VARIANCES)


class _Solution(NamedTuple):
    deviance: float
    information: Floats
    aircraft: Floats


class _MixedModel:
    """log rate = mission + aircraft + that aircraft on that mission + noise."""

    def __init__(self, hours: Floats, rates: Floats, noise_hours: Floats) -> None:
        self._flown = hours > 0
        self.noise = np.log1p(noise_hours / np.where(self._flown, hours, 1))
        mean = (rates * hours).sum(axis=0) / hours.sum(axis=0)
        self._logs = np.log(rates / mean) + self.noise / 2

    def cost(self, *variances: float) -> float:
        distances = (math.log(v / u) for v, u in zip(variances, _USUAL_VARIANCES, strict=True))
        prior = sum((distance / _PRIOR_DEVIATION) ** 2 for distance in distances)
        return self.solve(*variances).deviance + prior

    def solve(self, between: float, within: float) -> _Solution:
        """Henderson's equations, with the aircraft eliminated."""
        variance = self.noise + within
        weight = self._flown / variance
        weighed = weight * self._logs
        precision, own = weight.sum(axis=1) + 1 / between, weighed.sum(axis=1)
        information = np.diag(weight.sum(axis=0)) - (weight.T / precision) @ weight
        score = weighed.sum(axis=0) - (own / precision) @ weight
        missions = np.linalg.solve(information, score)
        deviance = np.vdot(weighed, self._logs) - own @ (own / precision) - missions @ score
        deviance += np.log(variance[self._flown]).sum() + np.log(between * precision).sum()
        deviance += np.linalg.slogdet(information)[1]
        return _Solution(float(deviance), information, (own - weight @ missions) / precision)


def _about_one(factors: Floats, hours: Floats) -> Floats:
    """The factors scaled to a mean of 1 by hours, among aircraft that missions link together.

    Nothing compares aircraft that have no such link, so each group keeps the rates it recorded.
    """
    flown = (hours > 0).astype(float)
    group = connected_components(flown.T @ flown, directed=False)[1][flown.argmax(axis=1)]
    total = hours.sum(axis=1)
    scaled: Floats = (
        factors * (np.bincount(group, total) / np.bincount(group, total * factors))[group]
    )
    return scaled

"""The usage filter: how hard each aircraft is being flown now, and what that says of the future.

An aircraft's rate is that of its mix of missions times a factor of its own. Each of the two drifts
and has a filter. So a logged change of mission counts even where no damage is recorded, and is not
taken for a change in the aircraft.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetrel.analysis.ageing.drift import Drift, Periods, State, ahead, filtered, fit_drift
from fleetrel.analysis.ageing.series import DAYS_A_YEAR, MOST_QUARTERS, Quarters
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.arrays import Floats, Mask

# Missions' effects are rounded to so many steps a doubling, so that one flight seldom moves them.
_EFFECT_STEPS = 16


class RateAhead(NamedTuple):
    """Each aircraft's mean rate over some flying, and an interval on the rate it will have."""

    mean: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class FilteredUsage:
    """The fleet's drift and each aircraft's state: its own, then that of its missions if any.

    `latest_rate` is the greater of those measured in its last two quarters, or 0.
    """

    filters: tuple[tuple[Drift, State], ...]
    latest_rate: Floats

    @property
    def is_measured(self) -> Mask:
        """Which aircraft have a quarter with something measured."""
        return self.filters[0][1].trust > 0

    def rate_ahead(self, day: Floats, days: Floats, hours: Floats, confidence: float) -> RateAhead:
        """The amount per hour, over `hours` flown in the `days` after the ordinal `day`."""
        start, years = day / DAYS_A_YEAR, days / DAYS_A_YEAR
        parts = [ahead(state, drift, start, years, hours) for drift, state in self.filters]
        log_mean, variance = np.sum(parts, axis=0)
        freedom = min(drift.freedom for drift, _ in self.filters)
        reach = special.stdtrit(freedom, (1 + confidence) / 2) * np.sqrt(variance)
        median = log_mean - variance / 2
        ends = np.minimum(median - reach, log_mean), np.maximum(median + reach, log_mean)
        return RateAhead(np.exp(log_mean), np.exp(ends[0]), np.exp(ends[1]))


def filter_usage(
    fleet: Sequence[Totals], mission_rates: Mapping[str, float], is_fitted: Mask
) -> FilteredUsage | None:
    """Filter every aircraft of `fleet`. None if those that `is_fitted` picks have too few quarters.

    `mission_rates` has each mission's amount per hour, by its name, and under "" that of any other
    flying. Empty, it has missions ignored.
    """
    if not any(totals.quarters.day for totals in fleet):
        return None
    counts = np.array([len(totals.quarters.day) for totals in fleet])
    place = np.arange(MOST_QUARTERS)[:, np.newaxis]
    columns = np.zeros((len(Quarters._fields), len(fleet), MOST_QUARTERS))
    for column, values in zip(columns, zip(*(t.quarters for t in fleet), strict=True), strict=True):
        column[(place < counts).T] = _joined(values)
    day, hours, covered, amount = np.ascontiguousarray(columns.transpose(0, 2, 1))
    rate = np.divide(amount, covered, out=np.zeros_like(amount), where=covered > 0)

    series = [Periods(day / DAYS_A_YEAR, covered, rate)]
    effects = {name: _on_lattice(value) for name, value in mission_rates.items()}
    if len(set(effects.values())) > 1:
        flown, measured = _mixes(fleet, effects)
        series = [series[0]._replace(rate=rate / measured), Periods(series[0].years, hours, flown)]
    # An aircraft's last quarter is still open to new flights, so the fit leaves it out.
    closed = (place < counts - 1) & is_fitted
    filters = []
    for periods in series:
        drift = fit_drift(Periods(*(x * closed for x in periods)))
        if drift is None:
            return None
        filters.append((drift, filtered(periods, drift)))
    return FilteredUsage(tuple(filters), (rate * (place >= counts - 2)).max(axis=0))


def _on_lattice(rate: float) -> float:
    return float(2 ** (round(_EFFECT_STEPS * math.log2(rate)) / _EFFECT_STEPS))


def _joined(rows: Iterable[Sequence[float]]) -> Floats:
    return np.fromiter(itertools.chain.from_iterable(rows), float)


def _mixes(fleet: Sequence[Totals], effects: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The rate of each quarter's mix of missions: in the hours flown, and in those measured."""
    other = effects[""]
    rows = [
        (place, effects[each.name], each.percent, each.measured_percent or each.percent)
        for place, totals in enumerate(fleet)
        for each in totals.missions
        if each.percent and each.name in effects
    ]
    if not rows:
        mix = np.full((MOST_QUARTERS, len(fleet)), other)
        return mix, mix
    places, rates, flown, measured = zip(*rows, strict=True)
    lengths = np.array([len(each) for each in flown])
    row, quarter = np.nonzero(np.arange(MOST_QUARTERS) < lengths[:, np.newaxis])
    cell, rate = quarter * len(fleet) + np.array(places)[row], np.array(rates)[row]

    def mixed(percents: Sequence[Sequence[int]]) -> Floats:
        share = _joined(percents) / 100
        named, amount = (
            np.bincount(cell, x, MOST_QUARTERS * len(fleet)) for x in (share, share * rate)
        )
        rest = np.maximum(1 - named, 0)  # rounded shares may add up to more than 1
        result: Floats = (amount + rest * other) / (named + rest)
        return result.reshape(MOST_QUARTERS, -1)

    as_flown = mixed(flown)
    return as_flown, as_flown if measured == flown else mixed(measured)

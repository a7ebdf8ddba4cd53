"""The usage filter: how hard each aircraft is being flown now, and what that says of the future.

An aircraft's rate is that of its mix of missions times a factor of its own. Each of the two drifts
and has a filter. So a logged change of mission counts even where no damage is recorded, and is not
taken for a change in the aircraft.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetrel.analysis.ageing.drift import Drift, Periods, State, ahead, filtered, fit_drift
from fleetrel.analysis.ageing.lattice import on_lattice
from fleetrel.analysis.ageing.rates import LARGE_FLEET
from fleetrel.analysis.ageing.series import DAYS_A_YEAR, MOST_QUARTERS
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.arrays import Floats, Mask, Places
from fleetrel.analysis.memory import Memory, Zipped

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

    def of(self, places: Places) -> "FilteredUsage":
        """The aircraft at these places, in that order."""
        filters = [(drift, State(*(x[places] for x in state))) for drift, state in self.filters]
        return FilteredUsage(tuple(filters), self.latest_rate[places])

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
    fleet: Sequence[Totals], mission_rates: Mapping[str, float], is_fitted: Mask, memory: Memory
) -> FilteredUsage | None:
    """Filter every aircraft of `fleet`. None if those that `is_fitted` picks have too few quarters.

    `mission_rates` has each mission's amount per hour, by its name, and under "" that of any other
    flying. Empty, it has missions ignored.
    """
    if not any(totals.quarters.day for totals in fleet):
        return None
    columns = memory.columns("quarters", _quarters, fleet, 4 * MOST_QUARTERS)
    day, hours, covered, amount = columns.reshape(4, MOST_QUARTERS, -1)
    place, counts = np.arange(MOST_QUARTERS)[:, np.newaxis], np.count_nonzero(day, axis=0)
    rate = np.divide(amount, covered, out=np.zeros_like(amount), where=covered > 0)

    series = [Periods(day / DAYS_A_YEAR, covered, rate)]
    effects = {
        name: float(on_lattice(value, _EFFECT_STEPS)) for name, value in mission_rates.items()
    }
    if len(set(effects.values())) > 1:
        flown, measured = _mixes(fleet, effects, memory)
        series = [series[0]._replace(rate=rate / measured), Periods(series[0].years, hours, flown)]
    rows, is_closed = _closed(day, counts)
    is_closed &= is_fitted
    filters = []
    for number, periods in enumerate(series):
        closed = (np.take_along_axis(x, rows, axis=0) * is_closed for x in periods)
        drift = memory.of_arrays(f"drift {number}", _fit, *closed)
        if drift is None:
            return None
        filters.append((drift, filtered(periods, drift)))
    return FilteredUsage(tuple(filters), (rate * (place >= counts - 2)).max(axis=0))


def _closed(day: Floats, counts: Places) -> tuple[Places, Mask]:
    """The rows of each aircraft's quarters that new flights leave alone, and which are real.

    Those are all but its last. In a large fleet they are all before the fleet's last, as many as
    stay on record, or each aircraft's first flight of a quarter would bring a new fit.
    """
    ends, most = counts - 1, MOST_QUARTERS - 1
    if len(counts) >= LARGE_FLEET:
        last = dt.date.fromordinal(int(day.max()))
        began = dt.date(last.year, last.month - (last.month - 1) % 3, 1)
        ends = np.count_nonzero((day > 0) & (day < began.toordinal()), axis=0)
    rows = np.maximum(ends - most, 0) + np.arange(most)[:, np.newaxis]
    return rows, rows < ends


def _fit(*periods: Floats) -> Drift | None:
    return fit_drift(Periods(*periods))


def _quarters(totals: Totals) -> tuple[float, ...]:
    day, hours, covered, amount = totals.quarters
    rest = (0.0,) * (MOST_QUARTERS - len(day))
    return day + rest + hours + rest + covered + rest + amount + rest


def _mixes(
    fleet: Sequence[Totals], effects: Mapping[str, float], memory: Memory
) -> tuple[Floats, Floats]:
    """The rate of each quarter's mix of missions: in the hours flown, and in those measured."""

    def rows(given: tuple[int, Totals]) -> list[float]:
        place, totals = given
        numbers: list[float] = []
        for each in totals.missions:
            if each.percent and each.name in effects:
                rest = (0,) * (MOST_QUARTERS - len(each.percent))
                numbers += place, effects[each.name], *each.percent, *rest
                numbers += *(each.measured_percent or each.percent), *rest
        return numbers

    columns = memory.columns(
        "mixes", rows, Zipped(range(len(fleet)), fleet), 2 + 2 * MOST_QUARTERS, effects
    )
    (places, rate), (flown, measured) = columns[:2], np.split(columns[2:], 2)
    cell = (len(fleet) * np.arange(MOST_QUARTERS)[:, np.newaxis] + places.astype(np.intp)).ravel()

    def mixed(percent: Floats) -> Floats:
        share = percent / 100
        named, amount = (
            np.bincount(cell, x.ravel(), MOST_QUARTERS * len(fleet)) for x in (share, share * rate)
        )
        rest = np.maximum(1 - named, 0)  # rounded shares may add up to more than 1
        result: Floats = (amount + rest * effects[""]) / (named + rest)
        return result.reshape(MOST_QUARTERS, -1)

    as_flown = mixed(flown)
    return as_flown, as_flown if np.array_equal(measured, flown) else mixed(measured)

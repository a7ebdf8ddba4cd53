"""One aircraft's flying by quarter and by mission, for the usage filter and mission severities.

Both are stored in `Totals`, so a field may only be added at the end, with a default. Their size
does not grow with the log.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetrel.analysis.ageing.exposure import Usage
from fleetrel.analysis.ageing.screening import HOURS_A_DAY, Days
from fleetrel.analysis.arrays import Floats

DAYS_A_YEAR = 365.2425
MOST_QUARTERS = 12
MOST_MISSIONS = 32
# A yearly record may come a little late. Anything longer is a balance brought forward.
LONGEST_PERIOD_DAYS = 400

Places = NDArray[np.intp]


class Quarters(NamedTuple):
    """The last calendar quarters in which an aircraft flew, in order, with a value for each.

    `day` is the ordinal date at the middle of its flying. The rest is as in `Tally`.
    """

    day: tuple[int, ...] = ()
    hours: tuple[float, ...] = ()
    measured_hours: tuple[float, ...] = ()
    measured: tuple[float, ...] = ()


class MissionSums(NamedTuple):
    """All of an aircraft's flying on one mission.

    `records` have something measured, and `scatter` is their Σ hours·(rate ÷ mean rate − 1)².
    `percent` is the mission's part of the hours in each of the `Quarters`; empty if it has none.
    `measured_percent` is its part of the measured hours; None if that is the same.
    """

    name: str
    hours: float
    measured_hours: float
    measured: float
    records: int
    scatter: float
    percent: tuple[int, ...] = ()
    measured_percent: tuple[int, ...] | None = None


class MissionLabels(NamedTuple):
    """The name of each mission, and each record's place among them, or -1."""

    names: Sequence[str]
    of_record: Places


NO_QUARTERS = Quarters()


def series_of(
    usage: Usage, days: Days, labels: MissionLabels | None, last_day: float
) -> tuple[Quarters, tuple[MissionSums, ...]]:
    """The quarters up to `last_day`, and the missions that are flown most.

    `days` is `usage` by date. A record of a month or a year counts at the middle of that time. A
    balance brought forward says nothing of when it was flown, so it is in no quarter.
    """
    is_dated, middle = (days.hours > 0) & (days.day <= last_day), days.day
    if (is_period := days.hours > HOURS_A_DAY).any():
        is_dated &= ~is_period | (days.period <= LONGEST_PERIOD_DAYS)
        middle = np.where(is_period, days.day - days.period / 2, days.day)
    dated = is_dated.nonzero()[0]
    middle = middle[dated]
    quarter = (middle * (4 / DAYS_A_YEAR)).astype(np.intp)
    is_first = np.ones(dated.size, bool)
    is_first[1:] = quarter[1:] != quarter[:-1]
    starts = is_first.nonzero()[0][-MOST_QUARTERS:]
    quarters = NO_QUARTERS
    if starts.size:
        dated, middle, starts = dated[starts[0] :], middle[starts[0] :], starts - starts[0]
        hours, covered, amount = (
            x[dated] for x in (days.hours, days.measured_hours, days.measured)
        )
        sums = np.add.reduceat([hours, covered, amount, hours * middle], starts, axis=1)
        day = np.rint(sums[3] / sums[0]).astype(int).tolist()
        quarters = Quarters(tuple(day), *map(tuple, rounded(sums[:3], 4).tolist()))
    if labels is None:
        return quarters, ()
    column = np.full(days.day.size, -1)
    column[dated] = starts.searchsorted(np.arange(dated.size), side="right") - 1
    return quarters, _missions(usage, labels, days.of_records(column), starts.size)


def missions_of(usage: Usage, labels: MissionLabels) -> tuple[MissionSums, ...]:
    """The missions that are flown most, with no quarters. A record of nothing counts as a gap."""
    counted = usage._replace(measured_hours=usage.measured_hours * (usage.measured > 0))
    return _missions(counted, labels, np.full(usage.hours.size, -1), 0)


def _missions(
    usage: Usage, labels: MissionLabels, column: Places, quarters: int
) -> tuple[MissionSums, ...]:
    """`column` is each record's place among the `quarters`, or -1."""
    # The first row is for records with no mission, and the first column for those in no quarter.
    row, shape = labels.of_record + 1, (len(labels.names) + 1, quarters + 1)
    cell = row * shape[1] + column + 1
    by_quarter = np.array(
        [np.bincount(cell, x, shape[0] * shape[1]) for x in (usage.hours, usage.measured_hours)]
    ).reshape(2, *shape)
    whole = by_quarter.sum(axis=1, keepdims=True)
    percent = np.rint(100 * by_quarter / np.where(whole > 0, whole, 1)).astype(int)[:, 1:, 1:]

    hours, covered = by_quarter.sum(axis=2)
    amount = np.bincount(row, usage.measured, shape[0])
    counts = usage.measured_hours > 0
    expected = (amount / np.where(covered > 0, covered, 1))[row] * usage.measured_hours
    excess = np.divide(usage.measured, expected, out=np.ones(row.size), where=expected > 0) - 1
    scatter = np.bincount(row, usage.measured_hours * excess**2, shape[0]).round(3)
    records = np.bincount(row[counts], minlength=shape[0])[1:].tolist()
    sums = rounded(np.array([hours, covered, amount, scatter])[:, 1:], 6).T.tolist()
    missions = [
        MissionSums(
            name,
            own[0],
            own[1],
            own[2],
            count,
            own[3],
            tuple(flown) if any(flown) or any(measured) else (),
            None if measured == flown else tuple(measured),
        )
        for name, own, count, flown, measured in zip(
            labels.names, sums, records, *percent.tolist(), strict=True
        )
    ]
    missions.sort(key=lambda mission: (-mission.hours, mission.name))
    return tuple(sorted(missions[:MOST_MISSIONS]))


def rounded(values: Floats, figures: int) -> Floats:
    """`values`, which are 0 or more, to so many significant `figures`. NaN stays."""
    digits = figures - 1 - np.floor(np.log10(np.where(values > 1e-100, values, 1)))
    # Each is a whole power of ten, which keeps the result a short decimal.
    up, down = 10 ** np.maximum(digits, 0), 10 ** np.maximum(-digits, 0)
    result: Floats = np.rint(values * up / down) * down / up
    return result

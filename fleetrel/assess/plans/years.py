"""A flown programme, year by year."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.notes import Note
from fleetrel.analysis.planning.flying import Flying
from fleetrel.analysis.planning.model import Places, Programme
from fleetrel.analysis.planning.upkeep import expected_failures
from fleetrel.assess.plans.outputs import YEAR_DAYS, Assignment, LimitReached, Year
from fleetrel.assess.plans.state import LocationState
from fleetrel.assess.plans.wording import PlanNote
from fleetrel.text import listed

DIGITS = 6  # of years and hours; it hides the hair that is kept back from each limit


class Calendar(NamedTuple):
    """The dates of a plan that starts on the morning of `start`."""

    start: dt.date

    def years_to(self, date: dt.date) -> float:
        """The time to the morning of `date`."""
        return (date - self.start).days / YEAR_DAYS

    def last_day(self, years: float) -> dt.date:
        """The day in which, or with which, so many `years` end."""
        return self.start + dt.timedelta(max(math.ceil(round(years * YEAR_DAYS, DIGITS)) - 1, 0))


def hours_by_year(programme: Programme, flying: Flying) -> Floats:
    """The hours flown by the start and by the end of each year, by aircraft and mission."""
    return np.array([flying.hours_by(year) for year in range(programme.years + 1)])


def assignments(
    hours: Floats, last_days: Sequence[dt.date], tails: Sequence[str], missions: Sequence[str]
) -> Iterator[Assignment]:
    """From `hours_by_year`. Hours are rounded down, so that no sum of them passes a limit."""
    yearly = np.floor(np.diff(hours, axis=0).clip(0) * 10**DIGITS + 1e-3) / 10**DIGITS
    for place, mission in np.argwhere(yearly.any(axis=0)).tolist():
        own = tuple(yearly[:, place, mission].tolist())
        yield Assignment(tails[place], missions[mission], own, last_days[place])


def year_rows(
    programme: Programme,
    calendar: Calendar,
    locations: Sequence[LocationState],
    places: Places,
    hours: Floats,
    reached: Sequence[LimitReached],
) -> tuple[tuple[Year, ...], list[Note]]:
    """The years, and their notes. `places` says where in the fleet the `hours`' aircraft are."""
    inspections, economic = np.zeros((2, programme.years))
    costs, failures, unforecast, notes = [], [], [], []
    for location in locations:
        ageing = np.zeros((len(hours), len(location.wear)))
        ageing[:, places] = np.vecdot(hours, location.wear[places])
        due = np.diff(location.inspections.passed(ageing), axis=0)
        inspections += due.sum(axis=1)
        if np.isfinite(location.inspections.cost).any():
            costs.append(due @ np.nan_to_num(location.inspections.cost))
        passed = np.diff(location.economic_limits.passed(ageing), axis=0).sum(axis=1)
        economic += passed
        if passed.any():
            notes.append(PlanNote.ECONOMIC_LIMIT_PASSED(location=location.name))
        of_parts = ageing[:, location.carriers] * location.damage_factors
        flown = np.isin(location.carriers, places)
        estimates = location.estimates
        expected = expected_failures(estimates, of_parts, flown) if estimates else None
        if expected is None:
            unforecast.append(location.name)
        else:
            failures.append(expected)
    if unforecast:
        notes.append(PlanNote.NO_FAILURE_FORECAST(locations=listed(unforecast, 10)))

    lost: defaultdict[int, Counter[str | None]] = defaultdict(Counter)
    for each in reached:
        lost[each.year][each.location] += 1
    rows, available = [], len(places)
    for n, flown_hours in enumerate(np.diff(hours.sum(axis=(1, 2))).tolist()):
        available -= lost[n + 1].total()
        retirements, where = lost[n + 1].pop(None, 0), lost[n + 1]
        rows.append(
            Year(
                year=n + 1,
                ends_on=calendar.last_day(n + 1),
                aircraft_available=available,
                flight_hours=round(flown_hours, 2),
                hours_short=max(0.0, round(programme.hours_per_year - flown_hours, 2)),
                limits_reached=where.total(),
                limits_reached_at=", ".join(f"{at} {k}" for at, k in where.most_common()) or None,
                retirements=retirements,
                economic_limits_reached=int(economic[n]),
                inspections=int(inspections[n]),
                expected_failures=float(sum(x[n] for x in failures)) if failures else None,
                cost=float(sum(x[n] for x in costs)) if costs else None,
            )
        )
    return tuple(rows), notes

"""A flying programme, and a fleet as far as a plan needs it. Time is in years from the start."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fleetrel.analysis.arrays import Floats

Places = NDArray[np.intp]

HOURS_IN_A_YEAR = 8766.0
ROUNDING = 1e-9  # two sums of the same hours differ by less, relatively


@dataclass(frozen=True)
class Programme:
    """What the fleet is asked to do for `years`.

    `demand` has the flight hours a year of each mission, for the whole fleet. At least
    `min_aircraft` must be inside their limits, and none flies more than `max_hours` a year. One
    that flies under `min_hours` a year counts only in proportion, as if it stood for part of the
    time. Even sharing gives each at least that.
    """

    years: int
    demand: Floats
    min_aircraft: int
    max_hours: float = HOURS_IN_A_YEAR
    min_hours: float = 0.0

    @cached_property
    def hours_per_year(self) -> float:
        """The demand of all missions together."""
        return float(self.demand.sum())

    @cached_property
    def aircraft_for_hours(self) -> int:
        """The fewest aircraft that can fly the demand."""
        return int(np.ceil(self.hours_per_year / self.max_hours * (1 - ROUNDING)))

    @property
    def aircraft_needed(self) -> int:
        """The fewest aircraft with which the programme is sustained."""
        return max(self.min_aircraft, self.aircraft_for_hours)


@dataclass(frozen=True)
class Allowances:
    """What each aircraft may still fly, with a row for each limit of each of its parts.

    Attributes:
        deadline: For each aircraft, when it stops whatever it has flown; infinite if never.
        aircraft: The aircraft of each row.
        left: What the row's part has left, in the unit of its limit.
        wear: How much of that a flight hour takes, by row and mission. All are above 0.
        held_aircraft, held_wear: Rows of the same kind with no amount left. Each holds its aircraft
            to a mix of missions that wears it no faster than the programme's own mix would.
    """

    deadline: Floats
    aircraft: Places
    left: Floats
    wear: Floats
    held_aircraft: Places = field(default_factory=lambda: np.empty(0, np.intp))
    held_wear: Floats = field(default_factory=lambda: np.empty((0, 1)))

    def used(self, hours: Floats) -> Floats:
        """What each row loses to flight `hours`, which are by aircraft and mission."""
        return np.asarray(np.vecdot(self.wear, hours[self.aircraft]))

    def least(self, values: Floats) -> tuple[Floats, Places]:
        """The least of each aircraft's `values`, and its row; infinity and −1 if it has none."""
        order = np.lexsort((values, self.aircraft))
        aircraft, first = np.unique(self.aircraft[order], return_index=True)
        least, rows = np.full(self.deadline.size, np.inf), np.full(self.deadline.size, -1)
        least[aircraft], rows[aircraft] = values[order[first]], order[first]
        return least, rows


@dataclass(frozen=True)
class Stages:
    """Flying in consecutive stages, at a steady pace within each.

    `ends` has the time at which each ends, and `hours` is by stage, aircraft and mission.
    """

    ends: Floats
    hours: Floats

    @property
    def years(self) -> float:
        """When the last stage ends."""
        return float(self.ends.max(initial=0.0))

    def hours_by(self, time: float) -> Floats:
        """The hours flown up to `time`, by aircraft and mission."""
        lengths = np.diff(self.ends, prepend=0.0)
        done = np.clip((time - self.ends) / lengths + 1, 0, 1)
        return np.asarray(np.tensordot(done, self.hours, 1))

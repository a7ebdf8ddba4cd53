"""One aircraft as its parts see it: how fast it ages them, and how much it flies."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.arrays import Floats, Places
from fleetrel.assess.analyses.outlook import Outlook
from fleetrel.assess.inputs import Airframe

_FARTHEST_DAYS = 100 * 365
_NO_OUTLOOK = Outlook()


@dataclass(frozen=True, slots=True)
class Aircraft:
    """An airframe's charged `age` and `hours`, and its severities in age per flight hour.

    `gap_hours` are charged as a gap. `flights_per_hour` is NaN unless a limit counts flights.
    """

    airframe: Airframe
    age: float
    hours: float
    gap_hours: float
    severity: float
    recent_severity: float
    is_retired: bool
    flights_per_hour: float = math.nan
    outlook: Outlook = _NO_OUTLOOK

    @property
    def severity_ahead(self) -> float:
        """The severity that its remaining hours go at."""
        return self.outlook.for_limits(self.severity_behind)

    @property
    def severity_behind(self) -> float:
        """The severity that turns an overrun into hours. A harder role that has just begun would
        make it look smaller."""
        return max(self.severity, self.recent_severity)

    @property
    def severity_in_forecasts(self) -> float:
        """The severity at which failures are forecast."""
        return self.outlook.for_forecasts(self.severity_ahead, self.recent_severity)

    @property
    def has_no_flying(self) -> bool:
        """Whether nothing at all is logged, which is not the same as 0 hours."""
        totals = self.airframe.totals
        return totals.last_logged is None and not totals.now.flight_hours

    @property
    def pace(self) -> tuple[float, float]:
        """The ordinal day of its last record, and its recent flight hours a day; NaN if none."""
        totals = self.airframe.totals
        if not totals.hours_per_day or totals.last_logged is None:
            return math.nan, math.nan
        return totals.last_logged.toordinal(), totals.hours_per_day

    def severity_over(self, age_left: float) -> float:
        """The severity that turns `age_left`, which is negative past a limit, into hours."""
        return self.severity_ahead if age_left > 0 else self.severity_behind

    def date_after(self, flight_hours: float) -> dt.date | None:
        """The day on which it has flown so much more than is logged, at its recent pace."""
        last_logged, hours_per_day = self.pace
        days = flight_hours / hours_per_day
        if not abs(days) <= _FARTHEST_DAYS:
            return None
        return dt.date.fromordinal(int(last_logged) + math.floor(days))


class Paces(NamedTuple):
    """The `pace` of several aircraft."""

    last_logged: Floats
    hours_per_day: Floats

    def of(self, places: Places) -> "Paces":
        """Those at these places."""
        return Paces(self.last_logged[places], self.hours_per_day[places])

    def day_after(self, flight_hours: Floats) -> Floats:
        """Each one's `date_after` its `flight_hours`, as an ordinal day or NaN."""
        days = flight_hours / self.hours_per_day
        return np.where(abs(days) <= _FARTHEST_DAYS, self.last_logged + np.floor(days), np.nan)

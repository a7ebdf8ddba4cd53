"""One aircraft as its parts see it: how fast it ages them, and how much it flies."""

import datetime as dt
import math
from dataclasses import dataclass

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
        return self.outlook.for_limits(max(self.severity, self.recent_severity))

    @property
    def severity_in_forecasts(self) -> float:
        """The severity at which failures are forecast."""
        return self.outlook.for_forecasts(self.severity_ahead, self.recent_severity)

    @property
    def has_no_flying(self) -> bool:
        """Whether nothing at all is logged, which is not the same as 0 hours."""
        totals = self.airframe.totals
        return totals.last_logged is None and not totals.now.flight_hours

    def severity_over(self, age_left: float) -> float:
        """The severity that turns `age_left` into hours. Past a limit it is negative, and a harder
        role just begun would make the overrun look smaller."""
        return self.severity_ahead if age_left > 0 else max(self.severity, self.recent_severity)

    def date_after(self, flight_hours: float) -> dt.date | None:
        """The day on which it has flown so much more than is logged, at its recent pace."""
        totals = self.airframe.totals
        if not totals.hours_per_day or totals.last_logged is None:
            return None
        days = flight_hours / totals.hours_per_day
        if abs(days) > _FARTHEST_DAYS:
            return None
        return totals.last_logged + dt.timedelta(math.floor(days))

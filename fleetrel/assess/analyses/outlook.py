"""What the usage filter may say of each aircraft, given the gaps and doubts in its records."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from fleetrel.analysis.ageing.drift import LEAST_STEPS
from fleetrel.analysis.ageing.rates import CONVINCING_HOURS, Ageing
from fleetrel.analysis.ageing.series import DAYS_A_YEAR, rounded
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.ageing.usage_filter import RateAhead, filter_usage
from fleetrel.analysis.arrays import Floats, Places, rows_of, unpacked
from fleetrel.analysis.memory import Memory
from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.accounts import Account
from fleetrel.assess.analyses.wording import UsageNote

# A smaller excess over the last year's severity is within the ordinary play of a quarter's flying.
_NEW_ROLE_FACTOR = 1.2
# With no pace, or almost none, a year's flying is taken as this many hours.
_LEAST_HOURS_A_YEAR = 10.0


class Outlook(NamedTuple):
    """An aircraft's severity in the year after its last record, and its interval; NaN if unknown.

    With a `withheld` note the figures are not shown, and may only make things worse. `shown` is
    as much of `present` as its last two quarters measured. `credit` is how far good news counts.
    """

    present: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    shown: float = 0.0
    credit: float = 0.0
    withheld: Note | None = None

    def for_limits(self, severity: float) -> float:
        """The `severity` that the records give, or more if a harder role has clearly begun."""
        return self.shown if self.shown > _NEW_ROLE_FACTOR * severity else severity

    def for_forecasts(self, ahead: float, recent: float) -> float:
        """The present severity, where it is above the severity `ahead` of the limits.

        Below that it is believed only as far as the `recent` year was measured and bears it out.
        """
        if math.isnan(self.present):
            return ahead
        rate = max(self.present, recent)
        return rate if rate >= ahead else ahead + self.credit * (rate - ahead)


class FleetOutlook:
    """The filter's view of the aircraft of `account`, which age by `ageing`.

    `mission_rates` are as for `filter_usage`. The `doubted` and the `retired` are given by place,
    and take no part in the fleet's fit.
    """

    def __init__(
        self,
        account: Account,
        ageing: Sequence[Ageing],
        mission_rates: Mapping[str, float],
        doubted: Collection[int],
        retired: Collection[int],
        confidence: float,
        memory: Memory,
    ) -> None:
        fleet, self._unit, self._confidence = account.fleet, account.unit, confidence
        is_fitted = np.ones(len(fleet), bool)
        is_fitted[[*doubted, *retired]] = False
        usage = None
        if not math.isnan(self._unit):
            usage = filter_usage(fleet, mission_rates, is_fitted, memory)
        self._usage = usage
        if usage is None:
            self.aircraft = [Outlook(withheld=_why_none(account))] * len(fleet)
            return
        self._day, pace, hours, covered = memory.columns("last years", _last_year, fleet, 4)
        self._pace = np.maximum(pace, _LEAST_HOURS_A_YEAR / DAYS_A_YEAR)
        self._gap = np.clip(1 - covered / np.where(hours > 0, hours, 1), 0, 1) * (hours > 0)
        self._gap_severity = np.array([own.charged_rate for own in ageing]) / self._unit

        year = self._over(self._pace * DAYS_A_YEAR, np.arange(len(fleet)))
        shown = np.minimum(year.mean, usage.latest_rate / self._unit)
        credit = (1 - self._gap) * np.minimum(covered / CONVINCING_HOURS, 1)
        figures = rows_of(*year, shown, credit)
        self.aircraft = memory.each("outlooks", _outlook, figures)
        unmeasured = np.flatnonzero(~usage.is_measured).tolist()
        for places, why in (
            (unmeasured, UsageNote.NOT_MEASURED()),
            (doubted, UsageNote.IN_DOUBT()),
            (retired, UsageNote.RETIRED()),
        ):
            for place in places:
                own = self.aircraft[place] if fleet[place].quarters.day else Outlook()
                self.aircraft[place] = own._replace(credit=0.0, withheld=why)

    def hours_to(self, age: Floats, places: Places, end: Literal["fewest", "most"]) -> Floats:
        """One `end` of the interval on the flight hours in which each `age` is gained.

        `places` has the aircraft of each. It is NaN where the age is, or the filter shows nothing.
        """
        if self._usage is None:
            return age * math.nan
        present = np.array([math.nan if own.withheld else own.present for own in self.aircraft])
        hours: Floats = age / present[places]
        # The end depends on the severity up to that end, so it is found by going round.
        for _ in range(3):
            severity = self._over(np.maximum(hours, 1), places)
            hours = age / (severity.upper if end == "fewest" else severity.lower)
        return hours

    def _over(self, hours: Floats, places: Places) -> RateAhead:
        """The severity over the next `hours`, if as many go unmeasured as in the last year."""
        assert self._usage
        when = self._day[places], hours / self._pace[places]
        rates = self._usage.of(places).rate_ahead(*when, hours, self._confidence)
        severity = np.array(rates) / self._unit
        severity += self._gap[places] * np.fmax(self._gap_severity[places] - severity, 0)
        return RateAhead(*rounded(severity, 4))


def _outlook(figures: bytes) -> Outlook:
    present, lower, upper, shown, credit = unpacked(figures)
    return Outlook(present, lower, upper, shown, credit)


def _last_year(totals: Totals) -> tuple[float, ...]:
    day = totals.last_logged.toordinal() if totals.last_logged else 0
    return day, totals.hours_per_day or 0.0, *totals.recent[:2]


def _why_none(account: Account) -> Note:
    if account.basis == "flight_hours":
        return UsageNote.ALWAYS_ONE()
    if math.isnan(account.unit):
        return UsageNote.NO_AGE()
    return UsageNote.TOO_FEW(steps=LEAST_STEPS)

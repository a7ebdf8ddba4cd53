"""What a plan gives. It is stored as JSON, so a field may only be added, with a default."""

import datetime as dt
from dataclasses import dataclass

from pydantic import TypeAdapter

from fleetrel.analysis.notes import Note

YEAR_DAYS = 365.25  # the days in one of a plan's years


@dataclass(frozen=True, slots=True)
class Stop:
    """A limit on one part that stops an aircraft, or with no `location` the aircraft's retirement.

    `source` is as in `latest_limits`, or `retirement`.
    """

    location: str | None
    source: str
    name: str
    unit: str | None = None
    part: str | None = None

    @property
    def words(self) -> str:
        """The limit as a sentence names it."""
        if self.location is None:
            return "its retirement date"
        unit = f", in {self.unit.replace('_', ' ')}" if self.source == "fixed" and self.unit else ""
        name = "" if self.name == self.source else f" ({self.name}{unit})"
        return f"the {self.source} limit{name} at {self.location}"


@dataclass(frozen=True, slots=True)
class LimitReached:
    """An aircraft that drops out, `after_years` from the start. The rest is as in `Stop`."""

    year: int
    date: dt.date
    after_years: float
    tail: str
    location: str | None
    part: str | None
    limit_source: str
    limit_name: str
    unit: str | None


@dataclass(frozen=True, slots=True)
class Year:
    """A row of `latest_projections`; the view's comments say what each column means."""

    year: int
    ends_on: dt.date
    aircraft_available: int
    flight_hours: float
    hours_short: float
    limits_reached: int
    limits_reached_at: str | None
    retirements: int
    economic_limits_reached: int
    inspections: int
    expected_failures: float | None
    cost: float | None


@dataclass(frozen=True, slots=True)
class Assignment:
    """One aircraft's `hours` of one mission in each year, all flown by the end of `last_day`."""

    tail: str
    mission: str
    hours: tuple[float, ...]
    last_day: dt.date


@dataclass(frozen=True, slots=True)
class LeftOut:
    """An aircraft that flies none of the plan, with its `state` at the `location` that says so."""

    tail: str
    state: str
    location: str
    reason: str | None


@dataclass(frozen=True, slots=True)
class SeverityUsed:
    """A mission's severity at a location. `source` is given, measured, upper_bound or basis."""

    mission: str
    location: str
    severity: float
    source: str


@dataclass(frozen=True)
class Projection:
    """A programme flown from `starts_on`.

    `years_sustained` is how long the demand is met with `min_aircraft` inside their limits, and
    `reason` says what ends that. `binding_limit` is None if the programme is flown to its end, or
    cannot begin. The last three numbers are None unless the plan `is_optimised`: `gap_years` is the
    most that a finished search could add.
    """

    starts_on: dt.date
    years_sustained: float
    reason: str
    binding_limit: Stop | None
    aircraft_at_start: int
    min_aircraft: int
    years: tuple[Year, ...]
    assignments: tuple[Assignment, ...]
    limits_reached: tuple[LimitReached, ...]
    left_out: tuple[LeftOut, ...]
    severities: tuple[SeverityUsed, ...]
    note: str | None
    notes: tuple[Note, ...]
    is_optimised: bool = False
    years_shared_evenly: float | None = None
    gain_years: float | None = None
    gap_years: float | None = None


PROJECTION = TypeAdapter(Projection)

"""How far one part is from each limit, and the state that follows."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.ages import AgedPart
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.crack_risk import RiskOfPart
from fleetrel.assess.analyses.limits import Limit
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.states import State


class Margin(NamedTuple):
    """A part against one limit: the share `used`, and the flight `hours` and the `date` to it.

    With a note of what is `unknown`, the share is only the least that it can be, or NaN.
    `carrier_age` is the age that its aircraft gains in those hours, if they depend on its severity.
    """

    limit: Limit
    used: float
    hours: float | None = None
    date: dt.date | None = None
    unknown: Note | None = None
    carrier_age: float | None = None


@dataclass(slots=True)
class Verdict:
    """A part's state, under the limit that it reaches first. `margins` are to every limit."""

    state: State = "unknown"
    limit: Limit | None = None
    life_used: float | None = None
    remaining_flight_hours: float | None = None
    limit_date: dt.date | None = None
    notes: list[Note] = field(default_factory=list)
    margins: Sequence[Margin] = ()


def margin(limit: Limit, aged: AgedPart, carrier: Aircraft | None, inputs: Inputs) -> Margin:
    """The part's margin on its `carrier`, or with None on the shelf at the reference severity."""
    if limit.value is None:
        return Margin(limit, math.nan, unknown=limit.notes[0])
    if limit.unit == "years":
        return _calendar_margin(limit, limit.value, aged, carrier, inputs.today)
    part = aged.part
    is_complete = part.is_age_known
    if limit.source != "fixed":
        in_hours = inputs.location.basis != "flights"
        on_shelf = 1.0 if in_hours else math.nan
        rate = carrier.severity_over(limit.value - part.age) if carrier else on_shelf
        # Past the limit, it may have flown those hours before it was modified.
        age, factor = part.age, part.damage_factor
        rate *= factor if age < limit.value else max(factor, 1.0)
    elif limit.unit == "flights":
        part = aged.flights or part
        is_complete = part.is_age_known
        age, rate = part.unmodified_age, carrier.flights_per_hour if carrier else math.nan
        if carrier and inputs.location.basis == "flights" and age > limit.value:
            rate = min(rate, carrier.severity_over(limit.value - age))
    else:
        age, rate, is_complete = part.hours, 1.0, part.are_hours_known
    unknown = None
    if math.isnan(age) or (carrier and math.isnan(rate)):
        unknown = StatusNote.NO_MARGIN(name=limit.name, unit=limit.unit.replace("_", " "))
    elif not is_complete:
        unknown = StatusNote.HISTORY_UNKNOWN()
    hours = (limit.value - age) / rate
    if math.isnan(hours):
        return Margin(limit, age / limit.value, unknown=unknown)
    date = carrier.date_after(hours) if carrier else None
    carrier_age = None
    if carrier and limit.source != "fixed":
        carrier_age = hours * carrier.severity_ahead
    elif limit.unit == inputs.location.basis == "flights":
        carrier_age = limit.value - age
    return Margin(limit, age / limit.value, hours, date, unknown, carrier_age)


def risk_margin(
    limit: Limit, aged: AgedPart, carrier: Aircraft | None, row: RiskOfPart | None
) -> Margin:
    """A part's margin to its own risk limit. The share used is that of its present interval."""
    if row is None or row.risk is None:
        # Whatever else it has flown, it has no more life than a part that was never inspected.
        is_uninspected = not aged.part.looks and limit.value
        used = aged.part.unmodified_age / (limit.value or 1) if is_uninspected else math.nan
        return Margin(limit, used, unknown=StatusNote.NO_RISK_WITHOUT_AGE())
    age, end, start = aged.part.unmodified_age, row.risk.limit_age, row.inspected_at
    used = (age - start) / (end - start) if end > start else max(age / end if end else 1.0, 1.0)
    hours = row.flight_hours_to_risk_limit
    carrier_age = hours * carrier.severity_ahead if carrier and hours is not None else None
    return Margin(limit, used, hours, row.risk_limit_date, None, carrier_age)


def _calendar_margin(
    limit: Limit, years: float, aged: AgedPart, carrier: Aircraft | None, today: dt.date
) -> Margin:
    since, unknown = aged.in_service_since, None
    if since is None:
        # It was in service by its first record at the latest, which may settle the matter.
        unknown = StatusNote.NO_START_DATE(name=limit.name)
        opening = carrier.airframe.totals.opening if carrier else None
        since = aged.part.stints[0].fitted_on or (opening.date if opening else today)
    end = _years_after(since, years)
    used = max((today - since).days, 0) / max((end - since).days, 1)
    totals = carrier.airframe.totals if carrier else None
    hours = None
    if totals and totals.hours_per_day:
        hours = (end - today).days * totals.hours_per_day
    if used >= 1:
        hours = min(hours or 0.0, 0.0)
    return Margin(limit, used, hours, end, unknown)


def _years_after(date: dt.date, years: float) -> dt.date:
    day = min(date.day, 28) if date.month == 2 else date.day
    whole = date.replace(year=date.year + int(years), day=day)
    return whole + dt.timedelta(math.floor(years % 1 * 365))


def verdict(margins: Sequence[Margin], cracked_since: dt.date | None, inputs: Inputs) -> Verdict:
    """The state of a part with these `margins`. One that is past a limit is so whatever else is
    unknown; otherwise any unknown margin might be the nearest."""
    result = Verdict(notes=list(dict.fromkeys(m.unknown for m in margins if m.unknown)))
    result.margins = margins
    passed = [each for each in margins if each.used >= 1]
    if passed or not result.notes:
        known = passed or margins
        first = min(known, key=lambda m: (math.inf if m.hours is None else m.hours, -m.used))
        dates = [each.date for each in known if each.date]
        result.limit, result.remaining_flight_hours = first.limit, first.hours
        result.life_used, result.limit_date = max(m.used for m in known), min(dates, default=None)
        due_by = inputs.today + dt.timedelta(inputs.fleet.due_soon_days)
        is_due = result.life_used >= inputs.fleet.due_soon_life_used or any(
            d <= due_by for d in dates
        )
        result.state = "exceeded" if passed else "due_soon" if is_due else "ok"
    if cracked_since:
        result.state = "cracked"
        result.remaining_flight_hours = min(result.remaining_flight_hours or 0.0, 0.0)
        result.limit_date = min(result.limit_date or cracked_since, cracked_since)
        result.notes.append(StatusNote.OPEN_CRACK(date=cracked_since))
    return result

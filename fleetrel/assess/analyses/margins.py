"""How far each part is from each limit.

Any flight moves the computed life, so whatever depends on a limit's value is done in arrays. The
rest is done part by part, and only for those that have changed.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.stints import Stint
from fleetrel.analysis.arrays import Floats, Mask, Places, columns_of, packed
from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.ages import AgedPart, aged_fleet
from fleetrel.assess.analyses.articles import why_no_age
from fleetrel.assess.analyses.carrier import Aircraft, Paces
from fleetrel.assess.analyses.crack_risk import RiskOfPart, part_risks
from fleetrel.assess.analyses.limits import Limit, limits
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.table import ordinal

NAN = math.nan


class PlacedPart(NamedTuple):
    """A part where it is now. One on the shelf has no `stint` and no `carrier`."""

    aged: AgedPart
    stint: Stint | None
    carrier: Aircraft | None
    risk: RiskOfPart | None

    @property
    def position(self) -> str | None:
        """None on the shelf, and where the location has one part."""
        return (self.stint and self.stint.position) or None

    def why_ageless(self, inputs: Inputs) -> Note | None:
        """Why it has no age at all, if that is so."""
        carrier = self.carrier
        if carrier and carrier.has_no_flying:
            return StatusNote.NO_FLYING()
        if math.isnan(self.aged.part.age + (carrier.severity if carrier else 0)):
            return StatusNote.NO_AGE(cause=why_no_age(inputs))
        return None


@dataclass(frozen=True)
class PlacedParts:
    """Each part that is fitted, and each serialised one that is not.

    The arrays have a value for each. `aircraft` is its carrier's place in the fleet, and `active`
    its own among the active parts; either may be -1. Every aircraft carries at least one.
    """

    each: Sequence[PlacedPart]
    fleet_size: int
    aircraft: Places
    active: Places
    age_known: Mask
    severity_ahead: Floats
    paces: Paces

    def least(self, values: Floats) -> Floats:
        """For each aircraft, the least of its parts' `values` that is not NaN."""
        least = np.full(self.fleet_size + 1, NAN)  # the last place is the shelf
        np.fmin.at(least, self.aircraft, values)
        return least[:-1]

    def summed(self, values: Floats | Mask) -> Floats:
        """For each aircraft, the sum of its parts' `values`."""
        return np.bincount(self.aircraft + 1, values, self.fleet_size + 1)[1:].astype(float)


@dataclass(frozen=True)
class Margins:
    """Each placed part against one `limit`. A number that cannot be had is NaN.

    Attributes:
        used, hours, day: The share used, and the flight hours and the ordinal day to the limit.
        unknown: Why the margin is not known. The share is then only the least that it can be.
        carrier_age: The age that its aircraft gains in those hours, if its severity decides them.
        age, rate: For a limit of age, what the hours follow from: (value − age) ÷ rate.
    """

    limit: Limit
    used: Floats
    hours: Floats
    day: Floats
    unknown: Sequence[Note | None]
    carrier_age: Floats
    age: Floats | None = None
    rate: Floats | None = None


# Three numbers of one part against one limit, and why they are not enough, if they are not.
_Reading = tuple[tuple[float, float, float], Note | None]


def placed_parts(evaluation: Evaluation) -> PlacedParts:
    """A part whose records conflict is listed on each aircraft that they put it on."""
    fleet, memory = evaluation.of(aged_fleet), evaluation.memory
    rows = evaluation.of(part_risks)
    risks = {row.part: row for row in rows.steady} if rows else {}
    stints = memory.each("stints now", _stints_now, fleet.parts)
    givens = [
        (aged, stint, stint and fleet.aircraft[stint.aircraft], risks.get(aged.name))
        for aged, own in zip(fleet.parts, stints, strict=True)
        for stint in own
    ]
    parts = memory.each("placed parts", PlacedPart._make, givens)
    numbers = memory.columns("placed parts as numbers", _numbers, parts, 6)
    aircraft, active = numbers[:2].astype(np.intp)
    size, paces = len(fleet.aircraft), Paces(*numbers[4:])
    return PlacedParts(parts, size, aircraft, active, numbers[2] > 0, numbers[3], paces)


def _stints_now(aged: AgedPart) -> list[Stint | None]:
    return [*aged.part.carriers] or [None] * aged.is_serialised


def _numbers(placed: PlacedPart) -> tuple[float, ...]:
    aged, stint, carrier, _ = placed
    own = stint.aircraft if stint else -1, -1 if aged.active is None else aged.active
    flying = (carrier.severity_ahead, *carrier.pace) if carrier else (NAN, NAN, NAN)
    return *own, aged.age_known, *flying


def margins(evaluation: Evaluation) -> list[Margins]:
    """The placed parts' margins to each of the location's limits, in their order."""
    parts, found = evaluation.of(placed_parts), []
    for number, limit in enumerate(evaluation.of(limits)):
        # Only the computed life moves, and nothing that is remembered depends on its value.
        steady = (limit.name, limit.value is None) if limit.source == "computed" else limit
        read = partial(_reading, limit, evaluation.inputs)
        readings = evaluation.memory.each(f"limit {number}", read, parts.each, steady)
        numbers = columns_of([reading[0] for reading in readings], 3)
        unknown = [reading[1] for reading in readings]
        found.append(_margins(limit, numbers, unknown, parts, evaluation.inputs.location.basis))
    return found


def _margins(
    limit: Limit, numbers: Floats, unknown: list[Note | None], parts: PlacedParts, basis: str
) -> Margins:
    none = np.full(len(unknown), NAN)
    if limit.value is None or limit.source == "risk" or limit.unit == "years":
        used, hours, day = numbers
        carrier_age = hours * parts.severity_ahead if limit.source == "risk" else none
        return Margins(limit, used, hours, day, unknown, carrier_age)
    age, rate_before, rate_after = numbers
    rate = np.where(age < limit.value, rate_before, rate_after)
    hours = (limit.value - age) / rate
    carrier_age = hours * parts.severity_ahead
    if limit.source == "fixed":
        is_of_basis = (limit.unit == basis == "flights") & ~np.isnan(hours)
        carrier_age = np.where(is_of_basis, limit.value - age, NAN)
    day = parts.paces.day_after(hours)
    return Margins(limit, age / limit.value, hours, day, unknown, carrier_age, age, rate)


def _reading(limit: Limit, inputs: Inputs, placed: PlacedPart) -> tuple[bytes, Note | None]:
    """The share used, hours and day. For a limit of age, the age and its two rates instead."""
    if limit.source == "risk":
        numbers, unknown = _to_risk_limit(limit, placed)
    elif limit.value is None:
        return packed([NAN] * 3), limit.notes[0]
    elif limit.unit == "years":
        numbers, unknown = _to_calendar_limit(limit, limit.value, placed, inputs.today)
    else:
        numbers, unknown = _age_and_rates(limit, placed, inputs)
    cause = placed.why_ageless(inputs) if limit.value else None
    if cause and (limit.source != "fixed" or cause == StatusNote.NO_FLYING()):
        unknown = cause
    return packed(numbers), unknown


def _age_and_rates(limit: Limit, placed: PlacedPart, inputs: Inputs) -> _Reading:
    """The rates are per flight hour, before the limit and past it. The shelf has the reference."""
    aged, _, carrier, _ = placed
    part, in_flights = aged.part, inputs.location.basis == "flights"
    is_complete = part.is_age_known
    if limit.source != "fixed":
        on_shelf = NAN if in_flights else 1.0
        age, factor = part.age, part.damage_factor
        rate = (carrier.severity_ahead if carrier else on_shelf) * factor
        # Past the limit, it may have flown those hours before it was modified.
        rate_past = (carrier.severity_behind if carrier else on_shelf) * max(factor, 1.0)
    elif limit.unit == "flights":
        part = aged.flights or part
        age, is_complete = part.unmodified_age, part.is_age_known
        rate = rate_past = carrier.flights_per_hour if carrier else NAN
        if carrier and in_flights:
            rate, rate_past = carrier.outlook.for_limits(rate), min(rate, carrier.severity_behind)
    else:
        age, rate, rate_past, is_complete = part.hours, 1.0, 1.0, part.are_hours_known
    unknown = None
    if math.isnan(age) or (carrier and math.isnan(rate)):
        unknown = StatusNote.NO_MARGIN(name=limit.name, unit=limit.unit.replace("_", " "))
    elif not is_complete:
        unknown = StatusNote.HISTORY_UNKNOWN()
    return (age, rate, rate_past), unknown


def _to_risk_limit(limit: Limit, placed: PlacedPart) -> _Reading:
    """Each part has a risk limit of its own. The share used is that of its present interval."""
    part, row = placed.aged.part, placed.risk
    if row is None or row.risk is None:
        # Whatever else it has flown, it has no more life than a part that was never inspected.
        used = part.unmodified_age / limit.value if limit.value and not part.looks else NAN
        return (used, NAN, NAN), StatusNote.NO_RISK_WITHOUT_AGE()
    age, end, start = part.unmodified_age, row.risk.limit_age, row.inspected_at
    used = (age - start) / (end - start) if end > start else max(age / end if end else 1.0, 1.0)
    hours = row.flight_hours_to_risk_limit
    return (used, NAN if hours is None else hours, ordinal(row.risk_limit_date)), None


def _to_calendar_limit(limit: Limit, years: float, placed: PlacedPart, today: dt.date) -> _Reading:
    aged, _, carrier, _ = placed
    totals = carrier.airframe.totals if carrier else None
    since, end = calendar_life(years, aged, carrier, today)
    unknown = None if aged.in_service_since else StatusNote.NO_START_DATE(name=limit.name)
    used = max((today - since).days, 0) / max((end - since).days, 1)
    hours = (end - today).days * ((totals and totals.hours_per_day) or NAN)
    if used >= 1 and not hours < 0:
        hours = 0.0
    return (used, hours, end.toordinal()), unknown


def calendar_life(
    years: float, aged: AgedPart, carrier: Aircraft | None, today: dt.date
) -> tuple[dt.date, dt.date]:
    """The first day of a part's life of so many `years`, and the day on which that is over.

    With no start on record they are the latest that they can be, which may settle the matter.
    """
    opening = carrier.airframe.totals.opening if carrier else None
    first_record = aged.part.stints[0].fitted_on or (opening.date if opening else today)
    since = aged.in_service_since or first_record
    day = min(since.day, 28) if since.month == 2 else since.day
    whole = since.replace(year=since.year + int(years), day=day)
    return since, whole + dt.timedelta(math.floor(years % 1 * 365))

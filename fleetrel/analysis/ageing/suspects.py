"""Records that a slip explains better than the flying does, and how else to read them.

The rules are fleetrel's own. scripts/slips.py measures what they catch, and their false alarms.
"""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fleetrel.analysis.ageing.exposure import Tally
from fleetrel.analysis.ageing.norms import Norms
from fleetrel.analysis.ageing.rates import Ageing, Change, OtherReadings
from fleetrel.analysis.ageing.screening import (
    HIGH_RATE_FACTOR,
    HOURS_A_DAY,
    LOW_RATE_FACTOR,
    Stretch,
)
from fleetrel.analysis.ageing.totals import Basis, Totals
from fleetrel.analysis.memory import Memory, Zipped

# No change of role alters a rate or a pace as much as this. A wrong unit does.
_BLATANT_FACTOR = 20.0
# A single flight can be far harder than a month.
_BLATANT_FLIGHT_FACTOR = 200.0
# So many odd dates in a row are a new role rather than a slip, unless they are blatant.
_DATES_OF_A_ROLE = 3
# A lost digit makes a rate a tenth. A gentle role seldom makes it less than this share.
_GENTLEST_SHARE = 1 / 6.5
# How many times the next oldest's age is far older, and how many if one record is much of it.
_FAR_OLDER, _FAR_FOR_ONE_FIGURE = 2.0, 1.25
# Where no aircraft shows a pace, a log may be behind by this much a day.
_HOURS_PER_DAY_UNKNOWN = 2.5
# After a longer silence, an aircraft has more likely stopped than flown on unlogged.
_MOST_DAYS_BEHIND = 550
_LEAST_HOURS_WITHOUT_FLIGHTS = 5.0
# A gentle month is common, and makes little difference unless it is this share of the hours.
_LEAST_LOW_SHARE = 0.05

Code = Literal[
    "future_usage",
    "impossible_hours",
    "repeated_period",
    "many_hours",
    "few_hours",
    "high_rate",
    "low_rate",
    "too_few_flights",
    "fleet_far_from_reference",
    "finding_totals",
    "oldest_by_far",
]


@dataclass(frozen=True)
class Suspect:
    """Records that may hold a slip, and their other `readings`, by the place of each aircraft.

    `record` has the values that identify them, and `facts` what a message needs. One that is not
    `is_blatant` is worth an engineer's time only if the fleet's life rests on it.
    """

    code: Code
    readings: Mapping[int, OtherReadings]
    record: tuple[object, ...]
    is_blatant: bool
    facts: Mapping[str, object] = field(default_factory=dict)


def suspects_of(
    place: int, totals: Totals, basis: Basis, norms: Norms, gap_factor: float
) -> Iterator[Suspect]:
    """The suspects among the records of the aircraft at `place`, other than its being oldest."""
    yield from _odd_totals(place, totals, norms)
    found: list[Suspect] = []
    for stretch in totals.odd_stretches:
        if stretch.oddity.endswith("_rate"):
            found += _odd_rate(place, stretch, totals, norms, gap_factor)
        else:
            found += _odd_hours(place, stretch, totals, basis, norms)
    yield from found
    if basis != "flight_hours" and not any(each.is_blatant for each in found):
        taken = {each.code for each in found}
        yield from (s for s in _odd_severity(place, totals, norms) if s.code not in taken)


def _odd_totals(place: int, totals: Totals, norms: Norms) -> Iterator[Suspect]:
    paces = [pace for pace in (totals.hours_per_day or 0, norms.pace) if pace > 0]
    hours_per_day = max(paces, default=_HOURS_PER_DAY_UNKNOWN)
    for odd in totals.odd_totals:
        per_hour = 1.0
        if odd.unit == "flights":
            rates = (totals.now.logged or totals.now.written).rate, norms.high_rate
            per_hour = next((rate for rate in rates if rate > 0), 1.0)
        # The log may be behind, by up to twice the usual pace.
        allowed = odd.logged + 2 * hours_per_day * per_hour * min(
            odd.days_unlogged, _MOST_DAYS_BEHIND
        )
        if not odd.logged <= odd.written <= allowed:
            readings = {place: OtherReadings(totals_doubted=True)}
            yield Suspect("finding_totals", readings, odd[:3], True, odd._asdict())


def _odd_hours(
    place: int, stretch: Stretch, totals: Totals, basis: Basis, norms: Norms
) -> Iterator[Suspect]:
    flying, usual = stretch.flying, stretch.usual
    hours, by_fleet = flying.flight_hours, norms.pace * (stretch.period_days or 0)
    record = (stretch.first, stretch.last, hours)
    facts = {"dates": _dates(stretch), "hours": hours, "usual": usual or by_fleet}

    def suspect(code: Code, is_blatant: bool, *lesser: Change) -> Suspect:
        readings = OtherReadings(lesser, totals_doubted=True)
        return Suspect(code, {place: readings}, record, is_blatant, facts)

    if stretch.oddity == "future":
        yield suspect("future_usage", True, _scaled(stretch, 0))
    elif stretch.oddity == "few_hours":
        more = (usual or 0) - hours
        added = Tally(more, more, more) if basis == "flight_hours" else Tally(more, 0, 0)
        readings = OtherReadings(greater=(Change(stretch.start_hours, stretch.span_hours, added),))
        # Damage that is recorded is charged whatever the hours.
        if basis == "flight_hours" or not flying.measured:
            yield Suspect("few_hours", {place: readings}, record, True, facts)
    elif stretch.oddity == "repeated":
        yield suspect("repeated_period", False, _scaled(stretch, (usual or 0) / hours))
    elif stretch.oddity == "impossible" or (
        hours > 3 * by_fleet if usual is None else not hours < 1.5 * by_fleet
    ):
        expected = usual or by_fleet
        ratio = hours / expected if expected > 0 else 100.0
        share = 1 / _digits_too_many(ratio)
        lesser = [_scaled(stretch, share, _rate_if_ordinary(stretch, totals, basis))]
        opening = totals.opening
        if opening and stretch.start_hours and opening.flying.flight_hours / 4 < hours:
            # This may be the aircraft's own opening balance, and the first one another's.
            excess = min(hours / max(opening.flying.flight_hours, hours) - 1, 0)
            lesser.append(Change(0, opening.flying.flight_hours, _times(opening.flying, excess)))
        if stretch.oddity == "impossible":
            yield suspect("impossible_hours", True, *lesser)
        elif expected > 0:
            yield suspect("many_hours", ratio > _BLATANT_FACTOR and by_fleet < hours / 10, *lesser)


def _rate_if_ordinary(stretch: Stretch, totals: Totals, basis: Basis) -> float:
    """The rate of the aircraft's other records, which caps that of fewer hours; NaN if none."""
    rest = totals.now.written.plus(stretch.flying, -1)
    return rest.rate if basis != "flight_hours" and rest.measured_hours >= HOURS_A_DAY else math.nan


def _odd_rate(
    place: int, stretch: Stretch, totals: Totals, norms: Norms, gap_factor: float
) -> Iterator[Suspect]:
    flying, usual = stretch.flying, stretch.usual
    hours, amount = flying.measured_hours, flying.measured
    record: tuple[object, ...] = (stretch.first, stretch.last, hours, amount)
    facts = {"dates": _dates(stretch), "hours": hours, "amount": amount}
    as_gap = Change(stretch.start_hours, stretch.span_hours, Tally(0, -hours, -amount))
    more = {place: OtherReadings(greater=(as_gap,))}
    if usual is None:
        if hours >= _LEAST_HOURS_WITHOUT_FLIGHTS:
            yield Suspect("too_few_flights", more, record, True, facts)
        return
    facts["usual"] = usual * hours
    is_role = stretch.dates >= _DATES_OF_A_ROLE
    if is_role:  # it may go on, and each new record should not lapse its confirmation
        record = stretch.first, _magnitude(flying.rate)
    if stretch.oddity == "low_rate":
        factor = _BLATANT_FACTOR if is_role else LOW_RATE_FACTOR
        is_gentle = not amount > _GENTLEST_SHARE * norms.low_rate * hours
        is_low = is_gentle and amount * factor < usual * hours
        if is_low and hours >= max(HOURS_A_DAY, _LEAST_LOW_SHARE * totals.now.flight_hours):
            yield Suspect("low_rate", more, record, True, facts)
        return
    factor = _BLATANT_FACTOR if is_role else HIGH_RATE_FACTOR
    if amount > factor * usual * hours and not amount < 1.25 * norms.low_rate * hours:
        lesser = _lowered(as_gap, usual, gap_factor)
        highest = max(usual, norms.high_rate)
        is_blatant = hours > 0 and _is_blatantly_high(flying, highest)
        yield Suspect("high_rate", {place: OtherReadings((lesser,))}, record, is_blatant, facts)


def _odd_severity(place: int, totals: Totals, norms: Norms) -> Iterator[Suspect]:
    """An aircraft whose records agree with each other, and not with the fleet or the reference."""
    flying = totals.now.written
    if not flying.measured_hours > 0:
        return
    rate, as_gap = flying.rate, _all_as_gap(flying)
    # The opening balance identifies the log, so that a new flight does not lapse a confirmation.
    record = (totals.opening and totals.opening[:2], _magnitude(rate))
    facts = {"dates": "all its records", "hours": flying.measured_hours, "amount": flying.measured}
    stands_alone = totals.measured_dates < _DATES_OF_A_ROLE
    if rate > norms.high_rate * (HIGH_RATE_FACTOR if stands_alone else 2 * HIGH_RATE_FACTOR):
        readings = {place: OtherReadings((_lowered(as_gap, norms.high_rate, 1.0),))}
        facts["usual"] = norms.high_rate * flying.measured_hours
        yield Suspect(
            "high_rate", readings, record, _is_blatantly_high(flying, norms.high_rate), facts
        )
    gentlest = norms.low_rate * (_GENTLEST_SHARE if stands_alone else 1 / _BLATANT_FACTOR)
    if rate < gentlest and flying.measured_hours >= HOURS_A_DAY:
        facts["usual"] = norms.low_rate * flying.measured_hours
        yield Suspect("low_rate", {place: OtherReadings(greater=(as_gap,))}, record, True, facts)


def fleet_far_from_reference(fleet: Sequence[Totals], norms: Norms) -> Iterator[Suspect]:
    """One doubt for a whole fleet, whose damage or whose reference may be in another unit."""
    # A fleet too small for a median of its own has each aircraft held against the reference.
    reference = norms.reference_rate
    severity = norms.median_rate / reference
    if not (severity < _GENTLEST_SHARE or severity > _BLATANT_FACTOR):
        return
    readings = {
        place: OtherReadings(greater=(change,)) if severity < 1 else OtherReadings((change,))
        for place, totals in enumerate(fleet)
        if totals.now.measured_hours > 0
        and (change := _all_as_gap(totals.now.written))
        and abs(math.log(max(totals.now.written.rate / reference, 1e-300))) > math.log(2)
    }
    record = (reference, _magnitude(severity))
    yield Suspect("fleet_far_from_reference", readings, record, True, {"severity": severity})


def oldest_by_far(
    fleet: Sequence[Totals], ageing: Sequence[Ageing], memory: Memory
) -> Iterator[Suspect]:
    """The one, two or three aircraft that are far older than all the others, or one that is alone.

    `ageing` should read every other suspect the lesser way, so that one slip hides no other.
    """
    columns = memory.columns("least ages", _least_flown, Zipped(ageing, fleet), 2)
    order = np.argsort(-columns[0], kind="stable")[: np.count_nonzero(columns[0] > 0)].tolist()
    ages, hours = columns.tolist()
    for count in range(min(max(len(order) // 4, 1), 3, len(order)), 0, -1):
        oldest, rest = order[:count], order[count:]
        next_age = ages[rest[0]] if rest else 0.0
        most_hours = max(map(hours.__getitem__, rest), default=0.0)
        # One wrong figure can make an opening balance so large. Many flights seldom err together.
        is_one_figure = count == 1 and hours[oldest[0]] > _FAR_FOR_ONE_FIGURE * most_hours
        is_one_figure &= _rests_on_opening(fleet[oldest[0]])
        if ages[oldest[-1]] > next_age * (_FAR_FOR_ONE_FIGURE if is_one_figure else _FAR_OLDER):
            usual = statistics.median(ages[place] for place in rest) if rest else 0.0
            for place in oldest:
                if not any(visit.cracks for visit in fleet[place].visits):
                    yield _old(place, fleet[place], usual / ages[place], ages[place], next_age)
                elif rest and _rests_on_opening(fleet[place]):
                    share = 1 / _digits_too_many(ages[place] / usual)
                    yield _old(place, fleet[place], share, ages[place], next_age, opening_only=True)
            return


def _least_flown(given: tuple[Ageing, Totals]) -> tuple[float, float]:
    own, totals = given
    return own.credited(totals.now), own.readings.least(totals.now).flight_hours


def _rests_on_opening(totals: Totals) -> bool:
    """Whether much of its hours is one figure, which its years and later pace do not bear out."""
    hours, opening = totals.now.flight_hours, totals.opening
    if opening is None or opening.flying.flight_hours <= hours / 4:
        return False
    has_own_pace = totals.hours_per_day is not None and totals.last_logged != opening.date
    usual = (totals.hours_per_day or 0) * (opening.days or 0) * has_own_pace
    return opening.flying.flight_hours > 1.5 * usual


def _old(
    place: int,
    totals: Totals,
    share: float,
    age: float,
    next_age: float,
    *,
    opening_only: bool = False,
) -> Suspect:
    flying = totals.opening.flying if opening_only and totals.opening else totals.now.written
    change = Change(0, flying.flight_hours, _times(flying, share - 1))
    record = (totals.opening and totals.opening[:2], _magnitude(age))
    facts = {"age": age, "next_age": next_age}
    return Suspect("oldest_by_far", {place: OtherReadings((change,))}, record, False, facts)


def _is_blatantly_high(flying: Tally, usual_rate: float) -> bool:
    is_period = flying.measured_hours >= HOURS_A_DAY
    return flying.rate > usual_rate * (_BLATANT_FACTOR if is_period else _BLATANT_FLIGHT_FACTOR)


def _lowered(as_gap: Change, usual_rate: float, gap_factor: float) -> Change:
    """Records of too high a rate as a gap, or without their extra digits if that is less."""
    hours, amount = -as_gap.difference.measured_hours, -as_gap.difference.measured
    usual = usual_rate * hours
    meant = amount / _digits_too_many(amount / usual) if usual > 0 else 0.0
    if meant * gap_factor < usual:
        return as_gap._replace(difference=Tally(0, 0, meant - amount))
    return as_gap


def _scaled(stretch: Stretch, share: float, rate: float = math.nan) -> Change:
    """The stretch with `share` of its hours. Its damage or flights go at no more than `rate`."""
    flying = stretch.flying
    difference = _times(flying, share - 1)
    if rate > 0:
        kept = min(flying.measured, rate * share * flying.measured_hours)
        difference = difference._replace(measured=kept - flying.measured)
    return Change(stretch.start_hours, stretch.span_hours, difference)


def _all_as_gap(flying: Tally) -> Change:
    return Change(0, flying.flight_hours, Tally(0, -flying.measured_hours, -flying.measured))


def _times(flying: Tally, factor: float) -> Tally:
    return Tally(*(value * factor for value in flying))


def _digits_too_many(ratio: float) -> float:
    """The power of ten, 10 or more, that brings a figure `ratio` times the usual to about that."""
    return float(10 ** max(1, math.ceil(math.log10(ratio / 2))))


def _magnitude(value: float) -> int | None:
    return math.floor(math.log10(value)) if value > 0 else None


def _dates(stretch: Stretch) -> str:
    if stretch.first == stretch.last:
        return f"the record of {stretch.first}"
    return f"the records from {stretch.first} to {stretch.last}"

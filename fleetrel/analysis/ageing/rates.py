"""From flying to age on a location's basis (He 16–18), where hours are unmeasured or in doubt.

Every age is had twice. The charged one counts against the aircraft, and the credited one is its
evidence in the fit. What is not known raises the first and lowers the second, so that it lengthens
a life in neither way. These rules are fleetrel's own.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fleetrel.analysis.ageing.exposure import NEW, NO_FLYING, Exposure, Tally, gap_hours
from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.memory import Memory, Zipped

# So many measured hours make bad news fully believed.
CONVINCING_HOURS = 50.0
# From so many aircraft on, what they share is rounded, so that a flight seldom moves the others.
LARGE_FLEET = 100
_RATE_DECIMALS = 4


class Change(NamedTuple):
    """Another reading of some records. It adds `difference` to the flying, spread evenly over
    the `span_hours` that begin at the airframe total `start_hours`."""

    start_hours: float
    span_hours: float
    difference: Tally


@dataclass(frozen=True, slots=True)
class OtherReadings:
    """How else one aircraft's doubted records can be read: as less flying, and as more.

    With `totals_doubted`, the usage log's figures stand beside those written on findings.
    """

    lesser: tuple[Change, ...] = ()
    greater: tuple[Change, ...] = ()
    totals_doubted: bool = False

    def __or__(self, other: "OtherReadings") -> "OtherReadings":
        return OtherReadings(
            _once_for_each_span(self.lesser + other.lesser),
            _once_for_each_span(self.greater + other.greater),
            self.totals_doubted or other.totals_doubted,
        )

    def least(self, at: Exposure) -> Tally:
        """The flying up to `at` on the lesser reading."""
        return _changed(self.logged(at), self.lesser)

    def most(self, at: Exposure) -> Tally:
        """The flying up to `at` on the greater reading."""
        return _changed(at.written, self.greater)

    def logged(self, at: Exposure) -> Tally:
        """The flying up to `at`, with the log's figure in place of a doubted total."""
        return at.logged if self.totals_doubted and at.logged else at.written


AS_WRITTEN = OtherReadings()


def _once_for_each_span(changes: tuple[Change, ...]) -> tuple[Change, ...]:
    """Of two doubts about the same records the stronger stands, or they would count twice."""
    spans: dict[tuple[float, float], Tally] = {}
    for start, span, difference in changes:
        pairs = zip(spans.get((start, span), NO_FLYING), difference, strict=True)
        spans[start, span] = Tally(*(max(pair, key=abs) for pair in pairs))
    return tuple(Change(*span, difference) for span, difference in spans.items())


def _changed(flying: Tally, changes: Sequence[Change]) -> Tally:
    if not changes:
        return flying
    hours = flying.flight_hours
    for start, span, difference in changes:
        share = min(max((hours - start) / span, 0.0), 1.0) if span else float(hours >= start)
        flying = flying.plus(difference, share)
    hours = max(flying.flight_hours, 0.0)
    return Tally(hours, min(max(flying.measured_hours, 0.0), hours), max(flying.measured, 0.0))


@dataclass(frozen=True, slots=True)
class Ageing:
    """How one aircraft ages. An age that cannot be had is NaN.

    `unit` is the measured amount in one unit of age. The two rates are the amounts charged and
    credited for a flight hour of gap.
    """

    unit: float
    charged_rate: float
    credited_rate: float
    readings: OtherReadings = AS_WRITTEN

    def charged(self, at: Exposure, since: Exposure = NEW) -> float:
        """The age gained from `since` to `at`, on the reading that makes it the most."""
        age = self._age(at, since, self.charged_rate)
        for read in self._longer_readings():
            age = max(age, self._age(read(at), read(since), self.charged_rate))
        return age

    def credited(self, at: Exposure, since: Exposure = NEW) -> float:
        """The age gained from `since` to `at`, on the reading that makes it the least."""
        age = self._age(at, since, self.credited_rate)
        if self.readings is AS_WRITTEN:
            return age
        least = self.readings.least
        return min(age, self._age(least(at), least(since), self.credited_rate))

    def hours(self, at: Exposure, since: Exposure = NEW) -> float:
        """The flight hours from `since` to `at`, on the reading that makes them the most."""
        hours = max(at.flight_hours - since.flight_hours, 0.0)
        for read in self._longer_readings():
            hours = max(hours, read(at).flight_hours - read(since).flight_hours)
        return hours

    def severity(self, now: Exposure) -> float:
        """Charged age per flight hour so far; that of a gap for an aircraft with no age yet."""
        age, hours = self.charged(now), self.hours(now)
        if age > 0 and hours > 0:
            return age / hours
        return self.charged_rate / self.unit or 1.0

    def recent_severity(self, lifetime: float, recent: Tally) -> float:
        """The severity of the `recent` flying, as far as it is believed beside the `lifetime`'s."""
        return believed_rate(lifetime * self.unit, recent, for_charge=True) / self.unit

    def _longer_readings(self) -> tuple[Callable[[Exposure], Tally], ...]:
        return () if self.readings is AS_WRITTEN else (self.readings.most, self.readings.logged)

    def _age(self, at: Tally | Exposure, since: Tally | Exposure, gap_rate: float) -> float:
        amount = at.measured - since.measured
        if gap := gap_hours(at) - gap_hours(since):
            amount += gap * gap_rate
        return 0.0 if amount < 0 else amount / self.unit


def believed_rate(prior: float, flying: Tally, *, for_charge: bool) -> float:
    """The rate per flight hour to take for the unmeasured part of `flying`.

    It is prior + z·(measured − prior). A measured rate that is the worse for the purpose has
    z = measured hours ÷ 50, at most 1. One that is the better has z = the share of hours measured.
    So bad news is believed at once, and good news only as far as it was measured. With a `prior`
    of NaN, a measured rate above 0 is taken as it is.
    """
    if flying.measured_hours <= 0:
        return prior
    rate = flying.rate
    if math.isnan(prior):
        return rate or prior
    if (rate > prior) == for_charge:
        share = flying.measured_hours / CONVINCING_HOURS
    else:
        share = flying.measured_hours / flying.flight_hours if flying.gap_hours else 1.0
    return rate if share >= 1 else prior + share * (rate - prior)


def total_of(flying: Iterable[Tally]) -> Tally:
    """The sum of several aircraft's flying."""
    return Tally(*map(math.fsum, zip(NO_FLYING, *flying, strict=True)))


class FleetAgeing(NamedTuple):
    """`aircraft` has the ageing of each. `outside` is that of flying outside the fleet."""

    aircraft: list[Ageing]
    outside: Ageing


def fleet_flying(
    fleet: Sequence[Exposure], readings: Sequence[OtherReadings], memory: Memory
) -> tuple[Tally, Tally]:
    """The sum of the aircraft's flying on their greater `readings`, and on their lesser."""

    def both(given: tuple[Exposure, OtherReadings]) -> tuple[float, ...]:
        now, other = given
        return now[:3] * 2 if other is AS_WRITTEN else other.most(now) + other.least(now)

    columns = memory.columns("flying", both, Zipped(fleet, readings), 6)
    return memory.of_arrays("sums of flying", _sums, columns[:3], columns[3:])


def _sums(most: Floats, least: Floats) -> tuple[Tally, Tally]:
    greater = Tally(*map(math.fsum, most.tolist()))
    return greater, greater if (least == most).all() else Tally(*map(math.fsum, least.tolist()))


def fleet_rate(reference_rate: float, flying: Tally, aircraft: int, *, for_charge: bool) -> float:
    """The `believed_rate` of the `flying` of so many `aircraft`, `as_shared` by them."""
    rate = believed_rate(reference_rate, flying, for_charge=for_charge)
    return as_shared(rate, reference_rate, aircraft, for_charge=for_charge)


def as_shared(rate: float, reference_rate: float, aircraft: int, *, for_charge: bool) -> float:
    """A fleet's `rate` as its `aircraft` take it.

    A large fleet's is rounded the worse way, by about 1 in 10,000, as a multiple of the reference.
    """
    scale = reference_rate if reference_rate > 0 else 1.0
    if aircraft < LARGE_FLEET or not 1e-100 < rate / scale < 1e100:
        return rate
    steps = 10.0 ** (_RATE_DECIMALS - round(math.log10(rate / scale)))
    count = round(rate / scale * steps, 6)  # the noise of a sum must not cost a round rate a step
    return (math.ceil(count) if for_charge else math.floor(count)) / steps * scale


def fleet_ageing(
    fleet: Sequence[Exposure],
    readings: Sequence[OtherReadings],
    unit: float,
    reference_rate: float,
    gap_factor: float,
    memory: Memory | None = None,
) -> FleetAgeing:
    """How each aircraft ages, given its flying so far and the other `readings` of its records.

    `unit` is the measured amount in a unit of age, and `reference_rate` that in an hour of the
    reference spectrum, or NaN. The fleet's gap rates have the reference as their prior, and an
    aircraft's have the fleet's. A gap is charged at its rate × `gap_factor` and credited at its
    rate ÷ `gap_factor`.
    """
    memory = memory or Memory()
    most, least = fleet_flying(fleet, readings, memory)
    charged = fleet_rate(reference_rate, most, len(fleet), for_charge=True)
    credited = fleet_rate(reference_rate, least, len(fleet), for_charge=False)

    def ageing(given: tuple[Exposure, OtherReadings]) -> Ageing:
        now, other = given
        high = other.most(now)
        low = high if other is AS_WRITTEN else other.least(now)
        return Ageing(
            unit,
            believed_rate(charged, high, for_charge=True) * gap_factor,
            believed_rate(credited, low, for_charge=False) / gap_factor,
            other,
        )

    shared = unit, charged, credited, gap_factor
    aircraft = memory.each("ageing", ageing, Zipped(fleet, readings), shared)
    # That this fleet flies gently says nothing of another operator's.
    outside = Ageing(unit, max(charged, reference_rate) * gap_factor, credited / gap_factor)
    return FleetAgeing(aircraft, outside)

"""How a location's outlook would differ under new settings."""

from dataclasses import dataclass
from typing import Any, Literal

from fleetrel.assess.analyses.aircraft import AircraftStatus
from fleetrel.assess.analyses.limits import is_below
from fleetrel.assess.analyses.register import Doubt
from fleetrel.assess.preview import Outlook, Preview
from fleetrel.assess.states import GROUNDED, STATES
from fleetrel.text import counted, listed
from fleetrel.views.fleet import Measure

Trend = Literal["longer", "removed", "shorter", "lost", "new", "same"]


@dataclass(frozen=True)
class LifeChange:
    """A limit or a method's life, in `unit`. A limit that no longer applies is `removed`."""

    name: str
    unit: str
    now: float | None
    would_be: float | None
    trend: Trend

    @property
    def is_eased(self) -> bool:
        """Whether it may let an aircraft fly longer."""
        return self.trend in ("longer", "removed")


@dataclass(frozen=True)
class AircraftChange:
    """An aircraft at one location. `now` is None if the location is new."""

    tail: str
    now: AircraftStatus | None
    would_be: AircraftStatus

    @property
    def changes_state(self) -> bool:
        """Whether it would be in another state."""
        return self.now is None or self.now.state != self.would_be.state

    @property
    def gain_hours(self) -> float | None:
        """The flight hours that it would gain, or lose if negative. None if either is unknown."""
        old = self.now.remaining_flight_hours if self.now else None
        new = self.would_be.remaining_flight_hours
        return None if old is None or new is None else round(new - old, 6)

    @property
    def is_eased(self) -> bool:
        """Whether it would have more hours left, or a less grave state."""
        if self.now is None:
            return False
        is_milder = STATES.index(self.would_be.state) > STATES.index(self.now.state)
        return is_milder or (self.gain_hours or 0) > 0


@dataclass(frozen=True)
class Comparison:
    """All that would differ at one location. A location that `is_new` has nothing to compare.

    `inspected_later` counts the aircraft whose next inspection would move out, or go.
    `economic_later` counts the same of the economic limit, and `economic_sooner` the reverse.
    """

    location: str
    lives: list[LifeChange]
    aircraft: list[AircraftChange]
    new_doubts: list[Doubt]
    ended_doubts: list[Doubt]
    inspected_later: int
    economic_later: int
    economic_sooner: int
    is_new: bool

    @property
    def is_eased(self) -> bool:
        """Whether any life or aircraft is."""
        return bool(self.easing)

    @property
    def easing(self) -> str:
        """What is eased, in words, the gravest first."""
        eased = [each for each in self.aircraft if each.is_eased]
        freed = [
            each.tail
            for each in eased
            if each.now and each.now.state in GROUNDED and each.would_be.state not in GROUNDED
        ]
        trends = [life.trend for life in self.lives]
        longer, removed = trends.count("longer"), trends.count("removed")
        parts = {
            f"{listed(freed, 10)} would no longer be grounded here": freed,
            f"{len(eased):,} aircraft would have more hours or a milder state": eased,
            f"{self.inspected_later:,} aircraft would be inspected later, or never": (
                self.inspected_later
            ),
            f"{self.economic_later:,} aircraft would reach the economic limit later, or never": (
                self.economic_later
            ),
            f"{longer} of its lives and limits would be longer": longer,
            f"{counted(removed, 'limit')} would no longer apply": removed,
        }
        return "; ".join(words for words, applies in parts.items() if applies)


def compare(preview: Preview[Any]) -> list[Comparison]:
    """A comparison for each location that would change."""
    return [
        Comparison(
            name,
            _life_changes(before, after),
            _aircraft_changes(before, after),
            _doubts_only_in(after, before),
            _doubts_only_in(before, after),
            _put_off(before, after, "flight_hours_to_inspection"),
            _put_off(before, after, "flight_hours_to_economic_limit"),
            _put_off(after, before, "flight_hours_to_economic_limit"),
            before is None,
        )
        for name, (before, after) in preview.locations.items()
    ]


def _life_changes(before: Outlook | None, after: Outlook) -> list[LifeChange]:
    """Every limit, and then each method's life that is known on either side."""
    old_limits, new_limits = _limits(before), _limits(after)
    old, new = old_limits | _lives(before), new_limits | _lives(after)
    limits = new_limits | old_limits
    return [
        LifeChange(
            *key,
            old.get(key),
            new.get(key),
            "removed" if key in limits and key not in new else _trend(old.get(key), new.get(key)),
        )
        for key in limits | new | old
        if key in limits or old.get(key) or new.get(key)
    ]


def _aircraft_changes(before: Outlook | None, after: Outlook) -> list[AircraftChange]:
    """The aircraft whose state or hours would change. Changes of state lead, the eased first."""
    every = (
        AircraftChange(tail, before.aircraft[tail] if before else None, status)
        for tail, status in after.aircraft.items()
    )
    changed = [each for each in every if each.changes_state or each.gain_hours]
    return sorted(changed, key=lambda each: (not each.changes_state, not each.is_eased))


def _doubts_only_in(outlook: Outlook | None, other: Outlook | None) -> list[Doubt]:
    known = {doubt.doubt for doubt in other.doubts} if other else set()
    return [doubt for doubt in outlook.doubts if doubt.doubt not in known] if outlook else []


def _put_off(before: Outlook | None, after: Outlook | None, hours: Measure) -> int:
    """The number of aircraft that have more of these `hours` after, or no end to them."""
    if before is None or after is None:
        return 0
    pairs = (
        (getattr(status, hours), getattr(after.aircraft[tail], hours))
        for tail, status in before.aircraft.items()
    )
    return sum(old is not None and (new is None or new > old + 1e-6) for old, new in pairs)


def _limits(outlook: Outlook | None) -> dict[tuple[str, str], float | None]:
    limits = outlook.limits if outlook else ()
    return {(f"{limit.source} limit: {limit.name}", limit.unit): limit.value for limit in limits}


def _lives(outlook: Outlook | None) -> dict[tuple[str, str], float | None]:
    if outlook is None:
        return {}
    return {(method, outlook.unit): life for method, life in outlook.lives.items()}


def _trend(old: float | None, new: float | None) -> Trend:
    if old is None:
        return "same" if new is None else "new"
    if new is None:
        return "lost"
    return "longer" if is_below(old, new) else "shorter" if is_below(new, old) else "same"

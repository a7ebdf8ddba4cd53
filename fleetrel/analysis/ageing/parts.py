"""A part's age, followed from stint to stint, and its life as the fit takes it."""

import datetime as dt
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fleetrel.analysis.ageing.exposure import Exposure
from fleetrel.analysis.ageing.rates import Ageing, FleetAgeing
from fleetrel.analysis.ageing.screening import HOURS_A_DAY
from fleetrel.analysis.ageing.stints import Stint
from fleetrel.analysis.ageing.totals import Basis
from fleetrel.analysis.ageing.visits import Finding, Installation, Visit, open_cracks
from fleetrel.analysis.economy.inspections import Crack, Inspection

# Logbooks round, so a part's prior total may be this far from the sum of its flights.
_ROUNDING_HOURS, _ROUNDING_SHARE = 1.0, 0.001
# A prior damage or count of flights below this share of what a gap would be charged is a slip.
_LEAST_PRIOR_SHARE = 0.1
_MOST_FLIGHTS_AN_HOUR = 20


class Effect(NamedTuple):
    """What a modification does: the share of its age that the part keeps, and its rate after."""

    age_retained: float
    damage_factor: float


class Look(NamedTuple):
    """A visit to a part on the aircraft at place `aircraft`, with the part's ages then.

    `unmodified` is the charged age with no credit for modifications.
    """

    aircraft: int
    visit: Visit
    charged: float
    unmodified: float
    credited: float
    is_modified: bool

    @property
    def key(self) -> tuple[int, dt.date]:
        """What a decision or a doubt knows it by."""
        return self.aircraft, self.visit.date


class Life(NamedTuple):
    """A life in (`lower`, `upper`] seen from age `entry`, in credited age.

    `sound_age` is the charged age at which a survivor was last known sound.
    """

    lower: float
    upper: float
    entry: float
    sound_age: float


@dataclass(slots=True)
class Part:
    """One part over all its `stints`. Ages are on the location's basis.

    `age` is the charged one, with any credit for modifications, and grows by `damage_factor` of
    the flying. `credited` and `hours` have no such credit. Unless `is_age_known`, or
    `are_hours_known`, they leave out flying that nobody recorded. It `is_modified` once it has had
    one of its `modifications` that the settings know. `stint_hours` has the part's
    hours at the start of each stint, and those flown in it.
    """

    stints: list[Stint] = field(default_factory=list)
    age: float = 0.0
    unmodified_age: float = 0.0
    credited: float = 0.0
    hours: float = 0.0
    is_age_known: bool = True
    are_hours_known: bool = True
    damage_factor: float = 1.0
    modifications: list[str] = field(default_factory=list)
    credited_when_modified: float | None = None
    entries: list[float] = field(default_factory=list)
    looks: list[Look] = field(default_factory=list)
    stint_hours: list[tuple[float, float]] = field(default_factory=list)
    is_modified: bool = False

    @property
    def serial(self) -> str | None:
        """None for a part that no installation names."""
        installation = self.stints[-1].installation
        return installation.serial if installation else None

    @property
    def carriers(self) -> list[Stint]:
        """Its stints that have not ended. There are several only if the records conflict."""
        return [stint for stint in self.stints if stint.removed_on is None]

    def cracked_since(self) -> dt.date | None:
        """The date of its oldest crack that is not repaired."""
        return min(open_cracks([look.visit for look in self.looks]).values(), default=None)

    def life(
        self,
        *,
        needs_inspection: bool,
        details: int | None,
        unclean: Collection[tuple[int, dt.date]] = (),
        excluded: Collection[tuple[int, dt.date]] = (),
    ) -> Life:
        """Its first failure in the baseline configuration, or how long it has survived.

        With `needs_inspection`, survival counts only to its last clean inspection. One that saw
        fewer than all `details`, or whose key is in `unclean`, does not show it to be sound.
        Looks whose keys are in `excluded` are left out; a crack among them ends its survival.
        """
        clean = [(0.0, 0.0)]
        modified = self.credited_when_modified
        last_as_baseline = math.inf if modified is None else modified
        for look in self.looks:
            visit, age = look.visit, look.credited
            if look.is_modified:
                break
            if look.key in excluded:
                needs_inspection |= bool(visit.cracks)
            elif visit.cracks:
                # A part that failed before it was watched is still a failure, seen from new.
                entry = max((entry for entry in self.entries if entry < age), default=0.0)
                if any(finding.result == "failed" for finding in visit.findings):
                    return Life(age, age, entry, 0.0)
                # An inspection at the very age of the crack missed it, and bounds nothing.
                lower = max((before for before, _ in clean if before < age), default=0.0)
                return Life(max(lower, entry), age, entry, 0.0)
            elif visit.covers(details) and look.key not in unclean and age <= last_as_baseline:
                clean.append((age, look.charged))
        survived, sound_age = self.credited, self.age
        if needs_inspection:
            survived, sound_age = max(clean)
        elif modified is not None:
            survived = modified
        entry = min(max(self.entries, default=0.0), survived)
        return Life(survived, math.inf, entry, min(sound_age, self.age))

    def inspections(
        self,
        unclean: Collection[tuple[int, dt.date]] = (),
        excluded: Collection[tuple[int, dt.date]] = (),
    ) -> tuple[Inspection, ...]:
        """Its looks before any modification as the economic model takes them, at credited ages.

        `unclean` and `excluded` are as for `life`.
        """
        inspections: list[Inspection] = []
        looks = [look for look in self.looks if not (look.is_modified or look.key in excluded)]
        repaired_next: dict[str, bool] = {}  # by the next visit that concerns the detail
        details = {crack.detail for look in looks for crack in look.visit.cracks}
        for look in reversed(looks):
            visit = look.visit
            cracks = tuple(
                Crack(c.detail, c.crack_mm, c.action == "repaired", c.result == "failed")
                for c in visit.cracks
            )
            cracks = tuple(
                replace(c, repaired=True) if repaired_next.get(c.detail) else c for c in cracks
            )
            repaired_next |= {detail: True for detail in details if visit.repairs(detail)}
            repaired_next |= {crack.detail: False for crack in cracks}
            if visit.is_inspection and (cracks or look.key not in unclean):
                inspections.insert(0, Inspection(look.credited, visit.details_inspected, cracks))
        return tuple(sorted(inspections, key=lambda inspection: inspection.age))


def chains(stints: Sequence[Stint]) -> list[list[Stint]]:
    """The stints of each part in order of date, with the parts in order of their first stint."""
    found: list[list[Stint]] = []
    by_serial: dict[str, list[Stint]] = {}
    for stint in stints:
        if stint.installation is None or stint.remnant_of:
            found.append([stint])
        elif (chain := by_serial.get(stint.installation.serial)) is None:
            found.append(by_serial.setdefault(stint.installation.serial, [stint]))
        else:
            chain.append(stint)
    joined = set()
    for chain in by_serial.values():
        chain.sort(key=lambda stint: (stint.fitted_on, stint.removed_on or dt.date.max))
        if nameless := chain[0].names:
            chain.insert(0, nameless)
            joined.add(id(nameless))
    found = [chain for chain in found if len(chain) > 1 or id(chain[0]) not in joined]
    for chain in found:
        if (whole := chain[0].remnant_of) and whole.installation:
            past = by_serial[whole.installation.serial]
            chain[:0] = past[: [stint is whole for stint in past].index(True)]
    return found


@dataclass(frozen=True)
class PartAgeing:
    """Ages parts on `basis`, at the rates of the aircraft that carry them.

    `effect_of` gives what a logged modification earns. `has_known_start` says whether
    a stint's start accounts for all before it, where no prior total does. `has_known_end` says
    whether all of its flying is on record. `is_prior_in_doubt` is asked of prior totals that
    are at odds with the record or each other. `observed_from` is each aircraft's first airframe
    total, in hours, at which a failure would have come to be known.
    """

    basis: Basis
    ageing: FleetAgeing
    effect_of: Callable[[Finding], Effect | None]
    has_known_start: Callable[[Stint], bool]
    has_known_end: Callable[[Stint], bool]
    is_prior_in_doubt: Callable[[Stint], bool]
    observed_from: Sequence[float]

    def part(self, stints: list[Stint]) -> Part:
        """The part that has had these stints."""
        part = Part(stints)
        part.is_age_known = part.are_hours_known = self.has_known_start(stints[0])
        for stint in stints:
            if stint.installation:
                self._add_prior(part, stint, stint.installation)
            hours = part.hours
            self._add_stint(part, stint)
            part.stint_hours.append((hours, part.hours - hours))
            if not self.has_known_end(stint):
                part.is_age_known = part.are_hours_known = False
        return part

    def _add_prior(self, part: Part, stint: Stint, fitted: Installation) -> None:
        """Add the flying outside the fleet that the installation's prior totals show."""
        outside = self.ageing.outside
        amount = {
            "flight_hours": fitted.prior_hours,
            "equivalent_hours": fitted.prior_damage,
            "flights": fitted.prior_flights,
        }[self.basis]
        prior_hours, is_first = fitted.prior_hours, stint is part.stints[0]
        if self._are_hours_too_few(part, fitted, is_first) and self.is_prior_in_doubt(stint):
            prior_hours = None
            amount = None if self.basis == "flight_hours" else amount
        hours = max((prior_hours or 0.0) - part.hours, 0.0)
        least = hours * max(
            (self.basis == "flights") / HOURS_A_DAY, _LEAST_PRIOR_SHARE * outside.charged_rate
        )
        is_too_low = amount is not None and amount - part.credited * outside.unit < least
        if is_too_low and hours > HOURS_A_DAY and self.is_prior_in_doubt(stint):
            amount = None

        if amount is not None:
            charged = max(amount / outside.unit - part.unmodified_age, 0.0) if amount else 0.0
            credited = charged
        else:
            flown = Exposure(hours, 0.0, 0.0)
            charged, credited = outside.charged(flown), outside.credited(flown)
        if prior_hours is not None or (is_first and fitted.priors == {0}):
            part.is_age_known = part.are_hours_known = True
        elif amount and charged:
            part.is_age_known, part.are_hours_known = True, False
        elif is_first and fitted.priors:
            part.is_age_known = part.are_hours_known = False  # it is used, by some other measure
        _grow(part, charged, credited, hours)
        if charged > _ROUNDING_SHARE * part.unmodified_age:
            part.entries.append(part.credited)  # it is here only because it survived so far

    @staticmethod
    def _are_hours_too_few(part: Part, fitted: Installation, is_first: bool) -> bool:
        """Whether the prior hours are at odds with the part's record or its other prior totals."""
        if fitted.prior_hours is None:
            return False
        rounding = max(_ROUNDING_HOURS, _ROUNDING_SHARE * part.hours)
        # Where some earlier flying is not on record, the total has to be more than the rest.
        least = part.hours + (-rounding if part.are_hours_known or is_first else rounding)
        least = max(least, (fitted.prior_flights or 0) / _MOST_FLIGHTS_AN_HOUR - rounding)
        return fitted.prior_hours < least or (not fitted.prior_hours and bool(fitted.prior_damage))

    def _add_stint(self, part: Part, stint: Stint) -> None:
        ageing, start = self.ageing.aircraft[stint.aircraft], stint.start
        credited_before, pending = part.credited, []
        for visit in stint.visits:
            pending.append(visit)
            if modified := [f for f in visit.findings if f.action == "modified"]:
                if part.credited_when_modified is None:
                    part.credited_when_modified = part.credited + ageing.credited(visit.at, start)
                effects = [self.effect_of(finding) for finding in modified]
                if any(effects):
                    # Within a long record, the credit begins only where that record ends.
                    at = (
                        Exposure(*visit.at.written.plus(visit.within)) if visit.within else visit.at
                    )
                    at = min(max(at, start, key=_hours), stint.end, key=_hours)
                    _fly(part, stint.aircraft, ageing, start, at, pending)
                    start, pending = at, []
                for finding, effect in zip(modified, effects, strict=True):
                    _modify(part, finding, effect)
        _fly(part, stint.aircraft, ageing, start, stint.end, pending)

        unseen = self.observed_from[stint.aircraft] - stint.start.flight_hours
        if unseen > 0:
            share = unseen / max(stint.end.flight_hours - stint.start.flight_hours, unseen)
            part.entries.append(credited_before + share * (part.credited - credited_before))


def _fly(
    part: Part, aircraft: int, ageing: Ageing, start: Exposure, end: Exposure, visits: list[Visit]
) -> None:
    credited = part.credited
    flown = ageing.charged(end, start), ageing.credited(end, start), ageing.hours(end, start)
    _grow(part, *flown)
    for visit in visits:
        # Counted back from the end, so that no doubt about earlier flying defers an inspection.
        since = min(ageing.charged(end, visit.at), flown[0])
        charged = (
            max(part.age - part.damage_factor * since, 0.0),
            max(part.unmodified_age - since, 0.0),
        )
        then = credited + ageing.credited(visit.at, start)
        part.looks.append(Look(aircraft, visit, *charged, then, part.is_modified))


def _hours(at: Exposure) -> float:
    return at.flight_hours


def _grow(part: Part, charged: float, credited: float, hours: float) -> None:
    part.age += part.damage_factor * charged
    part.unmodified_age += charged
    part.credited += credited
    part.hours += hours


def _modify(part: Part, finding: Finding, effect: Effect | None) -> None:
    name = (finding.modification or "").casefold()
    # The same work logged for several details, or twice, earns its credit once.
    if name not in part.modifications:
        part.modifications.append(name)
        if effect:
            part.is_modified = True
            # Its inspections move back with it, or the next would be put off by as much again.
            gained = part.age * (1 - effect.age_retained)
            part.looks = [
                look._replace(charged=max(look.charged - gained, 0)) for look in part.looks
            ]
            part.age -= gained
            part.damage_factor = effect.damage_factor

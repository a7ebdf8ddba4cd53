"""Which part was where and when, and what its history leaves in doubt."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from fleetrel.analysis.ageing.parts import Effect, Look, Part, PartAgeing, chains
from fleetrel.analysis.ageing.rates import FleetAgeing
from fleetrel.analysis.ageing.screening import HOURS_A_DAY
from fleetrel.analysis.ageing.stints import Stint, stints_of
from fleetrel.analysis.ageing.totals import Basis, Totals
from fleetrel.analysis.ageing.visits import Finding
from fleetrel.analysis.economy.growth import time_between
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.inputs import Airframe, Inputs

_YEAR_DAYS = 365.25
# A first record with less than this share of the usual flying since entering service is no
# opening balance. With no pace to go by, the usual flying is taken as that of a little-used glider.
_LEAST_OPENING_SHARE = 0.2
_LEAST_HOURS_A_YEAR = 25.0
# A part fitted this soon after the aircraft entered service came with it.
_DELIVERY_DAYS = dt.timedelta(31)
# A crack that inspections find nineteen times in twenty, growing three deviations fast.
_SURE_DETECTION_ODDS, _FAST_DEVIATIONS = 19.0, 3.0
# With no growth law: so large a crack does not appear in so small a share of a part's age.
_LARGE_CRACK_MM, _SHORT_SHARE = 5.0, 0.01


class Histories:
    """The stints of a location's parts. Making it raises the doubts about them in `register`.

    `usual_pace` is the fleet's, in flight hours a day, or NaN. `unaccounted_hours` has an estimate
    of the missing flying of each aircraft that has no opening balance, by its place.
    """

    def __init__(
        self, inputs: Inputs, register: Register, usual_pace: float, memory: Memory | None = None
    ) -> None:
        self._inputs, self._register = inputs, register
        self._airframes, self._memory = inputs.airframes, memory or Memory()
        each_of = partial(register.each, self._memory)
        estimate = partial(self._unaccounted, usual_pace=usual_pace)
        missing = each_of("unaccounted hours", estimate, inputs.airframes, (usual_pace,))
        self.unaccounted_hours = {place: hours for place, hours in enumerate(missing) if hours}
        self._lacks_opening = [*map(bool, missing)]
        self.chains = self.chains_on([each.totals for each in inputs.airframes], self._memory)
        self._effects = {
            each.name.casefold(): Effect(each.age_retained, each.damage_factor)
            for each in inputs.location.modification
        }
        disproved = each_of("disproved", lambda c: (*self._check_modifications(c),), self.chains)
        for name in set[str]().union(*disproved) & self._effects.keys():
            self._effects[name] = Effect(1.0, max(self._effects[name].damage_factor, 1.0))
        each_of("overlaps", self._check_overlaps, [c for c in self.chains if len(c) > 1])

    def chains_on(self, fleet: Sequence[Totals], memory: Memory | None = None) -> list[list[Stint]]:
        """Each part's stints, with the flying in `fleet`. The parts are the same on any basis.

        Without a `memory` to keep them in, it is a trial.
        """
        positions = self._inputs.location.positions

        def stints(given: tuple[int, Totals]) -> tuple[Stint, ...]:
            place, totals = given
            return tuple(stints_of(place, totals, positions, partial(self._is_in_doubt, place)))

        memory = memory or self._memory.branch()
        found = self._register.each(memory, "stints", stints, Zipped(range(len(fleet)), fleet))
        return chains([stint for own in found for stint in own])

    def parts(
        self,
        stints: Sequence[list[Stint]],
        basis: Basis,
        ageing: FleetAgeing,
        memory: Memory | None = None,
    ) -> list[Part]:
        """The parts with these `stints`, aged on `basis`. `memory` is as for `chains_on`."""
        observed_from = [airframe.observed_from_hours or 0.0 for airframe in self._airframes]
        follow = PartAgeing(
            basis,
            ageing,
            self._effect_of,
            self.has_known_start,
            self._has_known_end,
            partial(self._doubt_part, DoubtKind.PRIOR_TOO_LOW),
            observed_from,
        )
        carriers = [*zip(self._airframes, ageing.aircraft, self._lacks_opening, strict=True)]
        # Only a part that was installed can have flown on another aircraft, or outside the fleet.
        givens = [
            (chain, [carriers[stint.aircraft] for stint in chain], ageing.outside)
            if len(chain) > 1 or chain[0].installation
            else (chain, carriers[chain[0].aircraft], None)
            for chain in stints
        ]
        return self._register.each(
            memory or self._memory.branch(),
            "aged chains",
            lambda given: follow.part(given[0]),
            givens,
            (basis, self._effects),
        )

    def has_known_start(self, stint: Stint) -> bool:
        """Whether the part was new when this stint began, going by the stint alone."""
        if stint.installation is None:
            return stint.origin != "unknown"
        entered, fitted = self._airframes[stint.aircraft].entered_service, stint.fitted_on
        if entered and fitted and stint.installation.flight_hours != 0:
            return fitted <= entered + _DELIVERY_DAYS * (stint.start.flight_hours == 0)
        return stint.start.flight_hours == 0

    def in_service_since(self, part: Part) -> dt.date | None:
        """The day from which the part's calendar life counts; None if it is not on record."""
        first = part.stints[0]
        airframe = self._airframes[first.aircraft]
        entered, opening = airframe.entered_service, airframe.totals.opening
        if entered:  # it was in service by its first record, whatever date is written
            entered = min(entered, opening.date if opening else self._inputs.today)
        given = [each.installation.in_service_since for each in part.stints if each.installation]
        if any(given):
            return min(filter(None, [*given, first.fitted_on]))
        if first.installation is None:
            return {"original": entered, "new": first.fitted_on}.get(first.origin)
        priors = first.installation.priors
        if priors == {0} or (not priors and self.has_known_start(first) and entered):
            return min(filter(None, [first.fitted_on, None if priors else entered]))
        return None

    def _has_known_end(self, stint: Stint) -> bool:
        if stint.installation and not stint.is_end_placed:
            return False
        opening = self._airframes[stint.aircraft].totals.opening
        spans_opening = opening and (stint.fitted_on or dt.date.min) < opening.date
        return not (spans_opening and self._lacks_opening[stint.aircraft])

    def _effect_of(self, finding: Finding) -> Effect | None:
        return self._effects.get((finding.modification or "").casefold())

    def _doubt(self, kind: DoubtKind, place: int, record: object, **values: object) -> bool:
        here = (self._inputs.location.name, record)
        return self._register.doubt(kind, self._airframes[place].tail, here, **values)

    def _is_in_doubt(self, place: int, code: str, date: dt.date, findings: list[Finding]) -> bool:
        record = date, [finding.record for finding in findings]
        return self._doubt(DoubtKind[code.upper()], place, record, date=date)

    def _unaccounted(self, airframe: Airframe, usual_pace: float) -> float:
        totals, entered = airframe.totals, airframe.entered_service
        opening = totals.opening
        if not (entered and opening) or opening.is_complete:
            return 0.0
        days = (opening.date - entered).days
        later_days = ((totals.last_logged or opening.date) - opening.date).days
        hours = opening.flying.flight_hours
        logged = (totals.now.logged or totals.now).flight_hours
        own_pace = (logged - hours) / later_days if later_days > 0 else math.nan
        # A few busy weeks say little of the years before, so then the fleet's pace tempers its own.
        paces = [own_pace] if later_days > _YEAR_DAYS / 2 else [own_pace, usual_pace]
        pace = min((pace for pace in paces if pace >= 0), default=0.0)
        expected = days * max(min(pace, HOURS_A_DAY / 2), _LEAST_HOURS_A_YEAR / _YEAR_DAYS)
        # Totals on a finding make up for what the log lacks, unless they are at odds with it.
        known = hours + (0 if totals.now.logged else totals.unlogged_hours)
        if days <= _YEAR_DAYS or known >= _LEAST_OPENING_SHARE * expected:
            return 0.0
        record = entered, opening.date, hours
        values = {"entered": entered, "date": opening.date, "hours": hours}
        is_open = self._register.doubt(
            DoubtKind.NO_OPENING_BALANCE, airframe.tail, record, **values
        )
        return expected - known if is_open else 0.0

    def _check_modifications(self, chain: list[Stint]) -> Iterator[str]:
        """Yields the name of each modification that a later crack puts in doubt."""
        done: list[str] = []
        for stint in chain:
            for visit in stint.visits:
                doubt = partial(self._doubt, place=stint.aircraft, date=visit.date)
                for name in done if visit.cracks else ():
                    if doubt(
                        DoubtKind.MODIFIED_PART_CRACKED, record=(name, visit.record), name=name
                    ):
                        yield name
                for finding in (f for f in visit.findings if f.action == "modified"):
                    name = (finding.modification or "").casefold()
                    if name in self._effects:
                        done.append(name)
                    else:
                        shown = finding.modification or "none is named"
                        doubt(DoubtKind.UNKNOWN_MODIFICATION, record=(visit.date, name), name=shown)

    def _check_overlaps(self, chain: list[Stint]) -> None:
        for earlier, later in pairwise(chain):
            if later.installation and (earlier.removed_on or dt.date.max) > (
                later.fitted_on or dt.date.min
            ):
                self._doubt_part(
                    DoubtKind.PART_IN_TWO_PLACES,
                    later,
                    other=self._airframes[earlier.aircraft].tail,
                )

    def _doubt_part(self, kind: DoubtKind, stint: Stint, **values: object) -> bool:
        fitted = stint.installation
        serial = fitted.serial if fitted else None
        record = serial, stint.fitted_on, sorted(fitted.priors if fitted else ())
        values |= {"serial": serial, "date": stint.fitted_on}
        return self._doubt(kind, stint.aircraft, record, **values)

    def unclean_looks(self, parts: Sequence[Part]) -> frozenset[tuple[int, dt.date]]:
        """The keys of the inspections of `parts` that do not count as clean while in doubt."""
        keys = self._register.each(self._memory, "unclean", lambda p: (*self._unclean(p),), parts)
        return frozenset[tuple[int, dt.date]]().union(*keys)

    def _unclean(self, part: Part) -> Iterator[tuple[int, dt.date]]:
        clean: list[Look] = []
        for look in part.looks:
            date = look.visit.date
            if date > self._inputs.today + dt.timedelta(1):
                self._doubt(DoubtKind.FUTURE_FINDING, look.aircraft, date, date=date)
                yield look.key
            if look.visit.cracks:
                yield from (each.key for each in clean if self._missed(each, look))
                clean = []
            elif look.visit.covers(self._inputs.location.details):
                clean.append(look)

    def _missed(self, clean: Look, found: Look) -> bool:
        """Whether the `clean` look must have missed a crack that was `found` later."""
        size = max(crack.crack_mm or 0.0 for crack in found.visit.cracks)
        elapsed = found.charged - clean.charged
        if economy := self._inputs.location.economy:
            model = economy.model()
            sure_mm = (_SURE_DETECTION_ODDS / model.detection.nu) ** (1 / model.detection.m)
            fast = math.exp(_FAST_DEVIATIONS * math.sqrt(math.log1p(model.growth.variation**2)))
            is_odd = size > sure_mm and time_between(model.growth, sure_mm, size) > elapsed * fast
        else:
            is_odd = size >= _LARGE_CRACK_MM and elapsed < _SHORT_SHARE * found.charged
        dates = {"date": clean.visit.date, "found": found.visit.date}
        return bool(is_odd) and self._doubt(
            DoubtKind.CRACK_TOO_LARGE, found.aircraft, (*dates.values(), size), size=size, **dates
        )

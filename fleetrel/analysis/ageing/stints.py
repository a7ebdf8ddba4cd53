"""From an aircraft's visits to the spells that parts have spent at each of its positions."""

import datetime as dt
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from fleetrel.analysis.ageing.exposure import NEW, Exposure
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.ageing.visits import Finding, Installation, Visit, open_cracks

# `original` came with the aircraft, `new` with a finding's `replaced`, and `installed` with an
# installation. `unknown` is whatever is there after a part's removal, with no other logged.
Origin = Literal["original", "new", "installed", "unknown"]

# Asked with a code, a date and the findings concerned. It answers whether that doubt is open.
Question = Literal["no_position", "replacement_scope", "replaced_twice"]
IsInDoubt = Callable[[Question, dt.date, list[Finding]], bool]

# A replacement logged this soon after an installation may be the same piece of work.
_SAME_WORK = dt.timedelta(days=31)


@dataclass(slots=True)
class Stint:
    """One part at one position of the aircraft at place `aircraft` in the fleet.

    It ran from the airframe's flying `start` to `end`. `removed_on` is None while it is fitted.
    `is_end_placed` is false if it ended at some unknown point of a long record. A stint with a
    `remnant_of` is what a replacement may have left of that earlier stint. One that `names` an
    earlier stint only gives a serial to the part that was already there.
    """

    aircraft: int
    position: str
    origin: Origin
    start: Exposure
    end: Exposure
    fitted_on: dt.date | None = None
    removed_on: dt.date | None = None
    installation: Installation | None = None
    visits: list[Visit] = field(default_factory=list)
    is_end_placed: bool = True
    remnant_of: "Stint | None" = None
    names: "Stint | None" = None

    @property
    def is_empty(self) -> bool:
        """Whether it is a nameless part that was taken off with no flying and no finding."""
        has_flown = self.end.flight_hours > self.start.flight_hours
        return bool(self.removed_on and not (self.installation or self.visits or has_flown))


def stints_of(
    aircraft: int, totals: Totals, positions: Sequence[str], is_in_doubt: IsInDoubt
) -> Iterator[Stint]:
    """The stints at each of the location's `positions`, in order. No positions means one."""
    places = list(positions or [""])
    if not totals.visits:
        yield from (Stint(aircraft, place, "original", NEW, totals.now) for place in places)
        return
    # A position that the settings no longer list is still a life of its own.
    named = {finding.position for visit in totals.visits for finding in visit.findings} - {""}
    named |= {fitted.position for visit in totals.visits for fitted in visit.installations}
    places += sorted(named - set(places))
    visits = [_placed(visit, places, is_in_doubt) for visit in totals.visits]
    for place in places:
        here = [
            visit._replace(
                findings=tuple(f for f in visit.findings if f.position == place),
                installations=tuple(i for i in visit.installations if i.position == place),
            )
            for visit in visits
        ]
        first = Stint(aircraft, place, "original", NEW, totals.now)
        yield from (stint for stint in _walk(first, here, is_in_doubt) if not stint.is_empty)


def _placed(visit: Visit, places: list[str], is_in_doubt: IsInDoubt) -> Visit:
    """The visit with each finding that names no position given to all of them."""
    loose = [finding for finding in visit.findings if finding.position not in places]
    if not loose:
        return visit
    weighty = [f for f in loose if f.result != "no_crack" or f.action != "none"]
    if weighty and len(places) > 1 and is_in_doubt("no_position", visit.date, weighty):
        # The crack may be at any position, and the work may have been done at any other.
        loose = [
            finding._replace(action="none", modification=None)
            for finding in loose
            if finding.result != "no_crack" or finding.action == "none"
        ]
    spread = (finding._replace(position=place) for finding in loose for place in places)
    return visit._replace(findings=(*(f for f in visit.findings if f.position in places), *spread))


def _walk(current: Stint, visits: Sequence[Visit], is_in_doubt: IsInDoubt) -> list[Stint]:
    stints, now = [current], current.end
    remnants: list[tuple[Stint, set[str]]] = []

    def change(visit: Visit, origin: Origin, installation: Installation | None = None) -> Stint:
        last = stints[-1]
        last.end, last.removed_on, last.is_end_placed = visit.at, visit.date, not visit.within
        fitted = Stint(last.aircraft, last.position, origin, visit.at, now, visit.date)
        fitted.installation = installation
        stints.append(fitted)
        return fitted

    for visit in visits:
        installation = visit.installations[-1] if visit.installations else None
        for remnant, details in remnants:
            if remnant.removed_on is None:
                visit = _take_own_findings(remnant, details, visit)
        replaced = _replaced(visit)
        # The day's findings are of the part that came off, unless the position was empty.
        was_empty = current.origin == "unknown" or visit.at.flight_hours == 0 == len(current.visits)
        if installation and was_empty and not replaced:
            current, installation = change(visit, "installed", installation), None
        if visit.findings:
            current.visits.append(visit)
        if installation:
            is_same = not replaced and _has_the_hours_of(installation, current, visit)
            named, current = current, change(visit, "installed", installation)
            current.names = named if is_same else None
        elif replaced and not _may_be_its_own_fitting(current, visit, is_in_doubt):
            left = _cracks_left(current.visits, replaced)
            if left and is_in_doubt("replacement_scope", visit.date, list(visit.findings)):
                kept = [_only(earlier, left) for earlier in current.visits]
                remnants.append((replace(current, visits=kept, remnant_of=current), left))
            current = change(visit, "new")
        if current.installation and current.installation.removed_on == visit.date:
            current = change(visit, "unknown")
    return stints + [remnant for remnant, _ in remnants]


def _has_the_hours_of(installation: Installation, stint: Stint, visit: Visit) -> bool:
    """Whether the part "fitted" has just the hours of the nameless one that is there."""
    flown = visit.at.flight_hours - stint.start.flight_hours
    if stint.origin not in ("original", "new") or not (installation.prior_hours and flown):
        return False
    return math.isclose(installation.prior_hours, flown, rel_tol=0.001, abs_tol=1)


def _may_be_its_own_fitting(stint: Stint, visit: Visit, is_in_doubt: IsInDoubt) -> bool:
    is_soon = stint.fitted_on is not None and visit.date - stint.fitted_on <= _SAME_WORK
    return bool(
        stint.installation
        and is_soon
        and is_in_doubt("replaced_twice", visit.date, list(visit.findings))
    )


def _replaced(visit: Visit) -> set[str]:
    return {finding.detail for finding in visit.findings if finding.action == "replaced"}


def _take_own_findings(remnant: Stint, details: set[str], visit: Visit) -> Visit:
    """Give the remnant the findings of its `details`, and end it once they are all replaced.

    Returns the visit with the findings that concern the rest of the position.
    """
    others = tuple(f for f in visit.findings if not f.detail or f.detail not in details)
    if own := tuple(f for f in visit.findings if not f.detail or f.detail in details):
        remnant.visits.append(visit._replace(findings=own))
    details -= _replaced(visit)
    if visit.installations or "" in _replaced(visit) or not details:
        remnant.end, remnant.removed_on = visit.at, visit.date
    return visit._replace(findings=others)


def _cracks_left(visits: list[Visit], replaced: set[str]) -> set[str]:
    """The cracked details that the replacement logged on the last of `visits` may not cover."""
    today = {crack.detail for crack in visits[-1].cracks}
    return {
        detail
        for detail in open_cracks(visits).keys() - replaced
        if detail in today or (detail and "" not in replaced)
    }


def _only(visit: Visit, details: set[str]) -> Visit:
    kept = (f for f in visit.findings if f.detail in details or f.result == "no_crack")
    return visit._replace(findings=tuple(kept))

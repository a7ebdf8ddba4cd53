"""Projecting a plan over a fleet, with its missions shared evenly or at their best."""

import datetime as dt
import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.planning.flying import DEADLINE, Flying, fly
from fleetrel.analysis.planning.model import HOURS_IN_A_YEAR, Allowances, Programme
from fleetrel.analysis.planning.optimise import optimise
from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.analyses.lives import open_doubts
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.plans.ageing import Prospect
from fleetrel.assess.plans.outputs import LeftOut, LimitReached, Projection, Stop
from fleetrel.assess.plans.severities import severities
from fleetrel.assess.plans.state import location_state
from fleetrel.assess.plans.wording import PlanNote
from fleetrel.assess.plans.years import DIGITS, Calendar, assignments, hours_by_year, year_rows
from fleetrel.assess.states import GROUNDED, QUIET_DAYS, State
from fleetrel.errors import InputError
from fleetrel.settings.plan import PlanSettings
from fleetrel.text import counted, listed, nearest

_RETIREMENT = Stop(None, "retirement", "retired_on")
_LEFT_OUT: tuple[State, ...] = ("retired", *GROUNDED, "unknown")
_SAME_YEARS = 1e-5


class ImpossibleProgrammeError(InputError):
    """The programme cannot be met even on its first day. The message says why."""


@dataclass(frozen=True)
class FleetEvidence:
    """A fleet's `locations` as of one instant.

    `mission_keys` has the key by which usage records know each of a plan's missions, by name.
    A saved plan is renewed when an assessment is, so it may rest on no record outside `locations`.
    """

    locations: Sequence[Evaluation]
    mission_keys: Mapping[str, str]


def project(
    fleet: FleetEvidence, plan: PlanSettings, optimise_seconds: float | None = None
) -> Projection:
    """Fly `plan` from today, shared evenly, or at its best after a search of `optimise_seconds`.

    Raises InputError if the plan does not suit the fleet, and when optimising,
    ImpossibleProgrammeError if no assignment can begin it.
    """
    planner = _Planner(fleet, plan)
    even = _Sharing(planner, evenly=True)
    flying = fly(planner.programme, even.allowances)
    if optimise_seconds is None:
        return even.projection(flying)

    best, lasts, bound = even, flying.years_sustained, flying.years_sustained
    prices, is_proven = None, True
    if lasts < plan.years and planner.places.size:
        free, ends = _Sharing(planner, evenly=False), time.monotonic() + optimise_seconds
        optimum = optimise(planner.programme, free.allowances, lambda: ends - time.monotonic())
        bound, is_proven = optimum.upper_bound_years, optimum.is_proven
        assigned = fly(planner.programme, free.allowances, optimum.stages)
        if assigned.years_sustained > lasts + _SAME_YEARS:
            best, flying, prices = free, assigned, optimum.prices
    result = best.projection(flying, prices)
    if not result.years_sustained and is_proven:
        raise ImpossibleProgrammeError(impossibility(result))
    gap = 0.0 if is_proven else max(bound - flying.years_sustained, 0.0)
    notes = [PlanNote.SEARCH_STOPPED(gap=gap)] if gap else []
    if best is even and lasts < plan.years:
        notes.append(PlanNote.EVEN_IS_BEST())
    notes += result.notes
    return replace(
        result,
        note=note_of(notes),
        notes=tuple(notes),
        is_optimised=True,
        years_shared_evenly=round(lasts, DIGITS),
        gain_years=round(flying.years_sustained - lasts, DIGITS),
        gap_years=round(gap, DIGITS),
    )


def impossibility(result: Projection) -> str:
    """Why a projection that sustains nothing cannot begin, with the notes that bear on that."""
    causes = [PlanNote.UNKNOWN_LEFT_OUT, PlanNote.GROUNDED_LEFT_OUT]
    if result.binding_limit:
        causes.append(PlanNote.GAPS_RECHARGED)
    notes = [note for note in result.notes if any(note.code == cause.code for cause in causes)]
    return " ".join([result.reason, *(note.text for note in notes)])


class _Planner:
    """What holds however the missions are shared. `places` are those of the aircraft that fly."""

    def __init__(self, fleet: FleetEvidence, plan: PlanSettings) -> None:
        self.fleet, self.plan = fleet, plan
        _check_locations(plan, [each.inputs.location.name for each in fleet.locations])
        inputs = fleet.locations[0].inputs
        if not inputs.airframes:
            raise InputError(f"fleet {inputs.fleet.name!r} has no aircraft to plan for")
        self.calendar, self.airframes = Calendar(inputs.today), inputs.airframes
        left_out = {
            status.tail: LeftOut(status.tail, state, each.inputs.location.name, status.note)
            for state in reversed(_LEFT_OUT)
            for each in fleet.locations
            for status in each.of(aircraft_statuses).steady
            if status.state == state
        }
        self.left_out = tuple(left_out[tail] for tail in sorted(left_out))
        self.able = np.array([airframe.tail not in left_out for airframe in self.airframes])
        self.places = np.flatnonzero(self.able)
        self.tails = [self.airframes[place].tail for place in self.places]
        demand = np.array([mission.hours_per_year for mission in plan.mission])
        self.programme = Programme(
            plan.years,
            demand,
            plan.min_aircraft or max(self.places.size, 1),
            plan.max_hours_per_aircraft or HOURS_IN_A_YEAR,
            plan.min_share * demand.sum() / max(self.places.size, 1),
        )
        self.severities = [severities(each, plan, fleet.mission_keys) for each in fleet.locations]

    def notes(self) -> Iterator[Note]:
        for note, states in (
            (PlanNote.UNKNOWN_LEFT_OUT, ("unknown",)),
            (PlanNote.GROUNDED_LEFT_OUT, GROUNDED),
        ):
            if tails := [each.tail for each in self.left_out if each.state in states]:
                yield note(tails=listed(tails, 10))
        quiet_since = self.calendar.start - dt.timedelta(QUIET_DAYS)
        logs = ((self.airframes[n].tail, self.airframes[n].totals.last_logged) for n in self.places)
        if tails := [tail for tail, logged in logs if logged and logged < quiet_since]:
            yield PlanNote.LOG_IS_BEHIND(tails=listed(tails), days=QUIET_DAYS)
        for each, used in zip(self.fleet.locations, self.severities, strict=True):
            if each.of(open_doubts):
                yield PlanNote.OPEN_DOUBTS(location=each.inputs.location.name)
            yield from used.notes


def _check_locations(plan: PlanSettings, names: list[str]) -> None:
    if not names:
        raise InputError("the fleet has no location, so nothing limits it")
    for mission in plan.mission:
        for name in mission.severity:
            if name.casefold() not in map(str.casefold, names):
                raise InputError(
                    f"mission {mission.name!r} has a severity for {name!r}, which is not a "
                    f"location of the fleet; the nearest is {nearest(name, names)!r}"
                )


class _Sharing:
    """The fleet's allowances for one way of sharing, which decides what is set aside for gaps."""

    def __init__(self, planner: _Planner, *, evenly: bool) -> None:
        self._planner = planner
        fleet, plan, prospect = planner.fleet, planner.plan, Prospect(planner.programme, evenly)
        self._locations = [
            location_state(each, planner.able, prospect, used, plan)
            for each, used in zip(fleet.locations, planner.severities, strict=True)
        ]
        number = np.cumsum(planner.able) - 1
        self._rows = [row for each in self._locations for row in each.rows]
        held = [] if evenly else [pair for each in self._locations for pair in each.held]
        # An aircraft may still fly on the day of its retirement.
        ends = [
            (int(place), date + dt.timedelta(date < dt.date.max), _RETIREMENT)
            for place in planner.places
            if (date := planner.airframes[place].retired_on)
        ]
        ends += [end for each in self._locations for end in each.deadlines]
        deadline = np.full(planner.places.size, np.inf)
        self._deadline_stops: dict[int, Stop] = {}
        for place, date, stop in sorted(ends, key=lambda end: end[1], reverse=True):
            deadline[number[place]] = max(planner.calendar.years_to(date), 0.0)
            self._deadline_stops[int(number[place])] = stop
        self.allowances = Allowances(
            deadline,
            number[[row.aircraft for row in self._rows]],
            np.array([row.left for row in self._rows]),
            np.array([row.wear for row in self._rows]).reshape(-1, len(plan.mission)),
            number[[place for place, _ in held]],
            np.array([wear for _, wear in held]).reshape(-1, len(plan.mission)),
        )

    def projection(self, flying: Flying, prices: Floats | None = None) -> Projection:
        """What `flying` comes to. `prices` are those of an optimum."""
        planner = self._planner
        programme, calendar = planner.programme, planner.calendar
        hours, reached = hours_by_year(programme, flying), list(self._reached(flying))
        years, notes = year_rows(
            programme, calendar, self._locations, planner.places, hours, reached
        )
        notes = [*planner.notes(), *self._notes(flying, reached), *notes]
        notes = list(dict.fromkeys(notes))
        binding, reason = self._ending(flying, prices)
        last_days = [calendar.last_day(t) for t in np.minimum(flying.out_at, programme.years)]
        missions = [mission.name for mission in planner.plan.mission]
        return Projection(
            starts_on=calendar.start,
            years_sustained=round(flying.years_sustained, DIGITS),
            reason=reason.text,
            binding_limit=binding,
            aircraft_at_start=planner.places.size,
            min_aircraft=programme.min_aircraft,
            years=years,
            assignments=tuple(assignments(hours, last_days, planner.tails, missions)),
            limits_reached=tuple(reached),
            left_out=planner.left_out,
            severities=tuple(used for each in planner.severities for used in each.used),
            note=note_of(notes),
            notes=tuple(notes),
        )

    def _stop(self, flying: Flying, aircraft: int) -> Stop:
        row = int(flying.out_row[aircraft])
        return self._deadline_stops[aircraft] if row == DEADLINE else self._rows[row].stop

    def _reached(self, flying: Flying) -> Iterator[LimitReached]:
        calendar, tails = self._planner.calendar, self._planner.tails
        for place in np.argsort(flying.out_at, kind="stable")[: np.isfinite(flying.out_at).sum()]:
            stop, at = self._stop(flying, int(place)), float(flying.out_at[place])
            years = round(at, DIGITS)
            year, date = max(math.ceil(years), 1), calendar.last_day(at)
            where = stop.location, stop.part, stop.source, stop.name, stop.unit
            yield LimitReached(year, date, years, tails[place], *where)

    def _ending(self, flying: Flying, prices: Floats | None) -> tuple[Stop | None, Note]:
        programme, tails = self._planner.programme, self._planner.tails
        each, needed, able = programme.max_hours, programme.min_aircraft, len(tails)
        if round(flying.years_sustained, DIGITS) >= programme.years:
            return None, PlanNote.FLOWN_TO_THE_END(years=counted(programme.years, "year"))
        if prices is not None and prices.sum() > _SAME_YEARS:
            rows: defaultdict[Stop, list[int]] = defaultdict(list)
            for row in np.flatnonzero(prices > 1e-6 * prices.max()).tolist():
                rows[replace(self._rows[row].stop, part=None)].append(row)
            stop = max(rows, key=lambda stop: prices[rows[stop]].sum())
            spent = [tails[place] for place in np.unique(self.allowances.aircraft[rows[stop]])]
            return stop, PlanNote.LIFE_USED_UP(limit=stop.words, tails=listed(spent))
        if flying.ended_by is None:
            if able < needed:
                return None, PlanNote.TOO_FEW_AIRCRAFT(needed=needed, able=able)
            figures = {"hours": programme.hours_per_year, "most": able * each, "each": each}
            return None, PlanNote.TOO_MANY_HOURS(able=able, **figures)
        stop = self._stop(flying, flying.ended_by)
        is_count = needed >= programme.aircraft_for_hours
        note = PlanNote.BELOW_MIN_AIRCRAFT if is_count else PlanNote.HOURS_NOT_MET
        return stop, note(tail=tails[flying.ended_by], limit=stop.words, needed=needed, each=each)

    def _notes(self, flying: Flying, reached: Sequence[LimitReached]) -> Iterator[Note]:
        tails = self._planner.tails
        yield from (note for each in self._locations for note in each.notes)
        if held := [tails[place] for place in np.unique(self.allowances.held_aircraft)]:
            yield PlanNote.HELD_TO_THE_MIX(tails=listed(held))
        for each in reached:
            if each.limit_source == "risk":
                yield PlanNote.RISK_LIMIT_STOPS(location=each.location)
        if end := flying.assigned.years:
            last_year = (flying.hours_by(end) - flying.hours_by(max(end - 1, 0))).sum(axis=1)
            least = self._planner.programme.min_hours
            is_idle = (flying.out_at >= end) & (last_year <= 1.001 * least * min(end, 1))
            if idle := [tails[place] for place in np.flatnonzero(is_idle)]:
                yield PlanNote.BARELY_FLOWN(hours=least, tails=listed(idle))

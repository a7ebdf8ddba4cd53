"""Flying a programme to its end, with each mission shared evenly among the aircraft still able."""

from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.planning.model import Allowances, Places, Programme, Stages

DEADLINE = -1  # in place of a row, for an aircraft that its deadline stops
_SPENT = 1e-6  # a part with less than this share of its allowance is at its limit


@dataclass(frozen=True)
class Flying:
    """The `assigned` stages, and then even sharing to the end of the programme.

    Attributes:
        years_sustained: How long the demand is met with enough aircraft; at most the programme.
        ended_by: The aircraft whose loss ends that. None if it never ends, or never begins.
        out_at, out_row: When each aircraft drops out, or infinity, and the row that stops it.
        times, shared_hours: The hours that even sharing has given each aircraft still flying.
        own_hours: The most of those that each aircraft flies.
        mix: Each mission's share of them.
    """

    assigned: Stages
    years_sustained: float
    ended_by: int | None
    out_at: Floats
    out_row: Places
    times: Floats
    shared_hours: Floats
    own_hours: Floats
    mix: Floats

    def hours_by(self, time: float) -> Floats:
        """The flight hours up to `time` in years, by aircraft and mission."""
        shared = np.minimum(np.interp(time, self.times, self.shared_hours), self.own_hours)
        return self.assigned.hours_by(time) + np.outer(shared, self.mix)


def fly(programme: Programme, fleet: Allowances, assigned: Stages | None = None) -> Flying:
    """Fly the `assigned` stages, if any, and share the rest of `programme` evenly over `fleet`.

    An aircraft drops out at its first limit or its deadline, and the others take up its hours as
    far as `max_hours` lets them. They fly on after the programme can no longer be met in full.
    """
    count = fleet.deadline.size
    assigned = assigned or Stages(np.empty(0), np.empty((0, count, programme.demand.size)))
    mix = programme.demand / programme.hours_per_year
    left = np.maximum(fleet.left - fleet.used(assigned.hours.sum(axis=0)), 0.0)
    own_hours, out_row = fleet.least(left / (fleet.wear @ mix))
    out_at = _out_while_assigned(programme, fleet, assigned, left)
    out_row[(out_at == fleet.deadline) & np.isfinite(out_at)] = DEADLINE
    able = np.isinf(out_at)
    own_hours[~able] = 0.0

    time, hours = assigned.years, 0.0
    times, shared_hours = [time], [hours]
    sustained = float(programme.years) if able.sum() >= programme.aircraft_needed else time
    ended_by = None
    while places := np.flatnonzero(able).tolist():
        pace = min(programme.hours_per_year / len(places), programme.max_hours)
        worn_at = time + np.maximum(own_hours[able] - hours, 0.0) / pace
        stops_at = np.minimum(worn_at, fleet.deadline[able])
        first = int(stops_at.argmin())
        until = min(float(stops_at[first]), programme.years)
        time, hours = until, hours + (until - time) * pace
        times.append(time)
        shared_hours.append(hours)
        if time >= programme.years:
            break
        place = places[first]
        able[place], out_at[place], own_hours[place] = False, time, min(own_hours[place], hours)
        if fleet.deadline[place] < worn_at[first]:
            out_row[place] = DEADLINE
        if len(places) == programme.aircraft_needed:
            sustained, ended_by = time, place
    shared = np.array(times), np.array(shared_hours)
    return Flying(assigned, sustained, ended_by, out_at, out_row, *shared, own_hours, mix)


def _out_while_assigned(
    programme: Programme, fleet: Allowances, assigned: Stages, left: Floats
) -> Floats:
    """When each aircraft drops out before the stages end, or infinity. `left` is after them."""
    end = assigned.years
    out_at = np.where(fleet.deadline < end * (1 - 1e-9), fleet.deadline, np.inf)
    flies = assigned.hours.sum(axis=2) > 0
    last_flight = (flies * assigned.ends[:, np.newaxis]).max(axis=0, initial=0.0)
    is_spent = fleet.least(left - _SPENT * fleet.left)[0] <= 0
    # A spent aircraft is a hair inside its limit. It counts as available only if it has to.
    spare = int(np.isinf(out_at).sum()) - programme.aircraft_needed
    for place in sorted(np.flatnonzero(is_spent & (last_flight < end)), key=last_flight.item):
        if np.isinf(out_at[place]):
            if spare <= 0:
                continue
            spare -= 1
        out_at[place] = min(out_at[place], last_flight[place])
    return out_at

"""The hours of each mission for each aircraft that sustain a programme longest.

Time is cut into stages at the aircraft's deadlines, and a linear programme gives the length of each
stage and the hours in it. Whoever can fly in one stage can fly in all before it, so a stage that
comes out short only brings the later ones forward.

No integer variable is needed. Wearing an aircraft out early gains nothing over flying the same
hours more slowly, so only deadlines decide how many aircraft are left. That would let a spent
aircraft count for ever by standing still, so one that flies under `min_hours` counts in proportion.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.planning.model import Allowances, Places, Programme, Stages

_TOLERANCE = 1e-6  # relative; HiGHS keeps to a tenth of it
_SHORTEST_STAGE_YEARS = 1e-7
_FIRST_STAGES, _MORE_STAGES = 4, 3
_MOST_VARIABLES = 500_000


@dataclass(frozen=True)
class Optimum:
    """The best `stages` found, or None, and the years that no assignment can exceed.

    `is_proven` unless the search stopped early. `prices` has, for each row of the allowances, the
    years gained per relative rise in what it has left: those above 0 are the limits that bind.
    """

    stages: Stages | None
    upper_bound_years: float
    is_proven: bool
    prices: Floats


@dataclass(frozen=True)
class _Solution:
    lengths: Floats
    hours: Floats
    prices: Floats


def optimise(
    programme: Programme, fleet: Allowances, seconds_left: Callable[[], float] = lambda: np.inf
) -> Optimum:
    """The assignment that sustains `programme` longest within the `fleet`'s allowances.

    The search starts with few stages, in which an aircraft stops at the last cut before its
    deadline, and adds more until it meets the upper bound or has a cut at every deadline.
    `seconds_left` is asked before each step. The stages that are returned break no allowance,
    whatever the solver's tolerance.
    """
    usable = np.where(fleet.least(fleet.left)[0] > 0, fleet.deadline, 0.0)
    last_needed = np.sort(usable)[::-1][programme.aircraft_needed - 1 :][:1].sum()
    bound = min(float(last_needed), programme.years)
    best, prices = None, np.zeros_like(fleet.left)
    if bound <= 0:
        return Optimum(None, 0.0, True, prices)

    # The bound comes from one stage that ignores the order of time. With no deadline it is exact.
    relaxed = _solve(programme, fleet, np.array([bound]), usable, seconds_left(), any_order=True)
    if relaxed is None:
        return Optimum(None, bound, False, prices)
    bound = float(relaxed.lengths.sum())
    deadlines = np.unique(usable[(usable > 0) & (usable < bound)])
    if not deadlines.size:
        best = _within_limits(programme, fleet, relaxed)
        return Optimum(best, bound, best is not None, relaxed.prices)

    count = _FIRST_STAGES
    while True:
        cuts = np.unique(np.quantile(deadlines, np.linspace(0, 1, count), method="lower"))
        is_exact = count >= deadlines.size
        ends = np.append(deadlines if is_exact else cuts, bound)
        solution = _solve(programme, fleet, ends, usable, seconds_left())
        stages = _within_limits(programme, fleet, solution) if solution else None
        if solution is None or stages is None:
            return Optimum(best, bound, False, prices)
        if best is None or stages.years > best.years:
            best, prices = stages, solution.prices
        if best.years >= bound * (1 - _TOLERANCE):
            return Optimum(best, bound, True, relaxed.prices)
        if is_exact:
            return Optimum(best, best.years, True, solution.prices)
        count *= _MORE_STAGES


def _solve(
    programme: Programme,
    fleet: Allowances,
    ends: Floats,
    deadline: Floats,
    seconds: float,
    *,
    any_order: bool = False,
) -> _Solution | None:
    """The optimum for stages that end by `ends`; None if it is too large or takes too long.

    The variables are the hours of each mission for each slot, which is an aircraft in a stage, then
    the stages' lengths, and then what each slot lacks of `min_hours`. Hours are in years of an even
    share, so that all are near 1.
    """
    missions, count = programme.demand.size, deadline.size
    flies = deadline > 0 if any_order else deadline >= ends[:, np.newaxis]
    stage, aircraft = np.nonzero(np.atleast_2d(flies))
    if seconds <= 0 or stage.size * missions > _MOST_VARIABLES:
        return None
    unit = programme.hours_per_year / count
    demand, most = programme.demand / unit, programme.max_hours / unit
    least, slots = programme.min_hours / unit, sparse.eye_array(stage.size)
    of_stage, of_aircraft = _indicator(stage, ends.size), _indicator(aircraft, count)
    each_mission = sparse.eye_array(missions)
    by_aircraft = sparse.kron(of_aircraft.T, each_mission)
    slot_hours = sparse.kron(slots, np.ones((1, missions)))

    rows = _undominated(fleet)
    shares = fleet.wear[rows] * unit / fleet.left[rows, np.newaxis]
    wear = _spread(shares, fleet.aircraft[rows], count) @ by_aircraft
    spare = np.bincount(stage, minlength=ends.size) - programme.min_aircraft
    blocks = [
        ([wear, None, None], np.ones(rows.size)),
        ([slot_hours, -most * of_stage, None], np.zeros(stage.size)),
        ([-slot_hours, least * of_stage, -slots], np.zeros(stage.size)),
        ([None, sparse.diags_array(-least * spare), of_stage.T], np.zeros(ends.size)),
    ]
    if fleet.held_aircraft.size:
        held, slot = sparse.coo_array(of_aircraft.T.tocsr()[fleet.held_aircraft]).coords
        mean = fleet.held_wear @ programme.demand / programme.hours_per_year
        excess = fleet.held_wear / mean[:, np.newaxis] - 1
        blocks.append(([_spread(excess[held], slot, stage.size), None, None], np.zeros(slot.size)))
    most_hours = np.full((stage.size, missions), np.inf)
    if any_order:
        years = np.minimum(deadline[aircraft], ends[-1])
        blocks.append(([slot_hours, None, None], most * years))
        most_hours = np.outer(years, demand)
    flown = sparse.kron(of_stage.T, each_mission)
    asked = sparse.kron(sparse.eye_array(ends.size), demand[:, np.newaxis])
    upper = np.r_[most_hours.ravel(), np.diff(ends, prepend=0.0), np.full(stage.size, np.inf)]
    lengths, costs = slice(most_hours.size, most_hours.size + ends.size), np.zeros_like(upper)
    costs[lengths] = -1
    result = linprog(
        costs,
        A_ub=sparse.block_array([block for block, _ in blocks], format="csr"),
        b_ub=np.concatenate([limit for _, limit in blocks]),
        A_eq=sparse.hstack([flown, -asked, sparse.csr_array((flown.shape[0], stage.size))]),
        b_eq=np.zeros(ends.size * missions),
        bounds=np.column_stack([np.zeros_like(upper), upper]),
        method="highs-ipm",
        options={"time_limit": seconds},
    )
    if not result.success:
        return None
    found = np.clip(result.x, 0, upper)
    hours, prices = np.zeros((ends.size, count, missions)), np.zeros_like(fleet.left)
    hours[stage, aircraft] = unit * found[: most_hours.size].reshape(-1, missions)
    prices[rows] = -result.ineqlin.marginals[: rows.size]
    return _Solution(found[lengths], hours, prices)


def _undominated(fleet: Allowances) -> Places:
    """The rows that may bind: not those that outlast another of their aircraft on every mission."""
    hours = fleet.left[:, np.newaxis] / fleet.wear
    surely_out = fleet.least(hours.max(axis=1))[0]
    return np.flatnonzero((fleet.left > 0) & (hours.min(axis=1) <= surely_out[fleet.aircraft]))


def _indicator(places: Places, width: int) -> sparse.csr_array:
    """A row for each of `places`, with a 1 there."""
    return _spread(np.ones((places.size, 1)), places, width)


def _spread(values: Floats, places: Places, width: int) -> sparse.csr_array:
    """Each row of `values`, moved to the block of columns at its place among `width` blocks."""
    rows, size = values.shape
    columns = places[:, np.newaxis] * size + np.arange(size)
    starts = np.arange(rows + 1) * size
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (rows, width * size))


def _within_limits(programme: Programme, fleet: Allowances, solution: _Solution) -> Stages | None:
    """The solution less each overshoot of the solver. None if the demand is then unmet."""
    kept = solution.lengths > _SHORTEST_STAGE_YEARS
    lengths, hours = solution.lengths[kept], solution.hours[kept]
    most = programme.max_hours * lengths[:, np.newaxis]
    hours = hours * (most / np.maximum(hours.sum(axis=2), most))[..., np.newaxis]
    used = fleet.used(hours.sum(axis=0))
    room = np.divide(fleet.left, used, out=np.ones_like(used), where=used > fleet.left)
    hours *= np.minimum(fleet.least(room)[0], 1.0)[:, np.newaxis]
    asked = np.outer(lengths, programme.demand)
    if np.abs(hours.sum(axis=1) - asked).sum() > _TOLERANCE * asked.sum():
        return None
    return Stages(np.cumsum(lengths), hours)

"""The schedule of least expected cost that keeps exceedance under a cap for a service life."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.model import EconomyModel, PlanGoal
from fleetrel.analysis.economy.notes import EconomyNote, noted
from fleetrel.analysis.economy.outputs import InspectionPlan
from fleetrel.analysis.economy.schedule import Maintenance, Outcome, Schedule
from fleetrel.analysis.economy.sizes import Exceedance
from fleetrel.analysis.notes import Note

MAX_INSPECTIONS = 100
# The optimiser aims this far under the cap, so that the point it converges to is within it.
_MARGIN = 1e-3


@dataclass(frozen=True)
class _Trial:
    """A schedule that was evaluated. `over_cap` is its peak exceedance ÷ the cap − 1, or 0.

    `position` holds the optimiser's two variables: the age of the first inspection ÷ the latest
    that it may be, and the time from the last inspection to the end of service ÷ the interval.
    """

    position: tuple[float, float]
    schedule: Schedule
    outcome: Outcome
    over_cap: float

    def rank(self) -> tuple[float, float]:
        """Less is better: first come within the cap, then be cheap."""
        return self.over_cap, self.outcome.cost


def plan_inspections(model: EconomyModel, goal: PlanGoal) -> InspectionPlan:
    """The cheapest evenly spaced inspections that keep exceedance within the goal's cap.

    The search covers the number of inspections, up to MAX_INSPECTIONS, and for each number the
    first age and the interval. Every crack that is found is repaired. The result's `outcome` says
    if no inspection is needed, or if no plan meets the cap.
    """
    cap, life = goal.max_exceedance, goal.service_life
    uninspected = Exceedance(model, model.repair_limit_mm)
    if uninspected(life) <= cap:
        share = _percent(float(uninspected(life)))
        note = EconomyNote.NO_INSPECTION_NEEDED(share=share, age=life, cap=_percent(cap))
        return InspectionPlan("not_needed", **noted(note))
    latest_first = uninspected.age_at(cap * (1 - _MARGIN))
    if latest_first == 0:
        share = _percent(float(uninspected(0.0)))
        note = EconomyNote.CAP_EXCEEDED_WHEN_NEW(share=share, cap=_percent(cap))
        return InspectionPlan("infeasible", **noted(note))
    best = _search(model, goal, latest_first)
    peak = float(best.outcome.exceedance.max())
    if best.over_cap > 0:
        share = _percent(peak)
        note = EconomyNote.NO_PLAN_MEETS_CAP(most=MAX_INSPECTIONS, share=share, cap=_percent(cap))
        return InspectionPlan("infeasible", **noted(note))
    return InspectionPlan(
        "planned",
        first_inspection=best.schedule.first,
        repeat_interval=best.schedule.interval,
        inspections=best.schedule.inspections,
        expected_cost=best.outcome.cost,
        peak_exceedance=peak,
        **noted(*_notes(model, best)),
    )


def _search(model: EconomyModel, goal: PlanGoal, latest_first: float) -> _Trial:
    """Compare counts on a coarse quadrature, then settle the winner on a fine one."""
    coarse = Maintenance(model, goal.service_life, refinement=0.5)
    fine = Maintenance(model, goal.service_life)
    starts = [(first, 1.0) for first in (0.25, 0.5, 0.75, 0.95)]
    best_of = cache(lambda count: _best_timing(coarse, goal, latest_first, count, starts))
    count = _least(lambda count: best_of(count).rank())
    if best_of(count).over_cap > 0:
        nearest = _evaluate(fine, goal, latest_first, count, best_of(count).position)
        if nearest.over_cap > 0.1:
            return nearest
    # The two quadratures can disagree on whether a count only just meets the cap.
    step = 1
    while True:
        best = _best_timing(fine, goal, latest_first, count, [best_of(count).position])
        if best.over_cap == 0 or count == MAX_INSPECTIONS:
            return best
        count, step = min(count + step, MAX_INSPECTIONS), 2 * step


def _least(rank: Callable[[int], tuple[float, float]]) -> int:
    """The number of inspections of least rank. Rank falls, then rises: double, then bisect."""
    lower, count = 1, 1
    while count < MAX_INSPECTIONS:
        upper = min(2 * count, MAX_INSPECTIONS)
        if rank(count)[0] == 0 and rank(upper) >= rank(count):
            break
        lower, count = count, upper
    if rank(count)[0] > 0:
        return count
    while lower < upper:
        middle = (lower + upper) // 2
        if rank(middle)[0] > 0 or rank(middle + 1) < rank(middle):
            lower = middle + 1
        else:
            upper = middle
    return min(lower, count, key=rank)


def _best_timing(
    maintenance: Maintenance,
    goal: PlanGoal,
    latest_first: float,
    count: int,
    starts: list[tuple[float, float]],
) -> _Trial:
    """The best schedule of `count` inspections among all that the optimiser tried.

    The point where the optimiser stops may be worse, or just over the cap.
    """
    trials: dict[tuple[float, float], _Trial] = {}

    def trial(x: Floats | tuple[float, float]) -> _Trial:
        position = float(x[0]), float(x[1]) if count > 1 else 1.0
        if position not in trials:
            trials[position] = _evaluate(maintenance, goal, latest_first, count, position)
        return trials[position]

    def room(x: Floats) -> Floats:
        return 1 - _MARGIN - trial(x).outcome.exceedance / goal.max_exceedance

    bounds = [(1e-3, 1.0), (1e-2, 1.0)]
    options = {"maxiter": 20, "ftol": 1e-5, "eps": 1e-4}
    start = min(map(trial, starts), key=_Trial.rank)
    if start.over_cap > 0:
        # Lower the peak first: the third variable is the excess over the cap, down to none.
        minimize(
            lambda x: x[2],
            [*start.position, start.over_cap + _MARGIN],
            method="SLSQP",
            bounds=[*bounds, (0, None)],
            constraints={"type": "ineq", "fun": lambda x: room(x) + x[2]},
            options=options,
        )
        start = min(trials.values(), key=_Trial.rank)
    if start.over_cap == 0 and start.outcome.cost > 0:
        minimize(
            lambda x: 10 * trial(x).outcome.cost / start.outcome.cost,
            start.position,
            method="SLSQP",
            bounds=bounds,
            constraints={"type": "ineq", "fun": room},
            options=options | {"ftol": 1e-4},
        )
    return min(trials.values(), key=_Trial.rank)


def _evaluate(
    maintenance: Maintenance,
    goal: PlanGoal,
    latest_first: float,
    count: int,
    position: tuple[float, float],
) -> _Trial:
    first = position[0] * latest_first
    schedule = Schedule(first, (goal.service_life - first) / (count - 1 + position[1]), count)
    outcome = maintenance.outcome(schedule)
    over_cap = max(float(outcome.exceedance.max()) / goal.max_exceedance - 1, 0.0)
    return _Trial(position, schedule, outcome, over_cap)


def _notes(model: EconomyModel, best: _Trial) -> list[Note]:
    notes = []
    if best.schedule.inspections == 1:
        notes.append(EconomyNote.ONE_INSPECTION())
    if best.schedule.inspections == MAX_INSPECTIONS:
        notes.append(EconomyNote.MOST_INSPECTIONS(most=MAX_INSPECTIONS))
    replacements = best.outcome.cost / (model.details * model.costs.replace)
    if replacements > 1:
        notes.append(EconomyNote.PLAN_DEARER_THAN_REPLACEMENT(ratio=replacements))
    return notes


def _percent(share: float) -> str:
    return f"{np.format_float_positional(100 * share, 3, fractional=False, trim='-')}%"

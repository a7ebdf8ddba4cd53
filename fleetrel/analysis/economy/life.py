"""The economic life: the last age at which repair pays, T₂/T₁ ≥ C/C_r (Chen 4)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, logit

from fleetrel.analysis.economy.model import Costs, EconomyModel
from fleetrel.analysis.economy.notes import EconomyNote, noted
from fleetrel.analysis.economy.outputs import EconomicLife, EconomyPoint, ExceedanceTable
from fleetrel.analysis.economy.sizes import CrackSizes, Exceedance
from fleetrel.analysis.notes import Note

# The curve goes on to this exceedance, so that a plot shows what lies past the search.
_CURVE_END = 0.9


@dataclass(frozen=True)
class Window:
    """Ages between which repair pays."""

    start: float
    end: float


def maintenance_cost(costs: Costs, inspections: int, found: float, beyond_limit: float) -> float:
    """The cost per detail of inspecting it and repairing what is found (Chen 3 and 37).

    `found` is the expected number of cracks found in one detail over all the `inspections`, and
    `beyond_limit` is the part of that which is beyond the repair limit. The result is in the unit
    of `costs`.
    """
    return (
        costs.inspect * inspections
        + costs.repair * (found - beyond_limit)
        + costs.repair_beyond_limit * beyond_limit
    )


def economy_at(sizes: CrackSizes, age: float) -> EconomyPoint:
    """The life gained and the cost, both sides of Chen 4, of one inspection and repair at `age`."""
    costs, repaired = sizes.model.costs, sizes.inspect(age)
    cost = maintenance_cost(costs, 1, repaired.found, repaired.found_beyond_limit)
    return EconomyPoint(
        age=age,
        exceedance_probability=float(sizes.beyond_limit(age)),
        life_gain_ratio=sizes.life_gain(repaired) / age,
        cost_ratio=cost / costs.replace,
    )


def economic_life(
    model: EconomyModel, refinement: int = 1, no_later_than: float = np.inf
) -> EconomicLife:
    """The last age at which one inspection, with repair of what it finds, still pays (Chen 4).

    The model is taken as it stands, so the result's evidence is `design`. `refinement` divides the
    steps of the quadrature, and `no_later_than` is an age at which the search ends.

    The criterion can hold again late in life, when most details are past cheap repair and the
    damage to be regained is no longer tolerable. So the search also ends at the model's
    `max_exceedance`.
    """
    sizes = CrackSizes(model, refinement)
    point = cache(lambda age: economy_at(sizes, age))
    capped_age = sizes.beyond_limit.age_at(model.max_exceedance)
    last_age = min(capped_age, no_later_than)
    ages = _scan_ages(sizes.beyond_limit, last_age)
    windows = paying_windows(
        lambda age: point(age).life_gain_ratio - point(age).cost_ratio,
        [age for age in ages if age <= last_age],
    )
    window = windows[-1] if windows else None
    end = point(window.end) if window else None
    edges = {age for w in windows for age in (w.start, w.end) if age > 0}
    # T₂/T₁ has no limit at age 0, so the scan's first age would swamp a plot.
    curve = tuple(point(age) for age in sorted({*ages[1:], *edges}))
    return EconomicLife(
        evidence="design",
        economic_life=window.end if window else None,
        window_start=window.start if window else None,
        exceedance_probability=end.exceedance_probability if end else None,
        life_gain_ratio=end.life_gain_ratio if end else None,
        cost_ratio=end.cost_ratio if end else None,
        initiation_scale=model.initiation.scale,
        initiation_scale_lower=None,
        initiation_scale_upper=None,
        curve=curve,
        exceedance_table=_tabulate(sizes.beyond_limit),
        **noted(*_notes(sizes, windows, last_age, capped_age)),
    )


def _scan_ages(beyond_limit: Exceedance, last_age: float) -> list[float]:
    """Ages even in time and in log odds of exceedance: either alone can step over a window."""
    end = max(beyond_limit.age_at(_CURVE_END), last_age)
    if end == 0:
        return []
    by_odds = [beyond_limit.age_at(p) for p in expit(np.arange(-12, logit(_CURVE_END), 0.75))]
    first = 1e-3 * (last_age or end)
    ages = np.unique([first, last_age, *np.linspace(0, end, 41), *by_odds])
    return [float(age) for age in ages if age >= first]


def paying_windows(margin: Callable[[float], float], ages: list[float]) -> list[Window]:
    """The windows in which `margin`, a function of age, is positive.

    `ages` are scanned in order, and each end of a window is then found exactly. A window that is
    open at the first age starts at 0.
    """
    if not ages:
        return []
    ages = sorted(ages + _hidden_turns(margin, ages))
    edges = [0.0] if margin(ages[0]) > 0 else []
    for before, after in pairwise(ages):
        if (margin(before) > 0) != (margin(after) > 0):
            edges.append(float(brentq(margin, before, after, rtol=1e-6)))
    if margin(ages[-1]) > 0:
        edges.append(ages[-1])
    return [Window(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _hidden_turns(margin: Callable[[float], float], ages: list[float]) -> list[float]:
    """Ages of the margin's peaks and troughs near zero, where it might cross between two scans."""
    turns = []
    for before, age, after in zip(ages, ages[1:], ages[2:], strict=False):
        sign = 1.0 if margin(age) > 0 else -1.0
        nearest = sign * margin(age)
        rises = sign * margin(before) - nearest, sign * margin(after) - nearest
        if min(rises) > 0 and nearest < 4 * max(rises):
            turn = minimize_scalar(
                lambda t, sign=sign: sign * margin(float(t)),
                bounds=(before, after),
                options={"xatol": 1e-4 * after},
            )
            turns.append(float(turn.x))
    return turns


def _notes(
    sizes: CrackSizes, windows: list[Window], last_age: float, capped_age: float
) -> list[Note]:
    share = f"{100 * sizes.model.max_exceedance:.4g}%"
    if last_age == 0:
        return [EconomyNote.BEYOND_LIMIT_WHEN_NEW(share=share)]
    if not windows and last_age == capped_age:
        return [EconomyNote.REPAIR_NEVER_PAYS_WITHIN_CAP(age=last_age, share=share)]
    if not windows:
        return [EconomyNote.REPAIR_NEVER_PAYS(age=last_age)]
    notes = []
    if windows[-1].end == capped_age:
        notes.append(EconomyNote.LIFE_SET_BY_EXCEEDANCE(share=share))
    elif windows[-1].start == 0 and sizes.beyond_limit(windows[-1].end) < 1e-3:
        notes.append(EconomyNote.REPAIR_PAYS_ONLY_WHEN_NEW())
    if len(windows) > 1:
        earlier = ", ".join(f"{w.start:,.0f} to {w.end:,.0f}" for w in windows[:-1])
        notes.append(EconomyNote.EARLIER_PAYING_WINDOWS(windows=earlier))
    return notes


def _tabulate(beyond_limit: Exceedance) -> ExceedanceTable:
    """Halve each step until a straight line is well inside the error of `exceedance_at`."""
    quantiles = [beyond_limit.age_at(p) for p in expit(np.arange(-17.0, 18.0, 2.0))]
    ages = np.unique([0.0, *quantiles, beyond_limit.last_age])
    values = beyond_limit(ages)
    left, right = ages[:-1], ages[1:]
    for _ in range(40):
        # Two probes, because a line through an inflection is exact at its middle.
        probes = left + np.array([[0.3], [0.7]]) * (right - left)
        exact = beyond_limit(probes)
        coarse = (abs(np.interp(probes, ages, values) - exact) > 5e-4 * exact + 5e-8).any(axis=0)
        if not coarse.any():
            break
        middles = (left[coarse] + right[coarse]) / 2
        ages, order = np.unique(np.append(ages, middles), return_index=True)
        values = np.append(values, beyond_limit(middles))[order]
        left, right = np.append(left[coarse], middles), np.append(middles, right[coarse])
    return ExceedanceTable(tuple(ages.tolist()), tuple(values.tolist()))

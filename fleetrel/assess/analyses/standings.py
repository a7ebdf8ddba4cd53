"""Each aircraft's numbers that follow the fit: those of its worst part, or of all its parts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.arrays import Floats, Mask, Places
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.lives import life_assessment
from fleetrel.assess.analyses.margins import margins, placed_parts
from fleetrel.assess.analyses.verdicts import verdicts
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.states import STATES


@dataclass(frozen=True)
class Standings:
    """A value for each aircraft. `worst` is a place among the placed parts, and `state` one in
    STATES. `day` is the first on which any of its parts reaches a limit, or NaN."""

    worst: Places
    state: Places
    day: Floats


class FailureRisks(NamedTuple):
    """A value for each aircraft, or NaN. `at_risk` marks the placed parts that `probability` is
    of, and `is_forecast` the aircraft that should have one."""

    probability: Floats
    characteristic_life: Floats
    characteristic_life_lower: Floats
    is_forecast: Mask
    at_risk: Mask


def standings(evaluation: Evaluation) -> Standings:
    """The nearest limit need not be the one that is due soon, so the state is the worse."""
    parts, judged = evaluation.of(placed_parts), evaluation.of(verdicts)
    # Within one aircraft, a part with no known limit may be nearer to it than one that is due soon.
    rank = np.select([judged.are(s) for s in ("cracked", "exceeded", "unknown")], [0, 1, 2], 3)
    order = np.lexsort((-np.nan_to_num(judged.life_used), judged.hours, rank, parts.aircraft))
    worst = order[parts.aircraft[order].searchsorted(np.arange(parts.fleet_size))]
    is_due = judged.are("ok")[worst] & (parts.summed(judged.are("due_soon")) > 0)
    return Standings(
        worst,
        np.where(is_due, STATES.index("due_soon"), judged.state[worst]),
        np.where(judged.are("unknown")[worst], np.nan, parts.least(judged.day)),
    )


def date_intervals(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """The earliest and the latest day of each aircraft's limit, by the usage filter, or NaN."""
    parts, each = evaluation.of(placed_parts), evaluation.of(margins)
    outlook, own = evaluation.of(aged_fleet).outlook, evaluation.of(standings)
    ages, days = np.array([(m.carrier_age, m.day) for m in each]).transpose(1, 0, 2)
    age_left = parts.least(np.fmin.reduce(np.where(ages > 0, ages, np.nan)))
    certain = parts.least(np.fmin.reduce(np.where(np.isnan(ages), days, np.nan)))
    fewest_hours = outlook.hours_to(age_left, np.arange(parts.fleet_size), "fewest")
    most_hours = outlook.hours_to(age_left, np.arange(parts.fleet_size), "most")
    paces = parts.paces.of(own.worst)

    day = np.where([bool(each.withheld) for each in outlook.aircraft], np.nan, own.day)
    is_fixed = evaluation.of(verdicts).are("cracked", "exceeded")[own.worst]
    is_fixed |= np.isnan(fewest_hours + day)
    earliest = np.fmin(paces.day_after(fewest_hours), day)
    latest = np.maximum(np.fmin(paces.day_after(most_hours), certain), day)
    return np.where(is_fixed, day, earliest), np.where(is_fixed, day, latest)


def failure_risks(evaluation: Evaluation) -> FailureRisks:
    """From the hierarchical posterior, with an aircraft's parts taken as independent."""
    parts, risks = evaluation.of(placed_parts), evaluation.of(life_assessment).parts
    worst = evaluation.of(standings).worst
    is_active = (parts.active >= 0) & (parts.aircraft >= 0)
    is_forecast = parts.age_known[worst] & ~evaluation.of(verdicts).are("retired")[worst]
    is_forecast &= parts.summed(is_active) > 0
    is_active[is_active] = is_forecast[parts.aircraft[is_active]]

    def of_parts(values: Floats) -> Floats:
        own = np.full(is_active.size, np.nan)
        own[is_active] = values[parts.active[is_active]]
        return np.where(np.isfinite(own), own, np.nan)

    chance = of_parts(risks.failure_probability)
    at_risk = ~np.isnan(chance)
    with np.errstate(divide="ignore"):  # a certain failure has an infinite hazard
        hazard = parts.summed(-np.log1p(-np.nan_to_num(chance)))
    return FailureRisks(
        np.where(parts.summed(at_risk) > 0, -np.expm1(-hazard), np.nan),
        parts.least(of_parts(risks.characteristic_life)),
        parts.least(of_parts(risks.characteristic_life_lower)),
        is_forecast,
        at_risk,
    )

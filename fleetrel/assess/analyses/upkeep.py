"""When a part reaches its economic life, and when its next inspection under the plan is due."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.economy.outputs import EconomyAssessment, exceedance_at
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.economy import economy
from fleetrel.assess.analyses.margins import PlacedPart, placed_parts
from fleetrel.assess.evaluation import Evaluation
from fleetrel.settings.economy import EconomySettings


class Upkeep(NamedTuple):
    """Of one part, or of an aircraft's parts together. The hours are flight hours.

    The inspection `is_past_plan` if it comes after the service life that the plan is for.
    """

    details_beyond_limit: float | None = None
    hours_to_economic_limit: float | None = None
    hours_to_inspection: float | None = None
    is_past_plan: bool = False


def part_upkeep(evaluation: Evaluation) -> list[Upkeep] | None:
    """That of each placed part. None for a location with no economy settings."""
    settings, result = evaluation.inputs.location.economy, evaluation.of(economy)
    if settings is None or result is None:
        return None
    unclean = evaluation.of(aged_fleet).unclean
    compute = partial(_of_part, result, settings, unclean)
    parts = evaluation.of(placed_parts).each
    return evaluation.memory.each("upkeep", compute, parts, (result, unclean))


def aircraft_upkeep(evaluation: Evaluation) -> Sequence[Upkeep | None]:
    """That of each aircraft, from its parts'. None for a location with no economy settings."""
    parts, each = evaluation.of(placed_parts), evaluation.of(part_upkeep)
    if each is None:
        return [None] * parts.fleet_size
    fitted: list[list[Upkeep]] = [[] for _ in range(parts.fleet_size)]
    for place, own in zip(parts.aircraft.tolist(), each, strict=True):
        if place >= 0:
            fitted[place].append(own)
    return evaluation.memory.each("upkeep of aircraft", _together, fitted)


def _of_part(
    result: EconomyAssessment,
    settings: EconomySettings,
    unclean: Collection[object],
    placed: PlacedPart,
) -> Upkeep:
    part, carrier, best, plan = placed.aged.part, placed.carrier, result.lives[-1], result.plan
    if carrier is None:
        return Upkeep()
    due = plan.first_inspection if plan else None
    if plan and plan.first_inspection is not None and plan.repeat_interval:
        for look in part.looks:
            if look.visit.covers(settings.details) and look.key not in unclean:
                due = max(plan.first_inspection, look.charged + plan.repeat_interval)
    return Upkeep(
        _least([settings.details * float(exceedance_at(best, [part.age])[0])]),
        _hours_to(best.economic_life, part, carrier),
        _hours_to(due, part, carrier),
        bool(due and settings.plan and due > settings.plan.service_life),
    )


def _together(parts: Sequence[Upkeep]) -> Upkeep:
    details, to_limit, to_inspection, is_past_plan = zip(*parts, strict=True)
    total = None if None in details else math.fsum(details)
    return Upkeep(total, _least(to_limit), _least(to_inspection), all(is_past_plan))


def _hours_to(age: float | None, part: Part, carrier: Aircraft) -> float | None:
    if age is None:
        return None
    return _least([(age - part.age) / (carrier.severity_over(age - part.age) * part.damage_factor)])


def _least(values: Iterable[float | None]) -> float | None:
    return min((float(x) for x in values if x is not None and math.isfinite(x)), default=None)

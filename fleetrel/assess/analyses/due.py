"""What `latest_due_items` cannot derive from the other results.

A part's status has only its nearest limit, and an aircraft's has only its first inspection and no
date for its economic limit. So a location with one limit and no inspections needs nothing here.
"""

import datetime as dt
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

from fleetrel.analysis.notes import note_of
from fleetrel.assess.analyses.ages import AgedFleet, aged_fleet
from fleetrel.assess.analyses.aircraft import AircraftStatus, _add_inspection, _hours_to
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.economy import economy
from fleetrel.assess.analyses.limits import limits
from fleetrel.assess.analyses.part_status import JudgedPart, judged_parts, part_statuses
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation

# An inspection counts for a planned one if it is early by no more than this share of the interval.
_EARLY_SHARE = 0.1
_AGELESS = StatusNote.NO_FLYING.code, StatusNote.NO_AGE.code


@dataclass(frozen=True)
class Kind:
    """Something that falls due on each of a location's parts."""

    item: Literal["limit", "calendar_limit", "inspection", "risk_inspection", "economic_limit"]
    limit_source: str | None = None
    limit_name: str | None = None
    limit_unit: str | None = None


class Due(NamedTuple):
    """When it falls due on one part. `is_passed` is None if that is not known, as `note` says.

    A calendar limit that is not known still has the latest `date` that it can be, and none has
    `flight_hours`, which the view works out for the day on which it is read.
    """

    is_passed: bool | None
    flight_hours: float | None = None
    date: dt.date | None = None
    note: str | None = None


@dataclass(frozen=True, slots=True)
class DueOnPart:
    """A part, with no `tail` on the shelf. `due` has an entry for each kind, or None."""

    tail: str | None
    serial: str | None
    position: str | None
    hours_per_day: float | None
    due: tuple[Due | None, ...]


@dataclass(frozen=True)
class DueItems:
    """The view derives the limits, and the inspections, only where `kinds` has none of them."""

    kinds: tuple[Kind, ...]
    parts: tuple[DueOnPart, ...]


_Rule = Callable[[JudgedPart, Aircraft | None], Due | None]


def due_items(evaluation: Evaluation) -> DueItems | None:
    """None where the view can derive everything."""
    rules = [*_limit_rules(evaluation), *_economy_rules(evaluation), *_risk_rules(evaluation)]
    if not rules:
        return None
    fleet, parts = evaluation.of(aged_fleet), []
    for judged in evaluation.of(judged_parts):
        stint = judged.stint
        carrier = fleet.aircraft[stint.aircraft] if stint else None
        if not (carrier and carrier.is_retired):
            parts.append(
                DueOnPart(
                    carrier.airframe.tail if carrier else None,
                    judged.aged.part.serial,
                    (stint and stint.position) or None,
                    (carrier and carrier.airframe.totals.hours_per_day) or None,
                    tuple(rule(judged, carrier) for _, rule in rules),
                )
            )
    return DueItems(tuple(kind for kind, _ in rules), tuple(parts))


def _limit_rules(evaluation: Evaluation) -> Iterator[tuple[Kind, _Rule]]:
    all_limits = evaluation.of(limits)
    computed = [limit for limit in all_limits if limit.source == "computed"]
    stand_ins = computed[1:]  # for a governing life that is missing
    if len(all_limits) - len(stand_ins) == 1 and all_limits[0].unit != "years":
        return
    for place, limit in enumerate(all_limits):
        item: Literal["limit", "calendar_limit"]
        item = "calendar_limit" if limit.unit == "years" else "limit"
        rule = partial(_limit_due, place, limit in stand_ins)
        yield Kind(item, limit.source, limit.name, limit.unit), rule


def _limit_due(place: int, is_stand_in: bool, judged: JudgedPart, _: Aircraft | None) -> Due | None:
    left = judged.verdict.margins[place]
    limit, unknown = left.limit, left.unknown
    note, is_passed = unknown and unknown.text, bool(left.used >= 1)
    if is_stand_in and not is_passed:
        return None
    if limit.unit == "years":
        return Due(is_passed or (None if unknown else False), None, left.date, note)
    if unknown and not is_passed:
        return Due(None, note=note)  # its hours are only the most that it can have
    return Due(is_passed, left.hours, left.date, note)


def _by_age(rule: Callable[[JudgedPart, Aircraft], Due | None]) -> _Rule:
    """The `rule` for parts that are fitted, and whose age is known."""

    def checked(judged: JudgedPart, carrier: Aircraft | None) -> Due | None:
        if carrier is None:
            return None
        cause = next((note for note in judged.verdict.notes if note.code in _AGELESS), None)
        if cause or not judged.aged.age_known:
            return Due(None, note=(cause or StatusNote.HISTORY_UNKNOWN()).text)
        return rule(judged, carrier)

    return checked


def _after(hours: float | None, carrier: Aircraft, note: str | None = None) -> Due:
    if hours is None or not math.isfinite(hours):
        return Due(None, note=note)
    return Due(bool(hours <= 0), float(hours), carrier.date_after(hours), note)


def _economy_rules(evaluation: Evaluation) -> Iterator[tuple[Kind, _Rule]]:
    settings, result = evaluation.inputs.location.economy, evaluation.of(economy)
    if settings is None or result is None:
        return
    life, plan, fleet = result.lives[-1].economic_life, result.plan, evaluation.of(aged_fleet)

    def economic_limit(judged: JudgedPart, carrier: Aircraft) -> Due:
        if life is None:
            return Due(None, note=StatusNote.NO_ECONOMIC_LIMIT().text)
        return _after(_hours_to(life, judged, carrier), carrier)

    yield Kind("economic_limit"), _by_age(economic_limit)
    if plan is None or plan.outcome != "planned" or evaluation.of(part_statuses) is None:
        return

    def inspection(judged: JudgedPart, carrier: Aircraft) -> Due:
        alone = AircraftStatus(carrier.airframe.tail)
        _add_inspection(alone, carrier, [judged], plan, settings, fleet)
        return _after(alone.flight_hours_to_inspection, carrier, note_of(alone.notes))

    yield Kind("inspection"), _by_age(inspection)


def _risk_rules(evaluation: Evaluation) -> Iterator[tuple[Kind, _Rule]]:
    risk = evaluation.inputs.location.risk
    if risk and risk.inspections:
        rule = partial(_next_planned, risk.inspections, risk.details, evaluation.of(aged_fleet))
        yield Kind("risk_inspection"), _by_age(rule)


def _next_planned(
    ages: Sequence[float], details: int, fleet: AgedFleet, judged: JudgedPart, carrier: Aircraft
) -> Due | None:
    """The first of the planned `ages` that the part's last whole inspection does not count for."""
    part = judged.aged.part
    inspected = max(
        (
            look.unmodified
            for look in part.looks
            if look.visit.is_inspection
            and look.visit.covers(details)
            and look.key not in fleet.unclean
        ),
        default=-math.inf,
    )
    for before, age in pairwise([0.0, *ages]):
        if inspected < age - _EARLY_SHARE * (age - before):
            return _after((age - part.unmodified_age) / carrier.severity_ahead, carrier)
    return None

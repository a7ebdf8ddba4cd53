"""Everything that falls due on each part: limits, inspections, economic limits and open cracks."""

import datetime as dt
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.arrays import Floats, Places, columns_of, packed
from fleetrel.analysis.memory import Zipped
from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.economy import economy
from fleetrel.assess.analyses.margins import Margins, PlacedPart, margins, placed_parts
from fleetrel.assess.analyses.upkeep import Upkeep, part_upkeep
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.table import Table, ordinal
from fleetrel.settings.risk import RiskSettings

Item = Literal[
    "crack", "limit", "calendar_limit", "inspection", "risk_inspection", "economic_limit"
]

# The fields that follow the fit, in the order in which the view numbers them.
MOVING = ("flight_hours", "date", "date_earliest")
# An inspection counts for a planned one if it is early by no more than this share of the interval.
_EARLY_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class DueItem:
    """One item of one part, which has no `tail` on the shelf.

    `is_passed` is None if that is not known, as `note` says. `flight_hours` and `date` are then
    only the most that they can be, and the view shows neither. It works out a calendar limit's
    hours for the day on which it is read, at `hours_per_day`.
    """

    item: Item
    is_passed: bool | None
    note: str | None
    tail: str | None
    serial: str | None
    position: str | None
    limit_source: str | None = None
    limit_name: str | None = None
    limit_unit: str | None = None
    hours_per_day: float | None = None
    flight_hours: float | None = None
    date: dt.date | None = None
    date_earliest: dt.date | None = None


class _Rules(NamedTuple):
    """What a location has besides limits, and the keys of the inspections that are not clean."""

    has_economic_life: bool
    has_inspection_plan: bool
    unclean: frozenset[tuple[int, dt.date]]


def due_items(evaluation: Evaluation) -> Table[DueItem] | None:
    """The limits of the parts, a limit at a time, and then their other items. None if none."""
    parts = evaluation.of(placed_parts)
    rows: list[DueItem] = []
    numbers: list[Floats] = []
    for number, each in enumerate(evaluation.of(margins)):
        own = _limit_rows(evaluation, number, each)
        is_listed = np.fromiter(map(bool, own), bool, len(own))
        rows += filter(None, own)
        columns = [each.hours, each.day, each.carrier_age, np.arange(len(own))]
        numbers.append(np.array(columns)[:, is_listed])
    others = [(place, *item) for place, own in enumerate(_other_items(evaluation)) for item in own]
    rows += [row for _, row, _ in others]
    hours, day = columns_of([when for *_, when in others], 2)
    places = np.array([place for place, *_ in others], np.intp)
    numbers.append(np.array([hours, day, hours * parts.severity_ahead[places], places]))
    hours, day, carrier_age, places = np.hstack(numbers)
    earliest = np.fmin(day, _earliest_days(evaluation, carrier_age, places.astype(np.intp)))
    return Table(rows, dict(zip(MOVING, (hours, day, earliest), strict=True))) if rows else None


def _earliest_days(evaluation: Evaluation, carrier_age: Floats, places: Places) -> Floats:
    """How soon, by the usage filter, the parts at `places` may have their aircraft age so much."""
    parts, days = evaluation.of(placed_parts), np.full(places.size, np.nan)
    is_ahead = carrier_age > 0  # which it never is on the shelf
    places, outlook = places[is_ahead], evaluation.of(aged_fleet).outlook
    hours = outlook.hours_to(carrier_age[is_ahead], parts.aircraft[places], "fewest")
    days[is_ahead] = parts.paces.of(places).day_after(hours)
    return days


def _limit_rows(evaluation: Evaluation, number: int, each: Margins) -> list[DueItem | None]:
    source, name, unit = each.limit.source, each.limit.name, each.limit.unit
    # While the governing life is missing, the next is there only to show who is past it.
    is_stand_in = source == "computed" and number > 0

    def row(given: tuple[PlacedPart, Note | None, bool]) -> DueItem | None:
        placed, unknown, is_passed = given
        carrier = placed.carrier
        if (is_stand_in and not is_passed) or (carrier and carrier.is_retired):
            return None
        item = _item("limit", placed, is_passed or (None if unknown else False), unknown)
        item = replace(item, limit_source=source, limit_name=name, limit_unit=unit)
        if unit != "years":
            return item
        pace = (carrier and carrier.airframe.totals.hours_per_day) or None
        return replace(item, item="calendar_limit", hours_per_day=pace)

    parts = evaluation.of(placed_parts).each
    givens = Zipped(parts, each.unknown, (each.used >= 1).tolist())
    return evaluation.memory.each(f"due at limit {number}", row, givens, (source, name, unit))


_Dated = tuple[DueItem, bytes]  # with its flight hours and its ordinal day, packed


def _other_items(evaluation: Evaluation) -> list[list[_Dated]]:
    parts, result = evaluation.of(placed_parts).each, evaluation.of(economy)
    rules = _Rules(
        bool(result and result.lives[-1].economic_life is not None),
        bool(result and result.plan and result.plan.outcome != "not_needed"),
        evaluation.of(aged_fleet).unclean,
    )
    own = evaluation.of(part_upkeep)
    upkeep: Sequence[Upkeep | None] = [None] * len(parts) if own is None else own
    of_part = partial(_of_part, evaluation.inputs, rules)
    givens = Zipped(parts, upkeep)
    return evaluation.memory.each("due", lambda given: [*of_part(*given)], givens, rules)


def _of_part(
    inputs: Inputs, rules: _Rules, placed: PlacedPart, upkeep: Upkeep | None
) -> Iterator[_Dated]:
    carrier, risk = placed.carrier, inputs.location.risk
    if carrier and carrier.is_retired:
        return
    if since := placed.aged.part.cracked_since():
        crack = _item("crack", placed, True, StatusNote.OPEN_CRACK(date=since))
        yield crack, packed([0, ordinal(since)])
    if carrier is None:
        return
    cause = placed.why_ageless(inputs)
    cause = cause or (None if placed.aged.age_known else StatusNote.HISTORY_UNKNOWN())

    def after(item: Item, hours: float | None, note: Note | None = None) -> _Dated:
        if cause or hours is None:
            return _item(item, placed, None, cause or note), packed([math.nan, math.nan])
        day = ordinal(carrier.date_after(hours))
        return _item(item, placed, hours <= 0, note), packed([hours, day])

    if upkeep:
        why = None if rules.has_economic_life else StatusNote.NO_ECONOMIC_LIMIT()
        yield after("economic_limit", upkeep.hours_to_economic_limit, why)
    if upkeep and rules.has_inspection_plan:
        why = StatusNote.INSPECTION_PAST_PLAN() if upkeep.is_past_plan else None
        if upkeep.hours_to_inspection is None:
            why = StatusNote.NO_INSPECTION_PLAN()
        yield after("inspection", upkeep.hours_to_inspection, why)
    if risk and risk.inspections:
        part = placed.aged.part
        owed = [] if cause else inspections_owed(risk, part, rules.unclean)
        left = float(owed[0] - part.unmodified_age) if owed else None
        if cause or left is not None:
            yield after("risk_inspection", left and left / carrier.severity_over(left))


def inspections_owed(risk: RiskSettings, part: Part, unclean: Collection[object]) -> list[float]:
    """The planned ages that the `part`'s last whole inspection does not count for, in order.

    `unclean` has the keys of the inspections that earn nothing.
    """
    whole = (k for k in part.looks if k.visit.covers(risk.details) and k.key not in unclean)
    inspected = max((look.unmodified for look in whole), default=-math.inf)
    return [
        age
        for before, age in pairwise([0.0, *(risk.inspections or ())])
        if inspected < age - _EARLY_SHARE * (age - before)
    ]


def _item(item: Item, placed: PlacedPart, is_passed: bool | None, note: Note | None) -> DueItem:
    tail = placed.carrier.airframe.tail if placed.carrier else None
    text = note.text if note else None
    return DueItem(item, is_passed, text, tail, placed.aged.part.serial, placed.position)

"""Where each part stands, whether it is fitted or on the shelf."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from fleetrel.analysis.memory import Zipped
from fleetrel.analysis.notes import Note, note_of
from fleetrel.assess.analyses.limits import limits
from fleetrel.assess.analyses.margins import PlacedPart, placed_parts
from fleetrel.assess.analyses.verdicts import verdicts
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.states import STATES, State
from fleetrel.assess.table import Table

# The fields that follow the fit, in the order in which the views number them.
MOVING = ("life_used", "remaining_flight_hours", "limit_date")


@dataclass(frozen=True, slots=True)
class Movement:
    """One stint of a serialised part. The hours are the part's own, when fitted and then flown."""

    tail: str
    position: str
    installed_on: dt.date | None
    removed_on: dt.date | None
    hours_when_fitted: float
    hours_flown: float


@dataclass(frozen=True, slots=True)
class PartStatus:
    """A row of `latest_part_status`; the view's comments say what each column means."""

    part: str
    serial: str | None
    part_number: str | None
    tail: str | None
    position: str | None
    state: State
    part_age: float | None
    part_hours: float | None
    life_used: float | None
    remaining_flight_hours: float | None
    limit_date: dt.date | None
    limit_source: str | None
    limit_name: str | None
    modifications: tuple[str, ...]
    note: str | None
    notes: tuple[Note, ...]
    movements: tuple[Movement, ...]
    part_flights: float | None = None


def part_statuses(evaluation: Evaluation) -> Table[PartStatus] | None:
    """None where each aircraft has one nameless part, whose status is the aircraft's own."""
    inputs, parts, judged = evaluation.inputs, evaluation.of(placed_parts), evaluation.of(verdicts)
    if len(parts.each) == len(inputs.airframes) and not any(
        evaluation.memory.each("is named", _is_named, parts.each)
    ):
        return None
    names = [(limit.source, limit.name) for limit in evaluation.of(limits)]
    givens = Zipped(parts.each, judged.state.tolist(), judged.limit.tolist(), judged.notes)
    rows = evaluation.memory.each("parts", partial(_status, inputs, names), givens, names)
    return Table(rows, dict(zip(MOVING, (judged.life_used, judged.hours, judged.day), strict=True)))


def _is_named(placed: PlacedPart) -> bool:
    return bool(placed.aged.part.serial or placed.aged.part.modifications or placed.position)


def _status(
    inputs: Inputs,
    limit_names: Sequence[tuple[str, str]],
    given: tuple[PlacedPart, int, int, tuple[Note, ...]],
) -> PartStatus:
    placed, state, limit, notes = given
    aged, stint, carrier, _ = placed
    part, (source, name) = aged.part, limit_names[limit] if limit >= 0 else (None, None)
    installations = [each.installation for each in part.stints if each.installation]
    flights = aged.flights or part
    is_counted = bool(aged.flights) or inputs.location.basis == "flights"
    is_counted &= flights.is_age_known and not math.isnan(flights.unmodified_age)
    numbers = [each.part_number for each in installations if each.part_number]
    notes += () if stint else (StatusNote.NOT_FITTED(),)
    movements = (
        Movement(
            inputs.airframes[each.aircraft].tail,
            each.position,
            each.fitted_on,
            each.removed_on,
            *hours,
        )
        for each, hours in zip(part.stints, part.stint_hours, strict=True)
    )
    return PartStatus(
        part=aged.name,
        serial=part.serial,
        part_number=numbers[-1] if numbers else None,
        tail=carrier.airframe.tail if carrier else None,
        position=stint.position if stint else None,
        state=STATES[state],
        part_age=part.age if aged.age_known else None,
        part_hours=part.hours if part.are_hours_known else None,
        life_used=None,
        remaining_flight_hours=None,
        limit_date=None,
        limit_source=source,
        limit_name=name,
        modifications=tuple(filter(None, part.modifications)),
        note=note_of(notes),
        notes=notes,
        part_flights=flights.unmodified_age if is_counted else None,
        movements=tuple(movements) if part.serial else (),
    )

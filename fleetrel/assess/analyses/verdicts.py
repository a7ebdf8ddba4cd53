"""The state of each part, under the limit that it reaches first."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.arrays import Floats, Mask, Places, columns_of, packed
from fleetrel.analysis.memory import Zipped
from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.margins import PlacedPart, margins, placed_parts
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.states import STATES, State
from fleetrel.assess.table import ordinal

_CODE = {state: code for code, state in enumerate(STATES)}


@dataclass(frozen=True)
class Verdicts:
    """A value for each placed part. A number that cannot be had is NaN.

    `state` is a place in STATES, and `limit` one in the location's limits, or -1. `hours` and the
    ordinal `day` are those to the nearest limit.
    """

    state: Places
    limit: Places
    life_used: Floats
    hours: Floats
    day: Floats
    notes: Sequence[tuple[Note, ...]]

    def are(self, *states: State) -> Mask:
        """Which parts are in one of these states."""
        return np.array([state in states for state in STATES])[self.state]


class _Condition(NamedTuple):
    """`flags` packs whether any margin is unknown, whether it is retired, and its crack's day."""

    flags: bytes
    notes: tuple[Note, ...]


def verdicts(evaluation: Evaluation) -> Verdicts:
    """A part past a limit is so whatever else is unknown. Otherwise any unknown margin might be
    the nearest."""
    inputs, parts, each = evaluation.inputs, evaluation.of(placed_parts), evaluation.of(margins)
    givens = Zipped(parts.each, *(margin.unknown for margin in each))
    conditions = evaluation.memory.each("conditions", partial(_condition, inputs), givens)
    has_unknown, is_retired, cracked_on = columns_of([own.flags for own in conditions], 3)

    used, hours, day = np.array([(m.used, m.hours, m.day) for m in each]).transpose(1, 0, 2)
    is_passed = (used >= 1).any(axis=0)
    counts = np.where(is_passed, used >= 1, has_unknown == 0)
    is_known = counts.any(axis=0)
    used, hours, day = (np.where(counts, x, np.nan) for x in (used, hours, day))
    first = np.lexsort((-used, hours, ~counts), axis=0)[0]  # NaN sorts last
    life_used, hours, day = np.fmax.reduce(used), np.fmin.reduce(hours), np.fmin.reduce(day)
    due_by = inputs.today + dt.timedelta(inputs.fleet.due_soon_days)
    is_due = (life_used >= inputs.fleet.due_soon_life_used) | (day <= due_by.toordinal())

    is_cracked, in_service = ~np.isnan(cracked_on), is_retired == 0
    cases: dict[State, Mask] = {
        "retired": ~in_service,
        "cracked": is_cracked,
        "exceeded": is_passed,
        "unknown": ~is_known,
        "due_soon": is_due,
    }
    return Verdicts(
        state=np.select([*cases.values()], [_CODE[state] for state in cases], _CODE["ok"]),
        limit=np.where(is_known & in_service, first, -1),
        life_used=life_used,
        hours=np.where(in_service, np.where(is_cracked, np.fmin(hours, 0.0), hours), np.nan),
        day=np.where(in_service, np.fmin(day, cracked_on), np.nan),
        notes=[own.notes for own in conditions],
    )


def _condition(inputs: Inputs, given: tuple[PlacedPart, *tuple[Note | None, ...]]) -> _Condition:
    placed, *unknown = given
    notes = list(dict.fromkeys(filter(None, unknown)))
    carrier, cracked_since = placed.carrier, placed.aged.part.cracked_since()
    flags = bool(notes), bool(carrier and carrier.is_retired), ordinal(cracked_since)
    if carrier and carrier.is_retired:
        notes = [StatusNote.RETIRED(date=carrier.airframe.retired_on)]
    elif (cause := placed.why_ageless(inputs)) and cause not in notes:
        notes.insert(0, cause)
    if cracked_since:
        notes.append(StatusNote.OPEN_CRACK(date=cracked_since))
    return _Condition(packed(flags), tuple(notes))

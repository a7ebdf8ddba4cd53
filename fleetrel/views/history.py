"""What to show of a long history of governing lives. No drop is ever left out."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from sqlalchemy import Connection

from fleetrel.assess.storage import AssessmentKey
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch

_RISE_WORTH_DRAWING = 0.001  # as a fraction of the life
_MOVES_LISTED = 8


@dataclass(frozen=True)
class HistoryEntry:
    """The governing life of one assessment, in `unit`, and what had changed before it."""

    assessment_id: int
    assessed_at: dt.datetime
    safe_life: float | None
    unit: str
    changes: list[str]


@dataclass(frozen=True)
class Move:
    """The step from one assessment to the next. `before` is None for a location's first."""

    before: HistoryEntry | None
    after: HistoryEntry

    @property
    def change(self) -> float | None:
        """The rise as a fraction of the life before; None where the two cannot be compared."""
        before, after = self.before, self.after
        if before is None or before.unit != after.unit:
            return None
        if not before.safe_life or after.safe_life is None:
            return None
        same = math.isclose(before.safe_life, after.safe_life)
        return 0.0 if same else after.safe_life / before.safe_life - 1

    @property
    def may_be_drop(self) -> bool:
        """Whether the life fell, was lost, or is now in another unit and so may have fallen."""
        had_life = self.before is not None and self.before.safe_life is not None
        return had_life and (self.change is None or self.change < 0)

    @property
    def moved(self) -> bool:
        """Whether the life is other than it was."""
        had_life = self.before is not None and self.before.safe_life is not None
        return self.change != 0 and (had_life or self.after.safe_life is not None)


@dataclass(frozen=True)
class Moves:
    """The moves to show, the drops beyond those, and a count of the rest. The latest is first."""

    listed: list[Move]
    other_drops: list[Move]
    other_rises: int


def read_history(connection: Connection, key: AssessmentKey) -> list[HistoryEntry]:
    """The location's governing lives, the oldest first, up to the assessment that `key` names."""
    query = f"""
        SELECT a.id AS assessment_id, a.assessed_at, r.safe_life, a.unit, a.changes
        FROM {SCHEMA}.assessment a
        JOIN {SCHEMA}.safe_life r ON r.assessment_id = a.id AND r.method = a.governing
        WHERE a.location_id = :location_id AND a.id <= :assessment_id ORDER BY a.id"""
    return [HistoryEntry(**row) for row in fetch(connection, query, **key._asdict())]


def _moves_of(history: Sequence[HistoryEntry]) -> list[Move]:
    return [Move(None, first) for first in history[:1]] + [Move(*two) for two in pairwise(history)]


def notable_moves(history: Sequence[HistoryEntry]) -> Moves:
    """Choose from `history`, oldest first, the few moves to show.

    They are the latest move, the latest drop and the largest of the rest, drops before rises.
    """
    moves = [move for move in reversed(_moves_of(history)) if move.moved]
    drops = [move for move in moves if move.may_be_drop]
    by_weight = sorted(moves, key=lambda move: (not move.may_be_drop, -abs(move.change or 1)))
    chosen: set[int] = set()
    for move in [*moves[:1], *drops[:1], *by_weight]:
        if len(chosen) < _MOVES_LISTED:
            chosen.add(move.after.assessment_id)
    listed = [move for move in moves if move.after.assessment_id in chosen]
    other_drops = [move for move in drops if move.after.assessment_id not in chosen]
    return Moves(listed, other_drops, len(moves) - len(listed) - len(other_drops))


def thinned(history: Sequence[HistoryEntry]) -> list[HistoryEntry]:
    """The entries to draw: both ends of every drop or break, and each rise that can be seen."""
    kept = list(history[:1])
    for before, after in pairwise(history):
        move = Move(before, after)
        if move.may_be_drop or (move.moved and move.change is None):
            kept += [after] if kept[-1] is before else [before, after]
        elif after is history[-1] or (Move(kept[-1], after).change or 0) >= _RISE_WORTH_DRAWING:
            kept.append(after)
    return kept

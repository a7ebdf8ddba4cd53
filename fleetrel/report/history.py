"""What to show of a long history of governing lives. No drop is ever left out."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

_RISE_WORTH_DRAWING = 0.001
_MOVES_LISTED = 8


@dataclass(frozen=True)
class Entry:
    """The governing life of one assessment."""

    assessment_id: int
    assessed_at: dt.datetime
    safe_life: float | None
    unit: str
    changes: list[str]


@dataclass(frozen=True)
class Move:
    before: Entry | None
    after: Entry

    @property
    def change(self) -> float | None:
        """As a fraction of the life before; None where the two cannot be compared."""
        before, after = self.before, self.after
        if before is None or before.unit != after.unit:
            return None
        if not before.safe_life or after.safe_life is None:
            return None
        same = math.isclose(before.safe_life, after.safe_life)
        return 0.0 if same else after.safe_life / before.safe_life - 1

    @property
    def may_be_drop(self) -> bool:
        """A life that was lost, or is now in another unit, counts too."""
        had_life = self.before is not None and self.before.safe_life is not None
        return had_life and (self.change is None or self.change < 0)

    @property
    def moved(self) -> bool:
        had_life = self.before is not None and self.before.safe_life is not None
        return self.change != 0 and (had_life or self.after.safe_life is not None)


@dataclass(frozen=True)
class Moves:
    """Both lists have the latest first."""

    listed: list[Move]
    other_drops: list[Move]
    other_rises: int


def moves_of(history: Sequence[Entry]) -> list[Move]:
    return [Move(None, first) for first in history[:1]] + [Move(*two) for two in pairwise(history)]


def notable_moves(history: Sequence[Entry]) -> Moves:
    """The latest move, the latest drop and the largest of the rest, drops before rises."""
    moves = [move for move in reversed(moves_of(history)) if move.moved]
    drops = [move for move in moves if move.may_be_drop]
    by_weight = sorted(moves, key=lambda move: (not move.may_be_drop, -abs(move.change or 1)))
    chosen: set[int] = set()
    for move in [*moves[:1], *drops[:1], *by_weight]:
        if len(chosen) < _MOVES_LISTED:
            chosen.add(move.after.assessment_id)
    listed = [move for move in moves if move.after.assessment_id in chosen]
    other_drops = [move for move in drops if move.after.assessment_id not in chosen]
    return Moves(listed, other_drops, len(moves) - len(listed) - len(other_drops))


def thinned(history: Sequence[Entry]) -> list[Entry]:
    """The entries to draw: both ends of every drop or break, and each rise that can be seen."""
    kept = list(history[:1])
    for before, after in pairwise(history):
        move = Move(before, after)
        if move.may_be_drop or (move.moved and move.change is None):
            kept += [after] if kept[-1] is before else [before, after]
        elif after is history[-1] or (Move(kept[-1], after).change or 0) >= _RISE_WORTH_DRAWING:
            kept.append(after)
    return kept

"""Comparing a stored result with the same result computed again."""

import math
from collections.abc import Iterator, Mapping, Set
from dataclasses import asdict, dataclass, fields, is_dataclass
from typing import Any

from fleetrel.analysis.notes import Note
from fleetrel.assess.table import Table

TOLERANCE = 1e-6  # relative; root finders stop a little differently on another machine

# Below this, one of these probabilities is 0 for any purpose, and its digits are rounding noise.
_NIL, _PROBABILITIES = 1e-9, (".reliability", ".achieved_confidence")

# Sentences have rounded numbers in them, and may be reworded; their codes are compared. A key is a
# digest, which another machine's last digits would change.
_WORDING = {"note", "usage_note", "steps", "message", "assumed", "to_settle", "key"}
# A row that has one of these is known by it, and any other by its place.
_ROW_NAMES = ("method", "model", "doubt", "part", "tail")


@dataclass(frozen=True)
class Difference:
    """`quantity` is a path such as `safe_life[fused].sigma`."""

    quantity: str
    stored: Any
    recomputed: Any


def differences(stored: Any, again: Any, path: str, left_out: Set[str]) -> Iterator[Difference]:
    """Every number, word or row in which two results differ, or which only one of them has.

    Fields and rows named in `left_out` are passed over.
    """
    ours, theirs = _members(stored), _members(again)
    if ours is not None and theirs is not None:
        for label in {**ours, **theirs}:
            if label.strip(".[]") in left_out:
                continue
            if label in ours and label in theirs:
                yield from differences(ours[label], theirs[label], path + label, left_out)
            else:
                yield Difference(path + label, _presence(label in ours), _presence(label in theirs))
    elif ours or theirs:
        yield Difference(path, _presence(ours is not None), _presence(theirs is not None))
    elif ours is not None or theirs is not None:
        return  # no rows on one side, and nothing on the other
    elif isinstance(stored, int | float) and isinstance(again, int | float):
        are_nil = path.endswith(_PROBABILITIES) and max(abs(stored), abs(again)) < _NIL
        if not (are_nil or math.isclose(stored, again, rel_tol=TOLERANCE, abs_tol=1e-30)):
            yield Difference(path, stored, again)
    elif stored != again:
        yield Difference(path, stored, again)


def _presence(is_there: bool) -> str:
    return "present" if is_there else "missing"


def _members(value: Any) -> dict[str, Any] | None:
    """The parts of a compound value, under their labels in a path. None for a plain value."""
    if isinstance(value, Note):
        return {".code": value.code}
    if isinstance(value, Table):
        value = list(value)
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
        if at_horizon := value.pop("at_horizon", None):  # the views show these as plain columns
            value |= asdict(at_horizon)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {f".{name}": member for name, member in value.items() if name not in _WORDING}
    if not isinstance(value, list | tuple):
        return None
    for key in _ROW_NAMES:
        if value and hasattr(value[0], key):
            named = {f"[{getattr(row, key)}]": row for row in value}
            if len(named) == len(value):
                return named
    return {f"[{index}]": row for index, row in enumerate(value)}

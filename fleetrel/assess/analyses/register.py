"""The doubts that one assessment raises, and whether an engineer has confirmed each."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, TypeVar

from fleetrel.assess.analyses.doubt_kinds import DoubtKind

if TYPE_CHECKING:  # it loads numpy, and `status` imports this module
    from fleetrel.analysis.memory import Givens, Memory

Given = TypeVar("Given")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Doubt:
    """A row of `latest_doubts`, unless it `is_confirmed`. `doubt` is its key."""

    doubt: str
    tail: str | None
    code: str
    message: str
    assumed: str
    to_settle: str
    can_be_confirmed: bool = True
    is_confirmed: bool = False


def doubt_key(kind: DoubtKind, tail: str | None, record: object) -> str:
    """Eight characters that last for as long as the values in `record` are unchanged."""
    return hashlib.sha256(repr((kind.name, tail, _plain(record))).encode()).hexdigest()[:8]


def _plain(value: object) -> object:
    # Sums may differ in their last digits, and a tuple's class may gain fields or another name.
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return f"{value:.9g}" if isinstance(value, int | float) else str(value)


class Register:
    """Collects doubts. `confirmed` has the keys that engineers have confirmed."""

    def __init__(self, confirmed: Collection[str]) -> None:
        self._confirmed = frozenset(confirmed)
        self._raised: list[Doubt] = []

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """In the order in which they were raised."""
        first: dict[str, Doubt] = {}
        for doubt in self._raised:
            first.setdefault(doubt.doubt, doubt)
        return tuple(first.values())

    def each(
        self,
        memory: "Memory",
        name: str,
        compute: Callable[[Given], Result],
        givens: "Givens[Given]",
        shared: object = None,
    ) -> list[Result]:
        """`memory.each` for a step that raises doubts. One that is spared raises them as before."""
        raised, start = self._raised, len(self._raised)

        def with_doubts(given: Given) -> tuple[Result, tuple[Doubt, ...]]:
            result = compute(given)
            if len(raised) == start:
                return result, ()
            doubts = tuple(raised[start:])
            del raised[start:]
            return result, doubts

        outcomes = memory.each(name, with_doubts, givens, (shared, self._confirmed))
        raised += chain.from_iterable(filter(None, map(itemgetter(1), outcomes)))
        return [*map(itemgetter(0), outcomes)]

    def is_confirmed(self, kind: DoubtKind, tail: str | None, record: object) -> bool:
        """Whether this doubt would be a confirmed one, without raising it."""
        return kind.can_be_confirmed and doubt_key(kind, tail, record) in self._confirmed

    def doubt(self, kind: DoubtKind, tail: str | None, record: object, **values: object) -> bool:
        """Raise a doubt about `record`, with `values` for its texts. Returns whether it is open."""
        key, is_confirmed = doubt_key(kind, tail, record), self.is_confirmed(kind, tail, record)
        texts = kind.message, kind.assumed, kind.to_settle
        message, assumed, to_settle = (text.format(tail=tail, **values) for text in texts)
        self._raised.append(
            Doubt(
                key,
                tail,
                kind.name.lower(),
                message,
                assumed,
                to_settle,
                kind.can_be_confirmed,
                is_confirmed,
            )
        )
        return not is_confirmed

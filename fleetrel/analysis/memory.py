"""Results kept from one computation to the next, so that only what has changed is done again."""

from collections import ChainMap
from collections.abc import Callable, Iterable, MutableMapping, Sequence
from typing import Any, TypeVar

from fleetrel.analysis.arrays import Floats, columns_of, packed

Given = TypeVar("Given")
Result = TypeVar("Result")

# Comparing so many arguments at once is several times faster than comparing each.
_RUN = 32


class Zipped:
    """Arguments that are tuples, given as a sequence for each of their places.

    A `Memory` compares the sequences, and makes only the tuples that have changed.
    """

    def __init__(self, *columns: Sequence[Any]) -> None:
        if len(set(map(len, columns))) != 1:
            raise ValueError("the sequences must have one length")
        self.columns = columns


Givens = Sequence[Given] | Zipped


class Memory:
    """What pure functions last gave, each under a name, with the arguments that they had.

    A result is used again only for equal arguments. So a memory may be new, old or another
    location's, and the results are the same. Nothing that it returns may be changed.
    """

    def __init__(self) -> None:
        self._kept: MutableMapping[str, tuple[object, list[Sequence[Any]], list[Any]]] = {}

    def each(
        self,
        name: str,
        compute: Callable[[Given], Result],
        givens: Givens[Given],
        shared: object = None,
    ) -> list[Result]:
        """`compute` of each of `givens`, but for those that were at the same place last time.

        `shared` must hold whatever else the results depend on.
        """
        return self.together(name, lambda changed: map(compute, changed), givens, shared)

    def together(
        self,
        name: str,
        compute: Callable[[list[Given]], Iterable[Result]],
        givens: Givens[Given],
        shared: object = None,
    ) -> list[Result]:
        """As `each`, for a `compute` that takes all those that have changed at once."""
        was_shared, before, kept = self._kept.get(name, (None, [], []))
        columns = [own[:] for own in (givens.columns if isinstance(givens, Zipped) else [givens])]
        size = len(columns[0])

        def computed(some: Sequence[Sequence[Any]]) -> Iterable[Result]:
            return compute([*(zip(*some, strict=True) if isinstance(givens, Zipped) else some[0])])

        if kept and len(before) == len(columns) and (was_shared is shared or was_shared == shared):
            results = kept[:size] + [None] * (size - len(kept))
            if changed := sorted(set[int]().union(*map(_changed, columns, before))):
                new = computed([[column[place] for place in changed] for column in columns])
                for place, result in zip(changed, new, strict=True):
                    results[place] = result
        else:
            results = list(computed(columns))
        self._kept[name] = shared, columns, results
        return list(results)

    def columns(
        self,
        name: str,
        compute: Callable[[Given], Sequence[float]],
        givens: Givens[Given],
        count: int,
        shared: object = None,
    ) -> Floats:
        """As `each`, for results that are rows of `count` numbers: an array of those columns.

        A result may be several rows end to end, or none.
        """
        rows = self.each(name, lambda given: packed(compute(given)), givens, shared)
        return columns_of(rows, count)

    def one(self, name: str, compute: Callable[[Given], Result], given: Given) -> Result:
        """`compute(given)`, unless that was the argument last time."""
        return self.each(name, compute, [given])[0]

    def of_arrays(self, name: str, compute: Callable[..., Result], *arrays: Floats) -> Result:
        """`compute(*arrays)`, unless they held the same numbers last time."""
        contents = [(each.shape, each.tobytes()) for each in arrays]
        return self.one(name, lambda _: compute(*arrays), contents)

    def within(self, name: str, context: object) -> "Memory":
        """A memory for results that all depend on `context`. It is empty when that has changed."""
        return self.one(name, lambda _: Memory(), context)

    def branch(self, name: str | None = None) -> "Memory":
        """A memory for the same steps on other arguments, as in a trial.

        It starts from what this one has, and displaces none of it. With a `name` it lasts.
        """
        own: dict[str, Any] = self.one(f"branch {name}", lambda _: {}, None) if name else {}
        branch = Memory()
        branch._kept = ChainMap(own, self._kept)
        return branch


def _changed(now: Sequence[Any], before: Sequence[Any]) -> list[int]:
    """The places at which `now` has something else."""
    if now == before:
        return []
    return [
        place
        for first in range(0, len(now), _RUN)
        if now[first : first + _RUN] != before[first : first + _RUN]
        for place in range(first, min(first + _RUN, len(now)))
        if now[place : place + 1] != before[place : place + 1]
    ]

"""Results kept from one computation to the next, so that only what has changed is done again."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

Given = TypeVar("Given")
Result = TypeVar("Result")


class Memory:
    """What pure functions last gave, each under a name, with the arguments that they had.

    A result is used again only for equal arguments. So a memory may be new, old or another
    location's, and the results are the same. Nothing that it returns may be changed.
    """

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Sequence[Any], list[Any]]] = {}

    def each(
        self,
        name: str,
        compute: Callable[[Given], Result],
        givens: Sequence[Given],
        shared: object = None,
        *,
        keep: bool = True,
    ) -> list[Result]:
        """`compute` of each of `givens`, but for those that were at the same place last time.

        `shared` must hold whatever else the results depend on. A trial that should not displace
        what is remembered passes `keep=False`.
        """
        was_shared, before, results = self._kept.get(name, (None, (), []))
        if was_shared is not shared and was_shared != shared:
            before, results = (), []
        results = [
            result if given is old or given == old else compute(given)
            for given, old, result in zip(givens, before, results, strict=False)
        ]
        results += map(compute, givens[len(results) :])
        if keep:
            self._kept[name] = shared, tuple(givens), results
        return list(results)

    def one(self, name: str, compute: Callable[[Given], Result], given: Given) -> Result:
        """`compute(given)`, unless that was the argument last time."""
        return self.each(name, compute, [given])[0]

    def within(self, name: str, context: object) -> "Memory":
        """A memory for results that all depend on `context`. It is empty when that has changed."""
        return self.one(name, lambda _: Memory(), context)

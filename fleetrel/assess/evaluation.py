"""One computation of a location's results, in which each step is done once."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fleetrel.analysis.memory import Memory
from fleetrel.assess.inputs import Inputs
from fleetrel.version import program_version

Given = TypeVar("Given")
Result = TypeVar("Result")


class Evaluation:
    """The results of `inputs`, computed when first asked for.

    A step is a function of the evaluation. It reads `inputs`, and gets the results of other
    steps from `of`. `earlier` may offer the result that a costly step had under the same key.

    Steps keep their work on single aircraft in `memory`. That is emptied by any change other than
    to aircraft's own records, so what they give it need only cover those records and what
    follows from them.
    """

    def __init__(
        self,
        inputs: Inputs,
        earlier: Callable[[str], Any] = lambda _: None,
        memory: Memory | None = None,
    ) -> None:
        self.inputs = inputs
        context = replace(inputs, airframes=()), [airframe.tail for airframe in inputs.airframes]
        self.memory = (memory or Memory()).within("evaluation", context)
        self.reusable: dict[str, Any] = {}
        self._earlier = earlier
        self._done: dict[Callable[[Evaluation], Any], Any] = {}

    def of(self, step: Callable[["Evaluation"], Result]) -> Result:
        """The result of `step`."""
        if step not in self._done:
            self._done[step] = step(self)
        result: Result = self._done[step]
        return result

    def reused(self, compute: Callable[[Given], Result], given: Given) -> Result:
        """`compute(given)`, unless an earlier assessment had the same `given`.

        Both `==` and the `repr` of `given` must show all that the result depends on.
        """
        name = compute.__module__, compute.__name__
        digest = self.memory.one(f"digest for {name}", partial(_digest, *name), given)
        result: Result | None = self._earlier(digest)
        if result is None:
            result = compute(given)
        self.reusable[digest] = result
        return result

    def continued(self, name: str, compute: Callable[[Result | None], Result]) -> Result:
        """`compute(previous)`, where that is an earlier result of the analysis `name`, or None.

        It is there to save work, and must not change the result.
        """
        result = self.reusable[name] = compute(self._earlier(name))
        return result

    def digest_of(self, result: object) -> str | None:
        """The digest by which `result` can be reused; None if it came from no such step."""
        return next((digest for digest, kept in self.reusable.items() if kept is result), None)


def _digest(*values: object) -> str:
    return hashlib.sha256(repr((program_version(), *values)).encode()).hexdigest()

"""The errors that fleetrel raises on purpose, and the advice that they carry.

A message gives the cause, and never names a flag, a command or an argument. What the user can do
about it travels beside it as `Advice`, which each front end puts in its own terms.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any


class Remedy(Enum):
    """The codes of advice. The comment on each lists its values."""

    SET_OPTION = auto()  # option, value, effect: what that value does, as a verb phrase
    GIVE_OPTION = auto()  # option, what: the thing that the option must supply
    CHECK_OPTION = auto()  # option
    NAME_HEADER = auto()  # column
    CREATE_FLEET = auto()
    GRANT_ROLE = auto()  # role
    RENAME = auto()
    IMPORT_INSTALLATIONS = auto()
    ASSESS = auto()
    PRUNE = auto()


@dataclass(frozen=True)
class Advice:
    """One thing that the user can do about an error: a code, and the values that it needs."""

    code: Remedy
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)


Wording = Callable[[Advice], str]
"""A front end's sentence, with no full stop, for a piece of advice."""


def with_advice(cause: str, advice: Sequence[Advice], wording: Wording) -> str:
    """`cause`, followed by a sentence in `wording` for each piece of `advice`."""
    return ". ".join([cause.removesuffix("."), *map(wording, advice)]) if advice else cause


class FleetrelError(Exception):
    """Something could not be done. The command line exits with status 1.

    The arguments are those of any exception, and `advice` says what the user can do.
    """

    def __init__(self, *args: object, advice: Sequence[Advice] = ()) -> None:
        super().__init__(*args)
        self.advice = tuple(advice)
        self._cause = super().__str__()

    def worded(self, wording: Wording) -> str:
        """The whole message, with the advice in a front end's `wording`."""
        return with_advice(self._cause, self.advice, wording)


class InputError(FleetrelError, ValueError):
    """The input is wrong and nothing was stored. The command line exits with status 2."""

"""Notes on results: a code for programs to test, and a sentence for people to read."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from fleetrel.analysis.guards import NoEstimateError


class Note(NamedTuple):
    """`code` names the kind of note and never changes. `text` may be reworded in any release."""

    code: str
    text: str


class Wording(Enum):
    """The base of a package's list of notes. A member's name is the code, its value the text."""

    def __call__(self, **values: object) -> Note:
        """The note, with `values` put in its placeholders by `str.format`."""
        return Note(self.code, self.value.format(**values))

    @property
    def code(self) -> str:
        """The code of this member's notes."""
        return self.name.lower()

    def is_among(self, notes: Iterable[Note]) -> bool:
        """Whether any of `notes` is of this kind."""
        return any(note.code == self.code for note in notes)


def no_estimate(error: NoEstimateError) -> Note:
    """The note that says why the data give no number."""
    return Note("no_estimate", sentence(error))


def sentence(error: NoEstimateError) -> str:
    """The error's message, with a capital and a full stop."""
    text = str(error)
    return f"{text[0].upper()}{text[1:]}."


def note_of(sentences: Iterable[Note | str | None]) -> str | None:
    """The text of a `note` column: those that there are, in order. None if there are none."""
    return " ".join(s.text if isinstance(s, Note) else s for s in sentences if s) or None

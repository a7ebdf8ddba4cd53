"""The notes of a table of aircraft. A note that a thousand of them share is printed once."""

from collections.abc import Iterable

from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.wording import StatusNote

# The coverage column says the same, and nearly every tracked aircraft has some gap.
_LEFT_OUT = {StatusNote.GAP.code}


class Footnotes:
    """The footnotes of one table. `numbers` has each note's number, in order of first use."""

    def __init__(self) -> None:
        self.numbers: dict[Note, int] = {}

    def marks(self, notes: Iterable[Note]) -> str:
        """The numbers of `notes`, such as "1, 3". A note that is new takes the next number."""
        marks = {
            self.numbers.setdefault(note, len(self.numbers) + 1)
            for note in notes
            if note.code not in _LEFT_OUT
        }
        return ", ".join(map(str, sorted(marks)))

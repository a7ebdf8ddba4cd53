"""The notes of a table of aircraft. A sentence that a thousand of them share is printed once."""

import re

# The coverage column says the same, and nearly every tracked aircraft has some gap.
_ABOUT_A_GAP = re.compile(r"[\d,.]+ h have no \w+ recorded and are charged as a gap\.")


class Footnotes:
    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def marks(self, note: str | None) -> str:
        """The numbers of the note's sentences, which are added if they are new."""
        sentences = re.split(r"(?<=\.) (?=[A-Z\d])", note) if note else []
        marks = [
            self.numbers.setdefault(sentence, len(self.numbers) + 1)
            for sentence in sentences
            if not _ABOUT_A_GAP.fullmatch(sentence)
        ]
        return ", ".join(map(str, sorted(marks)))

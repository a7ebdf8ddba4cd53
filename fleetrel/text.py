"""Users' text on its way out: to a terminal, to a spreadsheet, or into a suggestion."""

import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any


def printable(text: str, keep: str = "") -> str:
    """The text with control and direction characters spelled out, except those in `keep`."""
    if text.isprintable():
        return text
    return "".join(
        char.encode("unicode_escape").decode()
        if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") and char not in keep
        else char
        for char in text
    )


def csv_cell(value: Any) -> Any:
    """The value, with an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")):
        return "'" + value
    return value


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice most like `word`, whatever the case; None when there are no choices."""
    folded = {_folded(choice): choice for choice in choices}
    matches = difflib.get_close_matches(_folded(word), folded, n=1, cutoff=0)
    return folded[matches[0]] if matches else None


def _folded(text: str) -> str:
    return text.casefold().lstrip("0")  # spreadsheets drop the leading zeros of tails


def listed(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: float, noun: str) -> str:
    """A count with its noun, such as `1 flight` or `1,200 flights`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"

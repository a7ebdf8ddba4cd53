"""The unit that a header states, and what it means for a column."""

import re
import unicodedata

from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import Column, word_key

_NAME_AND_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_WORD_BREAK = re.compile(r"[ _.,/-]+(?:in +(?=\w))?|(?<=[a-z])(?=[A-Z])")
_HOURS_THEN_MINUTES = re.compile(r"(?:\b|_)(?:h|hh|hrs?|hours?|std)\W?_?mins?$", re.I)
_NOT_UNITS = ("", "no", "na", "number", "decimal")
# At the end of a header these are units, whether or not the column can take them.
_ALWAYS_UNITS = frozenset(
    {
        "mil",
        "mils",
        "thou",
        "mm",
        "cm",
        "um",
        "inch",
        "inches",
        "mins",
        "minutes",
        "seconds",
        "days",
    }
)


def name_and_unit(header: str) -> tuple[str, str]:
    """A header's name and its unit in brackets, which is empty if it has none."""
    match = _NAME_AND_UNIT.fullmatch(unicodedata.normalize("NFKC", header))
    return (match[1], match[2].strip()) if match else (header, "")


def name_and_suffix(header: str, column: Column) -> tuple[str, str]:
    """A header's name and a unit that ends it with no brackets, as in `size.mils`."""
    known = _ALWAYS_UNITS.union(map(word_key, (*(column.units or ()), *column.conversions)))
    if column.is_numeric and not _HOURS_THEN_MINUTES.search(header):
        for gap in _WORD_BREAK.finditer(header):
            if word_key(header[gap.end() :]) in known:
                return header[: gap.start()], header[gap.end() :]
    return header, ""


def stated_unit(header: str, column: Column) -> str:
    """The unit that `header` gives for `column`; empty if it gives none."""
    unit = name_and_unit(header)[1] or name_and_suffix(header, column)[1]
    if not unit and per_own_unit(header, column) and column.units is not None:
        unit = header  # such as "mils" or "minutes"
    return unit if is_unit(unit) else ""


def is_unit(text: str) -> bool:
    """Whether text in the place of a unit is one, and not a filler such as `-` or `n/a`."""
    return word_key(text) not in _NOT_UNITS or text == '"'


def per_own_unit(unit: str, column: Column) -> float | None:
    """How many of `unit` make one of the column's own; None if the column cannot take it."""
    if word_key(unit) in map(word_key, column.units or ()):
        return 1.0
    return next(
        (n for name, n in column.conversions.items() if word_key(name) == word_key(unit)), None
    )


def why_wrong_unit(unit: str, column: Column) -> str | None:
    """Why the column cannot be read in this unit; None if it can."""
    if not column.is_numeric or column.units is None or not is_unit(unit):
        return None
    if per_own_unit(unit, column):
        return None
    wanted = f"in {column.units[0]}" if column.units else "a plain number"
    return f"{column.name} is {wanted}, but the file gives it in {quoted(unit)}; convert the column"

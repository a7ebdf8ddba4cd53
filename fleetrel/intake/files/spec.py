"""How a caller declares the columns that it wants from a file."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Literal

Cell = str | float | date | time | timedelta
"""Text files hold only text. A workbook's numbers, dates and durations keep their type."""


@dataclass(frozen=True)
class Column:
    """A column to read. Headers and choices match whatever their case, spacing and punctuation.

    Attributes:
        type: `hours` is a number that may also be written 1:30 or be a workbook's duration.
            Only hints may be a `time` of day or a running `clock`; both are read as seconds.
        synonyms: Other headers that mean this column. The name itself wins over them.
        fallbacks: Headers that are taken only if the file has no name or synonym. The first that
            it has wins.
        required: Whether the file must have the column.
        may_be_empty: Whether a cell may be empty, or say `n/a` or `-` for a number or a date.
        choices: For text, each allowed value with its other spellings.
        sign: For numbers, which are allowed. NaN and infinity never are.
        whole: For numbers, whether fractions are refused.
        maximum: For numbers, the greatest magnitude allowed.
        units: The units that a header such as `Crack (mm)` or a row of units may state for a
            number. None allows any, and leaves the values as they are written.
        conversions: Further units, each with how many of it make one of the column's own. A unit
            that is in neither list is refused.
        no_value: Further words that stand for an empty cell.
        hint: The column is only evidence on how to read the others. It never has a fault: a cell
            that cannot be read is empty. All its headers are fallbacks.
        samples: The column is a recorder's channel: `NaN` or a row cut short is an empty cell.
        wraps: For text, line breaks and tabs within a cell are spaces, and not faults.
    """

    name: str
    type: Literal["number", "hours", "date", "text", "time", "clock"] = "number"
    synonyms: tuple[str, ...] = ()
    required: bool = True
    may_be_empty: bool = False
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    sign: Literal["any", "non_negative", "positive"] = "any"
    whole: bool = False
    maximum: float | None = None
    units: tuple[str, ...] | None = None
    samples: bool = False
    fallbacks: tuple[str, ...] = ()
    conversions: Mapping[str, float] = field(default_factory=dict)
    no_value: tuple[str, ...] = ()
    hint: bool = False
    wraps: bool = False

    @property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, as hours are too."""
        return self.type in ("number", "hours")


@lru_cache(maxsize=10_000)
def word_key(text: str) -> str:
    """What is left of a header or a choice without case, accents, spacing and punctuation."""
    plain = unicodedata.normalize("NFKD", text.replace("#", "no").replace("%", "percent"))
    return "".join(char for char in plain.casefold() if char.isalnum())

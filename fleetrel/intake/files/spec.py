"""How a caller declares the columns that it wants from a file."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Literal

Cell = str | float | date | time | timedelta
"""Text files hold only text. A workbook's numbers, dates and durations keep their type."""


@dataclass(frozen=True)
class Column:
    """A column to read. Headers and choices match whatever their case, spacing and punctuation.

    Attributes:
        type: `hours` is a number that may also be written 1:30 or be a workbook's duration.
        synonyms: Other headers that mean this column. The name itself wins over them.
        required: Whether the file must have the column.
        may_be_empty: Whether a cell may be empty, or say `n/a` or `-` for a number or a date.
        choices: For text, each allowed value with its other spellings.
        sign: For numbers, which are allowed. NaN and infinity never are.
        whole: For numbers, whether fractions are refused.
        maximum: For numbers, the greatest magnitude allowed.
        units: The units that a header such as `Crack (mm)` or a row of units may state for a
            number. Another one is refused, never converted. None allows any.
        samples: The column is a recorder's channel: `NaN` or a row cut short is an empty cell.
    """

    name: str
    type: Literal["number", "hours", "date", "text"] = "number"
    synonyms: tuple[str, ...] = ()
    required: bool = True
    may_be_empty: bool = False
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    sign: Literal["any", "non_negative", "positive"] = "any"
    whole: bool = False
    maximum: float | None = None
    units: tuple[str, ...] | None = None
    samples: bool = False

    @property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, as hours are too."""
        return self.type in ("number", "hours")


def word_key(text: str) -> str:
    """What is left of a header or a choice without case, accents, spacing and punctuation."""
    plain = unicodedata.normalize("NFKD", text.replace("#", "no").replace("%", "percent"))
    return "".join(char for char in plain.casefold() if char.isalnum())

"""What a user may say about a file. Light to import, so that the command line can use it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class DecimalMark(StrEnum):
    """What stands between a number's whole part and its fraction."""

    point = "point"
    comma = "comma"


class DateOrder(StrEnum):
    """The order of day, month and year in a date of three bare numbers."""

    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


@dataclass(frozen=True)
class FileOptions:
    """Settles what a file leaves open. Whatever is None must follow from the file itself.

    `columns` maps a column's name to its header in the file; an empty header leaves it unread.
    """

    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)

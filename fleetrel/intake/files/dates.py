"""Dates as people and spreadsheets write them. A time of day is dropped, with its zone."""

import re
from datetime import date, timedelta

from fleetrel.intake.files.options import DateOrder
from fleetrel.intake.files.spec import Cell

EARLIEST, LATEST = date(1903, 1, 1), date(2199, 12, 31)

_MONTH_NAMES = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_MONTHS = {
    spelling: number for number, name in enumerate(_MONTH_NAMES, 1) for spelling in (name, name[:3])
} | {"sept": 9}

_TIME = re.compile(
    r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY = r"(?P<d>\d{1,2})(?:st|nd|rd|th)?"
_UNAMBIGUOUS = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<y>\d{4})(?P<mark>[-/.]) ?(?P<m>\d{1,2}|[a-z]+)(?P=mark) ?(?P<d>\d{1,2})\.?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<y>\d{4}) ?[年년] ?(?P<m>\d{1,2}) ?[月월] ?(?P<d>\d{1,2}) ?[日일]",
        rf"{_DAY}[-/. ]*(?P<m>[a-z]+)[-/., ]*(?P<y>\d{{4}}|\d\d)",
        rf"(?P<m>[a-z]+)[-/. ]*{_DAY}[-/., ]+(?P<y>\d{{4}})",
    )
)
_THREE_NUMBERS = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_SERIAL_ZERO = date(1899, 12, 30)
_SERIALS = range(20_000, 73_051)  # 1954 to 2099: a smaller number is more likely hours or a year


def read_date(cell: Cell, order: DateOrder) -> date | None:
    """The cell's date when three bare numbers stand in `order`, or None if it then has none."""
    if isinstance(cell, date):
        return _date(f"{cell.year:04}", str(cell.month), str(cell.day))
    if serial := serial_number(cell):
        return _SERIAL_ZERO + timedelta(days=serial)
    text = _WEEKDAY.sub("", without_time(str(cell)))
    if isinstance(cell, float):
        text = text.removesuffix(".0")
    for pattern in _UNAMBIGUOUS:
        if match := pattern.fullmatch(text):
            return _date(match["y"], match["m"], match["d"])
    if match := _THREE_NUMBERS.fullmatch(text):
        part = dict(zip(order.value, match.group(1, 3, 4), strict=True))
        return _date(part["y"], part["m"], part["d"])
    return None


def without_time(text: str) -> str:
    """The text of a date in lower case, without the time of day and zone that may follow it."""
    return _TIME.sub("", text.lower())


def has_bare_numbers(cell: Cell) -> bool:
    """Whether the cell is text such as 3/21/2024, whose meaning depends on the date order."""
    return isinstance(cell, str) and bool(_THREE_NUMBERS.fullmatch(without_time(cell.strip())))


def serial_number(cell: Cell) -> int | None:
    """The days since 1900 that a spreadsheet shows for a date whose format was lost."""
    match = _SERIAL.fullmatch(str(cell))
    return int(match[1]) if match and int(match[1]) in _SERIALS else None


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        number = int(month) if month.isdigit() else _MONTHS[month]
        value = date(int(year) if len(year) == 4 else _full_year(int(year)), number, int(day))
    except (KeyError, ValueError):
        return None
    return value if EARLIEST <= value <= LATEST else None


def _full_year(two_digits: int) -> int:
    if 2000 + two_digits <= date.today().year + 1:
        return 2000 + two_digits
    if two_digits < 50:
        raise ValueError("neither century is likely")
    return 1900 + two_digits

"""Numbers and hours as people write them."""

import math
import re
from datetime import date, time, timedelta

from fleetrel.intake.files.options import DecimalMark
from fleetrel.intake.files.spec import Cell

MARKS = {DecimalMark.point: ".", DecimalMark.comma: ","}


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{thousands} '’])\d{{3}}(?:(?P=group)\d{{3}})*"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{plain}|{grouped}(?:[{mark}]\d+)?)", re.ASCII)


_NUMBER = {
    DecimalMark.point: _number_pattern(".", ","),
    DecimalMark.comma: _number_pattern(",", "."),
}
_HOURS = r"(?P<h>\d{1,9}|[1-9]\d{0,2}[,. ']\d{3})"
_CLOCKS = (
    re.compile(rf"{_HOURS}[:+](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?", re.ASCII),
    re.compile(rf"{_HOURS} ?h ?(?P<m>[0-5]\d|\d(?= ?m))(?: ?m(?:in)?)?", re.ASCII | re.I),
)
_HOUR_UNIT = re.compile(r" ?(?:h|hrs?|hours?|fh)\.?$", re.I)


def read_number(cell: Cell, mark: DecimalMark) -> float | None:
    """The cell's finite value when `mark` is the decimal mark, or None if it then has none."""
    if isinstance(cell, str):
        match = _NUMBER[mark].fullmatch(cell)
        if not match:
            return None
        digits = cell.replace(match["group"], "") if match["group"] else cell
        cell = float(digits.replace(",", "."))
    return cell if isinstance(cell, float) and math.isfinite(cell) else None


def read_hours(cell: Cell, mark: DecimalMark) -> float | None:
    """Like `read_number`, and also 1:30, 12345:30:00, 1h30 and a workbook's durations."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, time):
        return (cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6) / 3600
    if isinstance(cell, str):
        cell = _HOUR_UNIT.sub("", cell)
        for pattern in _CLOCKS:
            if match := pattern.fullmatch(cell):
                hours = int(re.sub(r"\D", "", match["h"]))
                seconds = int(match.groupdict().get("s") or 0)
                return (hours * 3600 + int(match["m"]) * 60 + seconds) / 3600
    return read_number(cell, mark)


def why_no_number(cell: Cell, hours: bool, mark: DecimalMark | None) -> str:
    """Why `cell` is no number, or no `hours`, under the decimal `mark` if one was given."""
    if isinstance(cell, date):
        wanted = "[h]:mm or as a number" if hours else "a number"
        return f"is formatted as a date; format the cell as {wanted}"
    read = read_hours if hours else read_number
    if mark and any(read(cell, other) is not None for other in DecimalMark):
        return f"is not a number with a decimal {mark}"
    return "is not a number of hours, such as 1.5 or 1:30" if hours else "is not a finite number"

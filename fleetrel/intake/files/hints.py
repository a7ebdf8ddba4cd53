"""Reading hints: columns that are only evidence, so that a cell which makes no sense is empty."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetrel.intake.files.cells import trimmed
from fleetrel.intake.files.dates import read_date, without_time
from fleetrel.intake.files.options import DateOrder
from fleetrel.intake.files.spec import Cell, Column

CLOCK_FACE = "h:mm:ss"
"""The unit of a clock whose cells are times, and not bare numbers."""

_MOST_TICKS = 1e19  # nanoseconds since 1970 are below this
_CLOCK = re.compile(r"(?<![\d:+-])(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?", re.I)
# A spreadsheet writes a time that has tenths of a second as 59:59.9.
_MINUTES_AND_SECONDS = re.compile(r"(\d+):([0-5]\d[.,]\d+)")
_WITHOUT_COLON = re.compile(r"([01]?\d|2[0-3])[.h]?([0-5]\d) ?(?:z|l|utc)?", re.I)


class HintReader:
    """Gathers one hint column: text as it is, dates as datetime64, and times as seconds."""

    def __init__(self, column: Column) -> None:
        self._type = column.type
        self._read, self._dtype = _READERS[column.type]
        self._batches = [np.empty(0, self._dtype)]
        self.shows_faces = False

    def add(self, cells: Sequence[Cell]) -> None:
        """Read one batch of the column's cells."""
        if self._type in ("clock", "date") and (numbers := _all_numbers(cells)) is not None:
            no_dates = np.full(len(cells), None, self._dtype)
            self._batches.append(numbers if self._type == "clock" else no_dates)
            return
        values = {cell: self._read(cell) for cell in set(cells)}
        if self._type == "clock" and not self.shows_faces:
            self.shows_faces = any(_seconds(cell) is not None for cell in values)
        self._batches.append(np.array([values[cell] for cell in cells], self._dtype))

    def values(self) -> NDArray[Any]:
        """The value of every cell that was added; missing where it has none."""
        return np.concatenate(self._batches)


def _all_numbers(cells: Sequence[Any]) -> NDArray[np.float64] | None:
    try:
        numbers = np.fromiter(map(float, cells), np.float64, len(cells))
    except (TypeError, ValueError):
        return None
    return np.where(np.abs(numbers) < _MOST_TICKS, numbers, np.nan)


def _text(cell: Cell) -> str | None:
    return trimmed(f"{cell:.15g}" if isinstance(cell, float) else str(cell)) or None


def _seconds(cell: Cell) -> float | None:
    """Of a cell that shows a clock's face, with or without a date before it."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime | time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if isinstance(cell, str) and (match := _MINUTES_AND_SECONDS.fullmatch(cell.strip())):
        return int(match[1]) * 60 + float(match[2].replace(",", "."))
    if not (isinstance(cell, str) and (match := _CLOCK.search(cell))):
        return None
    hours = int(match[1])
    if match[4]:
        hours = hours % 12 + 12 * (match[4].lower() == "pm")
    return hours * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))


def _time_of_day(cell: Cell) -> float | None:
    if match := _WITHOUT_COLON.fullmatch(_text(cell) or ""):
        return int(match[1]) * 3600.0 + int(match[2]) * 60
    return _seconds(cell)


def _clock(cell: Cell) -> float | None:
    try:
        number = float(str(cell).replace(",", "."))
    except ValueError:
        return _seconds(cell)
    return number if abs(number) < _MOST_TICKS else None


def _day(cell: Cell) -> date | None:
    if isinstance(cell, str):
        return _certain_day(without_time(trimmed(cell)))
    return read_date(cell, DateOrder.ymd) if isinstance(cell, date) else None


@lru_cache(maxsize=1000)
def _certain_day(text: str) -> date | None:
    if re.fullmatch(r"\d*[.,]?\d*", text):  # a number on a clock is no spreadsheet's date
        return None
    days = {read_date(text, order) for order in DateOrder} - {None}
    return days.pop() if len(days) == 1 else None


_READERS: dict[str, tuple[Callable[[Cell], object], str]] = {
    "text": (_text, "object"),
    "time": (_time_of_day, "float64"),
    "clock": (_clock, "float64"),
    "date": (_day, "datetime64[s]"),
}

"""From a column's cells to its values, a batch of rows at a time. Equal cells are read once."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetrel.intake.files.conventions import Convention, Readings
from fleetrel.intake.files.dates import has_bare_numbers, read_date, serial_number, without_time
from fleetrel.intake.files.faults import Fault, quoted, refusal
from fleetrel.intake.files.frames import TEXT
from fleetrel.intake.files.limits import MAX_TEXT_LENGTH
from fleetrel.intake.files.numbers import MARKS, read_hours, read_number, why_no_number
from fleetrel.intake.files.options import DateOrder, DecimalMark
from fleetrel.intake.files.spec import Cell, Column, word_key
from fleetrel.intake.files.swapped_dates import first_swapped

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_NO_VALUE = frozenset({"-", "--", "–", "—", "n/a", "n.a.", "na", "null", "none"})
_NO_SAMPLE = _NO_VALUE | {"nan", "-nan"}
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")
_QUOTED_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet off leading zeros
_UNIT = re.compile(r"(?<=\d) ?([a-z]+)$", re.I)
_PLAIN = {mark: re.compile(rf"[-+0-9eE {char}]*") for mark, char in MARKS.items()}
_EPOCH_DAY = date(1970, 1, 1).toordinal()


class UnreadableError(Exception):
    """A cell has no value. The message is the cause."""


def trimmed(text: str) -> str:
    """The text without the padding and invisible characters that exports leave."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip().strip("\0\x1a").strip()


class ColumnReader(ABC):
    """Gathers one column. A cell that cannot be read is a fault and gives a missing value."""

    def __init__(self, file: str, header: str, column: Column) -> None:
        self.file, self.header, self.column = file, header, column
        self.faults: list[Fault] = []
        self.notes: dict[str, Fault] = {}

    def add(self, cells: Sequence[Cell], rows: Rows) -> None:
        """Read one batch of the column's `cells`, which stand in the file's `rows`."""
        code_of = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(code_of.__getitem__, cells), np.int32, len(cells))
        # Codes are given in order of appearance, so their running maximum steps at each new one.
        first_rows = rows[np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))]
        causes = self._add(list(code_of), first_rows.tolist(), codes)
        for at in np.flatnonzero(np.isin(codes, list(causes))) if causes else ():
            self.faults.append(Fault(self.file, int(rows[at]), self.header, causes[codes[at]]))

    @abstractmethod
    def _add(
        self, distinct: list[Cell], rows: list[int], codes: NDArray[np.int32]
    ) -> dict[int, str]:
        """Keep the values of `distinct[codes]`; return the cause for each code that has none."""

    def _content(self, cell: Cell, row: int) -> Cell | None:
        """The trimmed cell, or None if it is empty and may be."""
        if not isinstance(cell, str):
            return cell
        text = trimmed(cell)
        if match := _QUOTED_FORMULA.fullmatch(text):
            text = match[1].strip()
        if self.column.no_value and text.lower() in self.column.no_value:
            return None
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise UnreadableError(f"{quoted(text)} is a spreadsheet's error, not a value")
        if not text and not self.column.may_be_empty:
            raise UnreadableError("the cell is empty")
        if self.column.type == "text" or not text:
            no_choice = (
                self.column.choices and self.column.may_be_empty and text.lower() in _NO_VALUE
            )
            return None if no_choice and text.lower() not in self.column.choices else text or None
        no_value = _NO_SAMPLE if self.column.samples else _NO_VALUE
        if self.column.may_be_empty and text.lower() in no_value:
            if not self.column.samples:
                self._note(row, f"{quoted(text)} is taken as an empty cell, here and below")
            return None
        return text if text.isascii() else _plain_digits(text)

    def _note(self, row: int, cause: str) -> None:
        self.notes.setdefault(cause, Fault(self.file, row, self.header, cause))


class TextReader(ColumnReader):
    """Reads names and choices."""

    def __init__(self, file: str, header: str, column: Column) -> None:
        super().__init__(file, header, column)
        self._choices = {
            word_key(spelling): choice
            for choice, spellings in column.choices.items()
            for spelling in (choice, *spellings)
        }
        self._code_of: dict[str, int] = {}
        self._seen: dict[Cell, int] = {}
        self._batches = [np.empty(0, np.int32)]

    def _add(
        self, distinct: list[Cell], rows: list[int], codes: NDArray[np.int32]
    ) -> dict[int, str]:
        causes = {}
        for code, (cell, row) in enumerate(zip(distinct, rows, strict=True)):
            if cell in self._seen:
                continue
            try:
                content = self._content(cell, row)
                self._seen[cell] = -1 if content is None else self._code(content)
            except UnreadableError as error:
                causes[code] = str(error)
        values = np.array([self._seen.get(cell, -1) for cell in distinct], np.int32)
        self._batches.append(values[codes])
        return causes

    def _code(self, content: Cell) -> int:
        if isinstance(content, datetime) and content.time() == time():
            content = content.date()
        text = f"{content:.15g}" if isinstance(content, float) else str(content)
        if self.column.wraps:
            text = re.sub(r"[\t\n\r]+", " ", text)
        if any(unicodedata.category(char) in ("Cc", "Cs") or char == "\ufffd" for char in text):
            raise UnreadableError(f"{quoted(text)} holds a control character or a damaged one")
        if len(text) > MAX_TEXT_LENGTH:
            raise UnreadableError(f"{quoted(text)} is longer than {MAX_TEXT_LENGTH} characters")
        if self._choices:
            # A question mark or a sign changes the meaning, so it is no mere punctuation.
            key = word_key(text) if not re.search(r"[?<>≤≥~+]|^-|\d\.\d", text) else text
            if key not in self._choices:
                choices = ", ".join(self.column.choices)
                raise UnreadableError(f"{quoted(text)} is none of {choices}")
            text = self._choices[key]
        return self._code_of.setdefault(text, len(self._code_of))

    def values(self) -> "pd.Categorical[str]":
        """The text of every cell that was added; missing where it is empty or faulty."""
        categories = pd.Index(list(self._code_of), dtype=TEXT)
        return pd.Categorical.from_codes(np.concatenate(self._batches), categories)


class _ConventionReader(ColumnReader):
    """Keeps each cell's value in every way of reading it, until the whole file has been seen."""

    def __init__(self, file: str, header: str, column: Column, convention: Convention[Any]) -> None:
        super().__init__(file, header, column)
        self._convention = convention
        self._batches: list[list[Floats]] = [[np.empty(0)] for _ in convention.ways]
        self._seen: dict[Cell, Readings] = {}

    @abstractmethod
    def _readings(self, content: Cell, row: int) -> Readings:
        """The value in each way. Raises `UnreadableError` if there is none in any."""

    def _is_presumed(self, content: Cell, readings: Readings) -> bool:
        return False

    def _add(
        self, distinct: list[Cell], rows: list[int], codes: NDArray[np.int32]
    ) -> dict[int, str]:
        causes = {}
        nothing = (None,) * len(self._batches)
        if len(self._seen) > 100_000:
            self._seen.clear()
        for code, (cell, row) in enumerate(zip(distinct, rows, strict=True)):
            if cell in self._seen:
                continue
            try:
                content = self._content(cell, row)
                self._seen[cell] = nothing if content is None else self._readings(content, row)
            except UnreadableError as error:
                causes[code] = str(error)
                continue
            if content is not None:
                presumed = self._is_presumed(content, self._seen[cell])
                self._convention.observe(self._seen[cell], content, self.header, row, presumed)
        readings = np.array([self._seen.get(cell, nothing) for cell in distinct], np.float64)
        for way, batches in enumerate(self._batches):
            batches.append(readings[codes, way])
        return causes


class NumberReader(_ConventionReader):
    """Reads numbers and hours. In a `comma_separated` file, 1.234 is presumed not to be 1234."""

    def __init__(
        self,
        file: str,
        header: str,
        column: Column,
        convention: Convention[DecimalMark],
        comma_separated: bool,
    ) -> None:
        super().__init__(file, header, column, convention)
        self._marks = convention.ways
        self._comma_separated = comma_separated
        self.per_own_unit = 1.0
        """What the cells are divided by. It is set before any is added."""

    def _readings(self, content: Cell, row: int) -> Readings:
        hours = self.column.type == "hours" and self.per_own_unit == 1
        if isinstance(content, str) and self.column.units and (unit := _UNIT.search(content)):
            own_unit = unit[1].lower() in self.column.units
            if own_unit and not hours and self.per_own_unit == 1:
                content = content[: unit.start()]
        readings = tuple((read_hours if hours else read_number)(content, m) for m in self._marks)
        if all(value is None for value in readings):
            given = self._marks[0] if len(self._marks) == 1 else None
            raise UnreadableError(f"{quoted(content)} {why_no_number(content, hours, given)}")
        if self.column.whole and not (self._comma_separated and "." in str(content)):
            # As a count, 15,567 can only be fifteen thousand.
            whole = tuple(v if v is not None and v.is_integer() else None for v in readings)
            return readings if all(value is None for value in whole) else whole
        return readings

    def _is_presumed(self, content: Cell, readings: Readings) -> bool:
        either = None not in readings and "." in str(content)
        return either and self._comma_separated and not self.column.whole

    def _add(
        self, distinct: list[Cell], rows: list[int], codes: NDArray[np.int32]
    ) -> dict[int, str]:
        plain = self._plain_numbers(distinct, rows)
        if plain is None:
            return super()._add(distinct, rows, codes)
        values = plain[codes]
        for batches in self._batches:
            batches.append(values)
        return {}

    def _plain_numbers(self, distinct: list[Cell], rows: list[int]) -> Floats | None:
        """The quick way, for cells that are all bare numbers whose decimal mark is beyond doubt."""
        texts = cast(list[str], distinct)
        try:
            joined = "".join(texts)
            mark = next(mark for mark in self._marks if _PLAIN[mark].fullmatch(joined))
            pointed = [text.replace(",", ".") for text in texts] if "," in joined else texts
            values = np.fromiter(map(float, pointed), np.float64, len(texts))
        except (TypeError, StopIteration, ValueError):
            return None
        if not np.isfinite(values).all():
            return None
        if len(self._marks) == 1 or MARKS[mark] not in joined:
            return values
        for text, row in zip(texts, rows, strict=True):
            readings = self._readings(text.strip(), row)
            if None in readings:
                self._convention.observe(readings, text, self.header, row)
                return None if readings[self._marks.index(mark)] is None else values
        return None

    def values(self, way: int, rows: Rows) -> Floats:
        """The number in each of `rows`, with the decimal mark at index `way` of the convention.

        A number that the column does not allow becomes a fault, and NaN like an empty cell.
        """
        values = (
            np.concatenate(self._batches[way]) / self.per_own_unit + 0.0
        )  # so that no −0 is left

        def refuse(broken: NDArray[np.bool_], cause: str) -> None:
            self.faults += [
                Fault(self.file, row, self.header, f"{value:.10g} {cause}")
                for row, value in zip(rows[broken].tolist(), values[broken], strict=True)
            ]
            values[broken] = np.nan

        if self.column.sign == "non_negative":
            refuse(values < 0, "is negative")
        if self.column.sign == "positive":
            refuse(values <= 0, "must be more than 0")
        if self.column.maximum is not None:
            refuse(np.abs(values) > self.column.maximum, "is too large")
        if self.column.whole:
            refuse(values - np.floor(values) > 0, "is not a whole number")
        return values


class DateReader(_ConventionReader):
    """Reads dates. A recorder's channel has an empty cell wherever its clock was not set."""

    def __init__(self, file: str, header: str, column: Column, convention: Convention[Any]) -> None:
        super().__init__(file, header, column, convention)
        self._is_text = [np.empty(0, bool)]

    def add(self, cells: Sequence[Cell], rows: Rows) -> None:
        """Read one batch of the column's `cells`, which stand in the file's `rows`."""
        if self.column.samples:  # each has another time of day, and would be read anew
            cells = [without_time(cell) if isinstance(cell, str) else cell for cell in cells]
        super().add(cells, rows)

    def _add(
        self, distinct: list[Cell], rows: list[int], codes: NDArray[np.int32]
    ) -> dict[int, str]:
        self._is_text.append(np.array(list(map(has_bare_numbers, distinct)), bool)[codes])
        return super()._add(distinct, rows, codes)

    def refuse_swapped(self, way: int, rows: Rows) -> None:
        """Refuse the file if a spreadsheet has swapped day and month in some of its `rows`."""
        dates = self.values(way)
        if (at := first_swapped(dates, np.concatenate(self._is_text))) is not None:
            day = pd.Timestamp(dates[at])
            cause = (
                "a spreadsheet seems to have swapped day and month: every date that it left as "
                f"text has a day above 12, and no other has. This {day:%d %B %Y} may be "
                f"{day.replace(month=day.day, day=day.month):%d %B %Y}. Import the original "
                "export, or write every date as 2024-01-31"
            )
            raise refusal(self.file, cause, int(rows[at]), self.header)

    def _readings(self, content: Cell, row: int) -> Readings:
        orders: Sequence[DateOrder] = self._convention.ways
        days = [read_date(content, order) for order in orders]
        if not any(days) and not self.column.samples:
            order = f" in the order {orders[0]}" if len(orders) == 1 else ""
            raise UnreadableError(f"{quoted(content)} is not a date{order}; write it as 2024-01-31")
        if serial_number(content):
            self._note(row, "numbers are taken as a spreadsheet's dates, counted from 1900")
        return tuple(float(day.toordinal()) if day else None for day in days)

    def values(self, way: int) -> NDArray[np.datetime64]:
        """Each cell's date, in the order at index `way` of the convention; NaT if it has none."""
        days = np.concatenate(self._batches[way]) - _EPOCH_DAY
        missing = np.isnan(days)
        dates = np.where(missing, 0, days).astype(np.int64).astype("datetime64[D]")
        dates[missing] = np.datetime64("NaT", "D")
        return dates.astype("datetime64[s]")


def _plain_digits(text: str) -> str:
    """Full-width characters, narrow spaces and the minus sign in ASCII; 10³ must not become 103."""
    return "".join(
        unicodedata.normalize("NFKC", char)
        if unicodedata.decomposition(char).startswith(("<wide>", "<noBreak>")) or char.isspace()
        else char
        for char in text.replace("−", "-")
    )

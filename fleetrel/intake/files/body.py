"""Sorting the rows below a header into records, rows to pass over, and broken rows."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from fleetrel.intake.files.cells import trimmed
from fleetrel.intake.files.faults import Fault, quoted, refusal
from fleetrel.intake.files.header import Header, HeaderFinder, is_numbers
from fleetrel.intake.files.spec import Cell, word_key
from fleetrel.intake.files.units import is_unit, per_own_unit, stated_unit, why_wrong_unit
from fleetrel.text import counted

Row = list[Cell]
BATCH_ROWS = 20_000
_SPLIT_CELL = "put quotes around a cell that holds the separator, or give every column a header"

_TOTAL = (
    r"(?:(?:grand|sub|page|fleet)[- ]?)?totals?|sum|summe|gesamt|gesamtsumme|totale|totaal|average"
    r"|итого|合計|総計|小計|合计|总计|小计|합계|σ|∑"
)
_TOTAL_LABEL = re.compile(rf"(?:{_TOTAL}) ?[:：]?", re.I)
_TOTAL_PHRASE = re.compile(rf"(?:{_TOTAL})[ :].*|.* (?:{_TOTAL}):?", re.I)
_MAY_BE_TOTAL = re.compile(r"tota|sum|gesamt|average|итого|[計计계σ∑]")
_NOT_ENDING_IN_DIGIT = re.compile(r"^.*+(?<![0-9])", re.M)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT = re.compile(
    r"-|units?|#|no\.?|count|number|h|hrs?|hours?|fh|h+:mm(?::ss)?|min|mins|minutes|s|sec|days?"
    r"|fc|cyc|k?cycles|flights|landings|[mcµ]?m|km|in|inch(?:es)?|g|k?n|kg|[mk]?pa|[kp]si|%"
    r"|m/s\^?[2²]|ft/s\^?[2²]|mg|milli-?g|mils?|date|[ymd]+[-/.][ymd]+[-/.][ymd]+",
    re.I,
)


class Body:
    """The rows below `header`. A workbook has no `separator`, and its rows are all as long.

    `units` has the unit that the header, or a row of units below it, states for each column.
    """

    def __init__(
        self, file: str, header: Header, finder: HeaderFinder, separator: str | None
    ) -> None:
        self.faults: list[Fault] = []
        self._file, self._header, self._finder, self._separator = file, header, finder, separator
        self._places = header.places
        self._columns = {place: finder.columns[name] for name, place in self._places.items()}
        self._required = [
            place for place, c in self._columns.items() if c.required and not c.may_be_empty
        ]
        self._width = len(header.cells)
        self._lead = next(place for place, cell in enumerate(header.cells) if cell)
        self._unnamed = [place for place, cell in enumerate(header.cells) if not cell]
        self._filled_unnamed: set[int] = set()
        self._passed: dict[str, list[int]] = defaultdict(list)
        self._overlong: dict[int, list[int]] = defaultdict(list)
        self._records = self._short_records = 0
        self._is_recording = any(column.samples for column in self._columns.values())
        self._longest_label_row = self._width
        self.units = {
            column.name: stated_unit(header.cells[place], column)
            for place, column in self._columns.items()
        }

    def batches(
        self, rows: Iterable[Row]
    ) -> Iterator[tuple[NDArray[np.int64], dict[str, list[Cell]]]]:
        """The records in batches: their row numbers, and the cells of each column that is read."""
        rows = iter(rows)
        start = self._header.row + 1
        # Rows are looked at one by one until the first record, so those batches are small.
        while batch := list(islice(rows, BATCH_ROWS if self._records else min(BATCH_ROWS, 100))):
            numbers = np.arange(start, start + len(batch))
            start += len(batch)
            if not self._records or not self._is_plain(batch):
                keep = [
                    self._is_record(row, n) for row, n in zip(batch, numbers.tolist(), strict=True)
                ]
                batch = [row for row, kept in zip(batch, keep, strict=True) if kept]
                numbers = numbers[keep]
            else:
                self._records += len(batch)
            if batch:
                self._filled_unnamed.update(
                    place for place in self._unnamed if any(_text(row[place]) for row in batch)
                )
                cells = {
                    name: list(map(itemgetter(place), batch))
                    for name, place in self._places.items()
                }
                yield (
                    numbers,
                    cells | {name: self._hint(name, batch) for name in self._header.hints},
                )
        self._check_overlong()

    def notes(self) -> list[Fault]:
        """A note for each sort of row that was passed over, at the first such row."""
        notes = []
        for what, rows in self._passed.items():
            more = f", and so are {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
            notes.append(Fault(self._file, rows[0], None, f"{what} is passed over{more}"))
        return notes

    def unnamed_columns(self) -> list[str]:
        """The columns that hold something but have no header, as a note lists them."""
        return [f"column {place + 1} (no header)" for place in sorted(self._filled_unnamed)]

    def _hint(self, name: str, batch: Sequence[Row]) -> list[Cell]:
        """A hint's cells. Text may stand under several headers, and any of them counts."""
        places = self._header.hints[name]
        if len(places) == 1 or self._finder.columns[name].type != "text":
            return list(map(itemgetter(places[0]), batch))
        return [next(filter(None, (_text(row[p]) for p in places)), "") for row in batch]

    def _is_plain(self, batch: Sequence[Row]) -> bool:
        """Whether every row is certainly a record, which spares looking at them one by one."""
        if set(map(len, batch)) != {self._width}:
            return False
        for place in {0, self._lead, *self._columns}:
            cells = set(map(itemgetter(place), batch))
            lines = "\n".join(map(str, cells))
            if _MAY_BE_TOTAL.search(lines.lower()):
                return False
            if place == self._lead:
                texts = set(map(trimmed, _NOT_ENDING_IN_DIGIT.findall(lines)))
                texts |= {self._header.cells[place]} & cells
                if "" in texts or "```" in texts or any(map(self._may_be_header, texts)):
                    return False
        return True

    def _may_be_header(self, text: str) -> bool:
        if is_numbers([text]):
            return False
        return text in self._header.cells or (
            not text[-1:].isdigit() and self._finder.names_a_column(text)
        )

    def _is_record(self, row: Row, number: int) -> bool:
        """Pads a short row, and notes why a row is passed over or what is wrong with it."""
        first = next(filter(None, map(_text, row)), "")
        if not first:
            return False
        length = len(row)
        row.extend([""] * (self._width - length))
        texts = {place: _text(row[place]) for place in self._columns}
        if self._may_be_header(first) and self._repeats_header(row, number):
            self._passed["a repeat of the header"].append(number)
            return False
        if what := self._what_else(first, texts, length, number):
            self._passed[what].append(number)
            if not self._records:
                self._longest_label_row = max(self._longest_label_row, length)
            return False
        self._records += 1
        if self._separator and length != self._width:
            self._check_length(row, length, number)
        for place, text in texts.items():
            if self._columns[place].type == "text" and _TOTAL_LABEL.fullmatch(text):
                cause = f"{quoted(text)} marks a row of totals; remove the row, or rename the cell"
                self.faults.append(Fault(self._file, number, self._header.cells[place], cause))
        return True

    def _repeats_header(self, row: Row, number: int) -> bool:
        """Files get joined. If the columns then differ, skipping one row would misread the rest."""
        header = self._finder.match(number, row)
        if header.fit[0] and len(header.matches) > 1 and header.places != self._places:
            cause = "a second table with other columns begins here; put it in a file of its own"
            raise refusal(self._file, cause, number)
        if header.places == self._places:
            self._finder.check(self._file, header)
            for place, column in self._columns.items():
                unit, first = stated_unit(header.cells[place], column), self.units[column.name]
                if unit and (per_own_unit(unit, column) or 1) != (per_own_unit(first, column) or 1):
                    cause = f"the unit changes to {quoted(unit)} here; use a file for each unit"
                    raise refusal(self._file, cause, number, header.cells[place])
        return header.places == self._places

    def _what_else(self, first: str, texts: dict[int, str], length: int, number: int) -> str | None:
        if first == "```" or (first.startswith("#") and length == 1 < self._width):
            return "a comment"
        if self._is_totals(first, texts):
            return "a row of totals"
        if not self._records and self._is_units(texts, number):
            return "a row of units"
        return None

    def _is_totals(self, first: str, texts: dict[int, str]) -> bool:
        labels = [first, *texts.values()]
        if not _MAY_BE_TOTAL.search("\n".join(labels).lower()):
            return False
        if len(self._required) < 2 or not all(texts[place] for place in self._required):
            return any(_TOTAL_LABEL.fullmatch(t) or _TOTAL_PHRASE.fullmatch(t) for t in labels)
        keys = [text for place, text in texts.items() if not self._columns[place].is_numeric]
        if _TOTAL_LABEL.fullmatch(first) and not all(keys):
            return True
        # A complete row may be a true record whose name happens to be "Total": that is a fault.
        optional = [text for place, text in texts.items() if place not in self._required]
        return any(_TOTAL_LABEL.fullmatch(text) for text in labels if text not in optional)

    def _is_units(self, texts: dict[int, str], number: int) -> bool:
        units = {}
        for place, text in texts.items():
            bracketed = _BRACKETED.fullmatch(text)
            if self._columns[place].type == "text":
                if word_key(text) not in ("", "text", "unit", "units"):
                    return False
            elif bracketed and any(map(str.isalpha, text)):
                units[place] = bracketed[1]
            elif _UNIT.fullmatch(text.strip("()[]")):
                units[place] = text.strip("()[]")
            elif text:
                return False
        for place, unit in units.items():
            if cause := why_wrong_unit(unit, self._columns[place]):
                raise refusal(self._file, cause, number, self._header.cells[place])
            if is_unit(unit):
                self.units[self._columns[place].name] = unit
        return bool(units) or any(_BRACKETED.fullmatch(text) for text in texts.values())

    def _check_length(self, row: Row, length: int, number: int) -> None:
        if length < self._width:
            self._short_records += 1
            # A recorder that loses power stops within a cell, so the last one is not whole.
            for place, column in self._columns.items():
                if column.samples and place == length - 1:
                    row[place] = ""
            cut = [column for place, column in self._columns.items() if place >= length]
            if not all(column.samples for column in cut):
                self._wrong_length(number, length, "a cell or a separator is missing")
        elif any(map(_text, row[self._width :])) and not self._has_unnamed_channels(row):
            self._wrong_length(number, length, _SPLIT_CELL)
        else:
            self._overlong[length].append(number)

    def _has_unnamed_channels(self, row: Row) -> bool:
        """Whether a recorder's extra cells certainly come last, and so have shifted nothing."""
        if not self._is_recording or self._header.made_up:
            return False
        if len(row) == self._longest_label_row:
            return True
        # Statistics programs write a row's number first, and no header above it.
        numbered = len(row) == self._width + 1 and _text(row[0]) == str(self._records)
        split_decimals = self._separator == "," and not any("." in str(cell) for cell in row)
        lone_column = self._width == 1
        return not (numbered or split_decimals or lone_column)

    def _check_overlong(self) -> None:
        """Spare cells on every row are a habit. On some rows, they show that a cell split."""
        # A recorder's last line may be cut anywhere.
        whole = self._records - (self._short_records if self._is_recording else 0)
        whole -= self._is_recording and whole > 2
        for length, numbers in self._overlong.items():
            for number in numbers if len(numbers) < whole else ():
                self._wrong_length(number, length, _SPLIT_CELL)

    def _wrong_length(self, number: int, length: int, reason: str) -> None:
        cause = f"the row has {counted(length, 'cell')} and the header {self._width}: {reason}"
        self.faults.append(Fault(self._file, number, None, cause))


def _text(cell: Cell) -> str:
    return trimmed(cell) if isinstance(cell, str) else str(cell)

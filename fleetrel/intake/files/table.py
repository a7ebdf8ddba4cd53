"""Reading the declared columns of one file, whatever its dialect, with all its faults."""

import hashlib
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetrel.errors import InputError
from fleetrel.intake.files import limits
from fleetrel.intake.files.advice import check_option, set_option
from fleetrel.intake.files.body import Body, Row
from fleetrel.intake.files.cells import DateReader, NumberReader, TextReader
from fleetrel.intake.files.conventions import Convention, date_convention, decimal_convention
from fleetrel.intake.files.delimited import Delimited, check_row_count
from fleetrel.intake.files.encoding import likeliest_by_language, possible_encodings
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted, refusal
from fleetrel.intake.files.header import Header, HeaderFinder
from fleetrel.intake.files.hints import CLOCK_FACE, HintReader
from fleetrel.intake.files.layout import SAMPLE_ROWS, Layout, samples_of
from fleetrel.intake.files.options import DateOrder, DecimalMark, FileOptions
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.units import per_own_unit
from fleetrel.intake.files.workbook import OLE_MARK, ZIP_MARK, open_sheet

_Reader = TextReader | NumberReader | DateReader


@dataclass(frozen=True)
class FileInMemory:
    """The `data` of a file that is on no disk, and the `name` that messages give it.

    It `is_upload` if someone sent it to a server, and then has tighter limits.
    """

    name: str
    data: bytes
    is_upload: bool = False

    def __str__(self) -> str:
        return self.name


File = str | Path | FileInMemory


@dataclass(frozen=True)
class Table:
    """What a file holds.

    Attributes:
        frame: The declared columns that the file has, indexed by row number. Numbers are floats,
            dates are datetime64 and text is categorical. An empty or faulty cell is missing.
        hints: The hint columns that the file has, with the same index.
        headers: The header of each of those columns and hints, as the file spells it.
        faults: What is wrong with single rows. They are still in `frame`.
        notes: What was passed over or decided, for the user to see.
        units: The unit that the file states for each column; empty if it states none.
        by_fallback: The columns that were found only under one of their fallbacks.
    """

    file: str
    sha256: str
    frame: pd.DataFrame
    headers: dict[str, str]
    faults: list[Fault]
    notes: list[Fault]
    hints: pd.DataFrame
    units: dict[str, str]
    by_fallback: frozenset[str]
    layout: Layout = field(default_factory=Layout)


def read_table(
    path: File,
    columns: Sequence[Column],
    options: FileOptions | None = None,
    known_names: Collection[str] = (),
    progress: Callable[[float], None] | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file. Raises `FaultyInputError` if no row of it can be trusted.

    The `path` "-" is standard input.
    `known_names` are texts that cells may hold: finding one settles an uncertain code page.
    `progress` is called with the share of the file that has been read.
    """
    options = options or FileOptions()
    finder = HeaderFinder(columns, options.columns)
    if unknown := options.columns.keys() - finder.columns.keys():
        names = ", ".join(finder.columns)
        cause = f"a header is chosen for {quoted(min(unknown))}, which is none of {names}"
        raise InputError(cause, advice=[check_option("columns")])
    data = path.data if isinstance(path, FileInMemory) else _read_bytes(Path(path))
    reading = _Reading(str(path), data, finder, options, progress or (lambda share: None))
    share = limits.UPLOAD_SHARE if isinstance(path, FileInMemory) and path.is_upload else 1
    return reading.workbook(share) if data.startswith(ZIP_MARK) else reading.text(known_names)


def _read_bytes(path: Path) -> bytes:
    """The whole file at once, so that its digest is that of what was parsed."""
    try:
        if str(path) == "-":
            too_large, data = False, sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
        else:
            too_large = path.stat().st_size > limits.MAX_FILE_BYTES
            with path.open("rb") as file:
                data = b"" if too_large else file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise refusal(str(path), f"the file cannot be read: {error.strerror}") from None
    if too_large or len(data) > limits.MAX_FILE_BYTES:
        size = f"{limits.MAX_FILE_BYTES / 2**20:,.0f} MiB"
        raise refusal(str(path), f"the file is larger than {size}; split it")
    if data.startswith(OLE_MARK):
        cause = "the workbook is in the old xls format or has a password; save it as xlsx or CSV"
        raise refusal(str(path), cause)
    return data


@dataclass(frozen=True)
class _Reading:
    file: str
    data: bytes
    finder: HeaderFinder
    options: FileOptions
    progress: Callable[[float], None]

    def workbook(self, share: float) -> Table:
        sheet, notes = open_sheet(self.file, self.data, self.options.sheet, self.finder, share)
        layout = Layout(sheet=sheet.name)
        table = self._table(sheet.header, sheet.rows(), layout, lambda row: row / sheet.height)
        return replace(table, notes=notes + table.notes)

    def text(self, known_names: Collection[str]) -> Table:
        check_row_count(self.file, self.data)
        encodings = possible_encodings(self.file, self.data, self.options.encoding)
        sources = [Delimited.open(self.file, self.data, e, self.finder) for e in encodings.names]
        best_fit = max(source.header.fit for source in sources)
        sources = [source for source in sources if source.header.fit == best_fit]
        if len(sources) == 1 and encodings.plausible:
            return self._delimited(sources[0])
        tables: dict[str, Table] = {}
        refusals = []
        for source in sources:
            try:
                tables[source.encoding] = table = self._delimited(source)
            except FaultyInputError as error:
                refusals.append(error)
                continue
            if not table.faults and not _foreign_texts(table):
                return table  # the code page touches nothing that is kept
        if not tables:
            raise refusals[0]
        return self._settle_encoding(tables, encodings.plausible, known_names)

    def _settle_encoding(
        self, tables: dict[str, Table], plausible: bool, known_names: Collection[str]
    ) -> Table:
        """The reading with the fewest faults and the most known names, unless another differs."""
        known = {name.casefold() for name in known_names}
        texts = {name: _foreign_texts(table) for name, table in tables.items()}
        fit = {
            name: (-len(table.faults), sum(text.casefold() in known for text in texts[name]))
            for name, table in tables.items()
        }
        best, *rivals = [name for name in tables if fit[name] == max(fit.values())]
        rivals = [name for name in rivals if texts[name] != texts[best]]
        doubtful = [text for text in texts[best] if text.casefold() not in known]
        if not rivals and (plausible or not doubtful):
            return tables[best]
        if plausible and (name := likeliest_by_language(self.data, [best, *rivals])):
            return tables[name]
        differing = [text for text in texts[best] if any(text not in texts[r] for r in rivals)]
        row, column = place = texts[best][(differing or doubtful or list(texts[best]))[0]]
        advice = [
            set_option("encoding", name, f"reads the cell as {quoted(text)}")
            for name in (best, *rivals)
            for text, at in texts[name].items()
            if at == place
        ]
        cause = "the file is not UTF-8 and its encoding is uncertain; name it, or save as UTF-8"
        raise refusal(self.file, cause, row, column, advice)

    def _delimited(self, source: Delimited) -> Table:
        return self._table(
            source.header,
            source.rows(),
            Layout(encoding=source.encoding, separator=source.separator),
            lambda row: source.bytes_read / len(self.data),
        )

    def _table(
        self,
        header: Header,
        rows: Iterable[Row],
        layout: Layout,
        share_read: Callable[[int], float],
    ) -> Table:
        """The table below `header`. A refusal carries as much of the layout as is known."""
        found = {p: name for name, places in header.hints.items() for p in places}
        found |= {places[0]: name for name, places in header.matches.items() if len(places) == 1}
        layout, rows = replace(layout, headers=header.cells, columns=found), iter(rows)
        try:
            self.finder.check(self.file, header)
            first = list(islice(rows, SAMPLE_ROWS))
            layout = replace(layout, samples=samples_of(first))
            return self._cells(header, chain(first, rows), layout, share_read)
        except FaultyInputError as error:
            error.layout = layout
            with suppress(FaultyInputError):
                error.layout = replace(layout, samples=layout.samples or samples_of(rows))
            raise

    def _cells(
        self,
        header: Header,
        rows: Iterable[Row],
        layout: Layout,
        share_read: Callable[[int], float],
    ) -> Table:
        separator = layout.separator
        headers = {name: header.cells[place] for name, place in header.places.items()}
        decimal = decimal_convention(self.options.decimal)
        order = date_convention(self.options.date_order)
        readers = {
            name: self._reader(name, text, decimal, order, separator)
            for name, text in headers.items()
        }
        body = Body(self.file, header, self.finder, separator)
        hints = {name: HintReader(self.finder.columns[name]) for name in header.hints}
        batches = [np.empty(0, np.int64)]
        for numbers, cells in body.batches(rows):
            batches.append(numbers)
            for name, reader in readers.items():
                if isinstance(reader, NumberReader) and reader.column.units is not None:
                    reader.per_own_unit = per_own_unit(body.units[name], reader.column) or 1.0
                reader.add(cells[name], numbers)
            for name, hint in hints.items():
                hint.add(cells[name])
            self.progress(share_read(int(numbers[-1])))
        numbers = np.concatenate(batches)

        def faults() -> list[Fault]:
            broken = {fault.row for fault in body.faults}  # their cells may be out of place
            of_cells = [f for r in readers.values() for f in r.faults if f.row not in broken]
            return sorted(body.faults + of_cells, key=lambda fault: fault.row or 0)

        mark_at, order_at = decimal.decide(self.file), order.decide(self.file)
        if isinstance(mark_at, Fault) or isinstance(order_at, Fault):
            undecided = [verdict for verdict in (mark_at, order_at) if isinstance(verdict, Fault)]
            raise FaultyInputError(undecided + faults())
        values: dict[str, Any] = {}
        for name, reader in readers.items():
            if isinstance(reader, NumberReader):
                values[name] = reader.values(mark_at, numbers)
            elif isinstance(reader, DateReader):
                reader.refuse_swapped(order_at, numbers)
                values[name] = reader.values(order_at)
            else:
                values[name] = reader.values()

        reasons = (decimal.reason(self.file, mark_at), order.reason(self.file, order_at))
        notes = self._notes(header, body, readers, [reason for reason in reasons if reason])
        frame = pd.DataFrame(values, index=pd.Index(numbers, name="row"), copy=False)
        digest = hashlib.sha256(self.data).hexdigest()
        hinted = pd.DataFrame({name: hint.values() for name, hint in hints.items()}, frame.index)
        headers |= {name: header.cells[places[0]] for name, places in header.hints.items()}
        return Table(
            self.file,
            digest,
            frame,
            headers,
            faults(),
            notes,
            hinted,
            body.units | {name: CLOCK_FACE for name, hint in hints.items() if hint.shows_faces},
            header.by_fallback,
            replace(
                layout,
                units=body.units,
                decimal=decimal.name(mark_at),
                date_order=order.name(order_at),
            ),
        )

    def _reader(
        self,
        name: str,
        header: str,
        decimal: Convention[DecimalMark],
        order: Convention[DateOrder],
        separator: str | None,
    ) -> _Reader:
        column = self.finder.columns[name]
        if column.is_numeric:
            return NumberReader(self.file, header, column, decimal, separator == ",")
        if column.type == "date":
            return DateReader(self.file, header, column, order)
        return TextReader(self.file, header, column)

    def _notes(
        self, header: Header, body: Body, readers: dict[str, _Reader], reasons: list[Fault]
    ) -> list[Fault]:
        notes = body.notes() + [note for r in readers.values() for note in r.notes.values()]
        notes += reasons
        for name, reader in readers.items():
            if isinstance(reader, NumberReader) and reader.per_own_unit != 1:
                cause = f"it is converted from {quoted(body.units[name])}"
                notes.append(Fault(self.file, None, reader.header, cause))
        if header.made_up:
            notes.insert(0, Fault(self.file, None, None, "the file has no header"))
        elif header.row > 1:
            cause = "this row is taken as the header, and what is above it is passed over"
            notes.insert(0, Fault(self.file, header.row, None, cause))
        if ignored := self.finder.ignored(header) + body.unnamed_columns():
            notes.append(Fault(self.file, None, None, f"ignored columns: {', '.join(ignored)}"))
        return notes


def _foreign_texts(table: Table) -> dict[str, tuple[int, str]]:
    """Each kept text that is not ASCII, with the row and the header where it first stands."""
    texts: dict[str, tuple[int, str]] = {}
    for name, cells in table.frame.select_dtypes("category").items():
        firsts = cells.dropna().drop_duplicates()
        for row, text in zip(firsts.index, firsts, strict=True):
            if not text.isascii():
                texts.setdefault(text, (row, table.headers[str(name)]))
    return texts

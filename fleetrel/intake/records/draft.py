"""One file's rows while they are being interpreted."""

from dataclasses import replace

import pandas as pd

from fleetrel.errors import Advice
from fleetrel.intake.files.faults import Fault, FaultyInputError, refusal
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.batch import Cause
from fleetrel.intake.records.definition import Source


class Draft:
    """A changeable copy of a source's table. `frame` and `hints` are indexed by row number."""

    def __init__(self, source: Source) -> None:
        self.source, self.options = source, source.options
        self._table = table = source.table
        self.frame, self.hints = table.frame.copy(deep=False), table.hints
        self.headers, self.units = dict(table.headers), dict(table.units)
        self.by_fallback = set(table.by_fallback)
        self.faults, self._notes = list(table.faults), list(table.notes)

    def as_table(self) -> Table:
        """The table with every change and remark so far."""
        return replace(
            self._table,
            frame=self.frame,
            headers=self.headers,
            faults=self.faults,
            notes=self._notes,
        )

    def is_named(self, column: str) -> bool:
        """Whether the user chose the column's header, or it is exactly the column's own name."""
        return bool(self.options.file.columns.get(column)) or self.headers[column].lower() == column

    def rename(self, column: str, name: str) -> None:
        """Read what was read as `column` as `name`."""
        self.frame[name] = self.frame.pop(column)
        self.headers[name] = self.headers.pop(column)
        self.units[name] = self.units.pop(column, "")

    def drop(self, *columns: str) -> None:
        """Leave unread those of `columns` that the file has, and forget their faults."""
        for column in filter(self.frame.__contains__, columns):
            self.note(column, "it is not needed beside the other columns, and is not read")
            del self.frame[column]
            header = self.headers.pop(column)
            self.faults = [fault for fault in self.faults if fault.column != header]

    def note(self, column: str | None, cause: str, row: int | None = None) -> None:
        """Tell the user how `column` is read."""
        self._notes.append(self._remark(row, column, cause))

    def warn(self, row: int | None, column: str | None, cause: str, *advice: Advice) -> None:
        """Tell the user what looks wrong, though it is stored."""
        self.source.warnings.append(self._remark(row, column, cause, *advice))

    def refuse_row(self, row: int, column: str | None, cause: str, *advice: Advice) -> None:
        """Give one row a fault."""
        self.faults.append(self._remark(row, column, cause, *advice))

    def refuse(self, rows: pd.DataFrame, column: str, cause: Cause, *advice: Advice) -> None:
        """Give each of `rows` a fault."""
        for number, row in zip(rows.index, rows.itertuples(), strict=True):
            self.refuse_row(
                number, column, cause if isinstance(cause, str) else cause(row), *advice
            )

    def refusal(self, column: str | None, cause: str, *advice: Advice) -> FaultyInputError:
        """The error that refuses the whole file, which skipping rows cannot get past."""
        return refusal(self._table.file, cause, None, self.headers.get(column or ""), advice)

    def _remark(self, row: int | None, column: str | None, cause: str, *advice: Advice) -> Fault:
        header = self.headers.get(column or "")
        return Fault(self._table.file, None if row is None else int(row), header, cause, advice)

"""The records of one import, from all its files, and what has been decided about each."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from fleetrel.errors import Advice
from fleetrel.intake.files.faults import Fault
from fleetrel.intake.files.frames import TEXT, as_text
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import Table

Cause = str | Callable[[Any], str]
"""A message, or a function that makes one from a row as `itertuples` gives it."""

_EMPTY = {"text": TEXT, "date": "datetime64[s]", "number": "float64", "hours": "float64"}


class State(IntEnum):
    """What storing a row would do."""

    NEW = 0
    CHANGED = 1  # replaces a stored record
    UNCHANGED = 2  # is stored already
    REPEAT = 3  # is the same as an earlier row
    GAP = 4  # is a recording with no cycles


class Batch:
    """`frame` has every declared column, `file` (a place in `tables`) and `row`.

    A faulty row stays in it, so that one pass can find all else that is wrong with the row.
    Checks pass `refuse` and `warn` a selection of `frame`, which may have gained columns.
    """

    def __init__(self, tables: Sequence[Table], columns: Sequence[Column]) -> None:
        self.tables = tables
        self.faults = [fault for table in tables for fault in table.faults]
        self.warnings: list[Fault] = []
        self.notes = [note for table in tables for note in table.notes]
        self.skippable = True
        # For each file, the imports and the earlier files that hold records which it needs too.
        self.relies_on_imports: list[set[int]] = [set() for _ in tables]
        self.relies_on_files: list[set[int]] = [set() for _ in tables]
        parts = []
        for number, table in enumerate(tables):
            part = table.frame.reset_index().assign(file=np.int32(number))
            for column in columns:
                if column.name not in part:
                    part[column.name] = pd.Series(index=part.index, dtype=_EMPTY[column.type])
                elif column.type == "text":
                    part[column.name] = as_text(part[column.name])
            parts.append(part)
        self.frame = pd.concat(parts, ignore_index=True)
        self.faulty = np.concatenate(
            [table.frame.index.isin([fault.row for fault in table.faults]) for table in tables]
        )
        self.state = np.full(len(self.frame), State.NEW, np.int8)

    @property
    def sound(self) -> pd.DataFrame:
        """The rows with no fault so far."""
        return self._select(~self.faulty)

    @property
    def incoming(self) -> pd.DataFrame:
        """The rows that would change something, faulty or not."""
        return self._select(self.state <= State.CHANGED)

    @property
    def accepted(self) -> pd.DataFrame:
        """The rows to store."""
        return self._select((self.state <= State.CHANGED) & ~self.faulty)

    def has_column(self, name: str) -> "pd.Series[bool]":
        """Whether each row's file has the column."""
        return self.frame["file"].isin([n for n, t in enumerate(self.tables) if name in t.headers])

    def refuse(self, rows: pd.DataFrame, column: str | None, cause: Cause, *advice: Advice) -> None:
        """Give each of `rows` a fault in `column`, with its `cause` and any `advice`."""
        self.faults += self._remarks(rows, column, cause, advice)
        self.faulty[rows.index] = True

    def warn(self, rows: pd.DataFrame, column: str | None, cause: Cause, *advice: Advice) -> None:
        """Give each of `rows` a warning, as `refuse` gives a fault. They are still stored."""
        self.warnings += self._remarks(rows, column, cause, advice)

    def note(self, rows: pd.DataFrame, cause: Cause) -> None:
        """Tell the user how each of `rows` is taken."""
        self.notes += self._remarks(rows, None, cause, ())

    def rely_on(self, rows: "pd.Series[Any] | pd.Index[Any]", import_ids: pd.Series) -> None:
        """Note that each of `rows` is left out only because its import has stored a record."""
        files = self.frame["file"].to_numpy()[rows]
        pairs = pd.DataFrame({"file": files, "id": import_ids.to_numpy()}).dropna()
        for file, import_id in pairs.drop_duplicates().to_numpy(np.int64).tolist():
            self.relies_on_imports[file].add(import_id)

    def place(self, at: int, seen_from: int) -> str:
        """Where row `at` of the batch stands, in a message about row `seen_from`."""
        files = self.frame["file"]
        row = f"row {self.frame['row'].iloc[at]}"
        same_file = files.iloc[at] == files.iloc[seen_from]
        return row if same_file else f"{row} of {self.tables[files.iloc[at]].file}"

    def _select(self, wanted: np.ndarray) -> pd.DataFrame:
        return self.frame.copy(deep=False) if wanted.all() else self.frame[wanted]

    def _remarks(
        self, rows: pd.DataFrame, column: str | None, cause: Cause, advice: tuple[Advice, ...]
    ) -> list[Fault]:
        if not len(rows):  # as after most checks, and pandas is slow even then
            return []
        places = self.frame.loc[rows.index, ["file", "row"]].to_numpy().tolist()
        causes = [cause] * len(rows) if isinstance(cause, str) else map(cause, rows.itertuples())
        return [
            Fault(
                self.tables[file].file,
                row,
                self.tables[file].headers.get(column or ""),
                text,
                advice,
            )
            for (file, row), text in zip(places, causes, strict=True)
        ]


def shown(value: Any) -> str:
    """A value of a frame as a message gives it."""
    if pd.isna(value):
        return "empty"
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return f"{value:.10g}" if isinstance(value, float) else str(value)

"""Reading the files of an import into one batch, with what the options supply."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from fleetrel.errors import InputError
from fleetrel.intake.files.cells import trimmed
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted
from fleetrel.intake.files.options import ImportOptions, Kind
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import Table, read_table
from fleetrel.intake.records import loads, usage
from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.kinds import COLUMNS, KEY_NAMES, LOG_DATE, MOST_LOAD
from fleetrel.intake.records.names import folded
from fleetrel.intake.records.recordings import Recordings

LOAD_KINDS = (Kind.cycles, Kind.history, Kind.exceedances)
Progress = Callable[[str, float], None]
"""Is told what is being done, and the share of that which is done."""


@dataclass(frozen=True)
class Sources:
    """`batch` holds the files that could be read, with `rows_read` in each. None if there are none.

    `refusals` are the faults of the others.
    """

    batch: Batch | None
    rows_read: list[int]
    refusals: list[Fault]


def read_sources(
    kind: Kind,
    paths: Sequence[str | Path],
    options: ImportOptions,
    known_names: Collection[str],
    progress: Progress,
) -> Sources:
    given = _given_values(kind, options)
    columns = [
        replace(column, required=False, may_be_empty=True) if column.name in given else column
        for column in COLUMNS[kind]
        if not (column is LOG_DATE and "date" in given)
    ]
    tables, rows_read = [], []
    refusals: list[Fault] = []
    warnings: list[Fault] = []
    for path in paths:
        try:
            report = partial(progress, f"reading {path}")
            table = read_table(path, columns, options.file, known_names, report)
            if faults := _header_faults(kind, table, options, given):
                raise FaultyInputError(faults + table.faults)
            count = len(table.frame)
            table = _with_given(table, given)
            if kind in LOAD_KINDS:
                recordings = Recordings(table, kind, options)
                table = recordings.as_table()
                warnings += recordings.warnings
        except FaultyInputError as error:
            refusals += error.faults
            continue
        if not count:
            warnings.append(Fault(table.file, None, None, "the file has a header but no rows"))
        tables.append(table)
        rows_read.append(count)
    if not tables:
        return Sources(None, [], refusals)
    batch = Batch(tables, _key_columns(kind) if kind in LOAD_KINDS else COLUMNS[kind])
    batch.warnings += warnings
    return Sources(batch, rows_read, refusals)


def _key_columns(kind: Kind) -> list[Column]:
    return [column for column in COLUMNS[kind] if column.name in KEY_NAMES]


def _given_values(kind: Kind, options: ImportOptions) -> dict[str, Any]:
    """The key values that options give for every row. An option that cannot apply is refused."""
    given: dict[str, Any] = {}
    for name in KEY_NAMES:
        if (value := getattr(options, name)) is None:
            continue
        if name not in [column.name for column in COLUMNS[kind]]:
            raise InputError(f"--{name} does not apply: {kind} has no such column")
        given[name] = pd.Timestamp(value).as_unit("s") if name == "date" else trimmed(value)
        if name != "date" and not (given[name] and given[name].isprintable()):
            raise InputError(f"--{name} {quoted(value)} is empty or holds a control character")
    if options.load_offset is not None and kind not in LOAD_KINDS:
        raise InputError(f"--load-offset does not apply: {kind} has no loads")
    for name, load in (("load-offset", options.load_offset), ("steady-load", options.steady_load)):
        if not abs(load or 0) <= MOST_LOAD:
            raise InputError(f"--{name} must be a finite load, not {load}")
    return given


def _header_faults(
    kind: Kind, table: Table, options: ImportOptions, given: Collection[str]
) -> list[Fault]:
    supplied = {*table.headers, *given, *(["date"] if "log_date" in table.headers else [])}
    faults = []
    if "fleet" not in supplied:
        faults.append(Fault(table.file, None, None, "the file has no column fleet: give --fleet"))
    if kind is Kind.usage:
        faults += usage.header_faults(table, options.file)
    if kind in LOAD_KINDS:
        faults += loads.header_faults(table.file, supplied)
    return faults


def _with_given(table: Table, given: dict[str, Any]) -> Table:
    frame, faults = table.frame.copy(deep=False), list(table.faults)
    if "fleet" not in given:
        empty = frame.index[frame["fleet"].isna()].difference([fault.row for fault in faults])
        header = table.headers["fleet"]
        faults += [Fault(table.file, row, header, "the cell is empty") for row in empty]
    for name, value in given.items():
        if name in frame:
            cells = frame[name].dropna()
            agreeing = [
                cell
                for cell in cells.unique()
                if cell == value
                or (name not in ("date", "record") and folded(cell) == folded(value))
            ]
            faults += [
                Fault(
                    table.file,
                    cast(int, row),
                    table.headers[name],
                    f"{quoted(shown(cell))} is not the {quoted(shown(value))} of --{name}",
                )
                for row, cell in cells[~cells.isin(agreeing)].items()
            ]
        same = np.zeros(len(frame), np.int8)
        frame[name] = (
            value if name == "date" else pd.Categorical.from_codes(same, pd.Index([value]))
        )
    return replace(table, frame=frame, faults=faults)

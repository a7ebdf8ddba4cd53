"""Reading the files of an import into one batch, with what the options supply."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd

from fleetrel.errors import InputError
from fleetrel.intake.files.advice import Option, check_option, give_option
from fleetrel.intake.files.cells import trimmed
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted, refusal
from fleetrel.intake.files.layout import Layout
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import File, FileInMemory, Table, read_table
from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.columns import KEY_NAMES
from fleetrel.intake.records.definition import RecordKind, Source
from fleetrel.intake.records.histories import LOG_DATE
from fleetrel.intake.records.kinds import KINDS
from fleetrel.intake.records.loads import MOST_LOAD
from fleetrel.intake.records.options import ImportOptions, Kind
from fleetrel.intake.records.unsupported import refuse_unsupported
from fleetrel.store.imports import Catalog
from fleetrel.store.names import name_key

Progress = Callable[[str, float], None]
"""Is told what is being done, and the share of that which is done."""


@dataclass(frozen=True)
class Sources:
    """`batch` holds the files that could be read, with `rows_read` in each. None if there are none.

    `refusals` are the faults of the others. `layouts` are those of all the files.
    """

    batch: Batch | None
    rows_read: list[int]
    refusals: list[Fault]
    layouts: list[Layout]


def read_sources(
    kind: Kind,
    paths: Sequence[File],
    options: ImportOptions,
    catalog: Catalog,
    progress: Progress,
) -> Sources:
    """Read each of `paths` as records of `kind`, and gather those that can be read in a batch.

    The `catalog` has names that may settle a code page, and the locations' units of load.
    Raises `InputError` for an option that does not apply.
    """
    definition = KINDS[kind]
    given = _given_values(kind, options)
    columns = _columns(definition, given, options)
    known_names = {
        *catalog.fleets["name"],
        *catalog.locations["name"],
        *catalog.aircraft["tail"],
        *catalog.former_tails["tail"],
        *catalog.articles["article"],
    }
    tables, rows_read = [], []
    refusals: list[Fault] = []
    warnings: list[Fault] = []
    layouts: list[Layout] = []
    for path in paths:
        table = None
        try:
            report = partial(progress, f"reading {path}")
            table = read_table(path, columns, options.file, known_names, report)
            count = len(table.frame)
            table = _interpreted(definition, Source(table, options, catalog, warnings), given)
        except FaultyInputError as error:
            refusals += error.faults
            layouts.append(table.layout if table else error.layout)
            continue
        layouts.append(table.layout)
        if not count and isinstance(path, FileInMemory) and not path.is_upload:
            raise InputError("the values read as a heading or a row of totals, not as a record")
        if not count:
            warnings.append(Fault(table.file, None, None, "the file has a header but no rows"))
        tables.append(table)
        rows_read.append(count)
    if not tables:
        return Sources(None, [], refusals, layouts)
    batch = Batch(tables, definition.columns)
    batch.warnings += warnings
    return Sources(batch, rows_read, refusals, layouts)


def _columns(
    definition: RecordKind, given: Collection[str], options: ImportOptions
) -> list[Column]:
    """What to read from each file, given the key columns that options supply."""
    invalid_words = tuple(value.strip().lower() for value in options.invalid_values)
    columns = []
    for column in (*definition.columns, *definition.inputs):
        if column.name in given:
            columns.append(replace(column, required=False, may_be_empty=True, fallbacks=()))
        elif column.samples and column.is_numeric:
            columns.append(replace(column, no_value=invalid_words))
        elif not (column is LOG_DATE and "date" in given):
            columns.append(column)
    return columns + [entry.column for entry in definition.unsupported]


def _given_values(kind: Kind, options: ImportOptions) -> dict[str, Any]:
    """The key values that options give for every row. An option that cannot apply is refused."""

    def refuse(name: str, cause: str) -> NoReturn:
        raise InputError(cause, advice=[check_option(cast(Option, name))])

    definition = KINDS[kind]
    applying = {*definition.options, *(column.name for column in definition.columns)}
    for name in (*KEY_NAMES, *(name for other in KINDS.values() for name in other.options)):
        if getattr(options, name) not in (None, ()) and name not in applying:
            refuse(name, f"the {name.replace('_', ' ')} does not apply to a file of {kind}")
    for name in "load_offset", "steady_load":
        if not abs((load := getattr(options, name)) or 0) <= MOST_LOAD:
            refuse(name, f"the {name.replace('_', ' ')} must be a finite load, not {load}")
    if options.valid_range and not options.valid_range[0] < options.valid_range[1]:
        refuse("valid_range", "the valid range must run from a lower load to a higher one")
    given: dict[str, Any] = {}
    for name in KEY_NAMES:
        if (value := getattr(options, name)) is None:
            continue
        given[name] = pd.Timestamp(value).as_unit("s") if name == "date" else trimmed(value)
        if name != "date" and not (given[name] and given[name].isprintable()):
            refuse(name, f"the {name} {quoted(value)} is empty or holds a control character")
    return given


def _interpreted(definition: RecordKind, source: Source, given: dict[str, Any]) -> Table:
    """The file's records. If it is refused as a whole, the faults of its cells are listed too."""
    table = source.table
    try:
        if "fleet" not in {*table.frame, *given}:
            advice = [give_option("fleet", "the fleet")]
            raise refusal(table.file, "the file has no column fleet", advice=advice)
        refuse_unsupported(table, definition.unsupported)
        return definition.interpret(replace(source, table=_with_given(table, given)))
    except FaultyInputError as error:
        raise FaultyInputError([*error.faults, *table.faults]) from None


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
                or (name not in ("date", "record") and name_key(cell) == name_key(value))
            ]
            faults += [
                Fault(
                    table.file,
                    cast(int, row),
                    table.headers[name],
                    f"{quoted(shown(cell))} is not the {quoted(shown(value))} given for every row",
                    (check_option(cast(Option, name)),),
                )
                for row, cell in cells[~cells.isin(agreeing)].items()
            ]
        same = np.zeros(len(frame), np.int8)
        frame[name] = (
            value if name == "date" else pd.Categorical.from_codes(same, pd.Index([value]))
        )
    return replace(table, frame=frame, faults=faults)

"""Declared columns of a CSV, TSV or xlsx file as a DataFrame: the file layer in one call."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from fleetrel.intake.files.faults import Fault, FaultyInputError, refusal
from fleetrel.intake.files.frames import TEXT
from fleetrel.intake.files.options import FileOptions
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import read_table

__all__ = ["Column", "Fault", "FaultyInputError", "FileOptions", "read_columns"]


def read_columns(
    path: str | Path,
    columns: Sequence[Column],
    options: FileOptions | None = None,
    notify: Callable[[str], None] | None = None,
) -> pd.DataFrame:
    """Read `columns` from a file in any supported dialect, or refuse it with all its faults.

    For example, censored lives where an empty `upper` is a survivor::

        frame = read_columns(path, [
            Column("lower", sign="non_negative", synonyms=("from",)),
            Column("upper", sign="positive", may_be_empty=True),
            Column("count", sign="positive", whole=True, required=False),
            Column("specimen", "text", required=False),
        ], options, notify=say)

    Args:
        notify: Is told of ignored columns and of rows passed over. A command must show these.

    Returns:
        At least one row. The columns have their declared names; an optional one that the file
        lacks is absent. Numbers are finite floats, text is `str`, and an empty cell is NaN.
        The index is the row number in the file, and `frame.attrs["headers"]` maps each name to
        its header there, so that a further check can raise
        `FaultyInputError([Fault(str(path), row, header, cause)])`.

    Raises:
        FaultyInputError: An `InputError` that names file, row, column and cause.
    """
    table = read_table(path, columns, options)
    if notify:
        for note in table.notes:
            notify(str(note))
    if table.faults:
        raise FaultyInputError(table.faults)
    if table.frame.empty:
        raise refusal(table.file, "the file has a header but no rows")
    frame = table.frame.astype(dict.fromkeys(table.frame.select_dtypes("category"), TEXT))
    frame.attrs["headers"] = table.headers
    return frame

"""The rules for the three tables of a risk model, wherever their rows came from."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

TableName = Literal["growth", "geometry", "strength"]
Rows = tuple[tuple[float, float], ...]

MAX_ROWS = 100_000
COLUMNS: dict[TableName, tuple[str, str]] = {
    "growth": ("age", "size"),
    "geometry": ("size", "k_per_stress"),
    "strength": ("size", "strength"),
}
# A table of strength is often printed with fewer figures than the critical size is.
_ROUNDING = 1e-3


class TableFault(NamedTuple):
    """What is wrong with a table. `row` counts from 0; `column` is one of `COLUMNS`."""

    row: int
    column: str
    cause: str


def table_fault(
    name: TableName, rows: Sequence[Sequence[float]], critical_size: float | None
) -> TableFault | None:
    """The first fault of a table, or None if it has none.

    Args:
        rows: Pairs in the order of `COLUMNS[name]`.
        critical_size: The size that the table must reach. None leaves that unchecked.
    """
    columns = COLUMNS[name]
    if len(rows) > MAX_ROWS:
        return TableFault(MAX_ROWS, columns[0], f"a table may have at most {MAX_ROWS:,} rows")
    if len(rows) < 2:
        return TableFault(0, columns[0], "the table is too short: it needs two rows or more")
    for index, row in enumerate(rows):
        if len(row) != 2:
            return TableFault(index, columns[0], f"a row is [{', '.join(columns)}]")
        for place, (column, value) in enumerate(zip(columns, row, strict=True)):
            before = rows[index - 1][place] if index else -math.inf
            if cause := _cell_fault(name, column, value, before):
                return TableFault(index, column, cause)
    if name == "geometry" and not any(row[1] for row in rows):
        return TableFault(len(rows) - 1, columns[1], "K/σ is 0 in every row")
    return None if critical_size is None else _range_fault(name, rows, critical_size)


def _cell_fault(name: TableName, column: str, value: float, before: float) -> str | None:
    if not 0 <= value <= 1e15:
        return f"{column} must be from 0 to 1e15, not {value:g}"
    if value < before and column in ("age", "size"):
        return f"{column} runs backwards, from {before:.10g} to {value:.10g}"
    # A size that repeats in a table of strength is a step. Growth has to be inverted.
    if value == before and name == "growth":
        return f"{column} stays at {value:.10g}, but must rise; give more figures or drop the row"
    return None


def _range_fault(
    name: TableName, rows: Sequence[Sequence[float]], critical_size: float
) -> TableFault | None:
    place = COLUMNS[name].index("size")
    first, last = rows[0][place], rows[-1][place]
    if last < critical_size * (1 if name == "growth" else 1 - _ROUNDING):
        cause = f"the table is too short: it ends at {last:g}, before critical_size"
        return TableFault(len(rows) - 1, "size", f"{cause} = {critical_size:g}")
    if first >= critical_size:
        cause = f"the table starts at {first:g}, not below critical_size = {critical_size:g}"
        return TableFault(0, "size", f"{cause}; check length_unit")
    return None

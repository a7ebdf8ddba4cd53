"""Printing: results to stdout, progress to stderr, and users' text kept as text."""

import csv
import json
import math
import sys
import textwrap
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any

import typer

from fleetrel.text import csv_cell, printable

Row = Mapping[str, Any]


class Format(StrEnum):
    """How a command prints its result: for people, or for programs."""

    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def say(message: str = "") -> None:
    """Print progress or a warning to stderr, with control codes escaped."""
    print(printable(message, keep="\n"), file=sys.stderr, flush=True)


def show(message: str = "") -> None:
    """Print a result that is prose to stdout, with control codes escaped."""
    print(printable(message, keep="\n"), flush=True)


def paragraph(text: str, indent: int = 0) -> None:
    """Print prose within 100 columns, `indent` spaces in, and later lines two further."""
    first, rest = " " * indent, " " * (indent + 2)
    show(
        textwrap.fill(
            text, 100, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
        )
    )


def print_rows(rows: Sequence[Row], format: Format, columns: Sequence[str] = ()) -> None:
    """Print rows. `columns` picks and orders them, and heads an empty table."""
    names = list(columns or (rows[0] if rows else ()))
    if format is Format.json:
        print_json([{name: row[name] for name in names} for row in rows])
    elif format is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        for cells in [names, *([_plain(row[name]) for name in names] for row in rows)]:
            cells = [csv_cell(json.dumps(c) if isinstance(c, dict | list) else c) for c in cells]
            if sys.stdout.isatty():
                cells = [printable(c) if isinstance(c, str) else c for c in cells]
            writer.writerow(cells)
    else:
        _print_table(names, [[row[name] for name in names] for row in rows])


def print_object(fields: Row, format: Format) -> None:
    """Print one result: a JSON object, one CSV row, or a table of names and values."""
    if format is Format.json:
        print_json(fields)
    elif format is Format.csv:
        print_rows([fields], format)
    else:
        _print_table(["quantity", "value"], [[name, value] for name, value in fields.items()])


def print_json(value: Any) -> None:
    """Print a value as JSON, with dates in ISO form and NaN or infinity as null."""
    print(json.dumps(_plain(value), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """The value in JSON's types. JSON has no NaN or infinity, so those become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Decimal):
        whole = value.is_finite() and value == value.to_integral_value()
        value = int(value) if whole else float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, int | str):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def cell_text(value: Any) -> str:
    """A value as a table shows it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | Decimal):
        number = float(value)
        return f"{number:,.1f}" if 1000 <= abs(number) < 1e12 else f"{number:.6g}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return printable(str(value))


def _print_table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    # Nothing is ever cut to fit: half a number or a tail would mislead.
    cells = [[printable(name) for name in names], *([cell_text(v) for v in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    numeric = [any(_is_number(row[i]) for row in rows) for i in range(len(names))]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = []
        for text, width, right in zip(row, widths, numeric, strict=True):
            gap = " " * (width - _width(text))
            padded.append(gap + text if right else text + gap)
        print("  ".join(padded).rstrip())
    sys.stdout.flush()


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)

"""Where a command's result goes: to the terminal, or with -o to a file, which may be a workbook."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fleetrel.cli.output import Format, Row, print_rows, say
from fleetrel.errors import InputError
from fleetrel.saving import require_writable, save
from fleetrel.xlsx import Sheet, workbook


class FileFormat(StrEnum):
    """The formats that can be printed, and one that needs a file."""

    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


FileFormatOption = Annotated[
    FileFormat, typer.Option("--format", help="How to give the result. xlsx needs -o.")
]
OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write it to this file. The ending .xlsx, .csv or .json sets the format.",
    ),
]
_BY_SUFFIX = {f".{each}": each for each in FileFormat if each is not FileFormat.table}


class Destination:
    """Make it before the command does anything, so that a bad choice costs no work.

    If `format` is xlsx, call `save_sheets`. Otherwise print within `printing`.
    """

    def __init__(self, format: FileFormat, path: Path | None) -> None:
        implied = _BY_SUFFIX.get(path.suffix.lower(), format) if path else format
        if format not in (FileFormat.table, implied):
            raise InputError(f"--format {format} does not suit the name {path}")
        self.format, self._path = implied, path
        if path:
            suffixes = [".xlsx"] if implied is FileFormat.xlsx else []
            require_writable(path, "result.xlsx", suffixes)
        elif format is FileFormat.xlsx:
            raise InputError("a workbook cannot be printed: add -o FILE.xlsx")

    def give_rows(self, name: str, rows: Sequence[Row], columns: Sequence[str] = ()) -> None:
        """Give one table in any format. `name` is its sheet's; `columns` are as `print_rows`'s."""
        if self.format is FileFormat.xlsx:
            self.save_sheets([Sheet(name, list(columns or (rows[0] if rows else ())), rows)])
        else:
            with self.printing() as format:
                print_rows(rows, format, columns)

    def save_sheets(self, sheets: Sequence[Sheet]) -> None:
        """Write the workbook."""
        book = workbook(sheets)
        self._save(book.content)
        for warning in book.warnings:
            say(f"warning: {warning}")

    @contextmanager
    def printing(self) -> Iterator[Format]:
        """Yields the format to print in. With a file, what the block prints goes there."""
        if self._path is None:
            yield Format(self.format)
            return
        with redirect_stdout(io.StringIO()) as printed:
            yield Format(self.format)
        self._save(printed.getvalue().encode(errors="backslashreplace"))

    def _save(self, content: bytes) -> None:
        assert self._path
        save(self._path, content)
        say(f"Wrote {self._path}.")

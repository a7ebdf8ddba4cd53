"""The options of every command that reads a table. Refusals name them, so a command takes all.

def life(
    file: Path,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    date_order: DateOrderOption = None,  # only if the file has dates
) -> None:
    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    frame = read_columns(file, COLUMNS, options, notify=say)
"""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from fleetrel.errors import InputError
from fleetrel.intake.files.options import DateOrder, DecimalMark, FileOptions

EncodingOption = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The file's encoding if it is uncertain, such as cp1252, cp932 or gbk.",
    ),
]
DecimalOption = Annotated[
    DecimalMark | None,
    typer.Option("--decimal", help="The decimal mark, if numbers such as 1,234 leave it open."),
]
DateOrderOption = Annotated[
    DateOrder | None,
    typer.Option(
        "--date-order", help="The order of day, month and year, if 01/02/2024 leaves it open."
    ),
]
SheetOption = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The sheet to read, if several would do."),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="Read the column NAME from under HEADER; NAME= leaves it unread. May be repeated.",
    ),
]


def date_option(help: str, *flags: str) -> Any:
    """An option that takes a day as YYYY-MM-DD, under `flags` or else its parameter's name."""
    return typer.Option(*flags, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=help)


def file_options(
    *,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    column: Sequence[str] | None = None,
) -> FileOptions:
    """The options' values as the file layer takes them."""
    headers: dict[str, str] = {}
    for choice in column or ():
        name, equals, header = (part.strip() for part in choice.partition("="))
        if not equals or not name:
            raise InputError(f"--column takes NAME=HEADER, not {choice!r}")
        if headers.setdefault(name, header) != header:
            raise InputError(f"--column gives two headers for {name}")
    return FileOptions(encoding, decimal, date_order, sheet, headers)

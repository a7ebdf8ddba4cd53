"""Rows as an Excel workbook, in which numbers and dates are real and text stays text."""

import datetime as dt
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from fleetrel.errors import InputError

# Excel's own limits.
MOST_ROWS, MOST_CHARACTERS, _LONGEST_NAME = 1_048_576, 32_767, 31
_EXACT_BELOW = 10**15
_FIRST_DAY = dt.date(1900, 3, 1)  # before this, Excel's calendar is wrong or absent

_WIDEST = 60
_STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "bottom": 1},
    "general": {},
    # So that editing the cell makes no formula or number of it either.
    "text": {"quote_prefix": True},
    "date": {"num_format": "yyyy-mm-dd"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "utc": {"num_format": 'yyyy-mm-dd hh:mm:ss "UTC"'},
    "time": {"num_format": "[h]:mm:ss"},
}
_WIDTHS = {"general": 11, "date": 10, "moment": 19, "utc": 23, "time": 11}


class Sheet(NamedTuple):
    """A table under its `name`. Each row has a value for each of `columns`."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Mapping[str, Any]]


class Workbook(NamedTuple):
    """The bytes of an .xlsx file, and the `warnings` to give about what did not fit in it."""

    content: bytes
    warnings: list[str]


def workbook(sheets: Sequence[Sheet]) -> Workbook:
    """The `sheets` in order, each with a frozen header and a filter.

    What Excel cannot hold exactly is written as text: NaN, infinity, a whole number of over 15
    digits, and a date before March 1900. Times with a zone are given in UTC, and lists and
    mappings as JSON. Raises InputError if a sheet has too many rows.
    """
    import xlsxwriter

    for sheet in sheets:
        if len(sheet.rows) >= MOST_ROWS:
            raise InputError(
                f"{len(sheet.rows):,} rows are more than the {MOST_ROWS - 1:,} that a sheet holds: "
                "ask for fewer, or for CSV"
            )
    file, warnings = io.BytesIO(), list[str]()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for sheet, name in zip(sheets, _sheet_names(sheets), strict=True):
            warnings += _fill(book.add_worksheet(name), sheet, styles)
    return Workbook(file.getvalue(), warnings)


def _sheet_names(sheets: Sequence[Sheet]) -> list[str]:
    names: list[str] = []
    for sheet in sheets:
        name = stem = re.sub(r"[][:*?/\\'\x00-\x1f]", "_", sheet.name)[:_LONGEST_NAME] or "sheet"
        while name.lower() in map(str.lower, names):
            name, stem = f"{stem[: _LONGEST_NAME - 5]} {len(names) + 1}", f"_{stem}"
        names.append(name)
    return names


def _fill(page: Any, sheet: Sheet, styles: Mapping[str, Any]) -> list[str]:
    """Write the sheet, and return a warning for each column whose text was cut."""
    warnings = []
    for across, column in enumerate(sheet.columns):
        _write_text(page, 0, across, column, styles["header"])
        width, cut = len(column) + 2, 0  # the filter's button takes two places
        for down, row in enumerate(sheet.rows, 1):
            if row[column] is None:
                continue
            value, style = _cell(row[column])
            width = max(width, _WIDTHS.get(style) or len(value))
            if style == "text":
                cut += _write_text(page, down, across, value, styles[style])
            else:
                page.write(down, across, value, styles[style])
        page.set_column(across, across, min(width + 2, _WIDEST))
        if cut:
            warnings.append(
                f"the text of {column} is cut at a cell's {MOST_CHARACTERS:,} characters in "
                f"{cut:,} of the rows; CSV and JSON have all of it"
            )
    page.freeze_panes(1, 0)
    if sheet.columns:
        page.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
    return warnings


def _cell(value: Any) -> tuple[Any, str]:
    """The value as XlsxWriter takes it, and the name of its style."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Decimal):
        whole = value.is_finite() and value == value.to_integral_value()
        value = int(value) if whole else float(value)
    match value:
        case float() if not math.isfinite(value):
            return json.dumps(value), "text"  # NaN, Infinity or -Infinity
        case float():
            return value, "general"
        case int() if abs(value) < _EXACT_BELOW:
            return value, "general"
        case dt.date() if value.toordinal() < _FIRST_DAY.toordinal():
            return value.isoformat(), "text"
        case dt.datetime() if value.tzinfo:
            return value.astimezone(dt.UTC).replace(tzinfo=None), "utc"
        case dt.datetime():
            return value, "moment"
        case dt.date():
            return value, "date"
        case dt.time() if not value.tzinfo:
            return value, "time"
        case dt.timedelta() if value >= dt.timedelta():
            return value / dt.timedelta(days=1), "time"
        case dict() | list() | tuple():
            return json.dumps(value, ensure_ascii=False, default=str), "text"
        case bytes():
            return f"\\x{value.hex()}", "text"
    return str(value), "text"


def _write_text(page: Any, down: int, across: int, text: str, style: Any) -> bool:
    """Returns whether the text had to be cut."""
    units = text.encode("utf-16-le", "backslashreplace")  # Excel counts in these
    is_cut = len(units) > 2 * MOST_CHARACTERS
    mark = f"… [cut from {len(text):,} characters]" if is_cut else ""
    text = units[: 2 * (MOST_CHARACTERS - len(mark))].decode("utf-16-le", "ignore") + mark
    if text.startswith("<r>") and text.endswith("</r>"):
        # Some versions of XlsxWriter take this for markup, and copy it into the file unescaped.
        page.write_rich_string(down, across, text[0], text[1], text[2:], style)
    else:
        page.write_string(down, across, text, style)
    return is_cut

"""A table as a file. Its numbers are whole, not rounded, and its text stays text.

A route takes `format: Format | None = None`, and answers with `download` if it is given. The macro
`downloads` of `downloads.html` makes the links.
"""

import csv
import datetime as dt
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal
from urllib.parse import quote

from fastapi import Response

from fleetrel.errors import InputError
from fleetrel.text import csv_cell
from fleetrel.views.freshness import Freshness
from fleetrel.xlsx import Sheet, workbook

Format = Literal["csv", "xlsx"]
MOST_ROWS = 200_000  # a file is made in memory, so a route reads at most one row more

_MEDIA_TYPES: Mapping[Format, str] = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(
    format: Format,
    name: str,
    columns: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    freshness: Freshness | None = None,
) -> Response:
    """The `columns` of `rows` as a file to save. `name` may be a user's text, and has no suffix.

    Results come with their `freshness`, and the file's name then says if they are stale. Raises
    InputError for more than `MOST_ROWS`.
    """
    if len(rows) > MOST_ROWS:
        raise InputError(f"a file holds {MOST_ROWS:,} rows: choose fewer, or use SQL or the API")
    stem = re.sub(r"\W+", "-", name).strip("-")[:80] or "table"
    stem += "-STALE" if freshness and freshness.is_table_stale(columns) else ""
    content = _csv(columns, rows) if format == "csv" else _xlsx(Sheet(stem, columns, rows))
    plain = re.sub(r"[^\w-]", "_", stem, flags=re.ASCII)
    names = f"filename=\"{plain}.{format}\"; filename*=UTF-8''{quote(stem)}.{format}"
    headers = {"content-disposition": f"attachment; {names}"}
    return Response(content, media_type=_MEDIA_TYPES[format], headers=headers)


def _csv(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(map(csv_cell, columns))
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return file.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads other scripts


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list | tuple):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value.isoformat() if isinstance(value, dt.date) else csv_cell(value)


def _xlsx(sheet: Sheet) -> bytes:
    book = workbook([sheet])
    if book.warnings:  # a download has nowhere else to give them
        rows = [{"warning": warning} for warning in book.warnings]
        book = workbook([sheet, Sheet("warnings", ["warning"], rows)])
    return book.content

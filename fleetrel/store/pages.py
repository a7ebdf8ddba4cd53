"""Results with a row for each aircraft or part, written a page at a time.

The table `result_page` has a digest of each page's rows as they are stored, so a worker writes only
the pages that differ, whoever wrote the others. It also has the numbers that every assessment
moves, since a few arrays cost far less to write than a thousand rows.
"""

import hashlib
import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from psycopg.adapt import Dumper
from psycopg.postgres import types
from psycopg.pq import Format
from pydantic_core import to_json
from sqlalchemy import Connection, text

from fleetrel.analysis.arrays import Floats
from fleetrel.store.connection import SCHEMA, driver

ROWS = 32  # of a page; the SQL has the same number

# The rows of `Change.pages`, as `content` with its `place` in the whole result.
CHANGED_ROWS = f"""(
    SELECT CAST(page.key AS integer) * {ROWS} + number - 1 AS place, content
    FROM json_each(CAST(:pages AS json)) AS page,
        json_array_elements(page.value) WITH ORDINALITY AS r (content, number))"""
# Whether a stored row's `place` is on a page that has changed or gone.
IS_REPLACED = f"place / {ROWS} = ANY (CAST(:replaced AS integer[]))"
# A page with no digest has gone.
_SET_DIGESTS = text(f"""
    MERGE INTO {SCHEMA}.result_page p USING (
        SELECT value ->> 0 AS analysis, CAST(value ->> 1 AS integer) AS page, value ->> 2 AS digest
        FROM jsonb_array_elements(CAST(:pages AS jsonb))) n
    ON (p.location_id, p.analysis, p.page) = (:id, n.analysis, n.page)
    WHEN MATCHED AND n.digest IS NULL THEN DELETE
    WHEN MATCHED THEN UPDATE SET digest = n.digest
    WHEN NOT MATCHED THEN INSERT VALUES (:id, n.analysis, n.page, n.digest)""")


class Page(NamedTuple):
    """Some rows as a JSON array, and its digest."""

    content: bytes
    digest: str


class Change(NamedTuple):
    """The parameters of a statement that writes one analysis's changed pages.

    `pages` is a JSON object of them by number. `replaced` has those numbers, and those of the
    pages that have gone.
    """

    location: int
    assessment: int
    analysis: str
    pages: str
    replaced: list[int]


Writer = Callable[[Connection, Change], None]


class Paged(NamedTuple):
    """One analysis's result. `numbers` has a row for each of its rows, and `write` stores those."""

    analysis: str
    pages: Sequence[Page]
    numbers: Floats | None
    write: Writer


def page_of(content: bytes) -> Page:
    """The page that has this JSON array."""
    return Page(content, hashlib.sha256(content).hexdigest()[:32])


def store_pages(
    connection: Connection, location_id: int, assessment_id: int, results: Sequence[Paged]
) -> None:
    """Make these the location's paged results, in order."""
    query = text(f"SELECT analysis, page, digest FROM {SCHEMA}.result_page WHERE location_id = :id")
    stored: dict[str, dict[int, str]] = {result.analysis: {} for result in results}
    for analysis, number, digest in connection.execute(query, {"id": location_id}).all():
        stored.setdefault(analysis, {})[number] = digest
    written: list[tuple[str, int, str | None]] = []
    for analysis, pages, _, write in results:
        digests = stored[analysis]
        changed = {n: page for n, page in enumerate(pages) if page.digest != digests.get(n)}
        gone = [number for number in digests if number >= len(pages)]
        if changed or gone:
            content = b",".join(b'"%d":%s' % (n, page.content) for n, page in changed.items())
            key = location_id, assessment_id, analysis
            write(connection, Change(*key, f"{{{content.decode()}}}", [*changed, *gone]))
        written += [(analysis, number, page.digest) for number, page in changed.items()]
        written += [(analysis, number, None) for number in gone]
    if written:
        connection.execute(_SET_DIGESTS, {"id": location_id, "pages": to_json(written).decode()})
    for analysis, _, numbers, _ in results:
        if numbers is not None:
            _set_numbers(connection, location_id, analysis, numbers)


def _set_numbers(connection: Connection, location_id: int, analysis: str, numbers: Floats) -> None:
    with driver(connection).cursor() as cursor:
        cursor.adapters.register_dumper(np.ndarray, _MatrixDumper)
        cursor.execute(
            f"""UPDATE {SCHEMA}.result_page
            SET numbers = (%b)[page * {ROWS} + 1 : (page + 1) * {ROWS}]
            WHERE location_id = %s AND analysis = %s""",
            (numbers, location_id, analysis),
        )


class _MatrixDumper(Dumper):
    """Sends a two-dimensional array in PostgreSQL's binary form. As text it takes far longer."""

    format, oid = Format.BINARY, types["float8"].array_oid

    def dump(self, obj: Floats) -> bytes:
        """The header has the dimensions, each counted from 1. Each number follows its length."""
        elements = np.empty(obj.shape, [("bytes", ">i4"), ("value", ">f8")])
        elements["bytes"], elements["value"] = 8, obj
        rows, columns = obj.shape
        return (
            struct.pack(">7i", 2, 0, types["float8"].oid, rows, 1, columns, 1) + elements.tobytes()
        )


def replace_rows(connection: Connection, change: Change) -> None:
    """Write changed pages to `result_row`."""
    connection.execute(
        text(f"""
            WITH new AS {CHANGED_ROWS}, gone AS (
                DELETE FROM {SCHEMA}.result_row
                WHERE location_id = :location AND analysis = :analysis AND {IS_REPLACED}
                    AND place NOT IN (SELECT place FROM new))
            INSERT INTO {SCHEMA}.result_row AS r
            SELECT :location, :analysis, place, content FROM new
            ON CONFLICT (location_id, analysis, place) DO UPDATE SET content = excluded.content
            WHERE r.content <> excluded.content
        """),
        change._asdict(),
    )


def read_rows(
    connection: Connection, location_id: int, analysis: str
) -> tuple[str | None, list[Any]]:
    """An analysis's rows in `result_row` as a JSON array, or None, and each one's numbers."""
    content, pages = connection.execute(
        text(f"""
            SELECT CAST(json_agg(content ORDER BY place) AS text), (
                SELECT json_agg(numbers ORDER BY page) FROM {SCHEMA}.result_page
                WHERE location_id = :location AND analysis = :analysis)
            FROM {SCHEMA}.result_row WHERE location_id = :location AND analysis = :analysis
        """),
        {"location": location_id, "analysis": analysis},
    ).one()
    return content, [row for page in pages or () for row in page or ()]

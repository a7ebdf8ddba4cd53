"""Rewrites the generated parts of docs/sql.md and docs/settings.md: python -m scripts.reference"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from sqlalchemy import Engine

from benchmarks.harness import scratch_database
from fleetrel.settings import FleetSettings, LocationSettings
from fleetrel.settings.parse import table_in
from fleetrel.store.access import VIEWS
from fleetrel.store.queries import fetch

DOCS = Path(__file__).parents[1] / "docs"
MARKER = "<!-- The rest is written by scripts/reference.py. -->\n"
_COMMON = ["fleet", "location", "assessment_id", "assessed_at", "is_stale", "note"]
_COLUMNS = """
    SELECT attname AS name, format_type(atttypid, NULL) AS type,
        col_description(attrelid, attnum) AS meaning, obj_description(attrelid) AS about
    FROM pg_attribute WHERE attrelid = CAST(:view AS regclass) ORDER BY attnum
"""
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_SHORT_TYPES = {"double precision": "float8", "timestamp with time zone": "timestamptz"}


def sql_reference(engine: Engine) -> Iterator[str]:
    with engine.connect() as connection:
        views = {view: fetch(connection, _COLUMNS, view=f"public.{view}") for view in VIEWS}

    def table(columns: list[dict[str, str]]) -> Iterator[str]:
        yield "\n| Column | Type | Meaning |\n|---|---|---|"
        for c in columns:
            yield f"| `{c['name']}` | {_SHORT_TYPES.get(c['type'], c['type'])} | {c['meaning']} |"

    yield "\n### The common columns"
    yield from table([column for column in views[VIEWS[0]] if column["name"] in _COMMON])
    first_with: dict[tuple[str, ...], str] = {}
    for view, columns in views.items():
        yield f"\n### `{view}`\n\n{columns[0]['about']}"
        names = tuple(column["name"] for column in columns)
        if first_with.setdefault(names, view) != view:
            yield f"The columns are those of `{first_with[names]}`."
        elif set(_COMMON) <= set(names):
            yield "It has the common columns, and:"
            yield from table([column for column in columns if column["name"] not in _COMMON])
        else:
            yield from table(columns)


def settings_reference() -> Iterator[str]:
    yield from _table("[fleet]", FleetSettings)
    yield from _table("[[location]]", LocationSettings)


def _table(title: str, table: type[BaseModel]) -> Iterator[str]:
    yield f"\n## `{title}`\n\n| Key | Default | Meaning |\n|---|---|---|"
    inner = {}
    for name, field in table.model_fields.items():
        if table is LocationSettings and (held := table_in(field.annotation)):
            inner[name] = held
    yield from _rows(table, "", skip=set(inner))
    for name, held in inner.items():
        is_list = get_origin(table.model_fields[name].annotation) is list
        yield from _table(f"[[location.{name}]]" if is_list else f"[location.{name}]", held)


def _rows(table: type[BaseModel], prefix: str, skip: set[str]) -> Iterator[str]:
    for name, field in table.model_fields.items():
        if name in skip:
            continue
        meaning, _, default = (field.description or "").partition(" Default: ")
        if field.is_required():
            default = "required"
        elif field.default not in (None, []):
            default = f"`{json.dumps(field.default)}`"
        if get_origin(field.annotation) is Literal:
            meaning += f" One of {', '.join(f'`{word}`' for word in get_args(field.annotation))}."
        if bounds := [
            f"{sign} {getattr(bound, kind):g}"
            for bound in field.metadata
            for kind, sign in _SIGNS.items()
            if hasattr(bound, kind)
        ]:
            meaning += f" ({', '.join(bounds)})"
        yield f"| `{prefix}{name}` | {default.rstrip('.') or 'none'} | {meaning} |"
        if held := table_in(field.annotation):
            yield from _rows(held, f"{name}.", set())


def pages(engine: Engine) -> dict[Path, str]:
    made = {DOCS / "sql.md": sql_reference(engine), DOCS / "settings.md": settings_reference()}
    return {
        path: path.read_text("utf-8").partition(MARKER)[0] + MARKER + "\n".join(lines) + "\n"
        for path, lines in made.items()
    }


if __name__ == "__main__":
    with scratch_database() as (_, scratch):
        for page, content in pages(scratch).items():
            page.write_text(content, "utf-8")

"""Reading any public view a page at a time.

A page begins at a key, not at a count of rows, so records that come or go before it move nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection

from fleetrel.store.connection import SCHEMA, driver
from fleetrel.store.queries import Row, fetch, require_fleet
from fleetrel.store.records import stored_names

_FLIGHT = ("fleet", "tail", "date", "record")
# A key is never NULL. That of a record is unique; a result's need not be.
_KEYS = {
    "usage_records": _FLIGHT,
    "damage_records": (*_FLIGHT, "location"),
    "findings": ("fleet", "tail", "date", "location", "position", "detail"),
    "installations": ("fleet", "location", "serial", "installed_on"),
    "test_articles": ("fleet", "location", "article"),
    "load_cycles": (
        "fleet",
        "coalesce(tail, '')",
        "coalesce(date, '1900-01-01')",
        "coalesce(record, location)",
        "coalesce(article, '')",
    ),
    "latest_aircraft_limits": ("fleet", "tail"),
    "assessments": ("assessment_id",),
    "safe_life_history": ("assessment_id",),
    "aircraft_status_history": ("assessment_id", "tail"),
}
_DATES = (
    "occurred_at", "changed_at", "imported_at", "decided_at", "applied_at", "installed_on", "date",
)  # fmt: skip
_COLUMNS = """
    SELECT relname AS view, obj_description(c.oid, 'pg_class') AS view_meaning, attname AS name,
        atttypid::regtype::text AS type, col_description(c.oid, attnum) AS meaning
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = 'public'::regnamespace AND relname = ANY (:names) ORDER BY attnum"""


class ViewColumn(NamedTuple):
    """A column's type, as PostgreSQL names it, and its comment."""

    type: str
    meaning: str


@dataclass(frozen=True)
class View:
    """A public view, with its comment and its columns in order."""

    name: str
    meaning: str
    columns: dict[str, ViewColumn]

    @property
    def key(self) -> tuple[str, ...]:
        """The expressions by which its rows are in order. Its other columns break ties."""
        if self.name in _KEYS:
            return _KEYS[self.name]
        if (first := next(iter(self.columns))) != "fleet":
            return (first,)
        within = ("plan",) if "plan" in self.columns else ("location", "tail")
        return ("fleet", *(f"coalesce({name}, '')" for name in within if name in self.columns))

    @property
    def dated_by(self) -> str | None:
        """The column that says when a row's record or event happened, if there is one."""
        if "superseded_at" in self.columns:
            return "assessed_at"
        return next((name for name in _DATES if name in self.columns), None)


class Place(NamedTuple):
    """Where a page begins: at `key`, past the `given` rows of that key that came earlier."""

    key: list[str]
    given: int


def read_views(connection: Connection, names: tuple[str, ...]) -> dict[str, View]:
    """The public views of these names, in that order."""
    views: dict[str, View] = {}
    for row in fetch(connection, _COLUMNS, names=list(names)):
        view = views.setdefault(row["view"], View(row["view"], row["view_meaning"], {}))
        view.columns[row["name"]] = ViewColumn(row["type"], row["meaning"])
    return {name: views[name] for name in names}


def read_page(
    connection: Connection, view: View, filters: Mapping[str, Any], start: Place | None, most: int
) -> tuple[list[Row], Place | None]:
    """Up to `most` rows from `start` on, and where the next page begins, if there is one.

    `filters` are values by column, or `since` and `until`. Raises InputError for an unknown fleet,
    tail or location, where an empty page would look like good news.
    """
    conditions, values = _conditions(connection, view, filters)
    key = ", ".join(view.key)
    if start:
        places = [f"key_{n}" for n in range(len(view.key))]
        conditions.append(f"({key}) >= ({', '.join(f':{place}' for place in places)})")
        values |= dict(zip(places, start.key, strict=True))
    ties = ", ".join(str(n) for n, _ in enumerate(view.columns, 1))
    query = f"""
        SELECT *, ARRAY[{", ".join(f"CAST({part} AS text)" for part in view.key)}] AS page_key
        FROM (
            SELECT * FROM public.{view.name} WHERE {" AND ".join(conditions)}
            ORDER BY {key}, {ties} LIMIT {most + 1:d} OFFSET {start.given if start else 0:d}) page
        ORDER BY {key}, {ties}"""
    rows = fetch(driver(connection), query, **values)
    keys = [row.pop("page_key") for row in rows]
    if len(rows) <= most:
        return rows, None
    earlier = start.given if start and start.key == keys[most] else 0
    return rows[:most], Place(keys[most], earlier + keys[:most].count(keys[most]))


def results_version(connection: Connection, view: View, fleet: str | None) -> str:
    """Changes whenever the view's results for `fleet`, or for every fleet, are computed anew."""
    if "is_stale" not in view.columns:
        return ""
    source = "plan_state" if "plan" in view.columns else "latest_assessment"
    computed = "plan, computed_at" if "plan" in view.columns else "location_id, assessment_id"
    query = f"""
        SELECT left(md5(coalesce(string_agg(each, ',' ORDER BY each), '')), 16) AS version
        FROM (SELECT CAST(({computed}) AS text) AS each FROM {SCHEMA}.{source}
            WHERE fleet = coalesce(CAST(:fleet AS text), fleet)) s"""
    return str(fetch(connection, query, fleet=fleet)[0]["version"])


def _conditions(
    connection: Connection, view: View, filters: Mapping[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    require_fleet(connection, filters.get("fleet"))
    conditions, values = ["true"], dict(filters)
    for name, value in filters.items():
        if name in ("since", "until"):
            conditions.append(
                f"CAST({view.dated_by} AS date) {'>=' if name == 'since' else '<='} :{name}"
            )
        elif name in ("tail", "location") and view.name != "record_history":  # it outlives names
            meant = stored_names(connection, name, value, filters.get("fleet"))
            pairs = ", ".join(f"(:fleet_{name}_{n}, :{name}_{n})" for n in range(len(meant)))
            conditions.append(f"(fleet, {name}) IN ({pairs})")
            for n, (fleet, stored) in enumerate(meant):
                values |= {f"fleet_{name}_{n}": fleet, f"{name}_{n}": stored}
        elif name == "serial":
            conditions.append(f"{SCHEMA}.name_key(serial) = {SCHEMA}.name_key(btrim(:serial))")
        else:
            conditions.append(f"{name} = :{name}")
    return conditions, values

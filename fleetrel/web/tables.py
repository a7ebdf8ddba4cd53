"""The long tables: what is due, the history, and the views as files."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response

from fleetrel.store.queries import fetch_table
from fleetrel.views import due
from fleetrel.views.logs import LOGS, LogName, differences, read_log
from fleetrel.views.names import require_names
from fleetrel.web.downloads import MOST_ROWS, Format, download
from fleetrel.web.reading import Fleet, Number, reading
from fleetrel.web.rendering import page
from fleetrel.web.visitors import Reader

router = APIRouter(include_in_schema=False)

DUE_PER_PAGE, HISTORY_PER_PAGE = 200, 50
# The views behind the pages' tables. Each has the columns that may narrow it, which also order it.
_VIEWS: Mapping[str, str] = {
    "aircraft_status_history": "assessment_id location tail",
    "findings": "tail location date",
    "latest_aircraft_risk": "location tail position",
    "latest_aircraft_status": "location tail",
    "latest_doubts": "location tail",
    "latest_economic_lives": "location evidence",
    "latest_fleet_reliability": "location model",
    "latest_inspection_plans": "location tail",
    "latest_limits": "location source",
    "latest_modifications": "location name",
    "latest_part_status": "location tail position",
    "latest_plan_assignments": "plan year tail mission",
    "latest_plans": "plan",
    "latest_projections": "plan year",
    "latest_risk_inspections": "location schedule age",
    "safe_life_history": "assessment_id location method",
    "usage_records": "tail date record",
}


@router.get("/due")
def due_page(
    request: Request,
    visitor: Reader,
    fleet: Fleet,
    within: str = "12m",
    tail: str | None = None,
    number: Annotated[int, Query(alias="page", ge=1)] = 1,
    format: Format | None = None,
) -> Response:
    """What is due `within` a span such as 30d or 100h, or `all` of it."""
    span = None if within == "all" else due.Span.parse(within)
    with reading(visitor, fleet) as (connection, freshness):
        require_names(connection, {"fleet": fleet, "tail": tail})
        listed = due.read_due(connection, fleet, span, tail)
    if format:
        rows = list(map(asdict, listed.items))
        return download(format, f"{fleet} due", due.COLUMNS, rows, freshness)
    last = max(-(-len(listed.items) // DUE_PER_PAGE), 1)
    number = min(number, last)
    items = listed.items[(number - 1) * DUE_PER_PAGE :][:DUE_PER_PAGE]
    values = {"due": listed, "items": items, "number": number, "last": last, "within": within}
    values |= {"tail": tail, "freshness": freshness}
    return page(request, "due_page.html", 200, title="Due", **values)


@router.get("/history")
def history_page(
    request: Request,
    visitor: Reader,
    fleet: Fleet,
    show: LogName = "events",
    location: str | None = None,
    tail: str | None = None,
    before: Number = None,
    format: Format | None = None,
) -> Response:
    """A page of one log, the latest first. As a file, all of it."""
    log, most = LOGS[show], (MOST_ROWS if format else HISTORY_PER_PAGE) + 1
    about = {"fleet": fleet, "location": location, "tail": tail}
    about = {name: value for name, value in about.items() if name in log.filters}
    with reading(visitor, fleet) as (connection, freshness):
        columns, rows = read_log(connection, log, before, most, **about)
        if not rows:  # a log may have a name that is no longer in use
            require_names(connection, about)
    if format:
        return download(format, f"{fleet} {show}", columns, rows, freshness)
    return page(
        request,
        "history_page.html",
        title="History",
        freshness=freshness,
        logs=LOGS,
        show=show,
        about={"location": about.get("location"), "tail": about.get("tail")},
        rows=rows[:HISTORY_PER_PAGE],
        before=before,
        earlier=rows[-2][log.key] if len(rows) == most else None,
        differences=differences,
    )


@router.get("/table")
def table(
    visitor: Reader,
    fleet: Fleet,
    view: str,
    format: Format = "csv",
    location: str | None = None,
    tail: str | None = None,
    plan: str | None = None,
    assessment_id: Number = None,
) -> Response:
    """Every column of one view, as a file."""
    if view not in _VIEWS:
        raise HTTPException(404, f"No page has a table {view!r}.")
    order = _VIEWS[view].split()
    given = {"location": location, "tail": tail, "plan": plan, "assessment_id": assessment_id}
    about = {"fleet": fleet} | {name: value for name, value in given.items() if value is not None}
    if unknown := about.keys() - {"fleet", *order}:
        raise HTTPException(422, f"The table {view} cannot be narrowed by {min(unknown)}.")
    terms = " AND ".join(f"{name} = :{name}" for name in about)
    query = f"SELECT * FROM public.{view} WHERE {terms} ORDER BY {', '.join(order)}"
    with reading(visitor, fleet) as (connection, freshness):
        columns, rows = fetch_table(connection, f"{query} LIMIT {MOST_ROWS + 1}", **about)
        if not rows:
            require_names(connection, about)
    name = " ".join(map(str, [*about.values(), view]))
    return download(format, name, columns, rows, freshness)

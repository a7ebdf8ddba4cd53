"""The pages of an aircraft, a part, a location and the plans."""

from dataclasses import asdict, fields

from fastapi import APIRouter, HTTPException, Request, Response

from fleetrel.assess.analyses.life_data import LifeRow
from fleetrel.assess.analyses.part_status import Movement
from fleetrel.assess.latest import stored_inputs
from fleetrel.report import margin_chart
from fleetrel.views.aircraft import read_aircraft
from fleetrel.views.explain import ageing_steps
from fleetrel.views.location import read_location
from fleetrel.views.part import read_part
from fleetrel.views.plans import read_plan, read_plans
from fleetrel.web.downloads import Format, download
from fleetrel.web.reading import Fleet, Number, reading
from fleetrel.web.rendering import page
from fleetrel.web.visitors import Reader

router = APIRouter(include_in_schema=False)


@router.get("/aircraft")
def aircraft_page(request: Request, visitor: Reader, fleet: Fleet, tail: str) -> Response:
    """One aircraft at all its locations."""
    with reading(visitor, fleet) as (connection, freshness):
        aircraft = read_aircraft(connection, fleet, tail, freshness)
    values = {"aircraft": aircraft, "freshness": freshness, "margin_chart": margin_chart}
    return page(request, "aircraft_page.html", 200, title=tail, **values)


@router.get("/part")
def part_page(
    request: Request,
    visitor: Reader,
    fleet: Fleet,
    serial: str,
    location: str | None = None,
    format: Format | None = None,
) -> Response:
    """A serialised part at `location`, or wherever there is one. As a file, its movements."""
    with reading(visitor, fleet) as (connection, freshness):
        everywhere = read_part(connection, fleet, serial, even_stale=True)
    records = [each for each in everywhere if location in (None, each.location)]
    if not records:
        raise HTTPException(404, f"Part {serial!r} is at {everywhere[0].location}, not {location}.")
    if format:
        stale = {each.location for each in freshness.stale}
        rows = [
            {"location": each.location, "serial": each.status.serial}
            | asdict(move)
            | {"is_stale": each.location in stale}
            for each in records
            for move in each.status.movements
        ]
        columns = ["location", "serial", *(field.name for field in fields(Movement)), "is_stale"]
        return download(format, f"{fleet} {serial} movements", columns, rows, freshness)
    return page(request, "part_page.html", title=serial, records=records, freshness=freshness)


@router.get("/location")
def location_page(
    request: Request,
    visitor: Reader,
    fleet: Fleet,
    location: str,
    assessment: Number = None,
    format: Format | None = None,
) -> Response:
    """A location's latest assessment, or an earlier one. As a file, its life data."""
    with reading(visitor, fleet) as (connection, freshness):
        results = read_location(connection, fleet, location, assessment)
        shown = results.locations[0].assessment
        ageing = list(ageing_steps(stored_inputs(connection, shown.id), shown)) if shown else []
    if format:
        source = shown and {"unit": shown.unit, "assessment_id": shown.id}
        rows = [life._asdict() | source for life in shown.life_data] if shown and source else []
        columns = [*LifeRow._fields, "unit", "assessment_id"]
        return download(format, f"{fleet} {location} life data", columns, rows, freshness)
    values = {"fleet": results, "ageing": ageing, "freshness": freshness}
    return page(request, "location_page.html", 200, title=location, **values)


@router.get("/plans")
def plans_page(request: Request, visitor: Reader, fleet: Fleet) -> Response:
    """Every saved plan, in a line each."""
    with reading(visitor, fleet) as (connection, freshness):
        plans = read_plans(connection, fleet)
    return page(request, "plans_page.html", title="Plans", plans=plans, freshness=freshness)


@router.get("/plan")
def plan_page(request: Request, visitor: Reader, fleet: Fleet, plan: str) -> Response:
    """One saved plan, year by year."""
    with reading(visitor, fleet) as (connection, freshness):
        saved = read_plan(connection, fleet, plan)
    return page(request, "plan_page.html", title=plan, plan=saved, freshness=freshness)

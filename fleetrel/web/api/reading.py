"""Reading the public views."""

import base64
import datetime as dt
from functools import cache
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, create_model
from pydantic_core import to_json

from fleetrel.assess.states import State
from fleetrel.errors import InputError
from fleetrel.store import paging
from fleetrel.store.access import VIEWS
from fleetrel.store.connection import one_snapshot
from fleetrel.text import nearest, printable
from fleetrel.views.freshness import read_freshness
from fleetrel.views.names import require_names
from fleetrel.web.rendering import url
from fleetrel.web.visitors import Reader, Visitor

router = APIRouter(include_in_schema=False)  # `description` gives each view a path of its own

MOST_ROWS = 5000
_Number = Annotated[int, Field(ge=0, lt=2**63)]
_FILTERS: dict[str, Any] = {
    "fleet": str,
    "location": str,
    "tail": str,
    "serial": str,
    "plan": str,
    "is_governing": bool,
    "assessment_id": _Number,
    "import_id": _Number,
}
# Elsewhere `state` has other values.
_WITH_STATES = ("latest_aircraft_limits", "latest_aircraft_status", "latest_part_status")


class _Paging(BaseModel):
    model_config = ConfigDict(extra="forbid")

    limit: int = Field(default=500, ge=1, le=MOST_ROWS, description="The most rows of a page.")
    cursor: str = Field(default="", description="Only as it comes in `next`.")


class _Cursor(NamedTuple):
    """Where the next page begins, and the version of the results on the first."""

    view: str
    key: list[str]
    given: _Number
    version: str


_CURSOR = TypeAdapter(_Cursor)


def views(request: Request, visitor: Visitor) -> dict[str, paging.View]:
    """Every public view, by name. They change only with the program, so they are read once."""
    if not hasattr(request.app.state, "views"):
        with visitor.engine.connect() as connection:
            request.app.state.views = paging.read_views(connection, VIEWS)
    known: dict[str, paging.View] = request.app.state.views
    return known


def query_model(view: paging.View) -> type[_Paging]:
    """The parameters that a request for `view` may have."""
    names = tuple(name for name in _FILTERS if name in view.columns)
    return _query_model(names, view.name in _WITH_STATES, view.dated_by)


@router.get("/api/v1/views/{name}")
def read_view(request: Request, visitor: Reader, name: str) -> Response:
    """A page of the rows that pass the filters."""
    if (view := views(request, visitor).get(name)) is None:
        raise HTTPException(
            404, f"There is no view {name!r}; the nearest is {nearest(name, VIEWS)}."
        )
    query = _query(request, view)
    filters = query.model_dump(exclude_none=True, exclude={"limit", "cursor"})
    cursor = _decoded(query.cursor, view) if query.cursor else None
    start = paging.Place(cursor.key, cursor.given) if cursor else None
    with visitor.engine.connect() as connection, one_snapshot(connection):
        connection.exec_driver_sql("SET LOCAL jit = off")  # it costs more than it saves
        rows, place = paging.read_page(connection, view, filters, start, query.limit)
        if not rows:  # `read_page` has seen to tails and locations
            require_names(connection, filters | {"tail": None, "location": None})
        version = paging.results_version(connection, view, filters.get("fleet"))
        freshness = read_freshness(connection, filters.get("fleet"))
    first_version, link = cursor.version if cursor else version, None
    if place:
        encoded = base64.urlsafe_b64encode(to_json(_Cursor(name, *place, first_version))).decode()
        link = url(request.scope["path"], **{**request.query_params, "cursor": encoded})
    content = {
        "rows": rows,
        "next": link,
        "reassessed": version != first_version,
        "is_stale": freshness.is_table_stale(view.columns),
    }
    return Response(to_json(content, inf_nan_mode="null"), media_type="application/json")


@cache
def _query_model(names: tuple[str, ...], has_state: bool, dated_by: str | None) -> type[_Paging]:
    types = {name: _FILTERS[name] for name in names} | ({"state": State} if has_state else {})
    fields: dict[str, Any] = {
        name: (type_, Field(None, description=f"Only rows with this `{name}`."))
        for name, type_ in types.items()
    }
    for name, side in (("since", "after"), ("until", "before")) if dated_by else ():
        meaning = f"Only rows whose `{dated_by}` is on or {side} this day."
        fields[name] = (dt.date, Field(None, description=meaning))
    return create_model("Query", __base__=_Paging, **fields)


def _query(request: Request, view: paging.View) -> _Paging:
    """A filter that is passed over would give other rows than its user thinks, so none is."""
    model, given = query_model(view), request.query_params
    for name in given:
        if name not in model.model_fields:
            choices = ", ".join(model.model_fields)
            raise InputError(f"the view {view.name} has no parameter {name!r}, only {choices}")
        if len(given.getlist(name)) > 1:
            raise InputError(f"the parameter {name} can be given only once")
    try:
        return model.model_validate(dict(given))
    except ValidationError as error:
        faults = (f"the parameter {each['loc'][0]}: {each['msg']}" for each in error.errors())
        raise InputError(printable("; ".join(faults))) from None


def _decoded(text: str, view: paging.View) -> _Cursor:
    try:
        cursor = _CURSOR.validate_json(base64.urlsafe_b64decode(text))
    except ValueError:
        cursor = None
    if cursor is None or (cursor.view, len(cursor.key)) != (view.name, len(view.key)):
        raise InputError("this cursor is not one of this view's: follow `next` as it is given")
    return cursor

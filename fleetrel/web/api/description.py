"""The API's description in OpenAPI. What it says of the views comes from the database."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.openapi.utils import get_openapi
from fastapi.responses import JSONResponse

from fleetrel.store.paging import View, ViewColumn
from fleetrel.version import program_version
from fleetrel.web.api import reading, writing
from fleetrel.web.api.problems import Problem
from fleetrel.web.visitors import Reader

router = APIRouter(include_in_schema=False)

Schema = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_TYPES: dict[str, Schema] = {
    "text": {"type": ["string", "null"]},
    "double precision": {"type": ["number", "null"]},
    "integer": {"type": ["integer", "null"]},
    "bigint": {"type": ["integer", "null"]},
    "boolean": {"type": ["boolean", "null"]},
    "date": {"type": ["string", "null"], "format": "date"},
    "timestamp with time zone": {"type": ["string", "null"], "format": "date-time"},
    "text[]": {"type": ["array", "null"], "items": {"type": "string"}},
}
_SECURITY = {
    "password": {"type": "http", "scheme": "basic", "description": "A database user with a role."},
    "token": {
        "type": "http",
        "scheme": "bearer",
        "description": "The embedded database's owner, by the token that `fleetrel serve` prints.",
    },
}
_FAILURES = {
    "401": "The user, password or token is wrong.",
    "403": "The user's role does not allow it.",
    "404": "There is no such view or record.",
    "409": "The Idempotency-Key was for another request, or another writer came between.",
    "422": "The request is at fault. Nothing was changed.",
    "default": "Any other failure.",
}


@router.get("/api/v1/openapi.json")
def description(request: Request, visitor: Reader) -> Response:
    """The description, which is put together once."""
    state = request.app.state
    if not hasattr(state, "description"):
        state.description = JSONResponse(_describe(reading.views(request, visitor))).body
    return Response(state.description, media_type="application/json")


def _describe(views: dict[str, View]) -> Schema:
    whole = get_openapi(
        title="fleetrel",
        version=program_version(),
        description="Read results and records, and write records. Always read `is_stale` and "
        "`note`: a number that cannot be had is null, and `note` says why.",
        routes=writing.router.routes,
    )
    reads = {f"/api/v1/views/{name}": {"get": _reading(view)} for name, view in views.items()}
    whole["paths"] = reads | whole["paths"]
    schemas = whole["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    problem = Problem.model_json_schema(ref_template=_SCHEMAS + "{model}")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    schemas |= {name: _row(view) for name, view in views.items()}
    failures = {
        status: _response(meaning, {"$ref": f"{_SCHEMAS}Problem"})
        for status, meaning in _FAILURES.items()
    }
    for methods in whole["paths"].values():
        for operation in methods.values():
            operation["responses"] |= failures
    whole["components"]["securitySchemes"] = _SECURITY
    return whole | {"security": [{name: []} for name in _SECURITY]}


def _reading(view: View) -> Schema:
    parameters = []
    for name, schema in reading.query_model(view).model_json_schema()["properties"].items():
        given = {key: v for key, v in schema.items() if v is not None and key != "title"}
        meaning = given.pop("description")
        parameters.append({"name": name, "in": "query", "description": meaning, "schema": given})
    page = {
        "rows": {"type": "array", "items": {"$ref": _SCHEMAS + view.name}},
        "next": _TYPES["text"] | {"description": "The path of the next page; null on the last."},
        "reassessed": {
            "type": "boolean",
            "description": "True if results were computed anew since the first page. "
            "Rows may then be missing or repeated: read again from the start.",
        },
        "is_stale": {
            "type": "boolean",
            "description": "True if these are results, and any of the fleet's are stale or old, or "
            "a calendar limit has passed since. Rows may then be missing or too mild.",
        },
    }
    return {
        "tags": ["reading"],
        "operationId": f"read_{view.name}",
        "description": view.meaning,
        "parameters": parameters,
        "responses": {"200": _response("A page of rows.", _object(page))},
    }


def _row(view: View) -> Schema:
    columns = {name: _column(column) for name, column in view.columns.items()}
    return _object(columns) | {"description": view.meaning}


def _column(column: ViewColumn) -> Schema:
    return _TYPES.get(column.type, {}) | {"description": column.meaning}  # jsonb may be anything


def _object(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _response(meaning: str, schema: Schema) -> Schema:
    return {"description": meaning, "content": {"application/json": {"schema": schema}}}

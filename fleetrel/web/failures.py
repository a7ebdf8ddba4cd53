"""From an error to a page, or to JSON for the API, that names its cause."""

import logging
from http import HTTPStatus
from urllib.parse import urlencode

import psycopg
from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from fleetrel.errors import FleetrelError, InputError, Wording
from fleetrel.store.connection import explain_failure
from fleetrel.web.accounts import NotSignedInError, TooManyAttemptsError
from fleetrel.web.advice import web_wording
from fleetrel.web.api.problems import api_wording, problem
from fleetrel.web.rendering import page

EXPECTED = (FleetrelError, RequestValidationError, psycopg.Error, exc.DBAPIError, exc.TimeoutError)

log = logging.getLogger("fleetrel")


def status_and_cause(failure: Exception, wording: Wording = web_wording) -> tuple[int, str]:
    """The HTTP status for one of the errors that are EXPECTED, and what to tell the user."""
    # An import wraps the database's errors, whose kind says whether to try again.
    inner = failure.__cause__ if type(failure) is FleetrelError else None
    cause: BaseException = inner if isinstance(inner, psycopg.Error | exc.DBAPIError) else failure
    cause = cause.orig if isinstance(cause, exc.DBAPIError) and cause.orig else cause
    match cause:
        case HTTPException():
            return cause.status_code, str(cause.detail)
        case RequestValidationError():
            faults = (f"{'.'.join(map(str, e['loc'][1:]))}: {e['msg']}" for e in cause.errors())
            return 422, "; ".join(faults)
        case NotSignedInError():
            return 429 if isinstance(cause, TooManyAttemptsError) else 401, str(cause)
        case psycopg.errors.InsufficientPrivilege():
            return 403, "The database does not let this user do that."
        case psycopg.errors.QueryCanceled():
            return 503, "The query took too long, and was stopped. Nothing was changed."
        case psycopg.errors.SerializationFailure() | psycopg.errors.DeadlockDetected():
            return 409, "Someone else was changing the same records. Nothing was stored: try again."
        case psycopg.OperationalError() | exc.TimeoutError():
            # The driver's own message names the server.
            log.warning("database: %s", " ".join(str(cause).split()))
            return 503, "The database does not answer."
    known = failure if isinstance(failure, FleetrelError) else explain_failure(failure)
    text = known.worded(wording) if known else "The request failed."
    return 422 if isinstance(known, InputError) else 500, text[:1].upper() + text[1:]


def answer_failure(request: Request, failure: Exception) -> Response:
    """The response to a request that raised `failure`."""
    is_api = request.scope["path"].startswith("/api/")
    status, cause = status_and_cause(failure, api_wording if is_api else web_wording)
    headers = dict(getattr(failure, "headers", None) or {})
    if isinstance(failure, TooManyAttemptsError):
        headers["retry-after"] = str(failure.seconds)
    if is_api:
        if status == 401:
            headers["www-authenticate"] = 'Basic realm="fleetrel", charset="UTF-8"'
        return JSONResponse(problem(failure, cause).model_dump(), status, headers)
    is_navigation = request.headers.get("sec-fetch-mode", "navigate") == "navigate"
    if status == 401 and request.method == "GET" and is_navigation:
        back_to = request.scope.get("raw_path", b"/").decode("latin-1")
        back_to += f"?{request.url.query}" if request.scope["query_string"] else ""
        return RedirectResponse(f"/sign-in?{urlencode({'next': back_to})}", 303)
    title = HTTPStatus(status).phrase.capitalize()
    response = page(request, "failure.html", status, title=title, cause=cause)
    response.headers.update(headers)
    return response

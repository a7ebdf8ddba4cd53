"""Approving a location's limit."""

import json
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from pydantic import TypeAdapter, ValidationError

from fleetrel.errors import InputError
from fleetrel.store import decisions
from fleetrel.store.connection import one_snapshot
from fleetrel.store.queries import find_location
from fleetrel.views.status import read_statuses
from fleetrel.web.engineer.shared import NO_REFUSAL, Refusal, Text, refusal_of, which_fleet
from fleetrel.web.failures import EXPECTED
from fleetrel.web.reading import found
from fleetrel.web.rendering import page, see
from fleetrel.web.visitors import Engineer, Visitor

router = APIRouter(include_in_schema=False)

_TITLE = "Approve a limit"
_SEEN = TypeAdapter(decisions.Governing)


@router.get("/approve")
def approval(
    request: Request, visitor: Engineer, fleet: str | None = None, location: str | None = None
) -> Response:
    """The form of one location, or with none the limits of them all."""
    if not fleet:
        return which_fleet(request, visitor, _TITLE)
    if location:
        return _page(request, visitor, fleet, location)
    with found(), visitor.engine.connect() as connection, one_snapshot(connection):
        statuses = read_statuses(connection, fleet)
    return page(request, "approvals.html", title=_TITLE, fleet=fleet, statuses=statuses)


@router.post("/approve")
def approve(
    request: Request,
    visitor: Engineer,
    fleet: str,
    location: str,
    life: Annotated[float, Form()],
    seen: Text = "",
    reason: Text = "",
) -> Response:
    """Approve `life`. `seen` is what the form showed, which must still hold."""
    try:
        shown = _SEEN.validate_json(seen)
    except ValidationError:
        raise InputError("this form is not whole: open its page again") from None
    try:
        with visitor.engine.begin() as connection:
            decided = decisions.approve(connection, fleet, location, life, reason, shown)
    except EXPECTED as failure:
        return _page(request, visitor, fleet, location, refusal_of(failure), reason, f"{life:.15g}")
    visitor.tell(f"Decision {decided.decision_id} approves: {decided.subject}")
    return see("/approve", fleet=fleet, location=location)


def _page(
    request: Request,
    visitor: Visitor,
    fleet: str,
    location: str,
    refusal: Refusal = NO_REFUSAL,
    reason: str = "",
    life: str = "",
) -> Response:
    with found(), visitor.engine.connect() as connection, one_snapshot(connection):
        governing = decisions.governing_life(connection, find_location(connection, fleet, location))
        (status,) = (each for each in read_statuses(connection, fleet) if each.location == location)
    return page(
        request,
        "approve.html",
        refusal.status,
        title=_TITLE,
        fleet=fleet,
        cause=refusal.cause,
        here=status,
        governing=governing,
        seen=json.dumps(governing),
        reason=reason,
        typed_life=life,
    )

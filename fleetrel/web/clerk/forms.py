"""What the clerk's forms share: what was typed, the fleet, and a refusal field by field."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, HTTPException, Request, Response

from fleetrel.errors import FleetrelError, InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.store.queries import require_fleet
from fleetrel.web.advice import web_wording
from fleetrel.web.clerk.desks import receipt_of
from fleetrel.web.clerk.fields import KIND_LABELS, Field
from fleetrel.web.clerk.listing import cell, heading
from fleetrel.web.failures import status_and_cause
from fleetrel.web.rendering import fleet_names, page
from fleetrel.web.visitors import Visitor

_WITHOUT_A_FILE = {"the cell is empty": "this must be filled in", "the cell empty": "it empty"}


async def _typed(request: Request) -> dict[str, str]:
    form = await request.form()
    typed = {name: value.strip() for name, value in form.items() if isinstance(value, str)}
    if any("\0" in name + value for name, value in typed.items()):
        raise HTTPException(400, "A form cannot hold a null character.")
    return typed


Typed = Annotated[dict[str, str], Depends(_typed)]
"""A form's text by field."""


class Remark(NamedTuple):
    """A fault or a warning, about one `field` of the form if it has one."""

    field: Field | None
    cause: str

    def __str__(self) -> str:
        cause = self.cause.removesuffix(".") + "."
        return f"{self.field.label}: {cause}" if self.field else cause[:1].upper() + cause[1:]


def remarks(faults: Iterable[Fault], fields: Sequence[Field]) -> list[Remark]:
    """The `faults` of a record, in the terms of its form."""
    by_name, found = {each.name: each for each in fields}, []
    for fault in faults:
        # The advice on options is for an upload. A record's form has none.
        advice = tuple(each for each in fault.advice if "option" not in each.values)
        cause = fault._replace(advice=advice).worded(web_wording).cause
        for in_a_file, here in _WITHOUT_A_FILE.items():
            cause = cause.replace(in_a_file, here)
        # A form of several records numbers the fields that each has to itself.
        names = f"{fault.column}:{fault.row}", fault.column
        remark = Remark(next((by_name[name] for name in names if name in by_name), None), cause)
        if remark not in found:
            found.append(remark)
    return found


def refusal(error: FleetrelError, fields: Sequence[Field]) -> dict[str, Any]:
    """The `status` and `faults` of a page that shows a form again."""
    if isinstance(error, FaultyInputError):
        return {"status": 422, "faults": remarks(error.faults, fields)}
    status, cause = status_and_cause(error)
    if not isinstance(error, InputError) and isinstance(error.__cause__, Exception):
        status, said = status_and_cause(error.__cause__)
        # The driver's own message may name the server.
        cause = said if status in (403, 409, 503) else cause
    return {"status": status, "faults": [Remark(None, cause)]}


def values_of(fields: Sequence[Field], typed: Mapping[str, str]) -> dict[str, str]:
    """What was typed in each of the `fields`."""
    return {each.name: typed.get(each.name, "") for each in fields}


def chosen_fleet(visitor: Visitor, fleet: str | None) -> str | None:
    """`fleet`, which must exist, or else the only one; None if the user has to choose."""
    if fleet:
        with visitor.engine.connect() as connection:
            require_fleet(connection, fleet)
    known = [fleet] if fleet else fleet_names(visitor.engine)
    return known[0] if len(known) == 1 else None


def ask_for_fleet(request: Request, title: str) -> Response:
    """A page that leads back to this one, with a fleet."""
    query = {name: request.query_params.get(name) for name in ("kind", "tail", "change")}
    return page(request, "which_fleet.html", title=title, query=query)


def form_page(
    request: Request, visitor: Visitor, template: str, status: int = 200, **values: Any
) -> Response:
    """One of the clerk's pages. It shows the receipt that its address names."""
    common: dict[str, Any] = {
        "form_id": secrets.token_urlsafe(),
        "receipt": receipt_of(request, visitor),
        "faults": [],
        "KIND_LABELS": KIND_LABELS,
        "cell": cell,
        "heading": heading,
    }
    return page(request, f"clerk/{template}", status, **common | values)

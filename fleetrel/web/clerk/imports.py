"""The list of imported files and logged records, and taking them back."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from sqlalchemy import Connection

from fleetrel.errors import FleetrelError
from fleetrel.store.corrections import KEYS
from fleetrel.store.queries import Row
from fleetrel.store.records import list_records
from fleetrel.store.undo import Undone, undo_imports
from fleetrel.text import counted, listed
from fleetrel.web.clerk import forms, listing
from fleetrel.web.clerk.desks import Receipt, desk_of, once
from fleetrel.web.clerk.fields import KIND_LABELS
from fleetrel.web.clerk.forms import Typed
from fleetrel.web.clerk.records import PageNumber
from fleetrel.web.downloads import MOST_ROWS, Format, download
from fleetrel.web.rendering import see
from fleetrel.web.visitors import Logger, Reader, Visitor

router = APIRouter(include_in_schema=False)

ImportIds = Annotated[list[Annotated[int, Field(gt=0, lt=2**63)]], Query(alias="id", max_length=10)]


@router.get("/imports")
def imports(
    request: Request, visitor: Reader, page: PageNumber = 1, format: Format | None = None
) -> Response:
    """A page of the imports of all fleets, the newest first, or all of them as a file."""
    with visitor.engine.connect() as connection:
        places = range(MOST_ROWS + 1) if format else listing.places_on(page)
        found = list_records(connection, "imports", latest=places)
    if format:
        return download(format, "imports", found.columns, found.rows)
    rows = found.rows[: listing.PAGE_ROWS]
    shown: dict[str, Any] = {"rows": rows, "number": page, "has_more": len(found.rows) > len(rows)}
    return forms.form_page(request, visitor, "imports.html", title="Imports", **shown)


@router.get("/imports/undo")
def undo_form(request: Request, visitor: Logger, import_ids: ImportIds) -> Response:
    """What an undo would do, or what stands in its way."""
    try:
        undone = undo_imports(visitor.engine, import_ids, dry_run=True)
    except FleetrelError as error:
        return _undo_page(request, visitor, [], **forms.refusal(error, ()))
    with visitor.engine.connect() as connection:
        return _undo_page(
            request, visitor, [(_effect(each), _first_records(connection, each)) for each in undone]
        )


@router.post("/imports/undo")
def undo(
    request: Request, visitor: Logger, typed: Typed, import_ids: ImportIds, fleet: str | None = None
) -> Response:
    """Take back the imports, all or none."""

    def write() -> Receipt:
        effects = " ".join(map(_effect, undo_imports(visitor.engine, import_ids)))
        receipts = desk_of(visitor).receipts
        for name, receipt in list(receipts.items()):
            if set(receipt.import_ids) & set(import_ids):
                del receipts[name]  # or the Back button would show it as stored
        return Receipt(f"Undone. {effects}")

    try:
        return see("/imports", fleet=fleet, done=once(request, visitor, typed, write))
    except FleetrelError as error:
        return _undo_page(request, visitor, [], **forms.refusal(error, ()))


def _first_records(connection: Connection, undone: Undone) -> list[tuple[str, Row]]:
    """A logged record has no file's name to be known by."""
    if undone.kind not in KEYS:
        return []
    found = list_records(connection, undone.kind, import_id=undone.import_id, latest=range(3))
    return [(undone.kind, row) for row in found.rows]


def _effect(undone: Undone) -> str:
    parts = [f"{counted(undone.removed, 'record')} removed"]
    if undone.restored:
        parts.append(f"{undone.restored:,} put back as before")
    if undone.removed_aircraft:
        parts.append(f"the aircraft {listed(undone.removed_aircraft, 10)} removed")
    what = f"{KIND_LABELS.get(undone.kind, undone.kind).lower()}, {undone.file_name}"
    return f"Import {undone.import_id} ({what.replace('(logged)', 'logged')}): {', '.join(parts)}."


def _undo_page(
    request: Request, visitor: Visitor, effects: Sequence[object], **refused: Any
) -> Response:
    shown = {"effects": effects, "query": request.url.query, **refused}
    return forms.form_page(request, visitor, "undo.html", title="Undo an import", **shown)

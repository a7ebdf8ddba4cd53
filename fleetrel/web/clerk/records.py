"""Listing stored records, and correcting or deleting one."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response

from fleetrel.errors import FleetrelError, InputError
from fleetrel.intake.records.corrections import (
    OutOfDateError,
    Stored,
    correct_record,
    delete_record,
    read_record,
)
from fleetrel.store.corrections import KEYS, changes_to
from fleetrel.store.queries import Row
from fleetrel.store.records import list_records
from fleetrel.web.clerk import forms, listing
from fleetrel.web.clerk.desks import Receipt, once
from fleetrel.web.clerk.fields import FIELDS, Field, with_names
from fleetrel.web.clerk.forms import Typed
from fleetrel.web.downloads import MOST_ROWS, Format, download
from fleetrel.web.rendering import see, url
from fleetrel.web.visitors import Logger, Reader, Visitor

router = APIRouter(include_in_schema=False)

Correctable = Literal["usage", "damage", "findings", "installations", "aircraft", "tests"]
PageNumber = Annotated[int, Query(ge=1, le=10**9)]


@router.get("/records")
def records(
    request: Request,
    visitor: Reader,
    fleet: str | None = None,
    kind: Literal[Correctable, "cycles", "changes"] = "usage",
    tail: str = "",
    since: str = "",
    until: str = "",
    page: PageNumber = 1,
    format: Format | None = None,
) -> Response:
    """A page of one kind of record, the newest first, or all of them as a file."""
    offered = {"tests": (), "aircraft": ("tail",)}.get(kind, ("tail", "since", "until"))
    typed = {"tail": tail.strip(), "since": since, "until": until}
    chosen = {name: typed[name] for name in offered if typed[name]}
    columns: list[str] = []
    rows: list[Row] = []
    refused = {}
    if (fleet := forms.chosen_fleet(visitor, fleet)) is None:
        return forms.ask_for_fleet(request, "Records")
    with visitor.engine.connect() as connection:
        places = range(MOST_ROWS + 1) if format else listing.places_on(page)
        try:
            filters: Row = {n: v if n == "tail" else _day(v) for n, v in chosen.items()}
            found = list_records(connection, kind, fleet=fleet, latest=places, **filters)
            if format:
                name = " ".join([fleet, kind, *chosen.values()])
                return download(format, name, found.columns, found.rows)
            columns, rows = found.columns, found.rows
        except InputError as error:
            refused = forms.refusal(error, ())
    fields = (
        Field("tail", "Tail"),
        Field("since", "From", type="date"),
        Field("until", "To", type="date"),
    )
    shown = rows[: listing.PAGE_ROWS]
    return forms.form_page(
        request,
        visitor,
        "records.html",
        title="Records",
        fleet_name=fleet,
        kind=kind,
        fields=[each for each in fields if each.name in offered],
        values=chosen,
        columns=columns,
        rows=[listing.described(row) if kind == "changes" else _linked(kind, row) for row in shown],
        number=page,
        has_more=len(rows) > len(shown),
        **refused,
    )


@router.get("/records/correct")
def correction_form(request: Request, visitor: Logger, kind: Correctable) -> Response:
    """A record's values to change, and its earlier corrections."""
    return _correction_page(request, visitor, kind)


@router.post("/records/correct")
def correct(request: Request, visitor: Logger, typed: Typed, kind: Correctable) -> Response:
    """Save a correction, unless the record has changed since its form was shown."""
    key, values = _key(request, kind), forms.values_of(FIELDS[kind], typed)

    def write() -> Receipt:
        now, warnings = correct_record(visitor.engine, kind, key, typed.get("version", ""), values)
        said = list(map(str, forms.remarks(warnings, FIELDS[kind])))
        return Receipt("The record is saved.", said, stored={kind: [now]})

    try:
        name = once(request, visitor, typed, write)
    except OutOfDateError as error:
        faults = forms.refusal(error, ())["faults"]
        return _correction_page(request, visitor, kind, status=409, faults=faults, unsaved=values)
    except FleetrelError as error:
        kept = {"values": values, "version": typed.get("version", "")}
        return _correction_page(
            request, visitor, kind, **kept, **forms.refusal(error, FIELDS[kind])
        )
    return see("/records", fleet=key["fleet"], kind=kind, tail=values.get("tail"), done=name)


@router.get("/records/delete")
def deletion_form(request: Request, visitor: Logger, kind: Correctable) -> Response:
    """What deleting a record would take with it."""
    return _deletion_page(request, visitor, kind)


@router.post("/records/delete")
def delete(request: Request, visitor: Logger, typed: Typed, kind: Correctable) -> Response:
    """Delete a record, unless it has changed since the user was asked."""
    key = _key(request, kind)

    def write() -> Receipt:
        delete_record(visitor.engine, kind, key, typed.get("version", ""))
        return Receipt(f"Deleted: {listing.name_of(kind, key)}. “Changes” keeps its values.")

    try:
        name = once(request, visitor, typed, write)
    except FleetrelError as error:
        refused = forms.refusal(error, ())
        refused["status"] = 409 if isinstance(error, OutOfDateError) else refused["status"]
        return _deletion_page(request, visitor, kind, **refused)
    tail = None if kind == "aircraft" else key.get("tail")
    return see("/records", fleet=key["fleet"], kind=kind, tail=tail, done=name)


def _day(text: str) -> dt.date:
    with suppress(ValueError):
        return dt.date.fromisoformat(text)
    raise InputError(f"{text!r} is not a date such as 2024-03-01")


def _key(request: Request, kind: str) -> Row:
    given = {name: request.query_params.get(name, "") for name in KEYS[kind]}
    return {n: _day(v) if n in ("date", "installed_on") else v for n, v in given.items()}


def _linked(kind: str, record: Mapping[str, Any]) -> Row:
    """The record with its `name` and the addresses at which to `correct` and `delete` it."""
    key = {name: record[name] for name in KEYS.get(kind, ())}
    links = {verb: url(f"/records/{verb}", kind=kind, **key) for verb in ("correct", "delete")}
    return {**record, "name": listing.name_of(kind, record), **(links if key else {})}


def _stored(request: Request, visitor: Visitor, kind: str) -> Stored:
    try:
        with visitor.engine.connect() as connection:
            return read_record(connection, kind, _key(request, kind))
    except OutOfDateError:
        cause = "There is no such record now. If it was corrected or deleted, “Changes” has it."
        raise HTTPException(404 if request.method == "GET" else 409, cause) from None


def _correction_page(request: Request, visitor: Visitor, kind: str, **refused: Any) -> Response:
    stored, key = _stored(request, visitor, kind), _key(request, kind)
    with visitor.engine.connect() as connection:
        fields = with_names(connection, key["fleet"], FIELDS[kind])
        changes = list(map(listing.described, changes_to(connection, kind, key)))
    shown: dict[str, Any] = {
        "title": "Correct a record",
        "kind": kind,
        "record": _linked(kind, stored.values),
        "attached": stored.attached,
        "fields": fields,
        "values": {name: listing.exactly(value) for name, value in stored.values.items()},
        "version": stored.version,
        "unsaved": None,
        "changes": changes,
    }
    return forms.form_page(request, visitor, "correct.html", **shown | refused)


def _deletion_page(request: Request, visitor: Visitor, kind: str, **refused: Any) -> Response:
    stored = _stored(request, visitor, kind)
    shown: dict[str, Any] = {
        "kind": kind,
        "stored": stored,
        "record": _linked(kind, stored.values),
        **refused,
    }
    return forms.form_page(request, visitor, "delete.html", title="Delete a record", **shown)

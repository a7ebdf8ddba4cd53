"""Uploading a spreadsheet: a preview that stores nothing, and then the import of just that."""

import re
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response, UploadFile

from fleetrel.errors import FleetrelError, InputError
from fleetrel.intake.files.faults import Fault
from fleetrel.intake.files.table import FileInMemory
from fleetrel.intake.records.kinds import KINDS, kind_named
from fleetrel.intake.records.preview import Preview, try_import
from fleetrel.text import counted, listed, printable
from fleetrel.web.advice import CHOICE_LABELS, READ_AS, web_wording
from fleetrel.web.clerk import desks, forms, upload_options
from fleetrel.web.clerk.desks import Receipt, Upload
from fleetrel.web.clerk.forms import Typed
from fleetrel.web.downloads import Format, download
from fleetrel.web.guard import MOST_BYTES
from fleetrel.web.rendering import see
from fleetrel.web.visitors import Logger, Visitor

router = APIRouter(include_in_schema=False)

REMARKS_SHOWN, REMARKS_KEPT = 50, 20_000
_LONGEST_NAME = 120
_reading = threading.Semaphore(2)  # a file takes many times its size while it is read


class _NotAsPreviewedError(Exception):
    """Nothing was stored, and the upload has a new preview. The argument says why."""


@router.get("/upload")
def upload_form(
    request: Request, visitor: Logger, fleet: str = "", kind: str = "usage"
) -> Response:
    """Ask for a file."""
    return _first_page(request, visitor, {"kind": kind, **({"fleet": fleet} if fleet else {})})


@router.post("/upload")
def upload(
    request: Request, visitor: Logger, typed: Typed, file: UploadFile | None = None
) -> Response:
    """Hold a file, and preview it."""
    try:
        if file is None or not file.filename:
            raise InputError("choose a file")
        choices = upload_options.choices_in(kind_named(typed.get("kind", "")), typed)
        read = FileInMemory(_shown_name(file.filename), file.file.read(), is_upload=True)
        new = Upload(read, choices, _tried(visitor, read, choices, Preview()))
    except FleetrelError as error:
        return _first_page(request, visitor, typed, **forms.refusal(error, ()))
    desks.hold(visitor, new)
    return see("/upload/preview", fleet=choices.get("fleet"), id=new.id)


@router.get("/upload/preview")
def preview(
    request: Request, visitor: Logger, id: str = "", format: Format | None = None
) -> Response:
    """What importing a held file would do, or its faults and warnings as a file."""
    if (held := desks.held(visitor, id)) is None:
        return _gone(request, visitor)
    if format:
        rows = [
            {"sort": sort, **remark.worded(web_wording)._asdict()}
            for sort, found in (("fault", held.preview.faults), ("warning", held.preview.warnings))
            for remark in found
        ]
        return download(format, f"faults {held.file}", ["row", "column", "sort", "cause"], rows)
    return _preview_page(request, visitor, held)


@router.post("/upload/preview")
def preview_again(request: Request, visitor: Logger, typed: Typed, id: str = "") -> Response:
    """Preview a held file with other choices."""
    if (held := desks.held(visitor, id)) is None:
        return _gone(request, visitor)
    with desks.desk_of(visitor).turn:
        _choose(visitor, held, typed)
    return see("/upload/preview", fleet=held.choices.get("fleet"), id=id)


@router.post("/upload/import")
def import_previewed(request: Request, visitor: Logger, typed: Typed, id: str = "") -> Response:
    """Store a held file, if that does just what its preview showed."""
    held = desks.held(visitor, id)

    def write() -> Receipt:
        if held is None:
            raise _NotAsPreviewedError
        chosen = upload_options.choices_in(kind_named(typed.get("kind", "")), typed)
        if chosen != held.choices:
            _choose(visitor, held, typed)
            raise _NotAsPreviewedError("the choices are not those of the last preview")
        digest = typed.get("digest", "")
        held.preview = _tried(visitor, held.file, held.choices, held.preview, digest)
        if not held.preview.is_stored:
            raise _NotAsPreviewedError("the stored records have changed since the preview")
        desks.release(visitor, held)
        return _receipt(held)

    try:
        name = desks.once(request, visitor, typed, write)
    except _NotAsPreviewedError as why:
        if held is None:
            return _gone(request, visitor)
        faults = [forms.Remark(None, f"{why}. Look over this new one, and then import")]
        return _preview_page(request, visitor, held, status=409, faults=faults)
    except FleetrelError as error:
        if held is None:
            raise
        return _preview_page(request, visitor, held, **forms.refusal(error, ()))
    return see("/upload", fleet=typed.get("fleet") or None, kind=typed.get("kind"), done=name)


def _shown_name(given: str) -> str:
    """A file's name is only ever shown. Some browsers send its folders too."""
    return printable(re.split(r"[/\\]", given)[-1].strip())[-_LONGEST_NAME:] or "upload"


def _choose(visitor: Visitor, held: Upload, typed: Mapping[str, str]) -> None:
    choices = upload_options.choices_in(kind_named(typed.get("kind", "")), typed)
    held.choices, held.preview = choices, _tried(visitor, held.file, choices, held.preview)


def _tried(
    visitor: Visitor,
    file: FileInMemory,
    choices: Mapping[str, str],
    before: Preview,
    digest: str | None = None,
) -> Preview:
    try:
        options = upload_options.options_of(choices)
    except InputError as error:
        found = Preview(faults=[Fault(file.name, None, None, str(error))])
    else:
        if not _reading.acquire(timeout=60):
            raise HTTPException(503, "Other files are being read. Try again shortly.")
        try:
            found = try_import(visitor.engine, kind_named(choices["kind"]), file, options, digest)
        finally:
            _reading.release()
    # With no header there would be no columns on the page, and the choices for them would be lost.
    unread = replace(before.layout, columns={}, units={}, decimal=None, date_order=None)
    return replace(
        found,
        layout=found.layout if found.layout.headers else unread,
        faults=_at_most(found.faults, REMARKS_KEPT),
        warnings=_at_most(found.warnings, REMARKS_KEPT),
    )


def _at_most(remarks: Sequence[Fault], most: int) -> Sequence[Fault]:
    if len(remarks) <= most:
        return remarks
    return [*remarks[:most], Fault("", None, None, f"{len(remarks) - most:,} more are not listed")]


def _receipt(done: Upload) -> Receipt:
    result = done.preview.result
    assert result is not None
    counts = {"replaced": result.replaced, "unchanged": result.unchanged, "skipped": result.skipped}
    said = [f"{counted(result.added, 'record')} added"]
    said += [f"{count:,} {what}" for what, count in counts.items() if count]
    if result.created_aircraft:
        said.append(f"new aircraft {listed(result.created_aircraft, 10)}")
    warnings = [
        (f"Row {warning.row}: " if warning.row else "") + warning.worded(web_wording).cause
        for warning in _at_most(done.preview.warnings, 10)
    ]
    ids = [file.import_id for file in result.files if file.import_id]
    return Receipt(f"{done.file} is imported: {', '.join(said)}.", warnings, ids)


def _gone(request: Request, visitor: Visitor) -> Response:
    cause = (
        f"that file is no longer held: it was imported, was left for {desks.UPLOAD_MINUTES} "
        "minutes, or made way for newer ones"
    )
    faults = [forms.Remark(None, cause)]
    return _first_page(request, visitor, {"kind": "usage"}, status=404, faults=faults)


def _first_page(
    request: Request, visitor: Visitor, values: Mapping[str, str], **refused: Any
) -> Response:
    with visitor.engine.connect() as connection:
        fields = upload_options.first_fields(connection)
    # With several fleets, the first in the list must not pass for a choice.
    fleet = forms.chosen_fleet(visitor, None) or ""
    shown: dict[str, Any] = {
        "fields": fields,
        "values": {"fleet": fleet, **values},
        "most": MOST_BYTES // 2**20,
    }
    return forms.form_page(
        request, visitor, "upload.html", title="Upload a spreadsheet", **shown | refused
    )


def _folded(remarks: Sequence[Fault]) -> list[tuple[Fault, int]]:
    """Each remark and the number that it stands for besides.

    In a long list one stands for all that say the same, or a new tail's rows would hide the rest.
    """
    if len(remarks) <= REMARKS_SHOWN:
        return [(remark, 0) for remark in remarks]
    alike: dict[tuple[str | None, str], list[Fault]] = {}
    for remark in remarks:
        alike.setdefault((remark.column, remark.cause), []).append(remark)
    return [(first, len(others)) for first, *others in alike.values()]


def _preview_page(request: Request, visitor: Visitor, held: Upload, **refused: Any) -> Response:
    choices, shown = held.choices, held.preview
    kind = kind_named(choices["kind"])
    with visitor.engine.connect() as connection:
        fields = [*upload_options.first_fields(connection), *upload_options.further_fields(kind)]
    return forms.form_page(
        request,
        visitor,
        "preview.html",
        title=f"Preview of {held.file}",
        upload=held,
        preview=shown,
        kind=kind.value,
        fields=fields,
        values={"fleet": "", **choices},
        columns=upload_options.column_fields(kind, shown, choices),
        hints=[column.name for column in KINDS[kind].inputs if column.hint],
        wording=web_wording,
        READ_AS=READ_AS,
        CHOICE_LABELS=CHOICE_LABELS,
        REMARKS_SHOWN=REMARKS_SHOWN,
        folded=_folded,
        **refused,
    )

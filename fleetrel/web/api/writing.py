"""Adding, correcting and deleting records, and undoing an import."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Path, Query, Request, Response
from pydantic import BaseModel
from pydantic_core import to_json

from fleetrel.errors import InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.intake.records import corrections
from fleetrel.intake.records.options import ImportOptions, Kind
from fleetrel.intake.records.single import log_records
from fleetrel.store.answers import KeyInUseError, write_once
from fleetrel.store.corrections import KEYS
from fleetrel.store.imports import ImportStore
from fleetrel.store.undo import undo_import
from fleetrel.web.api import bodies
from fleetrel.web.api.problems import Remark, remarks
from fleetrel.web.visitors import Logger

router = APIRouter(prefix="/api/v1", tags=["writing"])

_KEY = Header(
    alias="Idempotency-Key",
    pattern=r"^[!-~]{1,200}$",
    description="Your own name for this write. A repeat does nothing, and gets the first answer.",
)
_MAY_BE_ANOTHER = (
    "a flight is the same as another of its day. If it is a further one, send it with its own "
    '"record" or "takeoff". If it is a repeat, leave it out'
)
_QUOTED_OR_ROW = re.compile(r"\B'[^']*'|\brow (\d+)")


@dataclass(frozen=True)
class _Writer:
    """Who writes, and under what key."""

    request: Request
    response: Response
    visitor: Logger
    key: Annotated[str | None, _KEY] = None

    def once(
        self, asked: object, write: Callable[[ImportStore], BaseModel], *, commit: bool = True
    ) -> dict[str, Any]:
        """The answer to the request. `asked` is its content, however that was spelled."""
        whole = to_json([self.request.method, self.request.scope["path"], asked])
        try:
            answer, is_repeat = write_once(
                self.visitor.engine,
                self.key,
                hashlib.sha256(whole).hexdigest(),
                lambda store: write(store).model_dump(mode="json"),
                commit=commit,
            )
        except KeyInUseError as error:
            raise HTTPException(409, f"Nothing was changed: {error}.") from None
        if is_repeat:
            self.response.headers["idempotent-replayed"] = "true"
        return answer


Writer = Annotated[_Writer, Depends()]


def _add(store: ImportStore, kind: Kind, batch: bodies.Batch, has_key: bool) -> bodies.Stored:
    records = [record.model_dump() for record in batch.records]
    options = ImportOptions(replace=batch.replace, create_aircraft=batch.create_aircraft)

    def placed(faults: Sequence[Fault]) -> Sequence[Fault]:
        return [
            fault._replace(row=0 if len(records) == 1 else fault.row, cause=_from_0(fault.cause))
            for fault in faults
        ]

    try:
        result = log_records(store, kind, records, options)
    except FaultyInputError as error:
        raise FaultyInputError(placed(error.faults)) from None
    warnings = remarks(placed(result.warnings + result.notes))
    if kind is Kind.usage and result.unchanged and not all(map(_names_its_flight, records)):
        # A new key says that this is no repeat, so to count the flight once might lose its hours.
        if has_key and not batch.replace:
            raise InputError(f"nothing was changed: {_MAY_BE_ANOTHER}")
        warnings.append(Remark(row=None, column="record", cause=_MAY_BE_ANOTHER))
    return bodies.Stored(
        import_id=None if batch.dry_run else result.files[0].import_id,
        added=result.added,
        replaced=result.replaced,
        unchanged=result.unchanged,
        created_aircraft=list(result.created_aircraft),
        warnings=warnings,
    )


def _from_0(cause: str) -> str:
    """A cause may name another row, by its number in a file with a header."""
    return _QUOTED_OR_ROW.sub(lambda m: f"row {int(m[1]) - 2}" if m[1] else m[0], cause)


def _names_its_flight(record: dict[str, Any]) -> bool:
    return bool((record["record"] or "").strip() or record["takeoff"] or record["total_hours"])


def _stored(store: ImportStore, kind: Kind, key: dict[str, Any]) -> corrections.Stored:
    try:
        return corrections.read_record(store.connection, kind, key, lock=True)
    except corrections.OutOfDateError:
        cause = "There is no such record. Give its key exactly as its view has it."
        raise HTTPException(404, cause) from None


def _correct(
    store: ImportStore, kind: Kind, key: dict[str, Any], changes: dict[str, Any]
) -> bodies.Corrected:
    stored = _stored(store, kind, key)
    values = {name: "" if v is None else str(v) for name, v in (stored.values | changes).items()}
    record, warnings = corrections.correct_record(store, kind, key, stored.version, values)
    return bodies.Corrected(record=record, warnings=remarks(warnings))


def _delete(store: ImportStore, kind: Kind, key: dict[str, Any]) -> bodies.Deleted:
    stored = _stored(store, kind, key)
    corrections.delete_record(store, kind, key, stored.whole_version)
    return bodies.Deleted(record=stored.values, with_it=dict(stored.attached))


def _route_adding(kind: Kind) -> None:
    Body: Any = bodies.batch_of(kind)

    @router.post(f"/records/{kind}", response_model=bodies.Stored, name=f"add_{kind}")
    def add(writer: Writer, batch: Body) -> Any:
        """Store all of the records or none. They are judged as the rows of a file are."""
        write = partial(_add, kind=kind, batch=batch, has_key=writer.key is not None)
        # Without defaults, so that a digest outlasts a release that adds a field.
        return writer.once(batch.model_dump(exclude_defaults=True), write, commit=not batch.dry_run)


def _route_changing(kind: Kind) -> None:
    Key: Any = Annotated[bodies.key_of(kind), Query()]
    Body: Any = bodies.correction_of(kind)

    @router.patch(f"/records/{kind}", response_model=bodies.Corrected, name=f"correct_{kind}")
    def correct(writer: Writer, named: Key, body: Body) -> Any:
        """Change fields of one record, even those of its key. It keeps its damage and loads."""
        key, changes = named.model_dump(), body.model_dump(exclude_unset=True)
        return writer.once([key, changes], lambda store: _correct(store, kind, key, changes))

    @router.delete(f"/records/{kind}", response_model=bodies.Deleted, name=f"delete_{kind}")
    def delete(writer: Writer, named: Key) -> Any:
        """Delete one record, with its damage and loads."""
        key = named.model_dump()
        return writer.once(key, lambda store: _delete(store, kind, key))


for _kind in Kind:
    _route_adding(_kind)
    if _kind in KEYS:
        _route_changing(_kind)


@router.post("/imports/{import_id}/undo", response_model=bodies.Undone)
def undo(writer: Writer, import_id: Annotated[int, Path(ge=1, lt=2**63)]) -> Any:
    """Take back what an import added, and restore what it replaced."""

    def take_back(store: ImportStore) -> bodies.Undone:
        return bodies.Undone.model_validate(undo_import(store, import_id), from_attributes=True)

    return writer.once(None, take_back)

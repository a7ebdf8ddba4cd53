"""Correcting or deleting one stored record, unless it has changed since its user read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fleetrel.errors import InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted
from fleetrel.intake.records.options import ImportOptions
from fleetrel.intake.records.single import NOTHING_STORED, SOURCE, filled_in, log_record
from fleetrel.store import corrections
from fleetrel.store.imports import Destination, ImportStore, import_transaction
from fleetrel.store.names import name_key
from fleetrel.store.queries import AnyConnection, Row, fetch

Key = Mapping[str, Any]


class OutOfDateError(InputError):
    """The record is no longer as its user saw it."""


@dataclass(frozen=True)
class Stored:
    """A record's `values`, and how many records of each other kind are `attached` to it."""

    values: Row
    attached: Mapping[str, int]

    @property
    def version(self) -> str:
        """Changes with its values. A correction must name it."""
        return corrections.version_of(self.values)

    @property
    def whole_version(self) -> str:
        """Changes with what is attached too. A deletion must name it."""
        return corrections.version_of(self.values, self.attached)


def read_record(connection: AnyConnection, kind: str, key: Key, *, lock: bool = False) -> Stored:
    """The record with this key, of a kind in `corrections.KEYS`. Raises OutOfDateError if none."""
    values = corrections.find_record(connection, kind, key, lock=lock)
    if values is None:
        raise OutOfDateError("there is no such record now: it may have been corrected or deleted")
    return Stored(values, corrections.attached_to(connection, kind, key))


def correct_record(
    engine: Destination, kind: str, key: Key, version: str, values: Mapping[str, str]
) -> tuple[Row, tuple[Fault, ...]]:
    """Give a record all these `values`, where an empty one is cleared. Its key may change too.

    Returns the record as it now is, and warnings. Raises OutOfDateError if it no longer has this
    `version`, and otherwise as `log_record` does.
    """
    with import_transaction(engine, commit=True, doing="correcting") as store:
        store.take_turn()
        stored = read_record(store.connection, kind, key, lock=True)
        if stored.version != version:
            raise OutOfDateError("this record has been changed since you opened it")
        # An import judges the values, and is taken back. The record is then changed in place, so
        # that it keeps its damage and loads, and its history has one entry.
        with store.savepoint() as take_back:
            judged, warnings = _judge(store, kind, key, {**values, "fleet": key["fleet"]})
            take_back()
        if judged != stored.values:
            corrections.update_record(store.connection, kind, key, judged)
    return judged, warnings


def delete_record(engine: Destination, kind: str, key: Key, whole_version: str) -> None:
    """Delete a record with its damage and loads. Raises OutOfDateError if either has changed."""
    with import_transaction(engine, commit=True, doing="deleting") as store:
        store.take_turn()
        stored = read_record(store.connection, kind, key, lock=True)
        if stored.whole_version != whole_version:
            raise OutOfDateError("this record has been changed since you opened it")
        if kind == "aircraft" and stored.attached:
            raise InputError("an aircraft that has records cannot be deleted; retire it instead")
        corrections.remove_record(store.connection, kind, key)


def _judge(
    store: ImportStore, kind: str, key: Key, values: Mapping[str, str]
) -> tuple[Row, tuple[Fault, ...]]:
    """Import `values` in the record's place, and read them back."""
    is_aircraft = kind == "aircraft"  # which cannot make way, as its records refer to it
    if is_aircraft:
        key = _with_tail(store, key, values["tail"].strip())
    else:
        corrections.remove_record(store.connection, kind, key)
    given = values if is_aircraft else filled_in(kind, values)
    result = log_record(store, kind, given, ImportOptions(replace=is_aircraft))
    if not is_aircraft:
        if not result.added:
            raise InputError("another record is already the same; if this repeats it, delete this")
        (key,) = corrections.imported_keys(store.connection, kind, result.files[0].import_id)
    return read_record(store.connection, kind, key).values, result.warnings


def _with_tail(store: ImportStore, key: Key, tail: str) -> Key:
    """Give an aircraft this tail, and return its key."""
    if tail == key["tail"]:
        return key
    others = "SELECT tail FROM public.aircraft WHERE fleet = :fleet AND tail <> :tail"
    taken = {name_key(row["tail"]) for row in fetch(store.connection, others, **key)}
    if not (tail and tail.isprintable()):
        cause = f"{quoted(tail)} cannot be a tail"
    elif name_key(tail) in taken:
        cause = f"another aircraft has the tail {quoted(tail)}"
    else:
        corrections.update_record(store.connection, "aircraft", key, {"tail": tail})
        return {**key, "tail": tail}
    raise FaultyInputError([Fault(SOURCE, None, "tail", cause)], NOTHING_STORED)

"""Profiles: the options for one source of files, kept in the database under a name."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from fleetrel.errors import InputError
from fleetrel.intake.files.advice import check_option
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import word_key
from fleetrel.intake.records.options import ImportOptions, Kind
from fleetrel.store.imports import ImportStore
from fleetrel.text import nearest

# These hold for one import alone. Kept, they would overwrite or drop records unasked.
_NEVER_SAVED = (
    "replace",
    "skip_invalid",
    "dry_run",
    "date",
    "record",
    "join_sessions",
    "profile",
    "save_profile",
    "new_flight",
)
_LONGEST_NAME = 100


def with_profile(store: ImportStore, kind: Kind, options: ImportOptions) -> ImportOptions:
    """`options`, with whatever they leave open taken from the profile that they name, if any."""
    if options.profile is None:
        return options
    profiles, name = store.profiles(), options.profile.strip()
    advice = [check_option("profile")]
    if name not in profiles:
        near = nearest(name, profiles)
        suggestion = f"; the nearest is {quoted(near)}" if near else ""
        raise InputError(f"there is no profile {quoted(name)}{suggestion}", advice=advice)
    saved_kind, saved = profiles[name]
    if saved_kind != kind:
        raise InputError(f"the profile {quoted(name)} is for files of {saved_kind}", advice=advice)
    given = _saved_form(options)
    values = {key: value for key, value in saved.items() if key not in _NEVER_SAVED} | given
    try:
        kept = TypeAdapter(ImportOptions).validate_python({**saved, "file": saved}).file.columns
        taken = set(map(word_key, options.file.columns.values())) - {""}
        columns = {key: header for key, header in kept.items() if word_key(header) not in taken}
        values["columns"] = columns | dict(options.file.columns)
        merged = TypeAdapter(ImportOptions).validate_python({**values, "file": values})
    except ValidationError as error:
        wrong = error.errors()[0]
        cause = f"the profile {quoted(name)} has a bad {wrong['loc'][-1]}: {wrong['msg']}"
        raise InputError(cause, advice=advice) from None
    return replace(merged, **{key: getattr(options, key) for key in _NEVER_SAVED})


def save_profile(store: ImportStore, kind: Kind, options: ImportOptions) -> None:
    """Keep `options` under the name in their `save_profile`, if they have one."""
    if options.save_profile is None:
        return
    name, advice = options.save_profile.strip(), [check_option("save_profile")]
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        cause = f"a profile's name has 1 to {_LONGEST_NAME} printable characters"
        raise InputError(cause, advice=advice)
    if (taken := store.profiles().get(name)) and taken[0] != kind:
        raise InputError(f"the profile {quoted(name)} is for files of {taken[0]}", advice=advice)
    store.save_profile(name, kind.value, _saved_form(options))


def _saved_form(options: ImportOptions) -> dict[str, Any]:
    """The options that were given, with those of the file among the others."""
    values: Mapping[str, Any] = asdict(options) | asdict(options.file)
    return {
        name: value
        for name, value in values.items()
        if name not in (*_NEVER_SAVED, "file")
        and value is not False
        and value not in (None, (), {})
    }

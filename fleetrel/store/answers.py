"""Doing a write once, however often it is asked for."""

from collections.abc import Callable
from typing import Any

from psycopg.types.json import Jsonb
from sqlalchemy import Engine

from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA
from fleetrel.store.imports import ImportStore, import_transaction
from fleetrel.store.queries import fetch

_EARLIER = f"""
    SELECT digest, answer FROM {SCHEMA}.answered_request
    WHERE sent_by = {SCHEMA}.acting_user() AND key = :key"""
_KEEP = f"INSERT INTO {SCHEMA}.answered_request (key, digest, answer) VALUES (%s, %s, %s)"


class KeyInUseError(InputError):
    """The key has been used for another request."""


def write_once(
    engine: Engine,
    key: str | None,
    digest: str,
    write: Callable[[ImportStore], dict[str, Any]],
    *,
    commit: bool = True,
) -> tuple[dict[str, Any], bool]:
    """The answer of `write`, and whether it was given before, so that nothing was done now.

    The answer is kept under the user's `key`, if there is one, in the write's own transaction.
    `digest` stands for the request. Raises KeyInUseError if the key was for another.
    """
    with import_transaction(engine, commit, doing="writing") as store:
        store.take_turn()  # a repeat that comes early waits here, and then finds the answer
        if key and (earlier := fetch(store.connection, _EARLIER, key=key)):
            if earlier[0]["digest"] != digest:
                raise KeyInUseError(f"the key {key!r} has already been used for another request")
            return earlier[0]["answer"], True
        answer = write(store)
        if key:
            store.connection.execute(_KEEP, [key, digest, Jsonb(answer)])
    return answer, False

"""An assessment's long contents, stored as what changed since the assessment before.

The contents are sections of lines. An assessment's `journal` is a list of edits, each of which
replaces some lines of one section. The new lines are compressed with the old ones as zlib's
dictionary, so a changed number costs little more than itself, and an edit that meets the wrong
lines fails its checksum. A checkpoint is the edits that lead from nothing.
"""

import datetime as dt
import operator
import struct
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress, count
from typing import NamedTuple

from sqlalchemy import Connection, text

from fleetrel.store.connection import SCHEMA

Sections = Mapping[str, Sequence[bytes]]

# The lengths of the section's name and of the new lines, and the range of lines that they replace.
_EDIT = struct.Struct("<BIII")
# zlib looks back 32 kB, so an edit replaces no more than this of old lines.
_DICTIONARY_BYTES = 24_000
# Edits may reach this many times the size of their checkpoint. It bounds the cost of reading
# an assessment, and keeps the checkpoints' share of the storage the same for any size of fleet.
_MOST_EDITS_TO_CHECKPOINT = 2


class Contents(NamedTuple):
    """The `sections` of one assessment, and the stored bytes that they were read from.

    An id may come again after a restore, so the time is part of what identifies an assessment.
    """

    assessment_id: int
    assessed_at: dt.datetime
    sections: Sections
    checkpoint_id: int
    checkpoint_bytes: int
    edit_bytes: int


class Entry(NamedTuple):
    """The two columns of an assessment. `checkpoint_id` is None if it is a checkpoint itself."""

    journal: bytes
    checkpoint_id: int | None


class DamagedError(ValueError):
    """The stored edits cannot be read, or do not fit together."""


def entry_after(previous: Contents | None, sections: Sections) -> Entry:
    """What to store for `sections`, whose lines hold no line break."""
    if previous:
        edits = edits_between(previous.sections, sections)
        room = _MOST_EDITS_TO_CHECKPOINT * previous.checkpoint_bytes - previous.edit_bytes
        if len(edits) <= room:
            return Entry(edits, previous.checkpoint_id)
    return Entry(edits_between({}, sections), None)


def read_contents(
    connection: Connection,
    assessment_id: int,
    known: Contents | None = None,
    only: Collection[str] | None = None,
) -> Contents | None:
    """An assessment's contents, or `only` these sections. None if it was stored with no journal.

    If `known` is an earlier assessment since the same checkpoint, only the later edits are read.
    Raises DamagedError.
    """
    rows = connection.execute(
        text(f"""
            SELECT e.id, e.assessed_at, e.checkpoint_id, e.journal
            FROM {SCHEMA}.assessment a, {SCHEMA}.assessment e
            WHERE a.id = :id AND a.journal IS NOT NULL AND e.location_id = a.location_id
                AND e.id <= a.id AND e.id >= greatest(coalesce(a.checkpoint_id, a.id), (
                    SELECT id FROM {SCHEMA}.assessment
                    WHERE id = :known AND assessed_at = :at AND id <= :id))
            ORDER BY e.id
        """),
        {"id": assessment_id, "known": known and known[0], "at": known and known[1]},
    )
    entries = rows.all()
    if not entries:
        return None
    first = entries[0]
    if known is None or (first.id, first.assessed_at) != known[:2]:
        checkpoint = edited({}, first.journal, only)
        known = Contents(first.id, first.assessed_at, checkpoint, first.id, len(first.journal), 0)
    if any((entry.checkpoint_id or entry.id) != known.checkpoint_id for entry in entries):
        raise DamagedError(f"assessment {assessment_id} has lost its checkpoint")
    edits = b"".join(entry.journal for entry in entries[1:])
    return known._replace(
        assessment_id=assessment_id,
        assessed_at=entries[-1].assessed_at,
        sections=edited(known.sections, edits, only),
        edit_bytes=known.edit_bytes + len(edits),
    )


def edits_between(old: Sections, new: Sections) -> bytes:
    """The edits that make `new` of `old`."""
    edits = []
    for name in {**old, **new}:
        before, label = old.get(name, ()), name.encode()
        # The last first, so that no edit moves the lines of the next.
        for start, stop, lines in reversed([*_replacements(before, new.get(name, ()))]):
            compressor = zlib.compressobj(zdict=b"\n".join(before[start:stop]) or b"\n")
            packed = compressor.compress(b"\n".join(lines)) + compressor.flush()
            edits += [_EDIT.pack(len(label), len(packed), start, stop), label, packed]
    return b"".join(edits)


def edited(old: Sections, edits: bytes, only: Collection[str] | None = None) -> Sections:
    """`old` after `edits`, or after those of `only` these sections. Raises DamagedError."""
    sections, at = {name: list(lines) for name, lines in old.items()}, 0
    try:
        while at < len(edits):
            name_bytes, packed_bytes, start, stop = _EDIT.unpack_from(edits, at)
            name_end = at + _EDIT.size + name_bytes
            name, at = edits[at + _EDIT.size : name_end].decode(), name_end + packed_bytes
            if only is None or name in only:
                lines = sections.setdefault(name, [])
                unpacker = zlib.decompressobj(zdict=b"\n".join(lines[start:stop]) or b"\n")
                content = unpacker.decompress(edits[name_end:at])
                if not unpacker.eof:
                    raise DamagedError("an edit is cut short")
                lines[start:stop] = content.split(b"\n") if content else ()
    except (struct.error, zlib.error, UnicodeDecodeError) as error:
        raise DamagedError(str(error)) from None
    return sections


def _replacements(
    old: Sequence[bytes], new: Sequence[bytes]
) -> Iterator[tuple[int, int, Sequence[bytes]]]:
    """Each range of `old` that has to go, in order, with the lines that take its place.

    difflib would take quadratic time over a day on which half of a large fleet has flown.
    """
    # Most lines are the same from each end, and those need no closer look.
    shorter = min(len(old), len(new))
    at = to = next(compress(count(), map(operator.ne, old, new)), shorter)
    same_end = next(compress(count(), map(operator.ne, old[::-1], new[::-1])), shorter)
    same_end = min(same_end, shorter - at)
    old, new = old[: len(old) - same_end], new[: len(new) - same_end]
    in_old, in_new = set(old[at:]), set(new[to:])
    while at < len(old) or to < len(new):
        if at < len(old) and to < len(new) and old[at] == new[to]:
            at, to = at + 1, to + 1
            continue
        start, first, size = at, to, 0
        while size < _DICTIONARY_BYTES:
            goes = at < len(old) and (to == len(new) or old[at] not in in_new)
            comes = to < len(new) and (at == len(old) or new[to] not in in_old)
            if not (goes or comes):
                if (at, to) != (start, first):
                    break
                goes = comes = True  # both lines stay, but in another order
            size += len(old[at]) if goes else 0
            at, to = at + goes, to + comes
        yield start, at, new[first:to]

"""A location's latest assessment, which the next one starts from, and a worker's memory of it."""

import random
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, Engine, select

from fleetrel.analysis.memory import Memory
from fleetrel.assess.inputs import SECTIONS, Inputs
from fleetrel.store import assessments, journal
from fleetrel.store.result_models import AssessmentRow

# What a process needs for the program and one assessment, and for an aircraft at one location.
_WORKING_MEGABYTES, _AIRCRAFT_MEGABYTES = 300, 0.025


@dataclass
class Recollection:
    """What a process keeps of one location between runs, only to save work.

    None of it is trusted. `contents` count only if the database has that very assessment, and the
    rest is used only for the arguments that it was computed from.
    """

    contents: journal.Contents | None = None
    memory: Memory = field(default_factory=Memory)
    reusable: dict[str, Any] = field(default_factory=dict)
    aircraft: int = 0

    def forget(self) -> None:
        """Keep nothing, so that a rebuild starts from what is stored."""
        self.contents, self.memory, self.reusable = None, Memory(), {}


_RECOLLECTIONS: WeakKeyDictionary[Engine, dict[int, Recollection]] = WeakKeyDictionary()


@contextmanager
def recalled(engine: Engine, location_id: int, megabytes: float) -> Iterator[Recollection]:
    """What this process remembers of the location. It is kept again unless the block raises.

    Locations are then forgotten until the process should fit in `megabytes`.
    """
    kept = _RECOLLECTIONS.setdefault(engine, {})
    known = kept.pop(location_id, None) or Recollection()
    yield known
    kept[location_id] = known
    most_aircraft = max(megabytes - _WORKING_MEGABYTES, 0) / _AIRCRAFT_MEGABYTES
    # A flight touches every location in turn. Dropping the oldest would then always drop the next.
    while sum(each.aircraft for each in kept.values()) > most_aircraft:
        del kept[random.choice([*kept])]


@dataclass(frozen=True)
class Latest:
    """`safe_life` is the governing one, in `unit`. `inputs` are None if they cannot be read, and
    `contents` if that is so or there is no journal."""

    id: int
    digest: str
    program_version: str
    unit: str
    safe_life: float | None
    contents: journal.Contents | None = None
    inputs: Inputs | None = None


def read_latest(connection: Connection, location_id: int, known: Recollection) -> Latest | None:
    """The location's latest assessment, if it has one. Brings `known` up to it."""
    row = assessments.latest_assessment(connection, location_id)
    if row is None:
        return None
    contents = inputs = None
    # Damaged evidence is for `verify` to report. It must not stop new results.
    with suppress(ValueError):
        if found := journal.read_contents(connection, row.id, known.contents):
            contents, inputs = found, Inputs.from_sections(found.sections, known.memory)
        else:
            inputs = stored_inputs(connection, row.id)
    known.contents = contents
    return Latest(**row._asdict(), contents=contents, inputs=inputs)


def stored_inputs(connection: Connection, assessment_id: int) -> Inputs:
    """What an assessment was computed from. Raises ValueError if that cannot be read."""
    if contents := journal.read_contents(connection, assessment_id, only=SECTIONS):
        return Inputs.from_sections(contents.sections, Memory())
    return Inputs.from_json(whole_column(connection, assessment_id, "inputs"))


def whole_column(connection: Connection, assessment_id: int, name: str) -> bytes:
    """The JSON in a column of an assessment that has no journal. Raises ValueError if damaged."""
    packed = connection.scalar(select(getattr(AssessmentRow, name)).filter_by(id=assessment_id))
    try:
        return zlib.decompress(packed or b"")
    except zlib.error as error:
        raise journal.DamagedError(str(error)) from None

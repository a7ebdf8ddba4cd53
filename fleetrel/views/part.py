"""A serialised part's movements and life status, as a record to go with the part."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy import Connection, text

from fleetrel.assess.analyses.part_status import PartStatus
from fleetrel.assess.analyses.register import Doubt
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import Advice, FleetrelError, InputError, Remedy
from fleetrel.store.connection import SCHEMA
from fleetrel.store.names import name_key
from fleetrel.store.queries import fetch, require_fleet
from fleetrel.text import listed, nearest
from fleetrel.views.fleet import read_parts
from fleetrel.views.limits import NamedLimit
from fleetrel.views.status import read_briefs

_VERDICTS = {
    "cracked": "CRACKED. Do not fit or fly it.",
    "exceeded": "PAST ITS LIMIT. Do not fit or fly it.",
    "unknown": "LIFE NOT KNOWN. Do not fit it until it is.",
    "due_soon": "Due soon.",
    "ok": "Within its limits.",
    "retired": "On a retired aircraft. Log its removal to learn what life it has left.",
}


@dataclass(frozen=True)
class PartRecord:
    """A part at one location, as of the assessment named. Its ages are in `unit`.

    `doubts` are the open ones about the location, or about an aircraft that has carried the part.
    """

    fleet: str
    location: str
    status: PartStatus
    limits: tuple[NamedLimit, ...]
    doubts: tuple[Doubt, ...]
    unit: str
    assessment_id: int
    assessed_at: dt.datetime

    @property
    def verdict(self) -> str:
        """Whether it may be fitted and flown, in a sentence or two."""
        return _VERDICTS[self.status.state]


def read_part(
    connection: Connection, fleet: str, serial: str, *, even_stale: bool = False
) -> list[PartRecord]:
    """The part with this serial, whatever its case, at each location that has it.

    Raises InputError if there is none, and FleetrelError while its results are stale: the record
    travels with the part, where no one could tell. `even_stale` is for a caller that says so.
    """
    require_fleet(connection, fleet)
    query = text(f"""
        SELECT DISTINCT i.serial, s.location, s.location_id, s.assessment_id, s.assessed_at,
            s.is_stale
        FROM {SCHEMA}.installation i JOIN {SCHEMA}.latest_assessment s USING (location_id)
        WHERE s.fleet = :fleet ORDER BY s.location""")
    known = connection.execute(query, {"fleet": fleet}).all()
    found = [row for row in known if name_key(row.serial) == name_key(serial.strip())]
    if not found:
        hint = _hint(connection, fleet, serial, [row.serial for row in known])
        raise InputError(f"{fleet} has no part {serial!r}; {hint}")
    records = []
    for row in found:
        if even_stale and row.assessment_id is None:
            continue
        if row.is_stale and not even_stale:
            cause = f"the results of {fleet}/{row.location} are stale, so the record may be wrong"
            raise FleetrelError(cause, advice=[Advice(Remedy.ASSESS)])
        brief = read_briefs(connection, [row.assessment_id])[row.assessment_id]
        for part in read_parts(connection, AssessmentKey(row.location_id, row.assessment_id)):
            if part.serial == row.serial:
                tails = {None, *(movement.tail for movement in part.movements)}
                doubts = tuple(doubt for doubt in brief.open_doubts if doubt.tail in tails)
                source = row.assessment_id, row.assessed_at
                records.append(
                    PartRecord(fleet, row.location, part, brief.limits, doubts, brief.unit, *source)
                )
    if not records and any(row.is_stale for row in found):
        raise InputError(f"part {serial!r} is not assessed yet", advice=[Advice(Remedy.ASSESS)])
    if not records:
        raise InputError(f"part {serial!r} has no life status; the view installations has its rows")
    return records


def _hint(connection: Connection, fleet: str, given: str, serials: list[str]) -> str:
    """What was meant by a serial that is not one: a tail, a part number or a near miss."""
    query = """
        SELECT serial, tail, part_number FROM public.latest_part_status
        WHERE fleet = :fleet AND serial IS NOT NULL ORDER BY serial"""
    parts = fetch(connection, query, fleet=fleet)
    for column, meaning in ("tail", "an aircraft, which has"), ("part_number", "a part number, of"):
        named = [p["serial"] for p in parts if name_key(p[column] or "") == name_key(given.strip())]
        if named and given.strip():
            return f"that is {meaning} {listed(named, 8)}"
    close = nearest(given, serials)
    return f"the nearest is {close!r}" if close else "it has no installations"

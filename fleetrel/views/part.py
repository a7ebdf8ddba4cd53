"""A serialised part's movements and life status, as a record to go with the part."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy import Connection, text

from fleetrel.assess.analyses.limits import Limit
from fleetrel.assess.analyses.part_status import PartStatus
from fleetrel.assess.definitions import LIMITS, PARTS
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import Advice, FleetrelError, InputError, Remedy
from fleetrel.store.connection import SCHEMA
from fleetrel.store.names import name_key
from fleetrel.store.queries import require_fleet
from fleetrel.text import nearest


@dataclass(frozen=True)
class PartRecord:
    """A part at one location, as of the assessment named. Its ages are in `unit`."""

    fleet: str
    location: str
    status: PartStatus
    limits: tuple[Limit, ...]
    unit: str
    assessment_id: int
    assessed_at: dt.datetime


def read_part(connection: Connection, fleet: str, serial: str) -> list[PartRecord]:
    """The part with this serial, whatever its case, at each location that has it.

    Raises while its results are stale: the record travels with the part, where no one could tell.
    """
    require_fleet(connection, fleet)
    query = text(f"""
        SELECT DISTINCT i.serial, s.location, s.location_id, s.assessment_id, s.assessed_at,
            s.unit, s.is_stale
        FROM {SCHEMA}.installation i JOIN {SCHEMA}.latest_assessment s USING (location_id)
        WHERE s.fleet = :fleet ORDER BY s.location""")
    known = connection.execute(query, {"fleet": fleet}).all()
    found = [row for row in known if name_key(row.serial) == name_key(serial.strip())]
    if not found:
        close = nearest(serial, [row.serial for row in known])
        hint = f"the nearest is {close!r}" if close else "it has no installations"
        raise InputError(f"{fleet} has no part {serial!r}; {hint}")
    records = []
    for row in found:
        if row.is_stale:
            cause = f"the results of {fleet}/{row.location} are stale, so the record may be wrong"
            raise FleetrelError(cause, advice=[Advice(Remedy.ASSESS)])
        key = AssessmentKey(row.location_id, row.assessment_id)
        limits = LIMITS.storage.load(connection, key) or ()
        records += [
            PartRecord(
                fleet, row.location, part, limits, row.unit, row.assessment_id, row.assessed_at
            )
            for part in PARTS.storage.load(connection, key) or ()
            if part.serial == row.serial
        ]
    return records

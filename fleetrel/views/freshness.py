"""Whether results can be taken as current. It is cheap enough to ask every few seconds."""

import datetime as dt
import hashlib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from fleetrel.store.connection import SCHEMA
from fleetrel.store.health import HAS_LISTENER
from fleetrel.store.queries import fetch, require_fleet
from fleetrel.views.lapses import Lapse, read_lapses
from fleetrel.views.status import LocationStatus

_LOCATIONS = f"""
    SELECT fleet, location, l.location_id, w.assessment_id, w.checked_at, w.state AS work,
        w.is_stale, w.pending_since, w.last_error, w.pending_changes
    FROM public.assessment_status w JOIN {SCHEMA}.latest_assessment l USING (fleet, location)
    WHERE fleet = coalesce(:fleet, fleet) ORDER BY fleet, location"""

# The scheduler shows itself by a lock. An idle worker does not, so it is missed only when a change
# has waited for a minute in which no assessment of any fleet began, ran or ended.
_THE_REST = f"""
    WITH fleets AS (SELECT * FROM {SCHEMA}.fleet WHERE name = coalesce(:fleet, name))
    SELECT now() AS read_at, current_date AS today, {HAS_LISTENER} AS has_scheduler,
        NOT EXISTS (
            SELECT FROM {SCHEMA}.location_work
            WHERE greatest(checked_at, started_at) > now() - interval '1 minute'
                OR started_at IS NOT NULL AND {SCHEMA}.is_running(location_id)) AS is_idle,
        ARRAY(SELECT CAST(f AS text) FROM fleets f ORDER BY id) AS fleets,
        (SELECT sum(hashtext(tail)) FROM {SCHEMA}.aircraft
            WHERE fleet_id IN (SELECT id FROM fleets)) AS tails,
        ARRAY(SELECT concat(p.name, p.saved_at, r.computed_at)
            FROM {SCHEMA}.plan p LEFT JOIN {SCHEMA}.projection r ON r.plan_id = p.id
            WHERE p.fleet_id IN (SELECT id FROM fleets) ORDER BY p.id) AS plans,
        EXISTS (SELECT FROM {SCHEMA}.plan_state WHERE is_stale AND fleet = coalesce(:fleet, fleet))
            AS has_stale_plan"""
_PATIENCE = dt.timedelta(minutes=1)


@dataclass(frozen=True)
class Freshness:
    """How the locations of `fleet`, or with None of every fleet, stood at `read_at`.

    `statuses` say only how current each one is: they have no brief and no aircraft. `results`
    changes when any result may have. `version` changes then too, and with all else that is here.
    """

    fleet: str | None
    read_at: dt.datetime
    statuses: Sequence[LocationStatus]
    lapses: Sequence[Lapse]
    has_stale_plan: bool
    has_workers: bool
    results: str
    version: str

    @property
    def stale(self) -> list[LocationStatus]:
        """The locations that have a change waiting to be assessed, or no results at all."""
        return [each for each in self.statuses if each.is_stale or each.assessment_id is None]

    @property
    def failed(self) -> list[LocationStatus]:
        """Those of them whose last attempt failed."""
        return [each for each in self.stale if each.last_error]

    @property
    def old(self) -> list[LocationStatus]:
        """The locations that have gone too long with no reassessment."""
        return [each for each in self.statuses if each.is_old]

    @property
    def is_current(self) -> bool:
        """Whether the locations' stored results hold for every record, and for today."""
        return not (self.stale or self.old or self.lapses)

    def is_table_stale(self, columns: Collection[str]) -> bool:
        """Whether a table with these columns is of results, and may lack rows or be too mild.

        A row that a waiting change would bring is not there to say so itself.
        """
        if "is_stale" not in columns and "assessment_id" not in columns:
            return False
        return not self.is_current or ("plan" in columns and self.has_stale_plan)


def read_freshness(connection: Connection, fleet: str | None) -> Freshness:
    """Raises InputError if there is no such fleet."""
    rows = fetch(connection, _LOCATIONS, fleet=fleet)
    if not rows:
        require_fleet(connection, fleet)
    (rest,) = fetch(connection, _THE_REST, fleet=fleet)
    now, waiting = rest["read_at"], [row.pop("pending_changes") for row in rows]
    statuses = [LocationStatus(**row, read_at=now, brief=None, states=Counter()) for row in rows]
    lapses = read_lapses(connection, fleet)
    is_neglected = rest["is_idle"] and any(
        each.pending_since and not each.last_error and now - each.pending_since > _PATIENCE
        for each in statuses
    )
    has_workers = rest["has_scheduler"] and not is_neglected
    results = _digest(
        [(each.location, each.assessment_id, each.checked_at) for each in statuses],
        *(rest[name] for name in ("today", "fleets", "tails", "plans")),
    )
    version = _digest(results, rows, waiting, has_workers, [each.is_old for each in statuses])
    return Freshness(
        fleet, now, statuses, lapses, rest["has_stale_plan"], has_workers, results, version
    )


def _digest(*values: Any) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]

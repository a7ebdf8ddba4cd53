"""Recording an engineer's decisions, and reading those that are in force.

Each function that records one works in the caller's transaction, and returns the decision's id.
"""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, insert, text

from fleetrel.errors import Advice, FleetrelError, InputError, Remedy
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import find_location, require_fleet
from fleetrel.store.result_models import DecisionRow
from fleetrel.store.settings import take_turn
from fleetrel.text import nearest

# Each flight moves a life a little. A fall of more than this share is news to whoever approves it.
_FALL_THAT_MATTERS = 0.01


class Decided(NamedTuple):
    """A recorded decision, and what it is about in words."""

    decision_id: int
    subject: str


class Governing(NamedTuple):
    """A location's governing life in `unit`, or None, and the approval that is in force.

    `damage_per_hour` is what one equivalent hour stands for.
    """

    safe_life: float | None
    unit: str
    damage_per_hour: float | None
    approval_id: int | None
    is_stale: bool


def in_force(connection: Connection, fleet_id: int, location_id: int) -> Sequence[Row[Any]]:
    """The rows of `decision_state` that apply at a location, the earliest first."""
    query = f"""
        SELECT * FROM {SCHEMA}.decision_state
        WHERE fleet_id = :fleet AND state = 'in_force' AND coalesce(location_id, :here) = :here
        ORDER BY id"""
    return _rows(connection, query, fleet=fleet_id, here=location_id)


def confirm(connection: Connection, fleet: str, doubt: str, reason: str) -> Decided:
    """Record that the record behind the doubt with this key is right, and counts as written."""
    _begin(connection, fleet, reason)
    doubts = _rows(connection, f"SELECT * FROM {SCHEMA}.doubt WHERE fleet = :fleet", fleet=fleet)
    found = next((row for row in doubts if row.doubt == doubt.strip().lower()), None)
    if found is None:
        raise InputError(f"{fleet} has no doubt {doubt!r}; the view latest_doubts lists them")
    if not found.can_be_confirmed:
        raise InputError(f"doubt {found.doubt} cannot be confirmed. {found.to_settle}")
    _refuse_repeat(connection, fleet, "kind = 'confirm' AND doubt = :doubt", doubt=found.doubt)
    return _add(connection, fleet, "confirm", reason, found.message, doubt=found.doubt)


def exclude_finding(
    connection: Connection, fleet: str, location: str, tail: str, date: dt.date, reason: str
) -> Decided:
    """Leave an aircraft's findings of one day out of the fit. A crack among them stays open."""
    _begin(connection, fleet, reason)
    location_id = find_location(connection, fleet, location)
    lookup = text(f"SELECT {SCHEMA}.aircraft_id_of(:fleet, :tail)")
    aircraft_id = connection.scalar(lookup, {"fleet": fleet, "tail": tail})
    key = {"location_id": location_id, "aircraft_id": aircraft_id}
    same = "location_id = :location_id AND aircraft_id = :aircraft_id"
    query = f"SELECT DISTINCT date FROM {SCHEMA}.finding WHERE {same} ORDER BY date"
    dates = [row.date for row in _rows(connection, query, **key)]
    if date not in dates:
        closest = min(dates, key=lambda other: abs(other - date), default=None)
        hint = f"; its nearest is on {closest}" if closest else ""
        raise InputError(f"{tail} has no finding at {location} on {date}{hint}")
    _refuse_repeat(connection, fleet, f"{same} AND date = :date", date=date, **key)
    subject = f"The finding of {tail} at {location} on {date}."
    return _add(connection, fleet, "exclude", reason, subject, date=date, **key)


def exclude_article(
    connection: Connection, fleet: str, location: str, article: str, reason: str
) -> Decided:
    """Leave a test article out of the fit."""
    _begin(connection, fleet, reason)
    key = {"location_id": find_location(connection, fleet, location), "article": article}
    query = f"SELECT article FROM {SCHEMA}.test_article WHERE location_id = :location_id"
    names = [row.article for row in _rows(connection, query, **key)]
    if article not in names:
        hint = f"; the nearest is {nearest(article, names)!r}" if names else ""
        raise InputError(f"{location} has no test article {article!r}{hint}")
    _refuse_repeat(connection, fleet, "location_id = :location_id AND article = :article", **key)
    return _add(
        connection, fleet, "exclude", reason, f"Test article {article} at {location}.", **key
    )


def governing_life(connection: Connection, location_id: int) -> Governing:
    """What an approval at this location would stand on now."""
    # The first limit is the governing life, where a computed life binds at all.
    query = f"""
        SELECT CASE result #>> '{{0,source}}' WHEN 'computed'
                THEN (result #>> '{{0,value}}')::float8 END,
            s.unit, (result #>> '{{0,damage_per_hour}}')::float8,
            (SELECT max(id) FROM {SCHEMA}.decision_state
                WHERE location_id = s.location_id AND kind = 'approve' AND state = 'in_force'),
            s.is_stale
        FROM {SCHEMA}.latest_assessment s
        LEFT JOIN {SCHEMA}.document_of d
            ON d.assessment_id = s.assessment_id AND analysis = 'limits'
        WHERE s.location_id = :location_id"""
    return Governing._make(_rows(connection, query, location_id=location_id)[0])


def approve(
    connection: Connection,
    fleet: str,
    location: str,
    life: float | None,
    reason: str,
    seen: Governing | None = None,
) -> Decided:
    """Freeze a location's limit at `life`, in the unit of its basis; None is the governing life.

    It is refused above the governing life, and while that is stale or missing. It is also refused
    if the engineer chose it from what was `seen` earlier, and that no longer holds.
    """
    _begin(connection, fleet, reason)
    location_id = find_location(connection, fleet, location)
    governing = governing_life(connection, location_id)
    if governing.is_stale:
        cause = f"the life of {fleet}/{location} is stale, so it cannot be approved"
        raise FleetrelError(cause, advice=[Advice(Remedy.ASSESS)])
    if not governing.safe_life:
        raise InputError(f"{fleet}/{location} has no computed limit to approve")
    if seen and (moved := _what_moved(seen, governing)):
        raise FleetrelError(f"{moved} since it was shown, so nothing was approved: look again")
    unit = governing.unit.replace("_", " ")
    if life is not None and not 0 < life < math.inf:
        raise InputError(f"a limit must be a number above 0, not {life}")
    if life is not None and life > governing.safe_life:
        most = math.floor(governing.safe_life * 1000) / 1000
        raise InputError(f"{life:,.10g} is above the governing life of {most:,.10g} {unit}")
    values: dict[str, Any] = {"location_id": location_id, "life": life or governing.safe_life}
    values["damage_per_hour"] = governing.damage_per_hour
    subject = f"A limit of {values['life']:,.6g} {unit} at {location}."
    return _add(connection, fleet, "approve", reason, subject, unit=governing.unit, **values)


def withdraw(connection: Connection, fleet: str, decision_id: int, reason: str) -> Decided:
    """End an earlier decision, which stays on record."""
    _begin(connection, fleet, reason)
    query = "SELECT * FROM public.decisions WHERE fleet = :fleet AND decision_id = :id"
    found = next(iter(_rows(connection, query, fleet=fleet, id=decision_id)), None)
    if found is None:
        raise InputError(f"{fleet} has no decision {decision_id}; the view decisions lists them")
    if found.kind == "withdraw":
        raise InputError(f"decision {decision_id} is a withdrawal: make the decision again")
    if found.withdrawn_by:
        raise InputError(f"decision {decision_id} is already withdrawn, by {found.withdrawn_by}")
    subject = f"Decision {decision_id} ({found.kind}): {found.subject}"
    location_id = find_location(connection, fleet, found.location) if found.location else None
    values = {"withdraws": decision_id, "location_id": location_id}
    return _add(connection, fleet, "withdraw", reason, subject, **values)


def _what_moved(seen: Governing, now: Governing) -> str | None:
    if seen.approval_id != now.approval_id:
        return "the approved limit has changed"
    if seen.unit != now.unit:
        return "the unit of the life has changed"
    if not math.isclose(seen.damage_per_hour or 0, now.damage_per_hour or 0, rel_tol=1e-6):
        return "the damage of an equivalent hour has changed"
    if (now.safe_life or 0) < (seen.safe_life or 0) * (1 - _FALL_THAT_MATTERS):
        return "the governing life has fallen"
    return None


def _rows(connection: Connection, query: str, **parameters: Any) -> Sequence[Row[Any]]:
    return connection.execute(text(query), parameters).all()


def _begin(connection: Connection, fleet: str, reason: str) -> None:
    require_fleet(connection, fleet)
    if not connection.scalar(text(f"SELECT has_table_privilege('{SCHEMA}.decision', 'INSERT')")):
        advice = Advice(Remedy.GRANT_ROLE, {"role": "engineer"})
        raise FleetrelError("permission denied: only an engineer decides", advice=[advice])
    if not reason.strip():
        raise InputError("a decision needs a reason")
    # Settings take this lock too, so a limit is not approved in a unit that is just changing.
    take_turn(connection)


def _refuse_repeat(connection: Connection, fleet: str, condition: str, **values: Any) -> None:
    query = f"""
        SELECT id FROM {SCHEMA}.decision_state
        WHERE fleet_id = {SCHEMA}.fleet_id_of(:fleet) AND state = 'in_force' AND {condition}"""
    if earlier := _rows(connection, query, fleet=fleet, **values):
        raise InputError(f"decision {earlier[0].id} already says so")


def _add(
    connection: Connection, fleet: str, kind: str, reason: str, subject: str, **values: Any
) -> Decided:
    fleet_id = connection.scalar(text(f"SELECT {SCHEMA}.fleet_id_of(:fleet)"), {"fleet": fleet})
    row = {"fleet_id": fleet_id, "kind": kind, "reason": reason.strip(), "subject": subject}
    added = connection.execute(insert(DecisionRow).returning(DecisionRow.id), row | values)
    return Decided(added.scalar_one(), subject)

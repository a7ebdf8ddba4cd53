"""Giving an aircraft a new tail, and joining two aircraft that are one airframe."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, delete, func, select, text, union_all, update

from fleetrel.errors import Advice, InputError, Remedy
from fleetrel.store.connection import SCHEMA, Lock
from fleetrel.store.models import Aircraft, Finding, Fleet, FormerTail, Installation, Usage
from fleetrel.store.names import name_key
from fleetrel.store.queries import require_fleet
from fleetrel.store.result_models import HistoryTailRow

_CLASHES_SHOWN = 10
_CLASHES = text(f"""
    SELECT format('the usage of %L on %s%s (%s h) and that of %L (%s h)', CAST(:kept_tail AS text),
        date, ' with record ' || quote_literal(nullif(record, '')), k.flight_hours,
        CAST(:joined_tail AS text), j.flight_hours), date
    FROM {SCHEMA}.usage k JOIN {SCHEMA}.usage j USING (date, record)
    WHERE k.aircraft_id = :kept AND j.aircraft_id = :joined
    UNION ALL
    SELECT format('%s and %s, at location %L',
        {SCHEMA}.describe_finding(k), {SCHEMA}.describe_finding(j), l.name), date
    FROM {SCHEMA}.finding k JOIN {SCHEMA}.finding j USING (location_id, date, detail, position)
    JOIN {SCHEMA}.location l ON l.id = location_id
    WHERE k.aircraft_id = :kept AND j.aircraft_id = :joined
    ORDER BY 2, 1
""")


@dataclass(frozen=True)
class Renamed:
    """The aircraft as it now stands. `flight_hours` is the sum of its usage records."""

    former_tail: str
    tail: str
    merged: bool
    flight_hours: float
    entered_service: dt.date | None
    retired_on: dt.date | None


def rename_aircraft(
    connection: Connection, fleet: str, old: str, new: str, *, merge: bool = False
) -> Renamed:
    """Give the aircraft `old` of `fleet` the tail `new`, in the caller's transaction.

    With `merge`, an aircraft that already has the tail `new` is taken for the same airframe: its
    records join those of `old`. Raises InputError for an unknown `old`, a `new` that is in use
    without `merge`, or records that clash. The database may refuse more, up to the commit.
    """
    new = new.strip()
    if not new or not new.isprintable():
        raise InputError(f"{new!r} cannot be a tail")
    require_fleet(connection, fleet)
    # An import looks its tails up once, so one that is under way must end first.
    connection.execute(select(func.pg_advisory_xact_lock_shared(int(Lock.SCHEMA), 0)))
    connection.execute(select(func.pg_advisory_xact_lock(int(Lock.IMPORT), 0)))
    kept, joined = _find(connection, fleet, old.strip()), _find(connection, fleet, new)
    if kept is None:
        raise InputError(_not_in_use(connection, fleet, old.strip()))
    if kept.tail == new:
        raise InputError(f"the aircraft already has the tail {new!r}")
    values: dict[str, Any] = {"tail": new, "namesake": 0}
    merged = False
    if joined is not None and joined.id != kept.id:
        if not merge:
            effect = "joins the two and all their records, if they are one airframe"
            raise InputError(
                f"fleet {fleet!r} already has an aircraft {joined.tail!r}",
                advice=[
                    Advice(Remedy.SET_OPTION, {"option": "merge", "value": True, "effect": effect})
                ],
            )
        values = {"tail": joined.tail, "namesake": joined.namesake}
        values |= _joined_service(connection, kept, joined)
        _move_records(connection, kept, joined)
        merged = True
    now = connection.execute(
        update(Aircraft)
        .filter_by(id=kept.id)
        .values(values)
        .returning(Aircraft.tail, Aircraft.entered_service, Aircraft.retired_on)
    ).one()
    hours = connection.scalar(select(func.sum(Usage.flight_hours)).filter_by(aircraft_id=kept.id))
    return Renamed(kept.tail, now.tail, merged, hours or 0.0, now.entered_service, now.retired_on)


def _find(connection: Connection, fleet: str, tail: str) -> Row[Any] | None:
    """The aircraft that has this tail now, locked so that no record is added to it meanwhile."""
    alike = connection.execute(
        select(Aircraft.__table__)
        .join(Fleet)
        .where(Fleet.name == fleet, getattr(func, SCHEMA).name_key(Aircraft.tail) == name_key(tail))
        .with_for_update(of=Aircraft)
    ).all()
    found = [aircraft for aircraft in alike if aircraft.tail == tail] or alike
    if len(found) > 1:
        raise InputError(f"fleet {fleet!r} has several aircraft like {tail!r}: spell it exactly")
    return found[0] if found else None


def _not_in_use(connection: Connection, fleet: str, tail: str) -> str:
    renamings = connection.execute(
        text("SELECT former_tail, tail FROM public.former_tails WHERE fleet = :fleet"),
        {"fleet": fleet},
    )
    now = sorted({repr(to) for former, to in renamings if name_key(former) == name_key(tail)})
    since = f": it is a former tail of {' and '.join(now)}" if now else ""
    return f"fleet {fleet!r} has no aircraft {tail!r}{since}"


def _joined_service(connection: Connection, *both: Row[Any]) -> dict[str, Any]:
    """The dates of service of the one airframe, each the reading that flatters it least."""
    entered = min((a.entered_service for a in both if a.entered_service), default=None)
    undated = [a.id for a in both if a.entered_service is None]
    dates = union_all(
        select(Usage.date).where(Usage.aircraft_id.in_(undated)),
        select(Finding.date).where(Finding.aircraft_id.in_(undated)),
    ).subquery()
    first_record = connection.scalar(select(func.min(dates.c.date)))
    if entered and first_record and first_record < entered:
        entered = None  # it is the date of the new registration, and would make the airframe young
    retired = [a.retired_on for a in both]
    observed = [a.observed_from_hours for a in both if a.observed_from_hours is not None]
    return {
        "entered_service": entered,
        "retired_on": max(retired) if all(retired) else None,
        "observed_from_hours": max(observed, default=None),
    }


def _move_records(connection: Connection, kept: Row[Any], joined: Row[Any]) -> None:
    """Give `kept` all that `joined` has, and delete `joined`."""
    clashes = connection.scalars(
        _CLASHES,
        {"kept": kept.id, "joined": joined.id, "kept_tail": kept.tail, "joined_tail": joined.tail},
    ).all()
    if clashes:
        more = len(clashes) - _CLASHES_SHOWN
        listed = [*clashes[:_CLASHES_SHOWN], *([f"and {more} more"] if more > 0 else [])]
        raise InputError(
            "these records would have the same key, so delete or correct one of each pair: "
            + "; ".join(listed)
        )
    # Damage and loads follow their usage by foreign key, and a trigger rebalances the totals.
    for table in Usage, Finding, Installation, HistoryTailRow:
        connection.execute(
            update(table).filter_by(aircraft_id=joined.id).values(aircraft_id=kept.id)
        )
    known = select(FormerTail.tail).filter_by(aircraft_id=kept.id).correlate(None)
    connection.execute(
        update(FormerTail)
        .where(FormerTail.aircraft_id == joined.id, FormerTail.tail.not_in(known))
        .values(aircraft_id=kept.id)
    )
    connection.execute(delete(Aircraft).filter_by(id=joined.id))

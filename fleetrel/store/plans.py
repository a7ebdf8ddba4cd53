"""Saved plans, their latest results, and whose turn it is to be computed.

A plan is due once its fleet's locations are fresh and its result is of other assessments, or of an
earlier day. One plan is computed at a time, so that the other workers stay free for assessments.
"""

import datetime as dt
import json
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

from sqlalchemy import Connection, Engine, text

from fleetrel.errors import InputError
from fleetrel.store import work
from fleetrel.store.connection import SCHEMA, Lock
from fleetrel.store.queries import fetch, require_fleet
from fleetrel.text import listed

# After its first second, a plan rests nine times as long as it took.
_FREE_SECONDS, _REST_FACTOR = 1.0, 9.0
# A computation that never ends has killed its worker, and may well do so again.
_PAUSE_AFTER_DEATH = "interval '5 minutes'"
_IS_RESTED = "coalesce(s.not_before <= now(), true)"


class Basis(NamedTuple):
    """A fleet's locations on the day `today`, with their assessments, or None if any is stale."""

    location_ids: list[int]
    assessment_ids: list[int] | None
    today: dt.date


class SavedPlan(NamedTuple):
    """`optimise_seconds` is the time limit of its search; None if it is shared evenly."""

    fleet: str
    name: str
    settings: dict[str, Any]
    optimise_seconds: float | None


def read_basis(connection: Connection, fleet: str) -> Basis:
    """What a plan is about to be computed from. Read it in the same snapshot as the records."""
    query = f"""
        SELECT coalesce(array_agg(location_id ORDER BY location COLLATE "C"), '{{}}'),
            CASE WHEN bool_or(is_stale) IS NOT TRUE
                THEN coalesce(array_agg(assessment_id ORDER BY location_id), '{{}}') END,
            current_date
        FROM {SCHEMA}.latest_assessment WHERE fleet = :fleet"""
    return Basis(*connection.execute(text(query), {"fleet": fleet}).one())


def save(
    connection: Connection,
    fleet: str,
    name: str,
    settings: dict[str, Any],
    optimise_seconds: float | None,
) -> int:
    """Save a plan in place of any of its name, and return its id.

    The id is new, so that a worker still computing the old plan cannot store a result for this one.
    """
    connection.execute(text(f"SELECT pg_advisory_xact_lock({Lock.APPLY:d}, 0)"))
    _delete(connection, fleet, name)
    statement = f"""
        INSERT INTO {SCHEMA}.plan (fleet_id, name, settings, optimise_seconds)
        SELECT id, :name, CAST(:settings AS jsonb), :seconds FROM {SCHEMA}.fleet WHERE name = :fleet
        RETURNING id"""
    values = {"name": name, "settings": json.dumps(settings), "seconds": optimise_seconds}
    plan_id: int = connection.execute(text(statement), values | {"fleet": fleet}).scalar_one()
    work.announce(connection)
    return plan_id


def remove(connection: Connection, fleet: str, name: str) -> None:
    """Delete a saved plan and its result. Raises InputError if there is none of that name."""
    require_fleet(connection, fleet)
    if not _delete(connection, fleet, name):
        names = [row["plan"] for row in summaries(connection, fleet)]
        known = f"; it has {listed([repr(each) for each in names], 10)}" if names else ""
        raise InputError(f"fleet {fleet!r} has no saved plan {name!r}{known}")


def _delete(connection: Connection, fleet: str, name: str) -> bool:
    statement = f"""
        DELETE FROM {SCHEMA}.plan p USING {SCHEMA}.fleet f
        WHERE f.id = p.fleet_id AND f.name = :fleet AND p.name = :name"""
    return bool(connection.execute(text(statement), {"fleet": fleet, "name": name}).rowcount)


def summaries(connection: Connection, fleet: str | None) -> list[dict[str, Any]]:
    """The rows of `latest_plans`, of `fleet` or of every fleet."""
    require_fleet(connection, fleet)
    query = "SELECT * FROM public.latest_plans WHERE fleet = coalesce(:fleet, fleet) ORDER BY 1, 2"
    return fetch(connection, query, fleet=fleet)


def due(connection: Connection, fleet: str | None) -> list[int]:
    """The ids of the plans to compute, of `fleet` or of every fleet, whether rested or not."""
    query = f"""
        SELECT plan_id FROM {SCHEMA}.plan_state
        WHERE is_due AND fleet = coalesce(:fleet, fleet) ORDER BY fleet, plan"""
    return list(connection.scalars(text(query), {"fleet": fleet}))


def take_for_queue(engine: Engine, resend_after_seconds: float | None = None) -> int | None:
    """Mark as queued, and return, the due plan that has waited longest.

    None while another is being computed, or is queued and not yet to be taken for lost.
    """
    statement = f"""
        INSERT INTO {SCHEMA}.projection (plan_id, queued_at)
        SELECT p.id, now() FROM {SCHEMA}.plan p JOIN {SCHEMA}.plan_state s ON s.plan_id = p.id
        WHERE s.is_due AND {_IS_RESTED}
            AND NOT EXISTS (SELECT FROM {SCHEMA}.projection WHERE queued_at IS NOT NULL
                AND (queued_at < now() - make_interval(secs => :resend)) IS NOT TRUE)
            AND NOT EXISTS (SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database
                WHERE d.datname = current_database() AND l.locktype = 'advisory'
                    AND l.classid = {Lock.PLAN:d})
        ORDER BY s.computed_at NULLS FIRST, p.id LIMIT 1 FOR KEY SHARE OF p SKIP LOCKED
        ON CONFLICT (plan_id) DO UPDATE SET queued_at = now()
        RETURNING plan_id"""
    # The server commits at once, so a sender that freezes holds no row that others wait for.
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        plan_id: int | None = connection.scalar(text(statement), {"resend": resend_after_seconds})
    return plan_id


def lock(connection: Connection, *, wait: bool) -> AbstractContextManager[bool]:
    """Hold the one lock of all plans, as `work.session_lock` does."""
    return work.session_lock(connection, Lock.PLAN, 0, wait=wait)


def begin_attempt(connection: Connection, plan_id: int, *, paced: bool) -> SavedPlan | None:
    """Empty the queue, and return the plan if it is due; with `paced`, only once it has rested.

    Commit this first, so that a computation that kills its worker is not sent again at once.
    """
    connection.execute(
        text(f"UPDATE {SCHEMA}.projection SET queued_at = NULL WHERE queued_at IS NOT NULL")
    )
    query = f"""
        SELECT s.fleet, p.name, p.settings, p.optimise_seconds
        FROM {SCHEMA}.plan p JOIN {SCHEMA}.plan_state s ON s.plan_id = p.id
        WHERE p.id = :id AND s.is_due AND ({_IS_RESTED} OR NOT :paced) FOR KEY SHARE OF p"""
    row = connection.execute(text(query), {"id": plan_id, "paced": paced}).first()
    if row is None:
        return None
    statement = f"""
        INSERT INTO {SCHEMA}.projection (plan_id, not_before)
        VALUES (:id, now() + {_PAUSE_AFTER_DEATH})
        ON CONFLICT (plan_id) DO UPDATE SET not_before = excluded.not_before"""
    connection.execute(text(statement), {"id": plan_id})
    return SavedPlan(*row)


def store_result(
    connection: Connection,
    plan_id: int,
    basis: Basis,
    result: bytes | None,
    error: str | None,
    seconds: float = 0.0,
) -> None:
    """Replace a plan's result with `result` in JSON, or with the `error` that says why it has none.

    It took `seconds` to compute. Nothing is stored for a plan that has been removed meanwhile.
    """
    statement = f"""
        INSERT INTO {SCHEMA}.projection
            (plan_id, assessment_ids, computed_at, starts_on, result, error, not_before)
        SELECT id, CAST(:assessments AS bigint[]), now(), :today, CAST(:result AS jsonb), :error,
            now() + make_interval(secs => :rest)
        FROM {SCHEMA}.plan WHERE id = :id FOR KEY SHARE
        ON CONFLICT (plan_id) DO UPDATE
        SET (assessment_ids, computed_at, starts_on, result, error, not_before) = (
            excluded.assessment_ids, excluded.computed_at, excluded.starts_on, excluded.result,
            excluded.error, excluded.not_before)"""
    values = {
        "id": plan_id,
        "assessments": basis.assessment_ids,
        "today": basis.today,
        "result": result and result.decode(),
        "error": error,
        "rest": _REST_FACTOR * max(seconds - _FREE_SECONDS, 0.0),
    }
    connection.execute(text(statement), values)

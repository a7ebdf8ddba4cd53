"""Reading one location's inputs, together with the pending changes that they include."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy import Connection, text

from fleetrel.assess.inputs import FORMAT, Airframe, Approval, Article, Decisions, Inputs
from fleetrel.assess.latest import Latest, Recollection, read_latest
from fleetrel.assess.totals import rebuild_totals, same_totals, spectrum_damages
from fleetrel.settings import FleetSettings, LocationSettings
from fleetrel.settings.parse import validate
from fleetrel.store import decisions, work
from fleetrel.store.connection import SCHEMA, one_snapshot
from fleetrel.version import program_version

_LOCATION = text(f"""
    SELECT l.fleet_id, l.settings || jsonb_build_object('name', l.name) AS location,
        (SELECT to_json(f) FROM {SCHEMA}.fleet f WHERE id = l.fleet_id) AS fleet,
        (SELECT json_object_agg(tail, id ORDER BY tail COLLATE "C")
            FROM {SCHEMA}.aircraft WHERE fleet_id = l.fleet_id) AS ids,
        current_date AS today,
        set_config('jit', 'off', true)  -- compiling would cost more than the queries that follow
    FROM {SCHEMA}.location l WHERE l.id = :id""")
_AIRCRAFT = text(f"""
    SELECT id, tail, retired_on, entered_service, observed_from_hours, ARRAY(
        SELECT tail FROM {SCHEMA}.former_tail WHERE aircraft_id = a.id ORDER BY renamed_at)
    FROM {SCHEMA}.aircraft a WHERE id = ANY (:ids)""")
_ARTICLES = text(f"""
    SELECT t.*, s.id AS spectrum
    FROM {SCHEMA}.test_article t LEFT JOIN {SCHEMA}.load_spectrum s ON s.article_id = t.id
    WHERE t.location_id = :id ORDER BY t.article COLLATE "C"
""")


@dataclass(frozen=True)
class Snapshot:
    """The `inputs` as they are now: those of the `latest` assessment, and the `pending` changes."""

    inputs: Inputs
    pending: work.Pending
    latest: Latest | None
    aircraft_ids: dict[str, int]


def read_snapshot(connection: Connection, location_id: int, known: Recollection) -> Snapshot:
    """Everything as of one instant. The caller holds the location's lock."""
    with one_snapshot(connection):
        return read_inputs(connection, location_id, known)


def read_inputs(
    connection: Connection, location_id: int, known: Recollection | None = None
) -> Snapshot:
    """The same in the caller's transaction, which has to see one state of the database."""
    known = known or Recollection()
    row = connection.execute(_LOCATION, {"id": location_id}).one()
    settings = validate(LocationSettings, row.location, "settings")
    pending = work.read_pending(connection, row.fleet_id, location_id)
    if pending.rebuild:
        known.forget()
    latest = read_latest(connection, location_id, known)
    before = latest.inputs.airframes if latest and latest.inputs else ()
    kept = {airframe.tail: airframe for airframe in before}
    ids: dict[str, int] = row.ids or {}
    # Another program may sum or screen the same records differently.
    afresh = pending.rebuild or not latest or latest.program_version != program_version()
    changed = [
        id_
        for tail, id_ in ids.items()
        if afresh or id_ in pending.aircraft_ids or tail not in kept
    ]
    for airframe in _airframes(connection, location_id, settings, changed, row.today):
        if not same_totals(airframe, kept.get(airframe.tail)):
            kept[airframe.tail] = airframe
    inputs = Inputs(
        today=row.today,
        fleet=validate(FleetSettings, {key: row.fleet[key] for key in FleetSettings.model_fields}),
        location=settings,
        articles=_articles(connection, location_id, settings),
        airframes=tuple(kept[tail] for tail in ids),
        format=FORMAT,
        decisions=_decisions(connection, row.fleet_id, location_id),
    )
    return Snapshot(inputs, pending, latest, ids)


def _decisions(connection: Connection, fleet_id: int, location_id: int) -> Decisions:
    rows = decisions.in_force(connection, fleet_id, location_id)
    approvals = [
        Approval(row.id, row.life, row.unit, row.damage_per_hour)
        for row in rows
        if row.kind == "approve"
    ]
    exclusions = [row for row in rows if row.kind == "exclude"]
    return Decisions(
        confirmed=tuple(sorted({row.doubt for row in rows if row.kind == "confirm"})),
        excluded_findings=tuple(sorted({(row.tail, row.date) for row in exclusions if row.date})),
        excluded_articles=tuple(sorted({row.article for row in exclusions if row.article})),
        approval=approvals[-1] if approvals else None,
    )


def _airframes(
    connection: Connection,
    location_id: int,
    settings: LocationSettings,
    ids: list[int],
    today: dt.date,
) -> list[Airframe]:
    rows = connection.execute(_AIRCRAFT, {"ids": ids}).all()
    entered = {row.id: row.entered_service for row in rows}
    totals = rebuild_totals(connection, location_id, settings, entered, today)
    return [
        Airframe(tail, retired_on, totals[id_], entered_service, observed_from, tuple(former))
        for id_, tail, retired_on, entered_service, observed_from, former in rows
    ]


def _articles(
    connection: Connection, location_id: int, settings: LocationSettings
) -> tuple[Article, ...]:
    rows = connection.execute(_ARTICLES, {"id": location_id}).all()
    computed = {}
    if settings.damage:
        ids = [row.spectrum for row in rows if row.spectrum and row.damage is None]
        computed = spectrum_damages(connection, ids, settings.damage.model())
    return tuple(
        Article(
            row.article,
            row.outcome,
            row.hours,
            row.flights,
            computed.get(row.spectrum, row.damage),
            tuple(map(float, row.weights.split(";"))) if row.weights else (),
            row.configuration,
        )
        for row in rows
    )

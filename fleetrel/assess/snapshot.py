"""Reading one location's inputs, together with the pending changes that they include."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import Connection, Text, cast, func, select, text

from fleetrel.analysis.ageing.totals import Totals
from fleetrel.assess.inputs import FORMAT, TOTALS, Airframe, Approval, Article, Decisions, Inputs
from fleetrel.assess.totals import rebuild_totals, same_totals, spectrum_damages
from fleetrel.settings import FleetSettings, LocationSettings
from fleetrel.settings.parse import validate
from fleetrel.store import decisions, work
from fleetrel.store.connection import one_snapshot
from fleetrel.store.models import Aircraft, Fleet, FormerTail, LoadSpectrum, Location, TestArticle
from fleetrel.store.result_models import AircraftTotalRow


@dataclass(frozen=True)
class Snapshot:
    """`new_totals` are those that differ from the kept ones; None for an aircraft that is gone."""

    inputs: Inputs
    pending: work.Pending
    new_totals: dict[int, Totals | None]


def read_snapshot(connection: Connection, location_id: int) -> Snapshot:
    """Everything as of one instant. The caller holds the location's lock."""
    with one_snapshot(connection):
        return read_inputs(connection, location_id)


def read_inputs(connection: Connection, location_id: int) -> Snapshot:
    """The same in the caller's transaction, which has to see one state of the database."""
    connection.execute(text("SET LOCAL jit = off"))  # compiling costs more than these queries
    location = connection.execute(select(Location).where(Location.id == location_id)).one()
    fleet = connection.execute(select(Fleet).where(Fleet.id == location.fleet_id)).one()
    settings = validate(LocationSettings, location.settings | {"name": location.name}, "settings")
    pending = work.read_pending(connection, location.fleet_id, location_id)
    today = connection.execute(select(func.current_date())).scalar_one()
    airframes, new_totals = _airframes(connection, fleet.id, location_id, settings, pending, today)
    inputs = Inputs(
        today=today,
        fleet=validate(
            FleetSettings, {key: getattr(fleet, key) for key in FleetSettings.model_fields}
        ),
        location=settings,
        articles=_articles(connection, location_id, settings),
        airframes=airframes,
        format=FORMAT,
        decisions=_decisions(connection, fleet.id, location_id),
    )
    return Snapshot(inputs, pending, new_totals)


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
    fleet_id: int,
    location_id: int,
    settings: LocationSettings,
    pending: work.Pending,
    today: dt.date,
) -> tuple[tuple[Airframe, ...], dict[int, Totals | None]]:
    stored = select(AircraftTotalRow.aircraft_id, cast(AircraftTotalRow.totals, Text))
    kept = {
        aircraft_id: TOTALS.validate_json(totals)
        for aircraft_id, totals in connection.execute(stored.filter_by(location_id=location_id))
    }
    aircraft = connection.execute(
        select(Aircraft).where(Aircraft.fleet_id == fleet_id).order_by(Aircraft.tail.collate("C"))
    ).all()
    changed = {
        row.id: row.entered_service
        for row in aircraft
        if pending.rebuild or row.id in pending.aircraft_ids or row.id not in kept
    }
    rebuilt = {
        aircraft_id: totals
        for aircraft_id, totals in rebuild_totals(
            connection, location_id, settings, changed, today
        ).items()
        if not same_totals(totals, kept.get(aircraft_id))
    }
    former_tails = defaultdict(list)
    renames = select(FormerTail).filter_by(fleet_id=fleet_id).order_by(FormerTail.renamed_at)
    for rename in connection.execute(renames):
        former_tails[rename.aircraft_id].append(rename.tail)
    current = kept | rebuilt
    airframes = tuple(
        Airframe(
            row.tail,
            row.retired_on,
            current[row.id],
            row.entered_service,
            row.observed_from_hours,
            tuple(former_tails[row.id]),
        )
        for row in aircraft
    )
    gone = kept.keys() - {row.id for row in aircraft}
    return airframes, {**dict.fromkeys(gone), **rebuilt}


def _articles(
    connection: Connection, location_id: int, settings: LocationSettings
) -> tuple[Article, ...]:
    rows = connection.execute(
        select(TestArticle, LoadSpectrum.id.label("spectrum"))
        .outerjoin(LoadSpectrum)
        .where(TestArticle.location_id == location_id)
        .order_by(TestArticle.article.collate("C"))
    ).all()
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

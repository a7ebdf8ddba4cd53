"""Reading one location's inputs, together with the pending changes that they include."""

from dataclasses import dataclass

from sqlalchemy import Connection, Text, cast, func, select, text

from fleetrel.assess.inputs import FORMAT, TOTALS, Airframe, Article, Inputs, Totals
from fleetrel.assess.totals import rebuild_totals, same_totals, spectrum_damages
from fleetrel.settings import FleetSettings, LocationSettings
from fleetrel.settings.parse import validate
from fleetrel.store import work
from fleetrel.store.connection import one_snapshot
from fleetrel.store.models import Aircraft, Fleet, LoadSpectrum, Location, TestArticle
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
        connection.execute(text("SET LOCAL jit = off"))  # compiling costs more than these queries
        location = connection.execute(select(Location).where(Location.id == location_id)).one()
        fleet = connection.execute(select(Fleet).where(Fleet.id == location.fleet_id)).one()
        settings = validate(
            LocationSettings, location.settings | {"name": location.name}, "settings"
        )
        pending = work.read_pending(connection, location.fleet_id, location_id)
        airframes, new_totals = _airframes(connection, fleet.id, location_id, settings, pending)
        inputs = Inputs(
            today=connection.execute(select(func.current_date())).scalar_one(),
            fleet=validate(
                FleetSettings, {key: getattr(fleet, key) for key in FleetSettings.model_fields}
            ),
            location=settings,
            articles=_articles(connection, location_id, settings),
            airframes=airframes,
            format=FORMAT,
        )
        return Snapshot(inputs, pending, new_totals)


def _airframes(
    connection: Connection,
    fleet_id: int,
    location_id: int,
    settings: LocationSettings,
    pending: work.Pending,
) -> tuple[tuple[Airframe, ...], dict[int, Totals | None]]:
    kept = {
        aircraft_id: TOTALS.validate_json(totals)
        for aircraft_id, totals in connection.execute(
            select(AircraftTotalRow.aircraft_id, cast(AircraftTotalRow.totals, Text)).where(
                AircraftTotalRow.location_id == location_id
            )
        )
    }
    aircraft = connection.execute(
        select(Aircraft.id, Aircraft.tail, Aircraft.retired_on)
        .where(Aircraft.fleet_id == fleet_id)
        .order_by(Aircraft.tail.collate("C"))
    ).all()
    ids = {row.id for row in aircraft}
    changed = ids if pending.rebuild else ids & pending.aircraft_ids | ids - kept.keys()
    rebuilt = {
        aircraft_id: totals
        for aircraft_id, totals in rebuild_totals(
            connection, location_id, settings, sorted(changed)
        ).items()
        if not same_totals(totals, kept.get(aircraft_id))
    }
    current = kept | rebuilt
    airframes = tuple(
        Airframe(tail, retired_on, current[id_]) for id_, tail, retired_on in aircraft
    )
    return airframes, {**dict.fromkeys(kept.keys() - ids), **rebuilt}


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
        )
        for row in rows
    )

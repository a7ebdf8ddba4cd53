"""Removing a fleet with all its records, results and history. Only the demo does this."""

from sqlalchemy import Connection, delete, select

from fleetrel.store import models
from fleetrel.store.result_models import DecisionRow
from fleetrel.store.schema import lock_schema


def remove_fleet(connection: Connection, name: str) -> bool:
    """Delete the fleet `name` in the caller's transaction. Returns whether there was one."""
    fleet_id = connection.scalar(select(models.Fleet.id).filter_by(name=name))
    if fleet_id is None:
        return False
    lock_schema(connection)  # waits for assessments under way
    aircraft = select(models.Aircraft.id).filter_by(fleet_id=fleet_id)
    locations = select(models.Location.id).filter_by(fleet_id=fleet_id)
    for statement in (
        delete(DecisionRow).filter_by(fleet_id=fleet_id),
        delete(models.Installation).where(models.Installation.aircraft_id.in_(aircraft)),
        delete(models.Finding).where(models.Finding.aircraft_id.in_(aircraft)),
        delete(models.Damage).where(models.Damage.aircraft_id.in_(aircraft)),
        delete(models.Usage).where(models.Usage.aircraft_id.in_(aircraft)),
        delete(models.TestArticle).where(models.TestArticle.location_id.in_(locations)),
        delete(models.Aircraft).filter_by(fleet_id=fleet_id),
        delete(models.Location).filter_by(fleet_id=fleet_id),
        delete(models.Fleet).filter_by(id=fleet_id),
        delete(models.PendingChange).filter_by(fleet_id=fleet_id),
        delete(models.RecordChange).filter_by(fleet=name),
    ):
        connection.execute(statement)
    return True

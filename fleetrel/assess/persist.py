"""Storing an outcome as an assessment."""

from dataclasses import asdict
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy import Connection, Row, Text, cast, insert, select, update

from fleetrel.analysis.economy.outputs import EconomyAssessment
from fleetrel.analysis.safe_life.outputs import FleetForecast
from fleetrel.assess.aircraft_status import AircraftStatus
from fleetrel.assess.changes import describe_changes, record_counts, settings_in_effect
from fleetrel.assess.compute import Economy, Outcome
from fleetrel.assess.inputs import Inputs
from fleetrel.store import assessments
from fleetrel.store import result_models as stored
from fleetrel.store.models import LocationWork
from fleetrel.version import program_version

ECONOMY = TypeAdapter(EconomyAssessment)
_STATUSES = TypeAdapter(list[AircraftStatus])


def keep_assessment(
    connection: Connection, location_id: int, inputs: Inputs, outcome: Outcome
) -> int | None:
    """Returns the new assessment's id, or None if the latest one already says the same."""
    # The day matters only through the states and notes that it leads to.
    digest = inputs.digest(program_version(), *(f"{s.state} {s.note}" for s in outcome.statuses))
    latest = assessments.latest_assessment(connection, location_id)
    if latest and latest.digest == digest:
        return None

    model = inputs.location.life_model()
    assessment_id = connection.execute(
        insert(stored.Assessment).returning(stored.Assessment.id),
        {
            "location_id": location_id,
            "program_version": program_version(),
            "digest": digest,
            "unit": inputs.location.basis,
            "governing": inputs.location.governing,
            "reliability": model.reliability,
            "confidence": model.confidence,
            "forecast_hours": inputs.fleet.forecast_hours,
            "economy_id": outcome.economy and _economy_id(connection, location_id, outcome.economy),
            "settings": settings_in_effect(inputs),
            "counts": record_counts(inputs),
            "changes": describe_changes(Inputs.unpack(latest.inputs) if latest else None, inputs),
            "warnings": outcome.warnings,
            "inputs": inputs.pack(),
            "life_data": assessments.pack(to_json(outcome.life_data)),
            "plot": assessments.pack(to_json(outcome.lives.plot)),
        },
    ).scalar_one()
    of_this = {"assessment_id": assessment_id}
    connection.execute(
        insert(stored.SafeLife),
        [
            {k: v for k, v in asdict(life).items() if k != "notes"} | of_this
            for life in outcome.lives.safe_lives
        ],
    )
    connection.execute(
        insert(stored.FleetForecast), [forecast_row(f) | of_this for f in outcome.lives.forecasts]
    )
    if latest and (message := _drop(latest, inputs, outcome)):
        connection.execute(
            insert(stored.Event), of_this | {"kind": "life_dropped", "message": message}
        )
    statuses = _STATUSES.dump_json(outcome.statuses).decode()
    assessments.keep_statuses(connection, location_id, assessment_id, statuses)
    connection.execute(
        update(LocationWork).where(LocationWork.location_id == location_id).values(of_this)
    )
    return assessment_id


def stored_economy(
    connection: Connection, location_id: int, digest: str
) -> EconomyAssessment | None:
    with connection.begin():
        result = connection.scalar(
            select(cast(stored.Economy.result, Text)).filter_by(
                location_id=location_id, digest=digest
            )
        )
    return None if result is None else ECONOMY.validate_json(result)


def forecast_row(forecast: FleetForecast) -> dict[str, Any]:
    row = asdict(forecast)
    del row["notes"]
    at_horizon = row.pop("at_horizon") or {}
    numbers = "reliability", "expected_failures", "failures_lower", "failures_upper"
    return row | {name: at_horizon.get(name) for name in numbers}


def _economy_id(connection: Connection, location_id: int, economy: Economy) -> int:
    key = {"location_id": location_id, "digest": economy.digest}
    if found := connection.scalar(select(stored.Economy.id).filter_by(**key)):
        return found
    result = ECONOMY.dump_python(economy.result, mode="json")
    return connection.execute(
        insert(stored.Economy).returning(stored.Economy.id), key | {"result": result}
    ).scalar_one()


def _drop(latest: Row[Any], inputs: Inputs, outcome: Outcome) -> str | None:
    before, after = latest.safe_life, outcome.governing.safe_life
    if before is None:
        return None
    was = f"{before:,.6g} {latest.unit}"
    if after is None:
        return f"There is no longer a governing life; it was {was}."
    # To four figures, so that rounding noise is no event but a slow decline still becomes one.
    if float(f"{after:.4g}") < float(f"{before:.4g}"):
        return f"The governing life fell from {was} to {after:,.6g} {inputs.location.basis}."
    return None

"""Computing stored assessments again from the inputs that they kept."""

import json
import math
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection, Engine, Row, select

from fleetrel.analysis.economy.outputs import EconomyAssessment
from fleetrel.assess.compute import Outcome, evaluate
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.persist import forecast_row
from fleetrel.errors import InputError
from fleetrel.store import assessments
from fleetrel.store import result_models as stored
from fleetrel.store.connection import one_snapshot
from fleetrel.store.models import Fleet, Location, LocationWork
from fleetrel.store.queries import require_fleet

TOLERANCE = 1e-6  # relative; root finders stop a little differently on another machine
_WORDING = {"note", "steps"}


@dataclass(frozen=True)
class Difference:
    quantity: str
    stored: Any
    recomputed: Any


@dataclass(frozen=True)
class Verdict:
    assessment_id: int
    fleet: str
    location: str
    program_version: str
    differences: list[Difference]


def verify(
    engine: Engine,
    fleet: str | None = None,
    assessment_id: int | None = None,
    *,
    latest: bool = False,
) -> Iterator[Verdict]:
    query = select(stored.Assessment.id, Fleet.name, Location.name).select_from(stored.Assessment)
    query = query.join(Location).join(Fleet).order_by(Location.id, stored.Assessment.id)
    if fleet is not None:
        query = query.where(Fleet.name == fleet)
    if assessment_id is not None:
        query = query.where(stored.Assessment.id == assessment_id)
    if latest:
        query = query.where(stored.Assessment.id.in_(select(LocationWork.assessment_id)))
    with engine.connect() as connection:
        require_fleet(connection, fleet)
        chosen = connection.execute(query).all()
    if assessment_id is not None and not chosen:
        raise InputError(f"there is no assessment {assessment_id}; the view assessments lists them")

    economies: dict[str, EconomyAssessment] = {}  # computed here, never read from the database
    for id_, fleet_name, location_name in chosen:
        with engine.connect() as connection, one_snapshot(connection):
            assessment = connection.execute(select(stored.Assessment).filter_by(id=id_)).one()
            try:
                outcome = evaluate(Inputs.unpack(assessment.inputs), economies.get)
                kept = _kept(connection, assessment)
            except (zlib.error, ValidationError, json.JSONDecodeError):
                differences = [Difference("inputs", "unreadable", None)]
            else:
                if outcome.economy:
                    economies = {outcome.economy.digest: outcome.economy.result}
                differences = list(_compare(kept, _recomputed(outcome), ""))
        yield Verdict(id_, fleet_name, location_name, assessment.program_version, differences)


def _kept(connection: Connection, assessment: Row[Any]) -> dict[str, Any]:
    aircraft = [
        dict(zip(arrays, values, strict=True))
        for arrays in assessments.rows_of(connection, stored.AircraftHistory, assessment.id)
        for values in zip(*arrays.values(), strict=True)
    ]
    kept = {
        "life_data": json.loads(assessments.unpack(assessment.life_data)),
        "safe_life": _by("method", assessments.rows_of(connection, stored.SafeLife, assessment.id)),
        "forecast": _by(
            "model", assessments.rows_of(connection, stored.FleetForecast, assessment.id)
        ),
        "aircraft": _by("tail", aircraft),
        "economy": connection.scalar(
            select(stored.Economy.result).filter_by(id=assessment.economy_id)
        ),
    }
    if connection.scalar(select(LocationWork.location_id).filter_by(assessment_id=assessment.id)):
        rows = connection.execute(
            select(stored.AircraftStatus).filter_by(location_id=assessment.location_id)
        )
        kept["status"] = _by("tail", [dict(row) for row in rows.mappings()])
    return kept


def _recomputed(outcome: Outcome) -> dict[str, Any]:
    aircraft = _by("tail", [asdict(status) for status in outcome.statuses])
    return {
        "life_data": outcome.life_data,
        "safe_life": _by("method", [asdict(life) for life in outcome.lives.safe_lives]),
        "forecast": _by("model", [forecast_row(f) for f in outcome.lives.forecasts]),
        "aircraft": aircraft,
        "status": aircraft,
        "economy": outcome.economy and asdict(outcome.economy.result),
    }


def _by(key: str, rows: list[dict[str, Any]]) -> list[tuple[str, dict[str, Any]]]:
    return sorted((row[key], row) for row in rows)


def _compare(kept: Any, again: Any, path: str) -> Iterator[Difference]:
    """Only fields that both have, since a later program may give more."""
    if isinstance(kept, Mapping) and isinstance(again, Mapping):
        for key in kept:
            if key in again and key not in _WORDING:
                yield from _compare(kept[key], again[key], f"{path}.{key}".lstrip("."))
    elif isinstance(kept, list | tuple) and isinstance(again, list | tuple):
        if len(kept) != len(again):
            yield Difference(f"{path} (number of rows)", len(kept), len(again))
            return
        for index, (one, other) in enumerate(zip(kept, again, strict=True)):
            if isinstance(one, tuple):  # a row under its name
                yield from _compare(one[1], other[1], f"{path}[{one[0]}]")
            else:
                yield from _compare(one, other, f"{path}[{index}]")
    elif isinstance(kept, int | float) and isinstance(again, int | float):
        if not math.isclose(kept, again, rel_tol=TOLERANCE, abs_tol=1e-30):
            yield Difference(path, kept, again)
    elif kept != again:
        yield Difference(path, kept, again)

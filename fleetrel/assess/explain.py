"""How a stored assessment came about, from what it kept."""

import json
import zlib
from dataclasses import dataclass
from typing import Any, get_args

from sqlalchemy import Connection, select

from fleetrel.analysis.safe_life.evidence import Method
from fleetrel.assess.analyses.ages import LifeRow, reference_damage_per_hour
from fleetrel.assess.inputs import Inputs
from fleetrel.errors import InputError
from fleetrel.store import assessments, documents
from fleetrel.store.queries import Row, fetch, find_location
from fleetrel.store.result_models import AssessmentRow as Assessment
from fleetrel.store.result_models import ForecastRow as FleetForecast
from fleetrel.store.result_models import SafeLifeRow as SafeLife


@dataclass(frozen=True)
class Explanation:
    """Each of `safe_lives` has its `steps`, and the life of the assessment before as `before`."""

    assessment: Row
    ageing: list[str]
    life_data: list[Row]
    safe_lives: list[Row]
    forecasts: list[Row]
    economic_lives: list[Row]
    inspection_plan: Row | None


def explain(
    connection: Connection, fleet: str, location: str, assessment_id: int | None = None
) -> Explanation:
    """By default, of the latest assessment."""
    query = select(Assessment).filter_by(location_id=find_location(connection, fleet, location))
    if assessment_id is not None:
        query = query.where(Assessment.id <= assessment_id)
    found = connection.execute(query.order_by(Assessment.id.desc()).limit(2)).all()
    if assessment_id is not None and (not found or found[0].id != assessment_id):
        raise InputError(
            f"{fleet}/{location} has no assessment {assessment_id}; the view assessments lists them"
        )
    if not found:
        raise InputError(f"{fleet}/{location} is not assessed yet: run `fleetrel assess`")
    stored, *earlier = found

    before = {
        life["method"]: life["safe_life"]
        for previous in earlier
        for life in assessments.rows_of(connection, SafeLife, previous.id)
    }
    lives = assessments.rows_of(connection, SafeLife, stored.id)
    lives.sort(key=lambda life: get_args(Method).index(life["method"]))
    economy = json.loads(documents.of_assessment(connection, stored.id, "economy") or "{}")
    summary = "SELECT * FROM public.assessments WHERE assessment_id = :id"
    return Explanation(
        assessment=fetch(connection, summary, id=stored.id)[0]
        | {"unit": stored.unit, "governing": stored.governing},
        ageing=_ageing_steps(Inputs.unpack(stored.inputs)),
        life_data=[
            LifeRow(*row)._asdict() for row in json.loads(zlib.decompress(stored.life_data))
        ],
        safe_lives=[life | {"before": before.get(life["method"])} for life in lives],
        forecasts=[_scalars(f) for f in assessments.rows_of(connection, FleetForecast, stored.id)],
        economic_lives=[_scalars(life) for life in economy.get("lives", ())],
        inspection_plan=economy.get("plan"),
    )


def _scalars(row: dict[str, Any]) -> Row:
    return {key: value for key, value in row.items() if not isinstance(value, list | dict)}


def _ageing_steps(inputs: Inputs) -> list[str]:
    location = inputs.location
    steps = []
    if location.basis == "equivalent_hours" and (reference := reference_damage_per_hour(inputs)):
        source = "as set" if location.reference_damage_per_hour else "from the test articles"
        steps.append(f"Equivalent hours = damage ÷ {reference:.6g} per hour, {source}.")
    gap = sum(airframe.totals.now.gap_hours for airframe in inputs.airframes)
    if gap and location.basis != "flight_hours":
        steps.append(
            f"{gap:,.1f} flight hours are gaps, taken at each aircraft's measured rate (else the "
            f"fleet's): ÷ {location.gap_factor:g} in these lives, × {location.gap_factor:g} in "
            "life used."
        )
    until = "its last clean inspection"
    if location.survival_evidence == "service":
        until = "its present age"
    return [
        *steps,
        f"An uncracked part survives to {until}.",
        "A crack is a failure between the last clean inspection, or age 0, and its finding.",
        "Life used = charged age ÷ governing life; "
        "remaining flight hours = (governing life − charged age) ÷ severity.",
    ]

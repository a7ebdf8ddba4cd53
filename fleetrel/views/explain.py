"""How a stored assessment came about, from what it kept."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Engine, select

from fleetrel.analysis.safe_life.evidence import Method
from fleetrel.assess.analyses.articles import reference_damage_per_hour
from fleetrel.assess.definitions import SAFE_LIVES
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import InputError
from fleetrel.store.connection import one_snapshot
from fleetrel.store.queries import find_location
from fleetrel.store.result_models import AssessmentRow
from fleetrel.views.assessment import Assessment, load, read_assessment


@dataclass(frozen=True)
class Explanation:
    """An assessment, with the sentences that say how its records became ages.

    `lives_before` has each method's safe life in the assessment before, in that one's unit. It is
    empty for a location's first.
    """

    assessment: Assessment
    ageing: list[str]
    lives_before: Mapping[Method, float | None]


def explain(
    engine: Engine, fleet: str, location: str, assessment_id: int | None = None
) -> Explanation:
    """Explain an assessment of the location, by default its latest, from one snapshot.

    Raises InputError if there is no such fleet, location or assessment.
    """
    with engine.connect() as connection, one_snapshot(connection):
        location_id = find_location(connection, fleet, location)
        query = select(AssessmentRow.id, AssessmentRow.inputs).filter_by(location_id=location_id)
        if assessment_id is not None:
            query = query.where(AssessmentRow.id <= assessment_id)
        found = connection.execute(query.order_by(AssessmentRow.id.desc()).limit(2)).all()
        if assessment_id is not None and (not found or found[0].id != assessment_id):
            raise InputError(
                f"{fleet}/{location} has no assessment {assessment_id}; "
                "the view assessments lists them"
            )
        if not found:
            raise InputError(f"{fleet}/{location} is not assessed yet: run `fleetrel assess`")
        chosen, *earlier = found
        return Explanation(
            assessment=read_assessment(connection, AssessmentKey(location_id, chosen.id)),
            ageing=_ageing_steps(Inputs.unpack(chosen.inputs)),
            lives_before={
                life.method: life.safe_life
                for previous in earlier
                for life in load(connection, AssessmentKey(location_id, previous.id), SAFE_LIVES)
            },
        )


def _ageing_steps(inputs: Inputs) -> list[str]:
    location = inputs.location
    steps = []
    if location.basis == "equivalent_hours" and (reference := reference_damage_per_hour(inputs)):
        source = "as set" if location.reference_damage_per_hour else "from the test articles"
        steps.append(f"Equivalent hours = damage ÷ {reference:.6g} per hour, {source}.")
    gap = sum(airframe.totals.now.written.gap_hours for airframe in inputs.airframes)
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

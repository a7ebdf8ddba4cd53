"""Storing an evaluation as an assessment, and finding results that can be reused."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection

from fleetrel.assess import events
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.analyses.articles import uses_computed_life
from fleetrel.assess.analyses.lives import doubts, governing_life
from fleetrel.assess.analyses.part_status import part_statuses
from fleetrel.assess.changes import describe_changes, record_counts, settings_in_effect
from fleetrel.assess.definitions import ANALYSES
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.storage import AssessmentKey, Document
from fleetrel.store import assessments, documents
from fleetrel.version import program_version

_DOCUMENTS = {a.storage.name: a.storage for a in ANALYSES if isinstance(a.storage, Document)}


def store_assessment(
    connection: Connection, location_id: int, evaluation: Evaluation
) -> int | None:
    """Store every analysis and the events, in the caller's transaction.

    Returns the new assessment's id, or None if the latest one already says the same.
    """
    inputs, governing = evaluation.inputs, evaluation.of(governing_life)
    digest = inputs.digest(program_version(), *_what_the_date_decides(evaluation))
    latest = assessments.latest_assessment(connection, location_id)
    if latest and latest.digest == digest:
        return None

    model = inputs.location.life_model()
    row: dict[str, Any] = {
        "location_id": location_id,
        "program_version": program_version(),
        "digest": digest,
        "unit": inputs.location.basis,
        "governing": governing.method,
        "reliability": model.reliability,
        "confidence": model.confidence,
        "forecast_hours": inputs.fleet.forecast_hours,
        "settings": settings_in_effect(inputs) | _scatter_used(evaluation),
        "counts": record_counts(inputs),
        "changes": describe_changes(Inputs.unpack(latest.inputs) if latest else None, inputs),
        "inputs": inputs.pack(),
    }
    results = [(analysis.storage, evaluation.of(analysis.compute)) for analysis in ANALYSES]
    for storage, result in results:
        row |= storage.columns(result)
    key = AssessmentKey(location_id, assessments.add_assessment(connection, row))
    for storage, result in results:
        storage.store(connection, key, result, evaluation.digest_of(result))

    news: list[events.Event] = []
    if latest and uses_computed_life(inputs):
        now = events.Life(governing.safe_life, inputs.location.basis)
        news += events.life_events(events.Life(latest.safe_life, latest.unit), now)
    before = [events.Alarm(*alarm) for alarm in assessments.alarms(connection, location_id)]
    alarms, changes = events.alarms_and_events(evaluation, before)
    if {alarm[:3] for alarm in alarms} != {alarm[:3] for alarm in before}:
        assessments.replace_alarms(connection, location_id, alarms)
    assessments.add_events(connection, key.assessment_id, news + changes)
    return key.assessment_id


def earlier_result(connection: Connection, location_id: int, digest: str) -> Any:
    """The result that an earlier assessment of the location stored under `digest`, or None."""
    with connection.begin():
        found = documents.with_digest(connection, location_id, digest)
    return found and _DOCUMENTS[found.analysis].parse(found.content)


def _scatter_used(evaluation: Evaluation) -> dict[str, float | None]:
    """The default σ depends on the records, so the settings alone do not give it."""
    if not evaluation.inputs.location.assumes_measured_loads:
        return {}
    return {"sigma": evaluation.of(aged_fleet).model.scatter}


def _what_the_date_decides(evaluation: Evaluation) -> Iterator[str]:
    """The digest of the inputs leaves out the date, so that a new day alone adds no assessment."""
    if any(limit.years for limit in evaluation.inputs.location.limit):
        yield str(evaluation.inputs.today)
    yield from (doubt.doubt for doubt in evaluation.of(doubts) or ())
    yield from (f"{status.state} {status.note}" for status in evaluation.of(aircraft_statuses))
    yield from (part.state for part in evaluation.of(part_statuses) or ())

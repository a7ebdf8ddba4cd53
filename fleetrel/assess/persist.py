"""Storing an evaluation as an assessment, and finding results that can be reused."""

import hashlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Connection

from fleetrel.analysis.memory import Memory
from fleetrel.assess import events
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.analyses.articles import uses_computed_life
from fleetrel.assess.analyses.lives import doubts, governing_life
from fleetrel.assess.analyses.part_status import part_statuses
from fleetrel.assess.changes import describe_changes, record_counts, settings_in_effect
from fleetrel.assess.definitions import ANALYSES
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.latest import Latest
from fleetrel.assess.snapshot import Snapshot
from fleetrel.assess.storage import AssessmentKey, Document, Draft
from fleetrel.store import assessments, documents, journal, pages
from fleetrel.version import program_version

_STORAGES = {analysis.storage.name: analysis.storage for analysis in ANALYSES}
_SETTINGS = Document("settings", dict[str, Any])


def store_assessment(
    connection: Connection,
    location_id: int,
    evaluation: Evaluation,
    snapshot: Snapshot,
    memory: Memory,
) -> int | None:
    """Store every analysis and the events, in the caller's transaction.

    The caller has held the location's lock since it read the `snapshot`. Returns the new
    assessment's id, or None if the latest already says the same.
    """
    inputs, governing = evaluation.inputs, evaluation.of(governing_life)
    draft, latest = Draft(evaluation, memory, snapshot.aircraft_ids), snapshot.latest
    draft.sections |= inputs.sections(memory)
    digest = _digest(draft)
    if latest and latest.digest == digest and latest.inputs:
        return None

    _SETTINGS.add(draft, settings_in_effect(inputs) | _scatter_used(evaluation))
    for analysis in ANALYSES:
        analysis.storage.add(draft, evaluation.of(analysis.compute))
    model = inputs.location.life_model()
    row = {
        "location_id": location_id,
        "program_version": program_version(),
        "digest": digest,
        "unit": inputs.location.basis,
        "governing": governing.method,
        "reliability": model.reliability,
        "confidence": model.confidence,
        "forecast_hours": inputs.fleet.forecast_hours,
        "counts": record_counts(inputs, memory),
        "changes": _changes(latest, evaluation),
        **journal.entry_after(latest.contents if latest else None, draft.sections)._asdict(),
        **draft.columns,
    }
    key = AssessmentKey(location_id, assessments.add_assessment(connection, row, draft.rows))
    documents.attach(connection, *key, draft.new_documents)
    if latest and uses_computed_life(inputs):
        now = events.Life(governing.safe_life, inputs.location.basis)
        news = [*events.life_events(events.Life(latest.safe_life, latest.unit), now)]
        assessments.add_events(connection, key.assessment_id, news)
    # As a page, so that the alarms are looked at only when their grounds have changed.
    grounds = [events.grounds_for_alarms(evaluation)]
    draft.add_pages("alarms", grounds, to_json, partial(_change_alarms, evaluation))
    pages.store_pages(connection, *key, draft.paged)
    return key.assessment_id


def _change_alarms(evaluation: Evaluation, connection: Connection, change: pages.Change) -> None:
    before = [events.Alarm(*alarm) for alarm in assessments.alarms(connection, change.location)]
    alarms, news = events.alarms_and_events(evaluation, before)
    was, are = ({alarm[:3] for alarm in each} for each in (before, alarms))
    begun = [alarm for alarm in alarms if alarm[:3] not in was]
    assessments.change_alarms(connection, change.location, [*(was - are)], begun)
    assessments.add_events(connection, change.assessment, news)


def earlier_result(
    connection: Connection, location_id: int, latest: Latest | None, key: str
) -> Any:
    """What this program stored at the location under `key`, or None.

    That is the digest of a reusable result, or the name of an analysis in the `latest` assessment.
    """
    with connection.begin():
        if key not in _STORAGES:
            found = documents.with_digest(connection, location_id, key)
            storage = found and _STORAGES[found.analysis]
            return storage.parse(found.content) if found and isinstance(storage, Document) else None
        if latest is None or latest.program_version != program_version():
            return None
        return _STORAGES[key].load(connection, AssessmentKey(location_id, latest.id))


def _changes(latest: Latest | None, evaluation: Evaluation) -> list[str]:
    if latest is None:
        return ["First assessment."]
    if latest.inputs is None:
        return ["The inputs of the assessment before cannot be read, so the changes are unknown."]
    return describe_changes(latest.inputs, evaluation.inputs)


def _scatter_used(evaluation: Evaluation) -> dict[str, float | None]:
    """The default σ depends on the records, so the settings alone do not give it."""
    if not evaluation.inputs.location.assumes_measured_loads:
        return {}
    return {"sigma": evaluation.of(aged_fleet).model.scatter}


def _digest(draft: Draft) -> str:
    """Of the inputs but for the date, so that a new day alone adds no assessment."""
    words = "\n".join([program_version(), *_what_the_date_decides(draft.evaluation)])
    lines = [*draft.sections["common"], *draft.sections["airframes"]]
    digests = draft.memory.each("digests", lambda line: hashlib.sha256(line).digest(), lines)
    return hashlib.sha256(b"".join([*digests, words.encode()])).hexdigest()


def _what_the_date_decides(evaluation: Evaluation) -> Iterator[str]:
    if any(limit.years for limit in evaluation.inputs.location.limit):
        yield str(evaluation.inputs.today)
    yield from [doubt.doubt for doubt in evaluation.of(doubts) or ()]
    yield from [f"{row.state} {row.note}" for row in evaluation.of(aircraft_statuses).steady]
    if parts := evaluation.of(part_statuses):
        yield from [part.state for part in parts.steady]

"""Results that are stored as JSON. The assessments of a location share those that are equal."""

from typing import NamedTuple

from sqlalchemy import Connection, Text, cast, delete, insert, literal, select
from sqlalchemy.dialects.postgresql import JSONB

from fleetrel.store.result_models import AssessmentDocumentRow, DocumentRow

_CONTENT = cast(DocumentRow.result, Text)


class Found(NamedTuple):
    """A document's JSON, and the name of the analysis that it is a result of."""

    analysis: str
    content: str


def attach(
    connection: Connection,
    location_id: int,
    assessment_id: int,
    analysis: str,
    digest: str,
    content: str,
) -> None:
    """Give an assessment the JSON `content` as its result of `analysis`.

    A document of the location with the same `digest` is used again.
    """
    key = {"location_id": location_id, "digest": digest}
    document_id = connection.scalar(select(DocumentRow.id).filter_by(**key))
    if document_id is None:
        result = cast(literal(content, Text), JSONB)
        added = insert(DocumentRow).values(**key, analysis=analysis, result=result)
        document_id = connection.execute(added.returning(DocumentRow.id)).scalar_one()
    link = {"assessment_id": assessment_id, "analysis": analysis, "document_id": document_id}
    connection.execute(insert(AssessmentDocumentRow), link)


def remove_all(connection: Connection, location_id: int, analysis: str) -> None:
    """Delete the location's documents of `analysis`."""
    connection.execute(delete(DocumentRow).filter_by(location_id=location_id, analysis=analysis))


def of_assessment(connection: Connection, assessment_id: int, analysis: str) -> str | None:
    """The JSON of an assessment's result of `analysis`, if it has one."""
    link = select(AssessmentDocumentRow.document_id)
    link = link.filter_by(assessment_id=assessment_id, analysis=analysis)
    return connection.scalar(select(_CONTENT).where(DocumentRow.id == link.scalar_subquery()))


def with_digest(connection: Connection, location_id: int, digest: str) -> Found | None:
    """The location's document with this digest, if there is one."""
    query = select(DocumentRow.analysis, _CONTENT).filter_by(location_id=location_id, digest=digest)
    row = connection.execute(query).first()
    return Found(*row) if row else None

"""Results that are stored as JSON. The assessments of a location share those that are equal."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, Text, cast, select, text

from fleetrel.store.connection import SCHEMA
from fleetrel.store.result_models import AssessmentDocumentRow, DocumentRow

_CONTENT = cast(DocumentRow.result, Text)
_LINK = f"""
    INSERT INTO {SCHEMA}.assessment_document (assessment_id, analysis, document_id)
    SELECT :assessment, analysis, id"""
_LINK_STORED = text(f"""{_LINK} FROM {SCHEMA}.document
    WHERE location_id = :location AND digest = ANY (:digests) RETURNING analysis""")
_ADD_AND_LINK = text(f"""
    WITH added AS (
        INSERT INTO {SCHEMA}.document (location_id, analysis, digest, result)
        VALUES (:location, :analysis, :digest, CAST(:content AS jsonb)) RETURNING analysis, id)
    {_LINK} FROM added""")


class New(NamedTuple):
    """The JSON `content` of a result of `analysis`. Equal results have the same `digest`."""

    analysis: str
    digest: str
    content: bytes


class Found(NamedTuple):
    """A document's JSON, and the name of the analysis that it is a result of."""

    analysis: str
    content: str


def attach(
    connection: Connection, location_id: int, assessment_id: int, results: Sequence[New]
) -> None:
    """Give an assessment its documents. One that the location already has is used again."""
    key = {"location": location_id, "assessment": assessment_id}
    digests = [result.digest for result in results]
    linked = set(connection.scalars(_LINK_STORED, key | {"digests": digests}))
    for new in results:
        if new.analysis not in linked:
            connection.execute(_ADD_AND_LINK, key | new._asdict() | {"content": new[2].decode()})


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

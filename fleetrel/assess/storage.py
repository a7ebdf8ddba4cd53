"""How the result of an analysis is stored and loaded again. A new analysis uses `Document`."""

import hashlib
import zlib
from abc import ABC, abstractmethod
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import TypeAdapter
from sqlalchemy import Connection, select

from fleetrel.assess.inputs import pack
from fleetrel.store import documents
from fleetrel.store.result_models import AssessmentRow

Result = TypeVar("Result")


class AssessmentKey(NamedTuple):
    """The ids of a stored assessment and of its location."""

    location_id: int
    assessment_id: int


class Storage(ABC, Generic[Result]):
    """Where one analysis is kept. With `latest_only`, each assessment replaces the one before."""

    name: str
    latest_only = False

    def columns(self, result: Result) -> dict[str, Any]:
        """What it keeps in the assessment's own row, which is written first and never changed."""
        return {}

    def store(
        self, connection: Connection, key: AssessmentKey, result: Result | None, digest: str | None
    ) -> None:
        """Store the rest. `digest` is given for a result that later assessments may reuse."""

    @abstractmethod
    def load(self, connection: Connection, key: AssessmentKey) -> Result | None:
        """The stored result; None if this assessment has none."""


class Document(Storage[Result]):
    """JSON, which views read through `document_of`. Assessments with equal results share it.

    `result_type` is what pydantic reads it as. It is a stored format: it may only gain fields
    that have defaults.
    """

    def __init__(self, name: str, result_type: type[Result], *, latest_only: bool = False) -> None:
        self.name, self.latest_only = name, latest_only
        self._adapter = TypeAdapter(result_type)

    def parse(self, content: str) -> Result:
        """The result that this JSON holds."""
        return self._adapter.validate_json(content)

    def store(
        self, connection: Connection, key: AssessmentKey, result: Result | None, digest: str | None
    ) -> None:
        """Link the assessment to its document, which is added unless it is there already."""
        if self.latest_only:
            documents.remove_all(connection, key.location_id, self.name)
        if result is not None:
            content = self._adapter.dump_json(result)
            digest = digest or hashlib.sha256(self.name.encode() + content).hexdigest()
            documents.attach(connection, *key, self.name, digest, content.decode())

    def load(self, connection: Connection, key: AssessmentKey) -> Result | None:
        """The stored result; None if this assessment has none."""
        content = documents.of_assessment(connection, key.assessment_id, self.name)
        return None if content is None else self.parse(content)


class PackedColumn(Storage[Result]):
    """Compressed JSON in a column of the assessment, for a long result that no view reads."""

    def __init__(self, name: str, result_type: type[Result]) -> None:
        self.name = name
        self._adapter = TypeAdapter(result_type)

    def columns(self, result: Result) -> dict[str, Any]:
        """The column of this name."""
        return {self.name: pack(self._adapter.dump_json(result))}

    def load(self, connection: Connection, key: AssessmentKey) -> Result:
        """The stored result."""
        query = select(getattr(AssessmentRow, self.name)).filter_by(id=key.assessment_id)
        return self._adapter.validate_json(zlib.decompress(connection.execute(query).scalar_one()))

"""How the result of an analysis is stored and loaded again.

A new analysis uses `Document`, or `Rows` if it has a row for each aircraft or part.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import Connection

from fleetrel.analysis.memory import Memory
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.latest import whole_column
from fleetrel.assess.table import Table
from fleetrel.store import documents, journal, pages
from fleetrel.store.models import Base

Result = TypeVar("Result")
Row = TypeVar("Row")


class AssessmentKey(NamedTuple):
    """The ids of a stored assessment and of its location."""

    location_id: int
    assessment_id: int


@dataclass
class Draft:
    """What an assessment is about to store, gathered so that each kind takes one statement.

    Attributes:
        memory: For the JSON of rows that have not changed.
        aircraft_ids: By tail, as they were when the inputs were read.
        columns: Of the assessment's own row.
        sections: Of its journal.
        rows: For tables that have its id.
    """

    evaluation: Evaluation
    memory: Memory
    aircraft_ids: dict[str, int]
    columns: dict[str, Any] = field(default_factory=dict)
    sections: dict[str, Sequence[bytes]] = field(default_factory=dict)
    rows: dict[type[Base], list[dict[str, Any]]] = field(default_factory=dict)
    new_documents: list[documents.New] = field(default_factory=list)
    paged: list[pages.Paged] = field(default_factory=list)

    def add_pages(
        self,
        name: str,
        rows: list[Row],
        as_json: Callable[[list[Row]], bytes],
        write: pages.Writer,
        moving: Sequence[Any] = (),
    ) -> None:
        """Have `write` store those pages of `rows` that differ from the stored ones.

        `moving` are arrays with a number for each row, which are stored whatever has changed.
        """
        parts = [rows[first : first + pages.ROWS] for first in range(0, len(rows), pages.ROWS)]
        steady = self.memory.each(f"{name} as pages", lambda p: pages.page_of(as_json(p)), parts)
        numbers = np.column_stack(moving) if moving else None
        self.paged.append(pages.Paged(name, steady, numbers, write))


class Storage(ABC, Generic[Result]):
    """Where one analysis is kept. With `latest_only`, each assessment replaces the one before."""

    name: str
    latest_only = False

    @abstractmethod
    def add(self, draft: Draft, result: Result | None) -> None:
        """Put the result in the draft. None is that of a location without this analysis."""

    @abstractmethod
    def load(self, connection: Connection, key: AssessmentKey) -> Result | None:
        """The stored result; None if this assessment has none. Raises ValueError if damaged."""


class Document(Storage[Result]):
    """JSON, which views read through `document_of`. Assessments with equal results share it.

    `result_type` is what pydantic reads it as. It is a stored format: it may only gain fields
    that have defaults.
    """

    def __init__(self, name: str, result_type: type[Result]) -> None:
        self.name = name
        self._adapter = TypeAdapter(result_type)

    def parse(self, content: str) -> Result:
        """The result that this JSON holds."""
        return self._adapter.validate_json(content)

    def add(self, draft: Draft, result: Result | None) -> None:
        """A result that later assessments may reuse goes under the digest of what it came from."""
        if result is None:
            return
        content = self._adapter.dump_json(result)
        digest = draft.evaluation.digest_of(result)
        digest = digest or hashlib.sha256(self.name.encode() + content).hexdigest()
        draft.new_documents.append(documents.New(self.name, digest, content))

    def load(self, connection: Connection, key: AssessmentKey) -> Result | None:
        """The stored result; None if this assessment has none."""
        content = documents.of_assessment(connection, key.assessment_id, self.name)
        return None if content is None else self.parse(content)


class Lines(Storage[tuple[Row, ...]]):
    """A section of the journal with a line for each row, for a long result that no view reads."""

    def __init__(self, name: str, row_type: type[Row]) -> None:
        self.name = name
        self._adapter = TypeAdapter(row_type)
        self._whole = TypeAdapter(tuple[row_type, ...])  # type: ignore[valid-type]

    def add(self, draft: Draft, result: tuple[Row, ...] | None) -> None:
        """Only the rows that have changed are written as JSON again."""
        lines = draft.memory.each(f"{self.name} as JSON", self._adapter.dump_json, result or ())
        draft.sections[self.name] = lines

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[Row, ...]:
        """Before there was a journal, the result had a column of this name."""
        if contents := journal.read_contents(connection, key.assessment_id, only=[self.name]):
            return tuple(map(self._adapter.validate_json, contents.sections.get(self.name, ())))
        content = whole_column(connection, key.assessment_id, self.name)
        return self._whole.validate_json(content if content[:1] == b"[" else b"[%s]" % content)


class Line(Storage[Result]):
    """The same for a result that is one value."""

    def __init__(self, name: str, result_type: type[Result]) -> None:
        self.name, self._lines = name, Lines(name, result_type)

    def add(self, draft: Draft, result: Result | None) -> None:
        """As a section of one line."""
        self._lines.add(draft, () if result is None else (result,))

    def load(self, connection: Connection, key: AssessmentKey) -> Result | None:
        """The stored result; None if this assessment has none."""
        return next(iter(self._lines.load(connection, key)), None)


class Rows(Storage[Table[Row]]):
    """The latest assessment's rows, which views read through `latest_row`.

    A row is written again only when its steady fields change. `moving` names the others, in the
    order in which the views number them.
    """

    latest_only = True

    def __init__(self, name: str, row_type: type[Row], moving: Sequence[str] = ()) -> None:
        self.name, self.moving = name, moving
        self._adapter = TypeAdapter(list[row_type])  # type: ignore[valid-type]

    def add(self, draft: Draft, result: Table[Row] | None) -> None:
        """With no result, the rows of an earlier assessment are removed."""
        rows, moving = (result.steady, result.moving) if result else ((), {})
        numbers = [moving[name] for name in self.moving if moving]
        draft.add_pages(self.name, [*rows], self._adapter.dump_json, self.write, numbers)

    def write(self, connection: Connection, change: pages.Change) -> None:
        """Store the rows of the pages that have changed."""
        pages.replace_rows(connection, change)

    def load(self, connection: Connection, key: AssessmentKey) -> Table[Row] | None:
        """The location's present rows, whichever assessment `key` names."""
        content, numbers = pages.read_rows(connection, key.location_id, self.name)
        if content is None:
            return None
        moving = dict(zip(self.moving, np.array(numbers, dtype=float).T, strict=True))
        return Table(self._adapter.validate_json(content), moving)

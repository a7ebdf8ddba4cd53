"""The storage of the results that have tables of their own, because SQL filters and sorts them."""

from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy import Connection, select

from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.evidence import METHODS
from fleetrel.analysis.safe_life.outputs import FleetForecast, ForecastPoint, SafeLife
from fleetrel.assess.analyses.aircraft import MOVING, AircraftStatus
from fleetrel.assess.analyses.history import AircraftMargin, margin_fit, margin_terms
from fleetrel.assess.storage import AssessmentKey, Document, Draft, Lines, Rows, Storage
from fleetrel.assess.table import Table
from fleetrel.store import aircraft_results, assessments, pages
from fleetrel.store.result_models import AssessmentRow, ForecastRow, MarginFitRow, SafeLifeRow

# The code of a note from release af80b3a, which stored only text.
UNCODED = "uncoded"

_SAFE_LIVES = TypeAdapter(tuple[SafeLife, ...])
_FORECASTS = TypeAdapter(tuple[FleetForecast, ...])
_STATUSES = TypeAdapter(tuple[AircraftStatus, ...])
_MARGINS = TypeAdapter(tuple[AircraftMargin, ...])
_POINT = [field.name for field in fields(ForecastPoint)]


class _Noted(NamedTuple):
    note: str | None
    notes: tuple[Note, ...]


class _Notes(Document[dict[str, _Noted]]):
    """The notes of a table's rows, by the column `key`. They seldom change, unlike its numbers."""

    def __init__(self, table: str, key: str, number: str) -> None:
        super().__init__(f"{table}_notes", dict[str, _Noted])
        self._key, self._number = key, number

    def take(self, draft: Draft, rows: list[dict[str, Any]]) -> None:
        """Move the notes out of `rows`, and into the draft. One with no `number` needs a note."""
        if any(row[self._number] is None and not row["note"] for row in rows):
            raise ValueError(f"a {self._number} is missing, with no reason given")
        self.add(draft, {row[self._key]: _Noted(row.pop("note"), row.pop("notes")) for row in rows})

    def put_back(self, connection: Connection, key: AssessmentKey, rows: list[Any]) -> None:
        """Give each row its notes. One that has only a text gets the part after the warnings."""
        shared = self.load(connection, key) or {}
        for row in rows:
            if noted := shared.get(row[self._key]):
                row |= noted._asdict()
            elif row["notes"] is None:
                warnings = note_of(Warnings().load(connection, key)) or ""
                own = (row["note"] or "").removeprefix(warnings).strip()
                row["notes"] = [Note(UNCODED, own)] if own else []


class Warnings(Storage[tuple[Note, ...]]):
    """Two arrays in the assessment's row."""

    name = "warnings"

    def add(self, draft: Draft, result: tuple[Note, ...] | None) -> None:
        """The texts and their codes."""
        draft.columns["warnings"] = [note.text for note in result or ()]
        draft.columns["warning_codes"] = [note.code for note in result or ()]

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[Note, ...]:
        """The stored warnings."""
        query = select(AssessmentRow.warning_codes, AssessmentRow.warnings)
        codes, texts = connection.execute(query.filter_by(id=key.assessment_id)).one()
        return tuple(map(Note, codes or [UNCODED] * len(texts), texts))


class SafeLives(Storage[tuple[SafeLife, ...]]):
    """A row for each method, with its notes in a document and its steps in the journal."""

    name = "safe_life"
    _notes = _Notes(name, "method", "safe_life")
    _steps = Lines("steps", tuple[str, tuple[str, ...]])

    def add(self, draft: Draft, result: tuple[SafeLife, ...] | None) -> None:
        """The rows, and their words."""
        rows = draft.rows[SafeLifeRow] = [dict(vars(life)) for life in result or ()]
        self._steps.add(draft, tuple((row["method"], row.pop("steps")) for row in rows))
        self._notes.take(draft, rows)

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[SafeLife, ...]:
        """In the order of `METHODS`."""
        rows = assessments.rows_of(connection, SafeLifeRow, key.assessment_id)
        self._notes.put_back(connection, key, rows)
        if any(row["steps"] is None for row in rows):
            steps = dict(self._steps.load(connection, key))
            rows = [row | {"steps": steps.get(row["method"])} for row in rows]
        lives = _SAFE_LIVES.validate_python(rows)
        return tuple(sorted(lives, key=lambda life: list(METHODS).index(life.method)))


class Forecasts(Storage[tuple[FleetForecast, ...]]):
    """A row for each model: the numbers at the horizon, and an array of each along the curve."""

    name = "forecast"
    _notes = _Notes(name, "model", "reliability")

    def add(self, draft: Draft, result: tuple[FleetForecast, ...] | None) -> None:
        """The rows, and their notes."""
        rows = draft.rows[ForecastRow] = [dict(vars(each)) for each in result or ()]
        for row in rows:
            at_horizon, curve = row.pop("at_horizon"), row.pop("curve")
            row |= {name: getattr(at_horizon, name, None) for name in _POINT[1:]}
            row |= {f"curve_{name}": [getattr(point, name) for point in curve] for name in _POINT}
        self._notes.take(draft, rows)

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[FleetForecast, ...]:
        """The pooled one first."""
        rows = assessments.rows_of(connection, ForecastRow, key.assessment_id)
        self._notes.put_back(connection, key, rows)
        hours = connection.execute(
            select(AssessmentRow.forecast_hours).filter_by(id=key.assessment_id)
        ).scalar_one()
        for row in rows:
            row["curve"] = list(map(ForecastPoint, *(row.pop(f"curve_{name}") for name in _POINT)))
            if row["reliability"] is not None:
                row["at_horizon"] = ForecastPoint(hours, *(row[name] for name in _POINT[1:]))
        rows.sort(key=lambda row: row["model"] != "pooled")
        return _FORECASTS.validate_python(rows)


class AircraftHistory(Storage[Table[AircraftMargin]]):
    """The fit, and the terms of each aircraft that has changed. SQL derives the margins."""

    name = "aircraft"

    def add(self, draft: Draft, result: Table[AircraftMargin] | None) -> None:
        """What the result follows from, in its place."""
        terms = draft.evaluation.of(margin_terms)
        draft.rows[MarginFitRow] = [asdict(draft.evaluation.of(margin_fit))]
        draft.add_pages("tails", [draft.aircraft_ids], to_json, aircraft_results.replace_tails)
        draft.add_pages(self.name, terms, to_json, aircraft_results.add_terms)

    def load(self, connection: Connection, key: AssessmentKey) -> Table[AircraftMargin]:
        """As the history view has them, but under the tails of that time."""
        return Table(_MARGINS.validate_python(aircraft_results.margins(connection, key[1])))


class AircraftStatuses(Rows[AircraftStatus]):
    """A row for each aircraft in `aircraft_status`."""

    def __init__(self) -> None:
        super().__init__("status", AircraftStatus, MOVING)

    def add(self, draft: Draft, result: Table[AircraftStatus] | None) -> None:
        """An aircraft with no share of life used needs a note."""
        unknown = np.flatnonzero(np.isnan(result.moving["life_used"])).tolist() if result else ()
        if result and not all(result.steady[place].note for place in unknown):
            raise ValueError("a life_used is missing, with no reason given")
        super().add(draft, result)

    def write(self, connection: Connection, change: pages.Change) -> None:
        """Store the rows of the pages that have changed."""
        aircraft_results.replace_statuses(connection, change)

    def load(self, connection: Connection, key: AssessmentKey) -> Table[AircraftStatus]:
        """The location's present rows, whichever assessment `key` names."""
        return Table(_STATUSES.validate_python(aircraft_results.statuses(connection, key[0])))

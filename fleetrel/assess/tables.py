"""The storage of the results that have tables of their own, because SQL filters and sorts them."""

from dataclasses import asdict, fields
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import Connection, insert, select

from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.evidence import METHODS
from fleetrel.analysis.safe_life.outputs import FleetForecast, ForecastPoint, SafeLife
from fleetrel.assess.analyses.aircraft import AircraftMargin, AircraftStatus
from fleetrel.assess.storage import AssessmentKey, Storage
from fleetrel.store import assessments
from fleetrel.store.result_models import (
    AircraftHistoryRow,
    AssessmentRow,
    ForecastRow,
    SafeLifeRow,
)

# The code of a note from release af80b3a, which stored only text.
UNCODED = "uncoded"

_SAFE_LIVES = TypeAdapter(tuple[SafeLife, ...])
_FORECASTS = TypeAdapter(tuple[FleetForecast, ...])
_STATUSES = TypeAdapter(tuple[AircraftStatus, ...])
_AT_HORIZON = [field.name for field in fields(ForecastPoint) if field.name != "flight_hours"]


class Warnings(Storage[tuple[Note, ...]]):
    """Two arrays in the assessment's row."""

    name = "warnings"

    def columns(self, result: tuple[Note, ...]) -> dict[str, Any]:
        """The texts and their codes."""
        return {"warnings": [n.text for n in result], "warning_codes": [n.code for n in result]}

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[Note, ...]:
        """The stored warnings."""
        query = select(AssessmentRow.warning_codes, AssessmentRow.warnings)
        codes, texts = connection.execute(query.filter_by(id=key.assessment_id)).one()
        return tuple(map(Note, codes or [UNCODED] * len(texts), texts))


class SafeLives(Storage[tuple[SafeLife, ...]]):
    """A row for each method."""

    name = "safe_life"

    def store(
        self,
        connection: Connection,
        key: AssessmentKey,
        result: tuple[SafeLife, ...] | None,
        digest: str | None,
    ) -> None:
        """Add the rows."""
        rows = [asdict(life) | {"assessment_id": key.assessment_id} for life in result or ()]
        connection.execute(insert(SafeLifeRow), rows)

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[SafeLife, ...]:
        """In the order of `METHODS`."""
        rows = assessments.rows_of(connection, SafeLifeRow, key.assessment_id)
        lives = _SAFE_LIVES.validate_python(_with_own_notes(connection, key, rows))
        return tuple(sorted(lives, key=lambda life: list(METHODS).index(life.method)))


class Forecasts(Storage[tuple[FleetForecast, ...]]):
    """A row for each model, with the numbers at the horizon as its columns."""

    name = "forecast"

    def store(
        self,
        connection: Connection,
        key: AssessmentKey,
        result: tuple[FleetForecast, ...] | None,
        digest: str | None,
    ) -> None:
        """Add the rows."""
        rows = [asdict(each) for each in result or ()]
        for row in rows:
            at_horizon = row.pop("at_horizon") or {}
            row |= {name: at_horizon.get(name) for name in _AT_HORIZON}
            row["assessment_id"] = key.assessment_id
        connection.execute(insert(ForecastRow), rows)

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[FleetForecast, ...]:
        """The pooled one first."""
        rows = assessments.rows_of(connection, ForecastRow, key.assessment_id)
        hours = connection.scalar(
            select(AssessmentRow.forecast_hours).filter_by(id=key.assessment_id)
        )
        for row in rows:
            at_horizon = {name: row.pop(name) for name in _AT_HORIZON}
            if at_horizon["reliability"] is not None:
                row["at_horizon"] = at_horizon | {"flight_hours": hours}
        rows.sort(key=lambda row: row["model"] != "pooled")
        return _FORECASTS.validate_python(_with_own_notes(connection, key, rows))


class AircraftHistory(Storage[tuple[AircraftMargin, ...]]):
    """One row of arrays, which is far smaller than a row for each aircraft."""

    name = "aircraft"

    def store(
        self,
        connection: Connection,
        key: AssessmentKey,
        result: tuple[AircraftMargin, ...] | None,
        digest: str | None,
    ) -> None:
        """Add the row."""
        assessments.add_history(connection, key.assessment_id, result or ())

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[AircraftMargin, ...]:
        """In the order in which they were stored."""
        return tuple(
            AircraftMargin(*values)
            for arrays in assessments.rows_of(connection, AircraftHistoryRow, key.assessment_id)
            for values in zip(*(arrays[name] for name in AircraftMargin._fields), strict=True)
        )


class AircraftStatuses(Storage[tuple[AircraftStatus, ...]]):
    """A row for each aircraft, which the next assessment overwrites."""

    name = "status"
    latest_only = True

    def store(
        self,
        connection: Connection,
        key: AssessmentKey,
        result: tuple[AircraftStatus, ...] | None,
        digest: str | None,
    ) -> None:
        """Replace the location's rows."""
        rows = _STATUSES.dump_json(result or ()).decode()
        assessments.replace_statuses(connection, key.location_id, rows)

    def load(self, connection: Connection, key: AssessmentKey) -> tuple[AircraftStatus, ...]:
        """The location's present rows, whichever assessment `key` names."""
        return _STATUSES.validate_python(assessments.statuses(connection, key.location_id))


def _with_own_notes(
    connection: Connection, key: AssessmentKey, rows: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """Give a row that has only the text of its note the part that follows the warnings."""
    if uncoded := [row for row in rows if row["notes"] is None]:
        warnings = note_of(Warnings().load(connection, key)) or ""
        for row in uncoded:
            own = (row["note"] or "").removeprefix(warnings).strip()
            row["notes"] = [Note(UNCODED, own)] if own else []
    return rows

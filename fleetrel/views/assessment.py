"""One stored assessment, the latest or a past one, with the result of each analysis."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import Connection

from fleetrel.analysis.economy.outputs import EconomyAssessment
from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.evidence import Method
from fleetrel.analysis.safe_life.outputs import (
    CONFIDENCE_SHORTFALL,
    FleetForecast,
    ProbabilityPlot,
    SafeLife,
)
from fleetrel.assess import definitions
from fleetrel.assess.analyses.life_data import LifeRow
from fleetrel.assess.analyses.wording import RecordNote
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import FleetrelError
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch
from fleetrel.views.decisions import Decision, read_decisions
from fleetrel.views.notices import Notice, exclusions
from fleetrel.views.numbers import percent, probability_at_most
from fleetrel.views.risk import CrackRisk, read_risk
from fleetrel.views.status import Brief, read_briefs

Result = TypeVar("Result")


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What an assessment stored, but for its aircraft. Lives and ages are in `unit`.

    Attributes:
        superseded_at, is_stale, settings, counts, changes: As in the view `assessments`.
            `settings` are those in effect, nested as in the settings file.
        reliability, confidence: What was asked of each safe life.
        forecast_hours: The flight hours per aircraft that the forecasts look ahead.
        governing_method: The method that limited the aircraft. It may differ from the setting.
        safe_lives: By method, in display order.
        economy: None if the location had no economy settings.
        risk: None if it had no risk settings.
        brief: Its limits, doubts and modifications.
        decisions: Those that it obeyed.
        life_without_exclusions: The governing life if nothing were excluded from the fit. None if
            nothing is, or if there would be no life.
    """

    id: int
    fleet: str
    location: str
    assessed_at: dt.datetime
    superseded_at: dt.datetime | None
    is_stale: bool
    program_version: str
    settings: Mapping[str, Any]
    counts: Mapping[str, float]
    changes: list[str]
    unit: str
    reliability: float
    confidence: float
    forecast_hours: float
    governing_method: Method
    warnings: tuple[Note, ...]
    safe_lives: Mapping[Method, SafeLife]
    forecasts: tuple[FleetForecast, ...]
    economy: EconomyAssessment | None
    life_data: tuple[LifeRow, ...]
    plot: ProbabilityPlot
    risk: CrackRisk | None
    brief: Brief
    decisions: tuple[Decision, ...]
    life_without_exclusions: float | None

    @property
    def governing(self) -> SafeLife:
        """The computed life that applies. Another of the limits may be nearer."""
        return self.safe_lives[self.governing_method]

    def falls_short(self, life: SafeLife) -> bool:
        """Whether the records give `life` noticeably less confidence than was asked."""
        achieved = life.achieved_confidence
        return achieved is not None and achieved < self.confidence - CONFIDENCE_SHORTFALL

    @property
    def shown_warnings(self) -> list[Note]:
        """The stored warnings, for a reader who is shown the doubts themselves.

        Where no computed life applies, the warnings about it are left out.
        """
        if not self.brief.has_computed_life:
            return exclusions(self.brief)
        return [note for note in self.warnings if note.code != RecordNote.OPEN_DOUBTS.code]

    @property
    def life_warnings(self) -> list[Note]:
        """One notice on the governing life, if it needs one, and then the `shown_warnings`."""
        if not self.brief.has_computed_life:
            return self.shown_warnings
        life = self.governing
        note = note_of(life.notes) or ""
        if life.safe_life is None:
            first = [Notice.NO_GOVERNING_LIFE(method=life.method, note=note)]
        elif self.falls_short(life):
            achieved = probability_at_most(life.achieved_confidence)
            asked = percent(self.confidence)
            first = [Notice.LOW_CONFIDENCE(achieved=achieved, asked=asked, note=note)]
        else:
            first = [Notice.LIFE_NOTE(note=note)] if note else []
        return [*first, *self.shown_warnings]


def read_assessment(connection: Connection, key: AssessmentKey) -> Assessment:
    """The stored assessment that `key` names, which must exist."""
    (row,) = fetch(
        connection,
        f"""
        SELECT a.id, fleet, location, a.assessed_at, superseded_at, is_stale, a.program_version,
            h.settings, a.counts, a.changes, unit, reliability, confidence, forecast_hours,
            governing AS governing_method
        FROM {SCHEMA}.assessment a JOIN public.assessments h ON assessment_id = a.id
        WHERE a.id = :id
        """,
        id=key.assessment_id,
    )
    brief = read_briefs(connection, [key.assessment_id])[key.assessment_id]
    confirmed = {doubt.doubt for doubt in brief.doubts if doubt.is_confirmed}
    return Assessment(
        **row,
        risk=read_risk(connection, key, row["unit"]),
        brief=brief,
        decisions=read_decisions(connection, key, confirmed),
        life_without_exclusions=definitions.WITHOUT_EXCLUSIONS.storage.load(connection, key),
        warnings=load(connection, key, definitions.WARNINGS),
        safe_lives={life.method: life for life in load(connection, key, definitions.SAFE_LIVES)},
        forecasts=load(connection, key, definitions.FORECASTS),
        economy=definitions.ECONOMY.storage.load(connection, key),
        life_data=load(connection, key, definitions.LIFE_DATA),
        plot=load(connection, key, definitions.PLOT),
    )


def load(
    connection: Connection, key: AssessmentKey, analysis: definitions.Analysis[Result]
) -> Result:
    """The result of an analysis that every assessment has. Raises FleetrelError if it is absent."""
    result = analysis.storage.load(connection, key)
    if result is None:
        raise FleetrelError(f"assessment {key.assessment_id} has no {analysis.storage.name}")
    return result

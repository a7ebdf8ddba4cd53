"""The tables of results and decisions. The comments on the views say what each column means."""

import datetime as dt
from typing import Annotated, Any

from sqlalchemy import (
    BigInteger,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    PrimaryKeyConstraint,
    UniqueConstraint,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import Mapped, mapped_column

from fleetrel.store.models import Base

Id = Annotated[int, mapped_column(BigInteger, primary_key=True)]
LocationId = Annotated[int, mapped_column(ForeignKey("location.id", ondelete="CASCADE"))]
AssessmentId = Annotated[
    int, mapped_column(BigInteger, ForeignKey("assessment.id", ondelete="CASCADE"))
]
Notes = Annotated[list[Any], mapped_column(JSONB)]
Numbers = Annotated[list[float | None], mapped_column(ARRAY(Double))]


class DocumentRow(Base):
    """The result of an analysis as JSON, shared by the assessments that have the same."""

    __tablename__ = "document"
    __table_args__ = (
        UniqueConstraint("location_id", "digest"),
        Index("document_by_analysis", "location_id", "analysis"),
    )

    id: Mapped[Id]
    location_id: Mapped[LocationId]
    digest: Mapped[str]
    result: Mapped[dict[str, Any]]
    analysis: Mapped[str]


class AssessmentDocumentRow(Base):
    """Which document an assessment has for an analysis."""

    __tablename__ = "assessment_document"
    __table_args__ = (Index("assessment_document_by_document", "document_id"),)

    assessment_id: Mapped[AssessmentId] = mapped_column(primary_key=True)
    analysis: Mapped[str] = mapped_column(primary_key=True)
    document_id: Mapped[int] = mapped_column(
        BigInteger, ForeignKey(DocumentRow.id, ondelete="CASCADE")
    )


class AssessmentRow(Base):
    """One assessment, with the inputs that it can be computed from again."""

    __tablename__ = "assessment"
    __table_args__ = (Index("assessment_by_location", "location_id", "id"),)

    id: Mapped[Id]
    location_id: Mapped[LocationId]
    assessed_at: Mapped[dt.datetime] = mapped_column(server_default=func.clock_timestamp())
    program_version: Mapped[str]
    digest: Mapped[str]
    unit: Mapped[str]
    governing: Mapped[str]
    reliability: Mapped[float]
    confidence: Mapped[float]
    forecast_hours: Mapped[float]
    settings: Mapped[dict[str, Any] | None]
    counts: Mapped[dict[str, Any]]
    changes: Mapped[list[str]]
    warnings: Mapped[list[str]]
    inputs: Mapped[bytes | None]
    life_data: Mapped[bytes | None]
    plot: Mapped[bytes | None]
    warning_codes: Mapped[list[str] | None]
    journal: Mapped[bytes | None]
    checkpoint_id: Mapped[int | None] = mapped_column(BigInteger)


class SafeLifeRow(Base):
    """One method's life in one assessment."""

    __tablename__ = "safe_life"

    assessment_id: Mapped[AssessmentId] = mapped_column(primary_key=True)
    method: Mapped[str] = mapped_column(primary_key=True)
    safe_life: Mapped[float | None]
    central_life: Mapped[float | None]
    scatter_factor: Mapped[float | None]
    sigma: Mapped[float | None]
    shape: Mapped[float | None]
    achieved_confidence: Mapped[float | None]
    n_failures: Mapped[int]
    n_survivors: Mapped[int]
    note: Mapped[str | None]
    steps: Mapped[list[str] | None]
    notes: Mapped[Notes | None]


class ForecastRow(Base):
    """One model's failure forecast in one assessment."""

    __tablename__ = "fleet_forecast"

    assessment_id: Mapped[AssessmentId] = mapped_column(primary_key=True)
    model: Mapped[str] = mapped_column(primary_key=True)
    reliability: Mapped[float | None]
    expected_failures: Mapped[float | None]
    failures_lower: Mapped[int | None]
    failures_upper: Mapped[int | None]
    failure_rate: Mapped[float | None]
    rate_class: Mapped[str | None]
    note: Mapped[str | None]
    notes: Mapped[Notes | None]
    curve_flight_hours: Mapped[Numbers]
    curve_reliability: Mapped[Numbers]
    curve_expected_failures: Mapped[Numbers]
    curve_failures_lower: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    curve_failures_upper: Mapped[list[int]] = mapped_column(ARRAY(Integer))


class PageRow(Base):
    """The digest of some of the latest assessment's rows, and their numbers that move."""

    __tablename__ = "result_page"

    location_id: Mapped[LocationId] = mapped_column(primary_key=True)
    analysis: Mapped[str] = mapped_column(primary_key=True)
    page: Mapped[int] = mapped_column(primary_key=True)
    digest: Mapped[str]
    numbers: Mapped[Numbers | None]


class ResultRow(Base):
    """One row of a result of the latest assessment, as JSON."""

    __tablename__ = "result_row"

    location_id: Mapped[LocationId] = mapped_column(primary_key=True)
    analysis: Mapped[str] = mapped_column(primary_key=True)
    place: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[dict[str, Any]]


class AircraftStatusRow(Base):
    """One aircraft at one location, in the latest assessment."""

    __tablename__ = "aircraft_status"

    location_id: Mapped[LocationId] = mapped_column(primary_key=True)
    tail: Mapped[str] = mapped_column(primary_key=True)
    state: Mapped[str]
    flight_hours: Mapped[float | None]
    equivalent_hours: Mapped[float | None]
    part_age: Mapped[float | None]
    severity: Mapped[float | None]
    coverage: Mapped[float | None]
    flight_hours_to_economic_limit: Mapped[float | None]
    expected_details_beyond_limit: Mapped[float | None]
    limited_by: Mapped[str | None]
    flight_hours_to_inspection: Mapped[float | None]
    next_inspection_date: Mapped[dt.date | None]
    note: Mapped[str | None]
    notes: Mapped[Notes]
    serial: Mapped[str | None]
    position: Mapped[str | None]
    limit_source: Mapped[str | None]
    limit_name: Mapped[str | None]
    recent_severity: Mapped[float | None]
    present_severity: Mapped[float | None]
    present_severity_lower: Mapped[float | None]
    present_severity_upper: Mapped[float | None]
    usage_note: Mapped[str | None]
    place: Mapped[int]


class HistoryTailRow(Base):
    """An aircraft's tail, from the assessment `since_id` to the one before `until_id`."""

    __tablename__ = "history_tail"
    __table_args__ = (
        Index("history_tail_by_name", "location_id", "tail"),
        Index("history_tail_by_aircraft", "aircraft_id"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    location_id: Mapped[LocationId]
    since_id: Mapped[int] = mapped_column(BigInteger)
    until_id: Mapped[int | None] = mapped_column(BigInteger)
    tail: Mapped[str]
    aircraft_id: Mapped[int | None] = mapped_column(ForeignKey("aircraft.id", ondelete="SET NULL"))


class MarginFitRow(Base):
    """What the margins of all the aircraft in one assessment have in common."""

    __tablename__ = "margin_fit"

    assessment_id: Mapped[AssessmentId] = mapped_column(primary_key=True)
    computed_life: Mapped[float | None]
    reference_life: Mapped[float | None]
    shape: Mapped[float | None]
    u: Mapped[float | None]
    omegas: Mapped[Numbers | None]
    weights: Mapped[Numbers | None]


class MarginTermsRow(Base):
    """One aircraft's own share of its margin, from this assessment until its next row."""

    __tablename__ = "margin_terms"

    assessment_id: Mapped[int] = mapped_column(BigInteger)
    tail_id: Mapped[int] = mapped_column(ForeignKey("history_tail.id", ondelete="CASCADE"))
    last_logged_day: Mapped[int | None]
    age: Mapped[float | None]
    rate: Mapped[float | None]
    hours_per_day: Mapped[float | None]
    life_used: Mapped[float | None]
    remaining_flight_hours: Mapped[float | None]
    failure_probability: Mapped[float | None]
    limit_day: Mapped[int | None]
    state: Mapped[str]
    forecast_ages: Mapped[Numbers | None]

    __table_args__ = (PrimaryKeyConstraint("tail_id", "assessment_id"),)


class AircraftHistoryRow(Base):
    """Every aircraft's margin as arrays, in an assessment that has no `MarginFitRow`."""

    __tablename__ = "aircraft_history"

    assessment_id: Mapped[AssessmentId] = mapped_column(primary_key=True)
    tail: Mapped[list[str]]
    state: Mapped[list[str]]
    life_used: Mapped[Numbers]
    remaining_flight_hours: Mapped[Numbers]
    limit_date: Mapped[list[dt.date | None]] = mapped_column(ARRAY(Date))
    failure_probability: Mapped[Numbers]


class AlarmRow(Base):
    """Something wrong at a location that events have already told of."""

    __tablename__ = "alarm"
    __table_args__ = (Index("alarm_by_location", "location_id"),)

    id: Mapped[Id]
    location_id: Mapped[LocationId]
    subject: Mapped[str]
    kind: Mapped[str]
    tail: Mapped[str | None]
    message: Mapped[str]


class EventRow(Base):
    """Something that an assessment had to tell."""

    __tablename__ = "event"
    __table_args__ = (Index("event_by_assessment", "assessment_id"),)

    id: Mapped[Id]
    assessment_id: Mapped[AssessmentId]
    kind: Mapped[str]
    tail: Mapped[str | None]
    message: Mapped[str]


class DecisionRow(Base):
    """An engineer's confirmation, exclusion, approval or withdrawal. A trigger signs it."""

    __tablename__ = "decision"
    __table_args__ = (Index("decision_by_fleet", "fleet_id"),)

    id: Mapped[Id]
    fleet_id: Mapped[int] = mapped_column(ForeignKey("fleet.id"))
    kind: Mapped[str]
    reason: Mapped[str]
    subject: Mapped[str]
    decided_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    decided_by: Mapped[str] = mapped_column(server_default=text("session_user"))
    client: Mapped[str] = mapped_column(server_default="")
    location_id: Mapped[int | None]
    doubt: Mapped[str | None]
    aircraft_id: Mapped[int | None]
    date: Mapped[dt.date | None]
    article: Mapped[str | None]
    excluded: Mapped[dict[str, Any] | None]
    life: Mapped[float | None]
    unit: Mapped[str | None]
    withdraws: Mapped[int | None] = mapped_column(
        BigInteger, ForeignKey("decision.id"), unique=True
    )
    damage_per_hour: Mapped[float | None]


class PlanRow(Base):
    """A saved plan. `optimise_seconds` is None if its missions are shared evenly."""

    __tablename__ = "plan"
    __table_args__ = (UniqueConstraint("fleet_id", "name"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    fleet_id: Mapped[int] = mapped_column(ForeignKey("fleet.id", ondelete="CASCADE"))
    name: Mapped[str]
    settings: Mapped[dict[str, Any]]
    optimise_seconds: Mapped[float | None]
    saved_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())


class ProjectionRow(Base):
    """A saved plan's latest result, and its place in the queue."""

    __tablename__ = "projection"

    plan_id: Mapped[int] = mapped_column(
        ForeignKey("plan.id", ondelete="CASCADE"), primary_key=True
    )
    assessment_ids: Mapped[list[int] | None] = mapped_column(ARRAY(BigInteger))
    computed_at: Mapped[dt.datetime | None]
    starts_on: Mapped[dt.date | None]
    result: Mapped[dict[str, Any] | None]
    error: Mapped[str | None]
    queued_at: Mapped[dt.datetime | None]
    not_before: Mapped[dt.datetime | None]

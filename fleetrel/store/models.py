"""The tables of records and of pending work. Their checks and triggers are in `sql/`."""

import datetime as dt
from typing import Any, ClassVar

from sqlalchemy import (
    BigInteger,
    DateTime,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    MetaData,
    Text,
    UniqueConstraint,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from fleetrel.store.connection import SCHEMA

_BYTEWISE = Text(collation="C")


class Base(DeclarativeBase):
    """The base of every table in the private schema."""

    metadata = MetaData(schema=SCHEMA)
    type_annotation_map: ClassVar = {
        str: Text,
        float: Double,
        dt.datetime: DateTime(timezone=True),
        dict[str, Any]: JSONB(none_as_null=True),
        list[float]: ARRAY(Double),
        list[str]: ARRAY(Text),
    }


class Fleet(Base):
    """A fleet, with the settings that all its locations share."""

    __tablename__ = "fleet"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    forecast_hours: Mapped[float]
    due_soon_days: Mapped[int]
    due_soon_life_used: Mapped[float]


class Location(Base):
    """A fatigue-critical location of a fleet. `settings` is its table of the settings file."""

    __tablename__ = "location"
    __table_args__ = (UniqueConstraint("fleet_id", "name"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    fleet_id: Mapped[int] = mapped_column(ForeignKey(Fleet.id))
    name: Mapped[str]
    settings: Mapped[dict[str, Any]]


class Aircraft(Base):
    """An airframe. `namesake` is 0 unless an earlier release stored its tail in two spellings."""

    __tablename__ = "aircraft"
    __table_args__ = (
        Index(
            "aircraft_tail_key",
            "fleet_id",
            text(f"{SCHEMA}.name_key(tail)"),
            "namesake",
            unique=True,
        ),
        Index("aircraft_by_tail", "tail", "fleet_id", unique=True),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    fleet_id: Mapped[int] = mapped_column(ForeignKey(Fleet.id))
    tail: Mapped[str]
    entered_service: Mapped[dt.date | None]
    retired_on: Mapped[dt.date | None]
    namesake: Mapped[int] = mapped_column(server_default="0")
    observed_from_hours: Mapped[float | None]
    import_id: Mapped[int | None] = mapped_column(BigInteger)


class FormerTail(Base):
    """A tail that an aircraft had until `renamed_at`. A trigger writes it."""

    __tablename__ = "former_tail"
    __table_args__ = (Index("former_tail_by_name", "fleet_id", text(f"{SCHEMA}.name_key(tail)")),)

    fleet_id: Mapped[int] = mapped_column(ForeignKey(Fleet.id))
    aircraft_id: Mapped[int] = mapped_column(
        ForeignKey(Aircraft.id, ondelete="CASCADE"), primary_key=True
    )
    tail: Mapped[str] = mapped_column(primary_key=True)
    renamed_at: Mapped[dt.datetime] = mapped_column(server_default=func.clock_timestamp())


class Usage(Base):
    """An increment of flying. Where a total is given, a trigger derives the increment from it."""

    __tablename__ = "usage"
    __table_args__ = (
        UniqueConstraint(
            "aircraft_id",
            "date",
            "record",
            "flight_hours",
            name="usage_hours_key",
            postgresql_include=["flights", "total_hours", "total_flights", "mission"],
        ),
        Index(
            "usage_totals",
            "aircraft_id",
            postgresql_where=text("total_hours IS NOT NULL OR total_flights IS NOT NULL"),
        ),
    )

    aircraft_id: Mapped[int] = mapped_column(ForeignKey(Aircraft.id), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    record: Mapped[str] = mapped_column(_BYTEWISE, primary_key=True, server_default="")
    flight_hours: Mapped[float]
    flights: Mapped[int | None]
    total_hours: Mapped[float | None]
    total_flights: Mapped[int | None]
    start_minute: Mapped[int | None]
    import_id: Mapped[int | None] = mapped_column(BigInteger)
    mission: Mapped[str | None]


class UsageClaim(Base):
    """A row that writers of an aircraft's usage write to order themselves; see `claim_usage`."""

    __tablename__ = "usage_claim"

    aircraft_id: Mapped[int] = mapped_column(
        ForeignKey(Aircraft.id, ondelete="CASCADE"), primary_key=True
    )
    slot: Mapped[int] = mapped_column(primary_key=True)
    transaction_id: Mapped[int] = mapped_column(BigInteger)


class Damage(Base):
    """The fatigue damage of one usage record at one location, with a copy of its hours."""

    __tablename__ = "damage"
    __table_args__ = (
        ForeignKeyConstraint(
            ["aircraft_id", "date", "record", "flight_hours"],
            [Usage.aircraft_id, Usage.date, Usage.record, Usage.flight_hours],
            onupdate="CASCADE",
            ondelete="CASCADE",
        ),
        Index(
            "damage_by_location",
            "location_id",
            "aircraft_id",
            "date",
            "record",
            postgresql_include=["flight_hours", "damage"],
        ),
    )

    aircraft_id: Mapped[int] = mapped_column(primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    record: Mapped[str] = mapped_column(_BYTEWISE, primary_key=True, server_default="")
    location_id: Mapped[int] = mapped_column(ForeignKey(Location.id), primary_key=True)
    flight_hours: Mapped[float]
    damage: Mapped[float]
    import_id: Mapped[int | None] = mapped_column(BigInteger)


class TestArticle(Base):
    """A fatigue test of one article, with its outcome and its length in simulated hours."""

    __tablename__ = "test_article"
    __table_args__ = (UniqueConstraint("location_id", "article"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    location_id: Mapped[int] = mapped_column(ForeignKey(Location.id))
    article: Mapped[str]
    outcome: Mapped[str]
    hours: Mapped[float]
    flights: Mapped[int | None]
    damage: Mapped[float | None]
    weights: Mapped[str | None]
    configuration: Mapped[str] = mapped_column(server_default="")
    import_id: Mapped[int | None] = mapped_column(BigInteger)


class Finding(Base):
    """What an inspection found at one detail, or a failure. Hours and flights are totals."""

    __tablename__ = "finding"

    aircraft_id: Mapped[int] = mapped_column(ForeignKey(Aircraft.id), primary_key=True)
    location_id: Mapped[int] = mapped_column(ForeignKey(Location.id), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    detail: Mapped[str] = mapped_column(_BYTEWISE, primary_key=True, server_default="")
    result: Mapped[str]
    flight_hours: Mapped[float | None]
    flights: Mapped[int | None]
    crack_mm: Mapped[float | None]
    details_inspected: Mapped[int | None]
    action: Mapped[str] = mapped_column(server_default="none")
    position: Mapped[str] = mapped_column(primary_key=True, server_default="")
    modification: Mapped[str | None]
    import_id: Mapped[int | None] = mapped_column(BigInteger)


class Installation(Base):
    """One stay of a part on an aircraft. A part is known by its location and its serial.

    `flight_hours` is the airframe's total at the fitting, and each `prior_*` is the part's.
    """

    __tablename__ = "installation"
    __table_args__ = (
        Index(
            "installation_serial_key",
            "location_id",
            text(f"{SCHEMA}.name_key(serial)"),
            "installed_on",
            unique=True,
        ),
        Index("installation_by_aircraft", "aircraft_id", "location_id", "position", "installed_on"),
    )

    location_id: Mapped[int] = mapped_column(ForeignKey(Location.id), primary_key=True)
    serial: Mapped[str] = mapped_column(primary_key=True)
    installed_on: Mapped[dt.date] = mapped_column(primary_key=True)
    aircraft_id: Mapped[int] = mapped_column(ForeignKey(Aircraft.id))
    position: Mapped[str] = mapped_column(server_default="")
    removed_on: Mapped[dt.date | None]
    flight_hours: Mapped[float | None]
    part_number: Mapped[str | None]
    prior_hours: Mapped[float | None]
    prior_flights: Mapped[int | None]
    prior_damage: Mapped[float | None]
    in_service_since: Mapped[dt.date | None]
    import_id: Mapped[int | None] = mapped_column(BigInteger)


class UncheckedPart(Base):
    """A part that an open transaction has changed. It is checked, and the row goes, at commit."""

    __tablename__ = "unchecked_part"

    location_id: Mapped[int] = mapped_column(primary_key=True)
    serial: Mapped[str] = mapped_column(primary_key=True)
    priors_from: Mapped[dt.date]


class PartClaim(Base):
    """A row that writers of a location's parts write to order themselves; see `claim_parts`."""

    __tablename__ = "part_claim"

    location_id: Mapped[int] = mapped_column(
        ForeignKey(Location.id, ondelete="CASCADE"), primary_key=True
    )
    transaction_id: Mapped[int] = mapped_column(BigInteger)


class LoadSpectrum(Base):
    """The counted load cycles of one usage record, or of the whole test of one article."""

    __tablename__ = "load_spectrum"
    __table_args__ = (
        UniqueConstraint("aircraft_id", "date", "record"),
        ForeignKeyConstraint(
            ["aircraft_id", "date", "record"],
            [Usage.aircraft_id, Usage.date, Usage.record],
            match="FULL",
            onupdate="CASCADE",
            ondelete="CASCADE",
        ),
    )

    id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    aircraft_id: Mapped[int | None]
    date: Mapped[dt.date | None]
    record: Mapped[str | None] = mapped_column(_BYTEWISE)
    article_id: Mapped[int | None] = mapped_column(
        ForeignKey(TestArticle.id, ondelete="CASCADE"), unique=True
    )
    ranges: Mapped[list[float]]
    means: Mapped[list[float]]
    counts: Mapped[list[float]]
    recorded_hours: Mapped[float | None]
    import_id: Mapped[int | None] = mapped_column(BigInteger)


class ImportLog(Base):
    """An imported file, with its digest and what became of its rows."""

    __tablename__ = "import_log"

    id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    imported_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    imported_by: Mapped[str] = mapped_column(server_default=text("session_user"))
    client: Mapped[str] = mapped_column(server_default="")
    kind: Mapped[str]
    file_name: Mapped[str]
    sha256: Mapped[str]
    rows_read: Mapped[int] = mapped_column(BigInteger)
    added: Mapped[int] = mapped_column(BigInteger)
    replaced: Mapped[int] = mapped_column(BigInteger)
    unchanged: Mapped[int] = mapped_column(BigInteger)
    skipped: Mapped[int] = mapped_column(BigInteger)
    is_traced: Mapped[bool] = mapped_column(server_default="false")
    relies_on: Mapped[list[int]] = mapped_column(ARRAY(BigInteger), server_default="{}")


class ImportUndo(Base):
    """The taking back of an import."""

    __tablename__ = "import_undo"

    import_id: Mapped[int] = mapped_column(BigInteger, ForeignKey(ImportLog.id), primary_key=True)
    undone_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    undone_by: Mapped[str] = mapped_column(server_default=text("session_user"))
    client: Mapped[str] = mapped_column(server_default="")


class ImportProfile(Base):
    """The options that are kept for one source of files."""

    __tablename__ = "import_profile"

    name: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str]
    options: Mapped[dict[str, Any]]
    saved_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    saved_by: Mapped[str] = mapped_column(server_default=text("session_user"))


class RecordChange(Base):
    """A correction or deletion of a record or setting, with the values before and after."""

    __tablename__ = "record_change"

    id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    changed_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    changed_by: Mapped[str]
    client: Mapped[str]
    kind: Mapped[str]
    operation: Mapped[str]
    fleet: Mapped[str | None]
    location: Mapped[str | None]
    tail: Mapped[str | None]
    old_values: Mapped[dict[str, Any]]
    new_values: Mapped[dict[str, Any] | None]
    old_ids: Mapped[dict[str, Any] | None]


class SettingsChange(Base):
    """One applying of settings that changed them, with its reason."""

    __tablename__ = "settings_change"

    id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    fleet_id: Mapped[int] = mapped_column(ForeignKey(Fleet.id, ondelete="CASCADE"))
    applied_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    applied_by: Mapped[str] = mapped_column(server_default=text("session_user"))
    client: Mapped[str] = mapped_column(server_default="")
    reason: Mapped[str | None]
    changes: Mapped[list[str]] = mapped_column(ARRAY(Text))


class AnsweredRequest(Base):
    """A write that came with an idempotency key, and the answer that it got."""

    __tablename__ = "answered_request"

    sent_by: Mapped[str] = mapped_column(primary_key=True, server_default=text("session_user"))
    key: Mapped[str] = mapped_column(primary_key=True)
    sent_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    digest: Mapped[str]
    answer: Mapped[dict[str, Any]]


class PendingChange(Base):
    """A change that no assessment includes yet. With no location it concerns the whole fleet."""

    __tablename__ = "pending_change"
    __table_args__ = (Index("pending_change_by_location", "fleet_id", "location_id"),)

    id: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    fleet_id: Mapped[int]
    location_id: Mapped[int | None]
    aircraft_id: Mapped[int | None]
    rebuild: Mapped[bool] = mapped_column(server_default="false")
    created_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())


class LocationWork(Base):
    """The state of a location's work: queued, started or failing, and its latest assessment."""

    __tablename__ = "location_work"

    location_id: Mapped[int] = mapped_column(
        ForeignKey(Location.id, ondelete="CASCADE"), primary_key=True
    )
    queued_at: Mapped[dt.datetime | None]
    started_at: Mapped[dt.datetime | None]
    attempts: Mapped[int] = mapped_column(server_default="0")
    changes_tried: Mapped[int] = mapped_column(BigInteger, server_default="0")
    last_error: Mapped[str | None]
    checked_at: Mapped[dt.datetime | None]
    rebuild_asked_at: Mapped[dt.datetime] = mapped_column(server_default=func.now())
    assessment_id: Mapped[int | None] = mapped_column(BigInteger, ForeignKey("assessment.id"))
    retry_at: Mapped[dt.datetime | None]

"""The tables of alerts. `sql/30_alerts.sql` says what each is for."""

import datetime as dt

from sqlalchemy import ForeignKey, Index, func
from sqlalchemy.orm import Mapped, mapped_column

from fleetrel.store.models import Base
from fleetrel.store.result_models import Id, LocationId


class DestinationRow(Base):
    """Who hears of what, and how the sending goes."""

    __tablename__ = "alert_destination"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    service: Mapped[str]
    fleet: Mapped[str | None]
    kinds: Mapped[list[str] | None]
    pages_url: Mapped[str | None]
    digest_at: Mapped[dt.time | None]
    digest_within: Mapped[str]
    digest_due_at: Mapped[dt.datetime | None]
    sent_at: Mapped[dt.datetime | None]
    attempts: Mapped[int] = mapped_column(server_default="0")
    started_at: Mapped[dt.datetime | None]
    retry_at: Mapped[dt.datetime | None]
    last_error: Mapped[str | None]


class UrlRow(Base):
    """A destination's secret."""

    __tablename__ = "alert_url"

    destination: Mapped[str] = mapped_column(primary_key=True)
    url: Mapped[str]


class OutboxRow(Base):
    """An event that is still to be sent to a destination."""

    __tablename__ = "alert_outbox"
    __table_args__ = (Index("alert_outbox_by_destination", "destination"),)

    id: Mapped[Id]
    destination: Mapped[str] = mapped_column(ForeignKey(DestinationRow.name, ondelete="CASCADE"))
    occurred_at: Mapped[dt.datetime] = mapped_column(server_default=func.clock_timestamp())
    fleet: Mapped[str | None]
    location: Mapped[str | None]
    tail: Mapped[str | None]
    kind: Mapped[str]
    message: Mapped[str]


class PeakRow(Base):
    """The life from which small drops are added up."""

    __tablename__ = "alert_peak"

    location_id: Mapped[LocationId] = mapped_column(primary_key=True)
    life: Mapped[float]
    unit: Mapped[str]


class FailureRow(Base):
    """A location of whose failure people have been told."""

    __tablename__ = "alert_failure"

    location_id: Mapped[LocationId] = mapped_column(primary_key=True)

"""Everything that an assessment is computed from, and the form in which it is kept.

This is a stored format: a field may be added at the end of a tuple, with a default, and no more.
"""

import datetime as dt
import hashlib
import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

from pydantic import TypeAdapter

from fleetrel.analysis.ageing.totals import Totals
from fleetrel.settings import FleetSettings, LocationSettings

# Raise this in a release that stores more results, and list them in `verify`.
FORMAT = 3


class Article(NamedTuple):
    """A test article. `damage` is the one given, else that of its spectrum."""

    name: str
    outcome: str
    hours: float
    flights: int | None
    damage: float | None
    weights: tuple[float, ...]
    configuration: str = ""


class Airframe(NamedTuple):
    """An aircraft, and what its records say of the location."""

    tail: str
    retired_on: dt.date | None
    totals: Totals
    entered_service: dt.date | None = None
    observed_from_hours: float | None = None
    former_tails: tuple[str, ...] = ()


class Approval(NamedTuple):
    """An approved life in `unit`, and the decision that approved it.

    `damage_per_hour` is what an equivalent hour then stood for, if that was known.
    """

    decision_id: int
    life: float
    unit: str
    damage_per_hour: float | None = None


class Decisions(NamedTuple):
    """The engineers' decisions that are in force at the location.

    `confirmed` has the keys of doubts. Findings are excluded by tail and date.
    """

    confirmed: tuple[str, ...] = ()
    excluded_findings: tuple[tuple[str, dt.date], ...] = ()
    excluded_articles: tuple[str, ...] = ()
    approval: Approval | None = None


NO_DECISIONS = Decisions()


@dataclass(frozen=True)
class Inputs:
    """One location's records, settings and decisions as of `today`."""

    today: dt.date
    fleet: FleetSettings
    location: LocationSettings
    articles: tuple[Article, ...]
    airframes: tuple[Airframe, ...]
    format: int = 1
    decisions: Decisions = NO_DECISIONS

    @property
    def crack_records(self) -> list[tuple[object, ...]]:
        """The values of every crack and failure, which identify a doubt about them all."""
        visits = ((a.tail, visit) for a in self.airframes for visit in a.totals.visits)
        return [(tail, visit.record) for tail, visit in visits if visit.cracks]

    def pack(self) -> bytes:
        """As the assessment stores them."""
        return pack(_INPUTS.dump_json(self))

    @staticmethod
    def unpack(stored: bytes) -> "Inputs":
        """The inputs that `pack` stored, in this release or an earlier one."""
        return _INPUTS.validate_json(zlib.decompress(stored))

    def digest(self, *more: str) -> str:
        """The same for the same records and settings, whatever the day. `more` goes into it too."""
        undated = _INPUTS.dump_json(replace(self, today=dt.date.min))
        return hashlib.sha256(undated + "\n".join(more).encode()).hexdigest()


def pack(content: bytes) -> bytes:
    """JSON as an assessment's columns hold it, under zlib."""
    return zlib.compress(content, 3)


_INPUTS = TypeAdapter(Inputs)
TOTALS = TypeAdapter(Totals)

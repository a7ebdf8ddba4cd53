"""Everything that an assessment is computed from, and the form in which it is kept.

This is a stored format: a field may be added at the end of a tuple, with a default, and no more.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pydantic import TypeAdapter

from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.memory import Memory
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

    def crack_records(self, memory: Memory) -> list[tuple[object, ...]]:
        """The values of every crack and failure, which identify a doubt about them all."""
        found = memory.each("crack records", _crack_records, self.airframes)
        return [record for own in filter(None, found) for record in own]

    def sections(self, memory: Memory) -> dict[str, list[bytes]]:
        """As lines of JSON for the journal, with a line for each aircraft."""
        common = replace(self, today=dt.date.min, airframes=())
        return {
            "today": [self.today.isoformat().encode()],
            "common": [memory.one("common as JSON", _INPUTS.dump_json, common)],
            "airframes": memory.each("airframes as JSON", _AIRFRAME.dump_json, self.airframes),
        }

    @staticmethod
    def from_sections(sections: Mapping[str, Sequence[bytes]], memory: Memory) -> "Inputs":
        """The inputs that `sections` gave, in this release or an earlier one.

        Raises ValueError if they cannot be read.
        """
        (today,), (common,), airframes = (sections.get(name, ()) for name in SECTIONS)
        return replace(
            memory.one("common", Inputs.from_json, common),
            today=dt.date.fromisoformat(today.decode()),
            airframes=tuple(memory.each("airframes", _AIRFRAME.validate_json, airframes)),
        )

    @staticmethod
    def from_json(content: bytes) -> "Inputs":
        """From one document, as release af80b3a stored them."""
        return _INPUTS.validate_json(content)


def _crack_records(airframe: Airframe) -> list[tuple[object, ...]]:
    return [(airframe.tail, visit.record) for visit in airframe.totals.visits if visit.cracks]


SECTIONS = ("today", "common", "airframes")
_INPUTS = TypeAdapter(Inputs)
_AIRFRAME = TypeAdapter(Airframe)

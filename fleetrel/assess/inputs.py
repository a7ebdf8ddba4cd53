"""Everything that an assessment is computed from, and the form in which it is kept.

This is a stored format: a field may be added at the end of a tuple, with a default, and no more.
"""

import datetime as dt
import hashlib
import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

from pydantic import TypeAdapter

from fleetrel.analysis.ageing.exposure import Exposure
from fleetrel.analysis.ageing.parts import Visit
from fleetrel.settings import FleetSettings, LocationSettings

# Raise this in a release that stores more results, and list them in `verify`.
FORMAT = 2


class Article(NamedTuple):
    """`damage` is the one given, else that of its spectrum."""

    name: str
    outcome: str
    hours: float
    flights: int | None
    damage: float | None
    weights: tuple[float, ...]


class Totals(NamedTuple):
    """All that one aircraft's own records say of one location."""

    now: Exposure
    last_logged: dt.date | None
    hours_per_day: float | None
    visits: tuple[Visit, ...]
    unlogged_hours: float = 0.0


class Airframe(NamedTuple):
    tail: str
    retired_on: dt.date | None
    totals: Totals


@dataclass(frozen=True)
class Inputs:
    today: dt.date
    fleet: FleetSettings
    location: LocationSettings
    articles: tuple[Article, ...]
    airframes: tuple[Airframe, ...]
    format: int = 1

    def pack(self) -> bytes:
        return pack(_INPUTS.dump_json(self))

    @staticmethod
    def unpack(stored: bytes) -> "Inputs":
        return _INPUTS.validate_json(zlib.decompress(stored))

    def digest(self, *more: str) -> str:
        """The same for the same records and settings, whatever the day."""
        undated = _INPUTS.dump_json(replace(self, today=dt.date.min))
        return hashlib.sha256(undated + "\n".join(more).encode()).hexdigest()


def pack(content: bytes) -> bytes:
    """JSON as an assessment's columns hold it, under zlib."""
    return zlib.compress(content, 3)


_INPUTS = TypeAdapter(Inputs)
TOTALS = TypeAdapter(Totals)

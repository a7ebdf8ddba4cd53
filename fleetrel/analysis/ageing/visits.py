"""What was found, fitted and removed at one location of an aircraft, a day at a time.

These tuples are stored with each assessment, so a field may only be added at the end, with a
default.
"""

import datetime as dt
import math
from typing import NamedTuple

from fleetrel.analysis.ageing.exposure import Exposure, Tally


class Finding(NamedTuple):
    """A row of the view `findings`."""

    detail: str
    result: str
    action: str
    crack_mm: float | None
    details_inspected: int | None
    position: str = ""
    modification: str | None = None

    @property
    def record(self) -> tuple[object, ...]:
        """The values whose correction lapses a confirmation."""
        return self.detail, self.result, self.action, self.crack_mm, self.position


class Installation(NamedTuple):
    """A row of the view `installations`. `prior_*` are the part's own totals when it was fitted."""

    serial: str
    position: str
    removed_on: dt.date | None
    flight_hours: float | None
    part_number: str | None
    prior_hours: float | None
    prior_flights: float | None
    prior_damage: float | None
    in_service_since: dt.date | None = None

    @property
    def priors(self) -> set[float]:
        """The values of the prior totals that are given."""
        given = self.prior_hours, self.prior_flights, self.prior_damage
        return {value for value in given if value is not None}


class Visit(NamedTuple):
    """One day's findings and installations, and the airframe's flying `at` that time.

    A day on which a part was only removed has neither. A day with no airframe totals may lie
    `within` an opening balance, or a record of several years; `at` is then only where that begins.
    """

    date: dt.date
    at: Exposure
    findings: tuple[Finding, ...]
    installations: tuple[Installation, ...] = ()
    within: Tally | None = None

    @property
    def record(self) -> tuple[object, ...]:
        """The values whose correction lapses a confirmation. Later flying changes none of them."""
        return self.date, self.at.flight_hours, [finding.record for finding in self.findings]

    @property
    def cracks(self) -> list[Finding]:
        """The findings of a crack or a failure."""
        return [finding for finding in self.findings if finding.result != "no_crack"]

    @property
    def details_inspected(self) -> int | None:
        """The number of details looked at; None stands for all."""
        return max((f.details_inspected or 0 for f in self.findings), default=0) or None

    @property
    def is_inspection(self) -> bool:
        """False for a repair or modification alone: it has a result, but nobody saw the rest."""
        return self.details_inspected is not None or any(
            finding.result != "no_crack" or finding.action not in ("repaired", "modified")
            for finding in self.findings
        )

    def covers(self, details: int | None) -> bool:
        """Whether it inspected all of the part's `details`, where their number is known."""
        return self.is_inspection and (self.details_inspected or math.inf) >= (details or 0)

    def repairs(self, detail: str) -> bool:
        """Whether it repairs a crack of an earlier day. One that names no detail repairs all."""
        return any(f.action == "repaired" and f.detail in ("", detail) for f in self.findings)


def open_cracks(visits: list[Visit]) -> dict[str, dt.date]:
    """The day on which each detail was found cracked, for those not repaired or replaced since.

    `visits` are those of one part, in order. A later clean inspection does not clear a crack.
    """
    found: dict[str, dt.date] = {}
    for visit in visits:
        found = {detail: day for detail, day in found.items() if not visit.repairs(detail)}
        for crack in visit.cracks:
            if crack.action != "repaired":
                found.setdefault(crack.detail, visit.date)
    return found

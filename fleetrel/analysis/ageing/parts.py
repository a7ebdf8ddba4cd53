"""From an aircraft's findings to the lives of the parts that it has carried."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fleetrel.analysis.ageing.exposure import NEW, Ageing, Exposure
from fleetrel.analysis.economy.inspections import Crack, Inspection


class Finding(NamedTuple):
    detail: str
    result: str
    action: str
    crack_mm: float | None
    details_inspected: int | None


class Visit(NamedTuple):
    """The findings of one day at one location of one aircraft."""

    date: dt.date
    at: Exposure
    findings: tuple[Finding, ...]

    @property
    def cracks(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.result != "no_crack"]

    @property
    def details_inspected(self) -> int | None:
        """None stands for all."""
        return max((f.details_inspected or 0 for f in self.findings), default=0) or None

    @property
    def is_inspection(self) -> bool:
        """A repair logged on its own has to carry a result, but no one looked at the rest."""
        return self.details_inspected is not None or any(
            (finding.result, finding.action) != ("no_crack", "repaired")
            for finding in self.findings
        )

    def covers(self, details: int | None) -> bool:
        return self.is_inspection and (self.details_inspected or math.inf) >= (details or 0)

    def repairs(self, detail: str) -> bool:
        """Whether it repairs a crack of an earlier day. One that names no detail repairs all."""
        return any(f.action == "repaired" and f.detail in ("", detail) for f in self.findings)


class Life(NamedTuple):
    """A life in (`lower`, `upper`], and the last point at which a survivor was known sound."""

    lower: float
    upper: float
    sound_at: Exposure


@dataclass(frozen=True, slots=True)
class Part:
    """From installation to replacement, or to the present."""

    installed: Exposure
    end: Exposure
    visits: tuple[Visit, ...]

    def life(self, ageing: Ageing, *, needs_inspection: bool, details: int | None) -> Life:
        """Its first failure, or how long it has survived, in credited age.

        A look at fewer than all `details` does not show the part to be sound.
        """
        clean = [(0.0, self.installed)]
        for visit in self.visits:
            age = ageing.credited(visit.at, self.installed)
            if any(finding.result == "failed" for finding in visit.findings):
                return Life(age, age, self.installed)
            if visit.cracks:
                # An inspection at the very age of the crack missed it, and bounds nothing.
                lower = max((before for before, _ in clean if before < age), default=0.0)
                return Life(lower, age, self.installed)
            if visit.covers(details):
                clean.append((age, visit.at))
        if needs_inspection:
            age, at = max(clean)
            return Life(age, math.inf, at)
        return Life(ageing.credited(self.end, self.installed), math.inf, self.end)

    def cracked_since(self) -> dt.date | None:
        """The date of the oldest crack not yet repaired. A later clean look does not clear one."""
        found: dict[str, dt.date] = {}
        for visit in self.visits:
            found = {detail: day for detail, day in found.items() if not visit.repairs(detail)}
            for crack in visit.cracks:
                if crack.action == "none":
                    found.setdefault(crack.detail, visit.date)
        return min(found.values(), default=None)

    def inspections(self, ageing: Ageing) -> tuple[Inspection, ...]:
        """Its visits as the economic model takes them, at credited ages."""
        inspections: list[Inspection] = []
        repaired_next: dict[str, bool] = {}  # by the next visit that concerns the detail
        details = {crack.detail for visit in self.visits for crack in visit.cracks}
        for visit in reversed(self.visits):
            cracks = tuple(
                Crack(c.detail, c.crack_mm, c.action == "repaired", c.result == "failed")
                for c in visit.cracks
            )
            cracks = tuple(
                replace(c, repaired=True) if repaired_next.get(c.detail) else c for c in cracks
            )
            repaired_next |= {detail: True for detail in details if visit.repairs(detail)}
            repaired_next |= {crack.detail: False for crack in cracks}
            if visit.is_inspection:
                age = ageing.credited(visit.at, self.installed)
                inspections.insert(0, Inspection(age, visit.details_inspected, cracks))
        return tuple(sorted(inspections, key=lambda inspection: inspection.age))


def split_into_parts(visits: Sequence[Visit], now: Exposure) -> list[Part]:
    """The parts in order; the last is the one now fitted."""
    parts = []
    installed, first = NEW, 0
    for index, visit in enumerate(visits):
        if any(finding.action == "replaced" for finding in visit.findings):
            parts.append(Part(installed, visit.at, tuple(visits[first : index + 1])))
            installed, first = visit.at, index + 1
    return [*parts, Part(installed, now, tuple(visits[first:]))]

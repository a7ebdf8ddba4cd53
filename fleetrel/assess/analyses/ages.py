"""Test articles and aircraft, put on the location's basis."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.exposure import NEW, Ageing, Exposure, fleet_ageing
from fleetrel.analysis.ageing.parts import Part, split_into_parts
from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.notes import Note
from fleetrel.analysis.safe_life.evidence import ActiveParts, Evidence
from fleetrel.assess.analyses.wording import RecordNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Airframe, Article, Inputs
from fleetrel.text import listed

_BEHIND_HOURS = 10
_BEHIND_SHARE = 0.1
_LEAST_SEVERITY = 0.05


class LifeRow(NamedTuple):
    """One test article or part. An `upper` of None is a survivor."""

    source: str
    name: str
    lower: float
    upper: float | None


@dataclass(frozen=True, slots=True)
class Aircraft:
    """An airframe with the part now fitted. `active` is its place among the active parts."""

    airframe: Airframe
    ageing: Ageing
    part: Part
    age: float
    severity: float
    retired: bool
    active: int | None

    @property
    def has_unlogged_hours(self) -> bool:
        """More than a logbook that is a little behind would explain."""
        totals = self.airframe.totals
        return totals.unlogged_hours > max(_BEHIND_HOURS, _BEHIND_SHARE * totals.now.flight_hours)

    def is_too_gentle(self, inputs: Inputs) -> bool:
        return inputs.location.basis == "equivalent_hours" and self.severity < _LEAST_SEVERITY


@dataclass(frozen=True)
class AgedFleet:
    """The life data, and each aircraft with the part now fitted."""

    evidence: Evidence
    rows: tuple[LifeRow, ...]
    aircraft: tuple[Aircraft, ...]
    warnings: tuple[Note, ...]


def reference_damage_per_hour(inputs: Inputs) -> float | None:
    if inputs.location.reference_damage_per_hour is not None:
        return inputs.location.reference_damage_per_hour
    damage = math.fsum(article.damage or 0 for article in inputs.articles)
    hours = math.fsum(article.hours for article in inputs.articles if article.damage is not None)
    return damage / hours if damage > 0 and hours > 0 else None


def why_no_age(inputs: Inputs) -> str:
    if inputs.location.basis == "flights":
        return "no flights are recorded"
    return (
        "damage cannot be turned into equivalent hours: give a test article's damage, "
        "or set reference_damage_per_hour"
    )


def aged_fleet(evaluation: Evaluation) -> AgedFleet:
    inputs = evaluation.inputs
    location = inputs.location
    details = location.economy.details if location.economy else None
    needs_inspection = location.survival_evidence == "inspection"
    rows = _Rows()
    weights = [
        article.weights
        for article in inputs.articles
        if rows.add("test", article.name, *_article_life(article, inputs))
    ]

    aircraft = []
    active: list[tuple[int, float, float, float]] = []
    exposures = [airframe.totals.now for airframe in inputs.airframes]
    for airframe, ageing in zip(inputs.airframes, _ageing(inputs, exposures), strict=True):
        now = airframe.totals.now
        parts = split_into_parts(airframe.totals.visits, now)
        for number, part in enumerate(parts, 1):
            life = part.life(ageing, needs_inspection=needs_inspection, details=details)
            added = rows.add("service", _label(airframe, number, parts), life.lower, life.upper)
        age, severity = ageing.charged(now, part.installed), ageing.severity(now)
        retired = airframe.retired_on is not None and airframe.retired_on <= inputs.today
        place = None
        if added and not retired and not math.isnan(age + severity):
            place = len(active)
            sound_age = min(ageing.charged(life.sound_at, part.installed), age)
            active.append((len(rows.kept) - len(weights) - 1, sound_age, age, severity))
        aircraft.append(Aircraft(airframe, ageing, part, age, severity, retired, place))

    row, *ages = np.array(active, dtype=float).reshape(-1, 4).T
    evidence = Evidence(
        tests=_life_data(rows.kept[: len(weights)]),
        test_weights=tuple(weights),
        service=_life_data(rows.kept[len(weights) :]),
        active=ActiveParts(row.astype(np.intp), *ages),
    )
    warnings = rows.obstacles(inputs) + rows.warnings(inputs) + _record_warnings(inputs, aircraft)
    return AgedFleet(evidence, tuple(rows.kept), tuple(aircraft), warnings)


def part_histories(inputs: Inputs) -> tuple[PartHistory, ...]:
    """The inspections of each part, for the economic model.

    Gaps go at the rates measured up to each aircraft's last finding, so that later flying
    leaves these ages, and with them the model, as they are.
    """
    inspected = [airframe for airframe in inputs.airframes if airframe.totals.visits]
    exposures = [airframe.totals.visits[-1].at for airframe in inspected]
    histories = []
    for airframe, ageing in zip(inspected, _ageing(inputs, exposures), strict=True):
        parts = split_into_parts(airframe.totals.visits, NEW)
        for number, part in enumerate(parts, 1):
            if inspections := part.inspections(ageing):
                histories.append(PartHistory(_label(airframe, number, parts), inspections))
    return tuple(histories)


class _Rows:
    """Collects lives, and sets apart those whose age cannot be had."""

    def __init__(self) -> None:
        self.kept: list[LifeRow] = []
        self._left_out: list[str] = []
        self._ageless_failures: list[str] = []
        self._failures_when_new: list[str] = []

    def add(self, source: str, name: str, lower: float, upper: float) -> bool:
        if upper == math.inf:
            if math.isnan(lower):
                self._left_out.append(name)
                return False
            self.kept.append(LifeRow(source, name, lower, None))
            return True
        if not upper > 0:
            (self._failures_when_new if upper == 0 else self._ageless_failures).append(name)
            # Leaving a failure out would lengthen lives. One at age 0 makes the methods refuse.
            lower = upper = 0.0
        self.kept.append(LifeRow(source, name, lower, upper))
        return True

    def obstacles(self, inputs: Inputs) -> tuple[Note, ...]:
        found = []
        if names := self._ageless_failures:
            found.append(
                RecordNote.FAILURE_WITHOUT_AGE(names=listed(names), cause=why_no_age(inputs))
            )
        if names := self._failures_when_new:
            found.append(RecordNote.FAILURE_AT_AGE_ZERO(names=listed(names)))
        return tuple(found)

    def warnings(self, inputs: Inputs) -> tuple[Note, ...]:
        if not self._left_out:
            return ()
        return (
            RecordNote.SURVIVAL_LEFT_OUT(names=listed(self._left_out), cause=why_no_age(inputs)),
        )


def _ageing(inputs: Inputs, exposures: Sequence[Exposure]) -> list[Ageing]:
    location = inputs.location
    if location.basis == "flight_hours":
        return [Ageing(unit=1, gap_rate=1, gap_factor=1)] * len(exposures)
    if location.basis == "flights":
        return fleet_ageing(exposures, 1, math.nan, location.gap_factor)
    reference = reference_damage_per_hour(inputs)
    if reference is None:
        # With no damage anywhere every hour is a gap at the reference rate, whatever that is.
        reference = math.nan if any(exposure.measured for exposure in exposures) else 1.0
    return fleet_ageing(exposures, reference, reference, location.gap_factor)


def _article_life(article: Article, inputs: Inputs) -> tuple[float, float]:
    if inputs.location.basis == "flights":
        age = math.nan if article.flights is None else float(article.flights)
    elif inputs.location.basis == "equivalent_hours" and article.damage is not None:
        age = article.damage and article.damage / (reference_damage_per_hour(inputs) or math.nan)
    else:
        age = article.hours
    return age, age if article.outcome == "failed" else math.inf


def _label(airframe: Airframe, number: int, parts: Sequence[Part]) -> str:
    return airframe.tail if len(parts) == 1 else f"{airframe.tail} part {number}"


def _life_data(rows: Sequence[LifeRow]) -> LifeData:
    return LifeData(
        lower=np.array([row.lower for row in rows], dtype=float),
        upper=np.array([math.inf if row.upper is None else row.upper for row in rows], dtype=float),
        count=np.ones(len(rows)),
        entry=np.zeros(len(rows)),
    )


def _record_warnings(inputs: Inputs, fleet: Sequence[Aircraft]) -> tuple[Note, ...]:
    def runs_backwards(aircraft: Aircraft) -> bool:
        hours = (visit.at.flight_hours for visit in aircraft.airframe.totals.visits)
        return any(later < earlier - 1 for earlier, later in pairwise(hours))

    doubts: dict[RecordNote, Callable[[Aircraft], bool]] = {
        RecordNote.HOURS_RUN_BACKWARDS: runs_backwards,
        RecordNote.HOURS_NOT_LOGGED: lambda aircraft: aircraft.has_unlogged_hours,
        RecordNote.DAMAGE_TOO_LOW: lambda aircraft: aircraft.is_too_gentle(inputs),
    }
    return tuple(
        sentence(names=listed(tails))
        for sentence, applies in doubts.items()
        if (tails := [aircraft.airframe.tail for aircraft in fleet if applies(aircraft)])
    )

"""Crack risk: of the location, of each part by its own inspections, and as findings update it."""

import datetime as dt
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from fleetrel.analysis.ageing.parts import Look, Part
from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.risk.findings import update_flaws
from fleetrel.analysis.risk.history import Crack, Inspection, Repair
from fleetrel.analysis.risk.location import assess_location
from fleetrel.analysis.risk.model import RiskModel
from fleetrel.analysis.risk.outputs import FlawUpdate, LocationRisk, PartRisk
from fleetrel.analysis.risk.parts import PartInService, assess_parts
from fleetrel.assess.analyses.ages import AgedFleet, AgedPart, aged_fleet
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.inspected import inspected_parts
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.table import Table

# Ages are rounded to this share of a flight, in the safe direction. A new flight shifts a small
# fleet's gap rate a little, and that should not have every other aircraft's risk computed again.
_STEP_FLIGHTS = 0.1

_History = tuple[Inspection | Repair, ...]


@dataclass(frozen=True)
class RiskOfPart:
    """A row of `latest_aircraft_risk`, or with no `tail` a part on the shelf.

    `part` is its name. `risk` is None if its age is unknown. Its present interval began at the age
    `inspected_at`. Ages have no credit for modifications.
    """

    part: str
    tail: str | None
    serial: str | None
    position: str | None
    risk: PartRisk | None
    inspected_at: float
    flight_hours_to_risk_limit: float | None
    risk_limit_date: dt.date | None
    note: str | None
    notes: tuple[Note, ...]


class _Findings(NamedTuple):
    model: RiskModel
    histories: tuple[_History, ...]
    confidence: float


def flaw_update(evaluation: Evaluation) -> FlawUpdate | None:
    """What the findings say of the initial flaws. None for a location with no risk settings."""
    location, fleet = evaluation.inputs.location, evaluation.of(aged_fleet)
    if location.risk is None:
        return None
    parts = [part for _, part in evaluation.of(inspected_parts)]
    found = evaluation.memory.each("findings", partial(_findings, fleet), parts, fleet.unclean)
    histories = tuple(history for history in found if history is not None)
    given = _Findings(location.risk.model(location.basis), histories, fleet.model.confidence)
    return evaluation.reused(_update, given)


def _findings(fleet: AgedFleet, part: Part) -> _History | None:
    looks = [k for k in part.looks if not (k.is_modified or k.key in fleet.lives.excluded)]
    # A part with no age cannot be placed. Its cracks make the location's life unknown instead.
    if not looks or math.isnan(part.credited):
        return None
    return tuple(_events(looks, fleet, lambda look: look.credited))


def _update(given: _Findings) -> FlawUpdate:
    return update_flaws(*given)


def risk_model(evaluation: Evaluation) -> RiskModel | None:
    """The model of the settings, with larger flaws while the findings contradict it."""
    location, update = evaluation.inputs.location, evaluation.of(flaw_update)
    if location.risk is None or update is None:
        return None
    model = location.risk.model(location.basis)
    if not update.doubt:
        return model
    # A change to the cracks, or another distribution, lapses a confirmation.
    record = (
        location.name,
        evaluation.inputs.crack_records(evaluation.memory),
        repr(model.initial_flaw),
    )
    if evaluation.of(aged_fleet).register.doubt(
        DoubtKind.FLAWS_LARGER, None, record, what=update.doubt.text, factor=update.governing_factor
    ):
        return replace(model, flaw_factor=update.governing_factor)
    return model


def location_risk(evaluation: Evaluation) -> LocationRisk | None:
    """The curves, limits and schedule of a notional part."""
    model = evaluation.of(risk_model)
    return evaluation.reused(assess_location, model) if model else None


def part_risks(evaluation: Evaluation) -> Table[RiskOfPart] | None:
    """Each part in service or on the shelf. Only a part that has changed is computed again."""
    model, fleet = evaluation.of(risk_model), evaluation.of(aged_fleet)
    if model is None:
        return None
    memory = evaluation.memory
    places = memory.each("carriers' places", _place_of_carrier, fleet.parts)
    carriers = [None if place is None else fleet.aircraft[place] for place in places]
    parts = [
        (aged, carrier)
        for aged, carrier in zip(fleet.parts, carriers, strict=True)
        if (not carrier.is_retired if carrier else aged.is_serialised)
    ]

    def compute(previous: Table[RiskOfPart] | None) -> Table[RiskOfPart]:
        earlier = [row.risk for row in previous.steady if row.risk] if previous else []
        rows = partial(_rows, model, fleet, earlier)
        return Table(memory.together("part risks", rows, parts, (model, fleet.unclean)))

    return evaluation.continued("part_risks", compute)


def _place_of_carrier(aged: AgedPart) -> int | None:
    carriers = aged.part.carriers
    return carriers[-1].aircraft if carriers else None


def _rows(
    model: RiskModel,
    fleet: AgedFleet,
    earlier: list[PartRisk],
    parts: list[tuple[AgedPart, Aircraft | None]],
) -> list[RiskOfPart]:
    known = [_in_service(aged.part, fleet, model) for aged, _ in parts if aged.age_known]
    risks = iter(assess_parts(model, known, earlier))
    return [
        _row(aged, carrier, next(risks) if aged.age_known else None, fleet)
        for aged, carrier in parts
    ]


def _in_service(part: Part, fleet: AgedFleet, model: RiskModel) -> PartInService:
    step = _STEP_FLIGHTS * model.age_per_flight

    def rounded(age: float, rounding: Callable[[float], int]) -> float:
        return round(rounding(round(age / step, 6)) * step, 9)

    history = _events(part.looks, fleet, lambda look: rounded(look.unmodified, math.floor))
    return PartInService(rounded(part.unmodified_age, math.ceil), tuple(history))


def _events(
    looks: list[Look], fleet: AgedFleet, age_of: Callable[[Look], float]
) -> Iterator[Inspection | Repair]:
    for look in looks:
        visit, age = look.visit, age_of(look)
        cracks = tuple(
            Crack(c.detail, c.crack_mm, c.action == "repaired", c.result == "failed")
            for c in visit.cracks
        )
        repairs = [
            Repair(age, finding.detail)
            for finding in visit.findings
            if (finding.result, finding.action) == ("no_crack", "repaired")
        ]
        inspections: list[Inspection | Repair] = []
        if visit.is_inspection and (cracks or look.key not in fleet.unclean):
            inspections = [Inspection(age, visit.details_inspected, cracks)]
        # A repair logged alone is of earlier cracks, and that day's inspection earns it nothing.
        yield from [*repairs, *inspections] if cracks else [*inspections, *repairs]


def _row(
    aged: AgedPart, carrier: Aircraft | None, risk: PartRisk | None, fleet: AgedFleet
) -> RiskOfPart:
    part = aged.part
    stint = part.carriers[-1] if part.carriers else None
    hours = date = None
    if risk and carrier:
        left = risk.limit_age - part.unmodified_age
        hours = left / carrier.severity_over(left)
        date = carrier.date_after(hours)
    inspections = [k for k in part.looks if k.visit.is_inspection and k.key not in fleet.unclean]
    notes = risk.notes if risk else (StatusNote.NO_RISK_WITHOUT_AGE(),)
    if part.modifications:
        notes += (StatusNote.RISK_IGNORES_MODIFICATIONS(),)
    return RiskOfPart(
        aged.name,
        carrier.airframe.tail if carrier else None,
        part.serial,
        (stint and stint.position) or None,
        risk,
        inspections[-1].unmodified if inspections and risk else 0.0,
        hours,
        date,
        note_of(notes),
        notes,
    )

"""Crack risk: of the location, of each part by its own inspections, and as findings update it."""

import datetime as dt
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from fleetrel.analysis.ageing.parts import Look, Part
from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.risk.findings import update_flaws
from fleetrel.analysis.risk.history import Crack, Inspection, Repair
from fleetrel.analysis.risk.location import assess_location
from fleetrel.analysis.risk.model import RiskModel
from fleetrel.analysis.risk.outputs import FlawUpdate, LocationRisk, PartRisk
from fleetrel.analysis.risk.parts import PartInService, assess_parts
from fleetrel.assess.analyses.ages import AgedFleet, AgedPart, aged_fleet, inspected_parts
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.table import Table

# Ages are rounded to this share of a flight, in the safe direction. A new flight shifts the fleet's
# gap rate a little, and that should not make every other aircraft's risk be computed again.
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
    histories = tuple(
        tuple(_events(looks, fleet, lambda look: look.credited))
        for _, part in evaluation.of(inspected_parts)
        if (
            looks := [k for k in part.looks if not (k.is_modified or k.key in fleet.lives.excluded)]
        )
        # A part with no age cannot be placed. Its cracks make the location's life unknown instead.
        and not math.isnan(part.credited)
    )
    given = _Findings(location.risk.model(location.basis), histories, fleet.model.confidence)
    return evaluation.reused(_update, given)


def _update(given: _Findings) -> FlawUpdate:
    return update_flaws(*given)


def risk_model(evaluation: Evaluation) -> RiskModel | None:
    """The model of the settings, with larger flaws while the findings contradict it."""
    location, update = evaluation.inputs.location, evaluation.of(flaw_update)
    if location.risk is None or update is None:
        return None
    model = location.risk.model(location.basis)
    # A change to the cracks, or another distribution, lapses a confirmation.
    record = location.name, evaluation.inputs.crack_records, repr(model.initial_flaw)
    if update.doubt and evaluation.of(aged_fleet).register.doubt(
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
    parts = [aged for aged in fleet.parts if _may_fly(aged, fleet)]
    given = {
        n: _in_service(aged.part, fleet, model) for n, aged in enumerate(parts) if aged.age_known
    }

    def compute(previous: Table[RiskOfPart] | None) -> Table[RiskOfPart]:
        earlier = [row.risk for row in previous or () if row.risk]
        risks = dict(zip(given, assess_parts(model, [*given.values()], earlier), strict=True))
        return Table([_row(aged, risks.get(n), fleet) for n, aged in enumerate(parts)])

    return evaluation.continued("part_risks", compute)


def _may_fly(aged: AgedPart, fleet: AgedFleet) -> bool:
    if carriers := aged.part.carriers:
        return not fleet.aircraft[carriers[-1].aircraft].is_retired
    return aged.is_serialised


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


def _row(aged: AgedPart, risk: PartRisk | None, fleet: AgedFleet) -> RiskOfPart:
    part = aged.part
    stint = part.carriers[-1] if part.carriers else None
    carrier = fleet.aircraft[stint.aircraft] if stint else None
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

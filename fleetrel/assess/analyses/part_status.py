"""Where each part stands, whether it is fitted or on the shelf."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import NamedTuple

from fleetrel.analysis.ageing.stints import Stint
from fleetrel.analysis.notes import Note, note_of
from fleetrel.assess.analyses.ages import AgedFleet, AgedPart, aged_fleet
from fleetrel.assess.analyses.articles import why_no_age
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.crack_risk import part_risks
from fleetrel.assess.analyses.limits import limits
from fleetrel.assess.analyses.margins import Margin, Verdict, margin, risk_margin, verdict
from fleetrel.assess.analyses.wording import StatusNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.states import State


class JudgedPart(NamedTuple):
    """A part with its verdict. `stint` is None for one on the shelf."""

    aged: AgedPart
    stint: Stint | None
    verdict: Verdict


@dataclass(frozen=True, slots=True)
class Movement:
    """One stint of a serialised part. The hours are the part's own, when fitted and then flown."""

    tail: str
    position: str
    installed_on: dt.date | None
    removed_on: dt.date | None
    hours_when_fitted: float
    hours_flown: float


@dataclass(frozen=True, slots=True)
class PartStatus:
    """A row of `latest_part_status`; the view's comments say what each column means."""

    part: str
    serial: str | None
    part_number: str | None
    tail: str | None
    position: str | None
    state: State
    part_age: float | None
    part_hours: float | None
    life_used: float | None
    remaining_flight_hours: float | None
    limit_date: dt.date | None
    limit_source: str | None
    limit_name: str | None
    modifications: tuple[str, ...]
    note: str | None
    notes: tuple[Note, ...]
    movements: tuple[Movement, ...]
    part_flights: float | None = None


def judged_parts(evaluation: Evaluation) -> list[JudgedPart]:
    """Each part that is fitted, and each serialised one that is not, against all the limits."""
    inputs, fleet, all_limits = evaluation.inputs, evaluation.of(aged_fleet), evaluation.of(limits)
    risks = {row.part: row for row in evaluation.of(part_risks) or ()}
    judged = []
    for aged in fleet.parts:
        stints: list[Stint | None] = [*aged.part.carriers]
        for stint in stints or [None] * aged.is_serialised:
            carrier = fleet.aircraft[stint.aircraft] if stint else None
            margins = [
                risk_margin(limit, aged, carrier, risks.get(aged.name))
                if limit.source == "risk"
                else margin(limit, aged, carrier, inputs)
                for limit in all_limits
            ]
            judged.append(JudgedPart(aged, stint, _verdict(aged, carrier, margins, inputs)))
    return judged


def _verdict(
    aged: AgedPart, carrier: Aircraft | None, margins: list[Margin], inputs: Inputs
) -> Verdict:
    cause = None
    if carrier and carrier.has_no_flying:
        cause = StatusNote.NO_FLYING()
    elif math.isnan(aged.part.age + (carrier.severity if carrier else 0)):
        cause = StatusNote.NO_AGE(cause=why_no_age(inputs))
    for place, each in enumerate(margins if cause else ()):
        if each.limit.value and (each.limit.source != "fixed" or cause == StatusNote.NO_FLYING()):
            margins[place] = each._replace(unknown=cause)
    result = verdict(margins, aged.part.cracked_since(), inputs)
    if cause and cause not in result.notes:
        result.notes.insert(0, cause)
    if carrier and carrier.is_retired:
        retired = StatusNote.RETIRED(date=carrier.airframe.retired_on)
        cracks = [note for note in result.notes if note.code == StatusNote.OPEN_CRACK.code]
        return Verdict("retired", life_used=result.life_used, notes=[retired, *cracks])
    return result


def part_statuses(evaluation: Evaluation) -> tuple[PartStatus, ...] | None:
    """None where each aircraft has one nameless part, whose status is the aircraft's own."""
    fleet, judged = evaluation.of(aged_fleet), evaluation.of(judged_parts)
    if len(judged) == len(fleet.aircraft) and not any(
        each.aged.part.serial
        or each.aged.part.modifications
        or (each.stint and each.stint.position)
        for each in judged
    ):
        return None
    return tuple(_status(each, fleet) for each in judged)


def _status(judged: JudgedPart, fleet: AgedFleet) -> PartStatus:
    aged, stint, result = judged
    part, carrier = aged.part, fleet.aircraft[stint.aircraft] if stint else None
    installations = [each.installation for each in part.stints if each.installation]
    flights = aged.flights or part
    is_counted = bool(aged.flights) or fleet.account.basis == "flights"
    is_counted &= flights.is_age_known and not math.isnan(flights.unmodified_age)
    numbers = [each.part_number for each in installations if each.part_number]
    notes = tuple(result.notes) + (() if stint else (StatusNote.NOT_FITTED(),))
    movements = (
        Movement(
            fleet.aircraft[each.aircraft].airframe.tail,
            each.position,
            each.fitted_on,
            each.removed_on,
            *hours,
        )
        for each, hours in zip(part.stints, part.stint_hours, strict=True)
    )
    return PartStatus(
        part=aged.name,
        serial=part.serial,
        part_number=numbers[-1] if numbers else None,
        tail=carrier.airframe.tail if carrier else None,
        position=stint.position if stint else None,
        state=result.state,
        part_age=part.age if aged.age_known else None,
        part_hours=part.hours if part.are_hours_known else None,
        life_used=result.life_used,
        remaining_flight_hours=result.remaining_flight_hours,
        limit_date=result.limit_date,
        limit_source=result.limit.source if result.limit else None,
        limit_name=result.limit.name if result.limit else None,
        modifications=tuple(filter(None, part.modifications)),
        note=note_of(notes),
        notes=notes,
        part_flights=flights.unmodified_age if is_counted else None,
        movements=tuple(movements) if part.serial else (),
    )

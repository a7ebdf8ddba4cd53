"""One location's assessment as the arrays that a plan is made from."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.analysis.notes import Note
from fleetrel.analysis.planning.model import ROUNDING, Places
from fleetrel.analysis.planning.upkeep import Milestones
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.analyses.articles import uses_computed_life
from fleetrel.assess.analyses.crack_risk import part_risks
from fleetrel.assess.analyses.due import inspections_owed
from fleetrel.assess.analyses.economy import economy
from fleetrel.assess.analyses.limits import Limit, limits
from fleetrel.assess.analyses.margins import calendar_life
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.plans.ageing import Charges, Prospect, age_charges, flight_charges
from fleetrel.assess.plans.outputs import Stop
from fleetrel.assess.plans.severities import Severities
from fleetrel.assess.plans.wording import PlanNote
from fleetrel.settings.plan import PlanSettings
from fleetrel.text import listed

_NOTABLE_SHARE = 0.01


class Row(NamedTuple):
    """One limit of one part: what is `left` of it, and its `wear` in a flight hour by mission."""

    aircraft: int
    left: float
    wear: Floats
    stop: Stop


class _Bound(NamedTuple):
    """The part at place `part`, on `aircraft`, may reach `value` of its `measure`."""

    aircraft: int
    part: int
    measure: str
    value: float
    stop: Stop


@dataclass(frozen=True)
class LocationState:
    """A location, for the aircraft that may fly. Aircraft are known by their places in the fleet.

    Attributes:
        deadlines: The day from which a calendar limit stops an aircraft.
        held: As `held_aircraft` and `held_wear` of `Allowances`.
        wear: Age per flight hour by aircraft and mission, before any modification's factor.
            The milestones are in that age.
        estimates: The fitted life, if there is one. `carriers` and `damage_factors` are those of
            its active parts.
    """

    name: str
    rows: list[Row]
    deadlines: list[tuple[int, dt.date, Stop]]
    held: list[tuple[int, Floats]]
    wear: Floats
    inspections: Milestones
    economic_limits: Milestones
    estimates: SharedEstimates | None
    carriers: Places
    damage_factors: Floats
    notes: list[Note]


def location_state(
    evaluation: Evaluation,
    able: Mask,
    prospect: Prospect,
    severities: Severities,
    plan: PlanSettings,
) -> LocationState:
    """Every limit of every part on the aircraft that are `able` to fly.

    Limits keep today's values: no part is replaced, repaired or inspected to move one.
    """
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    bounds, deadlines = _bounds(evaluation, able)
    now = [aged.part for aged in fleet.parts]
    left = _left([b for b in bounds if b.measure in ("age", "unmodified_age")], now, able)
    ages = flights = age_charges(evaluation, prospect, severities, left)
    if counted := [bound for bound in bounds if bound.measure == "flights"]:
        left = _left(counted, [aged.flights or aged.part for aged in fleet.parts], able)
        flights = flight_charges(evaluation, prospect, plan, severities.logged_flights, left)

    rows, an_hour = [], np.ones(len(plan.mission))
    for bound in bounds:
        charges = flights if bound.measure == "flights" else ages
        used, factor = _reading(charges.parts[bound.part], bound.measure)
        wear = an_hour if bound.measure == "hours" else factor * charges.wear[bound.aircraft]
        # A part that is exactly at its limit has exceeded it, so a hair is kept back.
        to_go = max(bound.value * (1 - ROUNDING) - used, 0.0)
        rows.append(Row(bound.aircraft, to_go, wear, bound.stop))

    active = [
        (a.part.stints[-1].aircraft, a.part.damage_factor)
        for a in fleet.parts
        if a.active is not None
    ]
    carriers, factors = np.array(active, dtype=float).reshape(-1, 2).T
    ledgers = [ages, flights] if counted else [ages]
    return LocationState(
        inputs.location.name,
        rows,
        deadlines,
        [
            (place, c.rates[place])
            for c in ledgers
            for place in np.flatnonzero(c.held & able).tolist()
        ],
        np.where(able[:, np.newaxis], ages.wear, 0.0),
        *_milestones(evaluation, able, ages.parts),
        SharedEstimates(fleet.evidence, fleet.model) if uses_computed_life(inputs) else None,
        carriers.astype(np.intp),
        factors,
        list(_gap_notes(evaluation, able, ages)),
    )


def _fitted(evaluation: Evaluation, able: Mask) -> Iterator[tuple[int, int]]:
    """The places of each able aircraft and of a part that it carries."""
    for number, aged in enumerate(evaluation.of(aged_fleet).parts):
        yield from ((s.aircraft, number) for s in aged.part.carriers if able[s.aircraft])


def _bounds(
    evaluation: Evaluation, able: Mask
) -> tuple[list[_Bound], list[tuple[int, dt.date, Stop]]]:
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    risks = {row.part: row.risk for row in evaluation.of(part_risks) or ()}
    bounds, deadlines = [], []
    for place, number in _fitted(evaluation, able):
        aged, carrier = fleet.parts[number], fleet.aircraft[place]
        name = None if aged.name == carrier.airframe.tail else aged.name
        for limit in evaluation.of(limits):
            stop = Stop(inputs.location.name, limit.source, limit.name, limit.unit, name)
            if limit.unit == "years":
                end = calendar_life(limit.value or 0, aged, carrier, inputs.today)[1]
                deadlines.append((place, end, stop))
                continue
            value = limit.value
            if limit.source == "risk":
                risk = risks.get(aged.name)
                value = risk.limit_age if risk else None
            measure = _measure(limit, inputs.location.basis)
            bounds.append(_Bound(place, number, measure, value or 0.0, stop))
    return bounds, deadlines


def _measure(limit: Limit, basis: str) -> str:
    if limit.source == "risk":
        return "unmodified_age"
    if limit.source != "fixed":
        return "age"
    if limit.unit == "flight_hours":
        return "hours"
    return "unmodified_age" if basis == "flights" else "flights"


def _reading(part: Part, measure: str) -> tuple[float, float]:
    """The part's total of `measure`, and the share of further flying that adds to it."""
    if measure == "age":
        return part.age, part.damage_factor
    return part.hours if measure == "hours" else part.unmodified_age, 1.0


def _left(bounds: Sequence[_Bound], parts: Sequence[Part], able: Mask) -> Floats:
    """How much each aircraft may age before the first of `bounds`, as its past is charged today."""
    left = np.where(able, np.inf, 0.0)
    for bound in bounds:
        used, factor = _reading(parts[bound.part], bound.measure)
        left[bound.aircraft] = min(left[bound.aircraft], (bound.value - used) / factor)
    return left


def _milestones(
    evaluation: Evaluation, able: Mask, recharged: Sequence[Part]
) -> tuple[Milestones, Milestones]:
    """Inspections, a row for each part, and economic limits, a row for each aircraft."""
    fleet, statuses = evaluation.of(aged_fleet), evaluation.of(aircraft_statuses).steady
    risk, economic = evaluation.inputs.location.risk, evaluation.of(economy)
    schedule = economic.plan if economic else None
    inspections: list[tuple[int, float, float, float]] = []
    limits_of: dict[int, float] = {}
    for place, number in _fitted(evaluation, able):
        part, status = recharged[number], statuses[place]
        sooner = (part.age - fleet.parts[number].part.age) / part.damage_factor
        severity = fleet.aircraft[place].severity_ahead
        if (hours := status.flight_hours_to_economic_limit) is not None:
            limits_of[place] = min(limits_of.get(place, np.inf), hours * severity - sooner)
        if schedule and (hours := status.flight_hours_to_inspection) is not None:
            interval = (schedule.repeat_interval or np.inf) / part.damage_factor
            cost = (schedule.expected_cost or 0.0) / (schedule.inspections or 1)
            inspections.append((place, hours * severity - sooner, interval, cost))
        now = fleet.parts[number].part
        # One inspection makes up for all that are overdue.
        owed = inspections_owed(risk, now, fleet.unclean) if risk else ()
        for age in {max(age, now.unmodified_age) for age in owed}:
            inspections.append((place, age - part.unmodified_age, np.inf, np.nan))
    economic_limits = [(place, age, np.inf, np.nan) for place, age in limits_of.items()]
    return Milestones.of(inspections), Milestones.of(economic_limits)


def _gap_notes(evaluation: Evaluation, able: Mask, charges: Charges) -> Iterator[Note]:
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    name, tails = inputs.location.name, [airframe.tail for airframe in inputs.airframes]
    is_dearer = (charges.wear > (1 + 5 * _NOTABLE_SHARE) * charges.rates).any(axis=1) & able
    if dearer := [tails[place] for place in np.flatnonzero(is_dearer)]:
        yield PlanNote.GAPS_CHARGED(location=name, tails=listed(dearer))
    set_aside: dict[str, float] = {}
    for place, number in _fitted(evaluation, able):
        age = fleet.parts[number].part.age
        if (more := charges.parts[number].age - age) > _NOTABLE_SHARE * age:
            set_aside[tails[place]] = max(more, set_aside.get(tails[place], 0.0))
    if set_aside:
        yield PlanNote.GAPS_RECHARGED(
            location=name,
            age=max(set_aside.values()),
            unit=inputs.location.basis.replace("_", " "),
            tails=listed(list(set_aside)),
        )

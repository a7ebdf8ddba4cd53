"""The risk of a notional part: curves, limit ages, inspections and the schedule."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fleetrel.analysis.guards import require_at_least
from fleetrel.analysis.notes import Note
from fleetrel.analysis.risk.cohorts import Cohort, integrator
from fleetrel.analysis.risk.growth import deterministic_intervals, growth_curve
from fleetrel.analysis.risk.model import RiskModel, risk_model
from fleetrel.analysis.risk.notes import RiskNote
from fleetrel.analysis.risk.outputs import FlightRisk, InspectionRisk, LocationRisk, Schedule
from fleetrel.analysis.risk.structure import Details, Structure, initial_flaws

MAX_SCHEDULED = 100
_CURVE_AGES = 200
_RARE_FLAW = 1e-4  # teardowns measure a few thousand flaws at most


def crack_risk(settings: Mapping[str, Any], ages: Sequence[float] | None = None) -> LocationRisk:
    """The single-flight probability of failure of a cracking part, and its inspections.

    Args:
        settings: The keys of `[location.risk]`, with each table as a list of pairs.
            Ages are in flights, unless `age_per_flight` is given.
        ages: Where the curves are wanted. Each risk is that of the flight that ends at its age.
            Default: about 200 ages, with both sides of every planned inspection.

    Raises:
        InputError: The settings or the ages are not valid.
    """
    return assess_location(risk_model(settings), ages)


def assess_location(model: RiskModel, ages: Sequence[float] | None = None) -> LocationRisk:
    """Everything about the location that needs no records. See `crack_risk` for `ages`."""
    part = NotionalPart(model)
    limit_age, inspections = part.limit_age(), tuple(part.inspections())
    uninspected_limit_age = part.new.last_flight_within_limit() * model.age_per_flight
    if ages is None:
        ages = _curve_ages(model, max(limit_age, uninspected_limit_age))
    curve = part.curve(ages)
    return LocationRisk(
        definition=model.definition,
        max_risk=model.max_risk,
        length_unit=model.length_unit,
        flaw_factor=model.flaw_factor,
        curve=tuple(curve),
        uninspected_curve=tuple(part.new.at_ages([point.age for point in curve])),
        limit_age=limit_age,
        uninspected_limit_age=uninspected_limit_age,
        inspections=inspections,
        schedule=part.schedule(model.service_life) if model.service_life else None,
        intervals=deterministic_intervals(model),
        growth=growth_curve(model),
        notes=part.notes([limit_age + model.age_per_flight])[0],
    )


class NotionalPart:
    """A part whose findings are not known: each inspection repairs it with some probability."""

    def __init__(self, model: RiskModel) -> None:
        self.model = model
        integrals = integrator(model)
        mass = integrals.grid.flaw_mass
        self._repair = Cohort(0, mass(model.repair_flaw), model.repair_flaw)
        cohorts = [Cohort(0, mass(flaw), flaw) for flaw in initial_flaws(model)]
        self.new = Structure(0, [[Details(integrals, model.details, [c])] for c in cohorts])

    def curve(self, ages: Sequence[float]) -> list[FlightRisk]:
        """The risk of the flight that ends at each age, with the planned inspections."""
        points: dict[float, FlightRisk] = {}
        for structure, group in self._by_stage(ages):
            points |= {point.age: point for point in structure.at_ages(group)}
        return [points[age] for age in ages]

    def notes(self, ages: Sequence[float]) -> list[tuple[Note, ...]]:
        """What the risk at each age rests on."""
        notes = {}
        for structure, group in self._by_stage(ages):
            for point in structure.at_ages(group):
                notes[point.age] = tuple(self._notes(structure, point))
        return [notes[age] for age in ages]

    def limit_age(self) -> float:
        """The age at which the first flight above `max_risk` starts, inspected as planned."""
        for structure, until in self._stages():
            age = structure.last_flight_within_limit() * self.model.age_per_flight
            if age < until * (1 - 1e-12):
                break
        return age

    def inspections(self) -> list[InspectionRisk]:
        """What each planned inspection is likely to find, and what it does to the risk."""
        structure, results = self.new, []
        for age in self.model.inspections:
            structure, result = self._inspect(structure, age)
            results.append(result)
        return results

    def schedule(self, service_life: float) -> Schedule:
        """The inspections that hold `max_risk` to that age, each as late as the limit allows.

        The planned inspections play no part.
        """
        structure = self.new
        inspections: list[InspectionRisk] = []
        while True:
            flight = structure.last_flight_within_limit()
            age = flight * self.model.age_per_flight
            if age >= service_life * (1 - 1e-12):
                return Schedule(service_life, tuple(inspections), None)
            if flight == 0:
                return Schedule(service_life, None, RiskNote.ABOVE_LIMIT_WHEN_NEW())
            if flight == structure.since:
                note = RiskNote.INSPECTION_DOES_NOT_HELP(age=age, sfpof=inspections[-1].sfpof_after)
                return Schedule(service_life, None, note)
            if len(inspections) == MAX_SCHEDULED:
                note = RiskNote.TOO_MANY_INSPECTIONS(count=MAX_SCHEDULED, age=age)
                return Schedule(service_life, None, note)
            structure, inspection = self._inspect(structure, age)
            inspections.append(inspection)

    def _stages(self) -> Iterator[tuple[Structure, float]]:
        """The part between planned inspections, with the age of the next."""
        structure = self.new
        for age in self.model.inspections:
            yield structure, age
            structure = self._inspect(structure, age)[0]
        yield structure, np.inf

    def _by_stage(self, ages: Sequence[float]) -> Iterator[tuple[Structure, list[float]]]:
        for age in ages:
            require_at_least(0, age=age)
        left = [float(age) for age in ages]
        for structure, until in self._stages():
            if group := [age for age in left if age <= until]:
                yield structure, group
            if not (left := [age for age in left if age > until]):
                return

    def _inspect(self, before: Structure, age: float) -> tuple[Structure, InspectionRisk]:
        flight = age / self.model.age_per_flight
        results = [details.inspected(flight, self._repair) for (details,) in before.readings]
        after = Structure(flight, [[details] for details, _ in results])
        found = results[-1][1]
        risks = (structure.at_ages([age])[0].sfpof for structure in (before, after))
        return after, InspectionRisk(age, found, found * self.model.details, *risks)

    def _notes(self, structure: Structure, point: FlightRisk) -> Iterator[Note]:
        model = self.model
        if model.flaw_factor > 1:
            yield RiskNote.FLAWS_UPDATED(factor=model.flaw_factor)
        if model.peak_stress is None:
            yield RiskNote.NO_STRENGTH()
        elif (share := point.critical_size_share or 0) > 0.5:
            yield RiskNote.CRITICAL_SIZE_GOVERNS(share=share, age=point.age)
        exceedance = structure.flaw_exceedance(point.age / model.age_per_flight)
        if exceedance is not None and exceedance < _RARE_FLAW:
            yield RiskNote.FLAW_TAIL(age=point.age, probability=exceedance)


def _curve_ages(model: RiskModel, limit_age: float) -> list[float]:
    """Whole flights to a little past all ages of interest, and both sides of each inspection."""
    flight = model.age_per_flight
    end = 1.2 * max(limit_age, model.service_life or 0, *model.inspections)
    flights = np.linspace(1, max(end / flight, 10), _CURVE_AGES).round()
    sides = [age + after for age in model.inspections for after in (0, flight)]
    return sorted({*(flights * flight).tolist(), *sides})

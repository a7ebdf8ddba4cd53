"""The risk of real parts, each from its own age and logged history."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fleetrel.analysis.guards import require_at_least
from fleetrel.analysis.notes import Note
from fleetrel.analysis.risk.cohorts import Cohort, Lincoln, integrator
from fleetrel.analysis.risk.history import (
    Crack,
    History,
    Inspection,
    Repair,
    details_covered,
    in_order,
)
from fleetrel.analysis.risk.model import RiskModel
from fleetrel.analysis.risk.notes import RiskNote
from fleetrel.analysis.risk.outputs import PartRisk
from fleetrel.analysis.risk.structure import Details, Structure, initial_flaws


@dataclass(frozen=True)
class PartInService:
    """A part's present `age` and its `history`, both in charged age from when it was new.

    The age must not be below that of any event.
    """

    age: float
    history: History = ()


def assess_parts(
    model: RiskModel, parts: Sequence[PartInService], earlier: Iterable[PartRisk] = ()
) -> list[PartRisk]:
    """The risk of each part's next flight, and its limit age if it is not inspected again.

    Only what is logged counts: the model's planned inspections earn nothing.

    Args:
        earlier: Results of this version of the program, in any order, to save work. A part with
            the same model, history and age costs nothing; one that has only flown on keeps its
            `limit_age`. Results that no longer apply are ignored.

    Returns:
        A result for each of `parts`, in their order.
    """
    model_digest = _digest(model)
    keys = [_digest((model_digest, tuple(part.history))) for part in parts]
    results = {(result.key, result.age): result for result in earlier}
    limit_ages = {key: result.limit_age for (key, _), result in results.items()}
    ages_to_do: dict[str, set[float]] = defaultdict(set)
    for key, part in zip(keys, parts, strict=True):
        require_at_least(0, age=part.age)
        if (key, part.age) not in results:
            ages_to_do[key].add(part.age)
    if ages_to_do:
        flaws = _Flaws(integrator(model))
        histories = {key: part.history for key, part in zip(keys, parts, strict=True)}
        for key, ages in ages_to_do.items():
            state = _PartState(flaws, histories[key])
            limit_age = limit_ages[key] if key in limit_ages else state.limit_age()
            for result in state.results(key, sorted(ages), limit_age):
                results[key, result.age] = result
    return [results[key, part.age] for key, part in zip(keys, parts, strict=True)]


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode(errors="backslashreplace")).hexdigest()[:32]


class _Flaws:
    """The cohorts that every part starts from."""

    def __init__(self, integrals: Lincoln) -> None:
        self.integrals, self.grid, self.model = integrals, integrals.grid, integrals.grid.model
        mass = self.grid.flaw_mass
        self.initial = [Cohort(0, mass(flaw), flaw) for flaw in initial_flaws(self.model)]
        self.repair_mass = mass(self.model.repair_flaw)


@dataclass
class _OpenCrack:
    """`grown` is in flights from the growth table's first row, as at `flight`. None: no size."""

    found_at_age: float
    flight: float
    grown: float | None = None
    failed_at_age: float | None = None


# A detail's name, and a number that tells apart those of one name. None: it is an extra flaw.
_Label = tuple[str | None, int]


@dataclass
class _PartState:
    """What is known of each detail after a history: never cracked, repaired, or cracked."""

    flaws: _Flaws
    history: History
    repaired: dict[_Label, Cohort] = field(default_factory=dict)
    open_cracks: dict[_Label, _OpenCrack] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.model, self.grid = self.flaws.model, self.flaws.grid
        self.never_cracked = self.flaws.initial
        self.since, self.partly_inspected = 0.0, False
        for event in in_order(self.history, self.model.age_per_flight):
            self.since = event.age / self.model.age_per_flight
            if isinstance(event, Repair):
                self._repair_logged(event.detail)
            else:
                self._inspect(event)
        self.structure = self._structure()

    def limit_age(self) -> float:
        stops = [c.failed_at_age for c in self.open_cracks.values() if c.failed_at_age is not None]
        stops += [c.found_at_age for c in self.open_cracks.values() if c.grown is None]
        if stops:
            return min(stops)
        return self.structure.last_flight_within_limit() * self.model.age_per_flight

    def results(self, key: str, ages: list[float], limit_age: float) -> Iterable[PartRisk]:
        flight = self.model.age_per_flight
        is_known = all(crack.grown is not None for crack in self.open_cracks.values())
        notes = self._notes()
        ends_at = self.model.flights_to(self.model.critical_size) * flight
        for age, risk in zip(ages, self.structure.at_ages([a + flight for a in ages]), strict=True):
            past = [RiskNote.PAST_GROWTH_TABLE()] if age >= ends_at and risk.sfpof > 0.99 else []
            yield PartRisk(key, age, risk if is_known else None, limit_age, (*notes, *past))

    def _inspect(self, inspection: Inspection) -> None:
        covered = details_covered(inspection, self.model.details)
        if covered == self.model.details:
            self.never_cracked = [self._found_clean(cohort) for cohort in self.never_cracked]
            self.repaired = {label: self._found_clean(c) for label, c in self.repaired.items()}
        elif covered:
            self.partly_inspected = True
        seen: Counter[str] = Counter()
        for crack in inspection.cracks:
            label = self._label(crack.detail, seen[crack.detail])
            seen[crack.detail] += 1
            if crack.repaired:
                self._repair(label)
            else:
                self._leave_open(label, crack, inspection.age)

    def _label(self, detail: str, repeat: int) -> _Label:
        """A crack with no name, among several details, is never taken for an earlier one."""
        if detail or self.model.details == 1:
            return detail, repeat
        return "", len(self.repaired) + len(self.open_cracks)

    def _found_clean(self, cohort: Cohort) -> Cohort:
        mass = cohort.mass * self.grid.after(self.grid.missed, self.since - cohort.start)
        mass *= 1 / mass.sum()
        return Cohort(cohort.start, mass, cohort.flaw)

    def _repair(self, label: _Label) -> None:
        self.open_cracks.pop(label, None)
        self.repaired[label] = Cohort(self.since, self.flaws.repair_mass, self.model.repair_flaw)

    def _repair_logged(self, detail: str) -> None:
        labels = [label for label in self.open_cracks if detail in ("", label[0])]
        # With no crack to remove, it may have left the old flaw, so both flaws count from now on.
        for label in labels or [(None, len(self.repaired))]:
            self._repair(label)

    def _leave_open(self, label: _Label, crack: Crack, age: float) -> None:
        self.repaired.pop(label, None)
        known = self.open_cracks.setdefault(label, _OpenCrack(age, self.since))
        if crack.failed and known.failed_at_age is None:
            known.failed_at_age = age
        # A size of 0 is a blank that was filled in, not a measurement.
        if crack.failed or crack.size_mm:
            size = self.model.size_from_mm(crack.size_mm or 0)
            grown = self.model.flights_to(self.model.critical_size if crack.failed else size)
            # A later measurement may bring the crack forward, but never sets it back.
            if known.grown is None or grown > known.grown + self.since - known.flight:
                known.flight, known.grown = self.since, grown

    def _structure(self) -> Structure:
        integrals, details = self.flaws.integrals, self.model.details
        # Repairs of one age have had the same inspections since, so they are summed as one.
        alike = Counter(cohort.start for cohort in self.repaired.values())
        by_start = {cohort.start: cohort for cohort in self.repaired.values()}
        known = [Details(integrals, count, [by_start[start]]) for start, count in alike.items()]
        for crack in self.open_cracks.values():
            grown = self.grid.cells * self.grid.step if crack.grown is None else crack.grown
            cohort = Cohort(crack.flight, self.grid.crack_mass(grown), None)
            known.append(Details(integrals, 1, [cohort]))
        names = {name for name, _ in (*self.repaired, *self.open_cracks)}
        names -= {None} if details == 1 else {None, ""}
        if len(names) >= details:
            return Structure(self.since, [known])
        others = details - len(names)
        readings = [[Details(integrals, others, [c]), *known] for c in self.never_cracked]
        return Structure(self.since, readings)

    def _notes(self) -> list[Note]:
        notes = []
        for crack in self.open_cracks.values():
            if crack.failed_at_age is not None:
                notes.append(RiskNote.PART_FAILED(age=crack.failed_at_age))
            elif crack.grown is None:
                notes.append(RiskNote.OPEN_CRACK_WITHOUT_SIZE(age=crack.found_at_age))
            else:
                notes.append(RiskNote.OPEN_CRACK(age=crack.found_at_age))
        if self.partly_inspected:
            notes.append(RiskNote.PARTIAL_INSPECTION(details=self.model.details))
        if self.model.flaw_factor > 1:
            notes.append(RiskNote.FLAWS_UPDATED(factor=self.model.flaw_factor))
        return list(dict.fromkeys(notes))

"""A location's crack risk, in the sentences that every front end gives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import Connection

from fleetrel.analysis.notes import note_of
from fleetrel.analysis.risk.outputs import FlawUpdate, FlightRisk, InspectionRisk, LocationRisk
from fleetrel.assess.analyses.crack_risk import RiskOfPart
from fleetrel.assess.definitions import CRACK_RISK, FLAW_UPDATE, PART_RISKS
from fleetrel.assess.storage import AssessmentKey
from fleetrel.text import counted
from fleetrel.views.numbers import about, at_most, chance, percent, words

_DEFINITIONS = {
    "lincoln": "the mean chance of failing in that flight, as if failed details flew on",
    "conditional": "the chance of failing in that flight, given survival until then",
}
SEVERITY = (
    "Severity speeds crack growth, but leaves the peak stress as set: an aircraft that also pulls "
    "higher loads has more risk than is shown. A planned inspection earns a real part nothing "
    "until it is logged."
)


@dataclass(frozen=True)
class CrackRisk:
    """The risk of a notional part, and what findings say of its flaws. Ages are in `unit`."""

    location: LocationRisk
    flaws: FlawUpdate | None
    unit: str

    @property
    def definition(self) -> str:
        """A sentence on what the risk of a flight means here, and how much is allowed."""
        risk = self.location
        return (
            f"The risk of a flight is by the definition {risk.definition}: "
            f"{_DEFINITIONS[risk.definition]}. At most {risk.max_risk:g} is allowed."
        )

    @property
    def limits(self) -> Iterator[str]:
        """A sentence on the limit without inspections, and one on that with the planned ones."""
        risk = self.location
        yield self._limit("Never inspected", risk.uninspected_limit_age, risk.uninspected_curve)
        if risk.inspections:
            planned = counted(len(risk.inspections), "planned inspection")
            yield self._limit(f"With the {planned}", risk.limit_age, risk.curve)

    def _limit(self, case: str, age: float, curve: tuple[FlightRisk, ...]) -> str:
        sentence = f"{case}, a part may fly to {at_most(age)} {words(self.unit)}."
        above = [p for p in curve if p.age >= age and p.sfpof > self.location.max_risk]
        if not above:
            return sentence
        return f"{sentence} The risk at {about(above[0].age)} is {failure_modes(above[0])}."

    @property
    def schedule(self) -> str:
        """A sentence on the fewest inspections that hold the limit, or on why none do."""
        schedule = self.location.schedule
        if schedule is None:
            return "No schedule is sought, as no service_life is set."
        if schedule.inspections is None:
            return note_of([schedule.note]) or "No schedule holds the limit."
        goal = f"To hold the limit to {about(schedule.service_life)} {words(self.unit)}"
        if not schedule.inspections:
            return f"{goal}, no inspection is needed."
        enough = self.location.limit_age >= schedule.service_life
        planned = "" if enough or not self.location.inspections else " The planned ones fall short."
        return f"{goal}, the fewest inspections are {len(schedule.inspections):,}.{planned}"

    @property
    def schedules(self) -> dict[str, tuple[InspectionRisk, ...]]:
        """The inspections of the schedules `planned` and `fewest`, where they have any."""
        risk = self.location
        both = {"planned": risk.inspections, "fewest": risk.schedule and risk.schedule.inspections}
        return {name: inspections for name, inspections in both.items() if inspections}

    @property
    def intervals(self) -> str:
        """Sentences on the deterministic inspection intervals."""
        given, length, unit = self.location.intervals, self.location.length_unit, words(self.unit)
        first = repeat = None
        if given.first_inspection is not None:
            first = (
                f"From the assumed flaw of {about(given.assumed_flaw)} {length}, inspect first at "
                f"{at_most(given.first_inspection)} {unit}."
            )
        if given.repeat_interval is not None:
            repeat = (
                f"From the detectable size of {about(given.detectable_size)} {length}, repeat "
                f"every {at_most(given.repeat_interval)} {unit}."
            )
        rule = (
            "The deterministic intervals are half the growth time to a crack of "
            f"{about(given.critical_size)} {length}."
        )
        return note_of([rule, first, repeat, *given.notes]) or rule

    @property
    def findings(self) -> str | None:
        """Sentences on how the findings bear on the flaw distribution."""
        flaws = self.flaws
        if flaws is None:
            return None
        scale = None
        if flaws.factor_lower is not None and flaws.factor_upper is not None:
            scale = (
                f"They put the flaws at {about(flaws.factor_lower)} to {about(flaws.factor_upper)} "
                f"times the size that was set ({percent(flaws.confidence)} interval)."
            )
        counts = (
            f"Inspections have found {counted(flaws.cracks_found, 'first crack')}, where the flaw "
            f"distribution predicts {about(flaws.cracks_expected)}."
        )
        return note_of([counts, scale, *flaws.notes])


def failure_modes(flight: FlightRisk) -> str:
    """The risk of one flight, with the share of each way to fail."""
    if flight.fracture_share is None or flight.critical_size_share is None:
        return chance(flight.sfpof)
    return (
        f"{chance(flight.sfpof)}: {flight.fracture_share:.0%} by fracture under the peak stress, "
        f"and {flight.critical_size_share:.0%} by reaching the critical size"
    )


def read_risk(connection: Connection, key: AssessmentKey, unit: str) -> CrackRisk | None:
    """The crack risk that an assessment stored; None if its location had no risk settings."""
    location = CRACK_RISK.storage.load(connection, key)
    if location is None:
        return None
    return CrackRisk(location, FLAW_UPDATE.storage.load(connection, key), unit)


def read_part_risks(connection: Connection, key: AssessmentKey) -> list[RiskOfPart]:
    """Each part's risk in the latest assessment: the unknown first, then the nearest its limit."""

    def urgency(part: RiskOfPart) -> tuple[bool, float]:
        hours = part.flight_hours_to_risk_limit
        return part.risk is not None, math.inf if hours is None else hours

    return sorted(PART_RISKS.storage.load(connection, key) or (), key=urgency)

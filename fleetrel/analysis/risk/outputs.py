"""The results of a crack risk analysis. They hold no NaN or infinity, so they can be JSON.

Ages are in the unit of the location's basis and sizes in the model's `length_unit`. The risk at an
age is that of the flight that ends there. A `limit_age` is where the first flight above `max_risk`
starts: the last age that may be flown to.
"""

from dataclasses import dataclass

from fleetrel.analysis.notes import Note
from fleetrel.analysis.risk.model import Definition


@dataclass(frozen=True)
class FlightRisk:
    """The single-flight probability of failure (SFPOF) of all the details of one part.

    The shares are of failure by a stress above the residual strength, and by reaching the
    critical size. They add up to 1, and are None if the risk is 0.
    """

    age: float
    sfpof: float
    definition: Definition
    fracture_share: float | None
    critical_size_share: float | None


@dataclass(frozen=True)
class InspectionRisk:
    """One inspection, with the risk of the flights before and after it.

    `crack_probability` is that of finding a crack at one detail; `expected_cracks` is for a part.
    """

    age: float
    crack_probability: float
    expected_cracks: float
    sfpof_before: float
    sfpof_after: float


@dataclass(frozen=True)
class Schedule:
    """The fewest inspections that hold `max_risk` to `service_life`.

    `inspections` is empty if none is needed. It is None if none will do, and `note` says why.
    """

    service_life: float
    inspections: tuple[InspectionRisk, ...] | None
    note: Note | None


@dataclass(frozen=True)
class Intervals:
    """Half the growth time to `critical_size`: from the assumed flaw, and from the detectable size.

    `critical_size` is the model's, or the size that the limit stress breaks if that is less.
    """

    first_inspection: float | None
    repeat_interval: float | None
    assumed_flaw: float | None
    detectable_size: float
    critical_size: float
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class GrowthPoint:
    """A point of the growth table, with the residual strength at the mean toughness, if finite."""

    age: float
    size: float
    residual_strength: float | None


@dataclass(frozen=True)
class LocationRisk:
    """The risk of a notional part at one location.

    Attributes:
        flaw_factor: The factor that findings have put on the initial flaw's scale, or 1.
        curve, limit_age: With the planned inspections, and the repairs that they lead to.
        uninspected_curve, uninspected_limit_age: Never inspected. The curves share their ages.
        inspections: The planned ones.
        schedule: None unless the model has a `service_life`.
        growth: For charts of size against age, and of residual strength against size.
    """

    definition: Definition
    max_risk: float
    length_unit: str
    flaw_factor: float
    curve: tuple[FlightRisk, ...]
    uninspected_curve: tuple[FlightRisk, ...]
    limit_age: float
    uninspected_limit_age: float
    inspections: tuple[InspectionRisk, ...]
    schedule: Schedule | None
    intervals: Intervals
    growth: tuple[GrowthPoint, ...]
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class PartRisk:
    """The risk of one real part.

    Attributes:
        key: A digest of the model and the history, on which alone `limit_age` depends.
        age: The part's present age.
        next_flight: None if the part has an open crack of unknown size.
        limit_age: If it is not inspected again. At or below `age`, the part is out of life.
    """

    key: str
    age: float
    next_flight: FlightRisk | None
    limit_age: float
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class FlawUpdate:
    """What the findings say of the initial flaws. Factors are on the scale that was set.

    Attributes:
        cracks_found, cracks_expected: First cracks of details, as logged and as predicted.
        factor, factor_lower, factor_upper: The estimate and its two-sided interval at
            `confidence`. None where the findings do not bound it.
        doubt: Why the findings contradict the flaw distribution. None if they do not.
        governing_factor: The model's `flaw_factor` from now on: 1 unless there is a doubt.
    """

    cracks_found: int
    cracks_expected: float
    confidence: float
    factor: float | None
    factor_lower: float | None
    factor_upper: float | None
    doubt: Note | None
    governing_factor: float
    notes: tuple[Note, ...]

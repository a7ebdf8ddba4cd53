"""What the economy analysis gives. A number that cannot be had is None, and `note` says why."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleetrel.analysis.notes import Note


@dataclass(frozen=True)
class EconomyPoint:
    """One inspection, with repair of what it finds, at `age` (Chen's T₁).

    `exceedance_probability` is the share of details beyond the repair limit just before it,
    `life_gain_ratio` is T₂/T₁, and `cost_ratio` is its cost over that of replacement.
    """

    age: float
    exceedance_probability: float
    life_gain_ratio: float
    cost_ratio: float


@dataclass(frozen=True)
class ExceedanceTable:
    """The share of details beyond the repair limit if none is repaired; see `exceedance_at`."""

    ages: tuple[float, ...]
    probabilities: tuple[float, ...]


@dataclass(frozen=True)
class EconomicLife:
    """The ages between which repair pays: from `window_start` to `economic_life`.

    `evidence` is `design` for the model as set, or `updated` after findings. The exceedance and the
    two ratios are those of the EconomyPoint at `economic_life`; all five are None if repair never
    pays. The bounds on the initiation scale are a central credible interval, on `updated` only.
    `curve` has points for a plot. `notes` are coded remarks, and `note` is their text; a result
    stored before there were codes has only `note`.
    """

    evidence: Literal["design", "updated"]
    economic_life: float | None
    window_start: float | None
    exceedance_probability: float | None
    life_gain_ratio: float | None
    cost_ratio: float | None
    initiation_scale: float
    initiation_scale_lower: float | None
    initiation_scale_upper: float | None
    note: str | None
    curve: tuple[EconomyPoint, ...]
    exceedance_table: ExceedanceTable
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class InspectionPlan:
    """Inspect at `first_inspection` + k × `repeat_interval`, for k below `inspections`.

    `expected_cost` is for all the details of one part, in the unit of the costs. `peak_exceedance`
    is the greatest share of details beyond the limit in the service life. The numbers are None
    unless `outcome` is "planned". `notes` are coded remarks, and `note` is their text.
    """

    outcome: Literal["planned", "not_needed", "infeasible"]
    first_inspection: float | None = None
    repeat_interval: float | None = None
    inspections: int | None = None
    expected_cost: float | None = None
    peak_exceedance: float | None = None
    note: str | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class EconomyAssessment:
    """`lives` is the design life and then, if there are findings, the updated one.

    So `lives[-1]` is the best knowledge, and `plan` is made from its model.
    """

    lives: tuple[EconomicLife, ...]
    plan: InspectionPlan | None


def exceedance_at(life: EconomicLife, ages: ArrayLike) -> NDArray[np.float64]:
    """The probability that a detail never repaired is beyond the repair limit at each age.

    The error is below 0.1% of the value plus 1e-7. A NaN age gives NaN.
    """
    table = life.exceedance_table
    return np.asarray(np.interp(np.asarray(ages, np.float64), table.ages, table.probabilities))

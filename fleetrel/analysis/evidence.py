"""What is known of one location, and the model to judge it by."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fleetrel.analysis.life_data import Floats, LifeData

Distribution = Literal["lognormal", "weibull"]
Method = Literal[
    "test_only", "fused", "calibrated", "first_failure", "bayes", "fuzzy", "hierarchical"
]


@dataclass(frozen=True)
class HierarchicalPrior:
    """Ito 63 and 64, on ages divided by `reference_life` (None: the pooled characteristic life)."""

    u: float = 2.0
    a: float = 1.0
    b: float = 1.0
    reference_life: float | None = None


@dataclass(frozen=True)
class LifeModel:
    """`scatter` is σ of log10 life or the Weibull shape; None has it estimated."""

    distribution: Distribution
    scatter: float | None
    reliability: float = 0.99865
    confidence: float = 0.90
    prior: HierarchicalPrior = field(default_factory=HierarchicalPrior)


@dataclass(frozen=True)
class ActiveParts:
    """The part now fitted to each aircraft in service. Ages are charged ones.

    `row` points into the service life data. A part whose row is a failure has had its first
    failure and is left out of forecasts. Any other was last known sound at `sound_age`, and is
    at risk from there to `age` + flight hours ahead × `age_per_flight_hour`.
    """

    row: NDArray[np.intp]
    sound_age: Floats
    age: Floats
    age_per_flight_hour: Floats


@dataclass(frozen=True)
class Evidence:
    """Lives at one location: a row per test article and a row per part ever in service.

    `test_weights` has an entry per article, empty for one with no fuzzy weights.
    """

    tests: LifeData
    test_weights: tuple[tuple[float, ...], ...]
    service: LifeData
    active: ActiveParts

"""What is known of one location, and the model to judge it by."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.distribution import Distribution, unknown_distribution
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import require_at_least, require_positive, require_probability
from fleetrel.analysis.scatter.presets import DEFAULT_CONFIDENCE, DEFAULT_RELIABILITY
from fleetrel.errors import InputError

Method = Literal[
    "test_only",
    "fused",
    "calibrated",
    "first_failure",
    "bayes",
    "fuzzy",
    "hierarchical",
    "service_only",
    "factored",
]

# In display order. Each description completes a sentence that begins with the method's name.
METHODS: Mapping[Method, str] = {
    "test_only": "uses the failed test articles and nothing from service",
    "fused": "counts every survivor as a whole sample",
    "calibrated": "weighs each survivor by what its age proves",
    "first_failure": "asks the reliability of the whole fleet, not of each part",
    "bayes": "averages over the uncertainty instead of bounding it",
    "fuzzy": "uses the weighted test articles and nothing from service",
    "hierarchical": "lets each part have a characteristic life of its own",
    "service_only": "uses the service lives and no test life",
    "factored": "divides the mean test life by a prescribed factor",
}


@dataclass(frozen=True)
class HierarchicalPrior:
    """The prior of the hierarchical method (Ito 63 and 64).

    Each part's rate 1/β^α is Gamma(`u`, rate ω), so a larger `u` makes parts more alike, and ω is
    Gamma(`a`, rate `b`). The prior depends on the unit of age, so ages are first divided by
    `reference_life`; None takes the pooled characteristic life.
    """

    u: float = 2.0
    a: float = 1.0
    b: float = 1.0
    reference_life: float | None = None

    def __post_init__(self) -> None:
        require_positive(u=self.u, a=self.a, b=self.b)
        if self.reference_life is not None:
            require_positive(reference_life=self.reference_life)


@dataclass(frozen=True)
class LifeModel:
    """How lives are distributed at a location, and what is asked of a safe life.

    `scatter` is σ of log10 life or the Weibull shape; None has it estimated. A share `reliability`
    of parts must outlive the safe life, with `confidence`. `prior` serves the hierarchical method.
    `required_factor` is a prescribed scatter factor, 1 or more; it adds the method `factored`.
    """

    distribution: Distribution
    scatter: float | None
    reliability: float = DEFAULT_RELIABILITY
    confidence: float = DEFAULT_CONFIDENCE
    prior: HierarchicalPrior = field(default_factory=HierarchicalPrior)
    required_factor: float | None = None

    def __post_init__(self) -> None:
        if self.distribution not in get_args(Distribution):
            raise unknown_distribution(self.distribution)
        if self.scatter is not None:
            require_positive(scatter=self.scatter)
        require_probability(reliability=self.reliability, confidence=self.confidence)
        if self.required_factor is not None:
            require_at_least(1, required_factor=self.required_factor)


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

    def __post_init__(self) -> None:
        for name in ("sound_age", "age", "age_per_flight_hour"):
            values = getattr(self, name)
            if values.shape != self.row.shape or not ((values >= 0) & (values < np.inf)).all():
                raise InputError(f"{name} must hold a finite number, 0 or more, for each part")


@dataclass(frozen=True)
class Evidence:
    """Lives at one location: a row per test article and a row per part ever in service.

    `test_weights` has an entry per article, empty for one with no fuzzy weights.
    """

    tests: LifeData
    test_weights: tuple[tuple[float, ...], ...]
    service: LifeData
    active: ActiveParts

    def __post_init__(self) -> None:
        if len(self.test_weights) != len(self.tests):
            raise InputError("test_weights must have an entry for each test article")
        if not ((self.active.row >= 0) & (self.active.row < len(self.service))).all():
            raise InputError("an active part points to a row that the service lives do not have")

    @classmethod
    def from_lives(cls, tests: LifeData, service: LifeData) -> "Evidence":
        """From `tests` and `service` lives in flight hours, with every survivor still flying."""
        if (service.count % 1).any():
            raise InputError("count must be a whole number of aircraft")
        rows = np.flatnonzero(~service.failed)
        rows = np.repeat(rows, service.count[rows].astype(np.intp))
        ages = service.lower[rows]
        active = ActiveParts(rows, ages, ages, np.ones(rows.size))
        return cls(tests, ((),) * len(tests), service, active)

"""The time to crack initiation, and the initial flaw size that is equivalent to it."""

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.growth import growth_time
from fleetrel.analysis.economy.model import EconomyModel, Initiation

# The cumulative hazard by which all but one detail in 10⁹ have cracked.
LAST_HAZARD = 21.0
# Far past certain initiation, and still finite when multiplied by a hazard ratio.
_LOG_MAX_HAZARD = 300.0


def cumulative_hazard(initiation: Initiation, age: ArrayLike) -> Floats:
    """The cumulative hazard of initiation: ((age − minimum)/scale)^shape, or 0 before minimum."""
    reduced = (np.asarray(age, np.float64) - initiation.minimum) / initiation.scale
    largest = np.exp(_LOG_MAX_HAZARD / max(initiation.shape, 1.0))
    return np.asarray(np.minimum(np.maximum(reduced, 0.0), largest) ** initiation.shape)


def initiated(initiation: Initiation, age: ArrayLike) -> Floats:
    """The probability that a crack has reached a₀ by `age` (Chen 20)."""
    return -np.expm1(-cumulative_hazard(initiation, age))


def age_at_hazard(initiation: Initiation, hazard: ArrayLike) -> Floats:
    """The age at which the cumulative hazard of initiation reaches `hazard`."""
    reduced = np.asarray(hazard, np.float64) ** (1 / initiation.shape)
    return initiation.minimum + initiation.scale * reduced


def initial_flaw_distribution(model: EconomyModel, size_mm: ArrayLike) -> Floats:
    """The probability that the equivalent initial flaw is no larger than `size_mm` (Chen 22)."""
    return np.exp(-cumulative_hazard(model.initiation, -growth_time(model, size_mm)))

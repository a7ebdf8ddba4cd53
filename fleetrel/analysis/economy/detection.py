"""The probability of detection (Chen 36), as a function of growth time w."""

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.growth import growth_time, log_size
from fleetrel.analysis.economy.model import EconomyModel

# Keeps logarithms finite for cracks of no size, and for those past the blow-up time.
_MAX_LOG_ODDS = 60.0


def log_odds(model: EconomyModel, w: ArrayLike) -> Floats:
    """ln(ν·a^m): the log odds that one inspection finds a crack of growth time `w`."""
    odds = np.log(model.detection.nu) + model.detection.m * log_size(model, w)
    return np.asarray(np.minimum(np.maximum(odds, -_MAX_LOG_ODDS), _MAX_LOG_ODDS))


def detected(model: EconomyModel, w: ArrayLike) -> Floats:
    """The probability that one inspection finds a crack of growth time `w`."""
    return np.asarray(1 / (1 + np.exp(-log_odds(model, w))))


def missed(model: EconomyModel, w: ArrayLike) -> Floats:
    """The probability that one inspection misses a crack of growth time `w`, precise near 0."""
    return np.asarray(1 / (1 + np.exp(log_odds(model, w))))


def detection_knots(model: EconomyModel, step: float) -> Floats:
    """Values of w that span the detection curve, `step` apart in log odds at its middle."""
    odds = 5 * np.sinh(np.arange(-2, 2, step / 5))  # out to ±18
    log_sizes = (odds - np.log(model.detection.nu)) / model.detection.m
    return growth_time(model, np.exp(log_sizes.clip(-30, 30)))

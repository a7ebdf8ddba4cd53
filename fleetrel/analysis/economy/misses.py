"""The grid over which the chance that every inspection so far missed a crack is integrated.

A crack keeps to one growth path from one inspection to the next, so its sizes at them all
follow from its path and from τ, the time from its initiation to the latest of them.
"""

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.detection import detection_knots
from fleetrel.analysis.economy.growth import GrowthPaths
from fleetrel.analysis.economy.initiation import LAST_HAZARD, age_at_hazard
from fleetrel.analysis.economy.model import EconomyModel


def time_grid(model: EconomyModel, oldest: float, refinement: float = 1.0) -> Floats:
    """Ascending values of τ that resolve both detection and initiation.

    The grid serves parts up to the age `oldest`. `refinement` divides its steps.
    """
    initiation = model.initiation
    median_path = GrowthPaths(model.growth, np.zeros(1), np.ones(1))
    by_detection = median_path.time_to(detection_knots(model, 0.4 / refinement))[0]
    # Leave room for an update that finds the scale to be several times what was assumed.
    all_cracked = float(age_at_hazard(initiation, LAST_HAZARD))
    latest = initiation.minimum + 10 * (all_cracked - initiation.minimum)
    lowest = max(min(by_detection[0], 0.0), -latest)
    highest = max(oldest - initiation.minimum, 0.0) + 1e-6 * initiation.scale

    reach = initiation.minimum + 2 * initiation.scale
    start, stop = max(lowest, -reach), min(highest, 2 * reach)
    step = initiation.scale / (16 * max(initiation.shape, 4.0))
    even = np.linspace(start, stop, round(refinement * min((stop - start) / step, 400)) + 2)
    far = reach * np.geomspace(1, max(-lowest, highest, reach) / reach, round(30 * refinement))
    grid = np.concatenate([by_detection, even, far, -far])
    return np.unique(grid.clip(lowest, highest))


def middles(edges: ArrayLike) -> Floats:
    """The midpoints along the last axis."""
    edges = np.asarray(edges, np.float64)
    return np.asarray((edges[..., 1:] + edges[..., :-1]) / 2)

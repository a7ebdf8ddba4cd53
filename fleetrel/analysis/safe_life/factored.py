"""The test life that a prescribed scatter factor divides."""

import math
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import NoEstimateError, from_log


@dataclass(frozen=True)
class MeanTestLife:
    """The geometric mean `life` of `n_failures` failed articles and `n_run_outs` unfailed ones."""

    life: float
    n_failures: float
    n_run_outs: float


def mean_test_life(tests: LifeData) -> MeanTestLife:
    """The geometric mean life of the articles in `tests`, in the unit of their ages.

    A failed article counts at the last age at which it was known sound. An unfailed one counts at
    the age it has reached if that lowers the mean, or if nothing has failed, so it never lengthens
    what the failed articles give. Raises NoEstimateError if no article has an age.
    """
    failed, unfailed = tests[tests.failed], tests[~tests.failed & tests.exposed].merged()
    if not len(failed) and not len(unfailed):
        raise NoEstimateError("no test article has an age, so there is no test life to divide")
    if not failed.lower.all():
        raise NoEstimateError(
            "a failed test article is not known to have been sound at any age; check its life"
        )
    log_sum, n = float(np.log(failed.lower) @ failed.count), failed.n_failures
    for age, count in zip(unfailed.lower.tolist(), unfailed.count.tolist(), strict=True):
        if len(failed) and math.log(age) >= log_sum / n:
            break  # the ages rise, so no later one lowers the mean either
        log_sum, n = log_sum + count * math.log(age), n + count
    return MeanTestLife(from_log(log_sum / n), failed.n_failures, n - failed.n_failures)

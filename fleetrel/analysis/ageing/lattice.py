"""Maximum likelihood on a fixed lattice of variances.

An optimiser's answer moves with every new flight, and with it every aircraft's figures. The best
point of a lattice seldom moves, and is the same on every machine.
"""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from fleetrel.analysis.arrays import Floats

# Neighbouring variances differ by 19%, and so deviations by 9%.
_STEPS_TO_DOUBLE = 4
_FIRST_STRIDE = 8
_FARTHEST = 64


def on_lattice(values: Floats | float, steps: int) -> Floats:
    """`values`, which are not negative, rounded to so many `steps` a doubling."""
    with np.errstate(divide="ignore"):  # 0 stays 0
        return np.asarray(2 ** (np.round(steps * np.log2(values)) / steps))


def least_on_lattice(cost: Callable[..., float], start: Sequence[float]) -> tuple[float, ...]:
    """The positive arguments at which `cost` is least, within a factor of 2¹⁶ of `start`.

    It is a compass search: go along each axis while that helps, then halve the stride.
    """

    def values(point: tuple[int, ...]) -> tuple[float, ...]:
        return tuple(x * 2 ** (n / _STEPS_TO_DOUBLE) for x, n in zip(start, point, strict=True))

    cost_at = functools.cache(lambda point: cost(*values(point)))
    best, stride = (0,) * len(start), _FIRST_STRIDE
    while stride:
        before = best
        for axis in range(len(start)):
            for step in stride, -stride:
                while abs(best[axis] + step) <= _FARTHEST:
                    trial = (*best[:axis], best[axis] + step, *best[axis + 1 :])
                    if not cost_at(trial) < cost_at(best) - 1e-6:
                        break
                    best = trial
        if best == before:
            stride //= 2
    return values(best)

"""Censored lives, the input of every life estimate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class LifeData:
    """Each row is `count` units with life in (`lower`, `upper`], observed from age `entry`.

    Equal ends are an exact failure, and an infinite `upper` is a survivor.
    """

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats

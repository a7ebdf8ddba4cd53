"""Newton's method for a log-likelihood in (a, b), where z = b·(ln t − origin) − a.

Without late entry ln L is concave in these, so with step halving it reaches the one maximum from
anywhere. The algebra is in plain floats: for two unknowns numpy's overhead is most of its time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

MAX_STEPS = 200


@dataclass(frozen=True)
class Peak:
    """Where a climb ended. It has not `converged` if it ran off towards infinite scatter."""

    location: float
    scale: float
    log_likelihood: float
    converged: bool


class Expansion(NamedTuple):
    """ln L at one point, and its first and second derivatives by a and b."""

    value: float
    a: float
    b: float
    aa: float
    ab: float
    bb: float


def climb(
    expand: Callable[[float, float], Expansion],
    origin: float,
    location: float,
    scale: float,
    direction: tuple[float, float] | None = None,
) -> Peak:
    """The maximum of the ln L that `expand(a, b)` gives, from this `location` and `scale`.

    With a `direction` in (a, b), the climb keeps to that line.
    """
    a, b = (location - origin) / scale, 1 / scale
    here = expand(a, b)
    value, converged = here.value, False
    for _ in range(MAX_STEPS):
        if not math.isfinite(here.aa + here.ab + here.bb):  # so far in a tail that no digit is left
            break
        da, db = _step(here, direction)
        gain = here.a * da + here.b * db
        # Very near the top, rounding hides any gain, so the last step is taken unchecked.
        if converged := gain < 1e-11 * (1 + abs(value)) and abs(db) < b / 100:
            a, b, value = a + da, b + db, value + gain / 2
            break
        for _ in range(60):
            if b + db > 0 and (here := expand(a + da, b + db)).value > value:
                break
            da, db = da / 2, db / 2
        else:
            break
        a, b, value = a + da, b + db, here.value
        if b * scale < 1e-9:
            break
    return Peak(origin + a / b, 1 / b, value, converged)


def _step(here: Expansion, direction: tuple[float, float] | None) -> tuple[float, float]:
    """Newton's step along `direction`, or else along both principal axes of the curvature."""
    if direction is None:
        lean = here.aa - here.bb
        angle = math.atan(2 * here.ab / lean) / 2 if lean else math.pi / 4
        cos, sin = math.cos(angle), math.sin(angle)
        first, second = _step(here, (cos, sin)), _step(here, (-sin, cos))
        return first[0] + second[0], first[1] + second[1]
    x, y = direction
    curvature = here.aa * x * x + 2 * here.ab * x * y + here.bb * y * y
    # The absolute value keeps the step uphill where late entry spoils concavity.
    length = (here.a * x + here.b * y) / max(abs(curvature), 1e-12)
    return length * x, length * y

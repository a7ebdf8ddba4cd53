"""The censored likelihood (He 1, with intervals and late entry) and its maximisation."""

import math
from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.families import Family, log_age
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import NoEstimateError

# A narrower interval is a density times its width: a difference of probabilities loses digits.
NARROW = 1e-6
_MAX_STEPS = 200


@dataclass(frozen=True)
class Peak:
    """Where a climb ended. It has not `converged` if it ran off towards infinite scatter."""

    location: float
    scale: float
    log_likelihood: float
    converged: bool


class Likelihood:
    """ln L of life data, with densities per unit of age.

    Climbing is done in (a, b), where z = b·(ln t − origin) − a. Without late entry ln L is
    concave in these, so Newton's method with step halving reaches the one maximum from anywhere.
    """

    def __init__(self, data: LifeData, family: Family) -> None:
        require_positive_lives(data)
        self.family = family
        failed = data.failed
        point = failed & (data.upper <= data.lower * (1 + NARROW))
        wide = failed & ~point
        sound = ~failed & data.exposed
        late = (data.entry > 0) & (failed | sound)

        self._origin = float(np.log(data.upper[failed]).mean()) if failed.any() else 0.0
        self._point = np.log(data.upper[point]) - self._origin
        self._point_count = data.count[point]
        self._n_points = float(self._point_count.sum())
        widths = np.where(data.exact[point], 1.0, data.upper[point] - data.lower[point])
        self._constant = float(self._point_count @ np.log(widths / data.upper[point]))
        self._low = log_age(data.lower[wide]) - self._origin
        self._high = np.log(data.upper[wide]) - self._origin
        self._wide_count = data.count[wide]
        # Late entry divides by S(entry): a survivor with a negative count.
        self._sound = np.log(np.concatenate([data.lower[sound], data.entry[late]])) - self._origin
        self._sound_count = np.concatenate([data.count[sound], -data.count[late]])

    def __call__(self, locations: Floats, scale: float) -> Floats:
        """ln L at each of many locations."""
        return self._value((locations[:, np.newaxis] - self._origin) / scale, 1 / scale)

    def at(self, location: float, scale: float) -> float:
        """ln L where ln life has this `location` and `scale`."""
        return float(self(np.array([location]), scale)[0])

    def maximise(self, location: float, scale: float) -> Peak:
        """The maximum over both parameters, climbing from this `location` and `scale`."""
        return self._climb(location, scale, np.eye(2))

    def maximise_location(self, location: float, scale: float) -> Peak:
        """The maximum over the location, climbing from `location` with `scale` held fixed."""
        return self._climb(location, scale, np.array([[1.0], [0.0]]))

    def maximise_through(self, log_life: float, z: float, scale: float) -> Peak:
        """The maximum over the distributions whose standard quantile `z` falls at `log_life`.

        The climb starts from `scale`.
        """
        # At too small a scale a Weibull's ln L falls exponentially, and Newton's steps are tiny.
        # So double the scale first, for as long as that gains much.
        for _ in range(_MAX_STEPS):
            here, wider = (self.at(log_life - z * s, s) for s in (scale, 2 * scale))
            if wider <= here + 1:
                break
            scale *= 2
        direction = np.array([[log_life - self._origin], [1.0]])
        return self._climb(log_life - z * scale, scale, direction)

    def _value(self, a: Floats, b: float) -> Floats:
        total = np.full(len(a), self._constant + self._n_points * math.log(b))
        if self._point.size:
            total += self.family.log_pdf(b * self._point - a) @ self._point_count
        if self._sound.size:
            total += self.family.log_sf(b * self._sound - a) @ self._sound_count
        if self._high.size:
            between = self.family.log_between(b * self._low - a, b * self._high - a)
            total += between @ self._wide_count
        return total

    def _derivatives(self, a: float, b: float) -> tuple[Floats, Floats]:
        """The gradient and Hessian in (a, b)."""
        family = self.family
        gradient = np.array([0.0, self._n_points / b])
        hessian = np.array([[0.0, 0.0], [0.0, -self._n_points / b**2]])

        def add(y: Floats, first: Floats, second: Floats) -> None:
            cross = second @ y
            gradient[:] += (-first.sum(), first @ y)
            hessian[:] += ((second.sum(), -cross), (-cross, (second * y) @ y))

        for y, count, slopes in (
            (self._point, self._point_count, family.log_pdf_slopes),
            (self._sound, self._sound_count, family.log_sf_slopes),
        ):
            if y.size:
                first, second = slopes(b * y - a)
                add(y, count * first, count * second)
        if self._high.size:
            count, from_new = self._wide_count, np.isinf(self._low)
            log_mass = family.log_between(b * self._low - a, b * self._high - a)
            rows = np.zeros((2, count.size))  # each row's own gradient
            for y, sign in (
                (self._high, 1.0),
                (np.where(from_new, self._high, self._low), np.where(from_new, 0.0, -1.0)),
            ):
                z = b * y - a
                first = sign * np.exp(family.log_pdf(z) - log_mass)
                add(y, count * first, count * first * family.log_pdf_slopes(z)[0])
                rows += (-first, first * y)
            hessian -= (rows * count) @ rows.T
        return gradient, hessian

    def _climb(self, location: float, scale: float, directions: Floats) -> Peak:
        """Newton's method along the columns of `directions`."""
        point = np.array([location - self._origin, 1.0]) / scale
        value = self.at(location, scale)
        converged = False
        for _ in range(_MAX_STEPS):
            with np.errstate(over="ignore", invalid="ignore"):
                gradient, hessian = self._derivatives(*point)
            if not np.isfinite(hessian).all():  # so far in a tail that no digit is left
                break
            curvatures, axes = np.linalg.eigh(directions.T @ hessian @ directions)
            axes = directions @ axes
            # The absolute value keeps the step uphill where late entry spoils concavity.
            step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-12))
            # Very near the top, rounding hides any gain, so the last step is taken unchecked.
            converged = gradient @ step < 1e-11 * (1 + abs(value)) and abs(step[1]) < point[1] / 100
            for _ in range(60):
                a, b = trial = point + step
                if b > 0:
                    reached = float(self._value(np.array([[a]]), b)[0])
                    if reached > value or converged:
                        break
                step = step / 2
            else:
                break
            point, value = trial, reached
            if converged or point[1] * scale < 1e-9:
                break
        a, b = point
        return Peak(float(self._origin + a / b), float(1 / b), value, bool(converged))


def require_positive_lives(data: LifeData) -> None:
    """Raise NoEstimateError if a unit failed at age 0."""
    if (data.upper == 0).any():
        raise NoEstimateError(
            "a failure is recorded at age 0, which no fatigue life distribution allows; "
            "check its hours and the usage logged before it"
        )


def require_exposure(data: LifeData) -> None:
    """Raise NoEstimateError unless some unit was seen to stay sound over a span of age."""
    if not len(data):
        raise NoEstimateError("there are no lives to analyse; add a test article or usage")
    if not data.exposed.any():
        raise NoEstimateError(
            "no unit is known to have stayed sound for any time, so nothing bounds the life from "
            "below; add a test article, usage or a clean inspection"
        )

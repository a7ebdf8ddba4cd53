"""The censored likelihood (He 1, with intervals and late entry) and its maximisation."""

import math
from functools import cached_property

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.climb import MAX_STEPS, Expansion, Peak, climb
from fleetrel.analysis.fitting.families import Family, log_age
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import NoEstimateError

# A narrower interval is a density times its width: a difference of probabilities loses digits.
NARROW = 1e-6


class Likelihood:
    """ln L of life data, with densities per unit of age."""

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
        return self._climb(location, scale)

    def maximise_location(self, location: float, scale: float) -> Peak:
        """The maximum over the location, climbing from `location` with `scale` held fixed."""
        return self._climb(location, scale, (1.0, 0.0))

    def maximise_through(self, log_life: float, z: float, scale: float) -> Peak:
        """The maximum over the distributions whose standard quantile `z` falls at `log_life`.

        The climb starts from `scale`.
        """
        # At too small a scale a Weibull's ln L falls exponentially, and Newton's steps are tiny.
        # So double the scale first, for as long as that gains much.
        for _ in range(MAX_STEPS):
            here, wider = (self.at(log_life - z * s, s) for s in (scale, 2 * scale))
            if wider <= here + 1:
                break
            scale *= 2
        return self._climb(log_life - z * scale, scale, (log_life - self._origin, 1.0))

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

    def _climb(
        self, location: float, scale: float, direction: tuple[float, float] | None = None
    ) -> Peak:
        with np.errstate(over="ignore", invalid="ignore"):
            return climb(self._expand, self._origin, location, scale, direction)

    def _expand(self, a: float, b: float) -> Expansion:
        family, n = self.family, self._n_points
        value = self._constant + n * math.log(b)
        slopes = []  # the first and second derivatives by z, in the order of `_powers`
        if self._point.size:
            z = b * self._point - a
            value += float(family.log_pdf(z) @ self._point_count)
            slopes.append(family.log_pdf_slopes(z))
        if self._sound.size:
            log_sf, first, second = family.log_sf_and_slopes(b * self._sound - a)
            value += float(log_sf @ self._sound_count)
            slopes.append((first, second))
        aa = ab = bb = 0.0
        if self._high.size:
            ends, signs = self._ends
            z = b * ends - a
            log_mass = family.log_between(b * self._low - a, z[0])
            value += float(log_mass @ self._wide_count)
            first = signs * np.exp(family.log_pdf(z) - log_mass)
            slopes.append((first.ravel(), (first * family.log_pdf_slopes(z)[0]).ravel()))
            # The logarithm of a difference also loses the square of each row's own gradient.
            moved = first * ends
            rows = np.array([first[0] + first[1], moved[0] + moved[1]])
            (aa, ab), (_, bb) = (rows * self._wide_count @ rows.T).tolist()
        (s, sy, _), (c, cy, cyy) = (np.concatenate(slopes, axis=1) @ self._powers).tolist()
        return Expansion(value, -s, sy + n / b, c - aa, ab - cy, cyy - bb - n / b / b)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """Rows of the intervals' upper and lower ends, and the sign of F at each: 0 at age 0."""
        from_new = np.isinf(self._low)
        return (
            np.array([self._high, np.where(from_new, self._high, self._low)]),
            np.array([np.ones_like(self._high), from_new - 1.0]),
        )

    @cached_property
    def _powers(self) -> Floats:
        """Columns of count × 1, y and y², for y = ln t − origin at every age in the likelihood."""
        y = np.concatenate([self._point, self._sound, self._ends[0].ravel()])
        count = np.concatenate([self._point_count, self._sound_count, *[self._wide_count] * 2])
        return np.array([count, count * y, count * y * y]).T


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

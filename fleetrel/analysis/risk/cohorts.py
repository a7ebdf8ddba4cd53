"""How details that started together fail: the integral over flaw size and toughness."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from scipy import fft

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.risk.grid import Grid
from fleetrel.analysis.risk.model import Flaw, RiskModel

_CERTAIN = 50.0  # a hazard at which a flight is survived with probability 2e-22
# The short cut of `Conditional` may lose this share of a risk, or of 1e-20 if that is greater.
_TOLERANCE = 2e-5
_NEGLIGIBLE_RISK = 1e-20


@dataclass(frozen=True, eq=False)
class Cohort:
    """Details that were new, repaired or measured after the same flight.

    Attributes:
        start: That flight.
        mass: For each cell of the grid, the probability that a detail started in it and that
            every inspection since has missed it.
        flaw: The distribution that it started with. None for a measured crack.
    """

    start: float
    mass: Floats
    flaw: Flaw | None

    @cached_property
    def mass_from(self) -> Floats:
        """The mass of each cell and all above it."""
        return np.cumsum(self.mass[::-1])[::-1]


Outcomes = Callable[[Floats, float], Floats]
"""Takes flights and a risk too small to matter. Gives three rows with a column for each flight:
the mass that starts it, that fractures in it, and that fails in it by reaching the critical size.
"""


class Lincoln:
    """Lincoln's definition: a detail that has failed flies on, and fails on every flight."""

    flights_ahead = 0.0  # added to every crack's growth

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._weights, self._hazard = _hazards(grid)
        self._fracture = -np.expm1(-self._hazard) @ self._weights

    def outcomes(self, cohort: Cohort) -> Outcomes:
        """The function that gives this cohort's outcomes on any later flights."""
        return lambda flights, _: _between(
            partial(self._at, cohort), self._shifts(cohort, flights, 0)
        )

    def risk_by_cell(self, cohort: Cohort, flight: float) -> Floats:
        """Roughly what each starting cell adds to the risk of one flight."""
        by_size = np.append(self._fracture, 1)
        return cohort.mass * self.grid.after(by_size, flight - cohort.start)

    def _shifts(self, cohort: Cohort, flights: Floats, least: int) -> Floats:
        """The cells that cracks have crossed by the end of each flight."""
        crossed = (flights + self.flights_ahead - cohort.start) / self.grid.step
        return np.clip(crossed, least, self.grid.cells + least)

    def _at(self, cohort: Cohort, shifts: list[int]) -> Floats:
        cells, mass, fracture = self.grid.cells, cohort.mass, self._fracture
        outcomes = np.empty((3, len(shifts)))
        outcomes[0] = cohort.mass_from[0]
        outcomes[1] = [mass[: cells - shift].dot(fracture[shift:]) for shift in shifts]
        outcomes[2] = cohort.mass_from[cells - np.array(shifts)]
        return outcomes


class Conditional(Lincoln):
    """The hazard: only details that have survived every earlier flight take part.

    The logarithm of survival is a difference of running sums of the hazard, for each toughness.
    Most flaws start so small that the sum up to their start is nothing. Survival then depends on
    the present size alone, and is averaged over toughness once for all. The few cells for which
    that is not so are summed in full.
    """

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        # One of these two is 1.
        self._cells_a_flight, flights_a_cell = math.ceil(1 / grid.step), max(grid.step, 1)
        # A crack that fails on entering a wide cell would count, on average, half a cell late.
        self.flights_ahead = (flights_a_cell - 1) / 2
        past_critical = np.full((self._cells_a_flight, self._weights.size), _CERTAIN)
        hazard = np.vstack([self._hazard, past_critical])
        self._before = np.zeros_like(hazard)
        for first in range(self._cells_a_flight):
            visited = slice(first, None, self._cells_a_flight)
            np.cumsum(flights_a_cell * hazard[visited][:-1], 0, out=self._before[visited][1:])
        self._at_start = self._before + (flights_a_cell + 1) / 2 * hazard
        # Averages over the flights in a cell, so that no failure is lost in a wide one.
        self._fails = -np.expm1(-flights_a_cell * hazard) / flights_a_cell
        self._flies = self._fails / -np.expm1(-hazard)
        survival = np.exp(-self._before)
        self._averaged = np.array(
            [(survival * share) @ self._weights for share in (self._flies, self._fails)]
        )
        self._start_error = (-np.expm1(-self._at_start) @ self._weights)[: grid.cells]
        # Below this cell, no crack fails often enough to shape the risk near any limit.
        self._first_failing = min(
            grid.cells - 1, np.argmax(self._averaged[1] > _NEGLIGIBLE_RISK).item()
        )
        self._spectrum = cache(partial(fft.rfft, self._averaged[1, self._first_failing :]))

    def failures_ahead(self, mass: Floats) -> Floats:
        """Roughly the mass that fails as each further cell is crossed, from that now in each.

        `mass` is that of the last so many cells. The sum is a convolution, done by FFT.
        """
        length = mass.size + self._averaged.shape[1] - self._first_failing
        size = fft.next_fast_len(2048 * math.ceil(length / 2048), real=True)
        failures = fft.irfft(self._spectrum(size) * fft.rfft(mass[::-1], size), size)[:length]
        return np.asarray(failures[self.grid.cells - 1 - self._first_failing :])

    def outcomes(self, cohort: Cohort) -> Outcomes:
        """The function that gives this cohort's outcomes on any later flights."""
        error = cohort.mass[:-1] * self._start_error
        error_sums = np.cumsum(error), np.cumsum(error[::-1])

        def outcomes(flights: Floats, negligible: float) -> Floats:
            at = partial(self._survivors_at, cohort.mass[:-1], error_sums, negligible)
            result = _between(at, self._shifts(cohort, flights, self._cells_a_flight))
            # Before the first flight nothing has failed, and the two definitions agree.
            if (first := flights - cohort.start < 1 + 1e-6).any():
                shifts = np.full(first.sum(), min(1 / self.grid.step, self.grid.cells))
                result[:, first] = _between(partial(self._at, cohort), shifts)
            return result

        return outcomes

    def risk_by_cell(self, cohort: Cohort, flight: float) -> Floats:
        """Roughly what each starting cell adds to the risk of one flight."""
        if flight - cohort.start < 1 + 1e-6:
            return super().risk_by_cell(cohort, flight)
        shift = max(1, round((flight - cohort.start) / self.grid.step))
        fails = self._averaged[1, shift:][: self.grid.cells]
        return np.asarray(cohort.mass[: fails.size] * fails)

    def _survivors_at(
        self, mass: Floats, error_sums: tuple[Floats, Floats], negligible: float, shifts: list[int]
    ) -> Floats:
        cells, averaged = self.grid.cells, self._averaged
        # The cells from `ends` on had passed the critical size before the flight.
        ends = averaged.shape[1] - np.array(shifts)
        flies, fails = np.array(
            [[row[n:].dot(mass[: row.size - n]) for n in shifts] for row in averaged]
        )
        arriving = ends[:, None] - np.arange(self._cells_a_flight, 0, -1)
        critical = np.where(arriving < 0, 0, mass[np.maximum(arriving, 0)]) @ averaged[1, cells:]

        from_below, from_above = error_sums
        allowed = _TOLERANCE * np.maximum(fails, max(negligible, _NEGLIGIBLE_RISK) * flies)
        lows = from_below.searchsorted(allowed, "right")
        highs = np.minimum(cells - from_above.searchsorted(allowed, "right"), ends)
        outcomes = np.array([flies, fails - critical, critical])
        for index in np.flatnonzero(lows < highs):
            outcomes[:, index] += self._correction(mass, shifts[index], lows[index], highs[index])
        return outcomes

    def _correction(self, mass: Floats, shift: int, low: int, high: int) -> list[float]:
        """What summing the cells from `low` to `high` in full adds to the three outcomes."""
        now = slice(low + shift, high + shift)
        survival = np.exp(self._at_start[low:high] - self._before[now])
        full = [(survival * share[now]) @ self._weights for share in (self._flies, self._fails)]
        flies, fails = (full - self._averaged[:, now]) * mass[low:high]
        inside = max(self.grid.cells - now.start, 0)
        return [flies.sum(), fails[:inside].sum(), fails[inside:].sum()]


def integrator(model: RiskModel) -> Lincoln:
    """The integrals of the model's definition, on its grid."""
    return (Conditional if model.definition == "conditional" else Lincoln)(Grid(model))


def _between(at: Callable[[list[int]], Floats], shifts: Floats) -> Floats:
    """Outcomes at any shifts, linear between those at whole numbers of cells."""
    whole = np.floor(shifts + 1e-7).astype(int)
    part = shifts - whole
    inside = part > 1e-7
    both = at([*whole.tolist(), *(whole[inside] + 1).tolist()])
    outcomes, above = both[:, : whole.size], both[:, whole.size :]
    outcomes[:, inside] += part[inside] * (above - outcomes[:, inside])
    return outcomes


def _hazards(grid: Grid) -> tuple[Floats, Floats]:
    """The weights of the toughnesses, and −ln P(a flight is survived) by cell and toughness."""
    model = grid.model
    ratios, weights = _toughnesses(model)
    strength = np.outer(model.residual_strength(grid.sizes[:-1]), ratios)
    stress = model.peak_stress
    exponent = (stress.location - strength) / stress.scale if stress else -strength
    return weights, np.exp(np.clip(exponent, -300, math.log(_CERTAIN)))


def _toughnesses(model: RiskModel) -> tuple[Floats, Floats]:
    """Toughness over its mean, and weights: the trapezoid rule from −10 to +7 deviations."""
    toughness, stress = model.toughness, model.peak_stress
    if toughness is None or stress is None or not toughness.deviation:
        return np.ones(1), np.ones(1)
    variation = toughness.deviation / toughness.mean
    # A weak detail goes from safe to broken over this many deviations of toughness.
    width = stress.scale / stress.location * (1 / variation - 4)
    z = np.linspace(-10, 7, 1 + math.ceil(17 / np.clip(0.75 * width, 0.1, 0.5)))
    density = np.exp(-(z**2) / 2)
    return np.maximum(1 + variation * z, 1e-6), density / density.sum()

"""Crack size cut into cells of equal growth time, so that flying moves every crack alike."""

import math

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.risk.model import Flaw, RiskModel

# A clean inspection of a part that the model holds to be broken must leave something to scale up.
_LEAST_MISS = 1e-100


class Grid:
    """The cells of one model. An array over them has one more entry, for cracks past critical.

    Attributes:
        step: The flights in which a crack crosses a cell: a power of two, so that a flight is a
            whole number of cells or a cell a whole number of flights.
        cells: The number of cells. The last one ends exactly at the critical size.
        edges: The size at which each entry starts.
        sizes: The size in the middle of each cell, and then the critical size.
        found, missed: The probabilities that an inspection finds and misses each of `sizes`.
    """

    def __init__(self, model: RiskModel, most_cells: int = 20_000) -> None:
        self.model = model
        life = model.flights_to(model.critical_size)
        self.step = 2.0 ** math.ceil(math.log2(life / most_cells))
        self.cells = math.ceil(life / self.step)
        self._first_edge = life - self.cells * self.step
        starts = self._first_edge + self.step * np.arange(self.cells + 1)
        self.edges = model.size_after(starts)
        self.sizes = model.size_after(starts + self.step / 2)
        self.found, missed = model.detection.chances(self.sizes)
        self.missed = np.maximum(missed, _LEAST_MISS)

    def flaw_mass(self, flaw: Flaw) -> Floats:
        """The probability of each cell. Flaws below the growth table are in the first."""
        below, above = flaw.tails(self.edges)
        below[0], above[0] = 0, 1
        # Differences of the smaller tail keep probabilities far below 1e-16.
        inside = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
        return np.append(np.maximum(inside, 0), above[-1])

    def crack_mass(self, flights_grown: float) -> Floats:
        """All the probability at one crack, given as flights from the growth table's first row."""
        place = (flights_grown - self._first_edge) / self.step
        place = self.cells if place >= self.cells - 1e-6 else max(place - 0.5, 0)
        return np.asarray(np.maximum(1 - np.abs(np.arange(self.cells + 1) - place), 0))

    def after(self, values: Floats, flights: float) -> Floats:
        """For each cell, the entry of `values` that its cracks have reached after `flights`."""
        whole, part = divmod(min(flights / self.step, self.cells), 1)
        ahead, moved = values[int(whole) :], np.full_like(values, values[-1])
        moved[: ahead.size - 1] = ahead[:-1] * (1 - part) + ahead[1:] * part
        return moved

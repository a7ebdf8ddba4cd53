"""Findings as a test of the initial flaw distribution, and the flaw scale that they support.

Each detail counts once, up to its first crack or repair: later cracks grow from a repair flaw.
Its likelihood is the integral over the initial flaw of its misses, times the chance of the crack
that was then found, at the size that was measured. The method is fleetrel's own.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import optimize, special

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.guards import require_probability
from fleetrel.analysis.notes import Note
from fleetrel.analysis.risk.grid import Grid
from fleetrel.analysis.risk.history import Crack, History, Repair, details_covered, in_order
from fleetrel.analysis.risk.model import RiskModel
from fleetrel.analysis.risk.notes import RiskNote
from fleetrel.analysis.risk.outputs import FlawUpdate

_CELLS = 2048
_LOG_FACTORS = np.linspace(-7, 7, 29)  # the factors searched: about 0.001 to 1,000
# The signed root of the likelihood ratio that raises a doubt. A normal variable exceeds it with
# probability 0.3%; few cracks and repeated checks take the rate towards 1%.
_ALARM = 2.8
# One crack raises a doubt if so large a flaw is this unlikely anywhere in the fleet. The scale
# then rises until such a flaw is plausible.
_IMPLAUSIBLE, _PLAUSIBLE = 0.001, 0.1
# The density, in ln size, of a record far below the true size. With it, a crack too small for
# its age cannot outweigh the others.
_UNDERSTATED = 0.002


def update_flaws(
    model: RiskModel, histories: Iterable[History], confidence: float = 0.9
) -> FlawUpdate:
    """Test the initial flaw distribution against a fleet's findings, and estimate its scale.

    Args:
        model: Its `flaw_factor` is ignored: the test is of the distribution as it was set.
        histories: Of every part that was inspected, whether or not it is still fitted.
        confidence: That of the two-sided likelihood-ratio interval.

    Returns:
        With a doubt, `governing_factor` is at least the interval's upper end. It is never below 1.
    """
    require_probability(confidence=confidence)
    sample = _Sample(Grid(model, _CELLS))
    for history, parts in Counter(tuple(history) for history in histories).items():
        sample.add(history, parts)
    if not sample.rows:
        notes = (RiskNote.NO_INSPECTIONS(),)
        return FlawUpdate(0, 0.0, confidence, None, None, None, None, 1.0, notes)

    log_likelihood = sample.log_likelihood()
    best = _maximum(log_likelihood)
    one_sided = (1 + confidence) / 2
    lower = _crossing(log_likelihood, best, -1, special.ndtri(one_sided) ** 2 / 2)
    upper = _crossing(log_likelihood, best, 1, _poisson_drop(sample.found, one_sided))
    doubt, least_factor = sample.outlier()
    if best > 0 and log_likelihood(best) - log_likelihood(0.0) > _ALARM**2 / 2:
        doubt = RiskNote.MORE_CRACKS_THAN_PREDICTED(found=sample.found, expected=sample.expected)
    sides = (("below", lower), ("above", upper))
    return FlawUpdate(
        cracks_found=sample.found,
        cracks_expected=sample.expected,
        confidence=confidence,
        factor=math.exp(best) if lower and upper else None,
        factor_lower=lower,
        factor_upper=upper,
        doubt=doubt,
        governing_factor=max(upper or math.exp(_LOG_FACTORS[-1]), least_factor) if doubt else 1.0,
        notes=tuple(RiskNote.FLAW_SCALE_UNBOUNDED(side=side) for side, end in sides if not end),
    )


@dataclass
class _Group:
    """Uncracked details of a part that the same inspections have covered."""

    count: int
    missed: Floats
    is_inspected: bool = False


@dataclass
class _Sample:
    """Each of `rows` is the likelihood of `counts` details, by the cell of the initial flaw."""

    grid: Grid
    rows: list[Floats] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    found: int = 0
    expected: float = 0.0
    details: int = 0
    largest_flaw: tuple[float, str, float] = (0.0, "", 0.0)  # its size, what showed it, and when

    def __post_init__(self) -> None:
        self.model = self.grid.model
        self._prior = self.grid.flaw_mass(self.model.initial_flaw)
        self._log_sizes = np.log(np.maximum(self.grid.sizes, 1e-100))
        self._breaking_size = self.model.breaking_size() or self.model.critical_size

    def add(self, history: History, parts: int) -> None:
        """Add `parts` parts that have this history."""
        events, details = in_order(history, self.model.age_per_flight), self.model.details
        self.details += parts * details
        # Which details a partial inspection covered is not logged. They are taken to be the same
        # ones each time, which credits the fewest.
        covers = {details_covered(e, details) for e in events if not isinstance(e, Repair)}
        bounds = sorted((covers | {details}) - {0})
        groups = {
            bound: _Group(bound - below, np.ones(self.grid.cells + 1))
            for below, bound in zip([0, *bounds], bounds, strict=False)
        }
        named: set[str] = set()

        def take(detail: str) -> _Group | None:
            """The group that a detail leaves, or None if it has left before."""
            group = next((group for group in groups.values() if group.count), None)
            if group is None or detail in named:
                return None
            named.update(filter(None, [detail]))
            group.count -= 1
            return group

        for event in events:
            if isinstance(event, Repair):
                if (event.detail or details == 1) and (group := take(event.detail)):
                    self._add_clean(group, parts)
                continue
            flight = event.age / self.model.age_per_flight
            covered = [g for bound, g in groups.items() if bound <= details_covered(event, details)]
            found = self.grid.after(self.grid.found, flight)
            for group in covered:
                unseen = self._prior * group.missed
                self.expected += parts * group.count * float(unseen @ found / unseen.sum())
            for crack in event.cracks:
                if group := take(crack.detail):
                    self._add_crack(group.missed, found, crack, event.age, parts)
            for group in covered:
                missed = group.missed * self.grid.after(self.grid.missed, flight)
                group.missed, group.is_inspected = np.maximum(missed / missed.max(), 1e-200), True
        for group in groups.values():
            self._add_clean(group, parts * group.count)

    def log_likelihood(self) -> Callable[[float], float]:
        """The function of the logarithm of the factor on the flaw scale, up to a constant."""
        rows, counts = np.array(self.rows), np.array(self.counts)

        @cache
        def at(log_factor: float) -> float:
            mass = self.grid.flaw_mass(self.model.initial_flaw.scaled(math.exp(log_factor)))
            return float(counts @ np.log(np.maximum(rows @ mass, 1e-300)))

        return at

    def outlier(self) -> tuple[Note | None, float]:
        """A doubt if one crack is too large for the whole fleet, and the factor that allows it."""
        size, what, age = self.largest_flaw
        flaw = self.model.initial_flaw
        if self.details * flaw.tails(size)[1] >= _IMPLAUSIBLE or size <= self.model.growth[0][1]:
            return None, 1.0
        factor = size / flaw.size_exceeded(_PLAUSIBLE / self.details)
        return RiskNote.CRACK_TOO_LARGE(what=what, age=age), max(factor, 1.0)

    def _add_clean(self, group: _Group, count: int) -> None:
        if count and group.is_inspected:
            self.rows.append(group.missed)
            self.counts.append(count)

    def _add_crack(
        self, missed: Floats, found: Floats, crack: Crack, age: float, parts: int
    ) -> None:
        model, flight = self.model, age / self.model.age_per_flight
        size = self._breaking_size if crack.failed else model.size_from_mm(crack.size_mm or 0)
        # A crack that was found counts, even where the detection curve says that it cannot be.
        row = missed * (1 if crack.failed else np.maximum(found, 1e-9))
        if size:
            size = min(size, model.critical_size)
            error = (self.grid.after(self._log_sizes, flight) - math.log(size)) / model.sizing_error
            density = np.exp(-(error**2) / 2) / (model.sizing_error * math.sqrt(2 * math.pi))
            row = row * (density + _UNDERSTATED * (error > 0))
            least_grown = model.flights_to(size * math.exp(-2 * model.sizing_error)) - flight
            what = "failure" if crack.failed else f"crack of {crack.size_mm:.3g} mm"
            self.largest_flaw = max(
                self.largest_flaw, (float(model.size_after(least_grown)), what, age)
            )
        self.rows.append(row / max(row.max(), 1e-300))
        self.counts.append(parts)
        self.found += parts


def _poisson_drop(cracks: int, confidence: float) -> float:
    """The fall in log-likelihood at the exact upper bound on the mean of a Poisson count.

    It tends to the usual z²/2, which by itself gives too low a bound when cracks are few.
    """
    bound = special.gammaincinv(cracks + 1, confidence)
    return float(bound - cracks + special.xlogy(cracks, cracks / bound))


def _maximum(log_likelihood: Callable[[float], float]) -> float:
    best = max(_LOG_FACTORS.tolist(), key=log_likelihood)
    near = np.clip([best - 0.5, best + 0.5], _LOG_FACTORS[0], _LOG_FACTORS[-1])
    found = optimize.minimize_scalar(
        lambda x: -log_likelihood(float(x)), bounds=near, options={"xatol": 1e-4}
    )
    return max(best, float(found.x), key=log_likelihood)


def _crossing(
    log_likelihood: Callable[[float], float], best: float, side: int, drop: float
) -> float | None:
    """The factor on one side of the best at which the log-likelihood has fallen by `drop`."""
    floor = log_likelihood(best) - drop
    for end in _LOG_FACTORS[::side].tolist():
        if (end - best) * side > 0 and log_likelihood(end) < floor:
            return math.exp(
                optimize.brentq(lambda x: log_likelihood(x) - floor, best, end, xtol=1e-5)
            )
    return None

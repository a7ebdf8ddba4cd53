"""What the life methods give. A number that cannot be had is None, and `note` says why."""

from dataclasses import dataclass
from typing import Literal

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.notes import Note
from fleetrel.analysis.safe_life.evidence import Method

# A life whose achieved confidence is further than this below that asked for is said to fall short.
CONFIDENCE_SHORTFALL = 0.005


@dataclass(frozen=True)
class SafeLife:
    """One method's life, in the unit of the ages. A number that cannot be had is None.

    `n_failures` and `n_survivors` count the units that the method draws on. `scatter_factor` is
    `central_life` ÷ `safe_life`. `sigma` (of log10 life) or `shape` is the scatter used.
    `achieved_confidence` is the confidence that all the records give to this life. `steps` are the
    sentences, with their numbers, that lead to it. `notes` are its caveats, or why there is no
    life, and `note` is their text.
    """

    method: Method
    n_failures: int
    n_survivors: int
    safe_life: float | None = None
    central_life: float | None = None
    scatter_factor: float | None = None
    sigma: float | None = None
    shape: float | None = None
    achieved_confidence: float | None = None
    note: str | None = None
    steps: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class ForecastPoint:
    """First failures in the fleet once every aircraft has flown `flight_hours` more.

    `reliability` is the probability of none, and `failures_lower` to `failures_upper` is the
    prediction interval for their number.
    """

    flight_hours: float
    reliability: float
    expected_failures: float
    failures_lower: int
    failures_upper: int


@dataclass(frozen=True)
class FleetForecast:
    """`at_horizon` is at the fleet's forecast hours; `curve` runs from 0 to beyond them.

    The prediction intervals are central, at the model's confidence. `failure_rate` is the
    expected failures per flight hour of a part at risk, and `rate_class` is from Ito's table 6.
    """

    model: Literal["pooled", "hierarchical"]
    at_horizon: ForecastPoint | None = None
    curve: tuple[ForecastPoint, ...] = ()
    failure_rate: float | None = None
    rate_class: str | None = None
    note: str | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class HazardRule:
    """The hierarchical posterior as a quadrature rule, with `weights` at `log_omegas`.

    With s = (age ÷ `reference_life`)^`shape`, a part that is known to s₀ and sound at s₁ fails by
    s₂ with the probability Σ weight · (1 − (1 + (s₂ − s₁) ÷ (s₀ + ω))^−`u`).
    """

    reference_life: float
    shape: float
    u: float
    log_omegas: Floats
    weights: Floats


@dataclass(frozen=True)
class PartRisks:
    """The hierarchical posterior of each active part, in their order; NaN where there is none.

    `failure_probability` is over the forecast hours. `characteristic_life` is the posterior median,
    and `characteristic_life_lower` its bound at the model's confidence. The probability follows by
    `rule` from the part's row of three `ages`.
    """

    failure_probability: Floats
    characteristic_life: Floats
    characteristic_life_lower: Floats
    rule: HazardRule | None = None
    ages: Floats | None = None


@dataclass(frozen=True)
class ProbabilityPlot:
    """At most a few hundred points: the data's plotting positions, the fit and its bound.

    At each of `probabilities`, `fitted` is the fitted life and `bound` the calibrated one.
    Either is empty where it cannot be had.
    """

    failure_ages: tuple[float, ...] = ()
    failure_probabilities: tuple[float, ...] = ()
    probabilities: tuple[float, ...] = ()
    fitted: tuple[float, ...] = ()
    bound: tuple[float, ...] = ()


@dataclass(frozen=True)
class LifeAssessment:
    """The result of `assess_lives`: a life for each method, two forecasts, each part's risk.

    `plot` is the probability plot. `notes` are the model checks that the records fail, gravest
    first, and `warnings` are their texts.
    """

    safe_lives: tuple[SafeLife, ...]
    forecasts: tuple[FleetForecast, ...]
    parts: PartRisks
    plot: ProbabilityPlot
    warnings: tuple[str, ...]
    notes: tuple[Note, ...] = ()

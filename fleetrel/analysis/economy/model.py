"""The parameters of one location. Sizes are in mm; times are on the location's basis."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Initiation:
    """Time to a crack of `size_mm` (a₀): F(t) = 1 − exp(−((t − minimum)/scale)^shape), Chen 20."""

    size_mm: float
    shape: float
    scale: float
    minimum: float


@dataclass(frozen=True)
class Growth:
    """da/dt = q·a^exponent·X(t), Chen 5. Below a₀, X is 1.

    Above it X is lognormal with median 1, coefficient of variation `variation` and
    autocovariance proportional to exp(−|τ|/correlation_time), Chen 6.
    """

    q: float
    exponent: float
    variation: float
    correlation_time: float


@dataclass(frozen=True)
class Detection:
    """One inspection finds a crack of a mm with probability ν·a^m / (1 + ν·a^m), Chen 36."""

    nu: float
    m: float


@dataclass(frozen=True)
class Costs:
    """Costs per detail, in any one unit: Chen's C₁, C₃, C₄ and C₀.

    They are those of inspecting a detail, repairing a crack within the repair limit, repairing one
    beyond it, and replacing the part.
    """

    inspect: float
    repair: float
    repair_beyond_limit: float
    replace: float


@dataclass(frozen=True)
class PlanGoal:
    """Reach `service_life` with never more than `max_exceedance` of details beyond the limit."""

    service_life: float
    max_exceedance: float


@dataclass(frozen=True)
class EconomyModel:
    """A part with `details` like details, such as fastener holes, that crack independently.

    `repair_limit_mm` is the largest crack that is cheap to repair. The economic life ends, whatever
    the costs, when the share `max_exceedance` of details is beyond it. `prior_spread` is the
    deviation of ln(initiation scale) before any finding. With a `plan`, repeated inspections are
    planned too.
    """

    details: int
    initiation: Initiation
    growth: Growth
    detection: Detection
    repair_limit_mm: float
    costs: Costs
    max_exceedance: float = 0.25
    prior_spread: float = 0.3
    plan: PlanGoal | None = None

    def with_scale(self, scale: float) -> "EconomyModel":
        """The same model with another initiation scale."""
        return replace(self, initiation=replace(self.initiation, scale=scale))

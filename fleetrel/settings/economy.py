"""`[location.economy]`: crack initiation, growth, detection and cost at one location."""

from pydantic import Field

from fleetrel.analysis.economy.model import (
    Costs,
    Detection,
    EconomyModel,
    Growth,
    Initiation,
    PlanGoal,
)
from fleetrel.settings.base import Table


class InitiationSettings(Table):
    """`initiation`: the Weibull distribution of the time until a detail has a crack."""

    size_mm: float = Field(gt=0, description="Size at which a crack counts as initiated, in mm.")
    shape: float = Field(
        ge=0.5, le=50, description="Weibull shape of the time to initiation; no unit."
    )
    scale: float = Field(
        gt=0, description="Weibull scale of the time to initiation, in the unit of the basis."
    )
    minimum: float = Field(
        ge=0, description="Shortest possible time to initiation, in the unit of the basis."
    )


class GrowthSettings(Table):
    """`growth`: the crack growth law and its scatter."""

    q: float = Field(
        gt=0, description="Median growth rate of a 1 mm crack, in mm per unit of the basis."
    )
    exponent: float = Field(
        ge=0, le=10, description="Power of crack size in the growth rate; no unit."
    )
    variation: float = Field(
        ge=0, le=3, description="Coefficient of variation of the growth rate; no unit."
    )
    correlation_time: float = Field(
        gt=0, description="Time for which a growth rate persists, in the unit of the basis."
    )


class DetectionSettings(Table):
    """`detection`: one inspection finds a crack of a mm with odds of nu·a^m."""

    nu: float = Field(gt=0, description="Odds of finding a 1 mm crack in one inspection.")
    m: float = Field(
        gt=0, le=50, description="Power of crack size, in mm, in the odds of finding it; no unit."
    )


class CostSettings(Table):
    """`costs`: of inspection, repair and replacement, per detail and in one unit."""

    inspect: float = Field(ge=0, description="Cost to inspect one detail, in any unit of cost.")
    repair: float = Field(
        ge=0, description="Cost to repair a crack within the repair limit, in the same unit."
    )
    repair_beyond_limit: float = Field(
        ge=0, description="Cost to repair a crack beyond the repair limit, in the same unit."
    )
    replace: float = Field(
        gt=0, description="Cost to replace the part, per detail, in the same unit."
    )


class PlanSettings(Table):
    """`plan`: what a schedule of repeated inspections must achieve."""

    service_life: float = Field(
        gt=0, description="Age that the inspections must reach, in the unit of the basis."
    )
    max_exceedance: float = Field(
        ge=1e-6,
        lt=1,
        description="Greatest share of details ever beyond the repair limit; a fraction.",
    )


class EconomySettings(Table):
    """`[location.economy]`: all that the economic life of one location needs."""

    details: int = Field(
        ge=1, le=10**9, description="Number of like details, such as holes, in one part."
    )
    initiation: InitiationSettings = Field(description="Time to crack initiation.")
    growth: GrowthSettings = Field(description="Crack growth, da/dt = q·a^exponent·X(t).")
    detection: DetectionSettings = Field(description="Probability of detection.")
    repair_limit_mm: float = Field(
        gt=0, description="Largest crack that is cheap to repair, in mm."
    )
    costs: CostSettings = Field(description="Costs per detail.")
    max_exceedance: float = Field(
        default=0.25,
        ge=1e-6,
        le=0.99,
        description="Share of details beyond the repair limit that ends the economic life "
        "whatever the costs; a fraction.",
    )
    prior_spread: float = Field(
        default=0.3,
        gt=0,
        le=3,
        description="Deviation of the natural logarithm of the initiation scale before any "
        "finding; no unit.",
    )
    plan: PlanSettings | None = Field(
        default=None, description="Goal of a plan of repeated inspections."
    )

    def model(self) -> EconomyModel:
        """These settings as the analysis takes them."""
        return EconomyModel(
            details=self.details,
            initiation=Initiation(**self.initiation.model_dump()),
            growth=Growth(**self.growth.model_dump()),
            detection=Detection(**self.detection.model_dump()),
            repair_limit_mm=self.repair_limit_mm,
            costs=Costs(**self.costs.model_dump()),
            max_exceedance=self.max_exceedance,
            prior_spread=self.prior_spread,
            plan=PlanGoal(**self.plan.model_dump()) if self.plan else None,
        )

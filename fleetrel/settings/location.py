"""`[[location]]`: the life model of one fatigue-critical location."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from fleetrel.analysis.ageing.totals import Basis
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.safe_life.evidence import HierarchicalPrior, LifeModel, Method
from fleetrel.analysis.scatter.presets import (
    DEFAULT_CONFIDENCE,
    DEFAULT_RELIABILITY,
    material_scatter,
    reliability_preset,
)
from fleetrel.settings.base import Name, Positive, Table, each_name_once
from fleetrel.settings.changes import in_brief
from fleetrel.settings.damage import DamageSettings
from fleetrel.settings.economy import EconomySettings
from fleetrel.settings.limits import LimitSettings, ModificationSettings
from fleetrel.settings.risk import RiskSettings

# He 2.1: structural scatter alone once loads are accounted for, else that of the loads too.
SIGMA_WITH_LOADS_KNOWN = 0.12
SIGMA_WITH_LOADS_UNKNOWN = 0.18
_SHAPE = 4.0


def _scatter(least: float, most: float) -> PlainValidator:
    def check(value: Any) -> float | str:
        if value == "estimate":
            return "estimate"
        if type(value) in (int, float) and least <= value <= most:
            return float(value)
        raise ValueError(f'should be "estimate" or a number from {least} to {most}, not {value!r}')

    return PlainValidator(check)


Scatter = float | Literal["estimate"]


class HierarchicalSettings(Table):
    """`[location.hierarchical]`: the prior of the hierarchical Bayes model."""

    u: Positive = Field(default=2, description="Gamma shape of the parts' failure rates (Ito 63).")
    a: Positive = Field(default=1, description="Shape of the prior on their scale (Ito 64).")
    b: Positive = Field(default=1, description="Scale of the prior on their scale (Ito 64).")
    reference_life: Positive | None = Field(
        default=None,
        description="Life by which ages are divided, in the unit of the basis. "
        "Default: the pooled characteristic life.",
    )


class LocationSettings(Table):
    """`[[location]]`: one fatigue-critical location, its life model and its limits."""

    name: Name = Field(description="The location's name, as records and views give it.")
    basis: Basis = Field(default="flight_hours", description="What lives are measured in.")
    distribution: Distribution = Field(default="lognormal", description="The law of fatigue life.")
    sigma: Annotated[Scatter, _scatter(0.001, 3)] | None = Field(
        default=None,
        description='Lognormal: deviation of log10 life, or "estimate". '
        "Default: 0.12 on `equivalent_hours` with half of the hours measured, else 0.18.",
    )
    shape: Annotated[Scatter, _scatter(0.1, 100)] | None = Field(
        default=None, description='Weibull: the shape, or "estimate". Default: 4.'
    )
    material: str | None = Field(
        default=None, description="A material whose published scatter stands for sigma or shape."
    )
    preset: str | None = Field(
        default=None, description="A published pair that stands for reliability and confidence."
    )
    reliability: float | None = Field(
        default=None,
        gt=0,
        lt=1,
        description="Share of parts that outlast the safe life. Default: 0.99865.",
    )
    confidence: float | None = Field(
        default=None, ge=0.5, lt=1, description="Confidence in that share. Default: 0.9."
    )
    governing: Method = Field(
        default="calibrated", description="The method whose life limits the aircraft."
    )
    survival_evidence: Literal["service", "inspection"] = Field(
        default="service",
        description="With `inspection`, survival counts only up to the last clean inspection.",
    )
    gap_factor: float = Field(
        default=1.5, ge=1, le=100, description="Margin on hours flown with no damage record."
    )
    reference_damage_per_hour: Positive | None = Field(
        default=None,
        description="Damage of one equivalent hour. "
        "Default: the test articles' total damage over their total hours.",
    )
    hierarchical: HierarchicalSettings = Field(
        default=HierarchicalSettings(), description="The prior of the hierarchical model."
    )
    damage: DamageSettings | None = Field(default=None, description="Turns loads into damage.")
    economy: EconomySettings | None = Field(default=None, description="Gives an economic life.")
    positions: list[Name] = Field(
        default=[],
        max_length=100,
        description="Names of the like parts of one aircraft, such as left and right. Each is a "
        "life of its own. Default: one part.",
    )
    required_factor: float | None = Field(
        default=None,
        ge=1,
        le=1000,
        description="A scatter factor that an authority prescribes. It adds the method `factored`, "
        "which governs whenever it gives the lesser life.",
    )
    limit: list[LimitSettings] = Field(default=[], description="Limits that are set elsewhere.")
    modification: list[ModificationSettings] = Field(
        default=[], description="Modifications that earn a part more life."
    )
    risk: RiskSettings | None = Field(default=None, description="Gives each part a crack risk.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        own, other = ("shape", "sigma") if self.distribution == "weibull" else ("sigma", "shape")
        if getattr(self, other) is not None:
            raise ValueError(f'distribution "{self.distribution}" takes {own}, not {other}')
        if self.material is not None and getattr(self, own) is not None:
            raise ValueError(f"give {own} or material, not both")
        if self.governing == "fuzzy" and self.distribution != "weibull":
            raise ValueError('governing = "fuzzy" needs distribution = "weibull"')
        if self.damage is not None and self.basis != "equivalent_hours":
            raise ValueError('[location.damage] has no effect unless basis = "equivalent_hours"')
        if self.governing == "factored" and self.required_factor is None:
            raise ValueError('governing = "factored" needs required_factor')
        each_name_once("positions", self.positions)
        each_name_once("limits", [limit.name for limit in self.limit])
        each_name_once("modifications", [modification.name for modification in self.modification])
        self.life_model()
        if self.risk:
            self.risk.model(self.basis)
        return self

    @property
    def assumes_measured_loads(self) -> bool:
        """Whether σ is the default that holds only where loads are measured."""
        is_default = self.sigma is None and self.material is None
        return is_default and self.distribution == "lognormal" and self.basis == "equivalent_hours"

    @property
    def counts_flights(self) -> bool:
        """Whether any fixed limit is in flights."""
        return any(limit.flights for limit in self.limit)

    @property
    def details(self) -> int | None:
        """The number of like details that a whole inspection covers, where it is set."""
        return max((table.details for table in (self.economy, self.risk) if table), default=None)

    def life_model(self) -> LifeModel:
        """These settings as the analysis takes them."""
        reliability, confidence = self._levels()
        prior = HierarchicalPrior(**self.hierarchical.model_dump())
        return LifeModel(
            self.distribution, self._scatter(), reliability, confidence, prior, self.required_factor
        )

    def _scatter(self) -> float | None:
        if self.material is not None:
            return material_scatter(self.material, self.distribution)
        if self.distribution == "weibull":
            given = self.shape or _SHAPE
        elif self.basis == "equivalent_hours":
            given = self.sigma or SIGMA_WITH_LOADS_KNOWN
        else:
            given = self.sigma or SIGMA_WITH_LOADS_UNKNOWN
        return None if given == "estimate" else given

    def _levels(self) -> tuple[float, float]:
        if self.preset is None:
            return self.reliability or DEFAULT_RELIABILITY, self.confidence or DEFAULT_CONFIDENCE
        reliability, confidence = reliability_preset(self.preset)
        if self.reliability is not None or None not in (confidence, self.confidence):
            raise ValueError("give preset, or reliability and confidence, not both")
        return reliability, confidence or self.confidence or DEFAULT_CONFIDENCE

    def as_stored(self) -> dict[str, Any]:
        """The settings as JSON, without the name and without those that are unset or empty."""
        values = self.model_dump(mode="json", exclude_none=True, exclude={"name"})
        return {key: value for key, value in values.items() if value != []}

    def in_effect(self) -> dict[str, Any]:
        """Every setting as a number or word, with defaults and presets worked out."""
        model = self.life_model()
        values = {
            k: in_brief(v) for k, v in self.as_stored().items() if k not in ("material", "preset")
        }
        return values | {
            "shape" if self.distribution == "weibull" else "sigma": model.scatter or "estimate",
            "reliability": model.reliability,
            "confidence": model.confidence,
        }

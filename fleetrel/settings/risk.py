"""`[location.risk]`: flaws, growth, strength and detection, for the risk of a single flight."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fleetrel.errors import InputError
from fleetrel.settings.base import Table

if TYPE_CHECKING:
    from fleetrel.analysis.risk.model import RiskModel


def _as_list(what: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list):
            raise ValueError(f"should be {what}, not {value!r}")
        return value

    return BeforeValidator(check)


Rows = Annotated[
    list[Annotated[list[float], _as_list("a pair of numbers in brackets")]],
    _as_list("a list of pairs, such as [[0, 0.1], [900, 0.2]]"),
]
Ages = Annotated[list[float], _as_list("a list of ages, such as [4000, 6000]")]


class FlawSettings(Table):
    """The distribution of the flaw that a detail starts with."""

    distribution: Literal["weibull", "lognormal"] = Field(description="The law of flaw size.")
    shape: float | None = Field(default=None, ge=0.05, le=100, description="Weibull: the shape.")
    scale: float | None = Field(default=None, gt=0, description="Weibull: the scale, a size.")
    median: float | None = Field(default=None, gt=0, description="Lognormal: the median size.")
    sigma: float | None = Field(
        default=None, ge=0.001, le=10, description="Lognormal: the deviation of ln size."
    )


class ToughnessSettings(Table):
    """Fracture toughness, normal from one detail to another."""

    mean: float = Field(
        gt=0, description="Mean toughness, in the unit of stress times that of K/σ."
    )
    deviation: float = Field(ge=0, description="Its standard deviation; up to a third of the mean.")


class PeakStressSettings(Table):
    """The Gumbel distribution of the greatest stress in one flight."""

    location: float = Field(gt=0, description="The most likely peak stress of a flight.")
    scale: float = Field(gt=0, description="The Gumbel scale, in the same unit.")


class RiskDetectionSettings(Table):
    """The probability of detection (POD)."""

    distribution: Literal["lognormal", "log-logistic"] = Field(
        description="The shape of the curve against crack size."
    )
    median: float | None = Field(default=None, gt=0, description="The size found half the time.")
    slope: float | None = Field(
        default=None, ge=0.001, le=20, description="The curve's scale in ln size; less is steeper."
    )
    nu: float | None = Field(
        default=None,
        gt=0,
        description="Log-logistic, with `m` in place of `median` and `slope`: the odds of finding "
        "a 1 mm crack, as `calc detection` fits them. Always for mm.",
    )
    m: float | None = Field(
        default=None, ge=0.05, le=1000, description="The power of size in those odds."
    )
    minimum: float = Field(default=0, ge=0, description="No smaller crack is ever found.")
    inspected: float = Field(
        ge=0,
        le=1,
        description="The probability that a detail is really inspected, and so the most that POD "
        "reaches. It rules the risk just after an inspection.",
    )


class RiskSettings(Table):
    """Ages are in the unit of the location's basis, and sizes in `length_unit`.

    The tables are inline: `fleetrel.intake.risk_tables` reads them from files first.
    """

    length_unit: Literal["mm", "in"] = Field(
        default="mm", description="The unit of every crack size here and in the tables."
    )
    age_per_flight: float | None = Field(
        default=None,
        gt=0,
        description="The age that one flight adds. Default: 1 on the basis `flights`; required on "
        "the others.",
    )
    growth: Rows = Field(description="Crack size against age: a file, or [[age, size], …].")
    geometry: Rows | None = Field(
        default=None, description="Stress intensity per stress: a file, or [[size, K/σ], …]."
    )
    strength: Rows | None = Field(
        default=None,
        description="Residual strength, in place of `geometry` and `toughness`: a file, or "
        "[[size, strength], …].",
    )
    critical_size: float = Field(gt=0, description="A crack of this size fails at any stress.")
    initial_flaw: FlawSettings = Field(description="The flaw in a new detail.")
    repair_flaw: FlawSettings = Field(description="The flaw in a repaired detail.")
    toughness: ToughnessSettings | None = Field(
        default=None, description="Fracture toughness; required with `geometry`."
    )
    peak_stress: PeakStressSettings | None = Field(
        default=None,
        description="The greatest stress of a flight; required with `geometry` or `strength`.",
    )
    detection: RiskDetectionSettings = Field(description="The probability of detection.")
    inspections: Ages | None = Field(
        default=None,
        description="The ages of planned inspections, rising. A real part earns nothing from one "
        "until it is logged.",
    )
    details: int = Field(
        default=1,
        ge=1,
        le=10**6,
        description="The number of like details, such as holes, in a part.",
    )
    definition: Literal["lincoln", "conditional"] = Field(
        default="lincoln", description="Which single-flight probability of failure is meant."
    )
    max_risk: float = Field(
        default=1e-7, ge=1e-15, le=0.1, description="The greatest risk allowed in one flight."
    )
    service_life: float | None = Field(
        default=None, gt=0, le=1e12, description="The age to which inspections are scheduled."
    )
    assumed_flaw: float | None = Field(
        default=None, gt=0, description="The size from which the first interval is grown."
    )
    detectable_size: float | None = Field(
        default=None,
        gt=0,
        description="The size from which the repeat interval is grown. "
        "Default: the size that `detection` finds nine times in ten.",
    )
    limit_stress: float | None = Field(
        default=None,
        gt=0,
        description="The two intervals end where the residual strength falls to this stress, if "
        "that is before `critical_size`. Default: `peak_stress.location`.",
    )
    sizing_error: float = Field(
        default=0.1,
        ge=0.02,
        le=1,
        description="The deviation of ln(measured ÷ true size), when findings test the flaws.",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._model()
        return self

    def model(self, basis: str) -> "RiskModel":
        """These settings as the analysis takes them, for a location with this `basis`.

        Raises:
            InputError: `age_per_flight` does not suit the basis. It is also a ValueError, so a
                location's validator can call this.
        """
        if basis == "flights" and self.age_per_flight not in (None, 1):
            raise InputError('risk.age_per_flight must be 1 on the basis "flights"')
        if basis != "flights" and self.age_per_flight is None:
            raise InputError(f'risk.age_per_flight is required on the basis "{basis}"')
        return self._model()

    def _model(self) -> "RiskModel":
        from fleetrel.analysis.risk.model import risk_model  # spares other settings scipy

        return risk_model(self.model_dump(exclude_none=True))

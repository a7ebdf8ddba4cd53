"""`[location.damage]`: how recorded loads become fatigue damage at a location."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from fleetrel.analysis.loads.units import PER_G, LoadUnit
from fleetrel.settings.base import Positive, Table

if TYPE_CHECKING:
    from fleetrel.analysis.loads.damage import DamageModel


class DamageSettings(Table):
    """The stress that a load causes, and the S-N curve on which Miner's sum is taken."""

    stress_per_load: Positive = Field(description="Stress per unit of load, in MPa.")
    load_unit: Literal["g", "milli-g", "m/s2", "ft/s2", "other"] | None = Field(
        default=None,
        description="The unit that `stress_per_load` is per, and that of a file which states none. "
        "With `other`, loads are stored as written. Default: g.",
    )
    stress_offset_mpa: float = Field(
        default=0.0,
        description="Stress at zero load, in MPa. It acts through the mean-stress correction.",
    )
    sn_exponent: Positive = Field(
        description="m of the S-N curve N = C / (stress range)^m; no unit."
    )
    sn_coefficient: Positive = Field(
        description="C of the S-N curve N = C / (stress range)^m, in cycles × MPa^m."
    )
    knee_cycles: Positive | None = Field(
        default=None, description="Life at the knee of the S-N curve, in cycles. Default: no knee."
    )
    knee_exponent: Positive | None = Field(
        default=None,
        description="Exponent for stress ranges below the knee; no unit. Default: 2m − 1.",
    )
    endurance_limit_mpa: Positive | None = Field(
        default=None,
        description="Stress range (not amplitude) below which a cycle does no damage, in MPa. "
        "Default: every cycle does damage.",
    )
    mean_stress: Literal["none", "goodman", "walker"] = Field(
        default="none",
        description="Mean-stress correction. With one, the S-N curve is that of fully reversed "
        "loading.",
    )
    ultimate_mpa: Positive | None = Field(
        default=None, description="Ultimate tensile strength for Goodman's correction, in MPa."
    )
    walker_gamma: float | None = Field(
        default=None, gt=0, le=1, description="Exponent γ of Walker's correction; no unit."
    )

    ground_stress_mpa: float | None = Field(
        default=None,
        description="Stress on the ground, in MPa. Each recorded flight gains one cycle from it "
        "to its farthest load. Default: no ground-air-ground cycle.",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self.model()
        return self

    def model(self) -> "DamageModel":
        """The model for loads as they are stored, which for accelerations is in g."""
        from fleetrel.analysis.loads.damage import DamageModel  # numpy is slow to import

        per_stored_load = self.stress_per_load * PER_G.get(LoadUnit(self.load_unit or "g"), 1.0)
        values = self.model_dump(exclude={"load_unit", "stress_per_load"})
        return DamageModel(per_stored_load, **values)

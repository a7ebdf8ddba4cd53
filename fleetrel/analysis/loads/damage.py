"""Fatigue damage of counted load cycles: Miner's rule on an S-N curve of stress ranges."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.errors import InputError

MeanStress = Literal["none", "goodman", "walker"]


@dataclass(frozen=True)
class DamageModel:
    """How loads damage one location.

    Stress in MPa is `stress_per_load` × load + `stress_offset_mpa`. A stress range S fails after
    N = `sn_coefficient` / S^`sn_exponent` cycles. Past `knee_cycles` the curve goes on with
    `knee_exponent`, by default Haibach's 2 × `sn_exponent` − 1. A range below
    `endurance_limit_mpa` does no damage. With a mean-stress correction the curve is that of fully
    reversed loading, and the knee and the endurance limit apply to the corrected range.

    `ground_stress_mpa` is the stress of the parked aircraft, for `ground_air_ground_damage`.
    """

    stress_per_load: float
    sn_exponent: float
    sn_coefficient: float
    stress_offset_mpa: float = 0.0
    knee_cycles: float | None = None
    knee_exponent: float | None = None
    endurance_limit_mpa: float | None = None
    mean_stress: MeanStress = "none"
    ultimate_mpa: float | None = None
    walker_gamma: float | None = None
    ground_stress_mpa: float | None = None

    def __post_init__(self) -> None:
        for name in (
            "stress_per_load",
            "sn_exponent",
            "sn_coefficient",
            "knee_cycles",
            "knee_exponent",
            "endurance_limit_mpa",
            "ultimate_mpa",
            "walker_gamma",
        ):
            value = getattr(self, name)
            if value is not None and not 0 < value < np.inf:
                raise InputError(f"{name} must be a positive number, not {value}")
        if self.mean_stress not in ("none", "goodman", "walker"):
            raise InputError(f"mean_stress is none, goodman or walker, not {self.mean_stress!r}")
        for method, name in (("goodman", "ultimate_mpa"), ("walker", "walker_gamma")):
            given = getattr(self, name) is not None
            if self.mean_stress == method and not given:
                raise InputError(f'mean_stress = "{method}" needs {name}')
            if self.mean_stress != method and given:
                raise InputError(f'{name} has no effect unless mean_stress = "{method}"')
        if self.walker_gamma is not None and self.walker_gamma > 1:
            raise InputError(f"walker_gamma must be at most 1, not {self.walker_gamma}")
        if self.knee_exponent is not None and self.knee_cycles is None:
            raise InputError("knee_exponent has no effect without knee_cycles")
        if self.knee_cycles is not None and self.exponent_below_knee < self.sn_exponent:
            raise InputError("knee_exponent must be at least sn_exponent: the curve flattens there")

    @property
    def exponent_below_knee(self) -> float:
        """The S-N exponent for ranges below the knee: `knee_exponent`, or else Haibach's."""
        return 2 * self.sn_exponent - 1 if self.knee_exponent is None else self.knee_exponent


def cycle_damage(
    ranges: ArrayLike, means: ArrayLike, counts: ArrayLike, model: DamageModel
) -> Floats:
    """The damage n/N of each entry: `counts` cycles of `ranges` about `means`, in load units.

    Entries are independent, so many spectra can go in at once; Miner's sum is the sum of them.
    """
    ranges, means, counts = (np.asarray(a, dtype=np.float64) for a in (ranges, means, counts))
    _check_cycles(ranges, means, counts)
    with np.errstate(over="ignore", invalid="ignore"):
        damage = _damage_of_one_cycle(equivalent_range_mpa(ranges, means, model), model)
        damage *= counts
    if not np.isfinite(damage).all():
        raise InputError(
            f"the damage of a load range of {ranges.max():g} overflows: "
            "check the unit of the loads, stress_per_load and sn_exponent"
        )
    return damage


def ground_air_ground_damage(ranges: Floats, means: Floats, model: DamageModel) -> float:
    """The damage of one cycle from the ground to the farthest load of a flight, and back.

    `ranges` and `means` are the flight's cycles, at least one, in the unit of the loads. The
    result is 0 if the model has no `ground_stress_mpa`.
    """
    if model.ground_stress_mpa is None:
        return 0.0
    ground = (model.ground_stress_mpa - model.stress_offset_mpa) / model.stress_per_load
    extremes = np.array([(means + ranges / 2).max(), (means - ranges / 2).min()])
    return float(cycle_damage(abs(extremes - ground), (extremes + ground) / 2, [1, 1], model).max())


def equivalent_range_mpa(ranges: Floats, means: Floats, model: DamageModel) -> Floats:
    """The stress range that enters the S-N curve, after the model's mean-stress correction.

    `ranges` and `means` are those of the cycles, in the unit of the loads.
    """
    range_mpa = ranges * model.stress_per_load
    if model.mean_stress == "none":
        return range_mpa
    mean_mpa = means * model.stress_per_load + model.stress_offset_mpa
    if model.ultimate_mpa is not None:
        return goodman_range(range_mpa, mean_mpa, model.ultimate_mpa)
    assert model.walker_gamma is not None
    return walker_range(range_mpa, mean_mpa, model.walker_gamma)


def goodman_range(range_mpa: Floats, mean_mpa: Floats, ultimate_mpa: float) -> Floats:
    """The fully reversed range of equal damage by Goodman: range / (1 − mean / ultimate), in MPa.

    A compressive mean earns no credit, because the line is unsafe there. Raises InputError if a
    mean reaches the ultimate strength.
    """
    highest = mean_mpa.max(initial=0.0)
    if highest >= ultimate_mpa:
        raise InputError(
            f"a cycle's mean stress of {highest:g} MPa is at or above ultimate_mpa = "
            f"{ultimate_mpa:g}, where Goodman's correction has no meaning: check the unit of the "
            "loads, stress_per_load and stress_offset_mpa"
        )
    return range_mpa / (1 - np.maximum(mean_mpa, 0) / ultimate_mpa)


def walker_range(range_mpa: Floats, mean_mpa: Floats, gamma: float) -> Floats:
    """The fully reversed range of equal damage by Walker: 2 × peak^(1−γ) × amplitude^γ, in MPa.

    `gamma` is above 0 and at most 1. Below 1, a cycle that never reaches tension is harmless.
    """
    peak_mpa = np.maximum(mean_mpa + range_mpa / 2, 0)
    corrected: Floats = (2 * peak_mpa) ** (1 - gamma) * range_mpa**gamma
    return corrected


def _damage_of_one_cycle(range_mpa: Floats, model: DamageModel) -> Floats:
    damage = range_mpa**model.sn_exponent
    damage /= model.sn_coefficient
    if model.knee_cycles is not None:
        knee_mpa = (model.sn_coefficient / model.knee_cycles) ** (1 / model.sn_exponent)
        below = range_mpa < knee_mpa
        flatter = (range_mpa[below] / knee_mpa) ** model.exponent_below_knee
        damage[below] = flatter / model.knee_cycles
    if model.endurance_limit_mpa is not None:
        damage[range_mpa < model.endurance_limit_mpa] = 0.0
    return damage


def _check_cycles(ranges: Floats, means: Floats, counts: Floats) -> None:
    if ranges.ndim != 1 or not ranges.shape == means.shape == counts.shape:
        raise InputError("ranges, means and counts must be lists of the same length")
    if not all(np.isfinite(values).all() for values in (ranges, means, counts)):
        raise InputError("a range, mean or count is not a finite number")
    if min(ranges.min(initial=0.0), counts.min(initial=0.0)) < 0:
        raise InputError("a range or count is negative")

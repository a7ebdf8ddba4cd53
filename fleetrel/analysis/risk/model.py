"""The inputs of a crack risk analysis. The model is that of the R package crackR (Halbert).

Sizes are in the model's `length_unit`, and ages in the unit of the location's basis.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.guards import require_at_least, require_positive, require_probability
from fleetrel.analysis.risk.tables import COLUMNS, Rows, table_fault
from fleetrel.errors import InputError

Definition = Literal["lincoln", "conditional"]

MAX_INSPECTIONS = 200
_MM = {"mm": 1.0, "in": 25.4}
_TINY = 1e-100  # stands for a size or a K/σ of 0 in logarithms and divisions


@dataclass(frozen=True)
class Flaw:
    """The size of the flaw that a new or repaired detail starts with.

    Weibull: P(size > a) = exp(−(a/scale)^shape). Lognormal: `scale` is the median, and `shape`
    the deviation of ln size.
    """

    distribution: Literal["weibull", "lognormal"]
    scale: float
    shape: float

    def tails(self, sizes: ArrayLike) -> tuple[Floats, Floats]:
        """P(size ≤ a) and P(size > a) at each of `sizes`, each precise where it is small."""
        log_ratio = np.log(np.maximum(sizes, _TINY) / self.scale)
        if self.distribution == "lognormal":
            return special.ndtr(log_ratio / self.shape), special.ndtr(-log_ratio / self.shape)
        power = np.exp(np.minimum(self.shape * log_ratio, 10))
        return -np.expm1(-power), np.exp(-power)

    def size_exceeded(self, probability: float) -> float:
        """The size that a flaw exceeds with this probability."""
        if self.distribution == "lognormal":
            return self.scale * math.exp(-self.shape * special.ndtri(probability))
        return float(self.scale * (-math.log(probability)) ** (1 / self.shape))

    def scaled(self, factor: float) -> "Flaw":
        """The distribution of flaws `factor` times as large."""
        return replace(self, scale=self.scale * factor)


@dataclass(frozen=True)
class Detection:
    """POD(a) = `inspected` × F(ln(a/median)/slope), and 0 below `minimum`.

    F is the normal distribution function for `lognormal`, and the logistic for `log-logistic`.
    """

    distribution: Literal["lognormal", "log-logistic"]
    median: float
    slope: float
    inspected: float
    minimum: float = 0.0

    def chances(self, sizes: Floats) -> tuple[Floats, Floats]:
        """The probabilities of finding and of missing each size, each precise where small."""
        curve = special.ndtr if self.distribution == "lognormal" else special.expit
        z = np.log(np.maximum(sizes, _TINY) / self.median) / self.slope
        z = np.where(sizes < self.minimum, -np.inf, z)
        return self.inspected * curve(z), 1 - self.inspected + self.inspected * curve(-z)

    @property
    def size_found_nine_times_in_ten(self) -> float:
        """a90: the size found with probability 0.9 when the detail is indeed inspected."""
        inverse = special.ndtri if self.distribution == "lognormal" else special.logit
        return max(self.minimum, self.median * math.exp(self.slope * inverse(0.9)))


@dataclass(frozen=True)
class Toughness:
    """Fracture toughness: normal, and drawn once for a detail."""

    mean: float
    deviation: float


@dataclass(frozen=True)
class PeakStress:
    """The greatest stress of one flight: P(≤ s) = exp(−exp(−(s − location)/scale))."""

    location: float
    scale: float


@dataclass(frozen=True)
class RiskModel:
    """One location's crack risk model. Build it with `risk_model`, which checks it.

    The fields are the keys of `[location.risk]`, but for `flaw_factor`: the factor that findings
    put on the initial flaw's scale. Every risk is then the worse of those with and without it.
    """

    growth: Rows
    critical_size: float
    initial_flaw: Flaw
    repair_flaw: Flaw
    detection: Detection
    geometry: Rows | None = None
    strength: Rows | None = None
    toughness: Toughness | None = None
    peak_stress: PeakStress | None = None
    length_unit: Literal["mm", "in"] = "mm"
    age_per_flight: float = 1.0
    inspections: tuple[float, ...] = ()
    details: int = 1
    definition: Definition = "lincoln"
    max_risk: float = 1e-7
    service_life: float | None = None
    assumed_flaw: float | None = None
    detectable_size: float | None = None
    limit_stress: float | None = None
    sizing_error: float = 0.1
    flaw_factor: float = 1.0

    @cached_property
    def _growth(self) -> Floats:
        return np.array(self.growth).T.copy()

    def size_from_mm(self, size_mm: float) -> float:
        """A size in millimetres, in the model's unit."""
        return size_mm / _MM[self.length_unit]

    def flights_to(self, size: float) -> float:
        """The flights in which a crack grows from the table's first row to `size`."""
        ages, sizes = self._growth
        return float(np.interp(size, sizes, ages) - ages[0]) / self.age_per_flight

    def size_after(self, flights: ArrayLike) -> Floats:
        """The size after so many flights from the table's first row, up to the critical size."""
        ages, sizes = self._growth
        grown = np.interp(ages[0] + np.multiply(flights, self.age_per_flight), ages, sizes)
        return np.asarray(np.minimum(grown, self.critical_size))

    def residual_strength(self, sizes: Floats) -> Floats:
        """The strength with a crack of each size, at the mean toughness. Infinite with no table."""
        if self.geometry and self.toughness:
            k_per_stress = np.interp(sizes, *np.array(self.geometry).T)
            return np.asarray(self.toughness.mean / np.maximum(k_per_stress, _TINY))
        if self.strength:
            return np.asarray(np.interp(sizes, *np.array(self.strength).T))
        return np.full_like(sizes, np.inf)

    def breaking_size(self, stress: float | None = None) -> float:
        """The least size at which the residual strength is down to `stress`, or the critical size.

        The default stress is the most likely peak of a flight.
        """
        table = self.geometry or self.strength
        if table is None or self.peak_stress is None:
            return self.critical_size
        stress = stress or self.peak_stress.location
        sizes, values = np.array(table).T
        excess = values * stress - self.toughness.mean if self.toughness else stress - values
        broken = np.flatnonzero(excess >= 0)
        if not broken.size:
            return self.critical_size
        if broken[0] == 0:
            return 0.0
        rows = slice(broken[0] - 1, broken[0] + 1)
        return min(self.critical_size, float(np.interp(0, excess[rows], sizes[rows])))


def risk_model(settings: Mapping[str, Any]) -> RiskModel:
    """The model for the keys of `[location.risk]`, with its tables inline.

    Raises:
        InputError: A key is missing, unknown, out of range, or at odds with another.
    """
    values = _given(settings)
    try:
        for name in COLUMNS.keys() & values.keys():
            values[name] = tuple(tuple(map(float, row)) for row in values[name])
        for key in {"initial_flaw", "repair_flaw"} & values.keys():
            values[key] = _flaw(key, _given(values[key]))
        for key, table in ("toughness", Toughness), ("peak_stress", PeakStress):
            if key in values:
                values[key] = table(**values[key])
        _require_choice("length_unit", values.setdefault("length_unit", "mm"), *_MM)
        if "detection" in values:
            values["detection"] = _detection(_given(values["detection"]), values["length_unit"])
        values["inspections"] = tuple(map(float, values.get("inspections", ())))
        model = RiskModel(**values)
        _check_ranges(model)
        _check_tables(model)
        _check_strength(model)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"these are not the settings of [location.risk]: {error}") from None
    return model


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in dict(table).items() if value is not None}


def _require_choice(key: str, value: object, *choices: str) -> None:
    if value not in choices:
        raise InputError(f"{key} must be {' or '.join(map(repr, choices))}, not {value!r}")


def _flaw(key: str, given: dict[str, Any]) -> Flaw:
    distribution = given.pop("distribution", None)
    _require_choice(f"{key}.distribution", distribution, "weibull", "lognormal")
    scale, shape = ("scale", "shape") if distribution == "weibull" else ("median", "sigma")
    if given.keys() != {scale, shape}:
        raise InputError(f"{key}: a {distribution} flaw takes {scale} and {shape}, and no other")
    require_positive(**{f"{key}.{name}": value for name, value in given.items()})
    return Flaw(distribution, given[scale], given[shape])


def _detection(given: dict[str, Any], length_unit: str) -> Detection:
    distribution = given.get("distribution")
    _require_choice("detection.distribution", distribution, "lognormal", "log-logistic")
    curve = {key: given.pop(key) for key in ("median", "slope", "nu", "m") if key in given}
    require_positive(**{f"detection.{name}": value for name, value in curve.items()})
    if curve.keys() == {"nu", "m"} and distribution == "log-logistic":
        log_median_mm = np.clip(-math.log(curve["nu"]) / curve["m"], -50, 50)
        curve = {"median": math.exp(log_median_mm) / _MM[length_unit], "slope": 1 / curve["m"]}
    if curve.keys() != {"median", "slope"}:
        raise InputError("detection takes median and slope; or, if log-logistic, nu and m instead")
    detection = Detection(**given, **curve)
    require_at_least(0, **{"detection.minimum": detection.minimum})
    if not 0 <= detection.inspected <= 1:
        raise InputError(f"detection.inspected must be from 0 to 1, not {detection.inspected}")
    return detection


def _check_ranges(model: RiskModel) -> None:
    _require_choice("definition", model.definition, "lincoln", "conditional")
    positive = (
        "critical_size age_per_flight service_life assumed_flaw detectable_size limit_stress "
        "sizing_error"
    )
    require_positive(**_given({key: getattr(model, key) for key in positive.split()}))
    require_probability(max_risk=model.max_risk)
    require_at_least(1, details=model.details, flaw_factor=model.flaw_factor)
    if len(model.inspections) > MAX_INSPECTIONS:
        raise InputError(f"inspections: at most {MAX_INSPECTIONS} may be planned")
    for before, age in pairwise((-model.age_per_flight, *model.inspections)):
        require_at_least(0, inspections=age)
        if age - before < model.age_per_flight * (1 - 1e-9):
            raise InputError(
                f"inspections must rise by a flight or more, but {age:g} follows {before:g}"
            )


def _check_tables(model: RiskModel) -> None:
    for name in COLUMNS:
        rows = getattr(model, name)
        if rows is not None and (fault := table_fault(name, rows, model.critical_size)):
            raise InputError(f"{name}, row {fault.row + 1}: {fault.cause}")
    flights = model.flights_to(model.critical_size)
    if not 1 <= flights <= 1e10:
        raise InputError(
            f"the growth table reaches critical_size in {flights:.3g} flights, where 1 to 1e10 "
            "are possible; check age_per_flight"
        )


def _check_strength(model: RiskModel) -> None:
    keys = ("geometry", "strength", "toughness", "peak_stress")
    given = [key for key in keys if getattr(model, key) is not None]
    if given not in ([], ["strength", "peak_stress"], ["geometry", "toughness", "peak_stress"]):
        raise InputError(
            "give geometry, toughness and peak_stress; or strength and peak_stress; or none of "
            f"them, for failure at the critical size alone. These have {', '.join(given)}"
        )
    if model.limit_stress and not given:
        raise InputError("limit_stress has no effect without a geometry or strength table")
    if stress := model.peak_stress:
        require_positive(
            **{"peak_stress.location": stress.location, "peak_stress.scale": stress.scale}
        )
    if toughness := model.toughness:
        require_positive(**{"toughness.mean": toughness.mean})
        if not 0 <= toughness.deviation <= toughness.mean / 3:
            raise InputError("toughness.deviation must be from 0 to a third of the mean")

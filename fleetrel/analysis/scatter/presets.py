"""Published values by name: scatter by material, reliability targets and failure rate classes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TypeVar

from fleetrel.analysis.fitting.distribution import Distribution, unknown_distribution
from fleetrel.analysis.guards import require_at_least, require_positive
from fleetrel.errors import InputError

_T = TypeVar("_T")

DEFAULT_RELIABILITY = 0.99865
DEFAULT_CONFIDENCE = 0.90

# Ito 53: the product of a Weibull shape and the deviation of log10 life that it implies.
_SHAPE_TIMES_SIGMA = math.pi / (math.sqrt(6) * math.log(10))


@dataclass(frozen=True)
class Scatter:
    """A published Weibull shape and deviation of log10 life; None where none was published."""

    shape: float | None
    sigma: float | None
    source: str


MATERIALS: Mapping[str, Scatter] = MappingProxyType(
    {
        "aluminium": Scatter(4.0, 0.14, "Ito table 1, Boeing; He 2.2"),
        "titanium": Scatter(3.0, 0.18, "Ito table 1, Boeing; He 2.2"),
        "steel": Scatter(3.0, None, "He 2.2, ultimate strength up to 1,660 MPa"),
        "high-strength-steel": Scatter(2.2, None, "He 2.2, ultimate strength above 1,660 MPa"),
        "aluminium-p51": Scatter(None, 0.176, "Ito table 1, P-51 1956"),
        "aluminium-ys11-1961": Scatter(None, 0.194, "Ito table 1, YS-11 1961"),
        "aluminium-ys11-1981": Scatter(4.0, 0.154, "Ito table 1, YS-11 1981; Ito 3.3"),
        "aluminium-lockheed": Scatter(None, 0.21, "Ito table 1, Lockheed 1977"),
        "aluminium-australia-fighter": Scatter(5.9, None, "Ito table 1, Australia 1971"),
        "aluminium-australia-transport": Scatter(3.9, None, "Ito table 1, Australia 1971"),
        "aluminium-caa": Scatter(None, 0.14, "Ito table 1, CAA 1981"),
        "titanium-caa": Scatter(None, 0.19, "Ito table 1, CAA 1981"),
    }
)

# Ito table 2: reliability, and confidence where the source sets one.
RELIABILITY_PRESETS: Mapping[str, tuple[float, float | None]] = MappingProxyType(
    {
        "a-basis": (0.99, 0.95),
        "b-basis": (0.90, 0.95),
        "boeing": (0.95, 0.95),
        "icao": (0.99999, None),
        "ys11-prototype": (0.9987, 0.90),
        "ys11-revised": (0.99999, 0.95),
    }
)

# Ito table 6: the highest rate per flight hour allowed for an event of each severity.
RATE_CLASSES: Mapping[str, float] = MappingProxyType(
    {"catastrophic": 1e-8, "hazardous": 1e-7, "major": 1e-6}
)
_LIGHT_AIRCRAFT_CATASTROPHIC = 1e-7  # under 5,700 kg


def shape_from_sigma(sigma: float) -> float:
    """The Weibull shape whose log10 life has deviation `sigma` (Ito 53)."""
    require_positive(sigma=sigma)
    return _SHAPE_TIMES_SIGMA / sigma


def sigma_from_shape(shape: float) -> float:
    """The deviation of log10 life of a Weibull distribution (Ito 53)."""
    require_positive(shape=shape)
    return _SHAPE_TIMES_SIGMA / shape


def material_scatter(material: str, distribution: Distribution) -> float:
    """The Weibull shape or σ of log10 life, as `distribution` needs, of a name in `MATERIALS`.

    One that was not published follows from the other by Ito 53. An unknown name raises InputError.
    """
    scatter = _look_up("material", material.lower().replace("aluminum", "aluminium"), MATERIALS)
    if distribution == "weibull":
        return scatter.shape or shape_from_sigma(scatter.sigma or math.nan)
    if distribution == "lognormal":
        return scatter.sigma or sigma_from_shape(scatter.shape or math.nan)
    raise unknown_distribution(distribution)


def reliability_preset(name: str) -> tuple[float, float | None]:
    """The reliability and confidence of a `name` in `RELIABILITY_PRESETS` (Ito table 2).

    The confidence is None where the source sets none. An unknown name raises InputError.
    """
    return _look_up("reliability preset", name.lower(), RELIABILITY_PRESETS)


def rate_class(rate: float, *, light_aircraft: bool = False) -> str:
    """The gravest kind of event for which `rate`, per flight hour, is low enough (Ito table 6).

    It is "catastrophic", "hazardous" or "major", or "above_major" for a rate too high for all
    three. `light_aircraft` takes the limit for aircraft under 5,700 kg.
    """
    require_at_least(0, rate=rate)
    if light_aircraft and rate <= _LIGHT_AIRCRAFT_CATASTROPHIC:
        return "catastrophic"
    return next((name for name, limit in RATE_CLASSES.items() if rate <= limit), "above_major")


def _look_up(kind: str, name: str, table: Mapping[str, _T]) -> _T:
    if name not in table:
        raise InputError(f"unknown {kind} {name!r}; choose from {', '.join(table)}")
    return table[name]

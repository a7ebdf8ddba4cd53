"""Options that several calculators share."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.analysis.scatter.presets import (
    DEFAULT_CONFIDENCE,
    DEFAULT_RELIABILITY,
    material_scatter,
    reliability_preset,
)
from fleetrel.errors import InputError

if TYPE_CHECKING:
    from fleetrel.analysis.fitting.distribution import Distribution


class DistributionName(StrEnum):
    """A life distribution, as the command line offers it."""

    lognormal = "lognormal"
    weibull = "weibull"


DistributionOption = Annotated[DistributionName, typer.Option(help="The distribution of life.")]
SigmaOption = Annotated[float | None, typer.Option(help="Lognormal: the deviation of log10 life.")]
ShapeOption = Annotated[float | None, typer.Option(help="The Weibull shape.")]
MaterialOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Take the scatter of a material in `fleetrel calc presets`."),
]
ReliabilityOption = Annotated[
    float | None,
    typer.Option(help=f"The share of parts that must survive.  [default: {DEFAULT_RELIABILITY}]"),
]
ConfidenceOption = Annotated[
    float | None, typer.Option(help=f"The one-sided confidence.  [default: {DEFAULT_CONFIDENCE}]")
]
PresetOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Take reliability and confidence from `calc presets`."),
]
LevelOption = Annotated[float, typer.Option(help="The one-sided confidence.")]
ArticlesOption = Annotated[int, typer.Option("--n", help="The number of test articles.")]
FleetSizeOption = Annotated[
    int, typer.Option(help="The reliability is that of no failure among this many parts.")
]
SeedOption = Annotated[int, typer.Option(help="The same seed gives the same result.")]


def distribution_of(name: DistributionName) -> "Distribution":
    """The option's value as the analysis names it."""
    return "weibull" if name is DistributionName.weibull else "lognormal"


def scatter_name(distribution: "Distribution") -> str:
    """The name of the distribution's scatter, as an option and as a key of results."""
    return "shape" if distribution == "weibull" else "sigma"


def optional_scatter(
    distribution: "Distribution", sigma: float | None, shape: float | None, material: str | None
) -> float | None:
    """The σ or shape that the options give, or None. Raises InputError if they conflict."""
    own, other = (shape, sigma) if distribution == "weibull" else (sigma, shape)
    name = scatter_name(distribution)
    if other is not None:
        raise InputError(
            f"the {distribution} distribution takes --{name}; `fleetrel calc convert` turns one "
            "into the other"
        )
    if material is None:
        return own
    if own is not None:
        raise InputError(f"give --{name} or --material, not both")
    return material_scatter(material, distribution)


def known_scatter(
    distribution: "Distribution", sigma: float | None, shape: float | None, material: str | None
) -> float:
    """As `optional_scatter`, for a command that cannot do without one."""
    scatter = optional_scatter(distribution, sigma, shape, material)
    if scatter is None:
        raise InputError(f"give the scatter, with --{scatter_name(distribution)} or --material")
    return scatter


def levels(
    reliability: float | None, confidence: float | None, preset: str | None
) -> tuple[float, float]:
    """Reliability and confidence. A value that the preset sets cannot be given as well."""
    if preset is not None:
        preset_reliability, preset_confidence = reliability_preset(preset)
        if reliability is not None:
            raise InputError(f"--preset {preset} sets the reliability; leave out --reliability")
        if confidence is not None and preset_confidence is not None:
            raise InputError(f"--preset {preset} sets the confidence; leave out --confidence")
        reliability, confidence = preset_reliability, preset_confidence or confidence
    return (
        DEFAULT_RELIABILITY if reliability is None else reliability,
        DEFAULT_CONFIDENCE if confidence is None else confidence,
    )

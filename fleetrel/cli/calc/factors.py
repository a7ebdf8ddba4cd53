"""Calculators that need only numbers: scatter factors and their kin."""

from dataclasses import asdict
from enum import StrEnum
from typing import Annotated

import typer

from fleetrel.analysis.scatter.presets import DEFAULT_RELIABILITY
from fleetrel.cli.calc.options import (
    ArticlesOption,
    ConfidenceOption,
    DistributionOption,
    FleetSizeOption,
    LevelOption,
    MaterialOption,
    PresetOption,
    ReliabilityOption,
    SeedOption,
    ShapeOption,
    SigmaOption,
    distribution_of,
    known_scatter,
    levels,
    scatter_name,
)
from fleetrel.cli.output import Format, FormatOption, print_object, print_rows
from fleetrel.errors import InputError

app = typer.Typer()

FactorOption = Annotated[
    float | None, typer.Option(help="Find the reliability at this scatter factor instead.")
]
DeviationsOption = Annotated[
    float, typer.Option("--k", help="The lower limit is this many deviations below the mean.")
]


class PriorName(StrEnum):
    """A prior on the characteristic life, as the command line offers it."""

    jeffreys = "jeffreys"
    uniform = "uniform"


@app.command("scatter-factor")
def scatter_factor(
    distribution: DistributionOption,
    n: Annotated[int | None, typer.Option("--n", help="The articles tested to failure.")] = None,
    analysis: Annotated[
        bool, typer.Option("--analysis", help="Take the central life as known, in place of --n.")
    ] = False,
    sigma: SigmaOption = None,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    confidence: ConfidenceOption = None,
    preset: PresetOption = None,
    fleet_size: FleetSizeOption = 1,
    format: FormatOption = Format.table,
) -> None:
    """The factor between the tested life and the safe life.

    It divides the lognormal median or the Weibull characteristic life (Ito 7-13, 32 and 35).

    Example: fleetrel calc scatter-factor --distribution weibull --shape 4 --n 2 --preset boeing
    """
    from fleetrel.analysis.scatter import factors

    if analysis == (n is not None):
        raise InputError("give either --n, the number of articles tested, or --analysis")
    name = distribution_of(distribution)
    scatter = known_scatter(name, sigma, shape, material)
    reliability, confidence = levels(reliability, confidence, preset)
    factor = factors.scatter_factor(name, scatter, n, reliability, confidence, fleet_size)
    result = asdict(factor)
    if name == "weibull":
        result["factor_on_median"] = factor.scatter_factor * factors.median_ratio(scatter)
        if n is not None:
            moments = factors.estimate_moments(scatter, n)
            result["estimate_mean"], result["estimate_variance"] = moments
    result |= {"distribution": name, scatter_name(name): scatter, "n": n}
    result |= {"reliability": reliability, "confidence": None if analysis else confidence}
    print_object(result | {"fleet_size": fleet_size}, format)


@app.command("test-duration")
def duration_of_test(
    life: Annotated[float, typer.Option(help="The safe life to be shown.")],
    distribution: DistributionOption,
    n: ArticlesOption,
    sigma: SigmaOption = None,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    confidence: ConfidenceOption = None,
    preset: PresetOption = None,
    fleet_size: FleetSizeOption = 1,
    format: FormatOption = Format.table,
) -> None:
    """How long n articles must be tested to show a life.

    Either each reaches run_out unbroken, or all are run to failure and average central_life.

    Example: fleetrel calc test-duration --life 6000 --distribution lognormal --sigma 0.12 --n 2
    """
    from fleetrel.analysis import required_test

    name = distribution_of(distribution)
    scatter = known_scatter(name, sigma, shape, material)
    reliability, confidence = levels(reliability, confidence, preset)
    test = required_test(life, name, scatter, n, reliability, confidence, fleet_size)
    given = {scatter_name(name): scatter, "reliability": reliability, "confidence": confidence}
    print_object(asdict(test) | given, format)


@app.command()
def freudenthal(
    n: ArticlesOption,
    fleet_size: FleetSizeOption,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    factor: FactorOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Freudenthal's factor on a fleet's first failure (Ito 16-18).

    Example: fleetrel calc freudenthal --shape 4 --n 3 --fleet-size 100 --reliability 0.95
    """
    from fleetrel.analysis.scatter import factors

    shape = known_scatter("weibull", None, shape, material)
    target = _target(reliability, factor)
    if factor is None:
        factor = factors.freudenthal_factor(shape, n, target, fleet_size)
    result = {
        "scatter_factor": factor,
        "reliability": factors.freudenthal_reliability(factor, shape, n, fleet_size),
        "density": factors.freudenthal_density(factor, shape, n, fleet_size),
        "shape": shape,
    }
    print_object(result, format)


@app.command("bayes-factor")
def bayes_factor(
    distribution: DistributionOption,
    n: ArticlesOption,
    sigma: SigmaOption = None,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    factor: FactorOption = None,
    prior: Annotated[
        PriorName, typer.Option(help="Weibull: the prior on the characteristic life.")
    ] = PriorName.jeffreys,
    k: DeviationsOption = 0,
    format: FormatOption = Format.table,
) -> None:
    """The factor for a posterior expected reliability (Ito 24-28 and 40-44).

    With --k, the lower limit of a Weibull's reliability must meet the target, not its mean.

    Example: fleetrel calc bayes-factor --distribution weibull --shape 4 --n 3 --k 1
    """
    from fleetrel.analysis.safe_life import bayes

    name = distribution_of(distribution)
    scatter = known_scatter(name, sigma, shape, material)
    target = _target(reliability, factor)
    if name == "weibull":
        kind: bayes.Prior = "uniform" if prior is PriorName.uniform else "jeffreys"
        if factor is None:
            factor = bayes.weibull_bayes_factor(scatter, n, target, kind, k)
        spread = bayes.weibull_bayes_reliability(factor, scatter, n, kind, k)
        result = {
            "expected_reliability": spread.mean,
            "deviation": spread.deviation,
            "lower_limit": spread.lower_limit,
        }
    elif k or prior is not PriorName.jeffreys:
        raise InputError("--k and --prior apply to the weibull distribution only")
    else:
        if factor is None:
            factor = bayes.lognormal_bayes_factor(scatter, n, target)
        result = {"expected_reliability": bayes.lognormal_bayes_reliability(factor, scatter, n)}
    print_object({"scatter_factor": factor} | result | {scatter_name(name): scatter}, format)


@app.command("true-reliability")
def true_reliability(
    factor: Annotated[float, typer.Option(help="The scatter factor applied.")],
    n: ArticlesOption,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    k: DeviationsOption = 1,
    runs: Annotated[int, typer.Option(max=10_000_000, help="Test programmes to draw.")] = 10_000,
    seed: SeedOption = 0,
    format: FormatOption = Format.table,
) -> None:
    """Simulate how the reliability that a Weibull factor really gives varies (Ito 2.3.3).

    Example: fleetrel calc true-reliability --factor 2.1 --shape 4 --n 3
    """
    from fleetrel.analysis import simulate_true_reliability

    shape = known_scatter("weibull", None, shape, material)
    result = simulate_true_reliability(factor, shape, n, k, runs, seed)
    print_object(asdict(result.spread) | {"share_above_limit": result.share_above_limit}, format)


@app.command()
def basis(
    n: Annotated[int, typer.Option("--n", help="The number of specimens.")],
    sigma_known: Annotated[
        bool, typer.Option("--sigma-known", help="The deviation is known, not estimated.")
    ] = False,
    reliability: Annotated[
        float | None, typer.Option(help="Also give k for this reliability.")
    ] = None,
    confidence: LevelOption = 0.95,
    format: FormatOption = Format.table,
) -> None:
    """A- and B-basis factors k, for mean - k x deviation (Ito A1 and A2).

    Example: fleetrel calc basis --n 10
    """
    from fleetrel.analysis import reliability_preset, tolerance_factor

    wanted = {"a_basis": reliability_preset("a-basis"), "b_basis": reliability_preset("b-basis")}
    if reliability is not None:
        wanted["k"] = (reliability, confidence)
    elif confidence != 0.95:
        raise InputError("A- and B-basis are at confidence 0.95; for another, give --reliability")
    factors = {
        name: tolerance_factor(n, share, level or confidence, sigma_known=sigma_known)
        for name, (share, level) in wanted.items()
    }
    print_object(factors, format)


@app.command("rate-class")
def class_of_rate(
    probability: Annotated[float, typer.Option(help="The probability of failure.")],
    hours: Annotated[float, typer.Option(help="The flight hours that it is spread over.")],
    light: Annotated[bool, typer.Option("--light", help="The aircraft is under 5,700 kg.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """The gravest event for which a failure rate is low enough (Ito table 6).

    Example: fleetrel calc rate-class --probability 0.05 --hours 60000
    """
    from fleetrel.analysis import rate_class
    from fleetrel.analysis.guards import require_positive, require_probability
    from fleetrel.views.numbers import rate_verdict

    require_probability(probability=probability)
    require_positive(hours=hours)
    rate = probability / hours
    name = rate_class(rate, light_aircraft=light)
    print_object({"failure_rate": rate, "rate_class": name, "meaning": rate_verdict(name)}, format)


@app.command()
def presets(format: FormatOption = Format.table) -> None:
    """List the names for --material and --preset.

    Example: fleetrel calc presets --format csv
    """
    from fleetrel.analysis.scatter.presets import MATERIALS, RELIABILITY_PRESETS, material_scatter

    columns = ("kind", "name", "shape", "sigma", "reliability", "confidence", "source")
    rows: list[tuple[object, ...]] = []
    for name, scatter in MATERIALS.items():
        shape, sigma = material_scatter(name, "weibull"), material_scatter(name, "lognormal")
        derived = "" if scatter.shape else "; shape by Ito 53"
        derived += "" if scatter.sigma else "; sigma by Ito 53"
        rows.append(("material", name, shape, sigma, None, None, scatter.source + derived))
    for name, pair in RELIABILITY_PRESETS.items():
        rows.append(("preset", name, None, None, *pair, "Ito table 2"))
    print_rows([dict(zip(columns, row, strict=True)) for row in rows], format)


def _target(reliability: float | None, factor: float | None) -> float:
    if reliability is not None and factor is not None:
        raise InputError("give --reliability or --factor, not both")
    return DEFAULT_RELIABILITY if reliability is None else reliability

"""Calculators that read a file of lives."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.calc.options import (
    ConfidenceOption,
    DistributionOption,
    MaterialOption,
    PresetOption,
    ReliabilityOption,
    SeedOption,
    ShapeOption,
    SigmaOption,
    distribution_of,
    known_scatter,
    levels,
    optional_scatter,
    scatter_name,
)
from fleetrel.cli.file_options import (
    ColumnOption,
    DecimalOption,
    EncodingOption,
    SheetOption,
    file_options,
)
from fleetrel.cli.output import Format, FormatOption, print_object, print_rows, say
from fleetrel.errors import InputError

if TYPE_CHECKING:
    from fleetrel.analysis.fitting.averaged import AveragedBound

app = typer.Typer()

LivesArgument = Annotated[
    Path,
    typer.Argument(
        help="Columns lower, upper and optionally count and entry. Equal ends are a failure at "
        "that age; an empty upper is a survivor. Or time and status in place of the two ends."
    ),
]
SpreadOption = Annotated[float, typer.Option(help="A weight's half-width, as a share of it.")]
CutOption = Annotated[float, typer.Option(help="The membership at which to cut, from 0 to 1.")]


class SideName(StrEnum):
    """An end of a fuzzy cut, as the command line offers it."""

    left = "left"
    right = "right"


@app.command()
def fit(
    file: LivesArgument,
    distribution: DistributionOption,
    sigma: SigmaOption = None,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    confidence: ConfidenceOption = None,
    preset: PresetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Fit censored lives by maximum likelihood, with one-sided bounds.

    The scatter is estimated unless it is given. safe_life is the calibrated method's; the other
    bounds are by the construction that `bounds` names.

    Example: fleetrel calc fit lives.csv --distribution weibull --format json
    """
    from fleetrel.analysis import summarise_fit
    from fleetrel.analysis.fitting.averaged import AveragedBound
    from fleetrel.cli.calc.files import read_lives

    name = distribution_of(distribution)
    scatter = optional_scatter(name, sigma, shape, material)
    reliability, confidence = levels(reliability, confidence, preset)
    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    lives = read_lives(file, options)
    if not lives.failed.any():
        raise InputError(
            f"nothing in {file} has failed, so the likelihood has no finite maximum; "
            "`fleetrel calc safe-life` gives a lower bound on the life"
        )
    summary = summarise_fit(lives, name, scatter, reliability, confidence)
    key = scatter_name(name)
    result = {
        "distribution": name,
        "central_life": summary.fit.central_life,
        "central_life_lower": summary.central_life_lower,
        "central_life_upper": summary.central_life_upper,
        key: scatter or summary.fit.scatter,
        f"{key}_lower": summary.scatter_lower,
        f"{key}_upper": summary.scatter_upper,
        "log_likelihood": summary.fit.log_likelihood,
        "reliability": reliability,
        "confidence": confidence,
        "life_at_reliability": summary.life,
        "safe_life": summary.safe_life,
        "bounds": summary.bounds_method,
        "n_failures": round(lives.n_failures),
        "n_survivors": round(lives.n_survivors),
        "life_at_reliability_lower": summary.life_lower,
    }
    unasked = () if scatter is None else (f"{key}_lower", f"{key}_upper")
    if unset := [
        field for field, value in result.items() if value is None and field not in unasked
    ]:
        advice = f"; give --{key} or --material" if scatter is None else ""
        say(f"The lives say too little to set {', '.join(unset)} at this confidence{advice}.")
    if scatter is None and summary.safe_life is not None:
        _say_scatter_notes(AveragedBound(lives.merged(), name), summary.safe_life, reliability)
    print_object(result, format)


@app.command("safe-life")
def safe_life(
    file: LivesArgument,
    distribution: DistributionOption,
    sigma: SigmaOption = None,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    confidence: ConfidenceOption = None,
    preset: PresetOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The calibrated safe life.

    The scatter is estimated unless it is given. If it is given, nothing need have failed.

    Example: fleetrel calc safe-life lives.csv --distribution lognormal --sigma 0.12
    """
    from fleetrel.analysis import fit_life
    from fleetrel.analysis.fitting.averaged import AveragedBound
    from fleetrel.analysis.fitting.profile import life_bound
    from fleetrel.analysis.guards import require_probability
    from fleetrel.cli.calc.files import read_lives

    name = distribution_of(distribution)
    scatter = optional_scatter(name, sigma, shape, material)
    reliability, confidence = levels(reliability, confidence, preset)
    require_probability(reliability=reliability)
    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    lives = read_lives(file, options).merged()
    bound = life_bound(lives, name, scatter)
    life = bound.life(1 - reliability, confidence)
    if isinstance(bound, AveragedBound):
        _say_scatter_notes(bound, life, reliability)
    result = {
        "safe_life": life,
        "central_life_lower": bound.life(bound.family.central_share, confidence),
        scatter_name(name): scatter or fit_life(lives, name).scatter,
        "reliability": reliability,
        "confidence": confidence,
    }
    print_object(result, format)


def _say_scatter_notes(bound: "AveragedBound", life: float, reliability: float) -> None:
    from fleetrel.analysis.safe_life.methods import scatter_notes

    for note in scatter_notes(bound, life, 1 - reliability):
        say(note.text)


@app.command()
def hierarchical(
    file: LivesArgument,
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    confidence: ConfidenceOption = None,
    preset: PresetOption = None,
    u: Annotated[float, typer.Option("--u", help="The larger, the more alike are the units.")] = 2,
    a: Annotated[float, typer.Option("--a", help="The shape of the hyperprior.")] = 1,
    b: Annotated[float, typer.Option("--b", help="The rate of the hyperprior.")] = 1,
    reference_life: Annotated[
        float | None, typer.Option(help="The prior's unit of age.  [default: the pooled life]")
    ] = None,
    gibbs: Annotated[
        bool, typer.Option("--gibbs", help="Add the bound from Ito's Gibbs sampler, as a check.")
    ] = False,
    sweeps: Annotated[int, typer.Option(help="Sweeps of the Gibbs sampler.")] = 20_000,
    seed: SeedOption = 0,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Each unit's own characteristic and safe life by hierarchical Bayes (Ito 62-66).

    Example: fleetrel calc hierarchical lives.csv --shape 4 --preset boeing --gibbs
    """
    from fleetrel import analysis
    from fleetrel.cli.calc.files import read_lives

    shape = known_scatter("weibull", None, shape, material)
    reliability, confidence = levels(reliability, confidence, preset)
    factor = analysis.scatter_factor("weibull", shape, None, reliability).scatter_factor
    prior = analysis.HierarchicalPrior(u, a, b, reference_life)
    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    lives = read_lives(file, options)
    posterior = analysis.HierarchicalPosterior(lives, shape, prior)
    median, lower = posterior.characteristic_lives(lives, 0.5, confidence)
    columns = {
        "lower": lives.lower.tolist(),
        "upper": [age if age < float("inf") else None for age in lives.upper.tolist()],
        "characteristic_life": median.tolist(),
        "characteristic_life_lower": lower.tolist(),
        "safe_life": (lower / factor).tolist(),
    }
    if gibbs:
        sample = analysis.gibbs_sample(lives, shape, prior, sweeps, seed=seed)
        last_of_row = lives.count.cumsum().astype(int) - 1
        columns["gibbs_lower"] = sample.characteristic_lives(confidence)[last_of_row].tolist()
    rows = zip(*columns.values(), strict=True)
    print_rows([dict(zip(columns, row, strict=True)) for row in rows], format)


@app.command()
def fuzzy(
    file: Annotated[
        Path, typer.Argument(help="Columns lower, upper and weights, such as 0.9;0.8 (empty: 1).")
    ],
    shape: ShapeOption = None,
    material: MaterialOption = None,
    reliability: ReliabilityOption = None,
    confidence: ConfidenceOption = None,
    preset: PresetOption = None,
    cut: CutOption = 0.5,
    side: Annotated[SideName, typer.Option(help="The end of the cut.")] = SideName.left,
    spread: SpreadOption = 0.1,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The safe life from tests that stand only partly for the part (Ito 56-59).

    Example: fleetrel calc fuzzy tests.csv --shape 4 --preset boeing --cut 0.5
    """
    from fleetrel.analysis.safe_life.fuzzy import Side, fuzzy_life
    from fleetrel.cli.calc.files import read_weighted_lives

    shape = known_scatter("weibull", None, shape, material)
    reliability, confidence = levels(reliability, confidence, preset)
    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    lives, weights = read_weighted_lives(file, options)
    end: Side = "left" if side is SideName.left else "right"
    result = fuzzy_life(lives, weights, shape, reliability, confidence, cut, end, spread)
    given = {"shape": shape, "reliability": reliability, "confidence": confidence}
    print_object(asdict(result) | given, format)


@app.command("fuzzy-product")
def fuzzy_product(
    first: Annotated[float, typer.Argument(help="A weight, above 0 and at most 1.")],
    second: Annotated[float, typer.Argument(help="Another.")],
    cut: CutOption = 0.5,
    spread: SpreadOption = 0.1,
    format: FormatOption = Format.table,
) -> None:
    """A cut of the product of two fuzzy weights, and the triangle's error (Ito A14-A20).

    Example: fleetrel calc fuzzy-product 0.8 0.5
    """
    from fleetrel.analysis.safe_life.fuzzy import Triangular

    one, other = (Triangular.from_weight(weight, spread) for weight in (first, second))
    ends = (*(one * other).cut(cut), *one.product_error(other, cut))
    print_object(
        dict(zip(("left", "right", "left_error", "right_error"), ends, strict=True)), format
    )


@app.command("vague-life")
def vague_life(
    about: Annotated[
        tuple[float, float, float],
        typer.Option(metavar="LEAST LIKELY MOST", help="The reported life, as a triangle."),
    ],
    characteristic_life: Annotated[float, typer.Option(help="The Weibull's characteristic life.")],
    shape: ShapeOption = None,
    material: MaterialOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The probability of a report of "about so long" under a Weibull (Ito 55).

    Example: fleetrel calc vague-life --about 4500 5000 5500 --characteristic-life 5000 --shape 4
    """
    from fleetrel.analysis.safe_life.fuzzy import vague_life_probability

    shape = known_scatter("weibull", None, shape, material)
    probability = vague_life_probability(*about, shape, characteristic_life)
    print_object({"probability": probability}, format)

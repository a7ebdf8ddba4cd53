"""Calculators for the scatter itself, mostly from groups of specimens."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from fleetrel.cli.calc.options import LevelOption, ShapeOption, SigmaOption
from fleetrel.cli.file_options import (
    ColumnOption,
    DecimalOption,
    EncodingOption,
    SheetOption,
    file_options,
)
from fleetrel.cli.output import Format, FormatOption, print_object, say
from fleetrel.errors import InputError

app = typer.Typer()

_GROUPS_HELP = "Columns group and life. A group is like specimens under one load."
GroupsArgument = Annotated[Path, typer.Argument(help=_GROUPS_HELP)]


@app.command()
def convert(
    sigma: SigmaOption = None, shape: ShapeOption = None, format: FormatOption = Format.table
) -> None:
    """Turn sigma into the Weibull shape of equal scatter, or back (Ito 53).

    Example: fleetrel calc convert --sigma 0.154
    """
    from fleetrel.analysis import shape_from_sigma, sigma_from_shape

    if sigma is not None and shape is None:
        shape = shape_from_sigma(sigma)
    elif shape is not None and sigma is None:
        sigma = sigma_from_shape(shape)
    else:
        raise InputError("give either --sigma or --shape")
    print_object({"sigma": sigma, "shape": shape}, format)


@app.command("pooled-sigma")
def pooled_sigma(
    file: Annotated[Path | None, typer.Argument(help=_GROUPS_HELP)] = None,
    sum_of_squares: Annotated[
        float | None, typer.Option(help="Of log10 life about each group's mean, in place of FILE.")
    ] = None,
    degrees_of_freedom: Annotated[
        int | None, typer.Option(help="Specimens less groups, with --sum-of-squares.")
    ] = None,
    confidence: LevelOption = 0.95,
    approximate: Annotated[
        bool, typer.Option("--approximate", help="Take chi-square from Ito 39, as in his table 5.")
    ] = False,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Sigma of log10 life pooled over groups, with its upper bound (Ito 36-39).

    Example: fleetrel calc pooled-sigma coupons.csv --column group=stress --column life=cycles
    """
    from fleetrel.analysis.scatter import estimates

    if file is not None and sum_of_squares is None and degrees_of_freedom is None:
        from fleetrel.cli.calc.files import read_groups

        options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
        result = estimates.pooled_sigma(
            read_groups(file, options), confidence, approximate=approximate
        )
    elif file is None and sum_of_squares is not None and degrees_of_freedom is not None:
        result = estimates.sigma_from_squares(
            sum_of_squares, degrees_of_freedom, confidence, approximate=approximate
        )
    else:
        raise InputError("give either FILE, or --sum-of-squares and --degrees-of-freedom")
    print_object(asdict(result) | {"confidence": confidence}, format)


@app.command("order-shape")
def order_shape(
    file: GroupsArgument,
    confidence: LevelOption = 0.95,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The Weibull shape from each group's two shortest lives, with its bound (Ito 45-52).

    Example: fleetrel calc order-shape coupons.csv --confidence 0.9
    """
    from fleetrel.analysis import order_statistic_shape
    from fleetrel.cli.calc.files import read_groups

    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    result = order_statistic_shape(read_groups(file, options, late_run_outs=True), confidence)
    if result.shape_lower is None:
        say(f"{result.n_groups} groups are too few for Chebyshev's bound at this confidence.")
    print_object(asdict(result) | {"confidence": confidence}, format)


@app.command("three-parameter")
def three_parameter(
    file: GroupsArgument,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The Weibull shape and minimum life from each group's two shortest lives (Ito 54).

    Example: fleetrel calc three-parameter coupons.csv
    """
    from fleetrel.analysis import fit_three_parameter
    from fleetrel.cli.calc.files import read_groups

    options = file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column)
    result = fit_three_parameter(read_groups(file, options, late_run_outs=True))
    if not result.minimum_life_shown:
        say("These groups do not establish a minimum life; take no credit for location_ratio.")
    print_object(asdict(result), format)

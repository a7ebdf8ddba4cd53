"""`fleetrel calc`: the methods alone, with no database."""

import typer

from fleetrel.cli.calc import economy, factors, lives, risk, scatter

app = typer.Typer(
    help="The methods alone, with no database.\n\n"
    "Example: fleetrel calc scatter-factor --distribution weibull --shape 4 --n 2",
    no_args_is_help=True,
    rich_markup_mode=None,
)
for module in (factors, lives, scatter, economy, risk):
    app.add_typer(module.app)

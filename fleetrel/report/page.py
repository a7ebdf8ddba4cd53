"""Writing a fleet's report: one HTML file that needs nothing else."""

import shlex
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from sqlalchemy import Engine

from fleetrel.analysis.notes import note_of
from fleetrel.analysis.safe_life.evidence import METHODS
from fleetrel.assess.states import GROUNDED, STATES
from fleetrel.report import charts, drawing, risk_charts
from fleetrel.report.availability_chart import availability
from fleetrel.report.history_chart import life_history
from fleetrel.report.probability_plot import can_be_plotted, probability_plot
from fleetrel.saving import require_writable, save
from fleetrel.text import listed, printable
from fleetrel.version import program_version
from fleetrel.views import doubts, history, methods, notices, numbers, plans, risk, settings
from fleetrel.views.fleet import FleetResults, read_fleet
from fleetrel.views.footnotes import Footnotes

_FILTERS = (
    numbers.about,
    numbers.at_most,
    numbers.chance,
    numbers.change,
    numbers.count,
    numbers.life,
    numbers.moment,
    numbers.percent,
    numbers.percent_at_least,
    numbers.percent_at_most,
    numbers.probability_at_most,
    numbers.rate_verdict,
    numbers.share,
    numbers.state_name,
    numbers.words,
    plans.headline,
    notices.staleness,
    notices.warnings_of,
    note_of,
    listed,
    settings.brief_settings,
    shlex.quote,
)


def write_report(engine: Engine, fleet: str, path: Path) -> None:
    """Write the report of `fleet`'s stored results to `path`, as `write_page` does."""
    write_page(render(read_fleet(engine, fleet)), path)


def write_page(page: str, path: Path) -> None:
    """Write the HTML `page` to `path`, which ends up either whole or as it was.

    Raises InputError if it cannot be written, or if that would destroy a file that is not HTML.
    """
    require_writable(path, "report.html", (".html", ".htm"))
    save(path, page.encode())


def render(fleet: FleetResults) -> str:
    """The report as a whole HTML document."""
    page = templates().get_template("page.html")
    return page.render(fleet=fleet, version=program_version())


def templates(package: str | None = None) -> Environment:
    """The report's templates, with their filters and charts, after those of another `package`."""
    packages = filter(None, [package, "fleetrel.report"])
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(each) for each in packages]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {function.__name__: function for function in _FILTERS}
    environment.filters["css_string"] = _css_string
    environment.globals |= {
        "STATES": STATES,
        "GROUNDED": GROUNDED,
        "by_kind": doubts.by_kind,
        "confirm_command": doubts.confirm_command,
        "Footnotes": Footnotes,
        "colours": drawing,
        "svg": drawing.Canvas().svg,
        "charts": charts,
        "risk_charts": risk_charts,
        "SEVERITY": risk.SEVERITY,
        "availability": availability,
        "life_history": life_history,
        "probability_plot": probability_plot,
        "can_be_plotted": can_be_plotted,
        "METHODS": METHODS,
        "why_they_differ": methods.why_they_differ,
        "notable_moves": history.notable_moves,
    }
    return environment


def _shown(value: Any) -> Any:
    """A value as the page shows it. Control codes are spelled out, as some reverse what follows."""
    if value is None:
        return numbers.MISSING
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value, keep="\n")
    return value


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(f"\\{ord(char):06x}" for char in printable(text)) + '"')

"""Reading a fleet's settings file."""

from collections.abc import Callable
from pathlib import Path

from fleetrel.intake.risk_tables import with_risk_tables
from fleetrel.settings import Settings
from fleetrel.settings.parse import read_toml, validate


def load_settings(path: Path | str, notify: Callable[[str], None] | None = None) -> Settings:
    """Read and check the TOML file at `path`, with the files of any risk tables that it names.

    `notify` is told of what those files hold that is passed over. Raises `InputError`, with a line
    for each fault.
    """
    values = with_risk_tables(read_toml(Path(path)), Path(path).parent, notify)
    return validate(Settings, values, str(path))

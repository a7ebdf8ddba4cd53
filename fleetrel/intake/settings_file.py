"""Reading a fleet's settings from a file or from text, and writing them as text."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from fleetrel.analysis.risk.tables import COLUMNS
from fleetrel.errors import InputError
from fleetrel.intake.risk_tables import locations_with_risk, with_risk_tables
from fleetrel.settings import LocationSettings, Settings
from fleetrel.settings.parse import parse_toml, read_toml, validate


def load_settings(path: Path | str, notify: Callable[[str], None] | None = None) -> Settings:
    """Read and check the TOML file at `path`, with the files of any risk tables that it names.

    `notify` is told of what those files hold that is passed over. Raises `InputError`, with a line
    for each fault.
    """
    values = with_risk_tables(read_toml(Path(path)), Path(path).parent, notify)
    return validate(Settings, values, str(path))


def settings_in_text(text: str) -> Settings:
    """As `load_settings`, for TOML from someone who may not read this machine's files."""
    values = parse_toml(text.encode(errors="replace"), "the text")
    for location in locations_with_risk(values):
        for name in COLUMNS:
            if isinstance(location["risk"].get(name), str | dict):
                raise InputError(
                    f"risk.{name} names a file, and none is read here. Write its rows inline, "
                    f"as {name} = [[{', '.join(COLUMNS[name])}], …]"
                )
    return validate(Settings, values)


def text_of_settings(stored: Mapping[str, Any]) -> str:
    """TOML for what `stored_settings` gives. Settings spoilt by SQL come too, to be mended."""
    import tomlkit

    locations = [{"name": each["name"]} | _in_order(each) for each in stored["location"]]
    return tomlkit.dumps({"fleet": stored["fleet"], "location": locations})


def _in_order(location: dict[str, Any]) -> Any:
    """The database keeps keys by their length. This is the order of the reference."""
    try:
        return validate(LocationSettings, location).as_stored()
    except InputError:
        return _without_nulls(location)


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list):
        return [_without_nulls(inner) for inner in value if inner is not None]
    return value

"""Advice in the command line's terms: flags and commands that can be pasted into a shell."""

import shlex
from collections.abc import Mapping

from fleetrel.errors import Advice, Remedy
from fleetrel.text import printable

_SENTENCES = {
    Remedy.SET_OPTION: "{setting} {effect}",
    Remedy.GIVE_OPTION: "Give {what} with {flag}",
    Remedy.CHECK_OPTION: "Check {flag}",
    Remedy.NAME_HEADER: "Name its header with --column {column}=HEADER",
    Remedy.CREATE_FLEET: "`fleetrel apply` creates one",
    Remedy.GRANT_ROLE: "`fleetrel grant` gives the {role} role",
    Remedy.RENAME: "If an aircraft has a new registration, run `fleetrel rename` instead",
    Remedy.IMPORT_INSTALLATIONS: "Give parts and their hours to `fleetrel import installations`",
    Remedy.ASSESS: "Run `fleetrel assess`",
    Remedy.PRUNE: "--prune removes it",
}
_REPEATED_FLAGS = {"columns": "--column", "invalid_values": "--invalid-value"}


def flag_of(option: str) -> str:
    """The flag that sets an option: `--date-order` for `date_order`."""
    return _REPEATED_FLAGS.get(option, "--" + option.replace("_", "-"))


def command_line_wording(advice: Advice) -> str:
    """The sentence for `advice`, with no full stop."""
    values = dict(advice.values)
    if "option" in values:
        values["flag"] = flag_of(values["option"])
    if "value" in values:
        values["setting"] = _setting(values["flag"], values["value"])
    return printable(_SENTENCES[advice.code].format_map(values))


def _setting(flag: str, value: object) -> str:
    if value is True:
        return flag
    if isinstance(value, Mapping):
        return " ".join(_setting(flag, f"{name}={header}") for name, header in value.items())
    if isinstance(value, list):
        return " ".join(_setting(flag, each) for each in value)
    return f"{flag} {shlex.quote(str(value))}"

"""Advice in the pages' terms."""

from fleetrel.errors import Advice, Remedy
from fleetrel.text import printable

_SENTENCES = {
    Remedy.SET_OPTION: "Setting “{label}” to {choice} {effect}",
    Remedy.GIVE_OPTION: "Give {what} under “{label}”",
    Remedy.CHECK_OPTION: "Check “{label}”",
    Remedy.NAME_HEADER: "Choose which column holds {column}",
    Remedy.CREATE_FLEET: "An engineer creates one by applying its settings",
    Remedy.GRANT_ROLE: "The database's owner can give the role {role}",
    Remedy.RENAME: "If an aircraft has a new registration, correct its tail instead",
    Remedy.IMPORT_INSTALLATIONS: "Upload parts and their hours as installations",
    Remedy.ASSESS: "Wait for the workers to assess it",
    Remedy.PRUNE: "Ticking “prune” removes it",
}


def web_wording(advice: Advice) -> str:
    """The sentence for `advice`, with no full stop."""
    values = dict(advice.values)
    value = values.get("value")
    values["label"] = str(values.get("option", "")).replace("_", " ")
    values["choice"] = "yes" if value is True else f"“{value}”"
    return printable(_SENTENCES[advice.code].format_map(values))

"""Advice in the pages' terms."""

from fleetrel.errors import Advice, Remedy
from fleetrel.text import printable

AUTOMATIC, LEAVE_UNREAD, READ_AS = "Automatic", "Leave unread", "Read as"
OPTION_LABELS = {
    "encoding": "Encoding",
    "decimal": "Decimal mark",
    "date_order": "Date order",
    "sheet": "Sheet",
    "columns": READ_AS,
    "fleet": "Fleet",
    "tail": "Tail of every row",
    "date": "Date of every row",
    "record": "Record of every row",
    "location": "Location of every row",
    "article": "Article of every row",
    "replace": "Replace stored records",
    "skip_invalid": "Skip faulty rows",
    "create_aircraft": "Create aircraft",
    "load_offset": "Load offset",
    "steady_load": "Steady load",
    "load_unit": "Load unit",
    "valid_range": "Valid range",
    "invalid_values": "Invalid values",
    "time_unit": "Time unit",
    "join_sessions": "Join sessions",
    "profile": "Profile",
    "save_profile": "Save as profile",
}
"""What the upload's form calls each option of an import."""
CHOICE_LABELS = {
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    "ymd": "year, month, day",
}

_SENTENCES = {
    Remedy.SET_OPTION: "{doing} {effect}",
    Remedy.GIVE_OPTION: "Give {what} under “{label}”",
    Remedy.CHECK_OPTION: "Check “{label}”",
    Remedy.NAME_HEADER: f"Under “{READ_AS}”, choose {{column}} for the column that holds it",
    Remedy.CREATE_FLEET: "An engineer creates one by applying its settings",
    Remedy.GRANT_ROLE: "The database's owner can give the role {role}",
    Remedy.RENAME: "If an aircraft has a new registration, correct its tail under “Records”",
    Remedy.IMPORT_INSTALLATIONS: "Upload parts and their hours as “Part changes”",
    Remedy.ASSESS: "Wait for the workers to assess it",
    Remedy.PRUNE: "Ticking “prune” removes it",
}


def web_wording(advice: Advice) -> str:
    """The sentence for `advice`, with no full stop."""
    values = dict(advice.values)
    option = str(values.get("option", ""))
    values["label"] = OPTION_LABELS.get(option, option.replace("_", " "))
    values["doing"] = _doing(values["label"], values.get("value"))
    return printable(_SENTENCES[advice.code].format_map(values))


def _doing(label: str, value: object) -> str:
    match value:
        case True:
            return f"Ticking “{label}”"
        case dict():
            choices = (
                f"{name} for “{header}”" if header else f"“{LEAVE_UNREAD}” for the column of {name}"
                for name, header in value.items()
            )
            return f"Choosing {' and '.join(choices)} under “{label}”"
        case list() | tuple():
            return f"Setting “{label}” to “{'; '.join(value)}”"
    return f"Setting “{label}” to “{CHOICE_LABELS.get(str(value), value)}”"

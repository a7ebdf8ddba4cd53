"""Advice about the options of reading and importing, named as the fields that hold them."""

from typing import Literal

from fleetrel.errors import Advice, Remedy

Option = Literal[
    "encoding", "decimal", "date_order", "sheet", "columns",
    "fleet", "tail", "date", "record", "location", "article",
    "replace", "create_aircraft", "load_offset", "steady_load",
    "load_unit", "valid_range", "invalid_values", "time_unit", "join_sessions",
    "profile", "save_profile",
]  # fmt: skip
"""The options that advice may name. Every front end must offer each of them."""


def set_option(option: Option, value: object, effect: str) -> Advice:
    """Advice to set `option` to `value`. `effect` completes the sentence: "overwrites it"."""
    return Advice(Remedy.SET_OPTION, {"option": option, "value": value, "effect": effect})


def give_option(option: Option, what: str) -> Advice:
    """Advice to supply `what`, such as "the encoding", with `option`."""
    return Advice(Remedy.GIVE_OPTION, {"option": option, "what": what})


def check_option(option: Option) -> Advice:
    """Advice to look again at the value that was given for `option`."""
    return Advice(Remedy.CHECK_OPTION, {"option": option})


def name_header(column: str) -> Advice:
    """Advice to say under which header the file has `column`."""
    return Advice(Remedy.NAME_HEADER, {"column": column})


def read_as(column: str, header: str, meaning: str) -> Advice:
    """Advice to read the cells under `header` as `column`, which makes them `meaning`."""
    return set_option("columns", {column: header}, f"reads it as {meaning}")


def leave_unread(column: str, condition: str) -> Advice:
    """Advice to pass over `column`, on a `condition` such as "if it is only a remark"."""
    return set_option("columns", {column: ""}, f"leaves it unread, {condition}")

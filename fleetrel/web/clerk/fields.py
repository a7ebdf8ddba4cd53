"""What the forms ask for each kind of record. A field's name is that of the file's column."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from fleetrel.store.queries import AnyConnection, fetch


@dataclass(frozen=True)
class Field:
    """One control.

    It is a list if it has `choices`, which are labels by value. `suggestions` leave it free text.
    The fields of one `group` stand together, and a group `is_rare` if it may start folded away.
    """

    name: str
    label: str
    hint: str = ""
    type: Literal["text", "date", "numeric", "checkbox"] = "text"
    required: bool = False
    choices: Mapping[str, str] | None = None
    suggestions: tuple[str, ...] = ()
    group: str = ""
    is_rare: bool = False


KIND_LABELS = {
    "usage": "Flights",
    "damage": "Damage",
    "findings": "Findings",
    "installations": "Part changes",
    "aircraft": "Aircraft",
    "tests": "Fatigue tests",
    "cycles": "Load cycles",
    "history": "Load history",
    "exceedances": "Load exceedances",
}


def grouped(group: str, *fields: Field, is_rare: bool = False) -> tuple[Field, ...]:
    """The `fields` under one heading."""
    return tuple(replace(each, group=group, is_rare=is_rare) for each in fields)


def _words(*values: str) -> dict[str, str]:
    return {value: value.replace("_", " ") for value in values}


_TAIL = Field("tail", "Tail", required=True)
_DATE = Field("date", "Date", type="date", required=True)
_LOCATION = Field("location", "Location", required=True)
_POSITION = Field("position", "Position", "Where the location has several.")
_RECORD = Field("record", "Record", "Tells a day's flights apart.")
_AIRFRAME_HOURS = Field("flight_hours", "Airframe hours", "Its total. Empty: as logged.")
_FLIGHT = (
    _TAIL,
    _DATE,
    Field("flight_hours", "Flight hours", "Such as 1.5 or 1:30."),
    Field("flights", "Landings", "Empty if unknown.", "numeric"),
    Field("mission", "Mission", "The kind of flying."),
)
_TOTALS = (
    Field("total_hours", "Total hours"),
    Field("total_flights", "Total landings", "", "numeric"),
)

NEW_FLIGHT = (
    *_FLIGHT,
    *grouped(
        "Times and record",
        Field("takeoff", "Take-off", "Such as 14:05."),
        Field("landing", "Landing time", "Both times give the hours."),
        replace(_RECORD, hint="Empty: a day's flights are numbered."),
        is_rare=True,
    ),
    *grouped("The airframe's totals afterwards", *_TOTALS, is_rare=True),
)
FIELDS: Mapping[str, tuple[Field, ...]] = {
    "usage": (*_FLIGHT, _RECORD, *grouped("The airframe's totals afterwards", *_TOTALS)),
    "damage": (_TAIL, _DATE, _RECORD, _LOCATION, Field("damage", "Damage", required=True)),
    "findings": (
        _TAIL,
        _DATE,
        _LOCATION,
        _POSITION,
        Field("result", "Result", required=True, choices=_words("no_crack", "crack", "failed")),
        Field("crack_mm", "Crack size in mm", "Empty if not measured."),
        Field("detail", "Detail", "The hole or fastener."),
        Field("action", "Action", choices=_words("none", "repaired", "replaced", "modified")),
        *grouped(
            "More about the inspection",
            _AIRFRAME_HOURS,
            Field("flights", "Airframe landings", "Its total.", "numeric"),
            Field("details_inspected", "Details inspected", "Empty: all.", "numeric"),
            Field("modification", "Modification", "With the action “modified”."),
            is_rare=True,
        ),
    ),
    "installations": (
        _TAIL,
        Field("installed_on", "Fitted on", type="date", required=True),
        _LOCATION,
        _POSITION,
        Field("serial", "Serial number", required=True),
        Field("part_number", "Part number"),
        Field("prior_hours", "The part's hours", "Its total so far; 0 if it is new."),
        _AIRFRAME_HOURS,
        *grouped(
            "More about the part",
            Field("prior_flights", "The part's landings", "Its total so far.", "numeric"),
            Field("prior_damage", "The part's damage", "Its total so far."),
            Field("in_service_since", "First in service", "Of a used part.", "date"),
            Field("removed_on", "Removed on", "If it has come off again.", "date"),
            is_rare=True,
        ),
    ),
    "aircraft": (
        _TAIL,
        Field("entered_service", "Entered service", type="date"),
        Field("retired_on", "Retired on", "Empty while it flies.", "date"),
        Field(
            "observed_from_hours",
            "Observed from",
            "Hours from which cracks are on record. Empty: from new.",
        ),
    ),
    "tests": (
        _LOCATION,
        Field("article", "Article", required=True),
        Field("outcome", "Outcome", required=True, choices=_words("failed", "runout", "running")),
        Field("hours", "Hours", required=True),
        Field("flights", "Flights", type="numeric"),
        Field("damage", "Damage"),
        Field("weights", "Weights"),
        Field("configuration", "Configuration"),
    ),
}
"""Every column that can be corrected."""

_NAMES = {
    "tail": "SELECT tail FROM public.aircraft WHERE fleet = :fleet AND retired_on IS NULL",
    "location": "SELECT location FROM public.location_settings WHERE fleet = :fleet",
    "position": """
        SELECT DISTINCT jsonb_array_elements_text(settings -> 'positions')
        FROM public.location_settings
        WHERE fleet = :fleet AND jsonb_typeof(settings -> 'positions') = 'array'""",
    "mission": """
        SELECT DISTINCT mission FROM public.usage_records
        WHERE fleet = :fleet AND mission IS NOT NULL AND date > current_date - 365""",
}


def names_in(connection: AnyConnection, fleet: str, column: str) -> list[str]:
    """The fleet's tails in service, its locations, their positions, or its recent missions."""
    rows = fetch(connection, _NAMES[column], fleet=fleet)
    return sorted(name for row in rows for name in row.values())


def with_names(connection: AnyConnection, fleet: str, fields: tuple[Field, ...]) -> list[Field]:
    """The `fields`, offering the fleet's own names. One with no positions is not asked for any."""
    offered = []
    for each in fields:
        names = names_in(connection, fleet, each.name) if each.name in _NAMES else []
        if each.name not in ("location", "position"):
            offered.append(replace(each, suggestions=tuple(names)))
        elif each.required:
            offered.append(replace(each, choices={name: name for name in names}))
        elif names:
            offered.append(replace(each, choices={"": "", **{name: name for name in names}}))
    return offered

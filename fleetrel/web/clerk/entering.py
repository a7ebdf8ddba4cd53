"""Logging a flight, a finding, a part change or a new aircraft."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, HTTPException, Request, Response
from sqlalchemy import Connection, Engine

from fleetrel.errors import FleetrelError
from fleetrel.intake.records import entries
from fleetrel.intake.records.entries import Entered, damage_column
from fleetrel.intake.records.options import Kind
from fleetrel.store.corrections import KEYS, fitted_parts
from fleetrel.store.names import name_key
from fleetrel.web.clerk import forms
from fleetrel.web.clerk.desks import Receipt, once
from fleetrel.web.clerk.fields import FIELDS, NEW_FLIGHT, Field, grouped, names_in, with_names
from fleetrel.web.clerk.forms import Typed
from fleetrel.web.rendering import see, url
from fleetrel.web.visitors import Logger, Visitor

router = APIRouter(include_in_schema=False)

Values = dict[str, str]


@dataclass(frozen=True)
class _Entry:
    """One form. `fields` takes a fleet and a tail, and `write` what was typed."""

    title: str
    button: str
    done: str
    fields: Callable[[Connection, str, str], list[Field]]
    write: Callable[[Engine, Values], list[Entered]]
    intro: str = ""


def _flight_fields(connection: Connection, fleet: str, tail: str) -> list[Field]:
    places = names_in(connection, fleet, "location")
    damage = (Field(damage_column(place), f"Damage at {place}") for place in places)
    return [
        *with_names(connection, fleet, NEW_FLIGHT),
        *grouped("Fatigue damage, where it was measured", *damage, is_rare=True),
    ]


def _write_flight(engine: Engine, values: Values) -> list[Entered]:
    prefix = damage_column("")
    damage = {n.removeprefix(prefix): values.pop(n) for n in list(values) if n.startswith(prefix)}
    return entries.enter_flight(engine, values, damage)


def _fitting_fields(connection: Connection, fleet: str, tail: str) -> list[Field]:
    moved = Field("moved", "It comes off another aircraft on that day", type="checkbox")
    return sorted(
        [*with_names(connection, fleet, FIELDS["installations"]), moved], key=lambda f: f.is_rare
    )


def _write_fitting(engine: Engine, values: Values) -> list[Entered]:
    moved = bool(values.pop("moved"))
    return entries.fit_part(engine, values, moved=moved)


def _parts(connection: Connection, fleet: str, tail: str) -> dict[str, str]:
    """The fitted parts as choices, with those of `tail` first."""
    parts = fitted_parts(connection, fleet)
    parts.sort(key=lambda part: name_key(part["tail"]) != name_key(tail))
    return {
        urlencode({name: part[name] for name in KEYS["installations"]}): (
            f"{part['tail']}, {part['location']} {part['position']}".strip() + f": {part['serial']}"
        )
        for part in parts
    }


def _part(values: Values, name: str) -> Values:
    return dict(parse_qsl(values[name])) | {"fleet": values["fleet"]}


def _removal_fields(connection: Connection, fleet: str, tail: str) -> list[Field]:
    return [
        Field("part", "Part", required=True, choices=_parts(connection, fleet, tail)),
        Field("removed_on", "Removed on", type="date", required=True),
    ]


def _swap_fields(connection: Connection, fleet: str, tail: str) -> list[Field]:
    parts = _parts(connection, fleet, tail)
    hint = "Its total. Empty: as logged."
    return [
        Field("part:0", "First part", required=True, choices=parts),
        Field("part:1", "Second part", required=True, choices=parts),
        Field("installed_on", "Swapped on", type="date", required=True),
        Field("flight_hours:0", "Hours of the first aircraft", hint),
        Field("flight_hours:1", "Hours of the second aircraft", hint),
    ]


def _write_swap(engine: Engine, values: Values) -> list[Entered]:
    parts = [_part(values, f"part:{place}") for place in (0, 1)]
    hours = [values[f"flight_hours:{place}"] for place in (0, 1)]
    return entries.swap_parts(engine, parts, values["installed_on"], hours)


_ENTRIES: Mapping[tuple[str, str | None], _Entry] = {
    ("/log/flight", None): _Entry(
        "Log a flight", "Log the flight", "The flight is logged.", _flight_fields, _write_flight
    ),
    ("/log/finding", None): _Entry(
        "Log a finding",
        "Log the finding",
        "The finding is logged.",
        lambda connection, fleet, tail: with_names(connection, fleet, FIELDS["findings"]),
        lambda engine, values: entries.enter_record(engine, Kind.findings, values),
        "Log every inspection, also one that found no crack.",
    ),
    ("/log/part", None): _Entry(
        "Fit a part",
        "Log the fitting",
        "The fitting is logged.",
        _fitting_fields,
        _write_fitting,
        "The part that was in that place counts as removed on the same day.",
    ),
    ("/log/part", "remove"): _Entry(
        "Remove a part",
        "Log the removal",
        "The removal is logged.",
        _removal_fields,
        lambda engine, values: entries.remove_part(
            engine, _part(values, "part"), values["removed_on"]
        ),
        "If another part takes its place on the same day, log only that fitting.",
    ),
    ("/log/part", "swap"): _Entry(
        "Swap two parts",
        "Log the swap",
        "The swap is logged.",
        _swap_fields,
        _write_swap,
        "Two parts of one location change places, and each keeps its hours.",
    ),
    ("/log/aircraft", None): _Entry(
        "Add an aircraft",
        "Add the aircraft",
        "The aircraft is added. If it has flown before, log its total hours as a flight.",
        lambda connection, fleet, tail: list(FIELDS["aircraft"]),
        lambda engine, values: entries.enter_record(engine, Kind.aircraft, values),
        "For a new registration of an airframe that is on record, correct its tail instead.",
    ),
}


def show(
    request: Request,
    visitor: Logger,
    fleet: str | None = None,
    tail: str = "",
    change: str | None = None,
    date: str = "",
) -> Response:
    """An empty form. It is dated today, or like the last, as a logbook is often copied late."""
    entry = _entry(request, change)
    if (fleet := forms.chosen_fleet(visitor, fleet)) is None:
        return forms.ask_for_fleet(request, entry.title)
    with visitor.engine.connect() as connection:
        fields = entry.fields(connection, fleet, tail)
    day = date or dt.date.today().isoformat()
    values = {f.name: day for f in fields if f.type == "date" and f.required}
    if request.scope["path"] != "/log/aircraft":
        values["tail"] = tail
    return _page(request, visitor, fleet, tail, change, fields, values)


def log(
    request: Request,
    visitor: Logger,
    typed: Typed,
    fleet: str,
    tail: str = "",
    change: str | None = None,
) -> Response:
    """Store what was typed, or show it again with its faults."""
    entry = _entry(request, change)
    forms.chosen_fleet(visitor, fleet)
    with visitor.engine.connect() as connection:
        fields = entry.fields(connection, fleet, tail)
    values = forms.values_of(fields, typed)
    if stray := [name for name in typed.keys() - values.keys() if ":" in name and typed[name]]:
        raise HTTPException(
            409, f"The fleet has no place for {min(stray)} now. Open the form again."
        )

    def write() -> Receipt:
        done = entry.write(visitor.engine, values | {"fleet": fleet})
        warnings = forms.remarks((warning for each in done for warning in each.warnings), fields)
        stored = {each.kind.value: each.records for each in done}
        return Receipt(entry.done, list(map(str, warnings)), [e.import_id for e in done], stored)

    try:
        name = once(request, visitor, typed, write)
    except FleetrelError as error:
        refused = forms.refusal(error, fields)
        return _page(request, visitor, fleet, tail, change, fields, values, **refused)
    kept = {"tail": values.get("tail", tail) or None, "date": values.get("date"), "change": change}
    return see(request.scope["path"], fleet=fleet, **kept, done=name)


for _path in dict.fromkeys(path for path, _ in _ENTRIES):
    router.get(_path)(show)
    router.post(_path)(log)


def _entry(request: Request, change: str | None) -> _Entry:
    if entry := _ENTRIES.get((request.scope["path"], change)):
        return entry
    raise HTTPException(404, "There is no such form.")


def _page(
    request: Request,
    visitor: Visitor,
    fleet: str,
    tail: str,
    change: str | None,
    fields: Sequence[Field],
    values: Values,
    **refused: Any,
) -> Response:
    entry = _entry(request, change)
    tabs = [
        (each.title, url(path, fleet=fleet, tail=tail or None, change=its), each is entry)
        for (path, its), each in _ENTRIES.items()
    ]
    shown = {"entry": entry, "tabs": tabs, "fields": fields, "values": values, **refused}
    return forms.form_page(
        request, visitor, "entry.html", title=entry.title, fleet_name=fleet, **shown
    )

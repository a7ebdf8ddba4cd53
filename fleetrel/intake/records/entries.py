"""What a clerk enters at one go: a flight with its damage, a finding, a part change, an aircraft.

Each is stored whole or not at all, and one that would change nothing is refused. Values are text,
by column, and an empty one is left out.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Engine

from fleetrel.errors import InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.intake.records.options import ImportOptions, Kind
from fleetrel.intake.records.single import NOTHING_STORED, SOURCE, filled_in, log_records
from fleetrel.store import corrections
from fleetrel.store.imports import ImportStore, import_transaction
from fleetrel.store.names import name_key
from fleetrel.store.queries import Row, fetch
from fleetrel.store.records import view_of

Values = Mapping[str, str]

_IF_ANOTHER = {
    Kind.usage: "this flight is already on record. If it is another, give it its own record",
    Kind.findings: "this finding is already on record. If it is another, give it its own detail",
    Kind.aircraft: "the fleet already has this aircraft",
    Kind.damage: "this damage is already on record",
    Kind.installations: "this is already on record",
}


@dataclass(frozen=True)
class Entered:
    """One import of an entry, with its `records` as they are stored."""

    kind: Kind
    import_id: int
    records: Sequence[Row]
    warnings: Sequence[Fault]


def damage_column(location: str) -> str:
    """What a fault calls a flight's damage at `location`."""
    return f"damage:{location}"


def enter_record(engine: Engine, kind: Kind, values: Values) -> list[Entered]:
    """Store a finding or an aircraft."""
    with _turn(engine) as store:
        return [_enter(store, kind, [values])]


def enter_flight(engine: Engine, values: Values, damage: Mapping[str, str]) -> list[Entered]:
    """Store a new flight, even if its day has one like it, and its `damage` by location."""
    given = {name for name, value in values.items() if value}
    if not ({"flight_hours", "total_hours"} & given or {"takeoff", "landing"} <= given):
        cause = "give the flight's hours, its take-off and landing, or the airframe's total"
        raise _refusal("flight_hours", cause)
    with _turn(engine) as store:
        flight = _enter(store, Kind.usage, [values], ImportOptions(new_flight=True))
        if not (places := [location for location, value in damage.items() if value]):
            return [flight]
        key = {name: flight.records[0][name] for name in corrections.KEYS["usage"]}
        rows = [{**key, "location": place, "damage": damage[place]} for place in places]

        def placed(faults: Sequence[Fault]) -> list[Fault]:
            return [f._replace(column=damage_column(places[f.row or 0])) for f in faults]

        try:
            done = _enter(store, Kind.damage, rows)
        except FaultyInputError as error:
            raise FaultyInputError(placed(error.faults), error.outcome) from None
        return [flight, Entered(done.kind, done.import_id, done.records, placed(done.warnings))]


def fit_part(engine: Engine, values: Values, *, moved: bool) -> list[Entered]:
    """Store a fitting. A part that is `moved` comes off its present aircraft on the same day."""
    with _turn(engine) as store:
        removals = [
            _removal(store, part, values["installed_on"])
            for part in (corrections.fitted_parts(store.connection, values["fleet"]) * moved)
            if part["location"] == values["location"]
            and name_key(part["serial"]) == name_key(values["serial"].strip())
        ]
        if moved and not removals:
            raise _refusal("serial", "no part with this serial is on an aircraft at this location")
        return [_enter(store, Kind.installations, [values, *removals], replacing=len(removals))]


def remove_part(engine: Engine, part: Values, day: str) -> list[Entered]:
    """Note that a part came off on `day`. `part` is the key of its installation."""
    with _turn(engine) as store:
        removal = _removal(store, _still_fitted(store, part), day)
        return [_enter(store, Kind.installations, [removal], replacing=1)]


def swap_parts(
    engine: Engine, parts: Sequence[Values], day: str, airframe_hours: Sequence[str]
) -> list[Entered]:
    """Have two fitted parts change places on `day`.

    `parts` are the keys of their installations, and `airframe_hours` the totals of the aircraft
    that each comes off. A fault's row is the place among those of the aircraft that it concerns.
    """
    with _turn(engine) as store:
        first, second = (_still_fitted(store, part) for part in parts)
        if first == second or first["location"] != second["location"]:
            raise InputError("a swap needs two parts of the same location")
        rows = [
            {**place, "installed_on": day, "flight_hours": hours}
            | {"serial": part["serial"], "part_number": part["part_number"]}
            for place, part, hours in zip(
                (first, second), (second, first), airframe_hours, strict=True
            )
        ]
        return [_enter(store, Kind.installations, rows)]


@contextmanager
def _turn(engine: Engine) -> Iterator[ImportStore]:
    with import_transaction(engine, commit=True, doing="logging") as store:
        store.take_turn()
        yield store


def _enter(
    store: ImportStore,
    kind: Kind,
    records: Sequence[Mapping[str, object]],
    options: ImportOptions | None = None,
    replacing: int = 0,
) -> Entered:
    """Import `records`, of which so many are `replacing` a stored one."""
    given = [filled_in(kind, values) for values in records]
    result = log_records(store, kind, given, options or ImportOptions(replace=replacing > 0))
    if result.unchanged:
        raise InputError(_IF_ANOTHER[kind])
    if replacing and result.replaced != replacing:
        raise InputError("this part already has a fitting on that day; correct that record instead")
    import_id = result.files[0].import_id or 0
    query = f"SELECT * FROM {view_of(kind)} WHERE import_id = :id"
    return Entered(kind, import_id, fetch(store.connection, query, id=import_id), result.warnings)


def _still_fitted(store: ImportStore, key: Values) -> Row:
    for part in corrections.fitted_parts(store.connection, key["fleet"]):
        if all(str(part[name]) == key.get(name) for name in corrections.KEYS["installations"]):
            return part
    raise InputError("that part is no longer on that aircraft; choose again")


def _removal(store: ImportStore, part: Row, day: str) -> Row:
    if not day:
        raise _refusal("removed_on", "give the day on which it came off")
    installation = corrections.find_record(store.connection, "installations", part, lock=True)
    return {**(installation or {}), "removed_on": day}


def _refusal(column: str, cause: str) -> FaultyInputError:
    return FaultyInputError([Fault(SOURCE, None, column, cause)], NOTHING_STORED)

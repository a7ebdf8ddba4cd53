"""`fleetrel part`: the record that goes with a life-limited part."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.limits_and_doubts import limit_sentence, print_doubt
from fleetrel.cli.output import Format, FormatOption, Row, paragraph, print_rows, show
from fleetrel.views import numbers

if TYPE_CHECKING:
    from fleetrel.views.part import PartRecord

_DOUBTS_PRINTED = 5


def part(
    fleet: str,
    serial: Annotated[str, typer.Argument(help="The part's serial number, in any case.")],
    format: FormatOption = Format.table,
) -> None:
    """Print a part's life status and every movement that it has made.

    As CSV or JSON there is a row for each movement, with the status in every row.

    Example: fleetrel part trainer W-001 --format csv
    """
    from fleetrel.store.connection import one_snapshot
    from fleetrel.views.part import read_part

    with database().connect() as connection, one_snapshot(connection):
        records = read_part(connection, fleet, serial)
    if format is not Format.table:
        rows = [_status(r) | asdict(move) for r in records for move in r.status.movements]
        print_rows([{key: _tidied(value) for key, value in row.items()} for row in rows], format)
        return
    for number, record in enumerate(records):
        if number:
            show()
        _print_record(record)


def _tidied(value: object) -> object:
    """A sum of many flights, without the noise in its last digits."""
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _status(record: "PartRecord") -> dict[str, object]:
    status = record.status
    limits = (
        f"{limit.title}: {limit.text}" + (f" ({limit.reference})" if limit.reference else "")
        for limit in record.limits
    )
    return {
        "fleet": record.fleet,
        "location": record.location,
        "serial": status.serial,
        "part_number": status.part_number,
        "state": status.state,
        "fitted_to": status.tail,
        "part_hours": status.part_hours,
        "part_flights": status.part_flights,
        "part_age": status.part_age,
        "unit": record.unit,
        "life_used": status.life_used,
        "remaining_flight_hours": status.remaining_flight_hours,
        "limit_date": status.limit_date,
        "binding_limit": status.limit_name,
        "limits": "; ".join(limits),
        "modifications": "; ".join(status.modifications) or None,
        "note": status.note,
        "open_doubts": "; ".join(doubt.doubt for doubt in record.doubts) or None,
        "assessment_id": record.assessment_id,
        "assessed_at": record.assessed_at,
    }


def _print_record(record: "PartRecord") -> None:
    status = record.status
    number = f", part number {status.part_number}" if status.part_number else ""
    paragraph(f"Serial {status.serial}{number}: {record.location} of {record.fleet}")
    paragraph(record.verdict)
    show()
    for label, value in _facts(record).items():
        if value:
            paragraph(f"{label + ':':<15}{value}", indent=2)
    show()
    for limit in record.limits:
        paragraph(limit_sentence(limit, None), indent=2)
    if record.doubts:
        show("\nOpen doubts that may bear on it")
        for doubt in record.doubts[:_DOUBTS_PRINTED]:
            print_doubt(None, doubt)
        if rest := record.doubts[_DOUBTS_PRINTED:]:
            paragraph(f"{len(rest):,} more are in the view latest_doubts.", indent=2)
    show()
    print_rows(_movements(record), Format.table)
    show()
    paragraph(
        f"From assessment {record.assessment_id} of {numbers.moment(record.assessed_at)}. "
        "Flying that was not logged by then is not in it."
    )


def _facts(record: "PartRecord") -> Row:
    status = record.status
    fitted = ", ".join(filter(None, [status.tail, status.position]))
    hours, age, left = status.part_hours, status.part_age, status.remaining_flight_hours
    charged = "not known" if age is None else f"{age:,.1f} {numbers.words(record.unit)}"
    return {
        "Where": f"fitted to {fitted}" if fitted else "on the shelf",
        "Flown": "not known" if hours is None else f"{hours:,.1f} flight hours",
        "Flights": status.part_flights is not None and f"{status.part_flights:,.0f}, gaps charged",
        "Charged age": charged,
        "Life used": status.life_used is not None and numbers.percent_at_least(status.life_used),
        "Left": left is not None and f"{numbers.at_most(left)} flight hours",
        "Limit date": status.limit_date,
        "Nearest limit": status.limit_name,
        "Modifications": ", ".join(status.modifications),
        "Note": status.note,
    }


def _movements(record: "PartRecord") -> list[Row]:
    return [
        {
            "tail": move.tail,
            "position": move.position,
            "fitted": move.installed_on,
            "removed": move.removed_on,
            "hours when fitted": round(move.hours_when_fitted, 1),
            "hours flown": round(move.hours_flown, 1),
        }
        for move in record.status.movements
    ]

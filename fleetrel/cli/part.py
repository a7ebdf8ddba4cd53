"""`fleetrel part`: the record that goes with a life-limited part."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from fleetrel.cli.context import database
from fleetrel.cli.output import Format, FormatOption, print_object, print_rows, show

if TYPE_CHECKING:
    from fleetrel.views.part import PartRecord


def part(fleet: str, serial: str, format: FormatOption = Format.table) -> None:
    """Print a part's life status and every movement that it has made.

    As CSV or JSON there is a row for each movement, with the status in every row.

    Example: fleetrel part trainer W-001 --format csv
    """
    from fleetrel.store.connection import one_snapshot
    from fleetrel.views.part import read_part

    with database().connect() as connection, one_snapshot(connection):
        records = read_part(connection, fleet, serial)
    if format is not Format.table:
        print_rows([_status(r) | move for r in records for move in _movements(r)], format)
        return
    for number, record in enumerate(records):
        if number:
            show()
        print_object({k: v for k, v in _status(record).items() if v is not None}, format)
        show()
        print_rows(_movements(record), format)


def _status(record: "PartRecord") -> dict[str, object]:
    status = record.status
    limits = (
        f"{limit.name}: {'unknown' if limit.value is None else f'{limit.value:.6g}'} {limit.unit}"
        + (f" ({limit.reference})" if limit.reference else "")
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
        "part_age": status.part_age,
        "unit": record.unit,
        "life_used": status.life_used,
        "remaining_flight_hours": status.remaining_flight_hours,
        "limit_date": status.limit_date,
        "binding_limit": status.limit_name,
        "limits": "; ".join(limits),
        "modifications": "; ".join(status.modifications) or None,
        "note": status.note,
        "assessment_id": record.assessment_id,
        "assessed_at": record.assessed_at,
    }


def _movements(record: "PartRecord") -> list[dict[str, object]]:
    return [asdict(movement) for movement in record.status.movements]

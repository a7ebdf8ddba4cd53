"""Fittings of serialised parts to aircraft."""

from dataclasses import replace
from typing import Any

import pandas as pd

from fleetrel.intake.files.advice import leave_unread, read_as
from fleetrel.intake.files.faults import refusal
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import Table
from fleetrel.intake.records import unsupported
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import (
    DAMAGE,
    FLEET,
    LOCATION,
    PART_SERIALS,
    POSITION,
    TAIL,
    count_column,
    hint,
    hours_column,
    names,
    optional,
)
from fleetrel.intake.records.definition import RecordKind, Source
from fleetrel.intake.records.job import Job
from fleetrel.intake.records.names import NEW_TAIL
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store import imports

COLUMNS = (
    FLEET,
    LOCATION,
    Column(
        "serial",
        "text",
        names(f"{PART_SERIALS}, serial on, serial no on, installed s/n"),
        fallbacks=names("s/n, serial no, serial number, seriennummer"),
    ),
    Column(
        "installed_on",
        "date",
        names(
            "installed, install date, installation date, date installed, date of installation, "
            "fitted, fitted on, date fitted, date on, on date, einbaudatum"
        ),
        fallbacks=names("date, datum"),
    ),
    TAIL,
    POSITION,
    optional(
        Column(
            "removed_on",
            "date",
            names("removed, removal date, date removed, date off, off date, ausbaudatum"),
        )
    ),
    optional(
        hours_column(
            "flight_hours",
            "airframe hours, airframe hrs, airframe tsn, airframe total time, aircraft hours, "
            "aircraft tsn, aircraft total time, a/c hours, a/c hrs, a/c tsn, a/c tt, ttaf, tah",
        )
    ),
    optional(Column("part_number", "text", names("p/n, part no, part p/n, p/n on, teilenummer"))),
    optional(
        hours_column(
            "prior_hours",
            "part tsn, part hours, part total time, component tsn, component total time, "
            "previous hours, tsn at install, tsn at installation, tsn on",
            "tsn, ttsn, time since new, hours since new",
        )
    ),
    count_column(
        "prior_flights",
        "part csn, part cycles, part total cycles, component csn, prior cycles, previous cycles, "
        "csn at install, csn at installation, csn on",
        "csn, tcsn, cycles since new",
    ),
    optional(replace(DAMAGE, name="prior_damage", synonyms=names("part damage, previous damage"))),
    optional(
        Column(
            "in_service_since",
            "date",
            names("part in service since, first installed, first fitted, first installation"),
        )
    ),
)
_WHOSE_HOURS = hint(
    "hours", "hrs, fh, tt, total time, total hours, hours at install, hours at installation"
)


def interpret_installations(source: Source) -> Table:
    """Refuse a column of hours that may be the part's or the airframe's."""
    table = source.table
    both_known = "prior_hours" in table.frame and "flight_hours" in table.frame
    if "hours" in table.hints and table.hints["hours"].notna().any() and not both_known:
        header = table.headers["hours"]
        if header not in (table.headers.get("prior_hours"), table.headers.get("flight_hours")):
            advice = (
                read_as("prior_hours", header, "the part's total"),
                read_as("flight_hours", header, "the airframe's total"),
                leave_unread("hours", "if it is neither"),
            )
            cause = "these hours may be the part's or the airframe's"
            raise refusal(table.file, cause, None, header, advice)
    return table


def check_installations(job: Job) -> None:
    """Match the rows with stored installations. How they fit together is left to the review."""
    batch, frame = job.batch, job.batch.frame
    job.names.find_aircraft(job.options.create_aircraft, advice=NEW_TAIL)
    job.names.find_locations()
    job.names.spell_positions(required=True)
    stored = job.store.at_locations(imports.INSTALLATIONS, frame["location_id"].unique().tolist())
    job.names.spell_serials(stored)
    frame["date"] = frame["installed_on"]
    batch.refuse(
        frame[frame["in_service_since"] > frame["installed_on"]],
        "in_service_since",
        lambda row: (
            f"{shown(row.in_service_since)} is after the fitting on {shown(row.installed_on)}"
        ),
    )
    values = ["tail" if name == "aircraft_id" else name for name in imports.INSTALLATIONS.values]
    frame["tail"] = job.names.aircraft.spelled(frame["aircraft_id"])
    reconcile(
        batch,
        batch.sound,
        stored.assign(tail=job.names.aircraft.spelled(stored["aircraft_id"])),
        list(imports.INSTALLATIONS.key),
        values,
        job.options.replace,
        "location, serial and installed_on",
    )
    job.refuse_totals_beyond_calendar("flight_hours")
    job.warn_of_hours_far_from_usage()


def review_installations(job: Job) -> None:
    """Refuse the rows that the database finds at fault, now that it holds them all."""
    batch = job.batch
    for location_id, rows in batch.accepted.groupby("location_id"):
        places = dict(zip(zip(rows["serial"], rows["installed_on"]), rows.index))  # noqa: B905
        found = job.store.installation_faults(int(str(location_id)), rows["serial"].tolist())
        for fault in found.itertuples():
            own = places.get((fault.serial, fault.installed_on))
            other = places.get((fault.other_serial, fault.other_installed_on))
            at = other if own is None else own
            if at is None and (at := _earlier_stay(rows, fault)) is None:
                continue
            cause = str(fault.message)
            if own is not None and other is not None:
                cause += f", in {batch.place(other, own)}"
            elif pd.notna(fault.other_serial):
                cause += ", which is stored" if own is not None else ". The former is stored"
            column = str(fault.fault) if own is not None and fault.fault in rows else None
            batch.refuse(rows.loc[[at]], column, cause)


def _earlier_stay(rows: pd.DataFrame, fault: Any) -> Any:
    """The last row whose flying counts towards a stored prior. With none, the fault is old."""
    before = rows[(rows["serial"] == fault.serial) & (rows["installed_on"] < fault.installed_on)]
    return None if before.empty else before["installed_on"].idxmax()


KIND = RecordKind(
    COLUMNS,
    check_installations,
    (imports.INSTALLATIONS,),
    interpret_installations,
    inputs=(_WHOSE_HOURS,),
    unsupported=(unsupported.MOVEMENT, unsupported.PART_MODIFICATION, unsupported.EXCLUSION),
    review=review_installations,
)

"""Aircraft, with the dates of their service."""

from fleetrel.intake.files.spec import Column
from fleetrel.intake.records import unsupported
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import FLEET, TAIL, names, optional
from fleetrel.intake.records.definition import RecordKind
from fleetrel.intake.records.job import Job, latest_date
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store import imports

COLUMNS = (
    FLEET,
    TAIL,
    optional(
        Column(
            "entered_service",
            "date",
            names("entry into service, eis, in service, in service date, in service since"),
        )
    ),
    optional(
        Column("retired_on", "date", names("retired, retirement, retirement date, withdrawn"))
    ),
)


def check_aircraft(job: Job) -> None:
    """Match the tails with stored aircraft, and refuse a retirement before entry or flying."""
    batch, frame = job.batch, job.batch.frame
    job.names.find_aircraft(create=True)
    frame["tail"] = frame["aircraft_id"].map(job.names.aircraft.names).astype("str")
    # A bare list of tails says nothing about dates, so it must not bring an aircraft back.
    for name, stored in (("entered_service", "in_service_from"), ("retired_on", "retired")):
        frame[name] = frame[name].where(batch.has_column(name), frame[stored])
    reconcile(
        batch,
        batch.sound,
        job.catalog.aircraft,
        list(imports.AIRCRAFT.key),
        list(imports.AIRCRAFT.values),
        job.options.replace,
        "tail",
    )
    rows = batch.incoming
    last_flown = job.store.last_flown(job.stored_aircraft_ids()).set_index("aircraft_id")
    rows = rows.assign(last_flown=last_flown["last_flown"].reindex(rows["aircraft_id"]).to_numpy())
    batch.refuse(
        rows[rows["retired_on"] < rows["entered_service"]],
        "retired_on",
        lambda row: (
            f"{shown(row.retired_on)} is before the aircraft entered service, on "
            f"{shown(row.entered_service)}"
        ),
    )
    batch.refuse(
        rows[rows["retired_on"] < rows["last_flown"]],
        "retired_on",
        lambda row: (
            f"{shown(row.retired_on)} is before the aircraft's stored flying on "
            f"{shown(row.last_flown)}"
        ),
    )
    for name in imports.AIRCRAFT.values:
        batch.warn(rows[rows[name] > latest_date()], name, "the date is in the future")


_UNSUPPORTED = (
    unsupported.PART_SERIAL,
    unsupported.PRIOR_HOURS,
    unsupported.OBSERVED_FROM,
    unsupported.MODIFICATION,
    unsupported.CONFIGURATION,
    unsupported.EXCLUSION,
)
KIND = RecordKind(COLUMNS, check_aircraft, (imports.AIRCRAFT,), unsupported=_UNSUPPORTED)

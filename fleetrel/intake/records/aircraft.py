"""Aircraft, with the dates of their service."""

from fleetrel.intake.files.advice import set_option
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import Column
from fleetrel.intake.records import unsupported
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import FLEET, OBSERVED_FROM, TAIL, names, optional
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
    OBSERVED_FROM,
)


def check_aircraft(job: Job) -> None:
    """Match the tails with stored aircraft, and refuse a retirement before entry or flying."""
    batch, frame = job.batch, job.batch.frame
    job.names.find_aircraft(create=True)
    _settle_reused_tails(job)
    frame["tail"] = job.names.aircraft.spelled(frame["aircraft_id"])
    # A bare list of tails says nothing about dates, so it must not bring an aircraft back.
    stored = job.catalog.aircraft.set_index("id").reindex(frame["aircraft_id"])
    for name in imports.AIRCRAFT.values:
        frame[name] = frame[name].where(batch.has_column(name), stored[name].to_numpy())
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
    for name in "entered_service", "retired_on":
        batch.warn(rows[rows[name] > latest_date()], name, "the date is in the future")


def _settle_reused_tails(job: Job) -> None:
    """A former tail with another entry into service may be another airframe's by now."""
    frame, directory = job.batch.frame, job.names.aircraft
    dated = frame[frame["entered_service"].notna()]
    rows = job.names.under_former_tails(dated[dated["entered_service"] != dated["in_service_from"]])
    if not job.options.create_aircraft:
        job.batch.refuse(
            rows,
            "tail",
            lambda row: (
                f"{quoted(row.tail)} is a former tail of {quoted(directory.names[row.aircraft_id])}"
                f", whose entered_service is {shown(row.in_service_from)}. To correct that, give "
                "its present tail"
            ),
            set_option("create_aircraft", True, "adds it, if another airframe has taken the tail"),
        )
        return
    for at, fleet_id, tail in rows[["fleet_id", "tail"]].itertuples():
        frame.loc[at, "aircraft_id"] = directory.create(fleet_id, tail)


_UNSUPPORTED = (
    unsupported.PART_SERIAL,
    unsupported.PRIOR_HOURS,
    unsupported.MODIFICATION,
    unsupported.CONFIGURATION,
    unsupported.EXCLUSION,
)
KIND = RecordKind(COLUMNS, check_aircraft, (imports.AIRCRAFT,), unsupported=_UNSUPPORTED)

"""The results of inspections."""

from dataclasses import replace

from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import Column
from fleetrel.intake.records import unsupported
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import (
    DATE,
    FLEET,
    FLOWN_FLIGHTS,
    FLOWN_HOURS,
    LOCATION,
    MODIFICATION,
    POSITION,
    TAIL,
    TOTAL_FLIGHTS,
    TOTAL_HOURS,
    count_column,
    hours_column,
    if_telling,
    names,
    optional,
)
from fleetrel.intake.records.definition import RecordKind
from fleetrel.intake.records.job import Job
from fleetrel.intake.records.names import NEW_TAIL
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store import imports

MM_PER_INCH = 25.4


def _crack(name: str, synonyms: str, units: str, conversions: dict[str, float]) -> Column:
    column = Column(name, "number", names(synonyms), sign="non_negative", maximum=1e4)
    return replace(optional(column), units=names(units), conversions=conversions)


def _sized(units: str) -> str:
    words = names("crack, crack length, crack size, length, size")
    return ", ".join(f"{word} {unit}" for word in words for unit in names(units))


COLUMNS = (
    FLEET,
    TAIL,
    LOCATION,
    replace(DATE, synonyms=(*DATE.synonyms, "inspection date", "date inspected", "inspected")),
    optional(Column("detail", "text", names("detail no, detail id, hole, hole no, fastener"))),
    Column(
        "result",
        "text",
        names("finding, inspection result, outcome"),
        # Not pass and fail: a failed inspection is a crack, and a failed part is broken.
        choices={
            "no_crack": names(
                "no cracks, no crack found, no cracks found, not cracked, uncracked, clean, "
                "clear, ok, no finding, no findings, no defect, nff, ncf, き裂なし, 无裂纹"
            ),
            "crack": names("cracked, cracks, crack found, cracks found, き裂, 裂纹"),
            "failed": names("failure, fracture, fractured, broken, 破断, 断裂"),
        },
    ),
    optional(hours_column("flight_hours", f"{FLOWN_HOURS}, {TOTAL_HOURS}")),
    count_column("flights", f"{FLOWN_FLIGHTS}, {TOTAL_FLIGHTS}"),
    _crack(
        "crack_mm",
        "crack length mm, crack size mm, length mm, size mm, " + _sized("cm, um, µm"),
        "mm",
        {"cm": 0.1, "um": 1000, "µm": 1000, "in": 1 / MM_PER_INCH, "inches": 1 / MM_PER_INCH},
    ),
    _crack(
        "crack_in",
        "crack length in, crack size in, length in, size in, crack inch, crack inches, "
        "crack length inch, crack length inches, crack size inch, crack size inches, "
        + _sized("mil, mils, thou"),
        "inches, in, inch",
        {"mil": 1000, "mils": 1000, "thou": 1000, "mm": MM_PER_INCH},
    ),
    replace(count_column("details_inspected", "holes inspected"), sign="positive"),
    optional(
        Column(
            "action",
            "text",
            names("action taken, corrective action, disposition"),
            choices={
                "none": names("no action, nil"),
                "repaired": names("repair"),
                "replaced": names("replace, replacement"),
                "modified": names("modify, modification, mod, embodied"),
            },
        )
    ),
    POSITION,
    MODIFICATION,
)


def check_findings(job: Job) -> None:
    """Put crack sizes in mm, match stored findings, and check dates and hours against usage."""
    batch, frame = job.batch, job.batch.frame
    frame["detail"], frame["action"] = frame["detail"].fillna(""), frame["action"].fillna("none")
    job.names.find_aircraft(job.options.create_aircraft, advice=NEW_TAIL)
    job.names.find_locations()
    job.names.spell_positions(required=False)
    _settle_crack_sizes(job)
    frame["modification"] = if_telling(frame["modification"])
    batch.refuse(
        frame[frame["modification"].notna() & (frame["action"] != "modified")],
        "modification",
        lambda row: (
            f"{quoted(row.modification)} needs the action modified. Name a modification only in "
            "the row of the day on which it was made"
        ),
    )
    reconcile(
        batch,
        batch.sound,
        job.store.of_aircraft(imports.FINDINGS, job.stored_aircraft_ids()),
        list(imports.FINDINGS.key),
        list(imports.FINDINGS.values),
        job.options.replace,
        "tail, location, date, detail and position",
        part="detail",
    )
    job.refuse_future_dates()
    job.refuse_totals_beyond_calendar("flight_hours")
    job.warn_of_dates_before_service(batch.accepted)
    job.warn_of_hours_far_from_usage()


def _settle_crack_sizes(job: Job) -> None:
    batch, frame = job.batch, job.batch.frame
    for name in ("crack_mm", "crack_in"):
        clean = frame["result"] == "no_crack"
        batch.refuse(frame[clean & (frame[name] > 0)], name, "there is a size, but no crack")
        batch.refuse(
            frame[frame["result"].notna() & ~clean & (frame[name] == 0)],
            name,
            "a crack cannot have size 0; leave the cell empty if it was not measured",
        )
    converted = (frame["crack_in"] * MM_PER_INCH).round(12)
    batch.refuse(
        frame[(converted - frame["crack_mm"]).abs() > 0.05 + 0.02 * converted],  # both are rounded
        "crack_in",
        lambda row: f"{shown(row.crack_in)} in is not {shown(row.crack_mm)} mm",
    )
    size = frame["crack_mm"].fillna(converted)
    frame["crack_mm"] = size.where(size > 0)


_UNSUPPORTED = (
    unsupported.FITTED_SERIAL,
    unsupported.FITTED_PRIOR_HOURS,
    unsupported.CONFIGURATION,
    unsupported.EXCLUSION,
)
KIND = RecordKind(COLUMNS, check_findings, (imports.FINDINGS,), unsupported=_UNSUPPORTED)

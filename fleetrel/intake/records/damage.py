"""Fatigue damage that was worked out elsewhere, for one usage record and location."""

import pandas as pd

from fleetrel.intake.records import unsupported
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import DAMAGE, DATE, FLEET, LOCATION, RECORD, TAIL
from fleetrel.intake.records.definition import RecordKind
from fleetrel.intake.records.job import FLIGHT_KEY, Job
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store import imports

# Flights differ tenfold in damage rate. A slip of unit or exponent is a hundredfold or more.
ODD_RATE_FACTOR = 20
_FEWEST_RATES = 3

COLUMNS = (FLEET, TAIL, DATE, RECORD, LOCATION, DAMAGE)


def check_damage(job: Job) -> None:
    """Attach each damage to its usage record, and warn of rates that suggest a wrong unit."""
    batch = job.batch
    batch.frame["record"] = batch.frame["record"].fillna("")
    job.names.find_aircraft(create=False, remedy=". Import its usage first")
    job.names.find_locations()
    job.attach_usage()
    stored = job.store.of_aircraft(imports.DAMAGE, job.stored_aircraft_ids())
    reconcile(
        batch,
        batch.sound,
        stored,
        [*FLIGHT_KEY, "location_id"],
        ["damage"],
        job.options.replace,
        "tail, date, record and location",
        part="record",
    )
    _warn_of_odd_rates(job, stored)


def _warn_of_odd_rates(job: Job, stored: pd.DataFrame) -> None:
    part = ["aircraft_id", "location_id"]

    def usual_rates(records: pd.DataFrame) -> pd.Series:
        flown = records.loc[(records["flight_hours"] > 0) & (records["damage"] > 0)]
        rates = (flown["damage"] / flown["flight_hours"]).groupby([flown[name] for name in part])
        return rates.median()[rates.size() >= _FEWEST_RATES]

    rows = job.batch.accepted[[*part, "flight_hours", "damage"]]
    # Stored records come first, or a whole file in the wrong unit would vouch for itself.
    usual = usual_rates(stored).combine_first(usual_rates(pd.concat([stored[rows.columns], rows])))
    rows = rows.assign(
        rate=rows["damage"] / rows["flight_hours"].where(rows["flight_hours"] > 0),
        usual=usual.reindex(pd.MultiIndex.from_frame(rows[part])).to_numpy(),
    )
    ratio = rows["rate"] / rows["usual"]
    job.batch.warn(
        rows[(ratio > ODD_RATE_FACTOR) | ((ratio > 0) & (ratio < 1 / ODD_RATE_FACTOR))],
        "damage",
        lambda row: (
            f"the damage rate of {row.rate:.3g} an hour is far from this aircraft's "
            f"usual {row.usual:.3g}; check the unit, and the record's {shown(row.flight_hours)} h"
        ),
    )
    job.batch.warn(
        rows[rows["rate"] == 0],
        "damage",
        "these hours are stored as harmless; if they were not measured, leave the row out",
    )
    job.batch.warn(
        rows[(rows["flight_hours"] == 0) & (rows["damage"] > 0)],
        "damage",
        "there is damage, but the usage record has no flight hours",
    )


_UNSUPPORTED = (
    unsupported.FITTED_SERIAL,
    unsupported.FITTED_PRIOR_HOURS,
    unsupported.POSITION,
    unsupported.MODIFICATION,
    unsupported.CONFIGURATION,
    unsupported.EXCLUSION,
)
KIND = RecordKind(COLUMNS, check_damage, (imports.DAMAGE,), unsupported=_UNSUPPORTED)

"""The checks of aircraft, damage, tests and findings."""

import re

import numpy as np
import pandas as pd

from fleetrel.intake.files.faults import quoted
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.job import FLIGHT_KEY, Job, latest_date
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store.imports import AIRCRAFT, DAMAGE, FINDINGS, TESTS, USAGE

MM_PER_INCH = 25.4
# Flights differ tenfold in damage rate. A slip of unit or exponent is a hundredfold or more.
ODD_RATE_FACTOR = 20
_FEWEST_RATES = 3
_WEIGHT = re.compile(r"[01]?[.,]\d+|1", re.ASCII)


def check_aircraft(job: Job) -> None:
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
        list(AIRCRAFT.key),
        list(AIRCRAFT.values),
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
    for name in AIRCRAFT.values:
        batch.warn(rows[rows[name] > latest_date()], name, "the date is in the future")


def check_damage(job: Job) -> None:
    batch = job.batch
    batch.frame["record"] = batch.frame["record"].fillna("")
    job.names.find_aircraft(create=False, remedy=". Import its usage first")
    job.names.find_locations()
    job.attach_usage()
    stored = job.store.of_aircraft(DAMAGE, job.stored_aircraft_ids())
    reconcile(
        batch,
        batch.sound,
        stored,
        [*FLIGHT_KEY, "location_id"],
        ["damage"],
        job.options.replace,
        "tail, date, record and location",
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


def check_tests(job: Job) -> None:
    batch, frame = job.batch, job.batch.frame
    job.names.find_locations()
    job.names.find_articles(create=True)
    weights = frame["weights"].map(_weights, na_action="ignore").astype("str")
    batch.refuse(
        frame[frame["weights"].notna() & weights.isna()],
        "weights",
        lambda row: (
            f"{quoted(row.weights)} is not a list such as 0.9;0.8, each above 0 and at most 1"
        ),
    )
    frame["weights"] = weights
    for name in ("hours", "flights", "damage"):
        untested = frame[(frame["outcome"] == "failed") & (frame[name] == 0)]
        batch.refuse(untested, name, f"an article cannot fail at 0 {name}")
    stored = job.catalog.articles
    stored = stored.assign(
        weights=stored["weights"].map(_weights, na_action="ignore").astype("str")
    )
    reconcile(
        batch,
        batch.sound,
        stored,
        list(TESTS.key),
        list(TESTS.values),
        job.options.replace,
        "location and article",
    )


def _weights(text: str) -> str | None:
    """The weights in one spelling, or None if they are not weights."""
    parts = [part.strip() for part in text.split(";")]
    if not all(map(_WEIGHT.fullmatch, parts)):
        return None
    weights = [float(part.replace(",", ".")) for part in parts]
    if not all(0 < weight <= 1 for weight in weights):
        return None
    return ";".join(np.format_float_positional(weight, trim="-") for weight in weights)


def check_findings(job: Job) -> None:
    batch, frame = job.batch, job.batch.frame
    frame["detail"], frame["action"] = frame["detail"].fillna(""), frame["action"].fillna("none")
    job.names.find_aircraft(job.options.create_aircraft, ". --create-aircraft adds it")
    job.names.find_locations()
    _settle_crack_sizes(job)
    reconcile(
        batch,
        batch.sound,
        job.store.of_aircraft(FINDINGS, job.stored_aircraft_ids()),
        list(FINDINGS.key),
        list(FINDINGS.values),
        job.options.replace,
        "tail, location, date and detail",
        ". Several findings on one day each need their own detail",
    )
    job.refuse_future_dates()
    job.refuse_totals_beyond_calendar("flight_hours")
    job.warn_of_dates_before_service(batch.accepted)
    _warn_of_hours_far_from_usage(job)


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


def _warn_of_hours_far_from_usage(job: Job) -> None:
    """A finding's hours are the airframe's total, which is easily taken for something else."""
    rows = job.batch.accepted.dropna(subset="flight_hours").sort_values("date")
    usage = job.store.of_aircraft(USAGE, rows["aircraft_id"].unique().tolist()).sort_values("date")
    usage["logged"] = usage.groupby("aircraft_id")["flight_hours"].cumsum()
    rows = pd.merge_asof(
        rows,
        usage[["aircraft_id", "date", "logged"]],
        on="date",
        by="aircraft_id",
        allow_exact_matches=False,
    ).set_axis(rows.index)
    job.batch.warn(
        rows[rows["flight_hours"] < 0.99 * rows["logged"] - 1],
        "flight_hours",
        lambda row: (
            f"{shown(row.flight_hours)} h should be the airframe's total, but "
            f"{shown(row.logged)} h are logged before this date"
        ),
    )
    in_all = usage.groupby("aircraft_id")["flight_hours"].sum()
    rows = rows.assign(logged=rows["aircraft_id"].map(in_all))
    job.batch.warn(
        rows[rows["flight_hours"] > 1.1 * rows["logged"] + 10],
        "flight_hours",
        lambda row: (
            f"{shown(row.flight_hours)} h is far more than the {shown(row.logged)} h that are "
            "logged, and will count as flown"
        ),
    )

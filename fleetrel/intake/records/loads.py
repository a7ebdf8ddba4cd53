"""The checks of load spectra, whether they came as cycles, histories or exceedances."""

import hashlib

import numpy as np
import pandas as pd

from fleetrel.analysis.loads.rainflow import Spectrum
from fleetrel.intake.files.faults import Fault
from fleetrel.intake.records.batch import State, shown
from fleetrel.intake.records.job import HOURS_A_DAY, Job
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store.imports import ARTICLE_SPECTRA, FLIGHT_SPECTRA

_ARRAYS = list(FLIGHT_SPECTRA.values)


def header_faults(file: str, given: set[str]) -> list[Fault]:
    """`given` are the columns that the file or an option supplies."""
    if {"tail", "date"} <= given or {"location", "article"} <= given:
        return []
    cause = (
        "nothing says whose loads these are: give tail and date for a flight, or location and "
        "article for a test, as columns or as --tail, --date, --location and --article"
    )
    return [Fault(file, None, None, cause)]


def check_loads(job: Job) -> None:
    batch, frame = job.batch, job.batch.frame
    _refuse_unclear_owners(job)
    frame["record"] = frame["record"].fillna("")
    job.names.find_aircraft(create=False, remedy=". Import its usage first")
    job.names.find_locations()
    job.names.find_articles(create=False)
    job.attach_usage()

    ownerless = frame[batch.faulty & frame["spectrum"].notna()]
    batch.faulty |= frame["spectrum"].isna().to_numpy()
    _refuse_interrupted(job, ownerless)
    spectra = batch.sound["spectrum"]
    gaps = batch.sound[np.array([not len(spectrum) for spectrum in spectra], bool)]
    batch.state[gaps.index] = State.GAP
    batch.warn(
        gaps,
        None,
        "the recording is empty or flat: it is not stored, and counts as not measured "
        "rather than as harmless",
    )
    frame["digest"] = spectra.map(_digest).astype("str")
    for name in _ARRAYS:
        frame[name] = pd.Series([getattr(s, name) for s in spectra], spectra.index, dtype=object)

    for target, owner, words in (
        (FLIGHT_SPECTRA, "aircraft_id", "tail, date and record"),
        (ARTICLE_SPECTRA, "article_id", "location and article"),
    ):
        rows = batch.accepted
        rows = rows[rows[owner] > 0]
        stored = job.store.with_keys(target, rows)
        # SQL may have added cycles in any order.
        digests = [_digest(Spectrum(*arrays).merged()) for arrays in stored[_ARRAYS].to_numpy()]
        stored["digest"] = pd.Series(digests, dtype="str")
        remedy = ". One recording must be in one file"
        reconcile(
            batch, rows, stored, list(target.key), ["digest"], job.options.replace, words, remedy
        )
    _warn_if_unused(job)


def warn_of_long_records(job: Job) -> None:
    """Loads stand for all the hours of their record, and one recording is seldom of many."""
    rows = job.batch.accepted
    job.batch.warn(
        rows[rows["flight_hours"] > HOURS_A_DAY],
        None,
        lambda row: (
            f"this recording will stand for all {shown(row.flight_hours)} h of its usage "
            "record; if it covers less, log the recorded flight as a record of its own"
        ),
    )


def _refuse_unclear_owners(job: Job) -> None:
    frame = job.batch.sound
    of_flight = frame[["tail", "date", "record"]].notna().any(axis=1)
    of_test = frame[["location", "article"]].notna().any(axis=1)
    job.batch.refuse(
        frame[of_flight & of_test],
        "location",
        "loads belong to a flight, at all its locations, or to a test article, not to both; "
        "--column NAME= leaves a column unread",
    )
    job.batch.refuse(frame[~of_flight & ~of_test], None, "the row names no flight and no article")
    for owned, names in (
        (of_flight & ~of_test, ("tail", "date")),
        (of_test & ~of_flight, ("location", "article")),
    ):
        for name in names:
            job.batch.refuse(frame[owned & frame[name].isna()], name, f"the {name} is empty")


def _refuse_interrupted(job: Job, ownerless: pd.DataFrame) -> None:
    """A row of an unknown flight in the midst of a spectrum is likely its own, mistyped."""
    rows = job.batch.sound.sort_values("row")
    strays = ownerless[["file", "row"]].assign(stray=ownerless["row"]).sort_values("row")
    rows = pd.merge_asof(rows, strays, on="row", by="file", direction="forward").set_axis(
        rows.index
    )
    job.batch.refuse(
        rows[rows["stray"] < rows["last_row"]],
        None,
        lambda row: f"this spectrum may lack row {row.stray:.0f}, which stands among its rows",
    )


def _warn_if_unused(job: Job) -> None:
    rows = job.batch.accepted
    modelled = job.catalog.locations[job.catalog.locations["has_model"]]
    unused = rows[
        ~rows["location_id"].isin(modelled["id"])
        & ((rows["article_id"] > 0) | ~rows["fleet_id"].isin(modelled["fleet_id"]))
    ]
    job.batch.warn(
        unused.drop_duplicates(["fleet_id", "location_id"]),
        None,
        "the loads are stored, but give no damage until the settings have a [location.damage]",
    )


def _digest(spectrum: Spectrum) -> str:
    arrays = np.concatenate((spectrum.ranges, spectrum.means + 0.0, spectrum.counts))
    return hashlib.sha256(arrays.tobytes()).hexdigest()

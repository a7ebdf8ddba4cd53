"""Load spectra, whether they come as cycles, histories or exceedances."""

import hashlib
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fleetrel.analysis.loads.rainflow import Spectrum
from fleetrel.analysis.loads.units import PER_G
from fleetrel.intake.files.advice import give_option, leave_unread
from fleetrel.intake.files.faults import refusal
from fleetrel.intake.files.frames import TEXT, as_text
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.batch import State
from fleetrel.intake.records.columns import KEY_COLUMNS, names, optional
from fleetrel.intake.records.definition import RecordKind, Source
from fleetrel.intake.records.durations import check_durations
from fleetrel.intake.records.histories import CLOCK_COLUMNS, Histories
from fleetrel.intake.records.job import Job
from fleetrel.intake.records.load_factors import SPELLINGS
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.intake.records.recordings import CountedCycles, Exceedances, Recordings
from fleetrel.store.imports import ARTICLE_SPECTRA, FLIGHT_SPECTRA

_ARRAYS = ["ranges", "means", "counts"]
MOST_LOAD = 1e14
_PER_G = {spelling: PER_G[unit] for spelling, unit in SPELLINGS.items()}
_NO_FIX = names("unknown_date_time, no fix, no gps, 0000-00-00, 0000-00-00 00:00:00")


def _load(name: str, synonyms: str) -> Column:
    return Column(name, synonyms=names(synonyms), maximum=MOST_LOAD, conversions=_PER_G)


_KEY = tuple(
    replace(optional(column), fallbacks=(), no_value=_NO_FIX if column.type == "date" else ())
    for column in KEY_COLUMNS
)
_COUNT = replace(_load("count", "counts, n, cycles, number of cycles"), sign="non_negative")

_CYCLE_COLUMNS = (
    replace(_load("range", "load range, ranges"), sign="non_negative"),
    _load("mean", "mean load, means"),
    _COUNT,
)
_HISTORY_COLUMNS = (
    replace(
        _load("load", "nz, normac, load factor, normal acceleration, vertical acceleration, g"),
        fallbacks=names(
            "vertical accel, vert accel, normal accel, norm accel, vrtg, gz, g force, g load, "
            "accel z, acc z, z accel, acceleration z, az"
        ),
        may_be_empty=True,
        samples=True,
    ),
)
_EXCEEDANCE_COLUMNS = (
    _load("level", "g level, load level, nz, g"),
    replace(_COUNT, synonyms=names("counts, n, exceedances")),
)


def _spectra(recordings: type[Recordings], source: Source) -> Table:
    table = recordings(source).as_table()
    given = set(table.frame)
    if not ({"tail", "date"} <= given or {"location", "article"} <= given):
        advice = [
            give_option("tail", "a flight's tail"),
            give_option("date", "its date"),
            give_option("location", "a test's location"),
            give_option("article", "its article"),
        ]
        cause = "no columns say whose loads these are, a flight's or a test article's"
        raise refusal(source.table.file, cause, advice=advice)
    return table


def check_loads(job: Job) -> None:
    """Attach each spectrum to its usage record or test article, and match stored spectra."""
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
    frame["recorded_hours"] = frame.get("recorded_hours", np.nan)
    spectra = batch.sound["spectrum"]
    gaps = batch.sound[np.array([not len(spectrum) for spectrum in spectra], bool)]
    batch.state[gaps.index] = State.GAP
    batch.warn(
        gaps,
        None,
        "the recording is empty or flat: it is not stored, and counts as not measured "
        "rather than as harmless",
    )
    if "flown_sessions" in frame:
        check_durations(batch, job.options.join_sessions)
    frame.loc[frame["article_id"] > 0, "recorded_hours"] = np.nan  # a rig's time is not flying
    frame["digest"] = as_text(spectra.map(_digest))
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
        stored["digest"] = pd.Series(digests, dtype=TEXT)
        if not job.options.replace:
            # A spectrum that was stored with no duration is still the same recording.
            key = list(target.key)
            timed = pd.MultiIndex.from_frame(stored.dropna(subset="recorded_hours")[key])
            compared = pd.MultiIndex.from_frame(rows[key]).isin(timed)
            rows = rows.assign(recorded_hours=rows["recorded_hours"].where(compared))
        values = ["digest", "recorded_hours"]
        part = "record" if target is FLIGHT_SPECTRA else None
        reconcile(batch, rows, stored, list(target.key), values, job.options.replace, words, part)
    _warn_if_unused(job)


def _refuse_unclear_owners(job: Job) -> None:
    frame = job.batch.sound
    of_flight = frame[["tail", "date", "record"]].notna().any(axis=1)
    of_test = frame[["location", "article"]].notna().any(axis=1)
    job.batch.refuse(
        frame[of_flight & of_test],
        "location",
        "loads belong to a flight, at all its locations, or to a test article, not to both",
        leave_unread("location", "if the loads are those of the whole aircraft"),
    )
    job.batch.refuse(frame[~of_flight & ~of_test], None, "the row names no flight and no article")
    for owned, key in (
        (of_flight & ~of_test, ("tail", "date")),
        (of_test & ~of_flight, ("location", "article")),
    ):
        for name in key:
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


def _kind(columns: tuple[Column, ...], recordings: type[Recordings]) -> RecordKind:
    targets = FLIGHT_SPECTRA, ARTICLE_SPECTRA
    interpret = partial(_spectra, recordings)
    return RecordKind(
        (*_KEY, *columns), check_loads, targets, interpret, options=("load_offset", "load_unit")
    )


CYCLES = _kind(_CYCLE_COLUMNS, CountedCycles)
HISTORY = replace(
    _kind(_HISTORY_COLUMNS, Histories),
    inputs=CLOCK_COLUMNS,
    options=("load_offset", "load_unit", "valid_range", "invalid_values", "time_unit"),
)
EXCEEDANCES = _kind(_EXCEEDANCE_COLUMNS, Exceedances)

"""Importing files of one kind: all or nothing, in one transaction."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fleetrel.errors import InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.intake.files.frames import copy_on_write
from fleetrel.intake.files.table import File
from fleetrel.intake.records.batch import Batch, State
from fleetrel.intake.records.job import Job
from fleetrel.intake.records.kinds import KINDS, kind_named
from fleetrel.intake.records.names import Names
from fleetrel.intake.records.options import ImportOptions, Kind
from fleetrel.intake.records.profiles import save_profile, with_profile
from fleetrel.intake.records.sources import Progress, Sources, read_sources
from fleetrel.store import imports
from fleetrel.text import printable

__all__ = ["FileResult", "ImportOptions", "ImportResult", "Kind", "import_files"]


@dataclass(frozen=True)
class FileResult:
    """The counts of one file. For loads, all but `rows_read` count spectra and not rows.

    `unchanged` records were stored already or repeat another row. `skipped` ones have a fault or
    are empty recordings. `import_id` is the file's number in the history; None in a dry run.
    """

    file_name: str
    sha256: str
    rows_read: int
    added: int
    replaced: int
    unchanged: int
    skipped: int
    import_id: int | None = None


@dataclass(frozen=True)
class ImportResult:
    """What an import stored, or in a dry run would store.

    `faults` are those of the rows that `skip_invalid` left out. `warnings` concern records that
    look wrong, and `notes` how a file was read. The user should see all three.
    """

    kind: Kind
    dry_run: bool
    files: tuple[FileResult, ...]
    created_aircraft: tuple[str, ...]
    faults: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    notes: tuple[Fault, ...]

    @property
    def added(self) -> int:
        """The new records of all files."""
        return sum(file.added for file in self.files)

    @property
    def replaced(self) -> int:
        """The records of all files that overwrote a stored one."""
        return sum(file.replaced for file in self.files)

    @property
    def unchanged(self) -> int:
        """The records of all files that were stored already, or repeat another row."""
        return sum(file.unchanged for file in self.files)

    @property
    def skipped(self) -> int:
        """The records of all files that were left out."""
        return sum(file.skipped for file in self.files)


def import_files(
    engine: imports.Destination,
    kind: Kind | str,
    paths: Sequence[File],
    options: ImportOptions | None = None,
    progress: Progress | None = None,
) -> ImportResult:
    """Check the files against each other and against what is stored, then store their records.

    `paths` all hold records of `kind`. `progress` is told each stage and the share of it that is
    done. The result has the counts and the remarks for the user.

    Raises `FaultyInputError`, an `InputError` that lists every fault, and then stores nothing.
    """
    kind = kind_named(kind)
    if isinstance(paths, str | Path) or not paths:
        raise InputError("give a list of one or more files to import")
    if list(map(str, paths)).count("-") > 1:
        raise InputError("standard input can be read only once")
    options = options or ImportOptions()
    progress = progress or (lambda stage, share: None)
    with copy_on_write():
        sources, options = read_files(engine, kind, paths, options, progress)
        return store_files(engine, kind, paths, sources, options, progress)


def read_files(
    engine: imports.Destination,
    kind: Kind,
    paths: Sequence[File],
    options: ImportOptions,
    progress: Progress,
) -> tuple[Sources, ImportOptions]:
    """The first half of `import_files`, which holds no lock. The options gain their profile's."""
    with imports.import_transaction(engine, commit=False) as store:
        options, catalog = with_profile(store, kind, options), store.catalog()
    return read_sources(kind, paths, options, catalog, progress), options


def store_files(
    engine: imports.Destination,
    kind: Kind,
    paths: Sequence[File],
    sources: Sources,
    options: ImportOptions,
    progress: Progress,
) -> ImportResult:
    """The second half. It leaves in the batch of `sources` what became of each row."""
    definition = KINDS[kind]
    if (batch := sources.batch) is None:
        raise FaultyInputError(sources.refusals)
    with imports.import_transaction(engine, commit=not options.dry_run) as store:
        store.take_turn()
        progress("checking", 0.0)
        catalog = store.catalog()
        job = Job(batch, Names(batch, catalog), catalog, store, options)
        if options.fleet is not None:
            job.names.require_fleet(options.fleet.strip())
        job.names.find_fleets()
        definition.check(job)
        while True:
            faults = _in_order(sources.refusals + batch.faults, paths)
            if faults:
                _refuse_unless_skipping(faults, batch, options, bool(sources.refusals))
            counts = _counts(batch, sources.rows_read)
            if stored := _store(job, kind, counts, partial(progress, "storing")):
                break
        save_profile(store, kind, options)
    files, created = stored
    notes = tuple(batch.notes)
    warnings = _in_order(batch.warnings, paths)
    return ImportResult(kind, options.dry_run, files, created, faults, warnings, notes)


def _in_order(remarks: list[Fault], paths: Sequence[File]) -> tuple[Fault, ...]:
    place = {str(path): number for number, path in enumerate(paths)}
    return tuple(sorted(dict.fromkeys(remarks), key=lambda f: (place[f.file], f.row or 0)))


def _refuse_unless_skipping(
    faults: Sequence[Fault], batch: Batch, options: ImportOptions, unreadable_files: bool
) -> None:
    if unreadable_files or not batch.skippable or batch.faulty.all():
        helpless = " Skipping rows cannot get past this." if options.skip_invalid else ""
        raise FaultyInputError(faults, f"Nothing was stored.{helpless}")
    if not options.skip_invalid:
        raise FaultyInputError(faults, "Nothing was stored. Correct the rows and import again.")


def _store(
    job: Job, kind: Kind, files: Sequence[FileResult], progress: Callable[[float], None]
) -> tuple[tuple[FileResult, ...], tuple[str, ...]] | None:
    """Write the accepted rows. Returns the numbered files and the new tails; None if the kind's
    review refused some rows, and all was taken back."""
    definition, batch = KINDS[kind], job.batch
    faults, unwritten = len(batch.faults), batch.frame.copy(deep=False)
    with job.store.savepoint() as take_back:
        ids = _log(job, kind, files)
        batch.frame["import_id"] = np.array(ids)[batch.frame["file"]]
        created = () if imports.AIRCRAFT in definition.targets else _create_aircraft(job)
        for target in definition.targets:
            _write(job, target, progress)
        definition.review(job)
        if len(batch.faults) == faults:
            numbered = (replace(file, import_id=id_) for file, id_ in zip(files, ids, strict=True))
            return tuple(files if job.options.dry_run else numbered), created
        take_back()
    batch.frame = unwritten
    return None


def _log(job: Job, kind: Kind, files: Sequence[FileResult]) -> list[int]:
    ids: list[int] = []
    for at, file in enumerate(files):
        earlier = {ids[other] for other in job.batch.relies_on_files[at]}
        relies_on = sorted(job.batch.relies_on_imports[at] | earlier)
        entry = {name: value for name, value in asdict(file).items() if name != "import_id"}
        ids.append(job.store.log({**entry, "kind": kind.value, "relies_on": relies_on}))
    return ids


def _create_aircraft(job: Job) -> tuple[str, ...]:
    """Only those with a record to store: one whose rows were all skipped would look unflown."""
    if not job.names.aircraft.created:
        return ()
    frame = job.batch.frame
    firsts = job.batch.accepted[["aircraft_id", "import_id"]].drop_duplicates("aircraft_id")
    firsts = firsts[firsts["aircraft_id"] < 0]
    provisional = firsts["aircraft_id"].tolist()
    if not provisional:
        return ()
    fleet_ids, tails = zip(*(job.names.aircraft.created[id_] for id_ in provisional), strict=True)
    ids = pd.Series(
        job.store.add_aircraft(fleet_ids, tails, firsts["import_id"].tolist()), provisional
    )
    frame["aircraft_id"] = frame["aircraft_id"].map(ids).fillna(frame["aircraft_id"]).astype(int)
    return tails


def _write(job: Job, target: imports.Target, progress: Callable[[float], None]) -> None:
    rows = job.batch.accepted[list(target.columns)]
    ids = [name for name, type_ in target.key.items() if type_ == "id"]
    rows = rows[(rows[ids] > 0).all(axis=1)]  # a spectrum is a flight's or an article's
    if not rows.empty:
        replacing = bool((job.batch.state[rows.index] == State.CHANGED).any())
        # In key order, the table's indexes grow at one end.
        rows = rows.sort_values([name for name in target.key if target.key[name] != "text"])
        job.store.write(target, rows, replacing, progress)


def _counts(batch: Batch, rows_read: Sequence[int]) -> tuple[FileResult, ...]:
    counts = np.zeros((len(batch.tables), len(State)), int)
    np.add.at(counts, (batch.frame["file"], np.where(batch.faulty, State.GAP, batch.state)), 1)
    return tuple(
        FileResult(printable(table.file), table.sha256, rows, new, changed, same + repeats, skipped)
        for table, rows, (new, changed, same, repeats, skipped) in zip(
            batch.tables, rows_read, counts.tolist(), strict=True
        )
    )

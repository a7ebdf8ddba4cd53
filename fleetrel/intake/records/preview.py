"""Showing what importing a file would do, and then doing just that."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Engine

from fleetrel.errors import InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.intake.files.frames import copy_on_write
from fleetrel.intake.files.layout import Layout
from fleetrel.intake.files.table import FileInMemory
from fleetrel.intake.records.batch import Batch, State, shown
from fleetrel.intake.records.importer import ImportResult, read_files, store_files
from fleetrel.intake.records.kinds import KINDS
from fleetrel.intake.records.options import ImportOptions, Kind
from fleetrel.intake.records.sources import Sources
from fleetrel.store.imports import Catalog, ImportStore, import_transaction
from fleetrel.store.queries import fetch

ROWS_SHOWN = 10
_FATES = {
    State.NEW: "new",
    State.CHANGED: "replacing",
    State.UNCHANGED: "already stored",
    State.REPEAT: "repeated",
    State.GAP: "empty",
}
_FAULTY = "faulty"


@dataclass(frozen=True)
class Preview:
    """How a file was read, and what becomes of its rows.

    Attributes:
        meanings: What each header came to mean once its values were seen, by its place. None if
            the file was refused before that.
        rows: The first records, each with its `row` in the file and its `fate`.
        fates: How many records have each fate.
        result: None if the import is refused. It has no remarks, which are beside it.
        digest: Stands for all that the import would do.
    """

    layout: Layout = field(default_factory=Layout)
    meanings: Mapping[int, str] | None = None
    rows: Sequence[Mapping[str, str]] = ()
    fates: Mapping[str, int] = field(default_factory=dict)
    faults: Sequence[Fault] = ()
    warnings: Sequence[Fault] = ()
    notes: Sequence[Fault] = ()
    result: ImportResult | None = None
    digest: str = ""
    is_stored: bool = False


class _DiffersError(Exception):
    """Takes back an import that is not the one that was previewed."""


def try_import(
    engine: Engine,
    kind: Kind,
    file: FileInMemory,
    options: ImportOptions,
    digest: str | None = None,
) -> Preview:
    """Import `file`, and keep it only if it does just what the preview with this `digest` did.

    With no digest nothing is stored. Faults are returned, and not raised.
    """
    preview, sources = Preview(), None
    try:
        with copy_on_write():
            sources, options = read_files(engine, kind, [file], options, _quietly)
            with import_transaction(engine, commit=digest is not None) as store:
                store.take_turn()
                last_change = _last_change(store, kind)
                result = store_files(store, kind, [file], sources, options, _quietly)
                preview = _accepted(kind, sources, store.catalog(), result, last_change)
                if digest not in (None, preview.digest):
                    raise _DiffersError
    except _DiffersError:
        return preview
    except FaultyInputError as error:
        return replace(_described(kind, sources), faults=error.faults)
    except InputError as error:
        fault = Fault(file.name, None, None, str(error), error.advice)
        return replace(_described(kind, sources), faults=[fault])
    return replace(preview, is_stored=digest is not None)


def _quietly(stage: str, share: float) -> None:
    pass


def _last_change(store: ImportStore, kind: Kind) -> int | None:
    """The number of the latest correction of a record of this kind."""
    query = "SELECT max(change_id) FROM public.record_history WHERE kind = :kind"
    stored_as = "cycles" if kind in (Kind.history, Kind.exceedances) else kind.value
    last: int | None = fetch(store.connection, query, kind=stored_as)[0]["max"]
    return last


def _accepted(
    kind: Kind, sources: Sources, catalog: Catalog, result: ImportResult, last_change: int | None
) -> Preview:
    assert sources.batch is not None
    records = _records(kind, sources.batch, catalog)
    digest = hashlib.sha256(pd.util.hash_pandas_object(records).to_numpy().tobytes())
    # What it replaces may have been corrected meanwhile, with no change to any row's fate.
    replaced = last_change if result.replaced else None
    digest.update(ascii((result.warnings, result.created_aircraft, replaced)).encode())
    return replace(
        _described(kind, sources, records),
        faults=result.faults,
        warnings=result.warnings,
        result=replace(result, faults=(), warnings=(), notes=()),
        digest=digest.hexdigest(),
    )


def _described(kind: Kind, sources: Sources | None, records: pd.DataFrame | None = None) -> Preview:
    if sources is None:
        return Preview()
    (layout,), batch = sources.layouts, sources.batch
    if batch is None:
        return Preview(layout)
    records = _records(kind, batch, None) if records is None else records
    first = records.sort_values("row", kind="stable").head(ROWS_SHOWN)
    first = first.loc[:, (first.notna() & (first != "")).any()]
    names = {header: name for name, header in reversed(batch.tables[0].headers.items())}
    return Preview(
        layout,
        {p: names[layout.headers[p]] for p in layout.columns if layout.headers[p] in names},
        [{str(name): _text(v) for name, v in row.items()} for row in first.to_dict("records")],
        Counter(records["fate"]),
        warnings=sorted(dict.fromkeys(batch.warnings), key=lambda fault: fault.row or 0),
        notes=batch.notes,
    )


def _records(kind: Kind, batch: Batch, catalog: Catalog | None) -> pd.DataFrame:
    """Each record's values. With a `catalog`, names are those of what they were taken for."""
    frame = batch.frame
    names = [column.name for column in KINDS[kind].columns if column.name != "crack_in"]
    fates = np.where(batch.faulty, _FAULTY, pd.Series(batch.state).map(_FATES))
    records = frame[["row"]].assign(fate=fates).join(frame[names])
    if catalog:
        for name, id_, known in (
            ("tail", "aircraft_id", catalog.aircraft.set_index("id")["tail"]),
            ("location", "location_id", catalog.locations.set_index("id")["name"]),
        ):
            if name in records and id_ in frame:
                records[name] = frame[id_].map(known).astype(object).fillna(records[name])
    if "spectrum" in frame:
        spectra = frame["spectrum"].dropna()
        records["cycles"] = spectra.map(lambda spectrum: float(spectrum.counts.sum()))
        records["largest_range"] = spectra.map(lambda s: float(s.ranges.max(initial=0)))
        records["highest_mean"] = spectra.map(lambda s: float(max(s.means, default=np.nan)))
        records["recorded_hours"] = frame.get("recorded_hours", np.nan)
    return records


def _text(value: Any) -> str:
    return "" if pd.isna(value) else shown(value)

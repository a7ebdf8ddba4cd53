"""From the rows of a file of loads to one spectrum for each flight or test article."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fleetrel.analysis.loads.exceedances import pair_exceedances
from fleetrel.analysis.loads.rainflow import Spectrum
from fleetrel.intake.files.advice import check_option
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import KEY_NAMES
from fleetrel.intake.records.definition import Source
from fleetrel.intake.records.draft import Draft
from fleetrel.intake.records.load_factors import convert_to_g
from fleetrel.store.names import name_key


class Recordings(ABC):
    """Counts the spectra of one file. Each subclass reads one way of giving loads."""

    load_columns: ClassVar[tuple[str, ...]]
    """The columns that hold loads. A load offset is added to the last."""

    def __init__(self, source: Source) -> None:
        self._draft = Draft(source)

    @abstractmethod
    def _count(self, rows: pd.DataFrame) -> Spectrum | None:
        """The spectrum of one flight's or article's rows; None if they have a fault."""

    def as_table(self) -> Table:
        """A row for each spectrum, numbered as its first, with its key and `spectrum`.

        Each also has its `last_row`, and whatever `_describe` says of it.
        A spectrum that lost a row would understate damage, so one faulty row spoils it: None.
        """
        self._prepare()
        frame = self._draft.frame
        key = [name for name in KEY_NAMES if name in frame]
        spoilt = self._spoilt_rows(frame, key)
        spectra: dict[Any, Spectrum | None] = {}
        last_rows, descriptions = [], []
        values = frame.drop(columns=key)
        for places in rows_by_key(frame, key):
            rows = values.iloc[places]
            spectrum = None if spoilt[places].any() else self._count(rows)
            spectra[rows.index[0]] = None if spectrum is None else spectrum.merged()
            last_rows.append(rows.index[-1])
            descriptions.append(self._describe(rows))
        firsts = frame.loc[list(spectra), key].assign(last_row=np.array(last_rows, np.int64))
        firsts["spectrum"] = pd.Series(spectra, index=firsts.index, dtype=object)
        self._draft.frame = firsts.join(pd.DataFrame(descriptions, firsts.index))
        return self._draft.as_table()

    def _spoilt_rows(self, frame: pd.DataFrame, key: list[str]) -> np.ndarray:
        """The faulty rows; and where the fault hides whose row it is, those on either side."""
        headers = self._draft.headers
        of_values = {header for name, header in headers.items() if name not in key}
        faults = self._draft.faults
        stray = frame.index.isin([fault.row for fault in faults if fault.column not in of_values])
        # A row with an empty key is refused later, as a spectrum of its own.
        for owner in ("tail", "date"), ("location", "article"):
            if given := [name for name in owner if name in key]:
                empty = frame[given].isna()
                stray |= (empty.any(axis=1) & ~empty.all(axis=1)).to_numpy()
        if owners := [name for name in ("tail", "date", "location", "article") if name in key]:
            stray |= frame[owners].isna().all(axis=1).to_numpy()
        spoilt = frame.index.isin([fault.row for fault in faults]) | stray
        spoilt[1:] |= stray[:-1]
        spoilt[:-1] |= stray[1:]
        return spoilt

    def _prepare(self) -> None:
        """Put the loads in the unit and at the level in which they are stored."""
        convert_to_g(self._draft, self.load_columns)
        if offset := self._draft.options.load_offset:
            self._draft.frame[self.load_columns[-1]] += offset

    def _describe(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Further columns for the spectrum of `rows`."""
        return {}


class CountedCycles(Recordings):
    """Ranges, means and counts, which are taken as they are."""

    load_columns = ("range", "mean")

    def _count(self, rows: pd.DataFrame) -> Spectrum:
        return Spectrum(*(rows[name].to_numpy() for name in ("range", "mean", "count")))


class Exceedances(Recordings):
    """A fatigue meter's cumulative counts, whose peaks and valleys are paired."""

    load_columns = ("level",)

    def _count(self, rows: pd.DataFrame) -> Spectrum | None:
        given = self._draft.options.steady_load
        steady = 1.0 if given is None else given
        rows = rows.drop_duplicates()
        counts = list(zip(rows["level"], rows["count"], rows.index, strict=True))
        refuse, faults = self._draft.refuse_row, len(self._draft.faults)
        for level, _, row in counts:
            if level == steady:
                refuse(row, "level", f"{shown(level)} is the steady load: no peak, no valley")
        peaks = sorted(entry for entry in counts if entry[0] > steady)
        valleys = sorted((entry for entry in counts if entry[0] < steady), reverse=True)
        if not peaks:
            cause = f"no level is above the steady load of {steady:g}"
            refuse(rows.index[0], "level", cause, check_option("steady_load"))
        for side in peaks, valleys:
            for (inner, inner_count, inner_row), (level, count, row) in pairwise(side):
                if level == inner:
                    cause = f"row {inner_row} has the same level, but count {shown(inner_count)}"
                elif count > inner_count:
                    cause = (
                        f"level {shown(level)} is passed {shown(count)} times, but level "
                        f"{shown(inner)} on the way to it only {shown(inner_count)} times "
                        f"(row {inner_row}); counts must be cumulative"
                    )
                else:
                    continue
                refuse(row, "count", cause)
        if len(self._draft.faults) > faults:
            return None
        return pair_exceedances(rows["level"], rows["count"], steady).rounded()


def rows_by_key(frame: pd.DataFrame, key: list[str]) -> list[np.ndarray]:
    """The places of the rows of each key, in the file's order, however its names are spelled."""
    if frame.empty:
        return []
    codes: dict[str, np.ndarray] = {}
    for name in key:
        cells = frame[name]
        if name == "date":
            codes[name] = cells.to_numpy().view(np.int64)
        else:
            texts = cells.cat.categories
            same, _ = pd.factorize(texts if name == "record" else texts.map(name_key))
            codes[name] = np.append(same, -1).astype(np.int32)[cells.cat.codes]
    # A key lasts for many rows, so runs are grouped and not rows.
    changes = np.zeros(len(frame) - 1, bool)
    for values in codes.values():
        changes |= values[1:] != values[:-1]
    edges = [0, *(np.flatnonzero(changes) + 1).tolist(), len(frame)]
    runs: dict[tuple[int, ...], list[np.ndarray]] = {}
    for start, end in pairwise(edges):
        own = tuple(values[start] for values in codes.values())
        runs.setdefault(own, []).append(np.arange(start, end))
    return [np.concatenate(parts) for parts in runs.values()]

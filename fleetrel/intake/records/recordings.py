"""From the rows of a file of loads to one spectrum for each flight or test article."""

from abc import ABC, abstractmethod
from dataclasses import replace
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fleetrel.analysis.loads.exceedances import pair_exceedances
from fleetrel.analysis.loads.rainflow import Spectrum, count_cycles
from fleetrel.errors import Advice
from fleetrel.intake.files.advice import check_option, give_option
from fleetrel.intake.files.faults import Fault, refusal
from fleetrel.intake.files.header import name_and_unit
from fleetrel.intake.files.spec import word_key
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import KEY_NAMES
from fleetrel.intake.records.definition import Source
from fleetrel.intake.records.names import folded
from fleetrel.text import counted

_SORTED_SAMPLES = 20  # so many loads that never turn were sorted, not flown


class Recordings(ABC):
    """Counts the spectra of one file. Each subclass reads one way of giving loads."""

    level_column: ClassVar[str]
    """The column to which a load offset is added."""

    def __init__(self, source: Source) -> None:
        self._table, self._options, self._warnings = source.table, source.options, source.warnings
        self._faults, self._notes = list(source.table.faults), list(source.table.notes)

    @abstractmethod
    def _count(self, rows: pd.DataFrame) -> Spectrum | None:
        """The spectrum of one flight's or article's rows; None if they have a fault."""

    def as_table(self) -> Table:
        """A row for each spectrum, numbered as its first, with key, `last_row` and `spectrum`.

        A spectrum that lost a row would understate damage, so one faulty row spoils it: None.
        """
        frame = self._with_offset(self._with_log_date(self._table.frame))
        key = [name for name in KEY_NAMES if name in frame]
        spoilt = self._spoilt_rows(frame, key)
        spectra: dict[Any, Spectrum | None] = {}
        last_rows = []
        values = frame.drop(columns=key)
        for places in _groups(frame, key):
            rows = values.iloc[places]
            spectrum = None if spoilt[places].any() else self._count(rows)
            spectra[rows.index[0]] = None if spectrum is None else spectrum.merged()
            last_rows.append(rows.index[-1])
        firsts = frame.loc[list(spectra), key].assign(last_row=np.array(last_rows, np.int64))
        firsts["spectrum"] = pd.Series(spectra, index=firsts.index, dtype=object)
        return replace(self._table, frame=firsts, faults=self._faults, notes=self._notes)

    def _spoilt_rows(self, frame: pd.DataFrame, key: list[str]) -> np.ndarray:
        """The faulty rows; and where the fault hides whose row it is, those on either side."""
        headers = self._table.headers
        of_values = {header for name, header in headers.items() if name not in key}
        faults = self._table.faults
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

    def _with_log_date(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A recorder's log is one flight, dated by the day on which it begins."""
        if "log_date" not in frame:
            return frame
        days = frame["log_date"].dropna()
        frame = frame.drop(columns="log_date")
        if "date" in frame or frame.empty:
            return frame
        if days.empty or (days.max() - days.min()).days > 1:
            header = self._table.headers["log_date"]
            cause = "the log's clock gives no one day for the flight"
            advice = [give_option("date", "the day")]
            raise refusal(self._table.file, cause, column=header, advice=advice)
        return frame.assign(date=days.iloc[0])

    def _with_offset(self, frame: pd.DataFrame) -> pd.DataFrame:
        name, offset = self.level_column, self._options.load_offset
        header = self._table.headers[name]
        if offset is None and word_key(name_and_unit(header)[0]) == "normac":
            level = frame[name].dropna()
            if len(level) and abs(level.median()) >= 0.5:
                cause = f"it should read 0 in level flight, but its median is {level.median():.3g}"
                advice = [give_option("load_offset", "what must be added to make a load factor")]
                raise refusal(self._table.file, cause, column=header, advice=advice)
            offset = 1.0
            cause = "it reads 0 in level flight, so 1 g is added"
            self._notes.append(Fault(self._table.file, None, header, cause))
        return frame.assign(**{name: frame[name] + offset}) if offset else frame

    def _remark(self, row: int, name: str, cause: str, *advice: Advice) -> Fault:
        return Fault(self._table.file, int(row), self._table.headers[name], cause, advice)


class Histories(Recordings):
    """Loads in time order, which are counted by rainflow."""

    level_column = "load"

    def _count(self, rows: pd.DataFrame) -> Spectrum | None:
        loads = rows["load"]
        missing = loads.index[loads.isna()]
        spectrum = count_cycles(loads.to_numpy())
        if len(spectrum) and len(missing):
            cause = (
                f"{counted(len(missing), 'sample')} of {len(loads):,} missing, the first here; "
                "the loads on either side are joined, and a peak between them is lost"
            )
            self._warnings.append(self._remark(missing[0], "load", cause))
        if len(spectrum) == 1 and loads.nunique() >= _SORTED_SAMPLES:
            cause = "the loads only rise or only fall; they must be in time order, not sorted"
            self._faults.append(self._remark(rows.index[0], "load", cause))
            return None
        return spectrum.rounded()


class CountedCycles(Recordings):
    """Ranges, means and counts, which are taken as they are."""

    level_column = "mean"

    def _count(self, rows: pd.DataFrame) -> Spectrum:
        return Spectrum(*(rows[name].to_numpy() for name in ("range", "mean", "count")))


class Exceedances(Recordings):
    """A fatigue meter's cumulative counts, whose peaks and valleys are paired."""

    level_column = "level"

    def _count(self, rows: pd.DataFrame) -> Spectrum | None:
        steady = self._options.steady_load
        rows = rows.drop_duplicates()
        counts = list(zip(rows["level"], rows["count"], rows.index, strict=True))
        faults = [
            self._remark(row, "level", f"{shown(level)} is the steady load: no peak, no valley")
            for level, _, row in counts
            if level == steady
        ]
        peaks = sorted(entry for entry in counts if entry[0] > steady)
        valleys = sorted((entry for entry in counts if entry[0] < steady), reverse=True)
        if not peaks:
            cause = f"no level is above the steady load of {steady:g}"
            faults.append(self._remark(rows.index[0], "level", cause, check_option("steady_load")))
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
                faults.append(self._remark(row, "count", cause))
        self._faults += faults
        return None if faults else pair_exceedances(rows["level"], rows["count"], steady).rounded()


def _groups(frame: pd.DataFrame, key: list[str]) -> list[np.ndarray]:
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
            same, _ = pd.factorize(texts if name == "record" else texts.map(folded))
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

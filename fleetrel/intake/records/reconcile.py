"""Records that share a key: with each other, and with those already stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetrel.intake.files.advice import set_option
from fleetrel.intake.records.batch import Batch, State, shown

# A workbook keeps 15 digits, so a value that has been through one is still the same value.
_SAME_WITHIN = 1e-14


def reconcile(
    batch: Batch,
    rows: pd.DataFrame,
    stored: pd.DataFrame,
    key: Sequence[str],
    values: Sequence[str],
    replace: bool,
    key_words: str,
    part: str | None = None,
    fillable: str | None = None,
) -> None:
    """Set the state of each of `rows`, a selection of the batch's sound rows.

    Rows that contradict each other are all refused, because nothing says which is right.
    The batch gains `stored_at`, the place in `stored` of the record with a row's key, or -1.

    `key_words` name the key in messages. `part` is the column of the key that tells a day's
    records apart. A row without one may be a further record, so replacing is not advised for it.
    Giving the `fillable` value to a stored record that has none loses nothing, so it is a change
    that needs no `replace`.
    """
    key, values = list(key), list(values)
    remedy = f". If it is a further one of that day, give it its own {part}" if part else ""
    rows = rows[key + values]
    sharing = rows[rows.duplicated(key, keep=False)]
    repeats = sharing.duplicated()
    batch.state[sharing.index[repeats]] = State.REPEAT
    if len(batch.tables) > 1:
        files = batch.frame["file"][sharing.index]
        firsts = files.groupby([sharing[name] for name in key]).transform("first")
        for file, first_file in set(zip(files[repeats], firsts[repeats], strict=True)):
            batch.relies_on_files[file] |= {first_file} - {file}

    places = stored[key].assign(stored_at=np.arange(len(stored)))
    matches = rows[key].reset_index(names="at").merge(places, on=key)
    stored_at = np.full(len(batch.frame), -1)
    stored_at[matches["at"]] = matches["stored_at"]
    batch.frame["stored_at"] = stored_at
    same = np.ones(len(matches), bool)
    for name in values:
        same &= _same(rows.loc[matches["at"], name], stored[name].iloc[matches["stored_at"]])
    is_first = batch.state[matches["at"]] != State.REPEAT
    batch.state[matches["at"][is_first]] = np.where(same[is_first], State.UNCHANGED, State.CHANGED)
    batch.rely_on(matches["at"][same], stored["import_id"].iloc[matches["stored_at"][same]])

    rivals = sharing[~repeats]
    rivals = rivals[rivals.duplicated(key, keep=False)]
    groups = rivals.reset_index(names="at").set_axis(rivals.index).groupby(key)["at"]
    first, last = groups.transform("first"), groups.transform("last")
    other = first.where(first != rivals.index, last)
    rivals = rivals[batch.state[rivals.index] != State.UNCHANGED]
    for name, differing in _by_first_difference(rivals, rows.loc[other[rivals.index]], values):
        batch.refuse(
            differing.assign(rival=other[differing.index]),
            name,
            lambda row: (
                f"{batch.place(row.rival, row.Index)} has the same {key_words}, but "
                f"{row.difference}{remedy}"
            ),
        )

    changed = rows[(batch.state[rows.index] == State.CHANGED) & ~batch.faulty[rows.index]]
    if not replace:
        stored_one = f"a stored record has the same {key_words}, but"
        before = stored.iloc[stored_at[changed.index]]
        if fillable:
            only_fills = before[fillable].isna().to_numpy()
            for name in set(values) - {fillable}:
                only_fills = only_fills & _same(changed[name], before[name])
            changed, before = changed[~only_fills], before[~only_fills]
        for name, differing in _by_first_difference(changed, before, values):
            unnamed = differing[part] == "" if part else np.zeros(len(differing), bool)
            batch.refuse(
                differing[~unnamed],
                name,
                lambda row: f"{stored_one} {row.difference}",
                set_option("replace", True, "overwrites it, if this row is a correction"),
            )
            batch.refuse(
                differing[unnamed],
                name,
                lambda row: (
                    f"{stored_one} {row.difference}{remedy}. Only a correction may replace it"
                ),
            )


def _by_first_difference(
    rows: pd.DataFrame, others: pd.DataFrame, values: Sequence[str]
) -> list[tuple[str, pd.DataFrame]]:
    """The rows by the first column in which each differs from its counterpart, put in words."""
    found = []
    for name in values:
        differs = ~_same(rows[name], others[name]) | (name == values[-1])
        words = [
            "other loads" if name == "digest" else f"{name} {shown(theirs)}, not {shown(ours)}"
            for ours, theirs in zip(rows[name][differs], others[name][differs], strict=True)
        ]
        found.append((name, rows[differs].assign(difference=words)))
        rows, others = rows[~differs], others[~differs]
    return found


def _same(ours: "pd.Series[Any]", theirs: "pd.Series[Any]") -> np.ndarray:
    if ours.dtype == np.float64:
        return np.isclose(ours.to_numpy(), theirs.to_numpy(), _SAME_WITHIN, 0, equal_nan=True)
    both_empty = ours.isna().to_numpy() & theirs.isna().to_numpy()
    return np.asarray((ours.to_numpy() == theirs.to_numpy()) | both_empty)

"""Converting an import's frames to and from PostgreSQL's values.

A column's type is PostgreSQL's, or `id` for an int4 that is never NULL.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

COPY_HEADER, COPY_TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_POSTGRES_EPOCH = pd.Timestamp("2000-01-01").as_unit("s")
_DTYPES = {"id": "int64", "bool": "bool"} | dict.fromkeys(("int4", "int8", "float8"), "float64")
_PACKED = {"int8": ">i8", "float8": ">f8"}


def binary_rows(records: pd.DataFrame, columns: Mapping[str, str], encoding: str) -> bytes:
    """The records in COPY's binary format: a count of fields, then each one's length and bytes.

    Whole columns are packed at once, which is far quicker than the driver's row at a time.
    """
    count = len(records)
    blocks = [_as_bytes(np.full(count, len(columns), ">i2"))]
    used = [np.ones((count, 2), bool)]
    for name, type_ in columns.items():
        values = records[name]
        if type_ == "text":
            codes, texts = pd.factorize(values)
            encoded = [*(text.encode(encoding) for text in texts), b""]  # code -1 is NULL
            block = _as_bytes(np.array(encoded, "S")[codes])
            lengths = np.array(list(map(len, encoded)))[codes]
        else:
            if type_ == "date":
                values = (values - _POSTGRES_EPOCH).dt.days
            block = _as_bytes(values.fillna(0).to_numpy(_PACKED.get(type_, ">i4")))
            lengths = np.full(count, block.shape[1])
        lengths[values.isna().to_numpy()] = -1
        blocks += [_as_bytes(lengths.astype(">i4")), block]
        used += [np.ones((count, 4), bool), np.arange(block.shape[1]) < lengths[:, None]]
    return bytes(np.hstack(blocks)[np.hstack(used)].tobytes())


def _as_bytes(values: NDArray[Any]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(values).view(np.uint8).reshape(len(values), -1)


def pg_type(type_: str) -> str:
    """PostgreSQL's name for a column's type."""
    return "int4" if type_ == "id" else type_


def from_rows(columns: Mapping[str, str], rows: Sequence[tuple[Any, ...]]) -> pd.DataFrame:
    """A query's `rows` as a frame. `columns` has their names and types, in order."""
    data: dict[str, Any] = {}
    for place, (name, type_) in enumerate(columns.items()):
        values = [row[place] for row in rows]
        if type_ == "date":
            data[name] = np.array(values, "datetime64[D]").astype("datetime64[s]")
        elif type_ == "float8[]":
            data[name] = pd.Series(list(map(np.array, values)), dtype=object)
        elif type_ == "text":
            data[name] = pd.Series(values, dtype="str")
        else:
            data[name] = pd.Series(values, dtype=_DTYPES.get(type_, object))
    return pd.DataFrame(data)


def plain_values(values: "pd.Series[Any]", type_: str) -> list[Any]:
    """Python's own objects, with None for what is missing."""
    if type_ == "date":
        return list(values.to_numpy().astype("datetime64[D]").tolist())
    if type_ == "float8[]":
        return [array.tolist() for array in values]
    if type_ in ("id", "int4", "int8"):
        values = values.astype("Int64")
    return values.astype(object).where(values.notna(), None).tolist()

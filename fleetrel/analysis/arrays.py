"""Short names for the array types of the analysis, and rows of numbers as bytes.

A row of bytes is one object, so thousands are quick to compare and to join. And its NaN is equal to
itself.
"""

from array import array
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]


def packed(row: Iterable[float]) -> bytes:
    """A row of numbers as bytes."""
    return array("d", row).tobytes()


def unpacked(row: bytes) -> list[float]:
    """The numbers of a packed row."""
    return array("d", row).tolist()


def columns_of(rows: Iterable[bytes], count: int) -> Floats:
    """Packed `rows` of `count` numbers, as an array with a row for each of those columns."""
    return np.frombuffer(b"".join(rows)).reshape(-1, count).T.copy()


def rows_of(*columns: Floats) -> list[bytes]:
    """The packed rows that have these `columns`."""
    rows: list[bytes] = np.column_stack(columns).view(f"V{8 * len(columns)}").ravel().tolist()
    return rows

"""How a file was taken apart, for a preview to show."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from fleetrel.intake.files.spec import Cell

SAMPLE_ROWS = 3


@dataclass(frozen=True)
class Layout:
    """As much as was found out. A file that is refused early leaves the rest empty.

    Attributes:
        headers: Every cell of the header. Places in it count from 0.
        columns: The column or hint that was found at each place.
        units: The unit that the file states for each column.
        samples: The first rows below the header, as they are written.
        decimal, date_order: None if no cell depends on it.
        encoding, separator: Of a text file.
        sheet: Of a workbook.
    """

    headers: tuple[str, ...] = ()
    columns: Mapping[int, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    samples: tuple[tuple[str, ...], ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None


def samples_of(rows: Iterable[Sequence[Cell]]) -> tuple[tuple[str, ...], ...]:
    """The first few of `rows` as text."""
    return tuple(
        tuple(f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in row)
        for row in islice(rows, SAMPLE_ROWS)
    )

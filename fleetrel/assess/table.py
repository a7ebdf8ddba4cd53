"""A result with a row for each aircraft or part, in which a few numbers follow the fleet's fit."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from fleetrel.analysis.arrays import Floats

Row = TypeVar("Row")


@dataclass(frozen=True)
class Table(Generic[Row]):
    """Iterating over it gives whole rows, which are dataclasses.

    Any flight moves the fitted life a little, and so every aircraft's margin. Those fields are
    kept apart in `moving`, as arrays by name, so that the `steady` rest of a row is computed and
    stored again only when its own aircraft changes. NaN stands for None. A field with `date` in
    its name has ordinal days.
    """

    steady: Sequence[Row]
    moving: Mapping[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.steady)

    def __iter__(self) -> Iterator[Row]:
        columns = {name: self.column(name) for name in self.moving}
        row: Any
        for place, row in enumerate(self.steady):
            numbers = {name: column[place] for name, column in columns.items()}
            yield replace(row, **numbers) if numbers else row

    def __getitem__(self, place: int) -> Row:
        moving = {name: numbers[[place]] for name, numbers in self.moving.items()}
        return next(iter(Table([self.steady[place]], moving)))

    def column(self, name: str) -> list[Any]:
        """The values of one of the `moving` fields, as rows have them."""
        convert = _date if "date" in name else float
        return [None if math.isnan(x) else convert(x) for x in self.moving[name].tolist()]


def ordinal(date: dt.date | None) -> float:
    """A date as an array holds it."""
    return date.toordinal() if date else math.nan


def _date(day: float) -> dt.date:
    return dt.date.fromordinal(int(day))

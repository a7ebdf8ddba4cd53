"""Deciding a file's decimal mark or date order from its own cells, or refusing to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from fleetrel.intake.files.advice import Option, give_option, set_option
from fleetrel.intake.files.faults import Fault, quoted
from fleetrel.intake.files.options import DateOrder, DecimalMark
from fleetrel.intake.files.spec import Cell

Way = TypeVar("Way", DecimalMark, DateOrder)
Readings = tuple[float | None, ...]


@dataclass(frozen=True)
class Witness:
    """A cell, and its value in each way of reading it: None where it then has none.

    A `presumed` cell is read in the first way unless some other cell casts doubt on that.
    """

    row: int
    column: str
    cell: Cell
    readings: Readings
    presumed: bool


class Convention(Generic[Way]):
    """One way of writing holds for a whole file. Each cell rules out those that it does not fit."""

    def __init__(
        self, ways: Sequence[Way], subject: str, option: Option, show: Callable[[float], str]
    ) -> None:
        self.ways: tuple[Way, ...] = tuple(ways)
        self._subject, self._option, self._show = subject, option, show
        self._witnesses: dict[tuple[tuple[int, ...], bool], Witness] = {}

    def observe(
        self, readings: Readings, cell: Cell, column: str, row: int, presumed: bool = False
    ) -> None:
        """Keep the first cell of each pattern of which ways fit and which of them agree."""
        pattern = tuple(-1 if value is None else readings.index(value) for value in readings)
        if any(pattern) and max(pattern) >= 0 and (pattern, presumed) not in self._witnesses:
            self._witnesses[pattern, presumed] = Witness(row, column, cell, readings, presumed)

    def decide(self, file: str) -> int | Fault:
        """The index of the way in which the file is written, or why that cannot be told."""
        witnesses = sorted(self._witnesses.values(), key=lambda witness: witness.row)
        fitting = list(range(len(self.ways)))
        for witness in witnesses:
            left = [way for way in fitting if witness.readings[way] is not None]
            if not left:
                return self._conflict(file, witness, witnesses)
            fitting = left
        for witness in witnesses:
            if witness.presumed:
                if fitting[0] != 0:
                    return self._ambiguity(file, witness, range(len(self.ways)))
            elif len({witness.readings[way] for way in fitting}) > 1:
                return self._ambiguity(file, witness, fitting)
        return fitting[0]

    def name(self, way: int) -> str | None:
        """The name of the way that was decided on; None if no cell depends on it."""
        return str(self.ways[way]) if len(self.ways) == 1 or self._witnesses else None

    def reason(self, file: str, way: int) -> Fault | None:
        """A note on the cell that decided, if some other cell could be read in two ways."""
        witnesses = [witness for witness in self._witnesses.values() if not witness.presumed]
        if all(len(set(witness.readings) - {None}) == 1 for witness in witnesses):
            return None
        decisive = max(witnesses, key=lambda witness: witness.readings.count(None))
        cause = f"the {self._subject} is taken as {self.ways[way]}, as in {quoted(decisive.cell)}"
        return Fault(file, decisive.row, decisive.column, cause)

    def _conflict(self, file: str, witness: Witness, witnesses: Sequence[Witness]) -> Fault:
        way = next(way for way, value in enumerate(witness.readings) if value is not None)
        other = next(other for other in witnesses if other.readings[way] is None)
        cause = (
            f"{quoted(witness.cell)} has another {self._subject} than {quoted(other.cell)} in "
            f"row {other.row}, column {other.column}; correct the file"
        )
        what = f"the right {self._subject}, to have every other cell listed,"
        return Fault(file, witness.row, witness.column, cause, (give_option(self._option, what),))

    def _ambiguity(self, file: str, witness: Witness, fitting: Sequence[int]) -> Fault:
        advice = tuple(
            set_option(self._option, self.ways[way].value, f"reads it as {self._show(value)}")
            for way in fitting
            if (value := witness.readings[way]) is not None
        )
        cause = (
            f"{quoted(witness.cell)} is ambiguous, and nothing in the file settles the "
            f"{self._subject}"
        )
        return Fault(file, witness.row, witness.column, cause, advice)


def decimal_convention(given: DecimalMark | None) -> Convention[DecimalMark]:
    """The choice between decimal point and comma, or only the `given` mark."""
    ways = [DecimalMark(given)] if given else list(DecimalMark)
    return Convention(ways, "decimal mark", "decimal", lambda value: f"{value:.10g}")


def date_convention(given: DateOrder | None) -> Convention[DateOrder]:
    """The choice between date orders, or only the `given` one. Readings are ordinal days."""
    ways = [DateOrder(given)] if given else list(DateOrder)
    return Convention(
        ways, "date order", "date_order", lambda day: f"{date.fromordinal(int(day)):%d %B %Y}"
    )

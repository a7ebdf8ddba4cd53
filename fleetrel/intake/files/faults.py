"""What is wrong with a file, and where."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from fleetrel.errors import Advice, InputError, Wording, with_advice
from fleetrel.intake.files.layout import Layout
from fleetrel.text import csv_cell, printable

FAULTS_SHOWN = 20


class Fault(NamedTuple):
    """A fault or a warning. `row` counts as a spreadsheet does; `column` is the file's header."""

    file: str
    row: int | None
    column: str | None
    cause: str
    advice: tuple[Advice, ...] = ()

    def worded(self, wording: Wording) -> "Fault":
        """The same fault, with its advice added to the cause in a front end's `wording`."""
        return self._replace(cause=with_advice(self.cause, self.advice, wording), advice=())

    def __str__(self) -> str:
        place = self.file
        if self.row is not None:
            place += f", row {self.row}"
        if self.column:
            place += f", column {self.column}"
        return printable(f"{place}: {self.cause}")


class FaultyInputError(InputError):
    """Files were refused. The message has the first faults and then `outcome`; `faults` has all."""

    layout = Layout()  # of a file that was refused once its header had been found

    def __init__(self, faults: Sequence[Fault], outcome: str = "") -> None:
        self.faults = tuple(faults)
        self.outcome = outcome
        super().__init__(self._message(self.faults))

    def worded(self, wording: Wording) -> str:
        """The whole message, with each fault's advice in a front end's `wording`."""
        shown = [fault.worded(wording) for fault in self.faults[:FAULTS_SHOWN]]
        return self._message([*shown, *self.faults[FAULTS_SHOWN:]])

    def _message(self, faults: Sequence[Fault]) -> str:
        lines = [str(faults[0])] if len(faults) == 1 else [f"{len(faults):,} faults"]
        if len(faults) > 1:
            lines += [f"  {line}" for line in first_lines(faults)]
        return "\n".join([*lines, self.outcome] if self.outcome else lines)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.faults, self.outcome)


def refusal(
    file: str,
    cause: str,
    row: int | None = None,
    column: str | None = None,
    advice: Sequence[Advice] = (),
) -> FaultyInputError:
    """The error for a fault that leaves the whole file unreadable."""
    return FaultyInputError([Fault(file, row, column, cause, tuple(advice))])


def first_lines(faults: Sequence[Fault]) -> list[str]:
    """As many of the faults as suit a screen, and the number of the rest."""
    lines = [str(fault) for fault in faults[:FAULTS_SHOWN]]
    if len(faults) > FAULTS_SHOWN:
        lines.append(f"and {len(faults) - FAULTS_SHOWN:,} more")
    return lines


def write_faults(path: Path, faults: Iterable[Fault]) -> None:
    """Write the faults as CSV that a spreadsheet opens as UTF-8 and never runs."""
    try:
        with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
            writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
            writer.writerow(Fault._fields[:4])
            writer.writerows([csv_cell(cell) for cell in fault[:4]] for fault in faults)
    except OSError as error:
        raise InputError(f"cannot write the faults to {path}: {error.strerror}") from error


def quoted(value: object) -> str:
    """A cell as a message quotes it."""
    text = str(value).strip()
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"

"""CSV and TSV files as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from fleetrel.intake.files import limits
from fleetrel.intake.files.faults import refusal
from fleetrel.intake.files.header import Header, HeaderFinder
from fleetrel.intake.files.spec import Cell

_SEPARATORS = ",;\t|"
_HEAD_CHARACTERS = 1 << 18


@dataclass(frozen=True)
class Delimited:
    """A text file, in one encoding, with the separator that gives it the best header."""

    file: str
    encoding: str
    separator: str
    header: Header
    _lines: "io.TextIOWrapper[io.BytesIO]"

    @classmethod
    def open(cls, file: str, data: bytes, encoding: str, finder: HeaderFinder) -> "Delimited":
        """Find the separator and the header in the bytes of `file`. Refuses a binary file."""
        if not encoding.startswith(("utf-16", "utf-32")):
            data = data.rstrip(b"\0")  # a recorder fills the rest of its last block
        head = data[: 4 * _HEAD_CHARACTERS].decode(encoding, "ignore")[:_HEAD_CHARACTERS]
        if re.search(r"[\x01-\x08]", head[:1000]):
            raise refusal(file, "the file is not text; save it as CSV or xlsx")
        marks = [mark for mark in _SEPARATORS if mark in head or mark in ",;"]
        headers = {mark: finder.find(_lenient_rows(head, mark)) for mark in marks}
        if (
            not any(header.fit[0] for header in headers.values())
            and (spaced := finder.find(_lenient_rows(head, " "))).made_up
        ):
            headers[" "] = spaced
        separator = max(
            headers, key=lambda m: (headers[m].fit, headers[m].made_up, len(headers[m].cells))
        )
        if headers[separator].made_up and _has_bare_commas(head) and headers[","].made_up:
            separator = ","  # 0,5 may be two columns as well as one number
        header = headers[separator]
        if len(header.cells) == 1 and any(finder.columns[n].is_numeric for n in header.matches):
            separator = "\t"  # a lone column has no separator, so a comma is part of the number
        lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
        return cls(file, encoding, separator, header, lines)

    @property
    def bytes_read(self) -> int:
        """How far into the file `rows` has come."""
        return self._lines.buffer.tell()

    def rows(self) -> Iterator[list[Cell]]:
        """The rows below the header. They can be read once."""
        number = self.header.row
        try:
            for _ in islice(_reader(self._lines, self.separator, strict=False), number):
                pass
            reader = _reader(self._lines, self.separator, strict=True)
            line = 0
            for row in reader:
                number += 1
                line += 1
                if reader.line_num != line:
                    line = reader.line_num
                    self._check_quotes(row, number)
                yield row
        except csv.Error as error:
            cause = f"a quote is not closed, or text follows a closing quote ({error})"
            raise refusal(self.file, cause, number + 1) from None

    def _check_quotes(self, row: list[str], number: int) -> None:
        """Two stray quotes, such as ditto marks, would hide every record between them."""
        enough = max(len(self.header.cells) - 1, 1)
        for cell in row:
            if len(cell.splitlines()) > 1 and cell.count(self.separator) >= enough:
                cause = "a quoted cell runs over several lines that look like records"
                raise refusal(self.file, f"{cause}; remove the stray quote", number)


def check_row_count(file: str, data: bytes) -> None:
    """Refuse `file` if its bytes have more lines than the limit, before any is parsed."""
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MAX_ROWS + limits.MAX_HEADER_ROW:
        raise refusal(file, f"the file has more than {limits.MAX_ROWS:,} rows; split it")


def _has_bare_commas(head: str) -> bool:
    """Whether every line of numbers has a comma, and no other separator."""
    lines = [line.strip() for line in head.splitlines()[:-1] or [head]]
    numbers = [line for line in lines if line and not line.startswith("#")]
    return all("," in line and not re.search(r"[;\t|]|\d +[-\d]", line) for line in numbers)


def _reader(lines: Any, separator: str, strict: bool) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _lenient_rows(text: str, separator: str) -> Iterator[list[Cell]]:
    try:
        yield from _reader(io.StringIO(text, newline=""), separator, strict=False)
    except csv.Error:  # an overlong cell: with this separator the header is above it, or nowhere
        return

"""xlsx workbooks as rows of cells.

calamine reads the values. It gives an error cell or an uncalculated formula as an empty cell, and
knows nothing of a format that shows 12 as 0012, so the sheet's XML is searched for those.
"""

import copy
import html
import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from fleetrel.errors import InputError
from fleetrel.intake.files import limits
from fleetrel.intake.files.advice import give_option
from fleetrel.intake.files.faults import Fault, quoted, refusal
from fleetrel.intake.files.header import Header, HeaderFinder
from fleetrel.intake.files.spec import Cell

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"

_CHOOSE_SHEET = give_option("sheet", "the one to read")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(\s[^>]*)(?<!/)>([^<]*+(?:<(?!/?(?:\w+:)?c[\s>])[^<]*+)*+)")
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]+)(\d{1,18})""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)")
_FORMAT_LITERAL = re.compile(r'"[^"]*"|[\\_].|\[(?![hms]+\])[^]]*\]')
_BUILT_IN_TEMPORAL = set(map(str, (*range(14, 23), 45, 46, 47)))
_MOST_DAYS = 5e7  # more than 20240131, which is a date typed without its separators


@dataclass(frozen=True)
class Sheet:
    """One worksheet. `_mended` has, by row and column from 0, the cells that calamine misses."""

    file: str
    name: str
    header: Header
    _cells: CalamineSheet
    _mended: dict[int, dict[int, str]]

    @property
    def height(self) -> int:
        """The number of the last row that holds a cell."""
        return self._cells.end[0] + 1 if self._cells.end else 0

    def rows(self) -> Iterator[list[Cell]]:
        """The rows below the header."""
        with _readable(self.file):
            for number, row in enumerate(_rows(self._cells, self._mended), 1):
                if number > self.header.row:
                    yield row


def open_sheet(
    file: str, data: bytes, wanted: str | None, finder: HeaderFinder, share: float = 1
) -> tuple[Sheet, list[Fault]]:
    """The sheet named `wanted`, or else the only one with the columns; and a note on the others.

    The workbook may reach this `share` of the limits on its size.
    """
    with _readable(file), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(file, archive, share * limits.MAX_UNPACKED_WORKBOOK_BYTES)
        parts = _sheet_parts(archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible
        ]
        if wanted is None:
            names = [name for name in parts if name in visible]
        else:
            names = [name for name in parts if name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            known = ", ".join(map(quoted, parts))
            raise refusal(file, f"the workbook's sheets are {known}", advice=[_CHOOSE_SHEET])
        formats = _formats(archive)
        sheets = []
        for name in names:
            mended = _scan(file, name, archive.read(parts[name]), formats, share)
            cells = workbook.get_sheet_by_name(name)
            sheets.append(Sheet(file, name, finder.find(_rows(cells, mended)), cells, mended))
    fitting = [sheet.name for sheet in sheets if sheet.header.fit[0]]
    if len(fitting) > 1:
        listed = ", ".join(map(quoted, fitting))
        raise refusal(file, f"the sheets {listed} all have the columns", advice=[_CHOOSE_SHEET])
    best = max(sheets, key=lambda sheet: (sheet.header.fit, bool(sheet.header.cells)))
    others = [quoted(name) for name in parts if name != best.name and wanted is None]
    cause = f"sheet {quoted(best.name)} is read, and not {', '.join(others)}"
    return best, [Fault(file, None, None, cause)] if others else []


def _check_size(file: str, archive: zipfile.ZipFile, most_bytes: float) -> None:
    if sum(part.file_size for part in archive.infolist()) > most_bytes:
        size = f"{most_bytes / 2**20:,.0f} MiB"
        raise refusal(file, f"the workbook unpacks to more than {size}; save the sheet as CSV")
    # A part may hold more than it declares, and calamine would unpack it all.
    for part in archive.infolist():
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("it is packed in a way that xlsx does not allow")
        longer = copy.copy(part)
        longer.file_size += 1
        with archive.open(longer) as stream:
            if sum(map(len, iter(partial(stream.read, 1 << 20), b""))) > part.file_size:
                raise zipfile.BadZipFile("a part is larger than it says")


@contextmanager
def _readable(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    # A damaged archive can raise nearly anything, and a panic in calamine is no `Exception`.
    except BaseException as error:
        cause = f"the file is not a readable xlsx workbook ({error}); save it again as xlsx or CSV"
        raise refusal(file, cause) from error


def _rows(sheet: CalamineSheet, mended: dict[int, dict[int, str]]) -> Iterator[list[Cell]]:
    if sheet.start is None:
        return
    margin: list[Cell] = [""] * sheet.start[1]
    for number, cells in enumerate(sheet.iter_rows()):
        row = margin + [_cell(cell) if isinstance(cell, int) else cell for cell in cells]
        for place, text in mended.get(number, {}).items():
            if place < len(row):
                row[place] = text
        yield row


def _cell(value: int) -> Cell:
    return str(value).upper() if isinstance(value, bool) else float(value)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name, and the part of the archive that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
        for link in links
        if link.attrib["Type"].endswith("/worksheet")
    }
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link_id = next((v for key, v in sheet.attrib.items() if key.endswith("}id")), None)
        if link_id in targets:
            parts[sheet.attrib["name"]] = targets[link_id]
    return parts


@dataclass(frozen=True)
class _Formats:
    """The cell styles that pad with zeros, with their digits, and those of dates and durations."""

    paddings: dict[bytes, int]
    temporal: set[bytes]


def _formats(archive: zipfile.ZipFile) -> _Formats:
    formats = _Formats({}, set())
    if "xl/styles.xml" not in archive.namelist():
        return formats
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        code.get("numFmtId"): code.attrib["formatCode"]
        for code in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId"), "")
        if re.fullmatch("00+", code):
            formats.paddings[str(index).encode()] = len(code)
        bare = _FORMAT_LITERAL.sub("", code.lower())
        if style.get("numFmtId") in _BUILT_IN_TEMPORAL or re.search("[dmyhs]", bare):
            formats.temporal.add(str(index).encode())
    return formats


def _overflows_a_date(attributes: bytes, content: bytes, formats: _Formats) -> bool:
    style, value = _STYLE.search(attributes), _VALUE.search(content)
    type_ = _TYPE.search(attributes)
    if not (style and value and style[1] in formats.temporal) or (type_ and type_[1] != b"n"):
        return False
    return not abs(float(value[1])) < _MOST_DAYS


def _scan(
    file: str, sheet: str, xml: bytes, formats: _Formats, share: float
) -> dict[int, dict[int, str]]:
    """The cells to mend. Refuses a sheet on which calamine would panic or run out of memory."""
    mended: dict[int, dict[int, str]] = defaultdict(dict)
    places: dict[bytes, int] = {}
    height = 0
    for cell in _FILLED_CELL.finditer(xml):
        attributes, content = cell.groups()
        text = _true_text(attributes, content, formats.paddings)
        if not (reference := _REFERENCE.search(attributes)):
            if text is not None:
                cause = f"sheet {quoted(sheet)} has a cell with {quoted(text)} and no address"
                raise refusal(file, f"{cause}; save it again as xlsx or CSV")
            continue
        letters, row = reference[1], int(reference[2])
        if formats.temporal and _overflows_a_date(attributes, content, formats):
            cause = (
                f"cell {letters.decode()}{row} of sheet {quoted(sheet)} is formatted as a date or "
                "a time, but its number is far too large for one; correct or delete it"
            )
            raise refusal(file, cause, row)
        if letters not in places:
            places[letters] = _place(letters)
        height = max(height, row)
        if text is not None:
            mended[row - 1][places[letters]] = text
    width = max(places.values(), default=0) + 1
    if height * width > (most := round(share * limits.MAX_SHEET_CELLS)):
        raise refusal(
            file,
            f"sheet {quoted(sheet)} spans {height:,} rows and {width:,} columns, more than "
            f"{most:,} cells; delete stray cells, or save it as CSV",
        )
    return dict(mended)


def _true_text(attributes: bytes, content: bytes, paddings: dict[bytes, int]) -> str | None:
    """What the spreadsheet shows in the cell, if calamine would give something else."""
    style = paddings and _STYLE.search(attributes)
    padding = paddings.get(style[1]) if style else None
    formula = _FORMULA.search(content)
    if not (padding or formula or b'"e"' in attributes or b"'e'" in attributes):
        return None
    type_ = match[1] if (match := _TYPE.search(attributes)) else b"n"
    value = match[1] if (match := _VALUE.search(content)) else b""
    if type_ == b"e":
        return html.unescape(value.decode(errors="replace")) or "#VALUE!"
    if formula and not value and type_ not in (b"str", b"inlineStr"):
        return "#UNCALCULATED!"
    if padding and type_ == b"n" and value.isdigit():
        return value.decode().zfill(padding)
    return None


def _place(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number - 1

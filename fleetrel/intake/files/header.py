"""Finding the header among a file's first rows, and the declared columns in it."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from fleetrel.errors import Advice
from fleetrel.intake.files import limits
from fleetrel.intake.files.advice import check_option, name_header
from fleetrel.intake.files.cells import trimmed
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted
from fleetrel.intake.files.spec import Cell, Column, word_key

_NAME_AND_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_NOT_UNITS = ("", "no", "number", "decimal")


@dataclass(frozen=True)
class Header:
    """A row taken as the header. `matches` has, for each column found, the places that claim it."""

    row: int
    cells: tuple[str, ...]
    matches: Mapping[str, tuple[int, ...]]
    missing: tuple[str, ...]

    @property
    def fit(self) -> tuple[bool, int]:
        """Orders headers: the greater, the more it looks like the one declared."""
        return bool(self.matches) and not self.missing, len(self.matches)

    @property
    def places(self) -> dict[str, int]:
        """The place of each column that was found, counted from 0."""
        return {name: places[0] for name, places in self.matches.items()}


class HeaderFinder:
    """Matches rows against `columns`. `chosen` has the headers that the user gave for some."""

    def __init__(self, columns: Sequence[Column], chosen: Mapping[str, str]) -> None:
        self.columns = {column.name: column for column in columns}
        self._chosen = chosen
        self._chosen_keys = {word_key(header) for header in chosen.values()}
        self._name_keys = self._chosen_keys | {
            word_key(name) for column in columns for name in (column.name, *column.synonyms)
        }
        self._synonym_keys = {c.name: set(map(word_key, c.synonyms)) for c in columns}

    def find(self, rows: Iterable[Sequence[Cell]]) -> Header:
        """The first row with every required column, or else the row that comes nearest."""
        best = Header(0, (), {}, tuple(self.columns))
        adjacent = False
        for number, row in enumerate(islice(rows, limits.MAX_HEADER_ROW), 1):
            header = self.match(number, row)
            if not any(header.cells):
                continue
            # A title or a row of group names can pass for a header, until a better one follows.
            provisional = adjacent or not best.fit[0] or len(best.matches) == 1
            better = header.fit > best.fit or (adjacent and header.fit == best.fit and best.fit[0])
            adjacent = not best.cells or (provisional and better)
            if adjacent:
                best = header
        return best

    def names_a_column(self, text: str) -> bool:
        """Whether `text` would be taken for the header of a declared column."""
        return self._key(text) in self._name_keys

    def _key(self, cell: str) -> str:
        whole = word_key(cell.lstrip("#") or cell)
        return whole if whole in self._name_keys else word_key(name_and_unit(cell.lstrip("#"))[0])

    def match(self, number: int, row: Sequence[Cell]) -> Header:
        """Row `number`, taken as a header."""
        cells = tuple(" ".join(trimmed(str(cell)).split()) for cell in row)
        keys, chosen = list(map(self._key, cells)), self._chosen_keys
        matches, missing = {}, []
        for name, column in self.columns.items():
            if name in self._chosen:
                places = _chosen_places(cells, keys, self._chosen[name])
            else:
                places = _places(keys, {word_key(name)} - chosen) or _places(
                    keys, self._synonym_keys[name] - chosen
                )
            if places:
                matches[name] = places
            elif column.required or self._chosen.get(name):
                missing.append(name)
        return Header(number, cells, matches, tuple(missing))

    def check(self, file: str, header: Header) -> None:
        """Refuse a header that lacks a column, has one twice, or states a unit that is not ours."""
        if not header.cells:
            raise FaultyInputError([Fault(file, None, None, "the file is empty")])
        faults = [self._why_missing(file, name, header) for name in header.missing]

        def refuse(cause: str, *advice: Advice) -> None:
            faults.append(Fault(file, header.row, None, cause, advice))

        if not header.matches and not faults:
            refuse(f"no header names any of the columns {', '.join(self.columns)}")
        for name, places in header.matches.items():
            cells = [header.cells[place] for place in places]
            if len(cells) > 1:
                cause = f"{' and '.join(map(quoted, cells))} each stand for {name}"
                if len(set(cells)) == len(cells):
                    refuse(f"{cause}; choose one", name_header(name))
                else:
                    refuse(f"{cause}; rename or remove one")
            elif not self._is_own_name(name, cells[0]) and (
                wrong := self.wrong_unit(name, name_and_unit(cells[0])[1])
            ):
                refuse(wrong)
        if len(set(header.places.values())) < len(header.places):
            refuse("one header is chosen for two columns", check_option("columns"))
        if faults:
            raise FaultyInputError(faults)

    def wrong_unit(self, name: str, unit: str) -> str | None:
        """Why the column cannot be read in this unit; None if it can."""
        column = self.columns[name]
        if not column.is_numeric or column.units is None:
            return None
        if word_key(unit) in (*map(word_key, column.units), *_NOT_UNITS) and unit != '"':
            return None
        wanted = f"in {column.units[0]}" if column.units else "a plain number"
        return f"{name} is {wanted}, but the file gives it in {quoted(unit)}; convert the column"

    def ignored(self, header: Header) -> list[str]:
        """The headers that are not read, each with the absent column that it may be a slip for."""
        absent = {word_key(name): name for name in self.columns if name not in header.matches}
        used = set(header.places.values())
        names = []
        for place, cell in enumerate(header.cells):
            if cell and place not in used:
                near = difflib.get_close_matches(word_key(cell), absent, n=1, cutoff=0.8)
                names.append(f"{cell} (is it {absent[near[0]]}?)" if near else cell)
        return names

    def _is_own_name(self, name: str, cell: str) -> bool:
        """Whether what looks like a unit is part of a name: `Crack (in)` is `crack_in`."""
        return word_key(cell) in map(word_key, (name, *self.columns[name].synonyms))

    def _why_missing(self, file: str, name: str, header: Header) -> Fault:
        found = ", ".join(quoted(cell) for cell in header.cells[:12] if cell)
        found += ", ..." if len(header.cells) > 12 else ""
        if self._chosen.get(name):
            cause = f"no column is headed {quoted(self._chosen[name])}; the row has {found}"
        else:
            cause = f"the column {name} is missing; the row has {found}"
        return Fault(file, header.row, None, cause, (name_header(name),))


def name_and_unit(cell: str) -> tuple[str, str]:
    """A header's name and its unit in brackets, which is empty if it has none."""
    match = _NAME_AND_UNIT.fullmatch(unicodedata.normalize("NFKC", cell))
    return (match[1], match[2].strip()) if match else (cell, "")


def _places(keys: Sequence[str], wanted: set[str]) -> tuple[int, ...]:
    return tuple(place for place, key in enumerate(keys) if key and key in wanted)


def _chosen_places(cells: Sequence[str], keys: Sequence[str], header: str) -> tuple[int, ...]:
    exact = tuple(place for place, cell in enumerate(cells) if cell and cell == header)
    return exact or _places(keys, {word_key(header)})

"""Finding the header among a file's first rows, and the declared columns in it."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from fleetrel.errors import Advice
from fleetrel.intake.files import limits
from fleetrel.intake.files.advice import check_option, name_header
from fleetrel.intake.files.cells import trimmed
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted
from fleetrel.intake.files.spec import Cell, Column, word_key
from fleetrel.intake.files.units import name_and_suffix, name_and_unit, stated_unit, why_wrong_unit

_ROWS_TO_BETTER_HEADER = 100
_NUMBER = re.compile(r"[-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?|nan", re.I)


@dataclass(frozen=True)
class Header:
    """A row taken as the header.

    Attributes:
        row: Its number. In a file with no header, that of the row above the first record.
        matches: For each column found, the places that claim it.
        missing: The columns that must be there and are not.
        hints: For each hint found, its places, the likeliest first.
        by_fallback: The columns that were found under a fallback.
        made_up: The file has no header, so the cells are "column 1" and so on.
    """

    row: int
    cells: tuple[str, ...]
    matches: Mapping[str, tuple[int, ...]]
    missing: tuple[str, ...]
    hints: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    by_fallback: frozenset[str] = frozenset()
    made_up: bool = False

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
            word_key(name) for column in columns for name in _names(column)
        }
        self._synonym_keys = {c.name: set(map(word_key, c.synonyms)) for c in columns}
        self._beginnings = {key[:2] for key in self._name_keys}
        self._all_keys = {c.name: set(map(word_key, _names(c))) for c in columns}
        self._fallback_keys = {
            c.name: list(map(word_key, _names(c) if c.hint else c.fallbacks)) for c in columns
        }

    def find(self, rows: Iterable[Sequence[Cell]]) -> Header:
        """The first row with every required column, or else the row that comes nearest."""
        best = Header(0, (), {}, tuple(self.columns))
        adjacent = False
        numbers: Header | None = None
        below_text = False
        for number, row in enumerate(islice(rows, limits.MAX_HEADER_ROW), 1):
            if best.fit[0] and number > best.row + _ROWS_TO_BETTER_HEADER:
                break
            if below_text and not self._may_hold_names(row):
                adjacent &= not any(trimmed(str(cell)) for cell in row)
                continue
            header = self.match(number, row)
            if not any(header.cells):
                continue
            if is_numbers(header.cells):
                numbers = numbers or (None if below_text else header)
                if not _numbers_the_columns(header):
                    header = replace(header, matches={}, missing=tuple(self.columns))
            below_text |= not header.cells[0].startswith("#")
            # A title or a row of group names can pass for a header, until a better one follows.
            provisional = adjacent or not best.fit[0] or len(best.matches) == 1
            better = header.fit > best.fit or (adjacent and header.fit == best.fit and best.fit[0])
            adjacent = not best.cells or (provisional and better)
            if adjacent:
                best = header
        return self._made_up(numbers) if numbers and not best.fit[0] else best

    def _may_hold_names(self, row: Sequence[Cell]) -> bool:
        """A quick look, which spares matching each row of data against every column."""
        return any(
            key in self._name_keys or key[:2] in self._beginnings
            for key in map(self._key, map(str, row))
        )

    def _made_up(self, first: Header) -> Header:
        """The header for a file that begins with numbers. A lone column is the one channel."""
        width = max(place for place, cell in enumerate(first.cells, 1) if cell)
        header = self.match(first.row - 1, [f"column {place + 1}" for place in range(width)])
        channels = [c.name for c in self.columns.values() if c.samples and c.is_numeric]
        if width == 1 and len(channels) == 1:
            missing = tuple(name for name in header.missing if name not in channels)
            header = replace(header, matches={channels[0]: (0,)}, missing=missing)
        return replace(header, made_up=True)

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
        matches: dict[str, tuple[int, ...]] = {}
        hints: dict[str, tuple[int, ...]] = {}
        missing, by_fallback = [], set[str]()
        for name, column in self.columns.items():
            if name in self._chosen:
                places = _chosen_places(cells, keys, self._chosen[name])
            elif column.hint:
                places = self._fallback_places(column, cells, keys)
            else:
                places = _places(keys, {word_key(name)} - chosen) or _places(
                    keys, self._synonym_keys[name] - chosen
                )
                if not places:
                    weak = self._fallback_places(column, cells, keys)
                    places = tuple(p for p in weak if keys[p] not in chosen)[:1]
                    by_fallback |= {name} if places else set()
            if places:
                (hints if column.hint else matches)[name] = places
            elif column.required or self._chosen.get(name):
                missing.append(name)
        return Header(number, cells, matches, tuple(missing), hints, frozenset(by_fallback))

    def _fallback_places(
        self, column: Column, cells: Sequence[str], keys: Sequence[str]
    ) -> tuple[int, ...]:
        """Those of its fallbacks, in their order; then those of any name with a unit after it."""
        present = set(keys)
        known = not present.isdisjoint(self._all_keys[column.name])
        wanted = (
            [key for key in self._fallback_keys[column.name] if key in present] if known else []
        )
        places = [place for key in wanted for place in _places(keys, {key})]
        if column.conversions and not places:
            names = self._all_keys[column.name]
            places = [
                place
                for place, cell in enumerate(cells)
                if keys[place][:2] in self._beginnings
                and keys[place] not in self._name_keys
                and word_key(name_and_suffix(cell, column)[0]) in names
            ]
        return tuple(places)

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
                wrong := why_wrong_unit(
                    stated_unit(cells[0], self.columns[name]), self.columns[name]
                )
            ):
                refuse(wrong)
        if len(set(header.places.values())) < len(header.places):
            refuse("one header is chosen for two columns", check_option("columns"))
        if faults:
            raise FaultyInputError(faults)

    def ignored(self, header: Header) -> list[str]:
        """The headers that are not read, each with the absent column that it may be a slip for."""
        absent = {
            word_key(name): name
            for name, column in self.columns.items()
            if name not in header.matches and not column.hint
        }
        used = set(header.places.values())
        used |= {p[0] for name, p in header.hints.items() if self.columns[name].type != "text"}
        names = []
        for place, cell in enumerate(header.cells):
            if cell and place not in used:
                near = difflib.get_close_matches(word_key(cell), absent, n=1, cutoff=0.8)
                names.append(f"{cell} (is it {absent[near[0]]}?)" if near else cell)
        return names

    def _is_own_name(self, name: str, cell: str) -> bool:
        """Whether what looks like a unit is part of a name: `Crack (in)` is `crack_in`."""
        return word_key(cell) in map(word_key, _names(self.columns[name]))

    def _why_missing(self, file: str, name: str, header: Header) -> Fault:
        found = ", ".join(quoted(cell) for cell in header.cells[:12] if cell)
        found += ", ..." if len(header.cells) > 12 else ""
        if header.made_up:
            cause = (
                f"the file has no header, so its columns are called {found}. If a comma is the "
                "decimal mark, or one series runs along the rows, put one value on each line "
                f"below a header. Otherwise say which is {name}"
            )
            return Fault(file, None, None, cause, (name_header(name),))
        if self._chosen.get(name):
            cause = f"no column is headed {quoted(self._chosen[name])}; the row has {found}"
        else:
            cause = f"the column {name} is missing; the row has {found}"
        return Fault(file, header.row, None, cause, (name_header(name),))


def is_numbers(cells: Sequence[str]) -> bool:
    """Whether a row holds nothing but numbers, from its first cell on. Such a row is data."""
    return bool(cells and cells[0]) and all(_NUMBER.fullmatch(cell) for cell in cells if cell)


def _numbers_the_columns(header: Header) -> bool:
    """A table library heads unnamed columns 0, 1, 2."""
    counting = tuple(map(str, range(len(header.cells))))
    return header.row == 1 and len(counting) > 2 and header.cells == counting


def _names(column: Column) -> tuple[str, ...]:
    return column.name, *column.synonyms, *column.fallbacks


def _places(keys: Sequence[str], wanted: set[str]) -> tuple[int, ...]:
    return tuple(place for place, key in enumerate(keys) if key and key in wanted)


def _chosen_places(cells: Sequence[str], keys: Sequence[str], header: str) -> tuple[int, ...]:
    exact = tuple(place for place, cell in enumerate(cells) if cell and cell == header)
    return exact or _places(keys, {word_key(header)})

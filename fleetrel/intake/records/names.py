"""From the names in a file to ids: whatever their case, and with the nearest one for a slip."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from fleetrel.errors import Advice, InputError, Remedy
from fleetrel.intake.files.advice import set_option
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.frames import as_text
from fleetrel.intake.files.spec import word_key
from fleetrel.intake.records.batch import Batch
from fleetrel.intake.records.columns import SAYS_NOTHING
from fleetrel.store.imports import Catalog
from fleetrel.store.names import name_key
from fleetrel.text import nearest

UNKNOWN = 0  # an id that nothing has; what an import will create has a negative one until then
_MOST_SUGGESTIONS = 100  # each compares a name with all others
NEW_TAIL = set_option("create_aircraft", True, "adds it"), Advice(Remedy.RENAME)
"""The advice for an unknown tail, in a kind that may create aircraft."""
_CREATE_FLEET = Advice(Remedy.CREATE_FLEET)
_SIDES = {"l": "left", "lh": "left", "port": "left", "r": "right", "rh": "right"}
_SIDES |= {"starboard": "right", "stbd": "right"}

_Entries = Iterable[tuple[int, str, int]]


class Directory:
    """Names within owners, such as tails within fleets. An entry is an owner, a name and an id.

    A name is tried as it is spelled, then by `name_key`, and then among the `former` ones.
    """

    def __init__(self, entries: _Entries, former: _Entries = ()) -> None:
        self._exact: dict[int, dict[str, int]] = defaultdict(dict)
        self._alike: dict[tuple[int, str], set[int]] = defaultdict(set)
        self._former: dict[tuple[int, str], set[int]] = defaultdict(set)
        self._suggestions = 0
        self.names: dict[int, str] = {}
        self.created: dict[int, tuple[int, str]] = {}
        for owner, name, id_ in entries:
            self._add(owner, name, id_)
        for owner, name, id_ in former:
            self._former[owner, name_key(name)].add(id_)

    def candidates(self, owner: int, name: str) -> set[int]:
        """The ids that `name` may stand for within `owner`."""
        if name in self._exact[owner]:
            return {self._exact[owner][name]}
        key = owner, name_key(name)
        return self._alike.get(key) or self._former.get(key, set())

    def find(self, owner: int, name: str) -> int:
        """The id of `name` within `owner`; `UNKNOWN` if there is none, or more than one."""
        found = self.candidates(owner, name)
        return min(found) if len(found) == 1 else UNKNOWN

    def find_or_create(self, owner: int, name: str) -> int:
        """Like `find`, but a new name is created."""
        return self.find(owner, name) if self.candidates(owner, name) else self.create(owner, name)

    def create(self, owner: int, name: str) -> int:
        """Give `name` a negative id and list it in `created`, unless it is in use."""
        if (owner, name_key(name)) not in self._alike:
            id_ = -len(self.created) - 1
            self.created[id_] = owner, name
            self._add(owner, name, id_)
        return self.find(owner, name)

    def spelled(self, ids: pd.Series) -> pd.Series:
        """The present name of each of `ids`."""
        return as_text(ids.map(self.names))

    def suggestion(self, owner: int, name: str) -> str:
        """The words that offer the nearest name within `owner`; empty if there is none."""
        self._suggestions += 1
        if self._suggestions > _MOST_SUGGESTIONS:
            return ""
        near = nearest(name, self._exact[owner])
        return f"; the nearest is {quoted(near)}" if near else ""

    def _add(self, owner: int, name: str, id_: int) -> None:
        self._exact[owner][name] = id_
        self.names[id_] = name
        self._alike[owner, name_key(name)].add(id_)


class Names:
    """Adds id columns to a batch, and refuses rows whose names are unknown."""

    def __init__(self, batch: Batch, catalog: Catalog) -> None:
        self._batch, self._catalog = batch, catalog
        self._fleets = Directory(_entries(catalog.fleets.assign(owner=1), "owner", "name"))
        self._locations = Directory(_entries(catalog.locations, "fleet_id", "name"))
        self.aircraft = Directory(
            _entries(catalog.aircraft, "fleet_id", "tail"),
            _entries(catalog.former_tails, "fleet_id", "tail"),
        )
        self._articles = Directory(_entries(catalog.articles, "location_id", "article"))

    def require_fleet(self, name: str) -> None:
        """Raise `InputError` unless a fleet has this name."""
        if not self._fleets.find(1, name):
            raise InputError(self._no_fleet(1, name), advice=[_CREATE_FLEET])

    def find_fleets(self) -> None:
        """Add `fleet_id`. The other look-ups need it."""
        self._batch.frame["everyone"] = np.int8(1)
        self._find(
            "fleet", "everyone", "fleet_id", self._fleets.find, self._no_fleet, _CREATE_FLEET
        )

    def find_locations(self) -> None:
        """Add `location_id`."""

        def unknown(fleet: int, name: str) -> str:
            near = self._locations.suggestion(fleet, name)
            return f"fleet {quoted(self._fleets.names[fleet])} has no location {quoted(name)}{near}"

        self._find("location", "fleet_id", "location_id", self._locations.find, unknown)

    def find_aircraft(self, create: bool, remedy: str = "", advice: Sequence[Advice] = ()) -> None:
        """Add `aircraft_id`, and the aircraft's stored dates as `in_service_from` and `retired`.

        An unknown tail gets a negative id if `create`. Otherwise it is refused, with `remedy` after
        the cause and with `advice`.
        """

        def unknown(fleet: int, tail: str) -> str:
            if several := self.aircraft.candidates(fleet, tail):
                tails = " or ".join(sorted(quoted(self.aircraft.names[id_]) for id_ in several))
                return f"{quoted(tail)} may be {tails}; give the present tail, spelled exactly"
            near = self.aircraft.suggestion(fleet, tail)
            fleet_name = quoted(self._fleets.names[fleet])
            return f"fleet {fleet_name} has no aircraft {quoted(tail)}{near}{remedy}"

        find = self.aircraft.find_or_create if create else self.aircraft.find
        self._find("tail", "fleet_id", "aircraft_id", find, unknown, *advice)
        frame = self._batch.frame
        stored = self._catalog.aircraft.set_index("id")[["entered_service", "retired_on"]]
        dates = stored.reindex(frame["aircraft_id"])
        frame["in_service_from"] = dates["entered_service"].to_numpy()
        frame["retired"] = dates["retired_on"].to_numpy()
        self._warn_of_lookalikes()
        if not self._catalog.former_tails.empty:
            self._batch.note(
                self.under_former_tails(frame.drop_duplicates(["aircraft_id", "tail"])),
                lambda row: (
                    f"{quoted(row.tail)} is a former tail of "
                    f"{quoted(self.aircraft.names[row.aircraft_id])}"
                ),
            )

    def under_former_tails(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those of `rows` whose `tail` is one that their aircraft no longer has."""
        rows = rows[rows["aircraft_id"] > 0]
        present = self.aircraft.spelled(rows["aircraft_id"])
        return rows[rows["tail"].map(name_key) != present.map(name_key)]

    def spell_positions(self, required: bool) -> None:
        """Spell each `position` as its location's settings do, and refuse one that they lack.

        If `required`, it may be empty only where the location has one position or none.
        """
        frame = self._batch.frame
        locations = self._catalog.locations
        positions = dict(zip(locations["id"], locations["positions"], strict=True))
        frame["position"] = frame["position"].fillna("")
        for _, rows in frame[frame["location_id"] > 0].groupby(["location_id", "position"]):
            given, known = rows["position"].iloc[0], positions[rows["location_id"].iloc[0]]
            position = _position(given, known)
            if required and position == "" and known:
                position = known[0] if len(known) == 1 else None
            if position is not None:
                frame.loc[rows.index, "position"] = position
            elif known:
                cause = f"the position must be one of {', '.join(map(quoted, known))}"
                self._batch.refuse(rows, "position", cause + f", not {quoted(given)}" * bool(given))
            else:
                cause = f"the location's settings list no positions, so it has no {quoted(given)}"
                self._batch.refuse(rows, "position", cause)

    def spell_serials(self, stored: pd.DataFrame) -> None:
        """Spell each `serial` as the `stored` installations do, or else as its first row does."""
        frame = self._batch.frame
        part = ["location_id", "serial"]
        parts = pd.concat([stored[part], frame[part]], ignore_index=True)
        keys = parts["serial"].map(name_key, na_action="ignore")
        first = parts.groupby([parts["location_id"], keys], dropna=False)["serial"]
        frame["serial"] = first.transform("first").iloc[len(stored) :].set_axis(frame.index)

    def find_articles(self, create: bool) -> None:
        """Add `article_id`. An unknown article gets a negative id if `create`, or is refused."""

        def unknown(location: int, name: str) -> str:
            near = self._articles.suggestion(location, name)
            place = quoted(self._locations.names[location])
            return f"location {place} has no test article {quoted(name)}{near}. Import tests first"

        find = self._articles.find_or_create if create else self._articles.find
        self._find("article", "location_id", "article_id", find, unknown)
        frame = self._batch.frame
        frame["article"] = self._articles.spelled(frame["article_id"])

    def _no_fleet(self, owner: int, name: str) -> str:
        near = self._fleets.suggestion(owner, name)
        return f"there is no fleet {quoted(name)}{near}"

    def _find(
        self,
        column: str,
        owner: str,
        id_column: str,
        find: Callable[[int, str], int],
        why_unknown: Callable[[int, str], str],
        *advice: Advice,
    ) -> None:
        frame = self._batch.frame
        named = frame.loc[frame[column].notna() & (frame[owner] != UNKNOWN), [owner, column]]
        codes = named.groupby([owner, column], sort=False).ngroup()
        firsts = named[~codes.duplicated()]
        found = np.array([find(*pair) for pair in firsts.itertuples(index=False)], np.int64)
        ids = np.full(len(frame), UNKNOWN, np.int64)
        ids[named.index] = found[codes]
        frame[id_column] = ids
        cause = cache(why_unknown)
        unknown = named[found[codes] == UNKNOWN]
        self._batch.refuse(unknown, column, lambda row: cause(row[1], row[2]), *advice)

    def _warn_of_lookalikes(self) -> None:
        """A spreadsheet turns 0012 into 12, which would split one aircraft's hours in two."""
        if not self.aircraft.created:
            return
        stored = self._catalog.aircraft
        looks = {
            (fleet, _bare(tail)): tail
            for fleet, tail in zip(stored["fleet_id"], stored["tail"], strict=True)
        }
        twins = {
            id_: twin
            for id_, (fleet, tail) in self.aircraft.created.items()
            if (twin := looks.setdefault((fleet, _bare(tail)), tail)) != tail
        }
        frame = self._batch.frame
        self._batch.warn(
            frame[frame["aircraft_id"].isin(twins)].drop_duplicates("aircraft_id"),
            "tail",
            lambda row: (
                f"{quoted(row.tail)} is a new aircraft, though {quoted(twins[row.aircraft_id])} "
                "differs only in zeros or punctuation"
            ),
        )


def _entries(frame: pd.DataFrame, owner: str, name: str) -> _Entries:
    return zip(frame[owner], frame[name], frame["id"], strict=True)


def _position(given: str, known: Sequence[str]) -> str | None:
    """The one of the `known` positions that is meant; empty if none is given, None if unknown."""
    key = word_key(given)
    for same in (
        [name for name in known if name == given],
        [name for name in known if name_key(name) == name_key(given)],
        [
            name
            for name in known
            if _SIDES.get(word_key(name), name_key(name)) == _SIDES.get(key, key)
        ],
    ):
        if len(same) == 1:
            return same[0]
    return "" if key in SAYS_NOTHING else None


def _bare(tail: str) -> str:
    return re.sub(r"(?<!\d)0+|\W|_", "", name_key(tail))

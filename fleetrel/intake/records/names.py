"""From the names in a file to ids: whatever their case, and with the nearest one for a slip."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from fleetrel.errors import Advice, InputError, Remedy
from fleetrel.intake.files.advice import set_option
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.records.batch import Batch
from fleetrel.store.imports import Catalog
from fleetrel.text import nearest

UNKNOWN = 0  # an id that nothing has; what an import will create has a negative one until then
_MOST_SUGGESTIONS = 100  # each compares a name with all others
CREATE_AIRCRAFT = set_option("create_aircraft", True, "adds it")
_CREATE_FLEET = Advice(Remedy.CREATE_FLEET)


def folded(name: str) -> str:
    """The name as it is compared: without case, padding or full-width forms."""
    return unicodedata.normalize("NFKC", name).casefold().strip()


class Directory:
    """Names within owners, such as tails within fleets."""

    def __init__(self, entries: Iterable[tuple[int, str, int]]) -> None:
        self._exact: dict[int, dict[str, int]] = defaultdict(dict)
        self._folded: dict[tuple[int, str], int] = {}
        self._suggestions = 0
        self.names: dict[int, str] = {}
        self.created: dict[int, tuple[int, str]] = {}
        for owner, name, id_ in entries:
            self._add(owner, name, id_)

    def find(self, owner: int, name: str) -> int:
        """The id of `name` within `owner`, or `UNKNOWN`."""
        return self._exact[owner].get(name) or self._folded.get((owner, folded(name)), UNKNOWN)

    def find_or_create(self, owner: int, name: str) -> int:
        """Like `find`, but a new name gets a negative id and is listed in `created`."""
        if (owner, folded(name)) not in self._folded:
            id_ = -len(self.created) - 1
            self.created[id_] = owner, name
            self._add(owner, name, id_)
        return self.find(owner, name)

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
        key = owner, folded(name)
        # Two stored names that differ only in case must each be spelled exactly.
        self._folded[key] = UNKNOWN if key in self._folded else id_


class Names:
    """Adds id columns to a batch, and refuses rows whose names are unknown."""

    def __init__(self, batch: Batch, catalog: Catalog) -> None:
        self._batch, self._catalog = batch, catalog
        self._fleets = _directory(catalog.fleets.assign(owner=1), "owner", "name")
        self._locations = _directory(catalog.locations, "fleet_id", "name")
        self.aircraft = _directory(catalog.aircraft, "fleet_id", "tail")
        self._articles = _directory(catalog.articles, "location_id", "article")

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

    def find_articles(self, create: bool) -> None:
        """Add `article_id`. An unknown article gets a negative id if `create`, or is refused."""

        def unknown(location: int, name: str) -> str:
            near = self._articles.suggestion(location, name)
            place = quoted(self._locations.names[location])
            return f"location {place} has no test article {quoted(name)}{near}. Import tests first"

        find = self._articles.find_or_create if create else self._articles.find
        self._find("article", "location_id", "article_id", find, unknown)
        frame = self._batch.frame
        frame["article"] = frame["article_id"].map(self._articles.names).astype("str")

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


def _directory(frame: pd.DataFrame, owner: str, name: str) -> Directory:
    return Directory(zip(frame[owner], frame[name], frame["id"], strict=True))


def _bare(tail: str) -> str:
    return re.sub(r"(?<!\d)0+|\W|_", "", folded(tail))

"""From the inspections of parts to the spells of single details.

A spell runs from new, or from a repair, until a crack is first found or the records end.
Spells are independent of one another; the looks within one are not.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fleetrel.analysis.economy.inspections import Crack, Inspection, PartHistory

_Key = str | int  # a detail's name, or a number if it has none


@dataclass(frozen=True)
class Spell:
    """`count` details of part number `part`, as new at part age `start`.

    They were seen clean at the part ages `clean_at`. `crack`, if any, was found at `end`;
    otherwise `end` is the last clean look. `surplus` marks a crack with no detail left for it.
    """

    part: int
    start: float
    clean_at: tuple[float, ...]
    end: float
    count: int = 1
    crack: Crack | None = None
    surplus: bool = False

    @property
    def age(self) -> float:
        """The details' age at the end of the spell, counted from new or from their repair."""
        return self.end - self.start

    def without_looks(self, part_ages: set[float]) -> "Spell | None":
        """The spell with no credit for clean looks at these ages; None if nothing is left."""
        clean_at = tuple(age for age in self.clean_at if age not in part_ages)
        if self.crack:
            return replace(self, clean_at=clean_at)
        return replace(self, clean_at=clean_at, end=clean_at[-1]) if clean_at else None


@dataclass(frozen=True)
class Spells:
    """All the spells, and the labels of the parts whose records needed an assumption.

    An `overcounted` part had more details inspected than it has. On a `followed_unnamed` part, an
    unnamed crack was taken for an earlier one. A `failed_uncounted` part had a failure with no
    count of the details inspected.
    """

    spells: tuple[Spell, ...]
    overcounted: tuple[str, ...]
    followed_unnamed: tuple[str, ...]
    failed_uncounted: tuple[str, ...]


def split_into_spells(parts: Sequence[PartHistory], details: int) -> Spells:
    """Follow each of the `details` details of every part through the part's inspections."""
    ledgers = [_Ledger(number, details, part.inspections) for number, part in enumerate(parts)]
    return Spells(
        spells=tuple(spell for ledger in ledgers for spell in ledger.spells()),
        overcounted=tuple(parts[x.part].label for x in ledgers if x.overcounted),
        followed_unnamed=tuple(parts[x.part].label for x in ledgers if x.followed_unnamed),
        failed_uncounted=tuple(parts[x.part].label for x in ledgers if x.failed_uncounted),
    )


@dataclass
class _Details:
    """Details with one past. `open_crack` has been found and not repaired."""

    count: int
    start: float = 0.0
    clean_at: list[float] = field(default_factory=list)
    open_crack: Crack | None = None

    def see_clean(self, age: float) -> None:
        """Record a look at `age` that found no crack."""
        # A second look with no flying between is not a second chance of detection.
        if not self.open_crack and age not in self.clean_at[-1:]:
            self.clean_at.append(age)


class _Ledger:
    """The state of one part's details.

    Records do not say which details a partial inspection covered. It is taken to cover the
    sites of earlier cracks and then the same details as before, which earns the least credit.
    """

    def __init__(self, part: int, details: int, inspections: Sequence[Inspection]) -> None:
        self.part, self.details = part, details
        self.never_cracked = [_Details(details)]  # the most inspected first
        self.sites: dict[_Key, _Details] = {}  # the details that have ever cracked
        self.ended: list[Spell] = []
        self.overcounted = self.followed_unnamed = self.failed_uncounted = False
        for inspection in sorted(inspections, key=lambda inspection: inspection.age):
            self._record(inspection)

    def spells(self) -> list[Spell]:
        """The spells that ended in a crack, and those still clean at their last look."""
        return self.ended + [
            Spell(self.part, group.start, tuple(group.clean_at), group.clean_at[-1], group.count)
            for group in [*self.never_cracked, *self.sites.values()]
            if group.clean_at and group.count
        ]

    def _record(self, inspection: Inspection) -> None:
        age = max(inspection.age, 0.0)
        listed: dict[_Key, Crack] = {}
        fresh = []
        for crack in inspection.cracks:
            key = crack.detail or self._same_unnamed(crack, listed)
            if key is not None and key in self.sites:
                listed[key] = crack
            else:
                fresh.append(crack)
        uncracked = sum(group.count for group in self.never_cracked)
        new_sites = fresh[:uncracked]
        for crack in fresh[uncracked:]:
            key = self._repaired_site(crack, listed)
            if key is None:
                new_sites.append(crack)
            else:
                listed[key] = crack

        clean = max(self._covered(inspection) - len(inspection.cracks), 0)
        others = [site for key, site in self.sites.items() if key not in listed]
        for site in others[:clean]:
            site.see_clean(age)
        clean = min(max(clean - len(others), 0), max(uncracked - len(new_sites), 0))
        seen = self._split_at(clean)
        for group in self.never_cracked[:seen]:
            group.see_clean(age)

        for key, crack in listed.items():
            self._find(key, crack, age)
        for crack in new_sites:
            self._find_at_new_site(crack, age, seen)

    def _covered(self, inspection: Inspection) -> int:
        if inspection.details_inspected is not None:
            self.overcounted |= inspection.details_inspected > self.details
            return min(inspection.details_inspected, self.details)
        # A break reports itself. It is no evidence that anybody looked at the other details.
        if any(crack.failed for crack in inspection.cracks):
            self.failed_uncounted |= self.details > len(inspection.cracks)
            return 0
        return self.details

    def _same_unnamed(self, crack: Crack, listed: dict[_Key, Crack]) -> _Key | None:
        """An unnamed crack left unrepaired that this one can be: cracks do not shrink."""
        for key, site in self.sites.items():
            earlier = site.open_crack
            if earlier is None or earlier.detail or key in listed:
                continue
            if not (crack.size_mm and earlier.size_mm and crack.size_mm < earlier.size_mm):
                self.followed_unnamed = True
                return key
        return None

    def _repaired_site(self, crack: Crack, listed: dict[_Key, Crack]) -> _Key | None:
        """Where a new crack must be once every detail has cracked. Two names are two details."""
        for key, site in self.sites.items():
            if site.open_crack or key in listed or (crack.detail and isinstance(key, str)):
                continue
            if crack.detail:
                self.sites[crack.detail] = self.sites.pop(key)
            return crack.detail or key
        return None

    def _split_at(self, count: int) -> int:
        """Make the first `count` uncracked details whole groups, and give how many groups."""
        for index, group in enumerate(self.never_cracked):
            if count == 0:
                return index
            if count < group.count:
                rest = _Details(group.count - count, clean_at=list(group.clean_at))
                self.never_cracked.insert(index + 1, rest)
                group.count = count
            count -= group.count
        return len(self.never_cracked)

    def _find_at_new_site(self, crack: Crack, age: float, first_group: int) -> None:
        key = crack.detail or len(self.sites)
        if key in self.sites:  # named twice in one inspection
            return
        group = next((g for g in self.never_cracked[first_group:] if g.count), None)
        if group:
            group.count -= 1
        self.sites[key] = _Details(1, clean_at=list(group.clean_at) if group else [])
        self._find(key, crack, age, surplus=group is None)

    def _find(self, key: _Key, crack: Crack, age: float, surplus: bool = False) -> None:
        site = self.sites[key]
        if not site.open_crack:  # how a known crack grows says nothing more of its initiation
            looks = tuple(site.clean_at)
            self.ended.append(Spell(self.part, site.start, looks, age, 1, crack, surplus))
        self.sites[key] = _Details(1, start=age, open_crack=None if crack.repaired else crack)

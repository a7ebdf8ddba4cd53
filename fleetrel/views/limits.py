"""A location's limits and modifications, as every front end words them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fleetrel.analysis.notes import Note
from fleetrel.text import counted, listed
from fleetrel.views import numbers


class Figure(NamedTuple):
    """A limit's value in one unit. None is a limit that applies and is not known."""

    value: float | None
    unit: str

    @property
    def text(self) -> str:
        """Such as "6,000 flight hours", rounded down."""
        if self.value is None:
            return "not known"
        is_whole = float(self.value).is_integer()
        value = numbers.count(self.value) if is_whole else numbers.life(self.value)
        return f"{value} {numbers.words(self.unit)}"


@dataclass(frozen=True)
class NamedLimit:
    """The rows of `latest_limits` that share a source and a name.

    A fixed limit may have several `figures`, of which the first reached binds. `reference` is the
    document or the decision that sets it.
    """

    source: str
    name: str
    figures: tuple[Figure, ...]
    reference: str | None = None
    notes: tuple[Note, ...] = ()

    @property
    def title(self) -> str:
        """Such as "computed (calibrated)", "fixed (manufacturer)" or "approved"."""
        return self.name if self.source in ("approved", "risk") else f"{self.source} ({self.name})"

    @property
    def text(self) -> str:
        """Its figures, such as "6,000 flight hours or 25 years"."""
        figures = " or ".join(figure.text for figure in self.figures)
        return f"{figures} if never inspected" if self.source == "risk" else figures


class Headline(NamedTuple):
    """The one figure that stands for a location, its `limit`, and all its `other` limits."""

    figure: Figure
    limit: NamedLimit
    others: tuple[NamedLimit, ...]


def named_limits(rows: Sequence[Mapping[str, Any]]) -> tuple[NamedLimit, ...]:
    """The limits in an assessment's document `limits`, in its order."""
    groups: dict[tuple[str, str], list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault((row["source"], row["name"]), []).append(row)
    return tuple(
        NamedLimit(
            *key,
            figures=tuple(Figure(row["value"], row["unit"]) for row in group),
            reference=group[0].get("reference"),
            notes=tuple(Note(*note) for row in group for note in row.get("notes", ())),
        )
        for key, group in groups.items()
    )


def headline(limits: Sequence[NamedLimit], basis: str) -> Headline:
    """The least of `limits` in the unit of `basis`, or one that is not known, as it may be less.

    Figures in another unit cannot be compared with those, so whoever shows the headline must show
    the others too. If no figure is in the unit of the basis, the first that was set stands.
    """
    figures = [(figure, limit) for limit in limits for figure in limit.figures]
    comparable = [pair for pair in figures if pair[0].unit == basis] or figures[:1]
    figure, limit = min(comparable, key=lambda pair: pair[0].value or 0)
    return Headline(figure, limit, tuple(each for each in limits if each is not limit))


@dataclass(frozen=True)
class ModificationCredit:
    """A row of `latest_modifications`; the view's comments say what each column means."""

    name: str
    age_retained: float | None
    damage_factor: float | None
    parts: int
    articles: Sequence[str]
    tested_damage_factor: float | None

    @property
    def exceeds_its_tests(self) -> bool:
        """Whether it is credited with slower ageing than its test articles show."""
        given, tested = self.damage_factor, self.tested_damage_factor
        return given is not None and tested is not None and given < tested

    @property
    def credit(self) -> str:
        """A sentence on what it earns a part."""
        if self.damage_factor is None or self.age_retained is None:
            return "The settings have no modification of this name, so it earns nothing."
        return (
            f"A part keeps {numbers.percent(self.age_retained)} of its age, and then ages at "
            f"{self.damage_factor:g} times the rate."
        )

    @property
    def evidence(self) -> str:
        """A sentence on the tests of its configuration."""
        if self.tested_damage_factor is None:
            return "No pair of tests, modified and unmodified, is evidence for its factor."
        return (
            f"The test of {listed(self.articles)} against the unmodified articles shows "
            f"{numbers.at_least(self.tested_damage_factor)} times the rate."
        )

    @property
    def text(self) -> str:
        """All of it in three sentences."""
        parts = counted(self.parts, "part")
        return f"Modification {self.name} is on {parts}. {self.credit} {self.evidence}"

"""The lives that are fitted: a row for each test article and each part."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.parts import Life, Part
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.analysis.notes import Note
from fleetrel.assess.analyses.articles import ArticleLife, why_no_age
from fleetrel.assess.analyses.wording import RecordNote
from fleetrel.assess.inputs import Inputs
from fleetrel.text import listed


class LifeRow(NamedTuple):
    """A test article or a part, with a life in (`lower`, `upper`] that was watched from `entry`.

    `source` is `test` or `service`. An `upper` of None is a survivor.
    """

    source: str
    name: str
    lower: float
    upper: float | None
    entry: float = 0.0


class FittedLife(NamedTuple):
    """The `life` of an article or a part, its `row` if it has one, and what is wrong with it."""

    name: str
    life: Life
    row: LifeRow | None = None
    problem: RecordNote | None = None


def part_names(inputs: Inputs, parts: Sequence[Part], memory: Memory) -> list[str]:
    """A name for each part: its serial, or else its tail, position and turn at that position."""

    def label(part: Part) -> tuple[tuple[str, str], str | None]:
        last = part.stints[-1]
        place = inputs.airframes[last.aircraft].tail, last.position
        return place, None if last.remnant_of else part.serial

    return memory.one("part names", _names, memory.each("part labels", label, parts))


def _names(labels: Sequence[tuple[tuple[str, str], str | None]]) -> list[str]:
    all_there, so_far = Counter(place for place, _ in labels), Counter[tuple[str, str]]()
    names: list[str] = []
    taken = set()
    for place, serial in labels:
        so_far[place] += 1
        name = serial or " ".join(place).rstrip()
        if not serial and all_there[place] > 1:
            name += f" part {so_far[place]}"
        # A serial that reads like another part's name must not be taken for that part.
        names.append(f"{name} ({len(names) + 1})" if name in taken else name)
        taken.add(name)
    return names


class FittedLives:
    """The rows of the `tests` and of the `parts`, and what could not be made a row.

    `unclean` has the keys of the inspections that do not count as clean. `excluded` has the keys of
    the findings that are left out. `of_part` has each part's life. Those that have a row are in
    `service`, in order.
    """

    def __init__(
        self,
        inputs: Inputs,
        tests: Sequence[ArticleLife],
        parts: Sequence[Part],
        names: Sequence[str],
        unclean: Collection[tuple[int, dt.date]],
        memory: Memory,
    ) -> None:
        self._inputs, location = inputs, inputs.location
        self.excluded = memory.one("excluded", lambda _: _excluded(inputs), None)

        def of_part(given: tuple[Part, str]) -> FittedLife:
            part, name = given
            life = part.life(
                needs_inspection=location.survival_evidence == "inspection",
                details=location.details,
                unclean=unclean,
                excluded=self.excluded,
            )
            # A remnant's failure is already that of the part that it is left from.
            is_remnant = part.stints[-1].remnant_of
            return FittedLife(name, life) if is_remnant else _fitted("service", name, life)

        of_tests = [_fitted("test", life.article.name, _test_life(life)) for life in tests]
        self.of_part = memory.each("lives", of_part, Zipped(parts, names), unclean)
        self._lives = of_tests + self.of_part
        self.rows = [life.row for life in self._lives if life.row]
        self.test_weights = tuple(
            test.article.weights for test, life in zip(tests, of_tests, strict=True) if life.row
        )
        columns = memory.columns("life data", _bounds, self.rows, 3)
        self.tests, self.service = (
            LifeData(lower=lower, upper=upper, count=np.ones(lower.size), entry=entry)
            for lower, upper, entry in np.hsplit(columns, [len(self.test_weights)])
        )

    @property
    def warnings(self) -> tuple[Note, ...]:
        """Notes on the lives whose age cannot be had."""
        cause, problems = why_no_age(self._inputs), [life for life in self._lives if life.problem]
        return tuple(
            note(names=listed(names), cause=cause)
            for note in RecordNote
            if (names := [life.name for life in problems if life.problem is note])
        )


def _excluded(inputs: Inputs) -> frozenset[tuple[int, dt.date]]:
    places = {airframe.tail: place for place, airframe in enumerate(inputs.airframes)}
    return frozenset((places[tail], date) for tail, date in inputs.decisions.excluded_findings)


def _fitted(source: str, name: str, life: Life) -> FittedLife:
    lower, upper, entry, _ = life
    entry = entry if entry <= lower else 0.0  # NaN where the part has no age
    if upper == math.inf:
        if math.isnan(lower):
            return FittedLife(name, life, None, RecordNote.SURVIVAL_LEFT_OUT)
        return FittedLife(name, life, LifeRow(source, name, lower, None, entry))
    if upper > 0:
        return FittedLife(name, life, LifeRow(source, name, lower, upper, entry))
    note = RecordNote.FAILURE_AT_AGE_ZERO if upper == 0 else RecordNote.FAILURE_WITHOUT_AGE
    # Leaving a failure out would lengthen lives. One at age 0 makes the methods refuse.
    return FittedLife(name, life, LifeRow(source, name, 0.0, 0.0), note)


def _test_life(life: ArticleLife) -> Life:
    return Life(life.age, life.age if life.has_failed else math.inf, 0.0, 0.0)


def _bounds(row: LifeRow) -> tuple[float, float, float]:
    return row.lower, math.inf if row.upper is None else row.upper, row.entry

"""The lives that are fitted: a row for each test article and each part."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.parts import Life, Part
from fleetrel.analysis.fitting.life_data import LifeData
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


def part_names(inputs: Inputs, parts: Sequence[Part]) -> list[str]:
    """A name for each part: its serial, or else its tail, position and turn at that position."""
    places = [(part.stints[-1].aircraft, part.stints[-1].position) for part in parts]
    all_there, so_far = Counter(places), Counter[tuple[int, str]]()
    names: list[str] = []
    taken = set()
    for part, place in zip(parts, places, strict=True):
        so_far[place] += 1
        name = f"{inputs.airframes[place[0]].tail} {place[1]}".rstrip()
        if part.serial and not part.stints[-1].remnant_of:
            name = part.serial
        elif all_there[place] > 1:
            name += f" part {so_far[place]}"
        # A serial that reads like another part's name must not be taken for that part.
        names.append(f"{name} ({len(names) + 1})" if name in taken else name)
        taken.add(name)
    return names


class FittedLives:
    """The rows of the `tests` and of the `parts`, and what could not be made a row.

    `unclean` has the keys of the inspections that do not count as clean. `excluded` has the keys of
    the findings that are left out. `of_part` has each part's
    life and its row in `service`, by the part's place; a part that has no row is not in it.
    """

    def __init__(
        self,
        inputs: Inputs,
        tests: Sequence[ArticleLife],
        parts: Sequence[Part],
        names: Sequence[str],
        unclean: Collection[tuple[int, dt.date]],
    ) -> None:
        self._inputs = inputs
        self.rows: list[LifeRow] = []
        self._problems: dict[RecordNote, list[str]] = {}
        self.test_weights = tuple(
            life.article.weights
            for life in tests
            if self._add("test", life.article.name, _test_life(life))
        )
        location, n_tests = inputs.location, len(self.rows)
        places = {airframe.tail: place for place, airframe in enumerate(inputs.airframes)}
        self.excluded = {(places[tail], date) for tail, date in inputs.decisions.excluded_findings}
        self.of_part: dict[int, tuple[Life, int]] = {}
        for place, (part, name) in enumerate(zip(parts, names, strict=True)):
            life = part.life(
                needs_inspection=location.survival_evidence == "inspection",
                details=location.details,
                unclean=unclean,
                excluded=self.excluded,
            )
            # A remnant's failure is already that of the part that it is left from.
            if not part.stints[-1].remnant_of and self._add("service", name, life):
                self.of_part[place] = life, len(self.rows) - n_tests - 1
        self.tests, self.service = _life_data(self.rows[:n_tests]), _life_data(self.rows[n_tests:])

    @property
    def warnings(self) -> tuple[Note, ...]:
        """Notes on the lives whose age cannot be had."""
        cause = why_no_age(self._inputs)
        return tuple(
            note(names=listed(self._problems[note]), cause=cause)
            for note in RecordNote
            if note in self._problems
        )

    def _add(self, source: str, name: str, life: Life) -> bool:
        lower, upper, entry, _ = life
        entry = entry if entry <= lower else 0.0  # NaN where the part has no age
        if upper == math.inf:
            if math.isnan(lower):
                self._problems.setdefault(RecordNote.SURVIVAL_LEFT_OUT, []).append(name)
                return False
            self.rows.append(LifeRow(source, name, lower, None, entry))
            return True
        if not upper > 0:
            note = RecordNote.FAILURE_AT_AGE_ZERO if upper == 0 else RecordNote.FAILURE_WITHOUT_AGE
            self._problems.setdefault(note, []).append(name)
            # Leaving a failure out would lengthen lives. One at age 0 makes the methods refuse.
            lower = upper = entry = 0.0
        self.rows.append(LifeRow(source, name, lower, upper, entry))
        return True


def _test_life(life: ArticleLife) -> Life:
    return Life(life.age, life.age if life.has_failed else math.inf, 0.0, 0.0)


def _life_data(rows: Sequence[LifeRow]) -> LifeData:
    return LifeData(
        lower=np.array([row.lower for row in rows], dtype=float),
        upper=np.array([math.inf if row.upper is None else row.upper for row in rows], dtype=float),
        count=np.ones(len(rows)),
        entry=np.array([row.entry for row in rows], dtype=float),
    )

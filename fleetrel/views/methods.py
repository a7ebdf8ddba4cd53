"""Why the safe-life methods give different lives, in plain words."""

from typing import NamedTuple

from fleetrel.analysis.safe_life.evidence import METHODS
from fleetrel.analysis.safe_life.outputs import SafeLife
from fleetrel.views.assessment import Assessment
from fleetrel.views.numbers import count, life, percent, probability_at_most

_AGREEMENT = 0.01


class _Given(NamedTuple):
    """A method's result that has a life."""

    life: float
    result: SafeLife


def why_they_differ(assessment: Assessment) -> str:
    """One sentence on the two methods whose lives are farthest apart, or on why there are none."""
    results = assessment.safe_lives.values()
    lives = [_Given(each.safe_life, each) for each in results if each.safe_life is not None]
    if not lives:
        return "No method gives a life from these records; each says why."
    if len(lives) == 1:
        method = lives[0].result.method
        return f"Only {method} gives a life from these records; the others say why not."
    lives.sort(key=lambda given: given.life)
    if _agree(lives):
        return f"The {count(len(lives), 'method')} that give a life agree to {percent(_AGREEMENT)}."
    # first_failure is expected to be the shortest, so it is named only if the others agree.
    of_a_part = [given for given in lives if given.result.method != "first_failure"]
    shortest, *_, longest = lives if _agree(of_a_part) else of_a_part
    least = "shortest" if shortest is lives[0] else "shortest for one part"
    support = ""
    if assessment.falls_short(longest.result):
        achieved = probability_at_most(longest.result.achieved_confidence)
        support = f" and has only {achieved} confidence"
    return (
        "The lives differ because the methods ask different things of the records: "
        f"the longest, {_described(longest)}{support}, while the {least}, {_described(shortest)}."
    )


def _agree(rising: list[_Given]) -> bool:
    return rising[-1].life <= rising[0].life * (1 + _AGREEMENT)


def _described(given: _Given) -> str:
    method = given.result.method
    does = METHODS[method]
    if method in ("fused", "calibrated") and not given.result.n_survivors:
        does = "rests on the failures alone"
    return f"{method} ({life(given.life)}), {does}"

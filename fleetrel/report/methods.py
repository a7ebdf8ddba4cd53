"""The safe-life methods in plain words."""

from fleetrel.analysis.safe_life.evidence import METHODS
from fleetrel.analysis.safe_life.outputs import CONFIDENCE_SHORTFALL
from fleetrel.report.numbers import at_most, count, percent, probability_at_most
from fleetrel.report.reading import Assessment
from fleetrel.store.queries import Row

_AGREEMENT = 0.01


def falls_short(assessment: Assessment, life: Row) -> bool:
    achieved = life["achieved_confidence"]
    return achieved is not None and achieved < assessment.confidence - CONFIDENCE_SHORTFALL


def why_they_differ(assessment: Assessment) -> str:
    """One sentence, on the two methods that are farthest apart."""
    lives = [life for life in assessment.safe_lives.values() if life["safe_life"] is not None]
    if not lives:
        return "No method gives a life from these records; each says why."
    if len(lives) == 1:
        return f"Only {lives[0]['method']} gives a life from these records; the others say why not."
    lives.sort(key=lambda life: life["safe_life"])
    if _agree(lives):
        return f"The {count(len(lives), 'method')} that give a life agree to {percent(_AGREEMENT)}."
    # That a whole fleet's life is the shortest surprises nobody, so it is the last resort.
    of_a_part = [life for life in lives if life["method"] != "first_failure"]
    shortest, *_, longest = lives if _agree(of_a_part) else of_a_part
    least = "shortest" if shortest is lives[0] else "shortest for one part"
    support = ""
    if falls_short(assessment, longest):
        achieved = probability_at_most(longest["achieved_confidence"])
        support = f" and has only {achieved} confidence"
    return (
        "The lives differ because the methods ask different things of the records: "
        f"the longest, {_described(longest)}{support}, while the {least}, {_described(shortest)}."
    )


def _agree(rising: list[Row]) -> bool:
    return bool(rising[-1]["safe_life"] <= rising[0]["safe_life"] * (1 + _AGREEMENT))


def _described(life: Row) -> str:
    does = METHODS[life["method"]]
    if life["method"] in ("fused", "calibrated") and not life["n_survivors"]:
        does = "rests on the failures alone"
    return f"{life['method']} ({at_most(life['safe_life'])}), {does}"

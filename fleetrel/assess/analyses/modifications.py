"""What each modification is credited with, beside the tests of its configuration."""

import statistics
from dataclasses import dataclass

from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.articles import article_life, is_baseline
from fleetrel.assess.evaluation import Evaluation


@dataclass(frozen=True)
class Modification:
    """A row of `latest_modifications`; the view's comments say what each column means."""

    name: str
    age_retained: float | None
    damage_factor: float | None
    parts: int
    articles: tuple[str, ...]
    tested_damage_factor: float | None


def modifications(evaluation: Evaluation) -> tuple[Modification, ...] | None:
    """One for each modification in the settings, and each other configuration that was tested."""
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    settings = {each.name.casefold(): each for each in inputs.location.modification}
    others = [article for article in inputs.articles if not is_baseline(article)]
    names = {article.configuration.casefold(): article.configuration for article in others}
    names |= {key: each.name for key, each in settings.items()}
    tests = fleet.evidence.tests
    baseline = [age for age in tests.lower[tests.failed].tolist() if age > 0]

    def row(key: str, name: str) -> Modification:
        articles = [article for article in others if article.configuration.casefold() == key]
        # An article that has not failed counts at its age so far, which understates the gain.
        ages = [age for each in articles if (age := article_life(each, inputs).age) > 0]
        tested = None
        if ages and baseline:
            tested = statistics.geometric_mean(baseline) / statistics.geometric_mean(ages)
        given = settings.get(key)
        return Modification(
            name,
            given.age_retained if given else None,
            given.damage_factor if given else None,
            sum(key in aged.part.modifications for aged in fleet.parts),
            tuple(article.name for article in articles),
            tested,
        )

    return tuple(row(key, name) for key, name in sorted(names.items())) or None

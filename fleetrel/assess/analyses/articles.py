"""Test articles, put on the location's basis."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fleetrel.analysis.scatter.presets import sigma_from_shape
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.inputs import Article, Inputs
from fleetrel.settings.location import SIGMA_WITH_LOADS_UNKNOWN

# Two lives differ by so many deviations of their difference about once in a thousand pairs.
_DEVIATIONS_APART = 3.3
_LEAST_RATIO = 5.0


class ArticleLife(NamedTuple):
    """An article with its life, or the age that it has survived; NaN if that cannot be had."""

    article: Article
    age: float

    @property
    def has_failed(self) -> bool:
        """False for a run-out, and for a test that is still running."""
        return self.article.outcome == "failed"


def is_baseline(article: Article) -> bool:
    """Whether it stands for the unmodified part."""
    return article.configuration.casefold() in ("", "baseline")


def fitted_articles(inputs: Inputs) -> list[Article]:
    """The articles of the baseline that are not excluded."""
    excluded = inputs.decisions.excluded_articles
    return [a for a in inputs.articles if is_baseline(a) and a.name not in excluded]


def reference_damage_per_hour(inputs: Inputs) -> float | None:
    """The damage of one equivalent hour: as set, or else the mean rate of the test articles."""
    if inputs.location.reference_damage_per_hour is not None:
        return inputs.location.reference_damage_per_hour
    # The others still say what damage a test hour does, if no fitted article has any.
    articles = [a for a in fitted_articles(inputs) if a.damage is not None]
    articles = articles or [a for a in inputs.articles if a.damage is not None]
    damage = math.fsum(article.damage or 0 for article in articles)
    hours = math.fsum(article.hours for article in articles)
    return damage / hours if damage > 0 and hours > 0 else None


def uses_computed_life(inputs: Inputs) -> bool:
    """False for a location that has no test, and lives by fixed limits or by crack risk.

    Survivors alone give a life below their own ages, which would ground them all. A crack is
    evidence against a fixed limit, and brings the computed life in. The risk model expects some.
    """
    location = inputs.location
    has_tests = any(map(is_baseline, inputs.articles))
    if has_tests or inputs.decisions.approval or not (location.limit or location.risk):
        return True
    if location.governing != "calibrated" or location.required_factor:
        return True
    return not location.risk and any(
        visit.cracks and (airframe.tail, visit.date) not in inputs.decisions.excluded_findings
        for airframe in inputs.airframes
        for visit in airframe.totals.visits
    )


def why_no_age(inputs: Inputs) -> str:
    """The end of a sentence that says why an age on this basis cannot be had."""
    if inputs.location.basis == "flights":
        return "no flights are recorded"
    return (
        "damage cannot be turned into equivalent hours: give a test article's damage, "
        "or set reference_damage_per_hour"
    )


def article_life(article: Article, inputs: Inputs) -> ArticleLife:
    """One with no damage is taken as tested under the reference spectrum (He 16–18)."""
    if inputs.location.basis == "flights":
        age = math.nan if article.flights is None else float(article.flights)
    elif inputs.location.basis == "equivalent_hours" and article.damage is not None:
        age = article.damage and article.damage / (reference_damage_per_hour(inputs) or math.nan)
    else:
        age = article.hours
    return ArticleLife(article, age)


def fitted_tests(inputs: Inputs, register: Register) -> Iterator[ArticleLife]:
    """The lives of the `fitted_articles`, with a doubted one at its lesser life."""
    lives = [article_life(article, inputs) for article in fitted_articles(inputs)]
    model = inputs.location.life_model()
    sigma = model.scatter or SIGMA_WITH_LOADS_UNKNOWN
    if model.scatter and model.distribution == "weibull":
        sigma = sigma_from_shape(model.scatter)
    too_long = max(_LEAST_RATIO, 10 ** (_DEVIATIONS_APART * math.sqrt(2) * sigma))
    failed = sorted((life for life in lives if life.has_failed and life.age > 0), key=_age)
    # Of two failures alone, either may be the slip, and an estimated scatter allows for both.
    enough = 1 if model.scatter else 2
    for life in lives:
        others = [other.age for other in [*failed[:2], *failed[2:][-2:]] if other is not life]
        if len(others) >= enough and life.age > too_long * others[-1]:
            name, record = life.article.name, (inputs.location.name, life.article[:5])
            ratio = life.age / others[-1]
            if register.doubt(DoubtKind.TEST_FAR_LONGER, None, record, name=name, ratio=ratio):
                life = life._replace(age=others[0])
        yield life


def _age(life: ArticleLife) -> float:
    return life.age

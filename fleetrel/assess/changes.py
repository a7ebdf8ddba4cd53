"""What differs between the inputs of two assessments, in words."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from operator import is_not
from typing import Any

from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.memory import Memory
from fleetrel.assess.inputs import Airframe, Decisions, Inputs
from fleetrel.settings.changes import differences
from fleetrel.text import listed


def settings_in_effect(inputs: Inputs) -> dict[str, Any]:
    """The location's and the fleet's settings, with defaults worked out."""
    return inputs.location.in_effect() | inputs.fleet.model_dump(exclude={"name"})


def record_counts(inputs: Inputs, memory: Memory) -> dict[str, float]:
    """The numbers of aircraft, articles, findings and cracks, and the fleet's hours."""
    hours, measured, findings, cracks = memory.columns("counts", _counts, inputs.airframes, 4)
    return {
        "aircraft": len(inputs.airframes),
        "flight_hours": math.fsum(hours.tolist()),
        "measured_hours": math.fsum(measured.tolist()),
        "test_articles": len(inputs.articles),
        "findings": int(findings.sum()),
        "cracks": int(cracks.sum()),
    }


def _counts(airframe: Airframe) -> tuple[float, ...]:
    now, visits = airframe.totals.now, airframe.totals.visits
    findings, cracks = sum(len(v.findings) for v in visits), sum(len(v.cracks) for v in visits)
    return now.flight_hours, now.measured_hours, findings, cracks


def describe_changes(before: Inputs, after: Inputs) -> list[str]:
    """A sentence for each difference between two assessments' inputs, the weightiest first."""
    settings = differences(settings_in_effect(before), settings_in_effect(after))
    changes = [f"Setting {change}." for change in settings]
    changes += _decision_changes(before.decisions, after.decisions)
    changes += _article_changes(before, after)
    changes += _aircraft_changes(before, after)
    return changes or ["No record changed: only a name, the date or the program."]


def _decision_changes(before: Decisions, after: Decisions) -> Iterator[str]:
    if after.approval != before.approval:
        new = after.approval
        yield f"Limit approved: {new.life:,.6g} {new.unit}." if new else "Approval withdrawn."
    for things, done, field in (
        ("Doubts", "confirmed", "confirmed"),
        ("Findings", "excluded", "excluded_findings"),
        ("Test articles", "excluded", "excluded_articles"),
    ):
        old, now = (
            {item if isinstance(item, str) else "{} on {}".format(*item) for item in items}
            for items in (getattr(before, field), getattr(after, field))
        )
        yield from _sentence(f"{things} {done}", sorted(now - old))
        yield from _sentence(f"{things} no longer {done}", sorted(old - now))


def _article_changes(before: Inputs, after: Inputs) -> Iterator[str]:
    old, new = ({article.name: article for article in x.articles} for x in (before, after))
    yield from _sentence("Test articles added", [name for name in new if name not in old])
    yield from _sentence("Test articles removed", [name for name in old if name not in new])
    changed = [name for name in new if old.get(name, new[name]) != new[name]]
    yield from _sentence("Test articles changed", changed)


def _aircraft_changes(before: Inputs, after: Inputs) -> Iterator[str]:
    pairs = [pair for pair in zip_longest(before.airframes, after.airframes) if is_not(*pair)]
    old, new = ({a.tail: a for pair in pairs if (a := pair[side])} for side in (0, 1))
    groups: dict[str, list[str]] = {"Aircraft renamed": []}
    changed = {tail: airframe for tail, airframe in new.items() if airframe != old.get(tail)}
    hours = math.fsum(a.totals.now.flight_hours for a in new.values())
    hours -= math.fsum(a.totals.now.flight_hours for a in old.values())
    for tail, airframe in changed.items():
        for former in airframe.former_tails:
            if former in old and former not in new:
                old.setdefault(tail, old.pop(former))
                groups["Aircraft renamed"].append(f"{former} to {tail}")
    # Other settings, or another release, may sum the same records in other ways.
    is_summed_alike = (before.format, before.location) == (after.format, after.location)
    for tail, airframe in changed.items():
        for what in _what_changed(old.get(tail), airframe, is_summed_alike):
            groups.setdefault(what, []).append(tail)
    groups["Aircraft removed"] = [tail for tail in old if tail not in new]
    for what in sorted(groups, key=lambda what: not what.startswith("Cracks")):
        yield from _sentence(what, groups[what])
    if abs(hours) >= 0.05:
        yield f"Fleet flight hours {hours:+,.1f}."


def _what_changed(old: Airframe | None, new: Airframe, is_summed_alike: bool) -> Iterator[str]:
    was, now = (old.totals.visits if old else ()), new.totals.visits
    if sum(len(visit.cracks) for visit in now) > sum(len(visit.cracks) for visit in was):
        yield "Cracks or failures logged"
    elif now[: len(was)] != was:
        yield "Findings, installations or their ages corrected"
    elif any(visit.findings for visit in now[len(was) :]):
        yield "Clean inspections or work logged"
    if any(visit.installations or not visit.findings for visit in now[len(was) :]):
        yield "Parts fitted or removed"
    if old is None:
        yield "Aircraft added"
        return
    if new.retired_on != old.retired_on:
        yield "Retirement changed"
    if (new.entered_service, new.observed_from_hours) != (
        old.entered_service,
        old.observed_from_hours,
    ) and old.totals.opening:
        yield "Entry into service changed"
    was_flown, is_flown = _flying(old.totals), _flying(new.totals)
    if was_flown[0] != is_flown[0] or (is_summed_alike and was_flown != is_flown):
        yield "Usage or damage changed"


def _flying(totals: Totals) -> list[object]:
    """The sum on the location's basis, and then the other sums of its usage records."""
    others = totals, totals.by_damage, totals.by_flights
    return [
        (totals.now, totals.last_logged),
        *(each and (each.now, each.recent, each.missions) for each in others),
    ]


def _sentence(what: str, names: list[str]) -> Iterator[str]:
    if names:
        yield f"{what}: {listed(names)}."

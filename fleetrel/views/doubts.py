"""A fleet's open doubts: each once, however many locations share it."""

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fleetrel.assess.analyses.register import Doubt
from fleetrel.views.numbers import words
from fleetrel.views.status import LocationStatus

# The kinds of record that a doubt may come from, by its code, where that is not usage alone.
_KINDS_BY_CODE = {
    code: kinds
    for kinds, codes in {
        ("usage", "damage"): "high_rate low_rate",
        ("usage", "aircraft"): "no_opening_balance flown_after_retirement",
        ("damage", "tests"): "fleet_far_from_reference",
        ("damage",): "damage_ignored loads_not_measured",
        ("findings", "installations", "usage"): "finding_totals",
        ("findings", "installations"): "replaced_twice",
        ("findings",): "future_finding crack_too_large replacement_scope no_position "
        "unknown_modification modified_part_cracked early_service_failures flaws_larger",
        ("installations",): "part_in_two_places prior_too_low",
        ("tests",): "test_far_longer",
        (): "approval_in_other_unit",
    }.items()
    for code in codes.split()
}


@dataclass(frozen=True)
class SharedDoubt:
    """An open doubt, and the locations at which it is open."""

    doubt: Doubt
    locations: Sequence[str]


def open_doubts(statuses: Iterable[LocationStatus]) -> list[SharedDoubt]:
    """The open doubts of these locations of one fleet, in the order in which to show them.

    Those about a whole location lead. The kinds then take turns, so that a thousand of one kind
    cannot hide the only one of another.
    """
    locations: dict[Doubt, list[str]] = {}
    for status in statuses:
        for doubt in status.open_doubts:
            locations.setdefault(doubt, []).append(status.location)
    so_far, turn = Counter[str](), {}
    for doubt in locations:
        so_far[doubt.code] += 1
        turn[doubt] = so_far[doubt.code], doubt.tail is not None
    return [SharedDoubt(doubt, locations[doubt]) for doubt in sorted(turn, key=turn.__getitem__)]


def by_kind(doubts: Iterable[SharedDoubt]) -> str:
    """How many there are of each kind, such as "990 many hours, 5 low rate"."""
    kinds = Counter(each.doubt.code for each in doubts)
    return ", ".join(f"{count:,} {words(code)}" for code, count in kinds.most_common())


def kinds_to_correct(doubt: Doubt) -> tuple[str, ...]:
    """The kinds of record in which to look for the slip behind `doubt`."""
    return _KINDS_BY_CODE.get(doubt.code, ("usage",))


def confirm_command(fleet: str, doubt: Doubt) -> str | None:
    """The shell command that confirms `doubt`; None if only a correction settles it."""
    if not doubt.can_be_confirmed:
        return None
    subject = f"{shlex.quote(fleet)} {doubt.doubt}"
    if fleet.startswith("-"):
        return f'fleetrel confirm --reason "" -- {subject}'
    return f'fleetrel confirm {subject} --reason ""'

"""A message, and shortening it to what a service takes while saying what was left out."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from fleetrel.text import printable

_MOST_LINES = 40
_LONGEST_LINE = 600

Tone = Literal["failure", "warning", "info"]  # Apprise's types, which give a colour or an icon


class Message(NamedTuple):
    """What there is to say, before it is fitted to a service.

    `rolls` are headings with the tails under each, which are the last thing to be shortened.
    `lines` come gravest first, each with its place in the body. `noun` says what they are.
    """

    title: str
    tone: Tone = "info"
    warning: str = ""
    rolls: Sequence[tuple[str, Sequence[str]]] = ()
    lines: Sequence[tuple[int, str]] = ()
    noun: str = "events"
    links: Sequence[str] = ()


def shortened(text: str, most: int, keep: str = "") -> str:
    """The text as `printable` gives it, with an ellipsis if that has over `most` characters."""
    text = printable(text, keep)
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def fitted_body(message: Message, fits: Callable[[str], bool]) -> str:
    """The fullest body that `fits`. Lines go first, the mildest before the gravest; then tails."""
    tails = sum(len(names) for _, names in message.rolls)

    def with_lines(count: int) -> str:
        return _body(message, tails, count, message.links)

    def with_tails(count: int) -> str:
        return _body(message, count, 0, ())

    lines = min(len(message.lines), _MOST_LINES)
    # One line of the gravest event is worth more than a link.
    for body in (
        _fullest(with_lines, range(1, lines + 1), fits),
        _body(message, tails, 1, ()),
        with_lines(0),
        _fullest(with_tails, range(tails + 1), fits),
    ):
        if body and fits(body):
            return body
    return f"Not shown: {len(message.lines):,} {message.noun}."


def _fullest(body: Callable[[int], str], counts: range, fits: Callable[[str], bool]) -> str | None:
    # The whole may fit where a little less does not, as it needs no word of what is left out.
    if counts and fits(whole := body(counts[-1])):
        return whole
    fitting = bisect_left(counts, True, key=lambda count: not fits(body(count)))
    return body(counts[fitting - 1]) if fitting else None


def _body(message: Message, tails: int, lines: int, links: Sequence[str]) -> str:
    shown = [shortened(text, _LONGEST_LINE) for _, text in sorted(message.lines[:lines])]
    total = len(message.lines)
    left_out = f"Not shown: {total - lines:,} of {total:,} {message.noun}." if lines < total else ""
    rolls = [] if total == lines == 1 else list(_rolls(message, tails))
    paragraphs = [shortened(message.warning, _LONGEST_LINE)], rolls, shown, [left_out, *links]
    return "\n\n".join(filter(None, ("\n".join(filter(None, each)) for each in paragraphs)))


def _rolls(message: Message, tails: int) -> Iterator[str]:
    for heading, names in message.rolls:
        named = list(names[:tails])
        tails -= len(named)
        if rest := len(names) - len(named):
            named.append(f"{rest:,} aircraft not named here")
        yield printable(f"{heading}: {', '.join(named)}.")

"""Values as pages print them, with a dash for None. Rounding never makes an aircraft look safer."""

import datetime as dt
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from fleetrel.text import counted

MISSING = "–"
# A life below this, in hours or flights, says that the records bound nothing: its digits are noise.
NEXT_TO_ZERO = 0.01

# A class is named for the gravest failure that could be borne at so low a rate, so the name alone
# reads as the opposite of what it means.
_RATE_CLASSES = {
    "catastrophic": "best class: low enough even where a failure would be catastrophic",
    "hazardous": "second class: low enough where a failure would be hazardous, but no worse",
    "major": "third class: low enough where a failure would be major, but no worse",
    "above_major": "worst class: too high even where a failure would be only major",
}


def at_most(value: float | None) -> str:
    """A limit or a margin, rounded down to three figures, or to the unit from 100 up."""
    return _figures(value, ROUND_FLOOR)


def at_least(value: float | None) -> str:
    """A rate or an amount used, rounded up to three figures, or to the unit from 100 up."""
    return _figures(value, ROUND_CEILING)


def life(value: float | None) -> str:
    """A life as `at_most` gives it, or "next to 0" for one below `NEXT_TO_ZERO`."""
    return "next to 0" if is_next_to_zero(value) else at_most(value)


def is_next_to_zero(value: float | None) -> bool:
    """Whether `value` is a life above 0 and below `NEXT_TO_ZERO`."""
    return value is not None and 0 < value < NEXT_TO_ZERO


def about(value: float | None) -> str:
    """A value with no safe side, rounded to three figures, or to the unit from 100 up."""
    return _figures(value, ROUND_HALF_EVEN)


def percent_at_most(share: float | None) -> str:
    """A confidence, reliability or coverage from 0 to 1, as a percentage rounded down."""
    return _percent(share, ROUND_FLOOR)


def percent_at_least(share: float | None) -> str:
    """Life used or a risk, where 1 is the whole, as a percentage rounded up."""
    return _percent(share, ROUND_CEILING)


def probability_at_most(share: float | None) -> str:
    """As `percent_at_most`, but a probability is never certain."""
    return ">99.9%" if share is not None and share > 0.999 else percent_at_most(share)


def chance(probability: float | None) -> str:
    """A small probability, such as 1.2e-07, rounded up to two figures."""
    if not probability:
        return MISSING if probability is None else "0"
    exact = _exact(probability)
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - 1), ROUND_CEILING)
    return f"{float(rounded):.1e}" if rounded < Decimal("0.001") else f"{float(rounded):g}"


def share(part: float | None) -> str:
    """A part of a whole, from 0 to 1, as the nearest whole percentage."""
    return MISSING if part is None else f"{part:.0%}"


def percent(share: float) -> str:
    """A setting from 0 to 1, as a percentage with all its digits."""
    return f"{100 * share:.12g}%"


def change(share: float) -> str:
    """A relative change as a signed percentage: −0.05 gives −5.0%. A small one never shows as 0."""
    size = f"{abs(share):,.1%}" if abs(share) >= 0.001 else f"{100 * abs(share):.1g}%"
    return ("−" if share < 0 else "+") + size


def count(number: float, noun: str = "") -> str:
    """A whole number with its thousands marked, followed by `noun` in the singular or plural."""
    return counted(number, noun) if noun else f"{number:,.0f}"


def moment(when: dt.datetime | None) -> str:
    """A time in UTC, to the minute."""
    return MISSING if when is None else f"{when.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC"


def words(name: str) -> str:
    """An identifier with spaces for its underscores."""
    return name.replace("_", " ")


def state_name(state: str) -> str:
    """An aircraft's state as a label, such as Due soon."""
    return "OK" if state == "ok" else words(state).capitalize()


def rate_verdict(rate_class: str | None) -> str | None:
    """What a `rate_class` says of its failure rate, in words that cannot be misread."""
    return rate_class and _RATE_CLASSES[rate_class]


def _exact(value: float) -> Decimal:
    # Twelve figures, or 0.9 stored as 0.8999999999999999 would round down to 89.9%.
    return Decimal(f"{value:.12g}")


def _figures(value: float | None, rounding: str) -> str:
    if value is None:
        return MISSING
    if value == 0:
        return "0"
    exact = _exact(value)
    ordinary = 1e-3 <= abs(value) < 1e9
    last_digit = min(exact.adjusted() - 2, 0) if ordinary else exact.adjusted() - 2
    rounded = exact.quantize(Decimal(1).scaleb(last_digit), rounding)
    text = f"{abs(rounded):,f}" if ordinary else f"{abs(rounded):.2e}"
    return f"−{text}" if value < 0 else text


def _percent(share: float | None, rounding: str) -> str:
    if share is None:
        return MISSING
    if 0 < share < 0.001:
        return "<0.1%"
    if share >= 100:
        return ">9,999%"
    if share >= 10:
        return f"{_figures(100 * share, rounding)}%"
    return f"{(100 * _exact(share)).quantize(Decimal('0.1'), rounding)}%"

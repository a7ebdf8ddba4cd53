"""The board's rows as HTML. For a large fleet a template takes twice as long over them."""

import datetime as dt
from collections.abc import Iterable
from functools import lru_cache
from html import escape
from urllib.parse import quote_plus

from fleetrel.text import printable
from fleetrel.views.board import BoardRow
from fleetrel.views.footnotes import Footnotes
from fleetrel.views.numbers import MISSING, about, at_most, percent_at_least, state_name
from fleetrel.web.rendering import url


def board_rows(fleet: str, aircraft: Iterable[BoardRow], notes: Footnotes) -> dict[str, str]:
    """Each tail's row, with the cells that `board.html` heads. Its notes are added to `notes`."""
    address = escape(url("/aircraft", fleet=fleet, tail=""))
    return {
        row.tail: (
            f'<tr><th><a href="{address}{quote_plus(row.tail)}">{_name(row.tail)}</a></th>'
            f'<td><span class="state {escape(row.state)}">{escape(state_name(row.state))}</span>'
            f'</td><td class="n">{at_most(row.remaining_flight_hours)}</td>'
            f'<td class="n">{_day(row.limit_date)}</td>'
            f'<td class="n">{escape(percent_at_least(row.life_used))}</td>'
            f'<td class="gap">{_place(row.location, row.position)}</td>'
            f'<td class="n">{about(row.flight_hours)}</td><td class="n">{_day(row.last_flown)}</td>'
            f'<td class="n marks">{notes.marks(row.notes)}</td></tr>\n'
        )
        for row in aircraft
    }


def _name(text: str) -> str:
    return f"<bdi>{escape(printable(text))}</bdi>"


@lru_cache(1000)
def _place(location: str | None, position: str | None) -> str:
    side = f' <span class="when">{_name(position)}</span>' if position else ""
    return _name(location or MISSING) + side


def _day(date: dt.date | None) -> str:
    return date.isoformat() if date else MISSING

"""The board, and the answer to the script that keeps pages current."""

import threading
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from markupsafe import Markup

from fleetrel.views.board import Board, BoardRow, read_board, read_tallies
from fleetrel.views.footnotes import Footnotes
from fleetrel.views.freshness import Freshness, read_freshness
from fleetrel.views.numbers import state_name
from fleetrel.web.board_rows import board_rows
from fleetrel.web.downloads import Format, download
from fleetrel.web.reading import AnyFleet, found, reading
from fleetrel.web.rendering import environment, page
from fleetrel.web.visitors import Reader, Visitor

router = APIRouter(include_in_schema=False)

Column = Literal[
    "state",
    "tail",
    "location",
    "flight_hours",
    "life_used",
    "remaining_flight_hours",
    "limit_date",
    "last_flown",
]
_BOARDS_KEPT = 16


@dataclass(frozen=True)
class DrawnBoard:
    """A board with each tail's row as HTML. `begun_at` is on the monotonic clock."""

    board: Board
    rows: Mapping[str, str]
    notes: Footnotes
    begun_at: float


class Boards:
    """Each fleet's latest board. Every role may read all of it, so the readers share one."""

    def __init__(self) -> None:
        self._drawn: dict[str, DrawnBoard] = {}
        self._turns: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    def current(self, visitor: Visitor, fleet: str) -> DrawnBoard:
        """The board as the database had it at some moment of this call.

        The visitor first asks the database, as itself, for the version. A kept board serves if it
        has that version, or was read since: so a crowd waits for one drawing, not for one each.
        """
        asked_at = time.monotonic()
        version = _freshness(visitor, fleet).version

        def kept() -> DrawnBoard | None:
            drawn = self._drawn.get(fleet)
            if drawn and (drawn.board.freshness.version == version or drawn.begun_at > asked_at):
                return drawn
            return None

        if drawn := kept():
            return drawn
        with self._turns[fleet]:
            if not (drawn := kept()):
                drawn = _draw(visitor, fleet)
                if fleet not in self._drawn and len(self._drawn) >= _BOARDS_KEPT:
                    self._drawn.clear()
                self._drawn[fleet] = drawn
            return drawn


def _draw(visitor: Visitor, fleet: str) -> DrawnBoard:
    begun_at, notes = time.monotonic(), Footnotes()
    with reading(visitor, fleet) as (connection, freshness):
        board = read_board(connection, fleet, freshness)
    return DrawnBoard(board, board_rows(fleet, board.aircraft, notes), notes, begun_at)


def _freshness(visitor: Visitor, fleet: str | None) -> Freshness:
    with found(), visitor.engine.connect() as connection:
        return read_freshness(connection, fleet)


@router.get("/")
def board(
    request: Request,
    visitor: Reader,
    fleet: AnyFleet,
    q: str = "",
    sort: Column = "state",
    order: Literal["ascending", "descending"] = "ascending",
    format: Format | None = None,
) -> Response:
    """The board of one fleet, or a choice of fleets."""
    if fleet is None:
        with reading(visitor, None) as (connection, freshness):
            tallies = read_tallies(connection)
        return page(request, "fleets.html", title="Fleets", freshness=freshness, tallies=tallies)
    drawn = request.app.state.boards.current(visitor, fleet)
    shown = _sorted(_matching(drawn.board.aircraft, q), sort, order == "descending")
    if format:
        rows = [{"fleet": fleet} | each._asdict() for each in shown]
        columns = ["fleet", *BoardRow._fields]
        return download(format, f"{fleet} board", columns, rows, drawn.board.freshness)
    return page(
        request,
        "board.html",
        title="Board",
        board=drawn.board,
        freshness=drawn.board.freshness,
        notes=drawn.notes,
        rows=Markup("".join(drawn.rows[each.tail] for each in shown)),
        shown=len(shown),
        q=q.strip(),
        sort=sort,
        order=order,
    )


@router.get("/freshness")
def poll(visitor: Reader, fleet: str | None = None, results: str | None = None) -> Response:
    """The fleet's version, and the banner for a page that was made from `results`."""
    freshness = _freshness(visitor, fleet)
    banner = environment().get_template("freshness.html")
    is_overtaken = results not in (None, freshness.results)
    html = banner.render(freshness=freshness, is_overtaken=is_overtaken)
    return JSONResponse({"version": freshness.version, "banner": html})


def _matching(aircraft: Sequence[BoardRow], search: str) -> Sequence[BoardRow]:
    """Those that have each word in their tail, state, location, part or limit."""
    if not (words := search.casefold().split()):
        return aircraft

    def matches(row: BoardRow) -> bool:
        texts = row.tail, state_name(row.state), row.location, row.position, row.serial
        text = " ".join(filter(None, [*texts, row.limit_name])).casefold()
        return all(word in text for word in words)

    return list(filter(matches, aircraft))


def _sorted(aircraft: Sequence[BoardRow], column: Column, descending: bool) -> list[BoardRow]:
    """`aircraft` come gravest first, and ties stay so.

    An unknown value might be the worst, so it leads in either order, but for retired aircraft.
    """
    if column == "state":
        return list(reversed(aircraft) if descending else aircraft)
    value = attrgetter(column)
    known = [each for each in aircraft if value(each) is not None]
    unknown = [each for each in aircraft if value(each) is None]
    return [
        *(each for each in unknown if each.state != "retired"),
        *sorted(known, key=value, reverse=descending),
        *(each for each in unknown if each.state == "retired"),
    ]

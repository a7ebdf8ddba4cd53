"""A client that logs synthetic records, and keeps a ledger of those that were acknowledged."""

import datetime as dt
import random
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psycopg

REFERENCE_DAMAGE_PER_HOUR = 1e-4
_MEASURED = {"basis": "equivalent_hours", "reference_damage_per_hour": REFERENCE_DAMAGE_PER_HOUR}
SETTINGS = {
    "fleet": {"name": "f"},
    "location": [
        {"name": "wing", **_MEASURED},
        {"name": "fin", "distribution": "weibull", **_MEASURED},
        {"name": "gear", "limit": [{"name": "overhaul", "flight_hours": 4000}]},
    ],
}
# For each view, the columns that name a record and the one that is its value.
COLUMNS = {
    "aircraft": ("tail", "retired_on"),
    "test_articles": ("location", "article", "outcome", "hours"),
    "usage_records": ("tail", "date", "flight_hours"),
    "damage_records": ("tail", "date", "location", "damage"),
    "findings": ("tail", "date", "location", "result"),
    "installations": ("location", "serial", "installed_on", "tail", "removed_on"),
}
_AIRCRAFT = 36  # more than one page of results
_DAY = dt.timedelta(days=1)


class Writer:
    """`ledger` has what each view must hold, once `write` has returned."""

    def __init__(self, url: str, seed: int) -> None:
        self.ledger: dict[str, dict[tuple[Any, ...], Any]] = {view: {} for view in COLUMNS}
        self.transactions = self.retries = 0
        self._url, self._random = url, random.Random(seed)
        self._statements: list[tuple[str, tuple[Any, ...]]] = []
        self._today = dt.date(1990, 1, 1)  # its own calendar, with a day for each transaction
        self._fitted: dict[str, tuple[Any, ...]] = {}

    def begin(self) -> None:
        """Store the fleet as it is before the faults."""
        self._statements.append(("CREATE TABLE written (number integer PRIMARY KEY)", ()))
        for location in "wing", "fin", "gear":
            self._put("test_articles", (location, "T1", "failed"), 9000.0)
        for _ in range(_AIRCRAFT):
            self._new_aircraft()
        for _ in range(5):
            self._today += _DAY
            for tail in self._fitted:
                self._fly(tail)
        self._commit(lambda: False)

    def write(self, given_up: Callable[[], bool]) -> None:
        """Commit one change, trying until it is acknowledged or `given_up()`."""
        changes = {
            self._flights: 10,
            self._correction: 3,
            self._withdrawal: 1,
            self._finding: 2,
            self._part_move: 2,
            self._new_aircraft: 1,
        }
        self._today += _DAY
        self._random.choices([*changes], [*changes.values()])[0]()
        self._commit(given_up)

    def _commit(self, given_up: Callable[[], bool]) -> None:
        # The number tells whether a commit whose answer was lost took effect.
        self.transactions += 1
        while not given_up():
            with suppress(psycopg.OperationalError), psycopg.connect(self._url) as connection:
                if self.transactions == 1 or self._is_new(connection):
                    for statement in self._statements:
                        connection.execute(*statement)
                connection.commit()
                self._statements = []
                return
            self.retries += 1
            time.sleep(0.2)

    def _is_new(self, connection: psycopg.Connection[Any]) -> bool:
        claim = "INSERT INTO written VALUES (%s) ON CONFLICT DO NOTHING"
        return bool(connection.execute(claim, [self.transactions]).rowcount)

    def _put(self, view: str, key: tuple[Any, ...], value: Any) -> None:
        *names, column = COLUMNS[view]
        if key in self.ledger[view]:
            statement = f"UPDATE {view} SET {column} = %s WHERE {' = %s AND '.join(names)} = %s"
        else:
            columns = ", ".join([column, *names])
            statement = f"INSERT INTO {view} (fleet, {columns}) VALUES ('f', %s{', %s' * len(key)})"
        self._statements.append((statement, (value, *key)))
        self.ledger[view][key] = value

    def _tails(self, count: int) -> list[str]:
        return self._random.sample([*self._fitted], count)

    def _fly(self, tail: str, date: dt.date | None = None) -> None:
        flight, hours = (tail, date or self._today), round(self._random.uniform(1, 2), 2)
        self._put("usage_records", flight, hours)
        for location in "wing", "fin":
            severity = self._random.uniform(0.8, 1.2)
            damage = hours * severity * REFERENCE_DAMAGE_PER_HOUR
            self._put("damage_records", (*flight, location), damage)

    def _flights(self) -> None:
        for tail in self._tails(self._random.choice([1, 1, 1, 2, 8])):
            self._fly(tail)

    def _correction(self) -> None:
        self._fly(*self._random.choice([*self.ledger["usage_records"]]))

    def _withdrawal(self) -> None:
        flight = self._random.choice([*self.ledger["usage_records"]])
        self._statements.append(("DELETE FROM usage_records WHERE tail = %s AND date = %s", flight))
        del self.ledger["usage_records"][flight]
        for location in "wing", "fin":
            del self.ledger["damage_records"][(*flight, location)]

    def _finding(self) -> None:
        [tail] = self._tails(1)
        cracked = self._random.random() < 0.1
        self._put("findings", (tail, self._today, "fin"), "crack" if cracked else "no_crack")

    def _part_move(self) -> None:
        tails = self._tails(2)
        stays = [self._fitted[tail] for tail in tails]
        for stay in stays:
            self._put("installations", stay, self._today)
        for tail, (_, serial, *_) in zip(reversed(tails), stays, strict=True):
            self._fit(tail, serial)

    def _fit(self, tail: str, serial: str) -> None:
        self._fitted[tail] = ("gear", serial, self._today, tail)
        self._put("installations", self._fitted[tail], None)

    def _new_aircraft(self) -> None:
        # Its tail sorts anywhere, so the rows after it move to other places and pages.
        tail = f"{self._random.choice('ABCDEFGH')}{len(self._fitted)}"
        self._put("aircraft", (tail,), None)
        self._fit(tail, f"P{len(self._fitted)}")
        self._fly(tail)

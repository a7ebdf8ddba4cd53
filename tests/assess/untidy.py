"""Synthetic fleets, in memory, whose records change at random as untidy records do."""

import datetime as dt
import math
import random
import tomllib
from dataclasses import dataclass, field

import numpy as np

from fleetrel.analysis.ageing.series import MissionLabels
from fleetrel.analysis.ageing.totals import Entry, Logbook, totals_of
from fleetrel.analysis.ageing.visits import Finding, Installation
from fleetrel.assess.inputs import FORMAT, Airframe, Article, Decisions, Inputs
from fleetrel.settings import FleetSettings, LocationSettings

TODAY = dt.date(2026, 2, 20)
DAMAGE_PER_HOUR = 1e-4
MISSIONS = {"ferry": 0.6, "training": 1.0, "display": 1.8}
ARTICLES = tuple(
    Article(f"T{n}", "failed", hours, int(hours), hours * DAMAGE_PER_HOUR, ())
    for n, hours in enumerate([9000.0, 11000.0])
)

POSITIONS = 'positions = ["left", "right"]\n'
FIXED_LIMIT = 'limit = [{ name = "fixed", flights = 5000, years = 30 }]\n'
SLEEVE = 'modification = [{ name = "sleeve", age_retained = 0.5, damage_factor = 0.8 }]\n'
ECONOMY = """
[economy]
details = 10
initiation = { size_mm = 0.76, shape = 4.86, scale = 14960, minimum = 1312 }
growth = { q = 0.0005, exponent = 1.0, variation = 0.3, correlation_time = 8000 }
detection = { nu = 1.9, m = 2.3 }
repair_limit_mm = 0.76
costs = { inspect = 0.1, repair = 0.1, repair_beyond_limit = 1.2, replace = 1.0 }
"""
RISK = f"""
[risk]
age_per_flight = 10
growth = {[[age, 1e-4 * math.exp(age / 1000)] for age in range(0, 12401, 200)]}
critical_size = 20
initial_flaw = {{ distribution = "lognormal", median = 0.01, sigma = 0.5 }}
repair_flaw = {{ distribution = "lognormal", median = 0.01, sigma = 0.5 }}
detection = {{ distribution = "lognormal", median = 1, slope = 0.3, inspected = 1 }}
service_life = 9000
"""


@dataclass
class Log:
    """Each of the `records` is [day, hours, flights, damage, mission]."""

    records: list = field(default_factory=list)
    entries: dict = field(default_factory=dict)
    entered: dt.date | None = None
    retired: dt.date | None = None
    observed_from: float | None = None


class UntidyFleet:
    """The methods that take a `log` change its records. `change` applies one to an aircraft."""

    def __init__(self, seed, size, basis, settings=""):
        self.random = random.Random(seed)
        self.location = LocationSettings(name="spar", basis=basis, **tomllib.loads(settings))
        self.today, self.decisions, self.logs, self.airframes = TODAY, Decisions(), {}, {}
        for _ in range(size):
            self.add_aircraft()

    @property
    def inputs(self):
        fleet, airframes = FleetSettings(name="f"), tuple(self.airframes.values())
        return Inputs(self.today, fleet, self.location, ARTICLES, airframes, FORMAT, self.decisions)

    def add_aircraft(self):
        tail, log = f"A{len(self.logs):04}", Log(entered=dt.date(2015, 1, 1))
        self.logs[tail] = log
        gaps = self.random.choice([0, 0, 0.3, 1])
        self._log(log, 820, self.random.uniform(1200, 2000), gaps)
        for days_ago in range(730, 0, -90):
            self._log(log, days_ago, self.random.uniform(30, 60), gaps)
        self.change(lambda _: None, tail)

    def change(self, how, tail=None):
        # A few aircraft have most of the changes, so that one comes on top of another.
        tail = tail or self.random.choice([*self.logs][: self.random.choice([3, len(self.logs)])])
        log = self.logs[tail]
        how(log)
        days, hours, flights, damage, missions = np.array(sorted(log.records)).T
        none = np.zeros(len(days), bool)
        entries = [log.entries[date] for date in sorted(log.entries)]
        labels = MissionLabels([*MISSIONS], missions.astype(np.intp))
        book = Logbook(
            days, hours, flights, damage, hours, none, none, entries, log.entered, labels
        )
        basis, counts = self.location.basis, self.location.counts_flights
        totals = totals_of(book, basis, self.today, counts_flights=counts)
        self.airframes[tail] = Airframe(tail, log.retired, totals, log.entered, log.observed_from)

    def change_at_random(self, doubts):
        """One change, most often to an aircraft's records. Any of `doubts` may be confirmed."""
        pick = self.random.random()
        if pick < 0.02:
            self.add_aircraft()
        elif pick < 0.04:
            self.today += dt.timedelta(1)
        elif pick < 0.08 and doubts:
            confirmed = (*self.decisions.confirmed, self.random.choice(doubts).doubt)
            self.decisions = self.decisions._replace(confirmed=confirmed)
        elif pick < 0.1 and (found := [(t, d) for t, x in self.logs.items() for d in x.entries]):
            self.decisions = self.decisions._replace(excluded_findings=(self.random.choice(found),))
        else:
            often = [self.fly, self.slip, self.inspect, self.install]
            seldom = [self.fly_unmeasured, self.fly_hard, self.correct, self.modify, self.withdraw]
            seldom += [self.retire, self.redate, self.lose_opening, self.crack_suddenly]
            seldom += [self.mistake_unit, self.crack_after_modification]
            self.change(self.random.choice(2 * often + seldom))

    def fly(self, log):
        self._log(log, 0, self.random.uniform(1, 3), 0)

    def fly_unmeasured(self, log):
        self._log(log, self.random.randrange(-5, 60), self.random.uniform(1, 20), 1)

    def fly_hard(self, log):
        for record in log.records:
            record[3] *= 2.2

    def slip(self, log):
        record = self.random.choice([log.records[0], self.random.choice(log.records)])
        factor = self.random.choice([0.1, 10, 10, 60])
        for column in self.random.choice([[1], [2], [3], [1, 2, 3]]):
            record[column] *= factor

    def mistake_unit(self, log):
        factor = self.random.choice([0.03, 30])
        for record in log.records:
            record[2:4] = record[2] * factor, record[3] * factor

    def correct(self, log):
        for record in log.records:
            hours = record[1] = min(record[1], 2000 if record is log.records[0] else 60)
            record[2:4] = hours, hours * DAMAGE_PER_HOUR

    def lose_opening(self, log):
        log.records[0][1:4] = 20, 20, 20 * DAMAGE_PER_HOUR

    def retire(self, log):
        log.retired = None if log.retired else self._date()

    def redate(self, log):
        log.entered = self.random.choice([None, dt.date(1990, 1, 1), dt.date(2023, 6, 1)])
        log.observed_from = self.random.choice([None, 500.0])

    def inspect(self, log):
        result = self.random.choice(["no_crack", "no_crack", "no_crack", "crack", "failed"])
        action = self.random.choice(["none", "none", "repaired", "replaced"])
        size = self.random.choice([0.5, 8.0]) if result == "crack" else None
        detail, position = self.random.choice(["", "hole"]), self._position("")
        self._enter(log, self._date(), Finding(detail, result, action, size, None, position))

    def crack_suddenly(self, log):
        date, position = self._date(), self._position()
        for days, result, size in (0, "no_crack", None), (1, "crack", 9.0):
            finding = Finding("", result, "none", size, None, position)
            self._enter(log, date + dt.timedelta(days), finding)

    def modify(self, log):
        name = self.random.choice(["sleeve", "sleeve", "patch"])
        finding = Finding("", "no_crack", "modified", None, None, self._position(), name)
        self._enter(log, self._date(), finding)

    def crack_after_modification(self, log):
        self.modify(log)
        self._enter(log, self.today, Finding("", "crack", "repaired", 1.0, None, self._position()))

    def install(self, log):
        date, serial = self._date(), f"P{self.random.randrange(4)}"
        removed = self.random.choice([None, date + dt.timedelta(40)])
        prior = self.random.choice([None, 0.0, 900.0, 3000.0])
        fitted = Installation(serial, self._position(), removed, None, None, prior, None, None)
        log.entries[date] = Entry(date, None, None, True, (), (fitted,))
        if removed:
            log.entries.setdefault(removed, Entry(removed, None, None, True))

    def withdraw(self, log):
        log.entries = {day: entry for day, entry in log.entries.items() if not entry.findings}

    def _log(self, log, days_ago, hours, gaps):
        mission = self.random.randrange(len(MISSIONS))
        severity = [*MISSIONS.values()][mission] * self.random.lognormvariate(-0.1, 0.1)
        amounts = round(hours * self.random.uniform(0.9, 1.1)), hours * severity * DAMAGE_PER_HOUR
        flights, damage = (math.nan, math.nan) if self.random.random() < gaps else amounts
        log.records.append([self.today.toordinal() - days_ago, hours, flights, damage, mission])

    def _enter(self, log, date, finding):
        hours = self.random.choice([None] * 7 + [25000.0])
        entry = log.entries.get(date, Entry(date, hours, None, True))
        log.entries[date] = entry._replace(findings=(*entry.findings, finding))

    def _date(self):
        return self.today - dt.timedelta(self.random.randrange(-30, 700))

    def _position(self, *others):
        return self.random.choice([*self.location.positions, *others] or [""])

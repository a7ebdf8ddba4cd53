"""Past assessments show each airframe under today's tail. An airframe is known by its hours."""

import datetime as dt
import random

import pytest

from fleetrel.assess import run
from fleetrel.store.rename import rename_aircraft
from fleetrel.views.past import read_fleet_as_of
from tests.fleets import ONE_LOCATION, add_aircraft, count
from tests.store.earlier import at_revision

LIMIT = 10_000
SWAP = ("A", "X"), ("B", "A"), ("X", "B")
HISTORY = f"""
    SELECT assessment_id, tail_then, tail, {LIMIT} - remaining_flight_hours AS hours
    FROM aircraft_status_history"""


class Register:
    """A plain model beside the database. An airframe is a list of the hours that it joins."""

    def __init__(self, engine, sql):
        self.engine, self.sql, self.now, self.shown, self.added = engine, sql, {}, {}, 0

    def add(self, tail):
        self.added += 1
        hours = 100 + self.added**2
        add_aircraft(self.sql, tail, (dt.date(2020, 1, self.added), hours))
        self.now[tail] = [hours]

    def rename(self, old, new):
        with self.engine.begin() as connection:
            rename_aircraft(connection, "f", old, new, merge=True)
        self.now[new] = self.now.pop(old) + self.now.get(new, [])

    def assess(self):
        seen = dict(self.now)
        for attempt in run.assess_pending(self.engine):
            assert attempt.error is None
            if attempt.assessment_id:
                self.shown[attempt.assessment_id] = seen

    def check(self):
        today = {hours: tail for tail, joined in self.now.items() for hours in joined}
        assert sorted(tuple(row.values()) for row in self.sql(HISTORY)) == sorted(
            (assessment, then, today[joined[0]], sum(joined))
            for assessment, seen in self.shown.items()
            for then, joined in seen.items()
        )


@pytest.fixture
def register(engine, apply, sql):
    apply(ONE_LOCATION + f'limit = [{{ name = "maker", flight_hours = {LIMIT} }}]')
    register = Register(engine, sql)
    for tail in "AB":
        register.add(tail)
    register.assess()
    return register


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.thorough)])
def test_through_any_renamings_and_merges(register, seed, cli):
    rng = random.Random(seed)
    for _ in range(25):
        old, new = rng.sample("ABCDE", 2)
        if old not in register.now:
            register.add(old)
        elif new not in register.now or rng.random() < 0.3:
            register.rename(old, new)
        if rng.random() < 0.6:
            register.assess()
        register.check()
    assert cli("verify").status == 0


def test_a_tail_that_is_given_up_twice(register, engine, sql):
    for old, new in SWAP * 2:
        register.rename(old, new)
        if new == "B":
            register.assess()
    register.check()
    sql("""SET session_replication_role = replica;
        UPDATE fleetrel_store.assessment SET assessed_at = current_date - 9 WHERE id = 1""")
    past = read_fleet_as_of(engine, "f", dt.date.today() - dt.timedelta(5))
    left = {each.status.tail: each.status.remaining_flight_hours for each in past.limits}
    assert left == {tail: LIMIT - hours for tail, (hours,) in register.now.items()}


@pytest.mark.parametrize("renamings", [SWAP, [("A", "C")]], ids=["swap", "merge"])
def test_a_renaming_while_the_assessment_is_computed(register, monkeypatch, renamings):
    def meanwhile(*arguments, evaluate=run.evaluate):
        for old, new in renamings:
            register.rename(old, new)
        return evaluate(*arguments)

    register.add("C")
    with monkeypatch.context() as patch:
        patch.setattr(run, "evaluate", meanwhile)
        register.assess()
    register.check()
    register.assess()
    register.check()


def test_a_deleted_aircraft_keeps_its_history_to_itself(register, sql):
    sql("DELETE FROM usage_records WHERE tail = 'A'; DELETE FROM aircraft WHERE tail = 'A'")
    add_aircraft(sql, "A", ("2020-01-01", 101))  # another, which no number tells from it
    add_aircraft(sql, "C")
    register.assess()
    register.rename("A", "D")
    rows = sql(HISTORY + " WHERE tail_then = 'A' ORDER BY 1")
    assert [(row["tail"], row["hours"]) for row in rows] == [("A", 101), ("D", 101)]


def test_assessments_of_an_earlier_revision_follow_their_aircraft(empty_database_url, cli):
    with at_revision(empty_database_url, "0010") as sql:

        def assessed(**hours):
            sql(
                """WITH a AS (
                    INSERT INTO fleetrel_store.assessment (location_id, program_version, digest,
                        unit, governing, reliability, confidence, forecast_hours, settings, counts,
                        changes, warnings, inputs, life_data, plot)
                    VALUES (1, '', '', '', '', 0, 0, 0, '{}', '{}', '{}', '{}', '', '', '')
                    RETURNING id)
                INSERT INTO fleetrel_store.aircraft_history
                SELECT id, %s, '{}', '{}', %s, '{}', '{}' FROM a""",
                [*hours],
                [LIMIT - each for each in hours.values()],
            )

        def rename(*renamings):
            for old, new in renamings:
                sql("UPDATE aircraft SET tail = %s WHERE tail = %s", new, old)

        sql("INSERT INTO aircraft VALUES ('f', 'A'), ('f', 'B'), ('f', 'C')")
        assessed(A=1, B=2, C=3, GONE=4)
        rename(*SWAP, ("C", "D"))
        assessed(B=1, A=2, D=3)
        assert cli("migrate").status == 0
        rename(*SWAP, ("D", "C"), ("C", "E"))
        assert count(sql, "aircraft_status_history") == 7
        assert {(row["tail"], row["hours"]) for row in sql(HISTORY)} == {
            *(("A", 1), ("B", 2), ("E", 3), ("GONE", 4))
        }

"""Writers at once, at every isolation level."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress

import psycopg
import pytest
from psycopg import errors

from tests.fleets import EQUIVALENT_HOURS, count
from tests.store.earlier import at_revision

LEVELS = ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"]


def date(day):
    return f"date '2020-01-01' + {day}"


def read(day, total, tail="A"):
    columns = "(fleet, tail, date, total_hours)"
    return f"INSERT INTO usage_records {columns} VALUES ('f', '{tail}', {date(day)}, {total})"


def log(day, hours, tail="A"):
    return f"INSERT INTO usage_records VALUES ('f', '{tail}', {date(day)}, '', {hours})"


def delete(day, tail="A"):
    return f"DELETE FROM usage_records WHERE tail = '{tail}' AND date = {date(day)}"


def correct(day, hours, tail="A"):
    where = f"tail = '{tail}' AND date = {date(day)}"
    return f"UPDATE usage_records SET flight_hours = {hours} WHERE {where}"


def increments(sql, tail="A"):
    rows = sql("SELECT flight_hours FROM usage_records WHERE tail = %s ORDER BY date", tail)
    return [row["flight_hours"] for row in rows]


def begin(connection, level):
    connection.execute(f"BEGIN ISOLATION LEVEL {level}; SELECT FROM fleets")


def write_late(url, sql, level, earlier, later):
    """`later` is written by a transaction that began before `earlier` was."""
    with psycopg.connect(url, autocommit=True) as late:
        begin(late, level)
        sql(earlier)
        late.execute(later)
        late.execute("COMMIT")


@pytest.fixture
def fleet(apply, sql):
    apply(EQUIVALENT_HOURS)
    sql("INSERT INTO aircraft VALUES ('f', 'A')")


@pytest.mark.usefixtures("fleet")
@pytest.mark.parametrize("level", LEVELS)
def test_a_writer_with_an_old_snapshot_is_right_or_told_to_retry(database_url, sql, level):
    for stored, earlier, later, expected in [
        ([read(1, 100), read(2, 150)], delete(2), read(3, 160), [100, 60]),
        ([read(1, 100)], read(2, 150), read(3, 160), [100, 50, 10]),
        ([], log(1, 30), read(2, 100), [30, 70]),
        ([], read(2, 100), log(1, 30), [30, 70]),
        ([log(1, 30)], delete(1), read(2, 100), [100]),
        ([log(1, 30)], read(2, 100), correct(1, 40), [40, 60]),
    ]:
        sql("; ".join(["DELETE FROM usage_records", *stored]))
        try:
            write_late(database_url, sql, level, earlier, later)
        except errors.SerializationFailure:
            assert level != "READ COMMITTED"
            sql(later)
        assert increments(sql) == expected, (earlier, later)


@pytest.mark.usefixtures("fleet")
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    "measure",
    [
        "INSERT INTO damage_records VALUES ('f', 'A', '2020-01-03', '', 'wing', 1e-4)",
        "INSERT INTO load_cycles VALUES ('f', 'A', '2020-01-03', '', NULL, NULL, 2, 1, 10)",
    ],
    ids=["damage", "loads"],
)
def test_unseen_damage_is_not_stretched_over_deleted_hours(database_url, sql, level, measure):
    sql(f"{log(1, 800)}; {read(2, 802)}")
    with pytest.raises((errors.SerializationFailure, errors.CheckViolation)):
        write_late(database_url, sql, level, measure, delete(1))
    assert increments(sql) == [800, 2]


@pytest.mark.usefixtures("fleet")
def test_plain_flights_of_one_aircraft_do_not_wait_for_each_other(database_url, sql):
    with ExitStack() as open_transactions:
        for day in range(16):
            writer = open_transactions.enter_context(psycopg.connect(database_url))
            writer.execute(f"SET lock_timeout = '5s'; {log(day, 1)}")
    assert increments(sql) == [1] * 16


@pytest.mark.usefixtures("fleet")
@pytest.mark.parametrize("level", LEVELS)
def test_a_location_made_during_a_write_gets_the_change(database_url, sql, apply, cli, level):
    with psycopg.connect(database_url, autocommit=True) as writer:
        begin(writer, level)
        writer.execute(log(1, 30))
        apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"')
        assert cli("assess").status == 0
        writer.execute("COMMIT")
    assert count(sql, "assessment_status WHERE is_stale") == 2
    assert cli("assess").status == 0
    assert count(sql, "latest_aircraft_status WHERE flight_hours = 30") == 2


def serially(steps):
    """The increments after these steps, by the rule for readings; None if one is refused."""
    records, result = {}, []
    for action, day, *value in steps:
        if action is delete:
            records.pop(day, None)
        elif action is not correct or day in records:
            records[day] = (action is read, *value)
        result = []
        for _, (is_reading, hours) in sorted(records.items()):
            result.append(hours - sum(result) if is_reading else hours)
        if min(result, default=0) < 0:
            return None
    return result


class Writer:
    """A transaction that is taken forward a statement at a time, and may be kept waiting."""

    def __init__(self, connection, level, statements):
        self.connection, self.running, self.committed = connection, None, False
        self.left = [f"BEGIN ISOLATION LEVEL {level}; SELECT FROM fleets", *statements, "COMMIT"]

    def step(self):
        try:
            self.connection.execute(self.left.pop(0))
            self.committed = not self.left
        except (errors.SerializationFailure, errors.DeadlockDetected, errors.CheckViolation):
            self.left = []
            self.connection.execute("ROLLBACK")

    @property
    def busy(self):
        return self.running and not self.running.done()


def interleave(writers, chance, pool, sql):
    while any(writer.left or writer.busy for writer in writers):
        if ready := [writer for writer in writers if writer.left and not writer.busy]:
            chosen = chance.choice(ready)
            chosen.running = pool.submit(chosen.step)
        # Until each has finished its statement or waits for another, so that the seed decides.
        for writer in writers:
            waits = f"unnest(pg_blocking_pids({writer.connection.info.backend_pid}))"
            while writer.busy and not count(sql, waits):
                wait([writer.running], 0.002)
            if writer.running and writer.running.done():
                writer.running.result()


@pytest.mark.usefixtures("fleet")
@pytest.mark.parametrize("levels", [*([level] for level in LEVELS), LEVELS], ids="/".join)
def test_writers_at_once_end_as_in_some_serial_order(database_url, sql, levels):
    chance = random.Random(" ".join(levels))
    rounds_with_several_commits = 0
    with ThreadPoolExecutor(3) as pool, ExitStack() as stack:
        connections = [
            stack.enter_context(psycopg.connect(database_url, autocommit=True)) for _ in range(3)
        ]
        for connection in connections:
            with suppress(errors.InsufficientPrivilege):
                connection.execute("SET deadlock_timeout = '20ms'")
        for round_ in range(40):
            tail = f"R{round_}"
            days = chance.sample(range(1, 40), 10)

            def new(day, readings):
                if chance.random() < readings:
                    return read, day, 10 * day + chance.randrange(10)
                return log, day, chance.randrange(1, 15)

            readings = chance.choice([0, 0.5])
            stored = [new(days.pop(), readings) for _ in range(3)]
            if serially(stored) is None:
                continue
            changes = [(delete, day) for _, day, _ in stored]
            changes += [(correct, day, hours + 1) for kind, day, hours in stored if kind is log]
            transactions = [
                [
                    chance.choice(changes) if chance.random() < 0.4 else new(days.pop(), 0.5)
                    for _ in range(chance.randint(1, 2))
                ]
                for _ in connections
            ]
            sql("INSERT INTO aircraft VALUES ('f', %s)", tail)
            sql("; ".join(action(*given, tail) for action, *given in stored))
            writers = [
                Writer(
                    connection, chance.choice(levels), [do(*given, tail) for do, *given in steps]
                )
                for connection, steps in zip(connections, transactions, strict=True)
            ]
            interleave(writers, chance, pool, sql)
            done = [t for t, writer in zip(transactions, writers, strict=True) if writer.committed]
            orders = itertools.permutations(done)
            possible = [serially(itertools.chain(stored, *order)) for order in orders]
            assert increments(sql, tail) in possible, (round_, stored, done)
            rounds_with_several_commits += len(done) > 1
    assert rounds_with_several_commits >= 5


def test_the_migration_corrects_or_names_totals_that_were_left_wrong(empty_database_url, cli):
    url, level = empty_database_url, "REPEATABLE READ"
    with at_revision(url, "0002") as sql:
        for tail in "short", "long", "backwards", "damaged", "sound":
            sql(f"INSERT INTO aircraft VALUES ('f', '{tail}'); {read(1, 100, tail)}")
        for tail in "short", "damaged":
            sql(read(2, 150, tail))
            write_late(url, sql, level, delete(2, tail), read(9, 160, tail))
        sql("INSERT INTO damage_records VALUES ('f', 'damaged', '2020-01-10', '', 'wing', 0.1)")
        write_late(url, sql, level, read(2, 150, "long"), read(3, 160, "long"))
        write_late(url, sql, level, read(2, 150, "backwards"), read(3, 140, "backwards"))
        assert (sum(increments(sql, "short")), sum(increments(sql, "long"))) == (110, 210)

        history = count(sql, "record_history")
        said = cli("migrate").err
        assert increments(sql, "short") == [100, 60]
        assert increments(sql, "long") == [100, 50, 10]
        assert increments(sql, "damaged") == [100, 50, 10]  # the damage covers its 10 hours alone
        assert increments(sql, "backwards") == [100, 50, 40]
        assert "'short' on 2020-01-10 stood for 10 hours" in said
        assert "'backwards' on 2020-01-04 is less than the usage before it" in said
        assert "sound" not in said
        assert count(sql, "record_history") == history + 2
        sql(log(20, 1, "damaged"))
        assert increments(sql, "damaged") == [100, 50, 10, 1]
        assert cli("assess").status == 0
        assert count(sql, "latest_aircraft_status WHERE flight_hours = 160") == 2

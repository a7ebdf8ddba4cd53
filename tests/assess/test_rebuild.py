"""Reading every record: in order, from a stream that may break, and in several processes."""

import datetime as dt
import os
import signal
import sys
from functools import partial

import pytest
from sqlalchemy import text

from fleetrel.assess import parallel, totals
from fleetrel.assess.run import assess_pending
from fleetrel.store.usage import read_usage
from tests.fleets import EQUIVALENT_HOURS, count, load_he


@pytest.fixture(autouse=True)
def _he(apply, sql):
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "tail"\n[[location]]\nname = "spar"\n')
    load_he(sql)


@pytest.fixture
def two_processes(monkeypatch):
    if sys.platform != "linux":
        pytest.skip("only Linux forks")
    monkeypatch.setattr(parallel, "_usable_processes", lambda: 2)


@pytest.mark.parametrize("with_spectra", [False, True])
def test_damage_and_missions_stay_with_their_records(engine, sql, with_spectra):
    sql("""
        INSERT INTO usage_records (fleet, tail, date, record, flight_hours, flights, mission)
        VALUES ('f', 'A1', '2020-02-01', '10', 3, 2, 'ferry'),
            ('f', 'A1', '2020-02-01', '9', 2, NULL, NULL)""")
    sql("""
        INSERT INTO damage_records (fleet, tail, date, record, location, damage)
        VALUES ('f', 'A1', '2020-02-01', '10', 'wing', 0.5)""")
    (ids,) = sql("""
        SELECT l.id AS wing, a.id AS a1 FROM fleetrel_store.location l, fleetrel_store.aircraft a
        WHERE (l.name, a.tail) = ('wing', 'A1')""")
    with engine.begin() as connection:
        ((_, log),) = read_usage(connection, ids["wing"], [ids["a1"]], with_spectra=with_spectra)
    assert log.days[-1] == dt.date(2020, 2, 1).toordinal()
    assert log.hours.tolist() == [800, 2, 3]
    assert log.flights.tolist() == pytest.approx([float("nan"), float("nan"), 2], nan_ok=True)
    assert log.damage.tolist() == pytest.approx([0.12, float("nan"), 0.5], nan_ok=True)
    assert (log.missions, log.mission_of.tolist()) == (["ferry"], [-1, -1, 0])


def test_a_failure_part_way_through_the_records_is_recorded(engine, sql, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(totals, "totals_of", lambda *_, **__: 1 / 0)
        assert {a.error for a in assess_pending(engine)} == {"ZeroDivisionError: division by zero"}
    assert count(sql, "assessment_status WHERE is_stale AND last_error IS NOT NULL") == 3
    assert [attempt.error for attempt in assess_pending(engine)] == [None] * 3


@pytest.mark.usefixtures("two_processes")
def test_a_rebuild_in_several_processes_equals_one_in_this(engine):
    made = assess_pending(engine, rebuild=True, may_fork=True)
    assert [a.location for a in made if a.assessment_id] == ["spar", "tail", "wing"]
    assert [a.outcome for a in assess_pending(engine, rebuild=True)] == ["unchanged"] * 3


@pytest.mark.usefixtures("two_processes")
def test_what_a_copy_leaves_undone_is_done_here(engine):
    here = os.getpid()

    def assess(number, fail):
        if number == 2 and os.getpid() != here:
            fail()
        with engine.connect() as connection:
            return os.getpid(), connection.scalar(text("SELECT pg_backend_pid()"))

    own = assess(0, None)
    for fail in lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGKILL):
        first, second, third = parallel.in_parallel(engine, partial(assess, fail=fail), [0, 1, 2])
        assert third == own
        assert len({*first, *second, *own}) == 6
    with pytest.raises(ZeroDivisionError):
        parallel.in_parallel(engine, lambda number: 1 / number, [1, 0])

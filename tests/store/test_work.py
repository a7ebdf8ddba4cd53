"""When a location that fails is tried again, and what a frozen worker may hold up."""

from pytest import approx, raises
from sqlalchemy import text
from sqlalchemy.exc import OperationalError

from fleetrel.store import health, work
from fleetrel.store.connection import make_engine
from tests.fleets import EQUIVALENT_HOURS, count, fly
from tests.service.live import eventually


def test_retries_back_off_and_end_but_a_change_is_tried_at_once(apply, sql, engine):
    def fail():
        assert work.take_for_queue(engine) == [1]
        with engine.connect() as connection, work.location_lock(connection, 1, wait=False):
            assert work.begin_attempt(connection, 1, capped=True)
            with connection.begin():
                work.record_failure(connection, 1, "no luck")

    def pause_seconds():
        (row,) = sql("SELECT retry_at - queued_at AS pause FROM fleetrel_store.location_work")
        return row["pause"].total_seconds()

    def state():
        return sql("SELECT state FROM assessment_status")[0]["state"]

    def set_retry(when):
        sql(f"UPDATE fleetrel_store.location_work SET retry_at = now() + interval '{when}'")

    apply(EQUIVALENT_HOURS)
    sql("INSERT INTO aircraft VALUES ('f', 'A')")
    pauses = []
    for _ in range(work.MAX_ATTEMPTS):
        assert state() == "pending"  # the view gives up at MAX_ATTEMPTS, and no sooner
        with engine.connect() as connection:
            assert work.begin_attempt(connection, 1, capped=True)  # and its worker dies
        pauses.append(pause_seconds())
        set_retry("1 hour")
        assert work.take_for_queue(engine, resend_after_seconds=0) == []
        set_retry("0")
    assert pauses == approx([2, 4, 8, 16, 32])
    assert state() == "failed"
    assert work.take_for_queue(engine, resend_after_seconds=0) == []

    sql("UPDATE fleetrel_store.location_work SET attempts = 0, queued_at = NULL")
    fail()
    assert sql("SELECT FROM fleetrel_store.location_work WHERE retry_at IS NOT NULL")
    set_retry("1 hour")
    assert work.take_for_queue(engine) == []
    fly(sql, "A", "2020-01-01", 1)
    fail()


def test_a_row_that_a_frozen_worker_holds_keeps_no_other_location_waiting(apply, engine):
    apply(EQUIVALENT_HOURS + '[[location]]\nname = "fin"\n')
    with engine.begin() as frozen:
        work.record_failure(frozen, 1, "not yet committed")
        assert work.take_for_queue(engine) == [2]
    assert work.take_for_queue(engine) == [1]


def test_only_a_worker_with_locks_and_beyond_its_own_limit_is_disconnected(
    database_url, engine, sql
):
    hasty, patient = make_engine(database_url), make_engine(database_url)
    health.name_as_worker(hasty, 1)
    health.name_as_worker(patient, 900)
    with (
        hasty.connect() as idle,
        hasty.connect() as frozen,
        patient.connect() as slow,
        engine.connect() as by_hand,
    ):
        for key, connection in enumerate([slow, by_hand, frozen]):
            connection.execute(text(f"SELECT pg_advisory_lock({key})"))
            connection.commit()
        sql("SELECT pg_sleep(1.1)")
        assert len(health.disconnect_frozen_workers(engine)) == 1
        eventually(lambda: not count(sql, "pg_locks WHERE classid = 0 AND objid = 2"))
        with raises(OperationalError):
            frozen.execute(text("SELECT 1"))
        assert [each.scalar(text("SELECT 1")) for each in (idle, slow, by_hand)] == [1, 1, 1]
    hasty.dispose()
    patient.dispose()

"""When a location that fails is tried again."""

from pytest import approx

from fleetrel.store import work
from tests.fleets import EQUIVALENT_HOURS, fly


def test_retries_back_off_and_end_but_a_change_is_tried_at_once(apply, sql, engine):
    def fail():
        assert work.take_for_queue(engine) == [1]
        with engine.begin() as connection:
            assert work.begin_attempt(connection, 1, capped=True)
            work.record_failure(connection, 1, "no luck")
            work.leave_queue(connection, 1)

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
        with engine.begin() as connection:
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

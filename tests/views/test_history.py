import datetime as dt
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from fleetrel.views.history import HistoryEntry, notable_moves, thinned

START = dt.datetime(2020, 1, 1, tzinfo=dt.UTC)


def history_of(lives):
    return [
        HistoryEntry(n, START + dt.timedelta(n), life, unit, [])
        for n, (life, unit) in enumerate(lives)
    ]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([None, 900, 1000, 1000.01, 1000.02, 1100]),
            st.sampled_from(["flight_hours"] * 5 + ["flights"]),
        ),
        min_size=1,
        max_size=60,
    )
)
def test_every_drop_loss_and_change_of_unit_is_drawn_and_listed(lives):
    history = history_of(lives)
    drawn, moves = thinned(history), notable_moves(history)
    listed = [move.after for move in moves.listed + moves.other_drops]
    for before, after in pairwise(history):
        if before.safe_life and (
            (after.safe_life or 0) < before.safe_life or after.unit != before.unit
        ):
            assert (before, after) in pairwise(drawn)
            assert listed.count(after) == 1
    assert (drawn[0], drawn[-1]) == (history[0], history[-1])
    assert all(a.assessment_id < b.assessment_id for a, b in pairwise(drawn))


def test_a_creeping_life_is_thinned_to_what_can_be_seen():
    history = history_of((1000 + n / 100, "flights") for n in range(10_000))
    drawn = thinned(history)
    assert len(drawn) < 120
    assert max(b.safe_life / a.safe_life for a, b in pairwise(drawn)) < 1.002
    moves = notable_moves(history)
    assert len(moves.listed) + moves.other_rises == len(history)


def test_the_largest_and_the_latest_drop_are_not_folded_away():
    lives = [2000, 1000, *range(990, 700, -10), 709.9, 800]
    moves = notable_moves(history_of((life, "flights") for life in lives))
    assert {800, 709.9, 1000} <= {move.after.safe_life for move in moves.listed}
    assert moves.other_drops

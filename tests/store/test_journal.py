"""Edits lead from any sections to any others, cost what changed, and show when they are damaged."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetrel.store.journal import DamagedError, edited, edits_between

lines = st.lists(st.sampled_from([b"a", b"b", b"c", b"d", b"e" * 20_000]), max_size=9)
sections = st.dictionaries(st.sampled_from(["one", "two", "três"]), lines)


def without_empty(contents):
    return {name: rows for name, rows in contents.items() if rows}


@given(st.lists(sections, min_size=1, max_size=4))
def test_a_run_of_edits_gives_the_last_contents(steps):
    edits = b"".join(map(edits_between, [{}, *steps], steps))
    assert without_empty(edited({}, edits)) == without_empty(steps[-1])
    only = without_empty(edited({}, edits, only=["two"]))
    assert only == without_empty({"two": steps[-1].get("two")})


def fleet(size):
    rng = random.Random(1)
    return [json.dumps([n, *(rng.random() for _ in range(60))]).encode() for n in range(size)]


def test_a_changed_number_costs_little_more_than_itself():
    before = fleet(500)
    after = [b"[-1]", *before[:300], before[300].replace(b"0.", b"1.", 1), *before[301:-1]]
    assert len(edits_between({"s": before}, {"s": after})) < 200
    everyone = [line.replace(b"0.", b"1.", 1) for line in before]
    assert len(edits_between({"s": before}, {"s": everyone})) < 30 * len(before)


def test_an_edit_refuses_other_lines_and_a_lost_end():
    before = fleet(3)
    edits = edits_between({"s": before}, {"s": [before[0], before[1] + b" ", before[2]]})
    with pytest.raises(DamagedError):
        edited({"s": before[1:]}, edits)
    for length in range(1, len(edits)):
        with pytest.raises(DamagedError):
            edited({"s": before}, edits[:length])

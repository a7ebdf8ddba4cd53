"""The lists that SQL has to repeat are those of the Python."""

import re
from typing import get_args

import pytest

from fleetrel.analysis.safe_life.evidence import METHODS, Method
from fleetrel.assess.events import EventKind
from fleetrel.assess.states import STATE_WORDS, STATES


def words(text):
    return set(re.findall(r"\w+", text))


def comment(sql, view, column):
    query = "SELECT col_description(attrelid, attnum) FROM pg_attribute"
    (row,) = sql(f"{query} WHERE attrelid = %s::regclass AND attname = %s", view, column)
    return row["col_description"]


@pytest.mark.parametrize(
    ("constraint", "view", "column", "names"),
    [
        ("aircraft_status_state_check", "latest_aircraft_status", "state", STATES),
        ("event_kind_check", "events", "kind", get_args(EventKind)),
    ],
)
def test_checks_and_comments(sql, constraint, view, column, names):
    query = "SELECT pg_get_constraintdef(oid) AS rule FROM pg_constraint WHERE conname = %s"
    assert set(re.findall(r"'(\w+)'", sql(query, constraint)[0]["rule"])) == set(names)
    assert words(comment(sql, view, column)) >= set(names)


def test_every_state_has_its_words():
    assert tuple(STATE_WORDS) == STATES


def test_every_method_has_a_row_and_a_description(sql):
    assert tuple(METHODS) == get_args(Method)
    (view,) = sql("SELECT pg_get_viewdef('latest_safe_lives') AS text")
    assert re.findall(r"'(\w+)'", re.search(r"ARRAY\[.*?\]", view["text"])[0]) == list(METHODS)
    assert words(comment(sql, "latest_safe_lives", "method")) >= set(METHODS)

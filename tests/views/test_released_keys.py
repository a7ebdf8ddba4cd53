"""The keys that release af80b3a printed as JSON and CSV. New ones may only follow them."""

import json

import pytest

from tests.fleets import CHEN, EQUIVALENT_HOURS, PLAN, load_he

STATUS = """fleet location method safe_life unit next_due remaining_flight_hours limit_date due_soon
    exceeded cracked unknown work is_stale pending_since last_error seconds_since_checked note"""
EXPLAIN = "assessment ageing life_data safe_lives forecasts economic_lives inspection_plan"
EXPLAIN_PARTS = {
    "assessment": """fleet location assessment_id assessed_at superseded_at is_stale program_version
        settings counts changes warnings note unit governing""",
    "life_data": "source name lower upper",
    "safe_lives": """method safe_life central_life scatter_factor sigma shape achieved_confidence
        n_failures n_survivors note steps before""",
    "forecasts": """model reliability expected_failures failures_lower failures_upper failure_rate
        rate_class note""",
}
# The release printed these in whatever order PostgreSQL kept them.
EXPLAIN_UNORDERED = {
    "economic_lives": """evidence economic_life window_start exceedance_probability life_gain_ratio
        cost_ratio initiation_scale initiation_scale_lower initiation_scale_upper note""",
    "inspection_plan": """outcome first_inspection repeat_interval inspections expected_cost
        peak_exceedance note""",
}
VERIFY = "assessment_id fleet location quantity stored recomputed"


def leading(keys, released):
    return list(keys)[: len(released.split())]


def first(part):
    return part[0] if isinstance(part, list) else part


@pytest.fixture
def printed(apply, sql, cli):
    """Gives a command's JSON, and the header of its CSV."""
    apply(EQUIVALENT_HOURS + CHEN + PLAN)
    load_he(sql)
    assert cli("assess").status == 0

    def run(*command):
        header = cli(*command, "--format", "csv").out.splitlines()[0].split(",")
        return json.loads(cli(*command, "--format", "json").out), header

    return run


def test_status(printed):
    (row,), header = printed("status")
    assert leading(row, STATUS) == leading(header, STATUS) == STATUS.split()


def test_explain(printed, sql):
    document, header = printed("explain", "f", "wing")
    assert leading(document, EXPLAIN) == EXPLAIN.split()
    assert header[:4] == EXPLAIN_PARTS["life_data"].split()
    for part, keys in EXPLAIN_PARTS.items():
        assert leading(first(document[part]), keys) == keys.split()
    for part, keys in EXPLAIN_UNORDERED.items():
        assert set(leading(first(document[part]), keys)) == set(keys.split())
    keys = ", ".join(EXPLAIN_PARTS["forecasts"].split())
    (stored,) = sql(f"SELECT {keys} FROM latest_fleet_reliability WHERE model = 'pooled'")
    assert stored["reliability"] is not None
    assert stored.items() <= document["forecasts"][0].items()


def test_verify(printed, sql):
    sql("UPDATE fleetrel_store.aircraft_status SET severity = 7 WHERE tail = 'A1'")
    (row,), header = printed("verify")
    assert leading(row, VERIFY) == leading(header, VERIFY) == VERIFY.split()

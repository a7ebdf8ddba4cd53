"""`verify` fails on whatever it cannot compare, and tells another release from corruption."""

import json
import shutil
from pathlib import Path

import pytest

import fleetrel
from fleetrel.assess import persist
from fleetrel.assess.compare import differences
from fleetrel.assess.definitions import ANALYSES
from fleetrel.version import source_digest
from tests.assess.test_evidence import behind_the_guard
from tests.fleets import CHEN, EQUIVALENT_HOURS, find, load_he


@pytest.fixture
def he(apply, sql):
    apply(EQUIVALENT_HOURS + CHEN)
    load_he(sql)
    find(sql, "A1", "2020-01-01", "failed")


def outcomes(cli):
    done = cli("verify", "--format", "json")
    assert done.status == 1
    return {(row["quantity"], row["outcome"]) for row in json.loads(done.out)}, done.err


def test_no_analysis_can_go_unstored_and_still_verify(he, assessed, cli, monkeypatch):
    assessed()
    assert cli("verify").status == 0
    for analysis in ANALYSES:
        monkeypatch.setattr(analysis.storage, "load", lambda *_: None)
    found = {quantity for quantity, _ in outcomes(cli)[0]}
    assert found >= {"safe_life", "forecast", "economy", "aircraft", "status", "plot", "life_data"}


@pytest.mark.parametrize(
    ("rows", "quantity"),
    [
        ("safe_life WHERE method = 'service_only'", "safe_life[service_only]"),
        ("aircraft_status WHERE tail = 'A3'", "status[A3]"),
        ("margin_terms", "aircraft[A3]"),
        ("margin_fit", "aircraft[A3]"),
        ("result_row WHERE analysis = 'due'", "due"),
        ("document", "economy"),
    ],
)
def test_a_lost_row_is_corruption(he, assessed, sql, cli, rows, quantity):
    assessed()
    sql(f"DELETE FROM fleetrel_store.{rows}")
    assert (quantity, "corrupt") in outcomes(cli)[0]


def test_another_releases_result_is_neither_corrupt_nor_a_pass(he, assessed, sql, cli, monkeypatch):
    monkeypatch.setattr(persist, "program_version", lambda: "0.0.1")
    assessed()
    assert cli("verify").status == 0
    behind_the_guard(sql, "safe_life", "sigma = 0.2 WHERE method = 'fused'")
    found, message = outcomes(cli)
    assert found == {("safe_life[fused].sigma", "computed_differently")}
    assert "earlier release" in message
    assert "corrupt" not in message.lower()
    behind_the_guard(sql, "assessment", "journal = left(journal::text, -8)::bytea")
    assert ("safe_life", "corrupt") in outcomes(cli)[0]


def test_a_field_that_one_side_lacks_is_a_difference():
    found = differences({"a": 1, "old": 2}, {"a": 1, "new": 3}, "x", set())
    assert [(d.quantity, d.stored) for d in found] == [("x.old", "present"), ("x.new", "missing")]


def test_only_a_reliability_that_is_nil_on_both_sides_may_differ():
    def differs(name, stored, again):
        return any(differences({name: stored}, {name: again}, "x", set()))

    assert not differs("reliability", 1e-21, 1.1e-21)
    assert differs("reliability", 1e-21, 1e-8)
    assert differs("sfpof", 1e-21, 1.1e-21)


@pytest.mark.parametrize("file", ["store/usage.py", "store/sql/11_record_triggers.sql", "text.py"])
def test_the_version_follows_every_source_file(tmp_path, file):
    package = shutil.copytree(Path(fleetrel.__file__).parent, tmp_path / "fleetrel")
    before = source_digest(package)
    (package / file).write_text("")
    assert source_digest(package) != before

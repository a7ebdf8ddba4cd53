"""A short version of the run on several machines: each kind of fault once."""

import sys

import pytest

from scripts.machines.run import run


@pytest.mark.skipif(sys.platform != "linux", reason="it finds its processes in /proc")
def test_nothing_is_lost_or_wrong_after_each_kind_of_fault(tmp_path):
    result = run(faults=15, seed=1, logs=tmp_path)  # raises at the first thing that is wrong
    assert set(result.faults.values()) == {1}
    assert result.takeover_seconds
    for checked in (
        "fresh rows checked against sums",
        "fresh rows checked against a cold evaluation",
        "records found as written",
        "assessments verified",
    ):
        assert result.counts[checked] > 10

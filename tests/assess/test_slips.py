"""A small sample of scripts/slips.py."""

import pytest

from fleetrel.assess.analyses.register import Register
from scripts.slips import MOST_RISE, false_alarms, slips

SEEDS = [*range(100, 112), 20052]  # the last has an extra digit in the first of twenty years


def test_no_slip_lengthens_a_fleets_life():
    assert [outcome for outcome in slips(SEEDS) if outcome.rise > MOST_RISE] == []


@pytest.mark.thorough
def test_the_same_slips_would_without_doubts(monkeypatch):
    monkeypatch.setattr(Register, "doubt", lambda *_, **__: False)
    assert any(outcome.rise > MOST_RISE for outcome in slips(SEEDS))


def test_clean_fleets_raise_few_doubts():
    assert sum(bool(false_alarms(seed)) for seed in range(200, 300)) <= 2

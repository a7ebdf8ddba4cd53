import json

import pytest

from scripts import coverage
from scripts.coverage_designs import Design, Fleet, Programme

RESULTS = json.loads(coverage.RESULTS.read_text())


def test_the_page_shows_the_kept_figures():
    assert coverage.PAGE.read_text() == coverage.page(RESULTS)


def test_no_design_covers_too_little():
    assert coverage.shortfalls(RESULTS) == []
    assert coverage.shortfalls({"estimated: x": {"R 0.9 C 0.9": 0.86}}) == ["estimated: x"]


def test_a_kept_row_is_what_the_code_gives():
    design = Design("weibull", Programme(1), Fleet(20, 0.4, late=1))
    found = coverage.known_coverage(design, coverage.RUNS)
    assert found == pytest.approx(RESULTS[f"levels: {design}"], abs=1e-3)

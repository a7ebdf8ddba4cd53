from pathlib import Path

import pytest

from scripts.validation import PAPERS, ROUNDING, Row, public_data

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


@pytest.mark.parametrize("section", [*PAPERS, public_data])
def test_every_difference_is_explained_and_the_page_is_current(section):
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    for row in section():
        assert row.is_accounted_for, row
        assert str(row) in lines


def test_unexplained_differences_and_needless_excuses_are_caught():
    assert not Row("", "2.31", [2.32]).is_accounted_for
    assert not Row("", "2.31", [2.34], ROUNDING).is_accounted_for
    assert not Row("", "2.31", [2.311], "A misprint.").is_accounted_for

"""Public data sets that are not ours to ship: a test that needs one skips without it."""

from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def reference_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"the reference data set {name} is not beside the checkout")
    return DATA / name

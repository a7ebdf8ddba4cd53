import subprocess
import sys

import numpy as np
import pytest

from fleetrel import analysis
from fleetrel.analysis import HierarchicalPrior, LifeData, LifeModel
from fleetrel.errors import InputError


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (([1, -1], [1, 1]), "life 2: lower"),
        ((np.nan, 1), "lower"),
        ((np.inf, np.inf), "lower"),
        ((2, 1), "upper"),
        ((2, np.nan), "upper"),
        ((1, 1, 0), "count"),
        ((1, 2, 1, 1.5), "entry"),
        (([1, 2], [1, 2, 3]), "one length"),
        (("soon", 1), "numbers"),
    ],
)
def test_impossible_lives_are_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        LifeData.from_intervals(*columns)


def test_merging_counts_equal_rows_together():
    merged = LifeData.from_intervals([5, 3, 5, 5], [np.inf, 3, np.inf, 5], [2, 1, 4, 1]).merged()
    assert merged.lower.tolist() == [3, 5, 5]
    assert merged.count.tolist() == [1, 1, 6]
    assert (merged.n_failures, merged.n_survivors) == (2, 6)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: LifeModel("gamma", 1), "lognormal or weibull"),
        (lambda: LifeModel("weibull", 0), "scatter"),
        (lambda: LifeModel("weibull", 4, reliability=99.9), "reliability"),
        (lambda: HierarchicalPrior(reference_life=np.nan), "reference_life"),
    ],
)
def test_impossible_models_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_every_public_name_resolves():
    assert [getattr(analysis, name).__name__ for name in analysis.__all__] == analysis.__all__
    assert not hasattr(analysis, "fit_lives")


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("analysis.scatter.presets", "numpy"),
        ("analysis.safe_life.assessment", "scipy.stats"),
        ("cli.calc", "numpy"),
    ],
)
def test_imports_stay_light(module, heavy):
    code = f"import sys, fleetrel.{module}; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

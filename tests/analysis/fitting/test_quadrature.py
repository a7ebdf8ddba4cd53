import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import NoEstimateError
from fleetrel.analysis.fitting.quadrature import Density, interpolation, resolve


@pytest.mark.parametrize(
    "truth",
    [stats.norm(0, 1), stats.norm(37.3, 1e-4), stats.norm(-5, 300), stats.loggamma(0.2, loc=4)],
    ids=["plain", "narrow and far off", "wide", "skewed"],
)
def test_finds_a_density_from_a_poor_start(truth):
    panels = resolve(lambda x: truth.logpdf(x)[np.newaxis] + 1234.5, start=0, step=1)
    density = Density(panels.edges, panels.log_values[0])
    for level in (1e-4, 0.1, 0.5, 0.99):
        assert density.cdf(truth.ppf(level)) == pytest.approx(level, abs=1e-8)
        assert truth.cdf(density.quantile(level)) == pytest.approx(level, abs=1e-8)
    nodes, weights = density.grid(0.4 * min(truth.std(), 1e9 if truth.std() > 10 else 1))
    assert weights @ (nodes - truth.mean()) ** 2 == pytest.approx(truth.var(), rel=1e-6)


def test_an_improper_density_is_refused():
    with pytest.raises(NoEstimateError, match="unbounded"):
        resolve(lambda x: -np.logaddexp(0, x)[np.newaxis], start=0, step=1)


@pytest.mark.parametrize("width", [0.01, 3, 40])
def test_interpolation_keeps_its_accuracy_over_any_range(width):
    points = np.linspace(-width / 2, width / 2, 2000)
    knots, matrix = interpolation(points)
    assert knots.size < 300
    assert matrix @ np.logaddexp(0, knots) == pytest.approx(np.logaddexp(0, points), abs=1e-8)

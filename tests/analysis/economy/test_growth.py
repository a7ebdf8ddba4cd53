import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.stats import weibull_min

from fleetrel.analysis.economy.growth import GrowthPaths, growth_time, log_size, variance_ratio
from fleetrel.analysis.economy.initiation import initial_flaw_distribution
from tests.analysis.economy.examples import CHEN, chen


@pytest.mark.parametrize("exponent", [0.0, 0.5, 1 - 1e-12, 1.0, 1 + 1e-12, 1.5, 3.0])
@pytest.mark.parametrize("size", [0.05, 0.76, 9.0])
def test_growth_time_is_the_integral_of_the_law(exponent, size):
    model = chen(exponent=exponent)
    w = growth_time(model, size)
    assert w == pytest.approx(quad(lambda a: 1 / (0.0005 * a**exponent), 0.76, size)[0], rel=1e-8)
    assert np.exp(log_size(model, w)) == pytest.approx(size, rel=1e-9)


def test_a_crack_blows_up_in_finite_time_above_exponent_one():
    blow_up = 1 / (0.0005 * 0.76)
    before, after = log_size(chen(exponent=2.0), [0.999 * blow_up, 1.001 * blow_up])
    assert np.exp(before) == pytest.approx(760)
    assert after == np.inf


def test_a_crack_grows_from_nothing_below_exponent_one():
    assert log_size(chen(exponent=0.0), -0.76 / 0.0005 - 1) == -np.inf


@pytest.mark.parametrize("x", [1e-9, 9e-6, 2e-5, 0.3, 5.0, 200.0])
def test_variance_ratio_is_the_double_integral_of_the_covariance(x):
    half = dblquad(lambda s, t: np.exp(-x * (t - s)), 0, 1, 0, lambda t: t)[0]
    assert variance_ratio(x) == pytest.approx(2 * half, rel=1e-8)


@pytest.mark.parametrize("correlation_time", [1e-3, 8000.0, 1e12])
def test_time_to_a_size_inverts_the_size_reached(correlation_time):
    paths = GrowthPaths.trapezoid(chen(correlation_time=correlation_time).growth, 1.0)
    for elapsed in (-500.0, 3.0, 2000.0, 1e6):
        back = np.diagonal(paths.time_to(paths.reached(elapsed)))
        assert back == pytest.approx(elapsed, rel=1e-4)


def test_initial_flaws_are_the_sizes_that_initiate_on_time():
    for share in (0.01, 0.5, 0.99):
        initiates = weibull_min.isf(share, 4.86, 1312, 14960)
        flaw = 0.76 * np.exp(-0.0005 * initiates)
        assert initial_flaw_distribution(CHEN, flaw) == pytest.approx(share)
    assert initial_flaw_distribution(CHEN, 0.76 * np.exp(-0.0005 * 1311)) == 1

import numpy as np
import pytest
from scipy import integrate, stats

from fleetrel.analysis import (
    CalibratedBound,
    freudenthal_factor,
    required_test,
    scatter_factor,
    tolerance_factor,
)
from fleetrel.analysis.scatter.factors import (
    estimate_moments,
    freudenthal_density,
    freudenthal_reliability,
    median_ratio,
)
from fleetrel.errors import InputError
from tests.analysis.life_examples import survivors


def factors(distribution, scatter, sizes, reliability, confidence):
    return [
        scatter_factor(distribution, scatter, n, reliability, confidence).scatter_factor
        for n in sizes
    ]


def test_ito_table_7():
    sizes = (1, 2, 3, 4, 5, 6, 10)
    lognormal = [7.15, 6.26, 5.90, 5.695, 5.56, 5.46, 5.24]  # Ito rounds 5.695 up to 5.70
    weibull = [21.9, 21.0, 20.5, 20.2, 20.0, 19.8, 19.4]
    assert factors("lognormal", 0.154, sizes, 0.99999, 0.9) == pytest.approx(lognormal, abs=0.005)
    assert factors("weibull", 4, sizes, 0.99999, 0.9) == pytest.approx(weibull, abs=0.05)


@pytest.mark.parametrize(
    ("reliability", "weibull", "lognormal"),
    [
        (0.90, [2.31, 2.18, 2.04, 1.96, 1.83, 1.76], [2.82, 2.38, 2.05, 1.89, 1.67, 1.57]),
        (0.95, [2.76, 2.61, 2.44, 2.35, 2.19, 2.10], [3.21, 2.71, 2.33, 2.15, 1.90, 1.79]),
        (0.99, [4.16, 3.92, 3.67, 3.54, 3.28, 3.16], [4.09, 3.45, 2.96, 2.74, 2.42, 2.28]),
    ],
)
def test_ito_table_a2(reliability, weibull, lognormal):
    sizes = (1, 2, 5, 10, 100, None)
    assert factors("weibull", 4, sizes, reliability, 0.95) == pytest.approx(weibull, abs=0.01)
    assert factors("lognormal", 0.154, sizes, reliability, 0.95) == pytest.approx(
        lognormal, abs=0.01
    )


def test_the_weibull_factor_is_the_product_of_itos_three():
    factor = scatter_factor("weibull", 4, 3, 0.95, 0.9, fleet_size=81)
    parts = ((stats.chi2.ppf(0.9, 6) / 6) ** 0.25, (-np.log(0.95)) ** -0.25, 3)
    assert (
        factor.confidence_factor,
        factor.reliability_factor,
        factor.fleet_factor,
    ) == pytest.approx(parts)
    assert factor.scatter_factor == pytest.approx(np.prod(parts))
    assert median_ratio(4) == pytest.approx(stats.weibull_min.median(4))


def test_moments_of_the_estimate_and_freudenthals_factor_by_simulation():
    rng = np.random.default_rng(7)
    estimates = (rng.weibull(4, (100_000, 3)) ** 4).mean(axis=1) ** 0.25
    assert estimate_moments(4, 3) == pytest.approx((estimates.mean(), estimates.var()), rel=0.01)
    first_failures = rng.weibull(4, (100_000, 20)).min(axis=1)
    factor = freudenthal_factor(4, 3, 0.95, 20)
    assert np.mean(estimates / first_failures <= factor) == pytest.approx(0.95, abs=0.002)
    assert freudenthal_reliability(factor, 4, 3, 20) == pytest.approx(0.95)
    assert integrate.quad(freudenthal_density, 0, factor, (4, 3, 20))[0] == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("n", "a_basis", "b_basis"), [(2, 37.094, 20.581), (10, 3.981, 2.355), (100, 2.684, 1.527)]
)
def test_tabulated_basis_factors(n, a_basis, b_basis):
    computed = [tolerance_factor(n, reliability, 0.95) for reliability in (0.99, 0.9)]
    assert computed == pytest.approx([a_basis, b_basis], abs=5e-4)


def test_the_basis_factor_with_sigma_known():
    assert tolerance_factor(4, 0.99, 0.95, sigma_known=True) == pytest.approx(
        2.32635 + 1.64485 / 2, 1e-5
    )


@pytest.mark.parametrize("model", [("lognormal", 0.12), ("weibull", 4)])
def test_the_required_test_shows_the_life_asked_for(model):
    test = required_test(6000, *model, 3, 0.999, 0.9)
    assert CalibratedBound(survivors(3, test.run_out), *model).life(0.001, 0.9) == pytest.approx(
        6000
    )
    assert test.central_life / scatter_factor(
        *model, 3, 0.999, 0.9
    ).scatter_factor == pytest.approx(6000)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("weibull", -4, 2, 0.9, 0.9), "shape"),
        (("lognormal", np.nan, 2, 0.9, 0.9), "sigma"),
        (("weibull", 4, 0, 0.9, 0.9), "n must"),
        (("weibull", 4, 2, 1, 0.9), "reliability"),
        (("weibull", 4, 2, 0.9, 90), "confidence"),
        (("weibull", 1e-9, 2, 0.9, 0.9), "too large"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        scatter_factor(*arguments)

import pytest
from scipy import integrate, stats

from fleetrel.analysis import LifeData, fuzzy_life
from fleetrel.analysis.safe_life.fuzzy import Triangular, vague_life_probability
from fleetrel.errors import InputError
from tests.analysis.life_examples import ITO_TABLE_9, ITO_TABLE_9_WEIGHTS


@pytest.mark.parametrize(
    ("cut", "side", "effective_n", "life"),
    [(0.5, "left", 6.10, 0.288), (1, "left", 6.63, 0.305), (0.5, "right", 7.22, 0.325)],
)
def test_ito_table_10(cut, side, effective_n, life):
    result = fuzzy_life(ITO_TABLE_9, ITO_TABLE_9_WEIGHTS, 4, 0.95, 0.95, cut, side)
    assert result.effective_n == pytest.approx(effective_n, abs=0.005)
    assert result.safe_life == pytest.approx(life, abs=5e-4)
    assert result.characteristic_life == pytest.approx(0.964, abs=5e-4)


def test_weights_of_one_give_the_conventional_life():
    result = fuzzy_life(ITO_TABLE_9, [(1, 1)] * 10, 4, 0.95, 0.95)
    assert (result.safe_life, result.scatter_factor) == pytest.approx((0.41, 2.35), abs=0.005)


def test_a_run_out_adds_age_but_no_failure():
    alone = fuzzy_life(LifeData.from_ages(5000), [(0.8,)], 4, 0.95, 0.95)
    joined = fuzzy_life(LifeData.from_ages(5000, 5000), [(0.8,)] * 2, 4, 0.95, 0.95)
    assert joined.effective_n == alone.effective_n
    assert joined.safe_life == pytest.approx(alone.safe_life * 2**0.25)


def test_itos_product_of_triangles():
    one, other = Triangular.from_weight(0.8), Triangular.from_weight(0.5)
    assert (one * other).cut(0) == pytest.approx((0.72 * 0.45, 0.88 * 0.55))
    assert one.product_error(other) == pytest.approx((-0.001, -0.001))
    assert one.product_error(other, 0.2)[0] == pytest.approx(0.08 * 0.05 * (0.2**2 - 0.2))
    assert Triangular.from_weight(0.95).right == 1


@pytest.mark.parametrize(
    "about", [(4000, 5000, 5500), (0, 0, 900), (10, 11, 12), (5000, 5000, 5001), (9e3, 1e4, 11e3)]
)
def test_the_probability_of_a_vague_report(about):
    left, peak, right = about
    membership = stats.triang((peak - left) / (right - left), left, right - left)
    truth = stats.weibull_min(4, scale=5000)
    area = sum(
        integrate.fixed_quad(lambda t: membership.pdf(t) * truth.pdf(t), *ends, n=40)[0]
        for ends in ((left, peak), (peak, right))
    )
    probability = vague_life_probability(*about, 4, 5000)
    assert probability == pytest.approx(area * (right - left) / 2, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [([(1.2,)], "at most 1"), ([(0,)], "above 0"), ([], "as many"), ([(0.001,)], "too little")],
)
def test_bad_weights_are_refused(weights, cause):
    with pytest.raises(InputError, match=cause):
        fuzzy_life(LifeData.from_ages(5000), weights, 4, 0.95, 0.95)

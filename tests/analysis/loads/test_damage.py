import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from fleetrel.analysis.loads.damage import DamageModel, cycle_damage
from fleetrel.errors import InputError
from fleetrel.settings.damage import DamageSettings

CURVE = {"stress_per_load": 50.0, "sn_exponent": 5.0, "sn_coefficient": 1e15}


def damage(range_, mean=0.0, count=1.0, **model):
    return cycle_damage([range_], [mean], [count], DamageModel(**CURVE | model))[0]


def exactly(value):
    return pytest.approx(value, rel=1e-12, abs=0)


def test_miners_rule_by_hand():
    # 100 MPa lasts 1e15 / 1e10 = 1e5 cycles, and 200 MPa 32 times fewer.
    damages = cycle_damage([2, 4, 0], [9, 9, 9], [1000, 0.5, 7], DamageModel(**CURVE))
    assert damages.tolist() == exactly([0.01, 0.5 * 32 / 1e5, 0])


def test_integers_do_not_overflow():
    ranges = np.array([900_000], np.int32)
    assert cycle_damage(ranges, [0], [1], DamageModel(1, 5, 1e30))[0] == exactly(0.9**5)


def test_the_knee_agrees_with_pylife():
    pytest.importorskip("pylife.materiallaws")  # registers the accessor

    stresses = np.array([10, 40, 99.9, 100, 100.1, 300])
    curve = pd.Series({"k_1": 5.0, "SD": 100.0, "ND": 1e5}).woehler.miner_haibach()
    ours = cycle_damage(
        stresses / 50, 0 * stresses, np.ones(6), DamageModel(**CURVE, knee_cycles=1e5)
    )
    assert ours == exactly(1 / curve.cycles(stresses))
    assert damage(1, knee_cycles=1e5, knee_exponent=7) == exactly(1e-5 / 2**7)


def test_only_ranges_below_the_endurance_limit_are_harmless():
    assert damage(1.99, endurance_limit_mpa=100) == 0
    assert damage(2, endurance_limit_mpa=100) == exactly(1e-5)


def test_goodman():
    goodman = {"mean_stress": "goodman", "ultimate_mpa": 400}
    assert damage(2, mean=4, **goodman) == exactly(32e-5)  # half the ultimate doubles the range
    assert damage(2, mean=1, stress_offset_mpa=150, **goodman) == exactly(32e-5)
    assert damage(2, mean=-4, **goodman) == exactly(1e-5)
    assert damage(1, mean=4, endurance_limit_mpa=99, **goodman) == exactly(1e-5)


@pytest.mark.parametrize("mean", [8, 9, 1000])
def test_a_goodman_mean_at_or_above_the_ultimate_is_refused(mean):
    with pytest.raises(InputError, match="at or above ultimate_mpa = 400"):
        damage(2, mean=mean, mean_stress="goodman", ultimate_mpa=400)


@pytest.mark.parametrize("gamma", [0.3, 0.5, 1])
@pytest.mark.parametrize("ratio", [-3, -1, 0, 0.5])
def test_walker_equals_its_form_in_the_stress_ratio(gamma, ratio):
    peak_mpa = 200
    amplitude_mpa = peak_mpa * ((1 - ratio) / 2) ** gamma
    ours = damage(4 * (1 - ratio), 2 * (1 + ratio), mean_stress="walker", walker_gamma=gamma)
    assert ours == exactly((2 * amplitude_mpa) ** 5 / 1e15)


def test_walker_finds_a_cycle_in_compression_harmless():
    assert damage(2, mean=-2, mean_stress="walker", walker_gamma=0.5) == 0


def test_no_cycles_give_an_empty_array():
    model = DamageModel(**CURVE, mean_stress="goodman", ultimate_mpa=400)
    assert cycle_damage([], [], [], model).shape == (0,)


@pytest.mark.parametrize(
    "cycle", [(np.nan, 0, 1), (1, np.inf, 1), (-1, 0, 1), (1, 0, -1), (1e100, 0, 1)]
)
def test_a_cycle_with_no_finite_damage_is_refused(cycle):
    with pytest.raises(InputError):
        damage(*cycle)


def test_settings_give_the_model():
    extra = {"stress_offset_mpa": -5.0, "knee_cycles": 1e7, "endurance_limit_mpa": 8.0}
    assert DamageSettings(**CURVE, **extra).model() == DamageModel(**CURVE, **extra)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"mean_stress": "goodman"}, "needs ultimate_mpa"),
        ({"mean_stress": "walker"}, "needs walker_gamma"),
        ({"ultimate_mpa": 400.0}, "no effect"),
        ({"knee_exponent": 9.0}, "no effect"),
        ({"knee_cycles": 1e7, "knee_exponent": 3.0}, "at least sn_exponent"),
        ({"sn_exponent": -5.0}, "greater than 0"),
    ],
)
def test_settings_that_do_not_fit_together_are_refused(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        DamageSettings(**CURVE | settings)

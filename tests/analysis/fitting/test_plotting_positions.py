import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import LifeData
from fleetrel.analysis.fitting.plotting_positions import plotting_positions


def test_a_complete_sample_has_hazens_positions():
    ages, positions = plotting_positions(LifeData.from_ages([9, 2, 5, 7]))
    assert ages.tolist() == [2, 5, 7, 9]
    assert positions == pytest.approx([0.125, 0.375, 0.625, 0.875])


def test_survivors_give_the_middle_of_each_kaplan_meier_step():
    failures, sound = [3, 5, 5, 9, 14], [0, 1, 5, 6, 10, 20]
    ages, positions = plotting_positions(LifeData.from_ages(failures, sound))
    steps = stats.ecdf(stats.CensoredData(failures, right=sound)).cdf
    assert positions == pytest.approx((steps.evaluate(ages) + steps.evaluate(ages - 0.1)) / 2)


def test_single_inspections_give_the_share_found_cracked_with_reversals_pooled():
    ages, cracked, clean = [100, 200, 300, 400], [1, 5, 3, 8], [9, 5, 7, 2]
    data = LifeData.join(
        LifeData.from_intervals(0, ages, cracked), LifeData.from_intervals(ages, np.inf, clean)
    )
    ages, positions = plotting_positions(data)
    assert ages.tolist() == [100, 200, 400]
    assert positions == pytest.approx([0.1, 0.4, 0.8], abs=0.002)


def test_late_entrants_are_at_risk_only_once_seen():
    data = LifeData.from_intervals([2, 9, 6, 9], [2, np.inf, 6, np.inf], entry=[0, 0, 4, 4])
    assert plotting_positions(data)[1] == pytest.approx([1 / 4, 1 / 2 + 1 / 12])

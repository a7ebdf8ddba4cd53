from collections import Counter
from itertools import zip_longest

import numpy as np
import pytest

from fleetrel.analysis.loads.exceedances import pair_exceedances
from fleetrel.errors import InputError


def entries(spectrum):
    return dict(
        zip(zip(spectrum.ranges, spectrum.means, strict=True), spectrum.counts, strict=True)
    )


def test_a_meter_worked_by_hand():
    # Peaks: 2 at 4.5, 8 at 3.5, 90 at 2.5. Valleys: 1 at -1.5, 4 at -0.5.
    spectrum = pair_exceedances([-1, 0, 2, 3, 4], [1, 5, 100, 10, 2])
    assert entries(spectrum) == {
        (6, 1.5): 1,
        (5, 2): 1,
        (4, 1.5): 3,
        (2.5, 2.25): 5,
        (1.5, 1.75): 90,
    }


@pytest.mark.parametrize("seed", range(5))
def test_it_equals_pairing_the_sorted_excursions_one_by_one(seed):
    random = np.random.default_rng(seed)
    peaks = random.choice([1.5, 2.5, 3.5], random.integers(0, 40))
    valleys = random.choice([-1.5, -2.5], random.integers(0, 40))
    counts = {level: (peaks > level).sum() for level in (2, 1, 3)}
    counts |= {level: (valleys < level).sum() for level in (-2, -1)}
    pairs = zip_longest(sorted(peaks, reverse=True), sorted(valleys), fillvalue=0)
    expected = Counter((peak - valley, (peak + valley) / 2) for peak, valley in pairs)
    assert entries(pair_exceedances(list(counts), list(counts.values()), 0)) == expected


def test_a_meter_that_counted_nothing_gives_no_cycles():
    assert len(pair_exceedances([0, 2], [0, 0])) == 0


@pytest.mark.parametrize(
    ("levels", "counts"),
    [([2, 3], [1, 2]), ([1, 2], [2, 1]), ([2, 2], [1, 1]), ([2], [-1]), ([np.nan], [1]), ([2], [])],
)
def test_counts_that_no_meter_gives_are_refused(levels, counts):
    with pytest.raises(InputError):
        pair_exceedances(levels, counts)

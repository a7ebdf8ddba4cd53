import subprocess
import sys
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetrel.analysis.loads.rainflow import Spectrum, count_cycles
from fleetrel.errors import InputError
from tests.reference_data import reference_file

STANDARD_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
STANDARD_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


def by_range(spectrum):
    counts = Counter()
    for range_, count in zip(spectrum.ranges, spectrum.counts, strict=True):
        counts[range_] += count
    return counts


def three_point_count(loads):
    """Another algorithm than the four-point one: counts by (range, mean)."""
    points = []
    for load in loads:
        if len(points) > 1 and (points[-1] - points[-2]) * (load - points[-1]) >= 0:
            points[-1] = load
        elif not points or load != points[-1]:
            points.append(load)
    counts, stack = Counter(), []
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            cycle = abs(stack[-2] - stack[-3]), (stack[-2] + stack[-3]) / 2
            if len(stack) == 3:
                counts[cycle] += 0.5
                del stack[0]
            else:
                counts[cycle] += 1
                del stack[-3:-1]
    for start, end in pairwise(stack):
        counts[abs(end - start), (start + end) / 2] += 0.5
    return counts


@pytest.mark.parametrize(
    ("loads", "expected"),
    [
        (STANDARD_EXAMPLE, STANDARD_COUNTS),
        ([0, 10, 5, -10, 0], {10: 1, 20: 0.5}),
        ([0, 1], {1: 0.5}),
        ([0, 2, 2, 0], {2: 1}),
        ([0, 5, np.nan, -5, 0], {5: 1, 10: 0.5}),
        ([np.nan, 0, 0, 5, 5, np.nan], {5: 0.5}),
        ([1, 1, 1], {}),
        ([np.nan, np.nan], {}),
        ([1], {}),
        ([], {}),
    ],
)
def test_series_that_other_counters_get_wrong(loads, expected):
    assert by_range(count_cycles(loads)) == expected


def test_integers_do_not_overflow():
    loads = np.array(STANDARD_EXAMPLE, np.int32) * 100_000
    assert by_range(count_cycles(loads)) == {r * 100_000: n for r, n in STANDARD_COUNTS.items()}


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.lists(st.integers(-6, 6), max_size=60))
def test_counts_equal_those_of_the_three_point_algorithm(loads):
    assert by_range_and_mean(count_cycles(loads)) == three_point_count(loads)


def long_histories():
    """Each is longer than a block, and takes its own way through the passes and the plain loop."""
    noise = np.random.default_rng(2).standard_normal(150_000)
    steps = np.arange(len(noise))
    alternating = (-1.0) ** steps
    return {
        "white noise": noise,
        "many equal ranges": noise.round(),
        "random walk": noise.cumsum().round(1),
        "constant amplitude": alternating,
        "blocks of constant amplitude": alternating * (1 + steps // 1001 % 5),
        "short ring-downs": alternating * (20 - steps % 20),
        "one long beat": alternating * (1 + np.abs(steps - 70_000)),
        "one long swell": alternating * (80_001 - np.abs(steps - 70_000)),
    }


def by_range_and_mean(spectrum):
    spectrum = spectrum.merged()
    cycles = zip(spectrum.ranges, spectrum.means, strict=True)
    return dict(zip(cycles, spectrum.counts, strict=True))


@pytest.mark.parametrize("name", long_histories())
def test_long_histories_equal_the_three_point_count(name):
    loads = long_histories()[name]
    assert by_range_and_mean(count_cycles(loads)) == three_point_count(loads.tolist())


@pytest.mark.parametrize("name", long_histories())
def test_long_histories_equal_pylifes_count(name):
    rainflow = pytest.importorskip("pylife.stress.rainflow")
    loads, loops = long_histories()[name], rainflow.LoopValueRecorder()
    residue = rainflow.FourPointDetector(recorder=loops).process(loads).residuals
    expected = Counter()
    for start, end in zip(loops.values_from, loops.values_to, strict=True):
        expected[abs(end - start), (start + end) / 2] += 1
    for start, end in pairwise(residue):
        expected[abs(end - start), (start + end) / 2] += 0.5
    assert by_range_and_mean(count_cycles(loads)) == expected


def test_counting_needs_no_pylife():
    program = (
        "import sys; sys.modules['pylife'] = None\n"
        "from fleetrel.analysis.loads.rainflow import count_cycles\n"
        "print(count_cycles([0, 2, 1, 3]).counts.sum())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1.5\n"


def test_the_sr22_flights_give_the_reference_counts_and_sums():
    flights = pd.read_csv(reference_file("sr22_load_history.csv")).groupby("record")["load"]
    spectra = [count_cycles(loads) for _, loads in flights]
    assert [spectrum.counts.sum() for spectrum in spectra] == [1410, 740.5]
    sums = [spectrum.counts @ spectrum.ranges**5 for spectrum in spectra]
    assert sums == pytest.approx([3.2366792, 0.2005333], abs=5e-8)


def test_the_compact_form_is_far_smaller_and_keeps_the_damage():
    loads = (1 + 0.1 * np.random.default_rng(1).standard_normal(100_000)).round(2)
    counted = count_cycles(loads)
    compact = counted.rounded().merged()
    assert len(compact) < len(counted) / 10
    assert set(compact.ranges) <= {hundredths / 100 for hundredths in range(100)}
    assert compact.counts.sum() == counted.counts.sum()
    assert compact.counts @ compact.ranges**5 == pytest.approx(
        counted.counts @ counted.ranges**5, rel=1e-12
    )


def test_merging_drops_what_is_no_cycle():
    merged = Spectrum(*np.array([[2, 0, 2, 3, 2], [1, 1, 1, 1, 0], [1, 9, 0.5, 0, 4.0]])).merged()
    assert np.array([merged.ranges, merged.means, merged.counts]).T.tolist() == [
        [2, 0, 4],
        [2, 1, 1.5],
    ]


@pytest.mark.parametrize("loads", [[0, np.inf, 0], [[0, 1], [1, 0]]])
def test_what_is_no_history_is_refused(loads):
    with pytest.raises(InputError):
        count_cycles(loads)

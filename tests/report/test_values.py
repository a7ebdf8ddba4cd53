import datetime as dt
import re
from importlib.resources import files
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

from fleetrel.assess.states import ALARMING, STATES
from fleetrel.report.drawing import STATE_COLOURS
from fleetrel.views import numbers


@pytest.mark.parametrize(
    ("show", "value", "shown"),
    [
        (numbers.at_most, 1531.9, "1,531"),
        (numbers.at_most, -1265.1, "−1,266"),
        (numbers.at_most, 26.49, "26.4"),
        (numbers.at_most, -0.0004, "−4.00e-4"),
        (numbers.at_most, 1.999e300, "1.99e+300"),
        (numbers.at_most, 0.0, "0"),
        (numbers.at_most, None, "–"),
        (numbers.about, 1531.9, "1,532"),
        (numbers.percent_at_least, 1.00001, "100.1%"),
        (numbers.percent_at_least, 1e-9, "<0.1%"),
        (numbers.percent_at_most, 0.99999, "99.9%"),
        (numbers.percent_at_most, 0.3 * 3, "90.0%"),
        (numbers.probability_at_most, 1.0, ">99.9%"),
        (numbers.percent, 0.99865, "99.865%"),
        (numbers.change, -0.00002, "−0.002%"),
        (
            numbers.moment,
            dt.datetime.fromisoformat("2020-01-01T01:00+02:00"),
            "2019-12-31 23:00 UTC",
        ),
    ],
)
def test_values_as_printed(show, value, shown):
    assert show(value) == shown


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_a_limit_is_never_rounded_up_nor_far_down(value):
    shown = float(numbers.at_most(value).replace(",", "").replace("−", "-"))
    assert value - 0.0101 * abs(value) <= shown <= value + 1e-11 * abs(value)


def test_every_state_has_a_colour_and_a_style():
    css = (files("fleetrel.report") / "templates/page.css").read_text()
    assert tuple(STATE_COLOURS) == STATES
    assert sorted(re.findall(r"^\.state\.(\w+)[ ,]", css, re.MULTILINE)) == sorted(STATES)


def test_the_states_that_have_bars_differ_in_lightness_and_not_only_in_hue():
    def lightness(colour):
        linear = ((np.array(to_rgb(colour)) + 0.055) / 1.055) ** 2.4
        return 116 * np.dot(linear, [0.2126, 0.7152, 0.0722]) ** (1 / 3) - 16

    for one, other in combinations([STATE_COLOURS[state] for state in (*ALARMING, "ok")], 2):
        assert abs(lightness(one) - lightness(other)) > 12, (one, other)

import numpy as np
import pytest

from fleetrel.analysis import (
    material_scatter,
    rate_class,
    reliability_preset,
    shape_from_sigma,
    sigma_from_shape,
)
from fleetrel.errors import InputError


@pytest.mark.parametrize(
    ("material", "shape", "sigma"),
    [
        ("aluminium", 4, 0.14),
        ("Aluminum", 4, 0.14),
        ("titanium", 3, 0.18),
        ("high-strength-steel", 2.2, 0.2532),
        ("aluminium-lockheed", 2.6524, 0.21),
    ],
)
def test_materials(material, shape, sigma):
    assert material_scatter(material, "weibull") == pytest.approx(shape, abs=5e-5)
    assert material_scatter(material, "lognormal") == pytest.approx(sigma, abs=5e-5)


def test_reliability_presets():
    assert reliability_preset("A-basis") == (0.99, 0.95)
    assert reliability_preset("icao") == (0.99999, None)


def test_unknown_names_list_the_valid_ones():
    with pytest.raises(InputError, match=r"'wood'.*aluminium, titanium"):
        material_scatter("wood", "weibull")
    with pytest.raises(InputError, match="a-basis, b-basis, boeing"):
        reliability_preset("c-basis")


def test_shape_and_sigma_convert_by_ito_53():
    assert shape_from_sigma(0.139) == pytest.approx(4.007, abs=5e-4)
    assert shape_from_sigma(0.154) == pytest.approx(3.617, abs=5e-4)
    lives = np.random.default_rng(1).weibull(3, 200_000)
    assert sigma_from_shape(3) == pytest.approx(np.log10(lives).std(), rel=0.01)


def test_rate_classes():
    rates = [0, 1e-8, 5e-8, 0.05 / 60_000, 2e-6]
    classes = ["catastrophic", "catastrophic", "hazardous", "major", "above_major"]
    assert [rate_class(rate) for rate in rates] == classes
    assert rate_class(5e-8, light_aircraft=True) == "catastrophic"

"""`[location.risk]`, and the same keys given to the Python function."""

import json

import pytest

from fleetrel.analysis import crack_risk
from fleetrel.analysis.risk.model import risk_model
from fleetrel.errors import InputError
from fleetrel.settings.parse import table_in, validate
from fleetrel.settings.risk import RiskSettings
from tests.analysis.risk.examples import SYNTHETIC

DETECTION = SYNTHETIC["detection"]


def test_settings_pass_through_json_and_give_the_same_model():
    settings = validate(RiskSettings, SYNTHETIC)
    stored = json.loads(json.dumps(settings.model_dump(mode="json")))
    assert stored["growth"] == SYNTHETIC["growth"]
    assert validate(RiskSettings, stored) == settings
    assert settings.model("flights") == risk_model(SYNTHETIC) == risk_model(stored)


def test_every_key_is_described():
    tables = [RiskSettings, *(table_in(f.annotation) for f in RiskSettings.model_fields.values())]
    assert all(f.description for table in tables if table for f in table.model_fields.values())


def test_the_age_of_a_flight_must_suit_the_basis():
    with pytest.raises(InputError, match='required on the basis "equivalent_hours"'):
        validate(RiskSettings, SYNTHETIC).model("equivalent_hours")
    in_hours = validate(RiskSettings, SYNTHETIC | {"age_per_flight": 1.5})
    assert in_hours.model("flight_hours").age_per_flight == 1.5
    with pytest.raises(InputError, match="must be 1"):
        in_hours.model("flights")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"growth": [[0, 1]]}, "growth, row 1: the table is too short"),
        (
            {"growth": [[0, 1], [9, 39.99]]},
            "growth, row 2: the table is too short: it ends at 39.99",
        ),
        ({"growth": [[0, 1], [9, 3], [8, 40]]}, "row 3: age runs backwards, from 9 to 8"),
        ({"growth": [[0, 1], [9, 1], [10, 40]]}, "row 2: size stays at 1"),
        ({"growth": [[0, 1], [9, 40, 1]]}, r"row 2: a row is \[age, size\]"),
        ({"growth": [[0, 1], [0.5, 40]]}, "in 0.5 flights"),
        ({"growth": [[0, 50], [9, 60]]}, "check length_unit"),
        ({"growth": [[n, n] for n in range(100_001)]}, "row 100001: .* at most 100,000 rows"),
        ({"growth": "growth.csv"}, "should be a list of pairs|could not convert"),
        ({"geometry": [[0, 0], [5, 1], [4, 1], [40, 2]]}, "geometry, row 3: size runs backwards"),
        ({"geometry": [[0, 0], [30, 1]]}, "geometry, row 2: the table is too short"),
        ({"geometry": [[0, 0], [40, -1]]}, "must be from 0"),
        ({"geometry": [[0, 0], [40, 0]]}, "0 in every row"),
        ({"geometry": None}, "These have toughness, peak_stress"),
        ({"strength": [[0, 9], [40, 1]]}, "These have geometry, strength"),
        ({"toughness": {"mean": 30, "deviation": 11}}, "a third of the mean"),
        (
            {"initial_flaw": {"distribution": "weibull", "median": 1, "sigma": 1}},
            "takes scale and shape",
        ),
        ({"detection": {"distribution": "lognormal", "median": 1, "slope": 1}}, "inspected"),
        ({"detection": DETECTION | {"nu": 1, "m": 2}}, "takes median and slope"),
        ({"detection": DETECTION | {"inspected": 90}}, "inspected"),
        ({"inspections": [500, 500]}, "must rise by a flight or more, but 500 follows 500"),
        ({"inspections": 500}, "should be a list of ages|not iterable"),
        ({"definition": "Lincoln"}, "definition"),
        ({"max_risks": 1e-7}, "max_risk"),
        ({"max_risk": 7}, "max_risk"),
    ],
)
def test_bad_settings_are_refused_by_either_route(changes, message):
    with pytest.raises(InputError, match=message):
        validate(RiskSettings, SYNTHETIC | changes)
    with pytest.raises(InputError, match=message):
        crack_risk(SYNTHETIC | changes)

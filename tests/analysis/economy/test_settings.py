import tomllib

import pytest

from fleetrel.analysis.economy.model import PlanGoal
from fleetrel.errors import InputError
from fleetrel.settings.economy import EconomySettings
from fleetrel.settings.parse import validate
from tests.analysis.economy.examples import CHEN, CHEN_TOML, chen

PLAN = "plan = { service_life = 20000, max_exceedance = 0.05 }"


def settings(text):
    return validate(EconomySettings, tomllib.loads(text)["location"][0]["economy"])


def test_settings_give_the_model():
    assert settings(CHEN_TOML).model() == CHEN
    extras = f"{CHEN_TOML}{PLAN}\nprior_spread = 0.1\nmax_exceedance = 0.2"
    expected = chen(plan=PlanGoal(20_000, 0.05), prior_spread=0.1, max_exceedance=0.2)
    assert settings(extras).model() == expected


@pytest.mark.parametrize("text", [CHEN_TOML, CHEN_TOML + PLAN])
def test_settings_survive_storage(text):
    assert EconomySettings.model_validate(settings(text).model_dump(mode="json")) == settings(text)


@pytest.mark.parametrize(
    ("good", "bad", "key"),
    [
        ("details = 100", "details = 0", "details"),
        ("scale = 14960", "scale = 0", "initiation.scale"),
        ("minimum = 1312", "minimum = -1", "initiation.minimum"),
        ("q = 0.0005", "q = nan", "growth.q"),
        ("variation = 0.3", "variation = -0.3", "growth.variation"),
        ("nu = 1.9", "nu = 0", "detection.nu"),
        ("inspect = 0.1", "inspect = -0.1", "costs.inspect"),
        ("replace = 1.0", "replace = 0", "costs.replace"),
        ("max_exceedance = 0.05", "max_exceedance = 5", "plan.max_exceedance"),
    ],
)
def test_impossible_settings_are_refused_by_key(good, bad, key):
    with pytest.raises(InputError, match=f"^{key}: "):
        settings((CHEN_TOML + PLAN).replace(good, bad))

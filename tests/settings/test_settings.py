"""Settings files, and applying them."""

import pytest

from fleetrel.errors import InputError
from fleetrel.intake.settings_file import load_settings
from tests.fleets import CHEN, EQUIVALENT_HOURS, ONE_LOCATION, count, load_he


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "fleet.toml").write_bytes(text.encode(encoding))
        return tmp_path / "fleet.toml"

    return write


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("", (0.18, 0.99865, 0.9)),
        ('basis = "equivalent_hours"', (0.12, 0.99865, 0.9)),
        ('distribution = "weibull"', (4, 0.99865, 0.9)),
        ('sigma = "estimate"\nconfidence = 0.95', (None, 0.99865, 0.95)),
        ('distribution = "weibull"\nmaterial = "titanium"', (3, 0.99865, 0.9)),
        ('material = "aluminium"\npreset = "boeing"', (0.14, 0.95, 0.95)),
        ('preset = "icao"\nconfidence = 0.99', (0.18, 0.99999, 0.99)),
    ],
)
def test_defaults_and_presets(write, lines, expected):
    model = load_settings(write(ONE_LOCATION + lines)).locations[0].life_model()
    assert (model.scatter, model.reliability, model.confidence) == expected


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            "reliabilty = 0.9",
            "location[wing].reliabilty: unknown key; the nearest valid one is reliability",
        ),
        ("reliability = 99.8", "location[wing].reliability: should be less than 1, not 99.8"),
        ("sigma = nan", "location[wing].sigma: should be"),
        ("sigma = true", "location[wing].sigma: should be"),
        ('gap_factor = "2"', "gap_factor: should be a valid number"),
        ("gap_factor = 0.5", "gap_factor: should be greater than or equal to 1"),
        ("shape = 4", "takes sigma, not shape"),
        ('sigma = 0.1\nmaterial = "titanium"', "not both"),
        ('preset = "boeing"\nreliability = 0.9', "not both"),
        ('material = "cheese"', "aluminium"),
        ('governing = "fuzzy"', "weibull"),
        ('[[location]]\nname = "Wing"', "two locations"),
        ("[[location]]\nsigma = 0.1", "location[2].name: this key is required"),
        (CHEN.replace("inspect = 0.1", "inspect = -1"), "location[wing].economy.costs.inspect"),
        (CHEN.replace("scale = 14960", "scale = 0"), "economy.initiation.scale"),
        (CHEN.replace("nu =", "mu ="), "economy.detection.mu: unknown key"),
        ("sigma = 0,1", "line 6"),
    ],
)
def test_bad_settings_are_refused_by_key(write, lines, words):
    with pytest.raises(InputError, match=r"fleet\.toml") as refusal:
        load_settings(write(ONE_LOCATION + lines))
    assert words in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_as_other_editors_save_them(write, encoding, line_end):
    text = ONE_LOCATION.replace("wing", "翼") + CHEN
    assert load_settings(write(text.replace("\n", line_end), encoding)) == load_settings(
        write(text)
    )


def test_a_code_page_is_not_guessed(write):
    with pytest.raises(InputError, match="line 5: this is not UTF-8"):
        load_settings(write(ONE_LOCATION.replace("wing", "Flügel"), "cp1252"))


def test_apply_prints_what_changed(database_url, cli, write):
    assert cli("apply", write(ONE_LOCATION)).out == "fleet f: created\nlocation wing: created\n"
    assert cli("apply", write(ONE_LOCATION)).out == "Nothing changed.\n"
    changed = ONE_LOCATION.replace("[[", "forecast_hours = 50\n[[") + "sigma = 0.2"
    assert cli("apply", write(changed)).out.splitlines() == [
        "fleet f: forecast_hours 300.0 → 50.0",
        "location wing: sigma 0.18 → 0.2",
    ]


def test_a_location_is_removed_only_when_asked_and_empty(cli, sql, write):
    cli("apply", write(EQUIVALENT_HOURS + '[[location]]\nname = "typo"'))
    load_he(sql)
    assert cli("assess").status == 0
    assert "typo: not in the file, and kept" in cli("apply", write(EQUIVALENT_HOURS)).out
    refused = cli("apply", write(EQUIVALENT_HOURS.replace("wing", "fin")), "--prune")
    assert (refused.status, count(sql, "location_settings")) == (2, 2)
    assert cli("apply", write(EQUIVALENT_HOURS), "--prune").out == "location typo: removed\n"
    assert count(sql, "assessment_status") == 1

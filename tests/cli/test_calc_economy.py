import json
import subprocess
import sys
import tomllib

import pytest
from openpyxl import Workbook
from typer.testing import CliRunner

from fleetrel.cli.calc.economy import app
from fleetrel.errors import InputError
from tests.analysis.economy.examples import CHEN_TOML
from tests.reference_data import reference_file

# Half are found at size 1 and nine in ten at size 2.
TRIALS = [(1, 1), (1, 0)] * 5 + [(2, 1)] * 9 + [(2, 0)]


def run(*arguments):
    result = CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def as_json(*arguments):
    return json.loads(run(*arguments, "--format", "json"))


@pytest.fixture
def write(tmp_path):
    def write(text, name="fleet.toml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def trials(write):
    return lambda size: write(f"{size},hit\n" + "".join(f"{a},{h}\n" for a, h in TRIALS), "t.csv")


def test_economic_life_of_each_location_that_has_one(write):
    (row,) = as_json("economic-life", write(CHEN_TOML + '[[location]]\nname = "spar"'))
    assert (row["location"], row["unit"], row["note"]) == ("rivet-holes", "flight_hours", None)
    assert row["economic_life"] == pytest.approx(9423, rel=0.003)


@pytest.mark.parametrize(
    ("sweep", "key", "values", "lives"),
    [
        ("repair_limit_mm=0.76:1.24:3", "repair_limit_mm", [0.76, 1, 1.24], [9423, 10475, 11188]),
        ("detection.nu=1,1.5,4", "detection.nu", [1, 1.5, 4], [None, 8998, 10272]),
        ("minimum = 0, 2500", "initiation.minimum", [0, 2500], [8903, 9630]),
        ("details=5", "details", [5], [9423]),
    ],
)
def test_sweeps_give_chens_figures(write, sweep, key, values, lives):
    rows = as_json("economic-life", write(CHEN_TOML), "--sweep", sweep)
    assert [row[key] for row in rows] == values
    assert [row["economic_life"] for row in rows] == [
        life and pytest.approx(life, rel=0.003) for life in lives
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--sweep", "detection.mu=1"], "nearest is detection."),
        (["--sweep", "nu=1,-2"], "detection.nu: should be greater than 0"),
        (["--sweep", "nu=nan"], "detection.nu"),
        (["--sweep", "details=1.5"], "details"),
        (["--sweep", "nu"], "KEY=1,2,4"),
        (["--sweep", "nu=1:2"], "KEY=1,2,4"),
        (["--sweep", "nu=1:2:1"], "COUNT must be"),
        (["--location", "rivet"], "nearest is 'rivet-holes'"),
        (["--location", "spar"], r"'spar' has no \[location.economy\]"),
    ],
)
def test_bad_options_are_refused(write, options, cause):
    with pytest.raises(InputError, match=cause):
        run("economic-life", write(CHEN_TOML + '[[location]]\nname = "spar"'), *options)


def test_a_plan_goal_adds_the_plan(write):
    file = write(CHEN_TOML + "plan = { service_life = 14000, max_exceedance = 0.05 }")
    short, long = as_json("economic-life", file, "--sweep", "service_life=5000,14000")
    assert short["inspections"] is None
    assert "No inspection is needed" in short["note"]
    assert long["first_inspection"] + long["inspections"] * long["repeat_interval"] >= 13_999
    assert long["peak_exceedance"] <= 0.05


def test_the_curve_crosses_at_the_life(write):
    points = as_json("economic-life", write(CHEN_TOML), "--curve")
    paying = [p["age"] for p in points if p["life_gain_ratio"] > p["cost_ratio"] - 1e-6]
    assert max(age for age in paying if age < 13_000) == pytest.approx(9423, rel=0.003)


def test_the_printed_fits_paste_into_settings(write):
    growth = run("growth", reference_file("virkler.csv"), "--per-basis-unit", 1000)
    detection = run("detection", reference_file("pod_hit_miss.csv"))
    kept = [x for x in CHEN_TOML.splitlines() if not x.startswith(("growth", "detection"))]
    text = "\n".join([*kept, *growth.splitlines()[-2:], *detection.splitlines()[-2:]])
    economy = tomllib.loads(text)["location"][0]["economy"]
    odds_at_a90 = economy["detection"]["nu"] * (0.17336 * 25.4) ** economy["detection"]["m"]
    assert odds_at_a90 == pytest.approx(9, rel=1e-3)
    assert as_json("economic-life", write(text))[0]["location"] == "rivet-holes"


def test_growth_is_given_per_unit_of_the_basis():
    per_cycle = as_json("growth", reference_file("virkler.csv"))
    per_hour = as_json("growth", reference_file("virkler.csv"), "--per-basis-unit", 25)
    assert per_cycle["life_mean"] == pytest.approx(257_164, rel=0.01)
    assert per_hour["q"] == pytest.approx(25 * per_cycle["q"])
    assert per_hour["correlation_time"] == pytest.approx(per_cycle["correlation_time"] / 25, 1e-3)


def test_growth_in_inches_gives_settings_in_mm(write):
    rows = "".join(f"{name};{t};{1 + t / 10}\n" for name in "abc" for t in range(5))
    fit = as_json("growth", write("Specimen;Hours;Crack (in)\n" + rows, "g.csv"))
    assert (fit["q"], fit["exponent"], fit["from_mm"]) == pytest.approx((2.54, 0, 25.4), abs=1e-6)


def test_data_that_give_no_fit_are_refused_with_the_reason(write):
    with pytest.raises(InputError, match="at least 3 specimens"):
        run("growth", write("specimen,time,size_mm\na,0,1\na,5,2\n", "g.csv"))
    with pytest.raises(InputError, match="both hits and misses"):
        run("detection", write("size_mm,hit\n1,1\n2,1\n", "t.csv"))


def test_a_fit_that_the_settings_would_refuse_is_not_offered(write):
    rows = "".join(f"{1 + (size - 1) / 100},{hit}\n" for size, hit in TRIALS)
    fit = as_json("detection", write("size_mm,hit\n" + rows, "t.csv"))
    assert fit["m"] > 50
    assert fit["settings"] is None


@pytest.mark.parametrize(
    ("header", "options", "mm"),
    [
        ("size_mm", [], 1),
        ("Length (in)", [], 25.4),
        ("length", ["--unit", "in"], 25.4),
        ("depth", ["--column", "size_in=depth"], 25.4),
        ("inches", ["--unit", "in"], 25.4),
    ],
)
def test_detection_sizes_stay_in_the_files_unit_and_nu_is_for_mm(trials, header, options, mm):
    fit = as_json("detection", trials(header), *options)
    assert fit["a90"] == pytest.approx(2)
    assert fit["nu"] * mm ** fit["m"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("length", [], "has no unit"),
        ("length_in", ["--unit", "mm"], "is in in, but --unit says mm"),
        ("length (ft)", ["--unit", "mm"], "gives it in 'ft'"),
        ("size.mils", ["--column", "size_mm=size.mils"], "gives it in 'mils'"),
        ("depth", [], "one column of sizes"),
    ],
)
def test_a_unit_is_never_guessed(trials, header, options, cause):
    with pytest.raises(InputError, match=cause):
        run("detection", trials(header), *options)


@pytest.mark.parametrize(
    ("header", "options", "a90"),
    [
        ("size (mils)", [], 0.002),
        ("mils", [], 0.002),
        ("size.mils", ["--column", "size_in=size.mils"], 0.002),
        ("depth_thou", ["--column", "size_in=depth_thou"], 0.002),
        ("length (cm)", ["--unit", "mm"], 20),
    ],
)
def test_a_fraction_of_a_unit_is_converted(trials, header, options, a90):
    assert as_json("detection", trials(header), *options)["a90"] == pytest.approx(a90)


def test_detection_reads_a_workbook(tmp_path):
    book = Workbook()
    for row in [("size_mm", "hit"), *TRIALS]:
        book.active.append(row)
    book.save(tmp_path / "trials.xlsx")
    assert as_json("detection", tmp_path / "trials.xlsx")["a90"] == pytest.approx(2)


@pytest.mark.parametrize("command", ["economic-life", "growth", "detection"])
def test_help_has_an_example(command):
    assert f"fleetrel calc {command} " in run(command, "--help")


def test_importing_the_commands_loads_no_heavy_library():
    script = "import sys, fleetrel.cli.calc.economy; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert not {b"numpy", b"scipy", b"pandas", b"pydantic"} & set(loaded.split())

import json
import shlex

import pytest
import typer

from fleetrel.cli import calc
from tests.analysis.life_examples import ITO_TABLE_9, ITO_TABLE_9_WEIGHTS, ITO_TABLE_11
from tests.reference_data import reference_file

OWN_COMMANDS = {
    name: command
    for module in (calc.factors, calc.lives, calc.scatter)
    for name, command in typer.main.get_command(module.app).commands.items()
}
WEIBULL = "--distribution weibull --shape 4"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Runs `fleetrel calc LINE` beside a few small files."""
    monkeypatch.chdir(tmp_path)
    weighted = zip(ITO_TABLE_9.lower, ITO_TABLE_9_WEIGHTS, strict=True)
    coupons = [(group, 10 * group + extra) for group in range(1, 9) for extra in (3, 7, 20)]
    files = {
        "lives.csv": ["lower,upper", *(f"{age},{age}" for age in ITO_TABLE_11.lower)],
        "tests.csv": ["lower,upper,weights", *(f"{t},{t},{a};{b}" for t, (a, b) in weighted)],
        "coupons.csv": ["group,life,stress,cycles", *(f"{g},{t},{g},{t}" for g, t in coupons)],
        "late.csv": ["lower;upper;entry", "2000,0;2000,0;1000", "3000,0;;1000"],
        "sound.csv": ["lower,upper,count", "1000,,10"],
        "flat.csv": ["lower,upper", "13760,13760", "13467,", "7798,"],
        "bad.csv": ["lower,upper,entry,weights", "5,6,0,1", "9,8,0,1", "4,,7,1"],
        "heavy.csv": ["lower,upper,weights", "5,5,0.9", "6,6,0.9;1.5"],
        "alone.csv": ["group,life", "a,1", "a,2", "b,3"],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines))
    return lambda line, *more: cli("calc", *shlex.split(line), *more)


@pytest.fixture
def result(run):
    def parse(line, *more):
        outcome = run(line, *more, "--format", "json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return parse


@pytest.mark.parametrize("name", OWN_COMMANDS)
def test_the_example_in_each_help_runs(name, run):
    example = OWN_COMMANDS[name].help.partition("Example: fleetrel calc ")[2]
    assert example.startswith(name)
    outcome = run(example)
    assert outcome.status == 0, outcome.err
    assert outcome.out


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        (
            f"scatter-factor {WEIBULL} --n 2 --reliability 0.95 --confidence 0.95",
            "scatter_factor",
            2.61,
        ),
        (f"scatter-factor {WEIBULL} --analysis --preset a-basis", "scatter_factor", 3.16),
        (f"scatter-factor {WEIBULL} --n 1 --preset boeing --fleet-size 16", "fleet_factor", 2),
        (
            "scatter-factor --distribution lognormal --sigma 0.154 --n 1 --preset icao",
            "scatter_factor",
            7.15,
        ),
        ("scatter-factor --distribution weibull --material titanium --n 1", "shape", 3),
        (f"test-duration --life 1000 {WEIBULL} --n 1 --preset boeing", "run_out", 2764),
        ("freudenthal --shape 4 --n 1 --fleet-size 9 --reliability 0.9", "scatter_factor", 3),
        ("freudenthal --shape 4 --n 1 --fleet-size 9 --factor 3", "reliability", 0.9),
        (f"bayes-factor {WEIBULL} --n 1 --factor 2", "expected_reliability", 16 / 17),
        (
            f"bayes-factor {WEIBULL} --n 1 --factor 1 --prior uniform",
            "expected_reliability",
            0.5**0.75,
        ),
        (
            "bayes-factor --distribution lognormal --sigma 0.1 --n 1",
            "scatter_factor",
            10 ** (0.3 * 2**0.5),
        ),
        ("true-reliability --factor 2.1 --shape 4 --n 3", "lower_limit", 0.922),
        ("basis --n 10", "b_basis", 2.355),
        ("basis --n 1 --sigma-known --reliability 0.9 --confidence 0.9", "k", 2.563),
        ("convert --sigma 0.154", "shape", 3.617),
        (
            "pooled-sigma --sum-of-squares 2.639 --degrees-of-freedom 137 --approximate",
            "sigma_upper",
            0.1543,
        ),
        ("fuzzy tests.csv --shape 4 --preset boeing", "safe_life", 0.288),
        ("fuzzy tests.csv --shape 4 --preset boeing --side right", "effective_n", 7.22),
        ("fuzzy-product 0.8 0.5", "left_error", -0.001),
        ("fit late.csv --distribution weibull --shape 2", "central_life", 3316.6),
        (f"safe-life sound.csv {WEIBULL} --confidence 0.95", "central_life_lower", 1351.68),
    ],
)
def test_known_values(line, key, value, result):
    assert result(line)[key] == pytest.approx(value, rel=2e-3)


def test_fit_of_published_data(result):
    fit = result("fit --distribution weibull", reference_file("life/shock_absorber.csv"))
    assert (fit["shape"], fit["central_life"]) == pytest.approx((3.16047, 27_718.7), rel=2e-6)
    assert fit["shape_lower"] < fit["shape"] < fit["shape_upper"]
    assert fit["central_life_lower"] < fit["central_life"] < fit["central_life_upper"]
    assert fit["log_likelihood"] < 0
    fit = result("fit --distribution lognormal", reference_file("life/alloy_t7987.csv"))
    assert fit["sigma"] * 2.302585 == pytest.approx(0.327613, rel=2e-6)


def test_hierarchical_gives_itos_table(result):
    rows = result("hierarchical lives.csv --shape 4 --preset boeing --reference-life 1 --gibbs")
    assert [row["safe_life"] for row in rows[:3]] == pytest.approx([0.35, 0.37, 0.43], abs=0.005)
    for row in rows:
        assert row["gibbs_lower"] == pytest.approx(row["characteristic_life_lower"], rel=0.01)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit flat.csv --distribution weibull", "no finite maximum"),
        ("fit flat.csv --distribution lognormal", "give the scatter"),
        ("fit sound.csv --distribution weibull", "fleetrel calc safe-life"),
        ("fit bad.csv --distribution weibull", "bad.csv, row 3, column upper: is below lower"),
        ("fit bad.csv --distribution weibull", "bad.csv, row 4, column entry"),
        ("fit missing.csv --distribution weibull", "missing.csv"),
        ("fuzzy heavy.csv --shape 4", "heavy.csv, row 3, column weights"),
        ("order-shape alone.csv", "alone.csv, row 4, column group"),
        (f"scatter-factor {WEIBULL}", "--n"),
        (f"scatter-factor {WEIBULL} --n 0", "n must be"),
        (f"scatter-factor {WEIBULL} --n 1 --reliability 95", "between 0 and 1"),
        (f"scatter-factor {WEIBULL} --n 1 --confidence nan", "between 0 and 1"),
        (f"scatter-factor {WEIBULL} --n 1 --preset boeing --confidence 0.5", "sets the confidence"),
        (f"scatter-factor {WEIBULL} --n 1 --material steel", "not both"),
        ("scatter-factor --distribution weibull --sigma 0.12 --n 1", "takes --shape"),
        ("scatter-factor --distribution lognormal --n 1", "--sigma or --material"),
        ("bayes-factor --distribution lognormal --sigma 0.1 --n 1 --k 1", "weibull"),
        ("basis --n 5 --confidence 0.9", "give --reliability"),
        ("pooled-sigma", "either FILE"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(line, cause, run):
    outcome = run(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err

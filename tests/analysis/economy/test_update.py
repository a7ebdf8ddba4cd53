import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from fleetrel.analysis.economy.inspections import Crack, Inspection, PartHistory
from fleetrel.analysis.economy.likelihood import ScaleLikelihood
from fleetrel.analysis.economy.spells import Spell
from fleetrel.analysis.economy.update import update_scale
from fleetrel.errors import InputError
from tests.analysis.economy.examples import CHEN, chen
from tests.analysis.economy.simulation import simulate_fleet

STEADY = chen(variation=0.0)


def crack(size, detail="", failed=False):
    return Crack(detail, size, repaired=True, failed=failed)


def part(*looks, label="N1"):
    """Each look is an age, or an age and its cracks."""
    looks = [look if isinstance(look, tuple) else (look,) for look in looks]
    return PartHistory(label, tuple(Inspection(age, None, tuple(found)) for age, *found in looks))


def scale(*parts, model=CHEN):
    return update_scale(model, parts, 0.9).scale


def density(age, beta):
    reduced = max(age - 1312, 0) / beta
    return 4.86 / beta * reduced**3.86 * np.exp(-(reduced**4.86))


def miss(w):
    return 1 / (1 + 1.9 * (0.76 * np.exp(0.0005 * w)) ** 2.3)


def integral(kernel):
    return lambda beta: quad(
        lambda s: density(s, beta) * kernel(s), 1312, 60_000, points=[5000, 9000, 15_000]
    )[0]


def size_density(w, age, beta):
    """Chen 15 integrated over the initiation age."""

    def transition(elapsed):
        x = elapsed / 8000
        sigma = np.sqrt(np.log1p(0.18 * (np.expm1(-x) + x) / x**2))
        z = np.log(w / (np.sqrt(1.09) * elapsed)) / sigma + sigma / 2
        return np.exp(-(z**2) / 2) / sigma

    return quad(lambda s: density(s, beta) * transition(age - s), 1312, age, epsabs=0)[0]


@pytest.mark.parametrize(
    ("model", "spell", "exact"),
    [
        (STEADY, Spell(0, 0, (9000,), 9000), integral(lambda s: miss(9000 - s))),
        (
            STEADY,
            Spell(0, 500, (7500, 8500, 9500), 9500),
            integral(lambda s: miss(7000 - s) * miss(8000 - s) * miss(9000 - s)),
        ),
        (
            STEADY,
            Spell(0, 0, (7000,), 9000, crack=crack(None)),
            integral(lambda s: miss(7000 - s) * (1 - miss(9000 - s))),
        ),
        (
            CHEN,
            Spell(0, 0, (7000,), 9000, crack=crack(None, failed=True)),
            lambda beta: stats.weibull_min.cdf(9000, 4.86, 1312, beta),
        ),
        (
            CHEN,
            Spell(0, 0, (7000,), 9000, crack=crack(0.76 / np.e)),
            lambda beta: density(11_000, beta),
        ),
        (
            CHEN,
            Spell(0, 0, (), 12_000, crack=crack(0.76 * np.e)),
            lambda beta: size_density(2000, 12_000, beta),
        ),
    ],
    ids=["clean", "clean thrice", "no size", "failed", "below a0", "above a0"],
)
def test_a_spells_likelihood_matches_adaptive_quadrature(model, spell, exact):
    likelihood = ScaleLikelihood(model, [spell])
    for theta in (-0.5, -0.1, 0.4):
        expected = np.log(exact(14960 * np.exp(theta)) / exact(14960))
        assert likelihood(theta)[0] - likelihood(0.0)[0] == pytest.approx(expected, rel=2e-3)
        slope = (likelihood(theta + 1e-5)[0] - likelihood(theta - 1e-5)[0]) / 2e-5
        assert likelihood(theta)[1] == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("count", [1, 30, 5000])
def test_the_posterior_matches_a_dense_grid_however_narrow(count):
    # Below a₀ the size gives the initiation age exactly, so these are a Weibull sample.
    initiates = 1312 + 11_000 * np.random.default_rng(1).weibull(4.86, count)
    parts = [part((age - 1000, crack(0.76 * np.exp(-0.5)))) for age in initiates]
    estimate = update_scale(chen(details=1), parts, 0.9)

    theta = np.linspace(-2, 2, 400_001)
    hazard = (((initiates - 1312) / 14960) ** 4.86).sum() * np.exp(-4.86 * theta)
    log_density = -4.86 * count * theta - hazard - (theta / 0.3) ** 2 / 2
    mass = np.cumsum(np.exp(log_density - log_density.max()))
    expected = 14960 * np.exp(np.interp([0.05, 0.5, 0.95], mass / mass[-1], theta))
    assert [estimate.lower, estimate.scale, estimate.upper] == pytest.approx(expected, rel=2e-4)


def test_an_inspection_of_nothing_leaves_the_prior():
    estimate = update_scale(CHEN, [PartHistory("N1", (Inspection(9000, 0, ()),))], 0.8)
    expected = stats.lognorm.ppf([0.1, 0.5, 0.9], 0.3, scale=14960)
    assert [estimate.lower, estimate.scale, estimate.upper] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "records"),
    [
        ({}, {}),
        ({}, {"sized": 0.0}),
        ({}, {"sized": 0.5, "repaired": 0.5, "covered": 60}),
        ({"exponent": 2.0}, {"sized": 0.5}),
        ({"exponent": 0.5, "variation": 0.0}, {"sized": 0.5}),
    ],
)
def test_a_large_fleet_gives_the_true_scale(changes, records):
    ages = np.arange(5000.0, 14_000.0, 2000)
    fleet = simulate_fleet(chen(scale=11_000.0, **changes), 150, ages, seed=1, **records)
    estimate = update_scale(chen(**changes), fleet, 0.999)
    assert estimate.lower < 11_000 < estimate.upper < 1.03 * estimate.lower


@pytest.mark.thorough
def test_the_interval_covers_at_its_stated_rate():
    rng, fleets, covered = np.random.default_rng(1), 300, 0
    model = chen(details=40)
    for seed in range(fleets):
        truth = 14960 * rng.lognormal(0, 0.3)
        ages = [6000.0, 7500.0, 9000.0, 10_500.0]
        fleet = simulate_fleet(model.with_scale(truth), 4, ages, seed, sized=0.7, repaired=0.7)
        estimate = update_scale(model, fleet, 0.8)
        covered += estimate.lower < truth < estimate.upper
    assert covered / fleets == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / fleets))


def test_a_second_look_at_a_part_is_worth_less_than_a_second_part():
    assert scale(part(9000)) < scale(part(8900, 9000)) < scale(part(8900), part(9000))


def test_a_failure_never_raises_the_scale():
    for age in (3000, 14_000, 30_000):
        assert scale(part((age, crack(None, failed=True)))) <= 14960


IMPOSSIBLE = {
    "before the minimum": (500, crack(2.0)),
    "no size, before the minimum": (500, crack(None)),
    "at age 0": (0, crack(1.0)),
    "failed when new": (100, crack(None, failed=True)),
    "too large for its age": (2000, crack(200.0)),
    "too small to be found": (9000, crack(1e-7)),
}


@pytest.mark.parametrize("details", [1, 100, 100_000])
@pytest.mark.parametrize("finding", IMPOSSIBLE.values(), ids=IMPOSSIBLE)
def test_an_impossible_crack_is_flagged_and_only_lowers_the_scale(finding, details):
    model = chen(details=details)
    alone = update_scale(model, [part(finding, label="N77")], 0.9)
    assert alone.scale < 14960
    assert "Impossible" in alone.notes[0].text
    assert "N77" in alone.notes[0].text
    others = [part(6000, 9000), part((8000, crack(1.0)))]
    with_it = scale(*others, part(finding), model=model)
    assert with_it < scale(*others, model=model)
    assert with_it < scale(*others, part(finding[0]), model=model)


def test_a_crack_soon_after_its_repair_is_impossible():
    (note,) = update_scale(
        CHEN, [part((8000, crack(1.0, "h7")), (8300, crack(1.0, "h7")))], 0.9
    ).notes
    assert "N1 detail h7 1 mm at age 8,300 (300 after its repair)" in note.text
    assert note.code == "crack_before_minimum"


def test_more_cracks_than_details_are_flagged():
    found = [crack(1.0, name) for name in "abc"]
    estimate = update_scale(chen(details=2), [part((9000, *found))], 0.9)
    assert "more cracks than the 2 details: N1 detail c" in estimate.notes[0].text
    assert estimate.scale < scale(part((9000, *found[:2])), model=chen(details=2))


def test_a_flaw_found_before_the_minimum_is_mentioned_but_believed():
    (note,) = update_scale(CHEN, [part((500, crack(0.05)))], 0.9).notes
    assert "small enough to be initial flaws: N1" in note.text
    assert note.code == "initial_flaws"


def test_a_flood_of_impossible_cracks_gives_a_short_note_and_a_finite_scale():
    estimate = update_scale(CHEN, [part((500, crack(2.0)), label=f"N{i}") for i in range(500)], 0.9)
    assert 0 < estimate.lower <= estimate.scale <= estimate.upper < 200
    assert "and 490 more" in estimate.notes[0].text
    assert "far outside the prior" in estimate.notes[-1].text


def test_confidence_must_be_a_probability():
    with pytest.raises(InputError, match="confidence"):
        update_scale(CHEN, [part(9000)], 90)

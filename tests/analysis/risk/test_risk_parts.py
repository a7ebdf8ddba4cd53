"""Real parts with logged histories."""

import math

import numpy as np
import pytest
from pydantic import TypeAdapter
from pytest import approx
from scipy import integrate
from scipy.stats import norm

from fleetrel.analysis import crack_risk
from fleetrel.analysis.risk import parts
from fleetrel.analysis.risk.history import Crack, Inspection, Repair
from fleetrel.analysis.risk.model import risk_model
from fleetrel.analysis.risk.outputs import PartRisk
from fleetrel.analysis.risk.parts import PartInService, assess_parts
from fleetrel.analysis.risk.structure import Structure
from fleetrel.errors import InputError
from tests.analysis.risk.examples import CLOSED, FRAIL, MEDIAN, RATE, SIGMA, SYNTHETIC
from tests.analysis.risk.simulation import fly_population

both_definitions = pytest.mark.parametrize("definition", ["lincoln", "conditional"])


def clean(age, details=None):
    return Inspection(age, details, ())


def cracked(age, size_mm=None, repaired=False, detail="", failed=False):
    return Inspection(age, None, (Crack(detail, size_mm, repaired, failed),))


def assess(settings, age, *history, **changes):
    return assess_parts(risk_model(settings | changes), [PartInService(age, history)])[0]


def sfpof(*arguments, **changes):
    return assess(*arguments, **changes).next_flight.sfpof


def close(expected, rel=1e-9):
    return approx(expected, rel=rel, abs=0)


@both_definitions
@pytest.mark.parametrize("found", [(False, False), (True, False), (False, True)])
def test_clean_and_repaired_histories_against_a_flight_by_flight_simulation(definition, found):
    settings, history = FRAIL | {"definition": definition}, dict(zip((20, 35), found, strict=True))
    counts = fly_population(settings, 55, 200_000, seed=2, history=history)[0][35:]
    logged = [cracked(age, repaired=True) if hit else clean(age) for age, hit in history.items()]
    results = assess_parts(risk_model(settings), [PartInService(n, logged) for n in range(35, 55)])
    expected = counts[:, 0] * [result.next_flight.sfpof for result in results]
    failed = counts[:, 1:].sum(1)
    assert expected.sum() > 1000
    assert np.abs((failed - expected) / np.sqrt(expected)).max() < 4
    assert failed.sum() == approx(expected.sum(), rel=0.04)


@pytest.mark.parametrize("age_per_flight", [1, 1.7, 0.02])
def test_clean_inspections_at_ages_between_flights_against_an_integral(age_per_flight):
    looks, age = (2000.3, 3100.9), 5200.25

    def density(log_flaw):
        sizes = np.minimum(log_flaw + RATE * np.array(looks), math.log(25))
        return norm.pdf(log_flaw, math.log(MEDIAN), SIGMA) * norm.sf(sizes / 0.6).prod()

    least = math.log(25) - RATE * (age + age_per_flight)
    above, below = (integrate.quad(density, *x, epsabs=0)[0] for x in [(least, 5), (-12, least)])
    found = sfpof(CLOSED, age, *map(clean, looks), age_per_flight=age_per_flight)
    assert found == close(above / (above + below), 1e-4)


def test_after_a_repair_only_the_repair_flaw_counts():
    wanted = norm.cdf((math.log(0.1 / 25) + RATE * 3001) / 0.5)
    assert sfpof(CLOSED, 7000, clean(2000), cracked(4000, 3, repaired=True)) == close(wanted, 1e-4)
    assert sfpof(CLOSED, 7000, cracked(3500), Repair(4000)) == close(wanted, 1e-4)


@pytest.mark.parametrize("before", [clean(1000), cracked(1000, repaired=True)])
def test_a_repair_with_no_crack_to_remove_earns_nothing(before):
    limit = assess(CLOSED, 2000, before).limit_age
    assert limit - 5 < assess(CLOSED, 2000, before, Repair(2000)).limit_age <= limit


@both_definitions
def test_planned_inspections_earn_nothing_and_the_limit_is_the_last_safe_age(definition):
    settings = SYNTHETIC | {"definition": definition, "inspections": [1000, 2000, 3000]}
    assert assess(settings, 0).limit_age == crack_risk(settings, []).uninspected_limit_age
    limit = assess(settings, 4000, clean(3000.5)).limit_age
    assert sfpof(settings, limit - 1, clean(3000.5)) <= 1e-7 < sfpof(settings, limit, clean(3000.5))


@both_definitions
@pytest.mark.parametrize(("unit", "size"), [("mm", 12.7), ("in", 0.5)])
def test_a_known_crack_is_grown_from_its_size_in_the_unit_of_the_model(definition, unit, size):
    result = assess(CLOSED, 1100, cracked(1000, 12.7), length_unit=unit, definition=definition)
    critical_at = 1000 + math.log(25 / size) / RATE
    assert critical_at - 2.5 < result.limit_age < critical_at
    assert list(dict(result.notes)) == ["open_crack"]


@both_definitions
def test_the_risk_of_a_known_crack_is_that_of_its_residual_strength(definition):
    strength = {"strength": [[0, 200], [25, 100]], "peak_stress": {"location": 100, "scale": 5}}
    result = assess(CLOSED | strength, 1300, cracked(1000, 10), definition=definition)
    size = 10 * math.exp(RATE * 301)
    assert result.next_flight.sfpof == close(-math.expm1(-math.exp(-(100 - 4 * size) / 5)), 1e-3)


def test_nothing_but_a_repair_sets_a_known_crack_back():
    alone = assess(SYNTHETIC, 3000, cracked(1000, 1)).limit_age
    for later in clean(2000), cracked(2000, 1), cracked(2000), Repair(2000, "another"):
        assert assess(SYNTHETIC, 3000, cracked(1000, 1), later).limit_age == alone
    assert assess(SYNTHETIC, 3000, cracked(1000, 1), cracked(2000, 4)).limit_age < alone
    two = Inspection(1000, None, (Crack("", 1, False, False), Crack("", 0.5, True, False)))
    assert assess(SYNTHETIC, 3000, two).limit_age == alone


@pytest.mark.parametrize("size", [None, 0])
def test_an_open_crack_with_no_size_has_no_risk_and_no_life(size):
    result = assess(SYNTHETIC, 3000, cracked(2000, size), clean(2500))
    assert (result.next_flight, result.limit_age) == (None, 2000)
    assert list(dict(result.notes)) == ["open_crack_without_size"]


@both_definitions
@pytest.mark.parametrize("age_per_flight", [1, 0.01, 30])
@pytest.mark.parametrize("event", [cracked(2000, failed=True), cracked(2000, 90)])
def test_a_failure_or_a_crack_past_critical_is_certain_to_fail(definition, age_per_flight, event):
    for age in 2000, 2000.5, 2600:
        result = assess(SYNTHETIC, age, event, definition=definition, age_per_flight=age_per_flight)
        assert (result.next_flight.sfpof, result.limit_age) == (1, approx(2000))


@both_definitions
def test_clean_inspections_cannot_carry_a_part_past_the_end_of_the_tables(definition):
    settings = CLOSED | {"detection": CLOSED["detection"] | {"slope": 0.01}}
    result = assess(settings, 20_000, *map(clean, range(1000, 20_000, 500)), definition=definition)
    assert result.next_flight.sfpof == approx(1)
    assert result.limit_age <= 19_500
    assert "past_growth_table" in dict(result.notes)


def test_an_inspection_logged_twice_counts_once():
    once = sfpof(SYNTHETIC, 5000, clean(4000))
    assert sfpof(SYNTHETIC, 5000, clean(4000), clean(4000), clean(4000.4)) == close(once)
    assert sfpof(SYNTHETIC, 5000, clean(4000), clean(4001)) < once / 2


def test_a_partial_inspection_earns_nothing():
    result = assess(SYNTHETIC, 5000, clean(4000, 19), details=20)
    assert result.next_flight.sfpof == close(sfpof(SYNTHETIC, 5000, details=20))
    assert list(dict(result.notes)) == ["partial_inspection"]


@pytest.mark.parametrize(("detail", "others"), [("hole 3", 19), ("", 20)])
def test_a_repair_renews_one_detail_and_not_the_rest(detail, others):
    repair = cracked(4000, 2, repaired=True, detail=detail)
    one_clean, one_repaired = (sfpof(SYNTHETIC, 8000, event) for event in (clean(4000), repair))
    wanted = 1 - (1 - one_clean) ** others * (1 - one_repaired)
    assert sfpof(SYNTHETIC, 8000, repair, details=20) == close(wanted)


def test_updated_flaws_shorten_the_limit():
    larger = SYNTHETIC["initial_flaw"] | {"scale": 0.03}
    updated = assess(SYNTHETIC, 4000, clean(3000), flaw_factor=3)
    assert updated.limit_age == assess(SYNTHETIC, 4000, clean(3000), initial_flaw=larger).limit_age
    assert updated.limit_age < assess(SYNTHETIC, 4000, clean(3000)).limit_age


def test_work_is_shared_and_only_what_changed_is_done_again(monkeypatch):
    done = []

    def count(owner, name):
        work = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: done.append(name) or work(*given))

    count(Structure, "last_flight_within_limit")
    count(parts, "_PartState")
    model, adapter = risk_model(SYNTHETIC), TypeAdapter(list[PartRisk])
    fleet = [PartInService(4000 + n, [clean(3000 + n % 2)]) for n in range(6)]
    fleet.append(PartInService(10, [cracked(5)]))
    first = assess_parts(model, fleet)
    assert done.count("_PartState") == 3
    stored = adapter.validate_json(adapter.dump_json(first))
    done.clear()
    assert assess_parts(model, fleet, stored) == first
    assert not done

    fleet[0] = PartInService(4100, fleet[0].history)
    reused = assess_parts(model, fleet, stored)
    assert done == ["_PartState"]
    assert reused == assess_parts(model, fleet)
    other = risk_model(SYNTHETIC | {"max_risk": 1e-8})
    assert assess_parts(other, fleet, stored)[1].limit_age < first[1].limit_age


@pytest.mark.parametrize(
    "part", [(math.nan, ()), (-1, ()), (5, [clean(math.inf)]), (5, [cracked(1, math.nan)])]
)
def test_an_age_or_a_size_that_is_no_number_is_refused(part):
    with pytest.raises(InputError, match="must be a finite number"):
        assess_parts(risk_model(SYNTHETIC), [PartInService(*part)])

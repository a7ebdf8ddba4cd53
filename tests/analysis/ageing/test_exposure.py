"""Equivalent hours and the gap rule, against sums done by hand."""

import math

import numpy as np
import pytest

from fleetrel.analysis.ageing.exposure import Exposure, Reading, Usage, trace
from fleetrel.analysis.ageing.rates import AS_WRITTEN, Ageing, fleet_ageing

GAP = math.nan


def traced(records, *readings, totals_on=None):
    days, hours, measured = np.array(records, dtype=float).reshape(-1, 3).T
    known, reads = ~np.isnan(measured), days == totals_on
    usage = Usage(days, hours, hours * known, np.nan_to_num(measured), reads, reads)
    return trace(usage, [Reading(*r) for r in readings])[:2]


def ageing_of(*fleet, reference=1.0, gap_factor=1.0):
    return fleet_ageing(fleet, [AS_WRITTEN] * len(fleet), 1, reference, gap_factor).aircraft


def test_a_gap_is_charged_above_its_rate_and_credited_below():
    now = Exposure(flight_hours=300, measured_hours=100, measured=200)
    (ageing,) = ageing_of(now, gap_factor=1.5)
    assert ageing.charged(now) == pytest.approx(800)
    assert ageing.credited(now) == pytest.approx(407.4, abs=0.05)
    assert ageing.severity(now) == pytest.approx(800 / 300)


def test_bad_news_is_believed_at_once_and_good_news_as_far_as_it_is_measured():
    (hard,) = ageing_of(Exposure(1000, 25, 75))
    assert hard.charged_rate == pytest.approx(2.5)  # half way to 3, and half way again
    assert hard.credited_rate == pytest.approx(3 - 2 * 0.975**2)
    (gentle,) = ageing_of(Exposure(1000, 50, 5))
    assert gentle.charged_rate == pytest.approx(0.1 + 0.9 * 0.95**2)
    assert gentle.credited_rate == pytest.approx(0.1)


def test_an_unmeasured_aircraft_has_the_fleets_rate_else_the_reference():
    unmeasured = Exposure(100, 0, 0)
    assert ageing_of(Exposure(100, 100, 300), unmeasured)[1].charged_rate == 3
    assert ageing_of(unmeasured, reference=7)[0].charged_rate == 7
    assert ageing_of(Exposure(2, 2, 1), unmeasured, reference=GAP)[1].charged_rate == 0.5


def test_an_unknown_rate_spoils_only_ages_that_have_a_gap():
    ageing = Ageing(unit=1, charged_rate=math.nan, credited_rate=math.nan)
    assert ageing.charged(Exposure(10, 10 - 1e-13, 4)) == 4
    assert math.isnan(ageing.charged(Exposure(10, 9, 4)))


def test_a_finding_is_placed_by_its_hours_or_else_by_its_date():
    records = [(10, 100, 1), (20, 100, GAP), (30, 100, 3)]
    now, marks = traced(records, (5, 50, None), (20, None, None), (25, 250, None))
    assert now == (300, 200, 4)
    assert marks == [(50, 50, 0.5), (200, 100, 1), (250, 150, 2.5)]


def test_hours_beyond_the_logged_usage_are_a_gap():
    now, marks = traced([(10, 100, 1)], (20, 130, None))
    assert now == marks[0] == (130, 100, 1)
    assert traced([], (20, 130, None))[0] == (130, 0, 0)


def test_flying_after_such_a_finding_adds_to_its_hours():
    flights = [(day, 1, 0.1) for day in range(200)]
    now, marks = traced(flights, (99, 5000, None), (149, None, None))
    assert now.flight_hours == 5099  # the next day's record is taken to span the finding
    assert marks[1].flight_hours == 5049


def test_an_opening_balance_dated_after_a_finding_is_not_counted_twice():
    now, marks = traced([(100, 800, 8)], (50, 500, None))
    assert (now, marks[0]) == ((800, 800, 8), (500, 500, 5))


def test_flights_written_on_a_finding_win_and_never_exceed_the_present():
    now, marks = traced([(10, 100, 150), (20, 100, 150)], (10, 100, 140))
    assert (now.measured, marks[0].measured) == (300, 140)
    now, _ = traced([(10, 100, GAP), (20, 100, 150)], (10, 100, 900))
    assert now == (200, 200, 1050)


def test_flights_beyond_the_logged_ones_are_carried_however_much_is_flown_later():
    for later in 1499, 1501, 3500:
        records = [(0, 500, 500), *((day, 1, 1) for day in range(200, 200 + later))]
        now, marks = traced(records, (100, 500, 2000), (199 + later, None, None))
        assert now.measured == marks[1].measured == 2000 + later
        assert now.gap_hours == 0


def test_later_airframe_totals_already_hold_the_hours_of_a_finding():
    records = [(0, 500, 500), (20, 2, 2), (21, 2, 2), (30, 796, 796)]
    assert traced(records, (10, 1200, None), totals_on=30)[0] == (1300, 1300, 1300)
    assert traced(records, (10, None, 1200), totals_on=30)[0] == (1300, 1300, 1300)


def test_a_large_fleet_has_its_rates_rounded_the_worse_way():
    def rates(rate, size):
        (*_, unmeasured) = fleet_ageing(
            [Exposure(300, 300, 300 * rate)] * (size - 1) + [Exposure(0, 0, 0)],
            [AS_WRITTEN] * size,
            3e-4,
            3e-4,
            1,
        ).aircraft
        return unmeasured.charged_rate / 3e-4, unmeasured.credited_rate / 3e-4

    assert rates(1.23456 * 3e-4, 99) == pytest.approx((1.23456, 1.23456), rel=1e-12)
    assert rates(1.23456 * 3e-4, 100) == pytest.approx((1.2346, 1.2345), rel=1e-12)
    assert rates(0.7 * 3e-4, 100) == pytest.approx((0.7, 0.7), rel=1e-12)

"""From findings to lives."""

import datetime as dt
import math

import pytest

from fleetrel.analysis.ageing.exposure import Exposure
from fleetrel.analysis.ageing.parts import PartAgeing
from fleetrel.analysis.ageing.rates import Ageing, FleetAgeing
from fleetrel.analysis.ageing.stints import stints_of
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.ageing.visits import Finding, Visit

HOURS = FleetAgeing([Ageing(1, 1, 1)], Ageing(1, 1, 1))
BY_HOURS = PartAgeing(
    "flight_hours", HOURS, lambda _: None, lambda _: True, lambda _: True, lambda _: True, [0]
)
SURVIVES = math.inf


def parts(*lines, now=1000):
    """Each line is `hours result [action [detail [details inspected]]]`."""
    visits = {}
    for line in lines:
        words = line.split()
        hours, result, action, detail, inspected = words + [None, None, "none", "", 0][len(words) :]
        finding = Finding(detail, result, action, None, int(inspected) or None)
        visits.setdefault(float(hours), []).append(finding)
    days = tuple(
        Visit(dt.date(2020, 1, day), Exposure(hours, hours, hours), tuple(findings))
        for day, (hours, findings) in enumerate(visits.items(), 1)
    )
    totals = Totals(Exposure(now, now, now), None, None, days)
    return [BY_HOURS.part([stint]) for stint in stints_of(0, totals, (), lambda *_: True)]


def lives(*lines, needs_inspection=False):
    return [p.life(needs_inspection=needs_inspection, details=10)[:2] for p in parts(*lines)]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([], [(1000, SURVIVES)]),
        (["200 no_crack", "700 failed"], [(700, 700)]),
        (["700 crack"], [(0, 700)]),
        (["200 no_crack", "400 no_crack", "700 crack"], [(400, 700)]),
        (["200 no_crack", "700 no_crack none H1", "700 crack none H2"], [(200, 700)]),
        (["200 no_crack", "400 no_crack none H1 3", "700 crack"], [(200, 700)]),
        (["200 no_crack", "400 no_crack repaired H1", "700 crack"], [(200, 700)]),
        (["300 crack repaired", "500 no_crack", "700 failed"], [(0, 300)]),
        (["300 crack replaced"], [(0, 300), (700, SURVIVES)]),
        (["300 no_crack replaced", "500 no_crack", "900 crack"], [(300, SURVIVES), (200, 600)]),
        (["200 no_crack", "800 no_crack", "700 crack"], [(200, 700)]),
    ],
)
def test_lives(lines, expected):
    assert lives(*lines) == expected


def test_survival_can_be_made_to_need_an_inspection():
    assert lives(needs_inspection=True) == [(0, SURVIVES)]
    assert lives("200 no_crack", "400 no_crack", needs_inspection=True) == [(400, SURVIVES)]


@pytest.mark.parametrize(
    ("lines", "day"),
    [
        (["1 crack"], 1),
        (["1 crack", "2 no_crack"], 1),
        (["1 crack repaired"], None),
        (["1 failed replaced"], None),
        (["1 crack none H1", "2 no_crack repaired"], None),
        (["1 crack none H1", "2 crack none H2", "3 crack repaired H1"], 2),
        (["1 crack repaired H1", "1 crack none H2"], 1),
        (["1 crack replaced LH", "1 crack none RH"], 1),
        (["1 crack none RH", "2 crack replaced LH"], 1),
        (["1 crack none H1", "2 no_crack replaced"], None),
        (["1 crack none RH", "2 crack replaced LH", "3 crack replaced RH"], None),
    ],
)
def test_a_crack_stays_until_it_is_repaired_or_replaced(lines, day):
    found = {part.cracked_since() for part in parts(*lines) if part.carriers} - {None}
    assert found == ({dt.date(2020, 1, day)} if day else set())


def test_a_repair_logged_later_reaches_the_last_sighting_of_its_crack():
    (part,) = parts(
        "1 crack none H1", "2 crack none H1", "2 crack none H2", "3 no_crack repaired H1"
    )
    repaired = [[crack.repaired for crack in look.cracks] for look in part.inspections()]
    assert repaired == [[False], [True, False]]  # the repair itself is no inspection

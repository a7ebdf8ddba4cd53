from fleetrel.analysis.economy.inspections import Crack, Inspection, PartHistory
from fleetrel.analysis.economy.spells import split_into_spells


def crack(detail="", size=1.0, repaired=True, failed=False):
    return Crack(detail, size, repaired, failed)


def look(age, *cracks, covered=None):
    return Inspection(age, covered, cracks)


def split(*inspections, details=10):
    return split_into_spells([PartHistory("N1", inspections)], details)


def summary(*inspections, details=10):
    """(count, start, clean looks, age of the crack if any), sorted."""
    spells = split(*inspections, details=details).spells
    return sorted((s.count, s.start, s.clean_at, s.end if s.crack else -1) for s in spells)


def test_repeated_clean_looks_are_one_spell():
    assert summary(look(1), look(2), look(2)) == [(10, 0, (1, 2), -1)]


def test_a_repair_starts_a_new_spell():
    assert summary(look(1), look(2, crack("a")), look(3), look(4, crack("a")), look(5)) == [
        (1, 0, (1,), 2),
        (1, 2, (3,), 4),
        (1, 4, (5,), -1),
        (9, 0, (1, 2, 3, 4, 5), -1),
    ]


def test_an_unrepaired_crack_counts_once_and_is_never_clean():
    left, mended = crack("a", repaired=False), crack("a", 2.0)
    assert summary(look(1, left), look(2), look(3, mended), look(4)) == [
        (1, 0, (), 1),
        (1, 3, (4,), -1),
        (9, 0, (1, 2, 3, 4), -1),
    ]


def test_an_unnamed_crack_is_the_open_one_unless_it_is_smaller():
    first = look(1, crack(size=1.0, repaired=False))
    grown = split(first, look(2, crack(size=1.5)))
    assert sum(bool(spell.crack) for spell in grown.spells) == 1
    assert grown.followed_unnamed == ("N1",)
    smaller = split(first, look(2, crack(size=0.5)))
    assert sum(bool(spell.crack) for spell in smaller.spells) == 2


def test_unnamed_repaired_cracks_are_different_details():
    assert summary(look(1, crack()), look(2, crack())) == [
        (1, 0, (), 1),
        (1, 0, (1,), 2),
        (1, 1, (2,), -1),
        (8, 0, (1, 2), -1),
    ]


def test_the_only_detail_can_crack_again():
    history = look(1, crack()), look(3, crack("a", repaired=False)), look(4, crack("a"))
    assert summary(*history, details=1) == [(1, 0, (), 1), (1, 1, (), 3)]
    assert not any(spell.surplus for spell in split(*history, details=1).spells)


def test_partial_inspections_cover_the_same_details():
    assert summary(look(1, covered=4), look(2, covered=2), look(3, covered=6)) == [
        (2, 0, (1, 2, 3), -1),
        (2, 0, (1, 3), -1),
        (2, 0, (3,), -1),
    ]


def test_a_crack_is_one_of_the_details_inspected():
    assert summary(look(1, crack("a"), covered=3), look(2, covered=3)) == [
        (1, 0, (), 1),
        (1, 1, (2,), -1),
        (2, 0, (1, 2), -1),
    ]
    assert summary(look(1, crack("a"), crack("b"), covered=1)) == [(1, 0, (), 1)] * 2


def test_no_more_details_are_clean_than_there_are():
    assert summary(look(1, covered=500)) == [(10, 0, (1,), -1)]
    assert split(look(1, covered=500)).overcounted == ("N1",)


def test_more_cracks_than_details_are_kept_and_marked():
    spells = split(look(1, crack("a"), crack("b"), crack("c")), details=2).spells
    assert [spell.surplus for spell in spells] == [False, False, True]


def test_a_failure_implies_no_inspection_unless_one_is_stated():
    broken = crack(failed=True)
    assert summary(look(1, broken)) == [(1, 0, (), 1)]
    assert split(look(1, broken)).failed_uncounted == ("N1",)
    assert summary(look(1, broken, covered=10)) == [(1, 0, (), 1), (9, 0, (1,), -1)]

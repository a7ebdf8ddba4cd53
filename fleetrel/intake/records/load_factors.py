"""Loads that are accelerations: their unit, their level at rest, and impossible samples."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetrel.analysis.loads.units import PER_G, LoadUnit
from fleetrel.intake.files.advice import give_option, set_option
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import word_key
from fleetrel.intake.files.units import name_and_unit
from fleetrel.intake.records.columns import names
from fleetrel.intake.records.draft import Draft
from fleetrel.store.names import name_key

SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        LoadUnit.g: "g, gs, gn, g units",
        LoadUnit.milli_g: "milli-g, mg, milli-gs",
        LoadUnit.metres: "m/s2, m/s/s, mps2, m/sec2, m per s2",
        LoadUnit.feet: "ft/s2, ft/s/s, fps2, ft/sec2",
    }.items()
    for spelling in names(spellings)
}
"""The unit that each spelling in a header stands for."""

_UNIT_OF_KEY = {word_key(spelling): unit for spelling, unit in SPELLINGS.items()}
_ACCELERATION = re.compile(
    r"acc(?!u)|loadfactor|normac|vrtg|gforce|gload|glevel|beschleunigung|^(?:[nga]z.{0,6}|g)$"
)
POSSIBLE_G = (-12.0, 14.0)
"""No crewed aircraft flies outside these load factors."""
_AT_REST_G = (0.5, 4.0)  # wide, because a list of peaks and valleys has no rest in it
_FEWEST_SAMPLES = 20  # to know what an ordinary step is
# Rows of nines, and the ends of 16-bit and 32-bit integers.
_USUAL_WORDS = (
    *(99, 99.9, 99.99, 999, 999.9, 999.99, 999.25, 9999, 9999.9, 9999.99, 99_999, 999_999),
    *(2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1),
)
_AS_WRITTEN = set_option("load_unit", "other", "takes the values as they are, if they are not in g")


def convert_to_g(draft: Draft, columns: Sequence[str]) -> LoadUnit | None:
    """Convert `columns` to g if the option, a header or the settings give a unit of acceleration.

    Returns the unit that they had, or None if nothing says. An acceleration in a unit that is not
    known is refused.
    """
    stated = [draft.units[name] for name in columns if draft.units[name]]
    unit, chosen = None, draft.options.load_unit or _unit_of_settings(draft, stated)
    for name in columns:
        written = draft.units[name] or next(iter(stated), "")
        unit = chosen or _UNIT_OF_KEY.get(word_key(written))
        if written and not unit:
            if is_acceleration(draft.headers[name]):
                cause = f"an acceleration in {quoted(written)} cannot be converted to g"
                raise draft.refusal(name, cause, give_option("load_unit", "its unit"), _AS_WRITTEN)
            unit = LoadUnit.other
        if unit and PER_G.get(unit, 1) != 1:
            draft.frame[name] /= PER_G[unit]
            draft.note(name, f"it is converted from {unit} to g")
    return unit


def _unit_of_settings(draft: Draft, stated: Sequence[str]) -> LoadUnit | None:
    """The `load_unit` of the locations that these loads reach, unless the header settles it."""

    def named(known: pd.DataFrame, column: str) -> pd.DataFrame:
        keys = set(map(name_key, draft.frame[column].dropna().unique()))
        return known[known["name"].map(name_key).isin(keys)]

    catalog = draft.source.catalog
    fleets, locations = named(catalog.fleets, "fleet"), catalog.locations
    locations = locations[locations["has_model"] & locations["fleet_id"].isin(fleets["id"])]
    if "location" in draft.frame and "tail" not in draft.frame:
        locations = named(locations, "location")
    units = {LoadUnit(unit) for unit in locations["load_unit"].fillna(LoadUnit.g.value)}
    if units == {LoadUnit.other}:
        return LoadUnit.other
    if stated or units <= {LoadUnit.g}:
        return None
    if len(units) > 1:
        cause = f"the file states no unit, and its locations expect {' and '.join(sorted(units))}"
        raise draft.refusal(None, cause, give_option("load_unit", "its unit"))
    return units.pop()


def is_acceleration(header: str) -> bool:
    """Whether a header names an acceleration or a load factor."""
    return bool(_ACCELERATION.search(word_key(name_and_unit(header)[0])))


def invalid_words(written: "pd.Series[float]") -> "pd.Series[bool]":
    """Which samples, in the file's own unit, are a usual word for "no value", such as -9999.

    Such a number counts only if it lies further from all the other samples than they span.
    """
    usual = written.abs().isin(_USUAL_WORDS)
    others = written[~usual]
    if not usual.any() or others.count() < _FEWEST_SAMPLES:
        return usual & False
    low, high = others.min(), others.max()
    return usual & ~written.between(2 * low - high, 2 * high - low)


def level_history(draft: Draft, unit: LoadUnit | None, words: "pd.Series[bool]") -> bool:
    """Add the load offset to a history, and make a load factor rest at 1 g or refuse it.

    `unit` is what `convert_to_g` returned, and `words` is from `invalid_words`. Returns whether
    the loads are load factors.
    """
    frame, header, offset = draft.frame, draft.headers["load"], draft.options.load_offset
    rest = float(frame["load"].mask(words).median()) if frame["load"].notna().any() else 1.0
    frame["load"] += offset or 0
    if unit is LoadUnit.other:
        return False
    if not unit and not is_acceleration(header):
        likely = _likely_unit(rest)
        if likely and offset is None and frame["load"].count() >= _FEWEST_SAMPLES:
            cause = f"the loads rest at {rest:.4g}, as an acceleration in {likely} would"
            draft.warn(None, "load", cause, set_option("load_unit", likely.value, "converts them"))
        elif offset is None and abs(rest + 1) < 0.15 and frame["load"].count() >= _FEWEST_SAMPLES:
            cause = "the loads rest at -1, as a load factor whose axis points down would"
            draft.warn(None, "load", cause, set_option("load_unit", "g", "reverses its sign"))
        return abs(rest + (offset or 0) - 1) < 0.2 and frame["load"].count() >= _FEWEST_SAMPLES
    if offset is None and word_key(name_and_unit(header)[0]) == "normac":
        if frame["load"].notna().any() and abs(rest) >= _AT_REST_G[0]:
            cause = f"it should read 0 in level flight, but its median is {rest:.3g}"
            advice = give_option("load_offset", "what must be added to make a load factor")
            raise draft.refusal("load", cause, advice)
        frame["load"] += 1
        draft.note("load", "it reads 0 in level flight, so 1 g is added")
    elif offset is None and -1.5 <= rest <= -_AT_REST_G[0]:
        frame["load"] = 0 - frame["load"]
        draft.note("load", "it rests at -1 g, so its axis points down, and its sign is reversed")
    elif offset is None or PER_G[unit or LoadUnit.g] != 1:
        _question_rest(draft, rest + (offset or 0), unit)
    return True


def _likely_unit(rest: float) -> LoadUnit | None:
    return next(
        (u for u, size in PER_G.items() if size != 1 and abs(abs(rest) / size - 1) < 0.15), None
    )


def _question_rest(draft: Draft, rest: float, unit: LoadUnit | None) -> None:
    if _AT_REST_G[0] <= rest <= _AT_REST_G[1]:
        return
    if likely := _likely_unit(rest * PER_G[unit or LoadUnit.g]):
        advice = set_option("load_unit", likely.value, "converts it to g")
    elif unit and unit is not LoadUnit.g and abs(abs(rest) * PER_G[unit] - 1) < 0.5:
        advice = set_option("load_unit", "g", "reads it as g, if the header is wrong")
    elif abs(rest) < _AT_REST_G[0]:
        advice = set_option("load_offset", 1, "adds 1 g, if it reads 0 in level flight")
    else:
        advice = give_option("load_unit", "its unit")
    cause = f"a load factor rests at 1 g, but the median of this one is {rest:.4g} g"
    raise draft.refusal("load", cause, advice, _AS_WRITTEN)


def impossible_samples(loads: "pd.Series[float]") -> NDArray[np.bool_]:
    """Which of one flight's load factors, in g and in time order, no aircraft can have flown.

    They lie outside `POSSIBLE_G`, or are spikes: a value far from both its neighbours, by ten
    times the recording's ordinary step. A recorder's invalid word is such a value, however often
    it is repeated.
    """
    values = loads.to_numpy()
    wrong = (values < POSSIBLE_G[0]) | (values > POSSIBLE_G[1])
    known = np.flatnonzero(~np.isnan(values) & ~wrong)
    is_new = np.diff(values[known], prepend=np.nan) != 0
    levels = values[known][is_new]
    if len(levels) < _FEWEST_SAMPLES:
        return np.asarray(wrong)
    rest = np.median(levels)
    steps = np.diff(levels, prepend=rest, append=rest)
    ordinary = np.quantile(np.abs(steps), 0.75)
    rise, fall = steps[:-1], -steps[1:]
    jump = np.where(rise * fall > 0, np.minimum(np.abs(rise), np.abs(fall)), 0)
    # A hard pull can rise 3 g between samples, but a push is never as sudden.
    spikes = (jump > 10 * ordinary) & (jump > np.where(rise > 0, 3.0, 2.0))
    # Some recorders write 0 for a lost sample.
    zeros = (jump > 10 * ordinary) & (jump > 0.7) & (levels == 0)
    spikes |= zeros & (zeros.sum() >= 2)
    wrong[known] = spikes[np.cumsum(is_new) - 1]
    return np.asarray(wrong)

"""The initiation scale after inspection findings: a lognormal prior times their likelihood."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicHermiteSpline

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.economy.likelihood import ScaleLikelihood, impossible
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.notes import EconomyNote
from fleetrel.analysis.economy.spells import Spell, Spells, split_into_spells
from fleetrel.analysis.notes import Note
from fleetrel.errors import InputError

# The scale is sought within this factor of its design value.
_MAX_FACTOR = 100.0
# The posterior is ignored where its logarithm is this far below the peak.
_NEGLIGIBLE = 20.0
_LABELS_SHOWN = 10


@dataclass(frozen=True)
class ScaleEstimate:
    """The initiation scale's posterior median and central credible interval, and notes on them."""

    scale: float
    lower: float
    upper: float
    notes: tuple[Note, ...]


def update_scale(
    model: EconomyModel, parts: Sequence[PartHistory], confidence: float
) -> ScaleEstimate:
    """Estimate the Weibull scale of the time to initiation from the inspections of `parts`.

    The prior is lognormal about the model's scale, with deviation `model.prior_spread`. Growth,
    detection, shape and minimum stay as they are set. `confidence`, between 0 and 1, is that of the
    interval. A crack that the model cannot explain counts as the earliest possible, and gets a
    note.
    """
    if not 0 < confidence < 1:
        raise InputError(f"confidence must be between 0 and 1, not {confidence}")
    split = split_into_spells(parts, model.details)
    cracked = [spell for spell in split.spells if spell.crack]
    flags = impossible(model, cracked)
    flagged = [spell for spell, flag in zip(cracked, flags, strict=True) if flag]
    possible = [spell for spell, flag in zip(cracked, flags, strict=True) if not flag]
    clean = [spell for spell in split.spells if not spell.crack]
    likelihood = ScaleLikelihood(
        model, _merged(_without_credit(possible + clean, flagged)), len(flagged)
    )

    def log_posterior(theta: float) -> tuple[float, float]:
        value, slope = likelihood(theta)
        return value - (theta / model.prior_spread) ** 2 / 2, slope - theta / model.prior_spread**2

    tail = (1 - confidence) / 2
    thetas = _quantiles(log_posterior, model.prior_spread, [tail, 0.5, 1 - tail])
    lower, scale, upper = (model.initiation.scale * np.exp(thetas)).tolist()
    notes = _record_notes(model, parts, split, flagged, possible)
    if abs(thetas[1]) > min(3 * model.prior_spread, np.log(_MAX_FACTOR / 2)):
        notes.append(EconomyNote.SCALE_OUTSIDE_PRIOR(factor=np.exp(thetas[1])))
    return ScaleEstimate(scale, lower, upper, tuple(notes))


def _without_credit(spells: list[Spell], flagged: list[Spell]) -> list[Spell]:
    """Drop the clean looks of each inspection that found an impossible crack.

    Otherwise enough clean details beside it would lengthen the life.
    """
    suspect: dict[int, set[float]] = defaultdict(set)
    for spell in flagged:
        suspect[spell.part].add(spell.end)
    kept = (s.without_looks(suspect[s.part]) if s.part in suspect else s for s in spells)
    return [spell for spell in kept if spell]


def _merged(spells: list[Spell]) -> list[Spell]:
    """Clean spells with the same looks become one, whichever part they are on."""
    alike: dict[tuple[float, tuple[float, ...]], list[Spell]] = defaultdict(list)
    for spell in spells:
        if not spell.crack:
            alike[spell.start, spell.clean_at].append(spell)
    return [spell for spell in spells if spell.crack] + [
        replace(group[0], count=sum(spell.count for spell in group)) for group in alike.values()
    ]


def _quantiles(
    log_density: Callable[[float], tuple[float, float]], spread: float, levels: list[float]
) -> Floats:
    """Quantiles of a density known by its logarithm and slope, from a few evaluations.

    The density may be a thousand times narrower than the prior. So each interval that could
    hold mass is halved until a cubic through its ends predicts its middle.
    """
    bound = float(np.log(_MAX_FACTOR))
    starts = np.clip([-bound, -3 * spread, -spread, 0, spread, 3 * spread, bound], -bound, bound)
    known = {float(theta): log_density(float(theta)) for theta in np.unique(starts)}
    settled: set[float] = set()  # the left ends of intervals that need no more halving

    def holding_mass() -> list[tuple[float, float]]:
        thetas = sorted(known)
        floor = max(value for value, _ in known.values()) - _NEGLIGIBLE
        return [
            (a, b)
            for a, b in pairwise(thetas)
            if max(known[a][0], known[b][0]) >= floor or known[a][1] > 0 >= known[b][1]
        ]

    while coarse := [(a, b) for a, b in holding_mass() if a not in settled]:
        for a, b in coarse:
            (value_a, slope_a), (value_b, slope_b) = known[a], known[b]
            middle = (a + b) / 2
            known[middle] = log_density(middle)
            cubic = (value_a + value_b) / 2 + (slope_a - slope_b) * (b - a) / 8
            if abs(cubic - known[middle][0]) < 0.02 or b - a < 1e-6 * spread:
                settled |= {a, middle}

    intervals = holding_mass()
    nodes = sorted(known)
    spline = CubicHermiteSpline(nodes, *zip(*(known[theta] for theta in nodes), strict=True))
    thetas = np.array([np.linspace(a, b, 1000) for a, b in intervals])
    values = spline(thetas)
    within = cumulative_trapezoid(np.exp(values - values.max()), thetas, initial=0)
    mass = (within + (np.cumsum(within[:, -1]) - within[:, -1])[:, None]).ravel()
    return np.asarray(np.interp(np.array(levels) * mass[-1], mass, thetas.ravel()))


def _record_notes(
    model: EconomyModel,
    parts: Sequence[PartHistory],
    split: Spells,
    flagged: list[Spell],
    possible: list[Spell],
) -> list[Note]:
    def described(spells: Iterable[Spell]) -> list[str]:
        return [_describe(spell, parts[spell.part].label) for spell in spells]

    minimum = model.initiation.minimum
    on_a_detail = [spell for spell in flagged if not spell.surplus]
    topics = {
        EconomyNote.CRACK_BEFORE_MINIMUM: described(s for s in on_a_detail if s.age <= minimum),
        EconomyNote.CRACK_SIZE_IMPOSSIBLE: described(s for s in on_a_detail if s.age > minimum),
        EconomyNote.MORE_CRACKS_THAN_DETAILS: described(s for s in flagged if s.surplus),
        EconomyNote.INITIAL_FLAWS: described(s for s in possible if s.age <= minimum),
        EconomyNote.MORE_INSPECTED_THAN_DETAILS: split.overcounted,
        EconomyNote.UNNAMED_CRACK_FOLLOWED: split.followed_unnamed,
        EconomyNote.FAILURE_WITHOUT_DETAILS_INSPECTED: split.failed_uncounted,
    }
    return [
        wording(which=_listed(items), minimum=minimum, details=model.details)
        for wording, items in topics.items()
        if items
    ]


def _describe(spell: Spell, label: str) -> str:
    crack = spell.crack
    words = [label]
    if crack and crack.detail:
        words.append(f"detail {crack.detail}")
    if crack and crack.size_mm is not None:
        words.append(f"{crack.size_mm:g} mm")
    words.append(f"at age {spell.end:,.0f}")
    if spell.start > 0:
        words.append(f"({spell.age:,.0f} after its repair)")
    return " ".join(words)


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _LABELS_SHOWN
    return "; ".join(items[:_LABELS_SHOWN]) + (f"; and {more:,} more" if more > 0 else "")

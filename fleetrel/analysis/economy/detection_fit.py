"""Chen's detection curve from hit/miss trials.

Chen 36 is the logistic model logit(POD) = ln ν + m·ln(a), fitted by maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import expit, log_expit, logit, ndtri

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.notes import EconomyNote, noted
from fleetrel.analysis.notes import Note
from fleetrel.errors import InputError


@dataclass(frozen=True)
class DetectionFit:
    """A detection curve, POD = ν·a^m / (1 + ν·a^m) for a flaw of a mm, and the trials behind it.

    A flaw of `a50_mm` is found half the time, and one of `a90_mm` 9 times in 10. The two upper
    bounds on a90 are one-sided, at `confidence`. The Wald bound is normal in ln a90; the profile
    bound is the one to trust on few trials. What the trials cannot give is None. `notes` say why,
    and `note` is their text.
    """

    trials: int
    hits: int
    confidence: float
    nu: float | None = None
    m: float | None = None
    a50_mm: float | None = None
    a90_mm: float | None = None
    a90_wald_mm: float | None = None
    a90_profile_mm: float | None = None
    note: str | None = None
    notes: tuple[Note, ...] = ()


def fit_detection(size_mm: ArrayLike, hit: ArrayLike, confidence: float = 0.95) -> DetectionFit:
    """Fit the detection curve (Chen 36) by maximum likelihood.

    There is one trial for each flaw: its size in `size_mm`, and in `hit` 1 if it was found or 0 if
    not. `confidence`, between 0.5 and 1, is that of the bounds on a90. Raises InputError for a
    value that is no size or outcome.
    """
    sizes, hits = np.asarray(size_mm, np.float64), np.asarray(hit, np.float64)
    if sizes.ndim != 1 or sizes.shape != hits.shape:
        raise InputError("each trial needs one size and one outcome")
    if not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError("every flaw size must be a number above 0")
    if not np.isin(hits, (0, 1)).all():
        raise InputError("every outcome must be 1 (hit) or 0 (miss)")
    if not 0.5 < confidence < 1:
        raise InputError(f"confidence must be between 0.5 and 1, not {confidence}")

    counts = sizes.size, int(hits.sum()), confidence
    if reason := _no_estimate(sizes, hits == 1):
        return DetectionFit(*counts, **noted(reason))
    centre = np.log(sizes).mean()
    x = np.log(sizes) - centre
    design = np.column_stack([np.ones_like(x), x])
    (intercept, slope), peak = _logistic(design, hits, 0.0)
    log_a90 = (logit(0.9) - intercept) / slope
    log_nu = intercept - slope * centre
    if max(abs(log_a90), abs(log_nu)) > 300:
        return DetectionFit(*counts, **noted(EconomyNote.DETECTION_TOO_FLAT_OR_STEEP()))

    chance = expit(intercept + slope * x)
    information = design.T @ (design * (chance * (1 - chance))[:, None])
    gradient = -np.array([1.0, log_a90]) / slope
    z = float(ndtri(confidence))
    log_wald = log_a90 + z * np.sqrt(gradient @ np.linalg.solve(information, gradient))

    def past_bound(log_size: float) -> float:
        _, value = _logistic((x - log_size)[:, None], hits, float(logit(0.9)))
        return 2 * (peak - value) - z**2

    far = log_a90 + np.log(1000)
    log_profile = brentq(past_bound, log_a90, far) if past_bound(far) > 0 else None
    notes = []
    if log_profile is None:
        notes.append(EconomyNote.A90_UNBOUNDED())
    elif log_profile > x.max():
        notes.append(EconomyNote.A90_EXTRAPOLATED())

    def size(log_size: float | None) -> float | None:
        return None if log_size is None else float(np.exp(centre + log_size))

    return DetectionFit(
        *counts,
        nu=float(np.exp(log_nu)),
        m=float(slope),
        a50_mm=size(-intercept / slope),
        a90_mm=size(log_a90),
        a90_wald_mm=size(None if log_profile is None else min(log_wald, 300)),
        a90_profile_mm=size(log_profile),
        **noted(*notes),
    )


def _no_estimate(sizes: Floats, hit: np.typing.NDArray[np.bool_]) -> Note | None:
    """Why the likelihood has no maximum with a positive slope, if it has none."""
    if hit.all() or not hit.any():
        return EconomyNote.NEEDS_HITS_AND_MISSES()
    if np.ptp(sizes) == 0:
        return EconomyNote.ONE_FLAW_SIZE()
    if sizes[hit].min() >= sizes[~hit].max():
        return EconomyNote.HITS_AND_MISSES_SEPARATE()
    if np.log(sizes[hit]).mean() <= np.log(sizes[~hit]).mean():
        return EconomyNote.DETECTION_FALLS_WITH_SIZE()
    return None


def _logistic(design: Floats, hits: Floats, offset: float) -> tuple[Floats, float]:
    """Coefficients and log-likelihood, by Newton's method with step halving."""

    def log_likelihood(coefficients: Floats) -> float:
        return float(log_expit((2 * hits - 1) * (design @ coefficients + offset)).sum())

    coefficients = np.zeros(design.shape[1])
    value = log_likelihood(coefficients)
    for _ in range(200):
        chance = expit(design @ coefficients + offset)
        information = design.T @ (design * (chance * (1 - chance))[:, None])
        step = np.linalg.lstsq(information, design.T @ (hits - chance))[0]
        while log_likelihood(coefficients + step) < value and abs(step).max() > 1e-14:
            step = step / 2
        coefficients = coefficients + step
        before, value = value, log_likelihood(coefficients)
        if value - before < 1e-13:
            break
    return coefficients, value

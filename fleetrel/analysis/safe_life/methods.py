"""The safe lives of a location, each with the steps that lead to it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fleetrel.analysis.arrays import Mask
from fleetrel.analysis.fitting.averaged import AveragedBound
from fleetrel.analysis.fitting.calibrated import CalibratedBound
from fleetrel.analysis.fitting.families import WEIBULL
from fleetrel.analysis.fitting.fit import LifeFit, fit_life
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.guards import NoEstimateError, from_log
from fleetrel.analysis.notes import Note, no_estimate, note_of
from fleetrel.analysis.safe_life.bayes import bayes_life
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.evidence import LifeModel, Method
from fleetrel.analysis.safe_life.factored import mean_test_life
from fleetrel.analysis.safe_life.fuzzy import fuzzy_life
from fleetrel.analysis.safe_life.outputs import CONFIDENCE_SHORTFALL, SafeLife
from fleetrel.analysis.safe_life.wording import LifeNote
from fleetrel.analysis.scatter.factors import part_failure_probability, scatter_factor

_FEW_FAILURES = 20

_Compute = Callable[[SharedEstimates, LifeData, SafeLife], SafeLife]


def safe_lives(estimates: SharedEstimates) -> tuple[SafeLife, ...]:
    """A row for each method, in the order of `METHODS`; `factored` only if a factor is set."""
    tests, everything = estimates.evidence.tests, estimates.lives
    methods: list[tuple[Method, LifeData, _Compute]] = [
        ("test_only", tests[tests.failed], _test_only),
        ("fused", everything, _fused),
        ("calibrated", everything, _calibrated),
        ("first_failure", everything, _first_failure),
        ("bayes", everything, _bayes),
        ("fuzzy", tests[_weighted(estimates)], _fuzzy),
        ("hierarchical", everything, _hierarchical),
        ("service_only", estimates.service, _service_only),
    ]
    if estimates.model.required_factor is not None:
        methods.append(("factored", tests, _factored))
    results = []
    for method, lives, compute in methods:
        row = SafeLife(method, round(lives.n_failures), round(lives.n_survivors))
        row = _with_scatter(estimates, row, estimates.model.scatter)
        try:
            row = _finish(estimates, compute(estimates, lives, row))
        except NoEstimateError as error:
            row = replace(row, notes=(no_estimate(error),))
        results.append(replace(row, note=note_of(row.notes)))
    return tuple(results)


def _test_only(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    model = estimates.model
    if not len(lives):
        raise NoEstimateError("no test article has failed; use the calibrated method")
    if model.scatter is not None:
        return _classical(estimates, fit_life(lives, model.distribution, model.scatter), lives, row)
    row = _with_own_fit(estimates, lives, row)
    return _bounded(AveragedBound(lives, model.distribution), model, row, 1 - model.reliability)


def _fused(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    caveats = estimates.scatter_caveats()
    if row.n_survivors:
        caveats.append(LifeNote.SURVIVORS_COUNTED_WHOLE())
    return replace(_classical(estimates, estimates.fit(), lives, row), notes=tuple(caveats))


def _classical(
    estimates: SharedEstimates, fit: LifeFit, lives: LifeData, row: SafeLife
) -> SafeLife:
    # A part with no age to its credit has not been in the sample at all.
    model, n = estimates.model, float(lives.count[lives.failed | lives.exposed].sum())
    factor = scatter_factor(model.distribution, fit.scatter, n, model.reliability, model.confidence)
    life = from_log(fit.location - math.log(factor.scatter_factor))
    source = "Ito 11" if model.distribution == "weibull" else "Ito 35, He 10"
    steps = (
        _fit_step(fit, lives),
        f"With n = {n:,.0f}, the scatter factor is {factor.reliability_factor:.5g} for reliability "
        f"{model.reliability} × {factor.confidence_factor:.5g} for confidence {model.confidence} "
        f"= {factor.scatter_factor:.5g} ({source}).",
        f"The safe life is {_age(fit.central_life)} ÷ {factor.scatter_factor:.5g} = {_age(life)}.",
    )
    return replace(_with_fit(estimates, row, fit), safe_life=life, steps=steps)


def _calibrated(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    return _pooled_bound(estimates, lives, row, 1 - estimates.model.reliability)


def _first_failure(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    fleet_size, reliability = estimates.evidence.active.row.size, estimates.model.reliability
    if not fleet_size:
        raise NoEstimateError("no aircraft is in service, so there is no first failure to wait for")
    probability = part_failure_probability(reliability, fleet_size)
    row = _pooled_bound(estimates, lives, row, probability)
    step = (
        f"For no failure among {fleet_size:,} parts with probability {reliability}, each may fail "
        f"with probability 1 − R^(1/M) = {probability:.4g} (Ito 10)."
    )
    return replace(row, steps=(step, *row.steps))


def _pooled_bound(
    estimates: SharedEstimates, lives: LifeData, row: SafeLife, probability: float
) -> SafeLife:
    bound, model = estimates.bound(), estimates.model
    with suppress(NoEstimateError):  # a zero-failure bound has no fit
        fit = estimates.fit()
        row = replace(_with_fit(estimates, row, fit), steps=(_fit_step(fit, lives),))
    return replace(_bounded(bound, model, row, probability), achieved_confidence=model.confidence)


def _bounded(
    bound: CalibratedBound | AveragedBound, model: LifeModel, row: SafeLife, probability: float
) -> SafeLife:
    """Add the age by which at most a share `probability` has failed, with its steps and notes."""
    confidence, name = model.confidence, bound.family.scatter_name
    life = bound.life(probability, confidence)
    steps, notes = list(row.steps), list(row.notes)
    if not row.n_failures:
        notes.append(LifeNote.ZERO_FAILURE_BOUND())
    if isinstance(bound, AveragedBound):
        how = (
            "By the non-central t (Ito A2)"
            if bound.is_exact
            else f"Averaged over every {name} that the records allow"
        )
        steps.append(
            f"{how}, with confidence {confidence} a share of at most {probability:.4g} fails by "
            f"{_age(life)}."
        )
        notes += scatter_notes(bound, life, probability)
    else:
        lower = bound.location(confidence)
        steps += [
            f"With confidence {confidence} the {bound.family.central_name} is at least "
            f"{_age(from_log(lower))}; survivors bear {bound.survivor_share(lower):.3g} of the "
            "cumulative hazard there.",
            f"Of that distribution, a share of {probability:.4g} fails by {_age(life)}.",
        ]
    return replace(row, safe_life=life, steps=tuple(steps), notes=tuple(notes))


def scatter_notes(bound: AveragedBound, life: float, failure_probability: float) -> list[Note]:
    """What a reader must know of the estimated scatter behind a `life` that `bound` gave."""
    name = bound.family.scatter_name
    if bound.rests_on_limit(life, failure_probability):
        return [LifeNote.SCATTER_UNBOUNDED(scatter=name, limit=bound.widest_scatter)]
    if not bound.is_exact and bound.n_failures < _FEW_FAILURES:
        return [LifeNote.FEW_FAILURES(failures=_FEW_FAILURES, scatter=name)]
    return []


def _bayes(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    model, bound = estimates.model, estimates.bound()
    if not isinstance(bound, CalibratedBound):
        bound = CalibratedBound(lives, model.distribution, estimates.scatter())
    life = bayes_life(bound, model.reliability)
    steps = (
        _fit_step(estimates.fit(), lives),
        f"Under a flat prior on its logarithm, the {bound.family.central_name} has posterior "
        f"median {_age(from_log(bound.posterior().quantile(0.5)))}.",
        f"The reliability averaged over that posterior falls to {model.reliability} at "
        f"{_age(life)} (Ito 21 and 43). No confidence level enters.",
    )
    row = _with_fit(estimates, row, estimates.fit())
    return replace(row, safe_life=life, steps=steps, notes=tuple(estimates.scatter_caveats()))


def _fuzzy(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    model = estimates.model
    if model.distribution != "weibull":
        raise NoEstimateError("the fuzzy method is defined for the Weibull distribution only")
    if not len(lives):
        raise NoEstimateError("no test article has weights; give some, such as 0.9;0.8")
    weights = [each for each in estimates.evidence.test_weights if each]
    levels = (estimates.shape(), model.reliability, model.confidence)
    result = fuzzy_life(lives, weights, *levels)
    caveats = estimates.scatter_caveats()
    if result.safe_life > fuzzy_life(lives, [()] * len(lives), *levels).safe_life:
        caveats.append(LifeNote.WEIGHTS_LENGTHEN())
    steps = (
        f"The weighted articles have characteristic life {_age(result.characteristic_life)}.",
        f"At the left end of the 0.5 cut, the weights shorten each life and leave "
        f"{result.effective_n:.4g} of {row.n_failures} failures (Ito 58 and 59).",
        f"Reliability {model.reliability} with confidence {model.confidence} then holds to "
        f"{_age(result.safe_life)} (Ito 57).",
    )
    return replace(
        row,
        safe_life=result.safe_life,
        central_life=result.characteristic_life,
        shape=estimates.shape(),
        steps=steps,
        notes=tuple(caveats),
    )


def _hierarchical(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    model, posterior = estimates.model, estimates.posterior()
    new_part = LifeData.from_ages(survivors=0)
    median, lower = posterior.characteristic_lives(new_part, 0.5, model.confidence)[:, 0].tolist()
    life = from_log(math.log(lower) + WEIBULL.quantile(1 - model.reliability) / posterior.shape)
    prior = posterior.prior
    steps = (
        f"Each part has its own characteristic life, at shape {posterior.shape:.4g}. The prior has "
        f"u = {prior.u:g}, a = {prior.a:g} and b = {prior.b:g}, on ages divided by "
        f"{_age(posterior.reference_life)} (Ito 62–64).",
        f"A new part's characteristic life has posterior median {_age(median)}, and exceeds "
        f"{_age(lower)} with probability {model.confidence}.",
        f"With the latter, reliability {model.reliability} holds to {_age(life)} (Ito 5.2.3).",
    )
    return replace(
        _with_scatter(estimates, row, estimates.scatter()),
        safe_life=life,
        central_life=median,
        shape=posterior.shape,
        steps=steps,
        notes=tuple(estimates.hierarchical_caveats()),
    )


def _service_only(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    model = estimates.model
    if not lives.exposed.any():
        raise NoEstimateError("no part is known to have stayed sound in service for any time")
    bound, notes = estimates.service_bound()
    if isinstance(bound, CalibratedBound):
        scatter = model.scatter or estimates.scatter()
        row = _with_own_fit(
            estimates, estimates.few_service, _with_scatter(estimates, row, scatter), scatter
        )
    elif not notes:
        row = _with_own_fit(estimates, lives, row)
    return _bounded(bound, model, replace(row, notes=notes), 1 - model.reliability)


def _factored(estimates: SharedEstimates, lives: LifeData, row: SafeLife) -> SafeLife:
    factor, mean = estimates.model.required_factor or math.nan, mean_test_life(lives)
    life = mean.life / factor
    steps = (
        f"The geometric mean of {mean.n_failures:,.0f} failed and {mean.n_run_outs:,.0f} unfailed "
        f"test articles is {_age(mean.life)}.",
        f"With the required factor, the safe life is {_age(mean.life)} ÷ {factor:g} = "
        f"{_age(life)}. No scatter, reliability or confidence enters.",
    )
    return replace(
        _with_scatter(estimates, row, None),
        safe_life=life,
        central_life=mean.life,
        steps=steps,
        notes=(LifeNote.RUN_OUTS_COUNTED(count=mean.n_run_outs),) if mean.n_run_outs else (),
    )


def _finish(estimates: SharedEstimates, row: SafeLife) -> SafeLife:
    """Add the scatter factor, and the confidence that all the evidence gives to this life."""
    model, life = estimates.model, row.safe_life or math.nan
    if row.central_life is not None:
        row = replace(row, scatter_factor=from_log(math.log(row.central_life) - math.log(life)))
    if row.achieved_confidence is not None:
        return row
    try:
        achieved = estimates.bound().confidence(life, 1 - model.reliability)
    except NoEstimateError as error:
        return replace(row, notes=(*row.notes, LifeNote.NO_ACHIEVED_CONFIDENCE(reason=error)))
    if achieved < model.confidence - CONFIDENCE_SHORTFALL:
        shortfall = LifeNote.CONFIDENCE_SHORTFALL(achieved=achieved, asked=model.confidence)
        row = replace(row, notes=(*row.notes, shortfall))
    step = f"On all the records, that life has confidence {achieved:.4f}."
    return replace(row, achieved_confidence=achieved, steps=(*row.steps, step))


def _weighted(estimates: SharedEstimates) -> Mask:
    return np.array([bool(each) for each in estimates.evidence.test_weights], dtype=np.bool_)


def _with_scatter(estimates: SharedEstimates, row: SafeLife, scatter: float | None) -> SafeLife:
    if estimates.model.distribution == "weibull":
        return replace(row, shape=scatter)
    return replace(row, sigma=scatter)


def _with_fit(estimates: SharedEstimates, row: SafeLife, fit: LifeFit) -> SafeLife:
    row = _with_scatter(estimates, row, estimates.model.scatter or fit.scatter)
    return replace(row, central_life=fit.central_life)


def _with_own_fit(
    estimates: SharedEstimates, lives: LifeData, row: SafeLife, scatter: float | None = None
) -> SafeLife:
    """With the fit to `lives` alone and its step, if they have one."""
    try:
        fit = fit_life(lives, estimates.model.distribution, scatter)
    except NoEstimateError:
        return row
    step = _fit_step(replace(fit, scatter_estimated=estimates.model.scatter is None), lives)
    return replace(_with_fit(estimates, row, fit), steps=(step,))


def _fit_step(fit: LifeFit, lives: LifeData) -> str:
    return (
        f"Maximum likelihood over {lives.n_failures:,.0f} failed and {lives.n_survivors:,.0f} "
        f"surviving gives a {fit.family.central_name} of {_age(fit.central_life)}, with "
        f"{fit.family.scatter_name} {fit.scatter:.5g} "
        f"({'estimated' if fit.scatter_estimated else 'assumed'})."
    )


def _age(value: float) -> str:
    return f"{value:,.1f}" if 100 <= value < 1e12 else f"{value:.4g}"

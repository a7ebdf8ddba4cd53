"""Ito's Gibbs sampler for the hierarchical model (Ito 65 and 66): a check on the quadrature."""

from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import require_positive_lives
from fleetrel.analysis.guards import require_at_least, require_positive
from fleetrel.analysis.safe_life.evidence import HierarchicalPrior
from fleetrel.analysis.safe_life.hierarchical import reference_life
from fleetrel.errors import InputError

_MAX_KEPT = 20_000_000  # draws of λ, 160 MB


@dataclass(frozen=True)
class GibbsSample:
    """Successive, correlated draws. `rates[d, i]` is λ of unit i, on ages ÷ `reference_life`.

    Units are the rows of the data in order, each repeated `count` times.
    """

    omega: Floats
    rates: Floats
    shape: float
    reference_life: float

    def characteristic_lives(self, confidence: float) -> Floats:
        """The value that each unit's β exceeds in this share of the draws."""
        rates = np.quantile(self.rates, confidence, axis=0)
        return np.asarray(self.reference_life * rates ** (-1 / self.shape))


def gibbs_sample(
    data: LifeData,
    shape: float,
    prior: HierarchicalPrior | None = None,
    sweeps: int = 20_000,
    burn_in: int = 1_000,
    seed: int = 0,
) -> GibbsSample:
    """Draw from the hierarchical posterior by Ito's Gibbs sampler (Ito 65 and 66).

    `data` must have whole counts and no late entry. `shape` is the known Weibull shape, and `prior`
    defaults to `HierarchicalPrior()`. The first `burn_in` sweeps are discarded and `sweeps` more
    follow; a long run on many units keeps only evenly spaced ones. The same `seed` gives the same
    draws.
    """
    require_positive(shape=shape)
    require_at_least(1, sweeps=sweeps, lives=len(data))
    require_at_least(0, burn_in=burn_in, seed=seed)
    require_positive_lives(data)
    if data.entry.any() or (data.count % 1).any():
        raise InputError("the Gibbs sampler takes whole counts and no late entry; use quadrature")
    if data.count.sum() > _MAX_KEPT / 100:
        raise InputError(
            f"the Gibbs sampler takes up to {_MAX_KEPT // 100:,} units; use quadrature"
        )
    prior = prior or HierarchicalPrior()
    reference = reference_life(data, shape, prior)
    unit = np.repeat(np.arange(len(data)), data.count.astype(np.intp))
    exposure = (data.lower[unit] / reference) ** shape
    between = np.flatnonzero((data.failed & ~data.exact)[unit])
    low = exposure[between]
    width = (data.upper[unit[between]] / reference) ** shape - low
    gamma_shapes = prior.u + data.failed[unit]

    rng = np.random.default_rng(seed)
    every = -(-sweeps * unit.size // _MAX_KEPT)
    omegas = np.empty(-(-sweeps // every))
    kept = np.empty((omegas.size, unit.size))
    omega = prior.u  # makes the mean λ 1, as it is at the default reference life
    for sweep in range(-burn_in, sweeps):
        rates = rng.standard_gamma(gamma_shapes) / (exposure + omega)  # Ito 65
        omega = rng.standard_gamma(unit.size * prior.u + prior.a) / (rates.sum() + prior.b)  # 66
        if between.size:  # where in its interval each crack began: a truncated exponential
            rate = rates[between]
            inside = rng.random(between.size) * np.expm1(-rate * width)
            exposure[between] = low - np.log1p(inside) / rate
        if sweep >= 0 and sweep % every == 0:
            omegas[sweep // every], kept[sweep // every] = omega, rates
    return GibbsSample(omegas, kept, shape, reference)

"""Classical scatter factors: the central life of n tested articles ÷ the safe life."""

import math
from dataclasses import dataclass

from scipy import special

from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.families import WEIBULL, family_of
from fleetrel.analysis.guards import (
    NoEstimateError,
    from_log,
    require_at_least,
    require_positive,
    require_probability,
)
from fleetrel.analysis.scatter.presets import DEFAULT_CONFIDENCE


@dataclass(frozen=True)
class ScatterFactor:
    """The central life ÷ the safe life, and the three factors whose product it is (Ito 7).

    `confidence_factor` allows for the error of a central life found from few articles,
    `reliability_factor` for the scatter between parts, and `fleet_factor` for there being many
    parts.
    """

    scatter_factor: float
    confidence_factor: float
    reliability_factor: float
    fleet_factor: float


@dataclass(frozen=True)
class RequiredTest:
    """What n articles must show for a target life, in either of two kinds of test."""

    central_life: float  # all run to failure: their characteristic life or geometric mean
    run_out: float  # none fails: the age that each must reach


def scatter_factor(
    distribution: Distribution,
    scatter: float,
    n: float | None,
    reliability: float,
    confidence: float = DEFAULT_CONFIDENCE,
    fleet_size: float = 1,
) -> ScatterFactor:
    """The factor that divides the central life of `n` failed articles to give the safe life.

    For a Weibull it is on the characteristic life (Ito 8–11), and for a lognormal on the geometric
    mean (Ito 35, He 10). `scatter` is σ of log10 life or the Weibull shape, taken as known. With
    `n` None the central life is known too, as from analysis (Ito 9 and 32).

    A share `reliability` of parts must outlive the safe life, with one-sided `confidence`. With a
    `fleet_size`, the reliability is that of no failure among so many parts.
    """
    family = family_of(distribution)
    scale = family.scale(scatter)
    require_probability(reliability=reliability, confidence=confidence)
    z_part = family.quantile(1 - reliability)
    z_fleet = family.quantile(part_failure_probability(reliability, fleet_size))
    if n is None:
        margin = 0.0
    else:
        require_at_least(1, n=n)
        if family is WEIBULL:  # χ²(2n) / 2n is Gamma(n) / n
            margin = math.log(special.gammaincinv(n, confidence) / n)
        else:
            margin = special.ndtri(confidence) / math.sqrt(n)
    return ScatterFactor(
        scatter_factor=from_log(scale * (margin - z_fleet)),
        confidence_factor=from_log(scale * margin),
        reliability_factor=from_log(-scale * z_part),
        fleet_factor=from_log(scale * (z_part - z_fleet)),
    )


def part_failure_probability(reliability: float, fleet_size: float) -> float:
    """1 − R^(1/M): what each part may risk if none of M is to fail with probability R."""
    require_probability(reliability=reliability)
    require_at_least(1, fleet_size=fleet_size)
    return -math.expm1(math.log(reliability) / fleet_size)


def median_ratio(shape: float) -> float:
    """Weibull median ÷ characteristic life: turns Ito's factor into He's (He 14 and 15)."""
    return from_log(WEIBULL.scale(shape) * WEIBULL.quantile(0.5))


def estimate_moments(shape: float, n: float) -> tuple[float, float]:
    """The mean and variance of the estimated ÷ the true characteristic life (Ito 12 and 13).

    The estimate is from `n` failed articles whose Weibull `shape` is known.
    """
    require_positive(shape=shape)
    require_at_least(1, n=n)
    first, second = (
        from_log(math.log(special.poch(n, k / shape)) - k / shape * math.log(n)) for k in (1, 2)
    )
    return first, max(second - first**2, 0.0)


def freudenthal_factor(shape: float, n: float, reliability: float, fleet_size: float) -> float:
    """The scatter factor on a fleet's first failure (Ito 18).

    Divide by it the characteristic life estimated from `n` failed articles of known Weibull
    `shape`. With probability `reliability`, none of `fleet_size` parts fails before that age. The
    probability is over tests and fleet together, so no confidence enters.
    """
    require_positive(shape=shape)
    require_at_least(1, n=n, fleet_size=fleet_size)
    require_probability(reliability=reliability)
    return from_log(math.log(fleet_size / n / math.expm1(-math.log(reliability) / n)) / shape)


def freudenthal_reliability(factor: float, shape: float, n: float, fleet_size: float) -> float:
    """The probability of no failure in the fleet by the estimated life ÷ `factor` (Ito 17).

    This is the inverse of `freudenthal_factor`, whose other parameters it shares.
    """
    require_positive(factor=factor, shape=shape)
    require_at_least(1, n=n, fleet_size=fleet_size)
    return math.exp(-n * math.log1p(fleet_size / n * from_log(-shape * math.log(factor))))


def freudenthal_density(factor: float, shape: float, n: float, fleet_size: float) -> float:
    """The density at `factor` of the estimated life ÷ the fleet's first failure (Ito 16).

    The other parameters are those of `freudenthal_factor`.
    """
    below = freudenthal_reliability(factor, shape, n, fleet_size)
    odds = n / fleet_size * from_log(shape * math.log(factor))
    return below * n * shape / (factor * (1 + odds))


def tolerance_factor(
    n: float, reliability: float, confidence: float, *, sigma_known: bool = False
) -> float:
    """The one-sided tolerance factor k of a normal sample of size `n` (Ito A1 and A2).

    With this `confidence`, a share `reliability` of the population exceeds the sample's mean − k ×
    its deviation. With `sigma_known` the deviation is the population's own. A-basis is reliability
    0.99 and B-basis 0.90, both at confidence 0.95.
    """
    require_at_least(1 if sigma_known else 2, n=n)
    require_probability(reliability=reliability, confidence=confidence)
    z, root_n = float(special.ndtri(reliability)), math.sqrt(n)
    if sigma_known:
        return z + float(special.ndtri(confidence)) / root_n
    k = float(special.nctdtrit(n - 1, z * root_n, confidence)) / root_n
    if not math.isfinite(k):
        raise NoEstimateError("the non-central t quantile is out of reach at so extreme a level")
    return k


def required_test(
    life: float,
    distribution: Distribution,
    scatter: float,
    n: float,
    reliability: float,
    confidence: float,
    fleet_size: float = 1,
) -> RequiredTest:
    """How long `n` test articles must last to show the safe life `life`, in its unit (Ito 11, 35).

    `scatter` is σ of log10 life or the Weibull shape, taken as known. A share `reliability` of
    parts must outlive the safe life, with one-sided `confidence`. With a `fleet_size`, the
    reliability is that of no failure among so many parts.
    """
    require_positive(life=life)
    factor = scatter_factor(distribution, scatter, n, reliability, confidence, fleet_size)
    family = family_of(distribution)
    # Were the life only just met, all n would reach the run-out with probability 1 − C.
    z_run_out = family.quantile(-math.expm1(math.log1p(-confidence) / n))
    central = life * factor.reliability_factor * factor.fleet_factor
    return RequiredTest(
        central_life=life * factor.scatter_factor,
        run_out=from_log(math.log(central) + family.scale(scatter) * z_run_out),
    )

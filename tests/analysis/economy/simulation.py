"""Synthetic details that initiate, grow, are inspected and are repaired, one by one.

It shares no code with the quadrature: it takes only the parameters. `law` picks the growth
above a₀:

- "process": Chen 5 and 6 themselves, a lognormal X(t) integrated step by step;
- "quantile": Chen's lognormal approximation, each crack keeping one quantile for life;
- "restart": the same approximation, drawn afresh at each inspection as in Chen 35.
"""

from dataclasses import dataclass

import numpy as np

from fleetrel.analysis.economy.inspections import Crack, Inspection, PartHistory

STEPS = 64


def size_mm(model, elapsed):
    """Solve da/dt = q·a^exponent from a₀."""
    a0, q, power = model.initiation.size_mm, model.growth.q, 1 - model.growth.exponent
    with np.errstate(over="ignore", divide="ignore"):
        if power == 0:
            return a0 * np.exp(q * elapsed)
        return np.maximum(a0**power + power * q * elapsed, 0.0) ** (1 / power)


def rate_process(growth, step, shape, rng):
    """X at equal steps along the last axis, with exactly the covariance of Chen 6."""
    times = step * np.arange(shape[-1])
    correlation = np.exp(-abs(times[:, None] - times) / growth.correlation_time)
    values, vectors = np.linalg.eigh(np.log1p(growth.variation**2 * correlation))
    return np.exp(rng.standard_normal(shape) @ (vectors * np.sqrt(values.clip(0))).T)


class Details:
    def __init__(self, model, count, horizon, law, seed):
        self.model, self.count, self.law = model, count, law
        self.rng = np.random.default_rng(seed)
        self.initiates, self.z = np.zeros(count), np.zeros(count)
        self.since, self.grown = np.zeros(count), np.zeros(count)
        self.step = horizon / STEPS
        self.integral = np.zeros((count, STEPS + 1)) if law == "process" else None
        self.renew(np.ones(count, bool), 0.0)

    def renew(self, which, age):
        initiation, n = self.model.initiation, which.sum()
        wait = initiation.minimum + initiation.scale * self.rng.weibull(initiation.shape, n)
        self.initiates[which] = self.since[which] = np.broadcast_to(age, self.count)[which] + wait
        self.grown[which], self.z[which] = 0.0, self.rng.standard_normal(n)
        if self.law == "process":
            rates = rate_process(self.model.growth, self.step, (n, STEPS), self.rng)
            self.integral[which, 1:] = np.cumsum(rates, axis=1) * self.step

    def growth_time(self, age):
        elapsed = np.maximum(age - self.since, 0.0)
        if self.law == "process":
            index = np.minimum(elapsed // self.step, STEPS - 1).astype(int)
            lower, upper = (self.integral[np.arange(self.count), index + i] for i in (0, 1))
            grown = lower + (upper - lower) * (elapsed / self.step - index)
        else:
            growth = self.model.growth
            x = np.maximum(elapsed / growth.correlation_time, 1e-4)
            variance = np.log1p(2 * growth.variation**2 * (np.expm1(-x) + x) / x**2)
            mean = np.sqrt(1 + growth.variation**2) * elapsed
            grown = self.grown + mean * np.exp(np.sqrt(variance) * self.z - variance / 2)
        return np.where(age > self.initiates, grown, age - self.initiates)

    def sizes(self, age):
        return size_mm(self.model, self.growth_time(age))

    def inspect(self, age, covered=True):
        """The size of each crack found, and 0 elsewhere."""
        sizes = np.minimum(self.sizes(age), 1e6)
        odds = self.model.detection.nu * sizes**self.model.detection.m
        found = covered & (self.rng.random(self.count) < odds / (1 + odds))
        if self.law == "restart":
            self.grown = np.maximum(self.growth_time(age), 0.0)
            self.since = np.maximum(self.since, age)
            self.z = self.rng.standard_normal(self.count)
        return np.where(found, sizes, 0.0)


@dataclass(frozen=True)
class Simulated:
    """Shares at each inspection; `exceedance` has one more, for the end."""

    found: np.ndarray
    found_beyond_limit: np.ndarray
    exceedance: np.ndarray


def simulate_schedule(model, ages, end, count, law, seed):
    details = Details(model, count, end, law, seed)
    limit, found, found_beyond, exceedance = model.repair_limit_mm, [], [], []
    for age in ages:
        exceedance.append(np.mean(details.sizes(age) > limit))
        sizes = details.inspect(age)
        found.append(np.mean(sizes > 0))
        found_beyond.append(np.mean(sizes > limit))
        details.renew(sizes > 0, age)
    exceedance.append(np.mean(details.sizes(end) > limit))
    return Simulated(np.array(found), np.array(found_beyond), np.array(exceedance))


def simulate_fleet(
    model, aircraft, ages, seed, law="process", sized=1.0, repaired=1.0, covered=None
):
    """Findings of a synthetic fleet. Each aircraft's inspections are up to 10% off `ages`.

    `sized` and `repaired` are the shares of cracks measured and repaired. A crack left alone is
    reported again at every later inspection. `covered` details are inspected (None: all).
    """
    shape = aircraft, model.details
    details = Details(model, aircraft * model.details, 1.1 * max(ages), law, seed)
    rng = details.rng
    pace = rng.uniform(0.9, 1.1, aircraft)
    looked_at = np.tile(np.arange(model.details) < (covered or model.details), aircraft)
    known = np.zeros(details.count, bool)
    inspections = [[] for _ in range(aircraft)]
    for nominal in ages:
        age = np.repeat(nominal * pace, model.details)
        sizes = np.where(known, details.sizes(age), details.inspect(age, looked_at))
        measured = (rng.random(details.count) < sized).reshape(shape)
        mended = (sizes > 0) & (rng.random(details.count) < repaired)
        for i, (row, fixed) in enumerate(
            zip(sizes.reshape(shape), mended.reshape(shape), strict=True)
        ):
            cracks = tuple(
                Crack(f"hole {j}", float(row[j]) if measured[i, j] else None, bool(fixed[j]), False)
                for j in np.flatnonzero(row)
            )
            inspections[i].append(Inspection(float(nominal * pace[i]), covered, cracks))
        known = (sizes > 0) & ~mended
        details.renew(mended, age)
    return [PartHistory(f"tail {i}", tuple(looks)) for i, looks in enumerate(inspections)]

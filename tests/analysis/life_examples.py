"""The papers' worked examples, and the public life data."""

import numpy as np
import pandas as pd

from fleetrel.analysis import Evidence, LifeData, assess_lives
from tests.reference_data import reference_file

HE_TEST = LifeData.from_ages(failures=5000)
HE_FIRST_FLEET = LifeData.from_ages(survivors=[800] * 9)
HE_SECOND_FLEET = LifeData.from_ages(survivors=[600, 700, 725, 760, 800, 840, 950, 1000, 1050])

ITO_TABLE_9 = LifeData.from_ages([0.82, 1.11, 0.68, 0.74, 1.15, 0.48, 0.96, 1.14, 0.99, 0.96])
ITO_TABLE_9_WEIGHTS = (
    (1.0, 1.0), (0.9, 0.9), (0.9, 0.8), (0.9, 0.8), (0.9, 0.7),
    (0.8, 0.8), (0.8, 0.8), (0.8, 0.7), (0.7, 0.7), (0.7, 0.6),
)  # fmt: skip
ITO_TABLE_11 = LifeData.from_ages([0.83, 0.97, 1.28, 0.69, 1.20, 0.82, 1.05, 1.02, 1.04, 0.67])

NOTHING = LifeData.from_ages()


def survivors(count, age):
    return LifeData.from_intervals(age, np.inf, count)


def assess(tests, service, model, forecast_hours=800):
    return assess_lives(Evidence.from_lives(tests, service), model, forecast_hours)


def by_method(assessment):
    return {row.method: row for row in assessment.safe_lives}


def public_lives(name):
    frame = pd.read_csv(reference_file(f"life/{name}.csv")).fillna(np.inf)
    return LifeData.from_intervals(frame["lower"], frame["upper"], frame["count"])


def bearing_cage():
    hours = pd.read_csv(reference_file("bearing_cage/usage.csv"), index_col="tail")["flight_hours"]
    failed = pd.read_csv(reference_file("bearing_cage/findings.csv"), index_col="tail")
    return LifeData.from_ages(failed["flight_hours"], hours.drop(failed.index))


def mixed_lives(rng, n=40, late_entry=False):
    """Synthetic lives near 5,000 h with every kind of censoring."""
    life = 5000 * rng.weibull(4, n)
    age = rng.uniform(2000, 7000, n)
    kind = np.where(life > age, 3, np.arange(n) % 3)
    lower = np.choose(kind, [life, life * rng.uniform(0.6, 1, n), 0, age])
    upper = np.choose(kind, [life, life * rng.uniform(1, 1.3, n), age, np.inf])
    entry = lower * rng.uniform(0, 0.8, n) * (rng.random(n) < 0.5) if late_entry else 0
    return LifeData.from_intervals(lower, upper, rng.integers(1, 3, n), entry)


def scipy_log_likelihood(data, distribution):
    """ln L by a frozen scipy distribution."""
    with np.errstate(divide="ignore"):
        mass = np.log(distribution.sf(data.lower) - distribution.sf(data.upper))
    terms = np.where(data.exact, distribution.logpdf(np.maximum(data.lower, 1e-9)), mass)
    return (terms - distribution.logsf(data.entry)) @ data.count

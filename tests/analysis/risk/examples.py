"""Risk settings for tests: synthetic ones, and crackR's examples where they are at hand."""

import json
import math

import numpy as np

from tests.reference_data import reference_file


def exponential_growth(first, last, rate, rows):
    sizes = np.geomspace(first, last, rows)
    return np.c_[np.log(sizes / first) / rate, sizes].tolist()


def open_hole(last, rows=30):
    """K/σ = 1.12·√(πa), with a in mm and K in MPa·√m."""
    return [[a, 1.12 * math.sqrt(math.pi * a / 1000)] for a in np.linspace(0, last, rows).tolist()]


SYNTHETIC = {
    "growth": exponential_growth(0.002, 40, 1 / 1500, 40),
    "geometry": open_hole(40),
    "critical_size": 40,
    "initial_flaw": {"distribution": "weibull", "shape": 0.7, "scale": 0.01},
    "repair_flaw": {"distribution": "weibull", "shape": 1, "scale": 0.05},
    "toughness": {"mean": 35, "deviation": 2},
    "peak_stress": {"location": 120, "scale": 5},
    "detection": {"distribution": "lognormal", "median": 1, "slope": 0.6, "inspected": 0.95},
    "inspections": [4500, 6000, 7500],
}

# So short a life, with so much failure, that a flight-by-flight simulation can check it.
FRAIL = SYNTHETIC | {
    "growth": exponential_growth(0.05, 20, 1 / 20, 12),
    "critical_size": 20,
    "initial_flaw": {"distribution": "lognormal", "median": 0.6, "sigma": 1.3},
    "repair_flaw": {"distribution": "weibull", "shape": 1, "scale": 2.5},
    "toughness": {"mean": 35, "deviation": 5},
    "peak_stress": {"location": 100, "scale": 18},
    "detection": {"distribution": "lognormal", "median": 4, "slope": 0.8, "inspected": 0.8},
    "inspections": [20, 40],
}

RATE, MEDIAN, SIGMA = 1 / 1000, 0.02, 0.9
# Growth a₀·e^(qn), a lognormal flaw and failure at the critical size alone have closed forms.
CLOSED = {
    "growth": exponential_growth(1e-5, 25, RATE, 6000),
    "critical_size": 25,
    "initial_flaw": {"distribution": "lognormal", "median": MEDIAN, "sigma": SIGMA},
    "repair_flaw": {"distribution": "lognormal", "median": 0.1, "sigma": 0.5},
    "detection": {"distribution": "lognormal", "median": 1, "slope": 0.6, "inspected": 1},
}


def crackr_settings(case):
    """One of the examples of the R package crackR, whose tables are not ours to ship."""
    example = json.loads(reference_file(f"crack_risk/{case}.json").read_text())
    pod, toughness, stress = example["pod"], example["toughness"], example["stress"]

    def table(name):
        path = reference_file(f"crack_risk/{example[name]}")
        return np.loadtxt(path, delimiter=",", skiprows=1).tolist()

    def flaw(name):
        return {"distribution": example[name].pop("kind"), **example[name]}

    return {
        "length_unit": "in",
        "growth": table("growth"),
        "geometry": table("geometry"),
        "critical_size": example["critical_size"],
        "initial_flaw": flaw("initial"),
        "repair_flaw": flaw("repair"),
        "toughness": {"mean": toughness["mean"], "deviation": toughness["sd"]},
        "peak_stress": {"location": stress["loc"], "scale": stress["scale"]},
        "detection": {"distribution": pod.pop("kind"), "inspected": pod.pop("poi"), **pod},
        "inspections": example["inspections"],
    }

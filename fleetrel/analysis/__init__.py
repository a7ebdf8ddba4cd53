"""The mathematics: pure functions with no database, files or clock.

The names here are the public API. Each loads its module on first use, so that importing the
package costs nothing until scipy is needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fleetrel.analysis.fitting.calibrated import CalibratedBound
    from fleetrel.analysis.fitting.fit import LifeFit, fit_life
    from fleetrel.analysis.fitting.life_data import LifeData
    from fleetrel.analysis.fitting.profile import ProfileBound
    from fleetrel.analysis.fitting.summary import summarise_fit
    from fleetrel.analysis.guards import NoEstimateError
    from fleetrel.analysis.risk.location import crack_risk
    from fleetrel.analysis.risk.outputs import LocationRisk
    from fleetrel.analysis.safe_life.assessment import assess_lives
    from fleetrel.analysis.safe_life.bayes import (
        bayes_life,
        lognormal_bayes_factor,
        simulate_true_reliability,
        weibull_bayes_factor,
        weibull_bayes_reliability,
    )
    from fleetrel.analysis.safe_life.evidence import (
        ActiveParts,
        Evidence,
        HierarchicalPrior,
        LifeModel,
    )
    from fleetrel.analysis.safe_life.fuzzy import fuzzy_life
    from fleetrel.analysis.safe_life.gibbs import gibbs_sample
    from fleetrel.analysis.safe_life.hierarchical import HierarchicalPosterior
    from fleetrel.analysis.safe_life.outputs import FleetForecast, LifeAssessment, SafeLife
    from fleetrel.analysis.scatter.estimates import order_statistic_shape, pooled_sigma
    from fleetrel.analysis.scatter.factors import (
        freudenthal_factor,
        required_test,
        scatter_factor,
        tolerance_factor,
    )
    from fleetrel.analysis.scatter.presets import (
        material_scatter,
        rate_class,
        reliability_preset,
        shape_from_sigma,
        sigma_from_shape,
    )
    from fleetrel.analysis.scatter.three_parameter import fit_three_parameter

__all__ = [
    "ActiveParts",
    "CalibratedBound",
    "Evidence",
    "FleetForecast",
    "HierarchicalPosterior",
    "HierarchicalPrior",
    "LifeAssessment",
    "LifeData",
    "LifeFit",
    "LifeModel",
    "LocationRisk",
    "NoEstimateError",
    "ProfileBound",
    "SafeLife",
    "assess_lives",
    "bayes_life",
    "crack_risk",
    "fit_life",
    "fit_three_parameter",
    "freudenthal_factor",
    "fuzzy_life",
    "gibbs_sample",
    "lognormal_bayes_factor",
    "material_scatter",
    "order_statistic_shape",
    "pooled_sigma",
    "rate_class",
    "reliability_preset",
    "required_test",
    "scatter_factor",
    "shape_from_sigma",
    "sigma_from_shape",
    "simulate_true_reliability",
    "summarise_fit",
    "tolerance_factor",
    "weibull_bayes_factor",
    "weibull_bayes_reliability",
]

_MODULES = {
    "safe_life.bayes": (
        "bayes_life",
        "lognormal_bayes_factor",
        "simulate_true_reliability",
        "weibull_bayes_factor",
        "weibull_bayes_reliability",
    ),
    "fitting.calibrated": ("CalibratedBound",),
    "safe_life.evidence": ("ActiveParts", "Evidence", "HierarchicalPrior", "LifeModel"),
    "fitting.fit": ("LifeFit", "fit_life"),
    "safe_life.fuzzy": ("fuzzy_life",),
    "safe_life.gibbs": ("gibbs_sample",),
    "guards": ("NoEstimateError",),
    "safe_life.hierarchical": ("HierarchicalPosterior",),
    "fitting.life_data": ("LifeData",),
    "risk.location": ("crack_risk",),
    "risk.outputs": ("LocationRisk",),
    "safe_life.assessment": ("assess_lives",),
    "scatter.presets": (
        "material_scatter",
        "rate_class",
        "reliability_preset",
        "shape_from_sigma",
        "sigma_from_shape",
    ),
    "fitting.profile": ("ProfileBound",),
    "safe_life.outputs": ("FleetForecast", "LifeAssessment", "SafeLife"),
    "scatter.estimates": ("order_statistic_shape", "pooled_sigma"),
    "scatter.factors": (
        "freudenthal_factor",
        "required_test",
        "scatter_factor",
        "tolerance_factor",
    ),
    "fitting.summary": ("summarise_fit",),
    "scatter.three_parameter": ("fit_three_parameter",),
}

if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__

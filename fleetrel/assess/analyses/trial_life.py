"""The life on a trial reading of the records, which shows whether a suspect record matters."""

from dataclasses import replace

import numpy as np

from fleetrel.analysis.ageing.lattice import on_lattice
from fleetrel.analysis.ageing.rates import LARGE_FLEET
from fleetrel.analysis.fitting.fit import fit_life
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.profile import life_bound
from fleetrel.analysis.guards import NoEstimateError
from fleetrel.analysis.memory import Memory
from fleetrel.analysis.safe_life.checks import model_warnings
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.evidence import Evidence, LifeModel
from fleetrel.analysis.safe_life.wording import LifeNote
from fleetrel.assess.analyses.life_data import FittedLives

# With so many failures, the fitted scatter shows what a record does to the life at far less cost.
_FAILURES_FOR_A_QUICK_TRIAL = 10
# Among many parts, survivors' ages are rounded to so many steps a doubling, which is by 0.3% at
# most. Most flights then leave a trial as it is. No life that is shown comes from a trial.
_SURVIVAL_STEPS = 128


def trial_life(lives: FittedLives, model: LifeModel, memory: Memory) -> float:
    """The life that would govern by default, or 0."""
    service = lives.service
    if service.lower.size >= LARGE_FLEET:
        lower = np.where(service.failed, service.lower, on_lattice(service.lower, _SURVIVAL_STEPS))
        service = replace(service, lower=lower, entry=np.minimum(service.entry, lower))
    arrays = [x for data in (lives.tests, service) for x in (data.lower, data.upper, data.entry)]
    return memory.within("trial model", model).of_arrays(
        "trial life", lambda *_: _life(lives.tests.merged(), service.merged(), model), *arrays
    )


def _life(tests: LifeData, service: LifeData, model: LifeModel) -> float:
    levels = 1 - model.reliability, model.confidence
    pooled = LifeData.join(tests, service)
    try:
        if model.scatter is None and pooled.n_failures >= _FAILURES_FOR_A_QUICK_TRIAL:
            model = replace(model, scatter=fit_life(pooled, model.distribution).scatter)
        bounds = [life_bound(pooled, model.distribution, model.scatter)]
        if LifeNote.EARLY_SERVICE_FAILURES.is_among(model_warnings(tests, service, model)):
            evidence = Evidence.from_lives(tests, service)
            bounds.append(SharedEstimates(evidence, model).service_bound()[0])
        return min(bound.life(*levels) for bound in bounds)
    except NoEstimateError:
        return 0.0

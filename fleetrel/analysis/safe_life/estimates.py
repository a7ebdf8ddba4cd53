"""The estimates that several methods at one location share, each made once."""

from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from fleetrel.analysis.fitting.averaged import AveragedBound
from fleetrel.analysis.fitting.calibrated import CalibratedBound
from fleetrel.analysis.fitting.families import family_of
from fleetrel.analysis.fitting.fit import fit_life
from fleetrel.analysis.fitting.gauss import condensed
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.profile import life_bound
from fleetrel.analysis.guards import NoEstimateError
from fleetrel.analysis.notes import Note
from fleetrel.analysis.safe_life.evidence import Evidence, LifeModel
from fleetrel.analysis.safe_life.hierarchical import HierarchicalPosterior
from fleetrel.analysis.safe_life.wording import LifeNote
from fleetrel.analysis.scatter.presets import shape_from_sigma

_FAILURES_FOR_OWN_SCATTER = 3

_T = TypeVar("_T")


class _Once(Generic[_T]):
    """Calls `make` when first asked, and repeats its result or its refusal after that."""

    def __init__(self, make: Callable[[], _T]) -> None:
        self._make = make
        self._outcome: _T | NoEstimateError | None = None

    def __call__(self) -> _T:
        if self._outcome is None:
            try:
                self._outcome = self._make()
            except NoEstimateError as error:
                self._outcome = error
        if isinstance(self._outcome, NoEstimateError):
            raise self._outcome
        return self._outcome


class SharedEstimates:
    """What the methods need from `evidence` under `model`, each computed when first asked for.

    `lives` are the tests and the service lives together, and `service` the latter alone. `fit()`,
    `bound()` and `posterior()` are the maximum-likelihood fit, the calibrated bound and the
    hierarchical posterior of `lives`; each raises NoEstimateError where they give none.
    `few_service` is `service` condensed, for fits at the model's scatter if that is known.
    """

    def __init__(self, evidence: Evidence, model: LifeModel) -> None:
        self.evidence = evidence
        self.model = model
        self.family = family_of(model.distribution)
        self.lives = lives = LifeData.join(evidence.tests, evidence.service).merged()
        self.service = self.few_service = evidence.service.merged()
        if model.scatter is not None:
            scale = min(self.family.scale(model.scatter), 1 / self.shape())
            self.few_service = condensed(self.service, scale)
            if self.few_service is not self.service:
                lives = LifeData.join(evidence.tests.merged(), self.few_service)
        self.fit = _Once(lambda: fit_life(lives, model.distribution, model.scatter))
        self.bound = _Once(lambda: life_bound(lives, model.distribution, model.scatter))
        self.posterior = _Once(lambda: HierarchicalPosterior(lives, self.shape(), model.prior))

    def service_bound(self) -> tuple[CalibratedBound | AveragedBound, tuple[Note, ...]]:
        """The calibrated bound from service alone, and notes if the tests lent it their scatter.

        Tests that misjudge the life may still show its scatter. They are asked for it only when
        it is estimated and too few service parts have failed.
        """
        model, service, tests = self.model, self.service, self.evidence.tests.merged()
        if not len(tests):
            return self.bound(), ()
        if model.scatter is not None:
            return life_bound(self.few_service, model.distribution, model.scatter), ()
        if service.n_failures >= _FAILURES_FOR_OWN_SCATTER or not tests.failed.any():
            with suppress(NoEstimateError):
                return AveragedBound(service, model.distribution), ()
        borrowed = LifeNote.SCATTER_BORROWED(scatter=self.family.scatter_name)
        if tests.failed.any():
            with suppress(NoEstimateError):
                return AveragedBound(service, model.distribution, others=tests), (borrowed,)
        # Neither group shows any scatter of its own, so only the gap between them can.
        bound = CalibratedBound(service, model.distribution, self.scatter())
        return bound, (borrowed, *self.scatter_caveats())

    def scatter(self) -> float:
        """σ of log10 life or the Weibull shape: as given, or else as fitted."""
        return self.model.scatter or self.fit().scatter

    def shape(self) -> float:
        """The Weibull shape; at a lognormal location, the one that matches σ (Ito 53)."""
        if self.model.distribution == "weibull":
            return self.scatter()
        return shape_from_sigma(self.scatter())

    def scatter_caveats(self) -> list[Note]:
        """The notes of a method that has no way to allow for the error of an estimated scatter."""
        if self.model.scatter is not None:
            return []
        return [LifeNote.SCATTER_TAKEN_AS_KNOWN(scatter=self.family.scatter_name)]

    def hierarchical_caveats(self) -> list[Note]:
        """The notes of the hierarchical life and forecast."""
        caveats = self.scatter_caveats()
        if not self.lives.failed.any():
            caveats.append(LifeNote.PRIOR_DRIVES())
        if self.model.distribution == "lognormal":
            caveats.append(LifeNote.WEIBULL_FOR_SIGMA(shape=self.shape()))
        return caveats

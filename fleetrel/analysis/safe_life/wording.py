"""Every note and warning of the life methods, forecasts and checks."""

from fleetrel.analysis.notes import Wording


class LifeNote(Wording):
    """The sentences of `SafeLife.note`, `FleetForecast.note` and `LifeAssessment.warnings`.

    The reason why there is no number at all has the code `no_estimate`; see `notes.no_estimate`.
    """

    # Safe lives
    SCATTER_TAKEN_AS_KNOWN = "The estimated {scatter} is taken as if it were known."
    SURVIVORS_COUNTED_WHOLE = "Counts every survivor as a whole sample, as published."
    ZERO_FAILURE_BOUND = "Nothing has failed: this is a zero-failure bound, with no central life."
    FEW_FAILURES = (
        "The scatter is estimated from under {failures} failures, so the bound is approximate and "
        "allows for a wide one; a known {scatter} would give a firmer life."
    )
    SCATTER_UNBOUNDED = (
        "The records do not rule out a huge scatter, so this life rests on a limit of {scatter} "
        "{limit:.2g}; give the {scatter} instead of estimating it."
    )
    WEIGHTS_LENGTHEN = "The weights lengthen the life, because they discount the shorter tests."
    PRIOR_DRIVES = "Nothing has failed, so the prior drives the result."
    WEIBULL_FOR_SIGMA = "Uses a Weibull of shape {shape:.4g} for sigma (Ito 53)."
    SCATTER_BORROWED = (
        "Too few service parts have failed to estimate the {scatter}, so the tests help to set it."
    )
    RUN_OUTS_COUNTED = (
        "Counts unfailed test articles ({count:,.0f}) at the ages they have reached, so the life "
        "rises as they are tested further."
    )
    NO_ACHIEVED_CONFIDENCE = "No achieved confidence: {reason}."
    CONFIDENCE_SHORTFALL = "The records support it with confidence {achieved:.2f}, not {asked}."

    # Forecasts
    FIT_TAKEN_AS_EXACT = "Takes the fit as exact, so the interval leaves out its uncertainty."
    NO_PART_AT_RISK = "No part in service is still to have its first failure."
    FAILURES_ALREADY_BEGUN = (
        "Includes failures that may have begun since parts were last known sound."
    )

    # Checks of the model
    EARLY_SERVICE_FAILURES = (
        "Service failures come much earlier than the tests predict ({test}). The tests may not "
        "represent the fleet, and every life that uses them may be too long; review the test "
        "spectrum and the failed parts."
    )
    MORE_SCATTER = (
        "The records show more scatter than the assumed {assumed} ({test}), so the safe lives "
        "may be too long; review the scatter or have it estimated."
    )
    LESS_SCATTER = (
        "The records show less scatter than the assumed {assumed} ({test}), so failures may "
        "rise faster than forecast; review the scatter or have it estimated."
    )

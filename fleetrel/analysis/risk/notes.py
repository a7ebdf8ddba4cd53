"""The notes on crack risk."""

from fleetrel.analysis.notes import Wording


class RiskNote(Wording):
    """Each member's name is a code that programs may test."""

    FLAW_TAIL = (
        "Half of the risk at age {age:,.0f} comes from flaws that are exceeded with probability "
        "{probability:.0e} or less. So far out, the flaw distribution is an assumption."
    )
    CRITICAL_SIZE_GOVERNS = (
        "Reaching the critical size is {share:.1%} of the risk at age {age:,.0f}, so the risk "
        "rests on that size more than on the residual strength."
    )
    NO_STRENGTH = "There is no table of strength: a crack fails only at the critical size."
    FLAWS_UPDATED = (
        "Findings put the initial flaws at {factor:.3g} times the size that was set. Each risk is "
        "the worse of the two."
    )
    ABOVE_LIMIT_WHEN_NEW = "No schedule holds the limit: the very first flight is above it."
    INSPECTION_DOES_NOT_HELP = (
        "No schedule holds the limit beyond age {age:,.0f}: just after an inspection there, the "
        "risk is still {sfpof:.2g}. Too many cracks are missed, or the repair flaws are too large."
    )
    TOO_MANY_INSPECTIONS = (
        "No schedule of up to {count} inspections holds the limit: they reach age {age:,.0f}."
    )
    NO_ASSUMED_FLAW = "Set assumed_flaw for the age of the first inspection."
    ALREADY_CRITICAL = "The {what}, {size:.3g}, is not below the critical size, {critical:.3g}."
    BELOW_GROWTH_TABLE = "The {what} is below the growth table, and is grown from its first row."
    PART_FAILED = "The part failed at age {age:,.0f}."
    OPEN_CRACK = "A crack found at age {age:,.0f} is not repaired, and is grown from its size."
    OPEN_CRACK_WITHOUT_SIZE = (
        "A crack found at age {age:,.0f} is not repaired and has no size, so it may be critical. "
        "Log its size or its repair."
    )
    PARTIAL_INSPECTION = "An inspection of fewer than all {details:,} details earns no credit."
    PAST_GROWTH_TABLE = "By this age even the smallest flaw has grown to the critical size."
    MORE_CRACKS_THAN_PREDICTED = (
        "The fleet shows more or larger cracks than the flaw distribution predicts: {found:,} "
        "found, and {expected:,.2f} expected."
    )
    CRACK_TOO_LARGE = (
        "A {what} at age {age:,.0f} needs a flaw that the flaw distribution all but rules out."
    )
    NO_INSPECTIONS = "No inspection is logged, so nothing tests the flaw distribution."
    FLAW_SCALE_UNBOUNDED = "The findings do not bound the flaw scale from {side}."

"""The wording of every note on an economic life, an inspection plan or a fit."""

from typing import TypedDict

from fleetrel.analysis.notes import Note, Wording, note_of

_WORST_CASE = (
    "Each counts as the earliest crack there can be, and its inspection earns no credit for clean "
    "details."
)


class EconomyNote(Wording):
    """Ages are in the unit of the basis. `share` and `cap` come as text, with their % sign."""

    # The economic life
    BEYOND_LIMIT_WHEN_NEW = (
        "More than {share} of details are beyond the repair limit when new (max_exceedance)."
    )
    REPAIR_NEVER_PAYS = (
        "Repair never pays: it costs more than the life it gains at every age up to {age:,.0f}."
    )
    REPAIR_NEVER_PAYS_WITHIN_CAP = (
        "Repair never pays: it costs more than the life it gains at every age up to {age:,.0f}, "
        "when {share} of details are beyond the repair limit."
    )
    LIFE_SET_BY_EXCEEDANCE = (
        "Repair still pays when {share} of details are beyond the repair limit, so max_exceedance "
        "sets this life, not cost."
    )
    REPAIR_PAYS_ONLY_WHEN_NEW = (
        "Repair pays only on nearly new details, where a small gain is a large share of the age. "
        "It does not pay once 0.1% of them are beyond the repair limit."
    )
    EARLIER_PAYING_WINDOWS = "Repair also pays from {windows}, but not between the windows."
    HELD_TO_DESIGN_LIFE = (
        "The criterion holds until {age:,.0f}, but the search ends at the design life, because "
        "cracks come earlier than designed."
    )
    REPLACEMENT_ALWAYS_CHEAPER = (
        "This is worse than the design life of {design_life:,.0f}: cracks come so early that "
        "replacement is always the cheaper."
    )

    # The update from findings
    CRACK_BEFORE_MINIMUM = (
        "Impossible under the model, being before the minimum initiation time of {minimum:,.0f}: "
        "{which}. " + _WORST_CASE
    )
    CRACK_SIZE_IMPOSSIBLE = (
        "Impossible under the model, by the size for the age: {which}. " + _WORST_CASE
    )
    MORE_CRACKS_THAN_DETAILS = (
        "Impossible, being more cracks than the {details} details: {which}. " + _WORST_CASE
    )
    INITIAL_FLAWS = (
        "Found before the minimum initiation time of {minimum:,.0f}, but small enough to be "
        "initial flaws: {which}."
    )
    MORE_INSPECTED_THAN_DETAILS = (
        "More details were inspected than the {details} there are, so {details} count: {which}."
    )
    UNNAMED_CRACK_FOLLOWED = (
        "An unnamed crack was taken to be the unrepaired one found before; name the details if it "
        "is another: {which}."
    )
    FAILURE_WITHOUT_DETAILS_INSPECTED = (
        "A failure with no details_inspected earns no credit for the other details: {which}."
    )
    SCALE_OUTSIDE_PRIOR = (
        "The findings put the initiation scale at {factor:.2g} times its design value, far outside "
        "the prior: review the initiation settings."
    )

    # The inspection plan
    NO_INSPECTION_NEEDED = (
        "No inspection is needed: {share} of details are beyond the repair limit at {age:,.0f}, "
        "within the cap of {cap}."
    )
    CAP_EXCEEDED_WHEN_NEW = (
        "No plan meets the cap of {cap}: {share} of new details are beyond the repair limit."
    )
    NO_PLAN_MEETS_CAP = (
        "No plan of up to {most} inspections meets the cap of {cap}: the best found leaves {share} "
        "of details beyond the repair limit."
    )
    ONE_INSPECTION = "One inspection is enough; its interval runs to the end of the service life."
    MOST_INSPECTIONS = "The search stops at {most} inspections; more may cost less."
    PLAN_DEARER_THAN_REPLACEMENT = (
        "The plan costs {ratio:.2f} times as much as replacing the part once."
    )

    # The fit of crack growth
    TOO_FEW_SPECIMENS = (
        "Scatter needs at least {least} specimens whose cracks grow through three or more "
        "measurements."
    )
    NO_GROWTH_EXPONENT = "The growth rate follows no power of size from 0 to {most:g}."
    MEASUREMENTS_WITHOUT_GROWTH = "{count:,} measurements that show no growth were left out."
    NO_GROWTH_SCATTER = "The growth has no scatter, so correlation_time has no effect."
    CORRELATION_TOO_SHORT = (
        "Rates change faster than the measurements show: correlation_time is an upper bound."
    )
    CORRELATION_TOO_LONG = (
        "Rates persist for longer than the tests ran, so correlation_time is only rough."
    )

    # The fit of detection
    NEEDS_HITS_AND_MISSES = "A fit needs both hits and misses."
    ONE_FLAW_SIZE = "A fit needs flaws of more than one size."
    HITS_AND_MISSES_SEPARATE = (
        "No miss is larger than any hit, so the slope has no finite estimate: try more flaws near "
        "the size where misses end."
    )
    DETECTION_FALLS_WITH_SIZE = (
        "Detection does not improve with size in these trials: check that 1 means a hit."
    )
    DETECTION_TOO_FLAT_OR_STEEP = "Detection is too flat or too steep in size to fit."
    A90_UNBOUNDED = "The trials set no upper bound on a90 at this confidence."
    A90_EXTRAPOLATED = "The bound on a90 is above the largest flaw tried: it is an extrapolation."


class _NoteFields(TypedDict):
    note: str | None
    notes: tuple[Note, ...]


def noted(*notes: Note) -> _NoteFields:
    """The `note` and `notes` arguments of a result, made together so that they always agree."""
    return {"note": note_of(notes), "notes": notes}

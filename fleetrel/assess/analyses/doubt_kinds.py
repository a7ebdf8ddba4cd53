"""Every kind of doubt, in words: what is odd, what is assumed meanwhile, and how to settle it."""

from enum import Enum

_CORRECT_OR_CONFIRM = "Correct the record, or confirm that it is right."
_CHARGED_NOT_CREDITED = (
    "The aircraft is charged in full; the fleet's life gets credit only for the usual flying."
)
_AS_A_GAP = "Those hours are charged as a gap."


class DoubtKind(Enum):
    """A member's name is the code. Its texts take their values from the place that raises it.

    One that is not `can_be_confirmed` has no reading as written, so it needs a correction.
    """

    def __init__(self, message: str, assumed: str, to_settle: str, can_be_confirmed: bool = True):
        self.message, self.assumed, self.to_settle = message, assumed, to_settle
        self.can_be_confirmed = can_be_confirmed

    # Usage, damage and loads
    FUTURE_USAGE = (
        "{tail} has {hours:,.1f} h in the future, in {dates}.",
        "The aircraft is charged for them; the fleet's life gets no credit.",
        "Correct the date.",
        False,
    )
    IMPOSSIBLE_HOURS = (
        "{tail} has {hours:,.1f} h in {dates}, which is more than the calendar allows.",
        _CHARGED_NOT_CREDITED,
        "Look for minutes, an extra digit or an airframe total. " + _CORRECT_OR_CONFIRM,
    )
    MANY_HOURS = (
        "{tail} has {hours:,.1f} h in {dates}, where about {usual:,.0f} h would be usual.",
        _CHARGED_NOT_CREDITED,
        "Look for an extra digit, or a wrong date or tail. " + _CORRECT_OR_CONFIRM,
    )
    REPEATED_PERIOD = (
        "{tail} has several periods, of {hours:,.1f} h in all, in {dates}.",
        "The aircraft is charged for all; the fleet's life gets credit for the shortest.",
        "Look for a repeated row, or a wrong year or tail. " + _CORRECT_OR_CONFIRM,
    )
    FEW_HOURS = (
        "{tail} has only {hours:,.1f} h for the flights in {dates}.",
        "It is charged {usual:,.0f} h, at its usual length of flight.",
        _CORRECT_OR_CONFIRM,
    )
    HIGH_RATE = (
        "{tail} has {quantity} of {amount:,.6g} for {hours:,.1f} h in {dates}, where about "
        "{usual:,.3g} would be usual.",
        _CHARGED_NOT_CREDITED,
        "Look for a wrong unit, or invalid samples in a recording. " + _CORRECT_OR_CONFIRM,
    )
    LOW_RATE = (
        "{tail} has {quantity} of only {amount:,.6g} for {hours:,.1f} h in {dates}, where about "
        "{usual:,.3g} would be usual.",
        _AS_A_GAP,
        "Check the unit, and that the figure is for all those hours and not for one flight. "
        + _CORRECT_OR_CONFIRM,
    )
    TOO_FEW_FLIGHTS = (
        "{tail} has {hours:,.1f} h with only {amount:,.0f} flights in {dates}.",
        _AS_A_GAP,
        "Give the number of flights, or leave it empty if it is not known.",
    )
    FLEET_FAR_FROM_REFERENCE = (
        "The fleet's damage is {severity:.3g} times the reference rate.",
        "Those hours are a gap, wherever that is the worse.",
        "Check that tests and aircraft have damage in one unit, or confirm that they do.",
    )
    OLDEST_BY_FAR = (
        "{tail} has an age of {age:,.0f}, where the next oldest has {next_age:,.0f}, and the "
        "fleet's life rests on it.",
        "The aircraft is charged for it in full; the fleet's life gets credit as for the rest of "
        "the fleet.",
        "Check its opening balance. " + _CORRECT_OR_CONFIRM,
    )
    NO_OPENING_BALANCE = (
        "{tail} entered service on {entered}, but its log begins with {hours:,.1f} h on {date}.",
        "The age of each part that it has had since then is unknown.",
        "Log an opening balance, or confirm that it had flown no more.",
    )
    FLOWN_AFTER_RETIREMENT = (
        "{tail} was retired on {retired}, but has flying logged on {date}.",
        "It is still in service.",
        "Correct either date, or confirm that it is retired.",
    )
    DAMAGE_IGNORED = (
        "The damage records of {tail} show a severity of {severity:.2g}, which the basis {basis} "
        "ignores.",
        "It is charged at the severity of its damage records.",
        'Set basis = "equivalent_hours", or confirm that the damage does not apply.',
    )

    # Findings, parts and tests
    FINDING_TOTALS = (
        "A finding or installation of {tail} on {date} has {written:,.1f} {unit}, where its log "
        "has {logged:,.1f}.",
        "The aircraft is charged at the worse figure, and the fit takes the lesser.",
        "Correct it or log the missing flying, or confirm that it is right.",
    )
    FUTURE_FINDING = (
        "{tail} has a finding in the future, on {date}.",
        "A crack counts; a clean inspection does not.",
        "Correct the date.",
        False,
    )
    CRACK_TOO_LARGE = (
        "The {size:g} mm crack found in {tail} on {found} is too large to have grown since the "
        "clean inspection of {date}.",
        "That inspection was not clean.",
        "Correct the size or the dates, or confirm both findings.",
    )
    REPLACEMENT_SCOPE = (
        "The replacement in {tail} on {date} may not cover a crack logged under another detail.",
        "That crack is open, and its part keeps its age.",
        "Give each part a position, or confirm that the whole part was replaced.",
    )
    REPLACED_TWICE = (
        "The replacement in {tail} on {date} comes days after a part was fitted there.",
        "It is the same work, and that part is still fitted.",
        "Give both the same date, or confirm that a new part was fitted again.",
    )
    NO_POSITION = (
        "The crack or work logged for {tail} on {date} names no position.",
        "A crack is open at every position, and the work earns nothing.",
        "Give the finding its position, or confirm that it holds for all.",
    )
    PART_IN_TWO_PLACES = (
        "Part {serial} was fitted to {tail} on {date} while it was still on {other}.",
        "It is charged for the flying of both.",
        "Log its removal.",
        False,
    )
    PRIOR_TOO_LOW = (
        "The prior totals of part {serial}, fitted to {tail} on {date}, are below its record or "
        "at odds with each other.",
        "The figure that is too low is left out, and the part is charged by the rest.",
        "Correct the installation or the flying before it, or confirm that they are right.",
    )
    UNKNOWN_MODIFICATION = (
        "{tail} was modified on {date}, but the settings do not have that modification ({name}).",
        "It earns no more life, and a later crack counts against the baseline.",
        "Give the finding a modification that the settings have, or confirm that it earns none.",
    )
    MODIFIED_PART_CRACKED = (
        "A part with the modification {name!r} was found cracked in {tail} on {date}.",
        "That modification earns no part more life.",
        "Review its factors, and confirm that they stand.",
    )
    TEST_FAR_LONGER = (
        "Test article {name} lasted {ratio:.3g} times as long as any other.",
        "It lasted as long as the shortest.",
        "Look for an extra digit, or another configuration. " + _CORRECT_OR_CONFIRM,
    )

    # The model and the limit
    LOADS_NOT_MEASURED = (
        "The default sigma of {measured} is for measured loads, but only {percent}% of the fleet's "
        "hours have them.",
        "Sigma is {unmeasured}, the default for unmeasured loads.",
        "Record more damage, or write sigma in the settings.",
    )
    EARLY_SERVICE_FAILURES = (
        "Service failures come much earlier than the tests predict.",
        "The governing life is at most that of service_only.",
        "Exclude a finding or a test that does not apply, or confirm that the tests represent "
        "the fleet.",
    )
    FLAWS_LARGER = (
        "{what}",
        "The initial flaws are {factor:.3g} times the size that was set.",
        "Set a distribution that fits, exclude a finding that does not apply, or confirm that the "
        "distribution stands.",
    )
    APPROVAL_IN_OTHER_UNIT = (
        "The limit was approved as {life:,.6g} {unit}, but the basis is now {basis}.",
        "No aircraft has a known limit here, unless it is past one.",
        "Approve a limit in the new unit, or withdraw decision {decision_id}.",
        False,
    )

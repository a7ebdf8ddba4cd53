"""Every note that an assessment adds to those of the mathematics."""

from fleetrel.analysis.notes import Wording


class RecordNote(Wording):
    """Warnings about a location's records. They stand before the note of each of its lives."""

    FAILURE_WITHOUT_AGE = "The failure of {names} has no age, as {cause}."
    FAILURE_AT_AGE_ZERO = (
        "The failure of {names} is at age 0: log the flying before it, "
        "or give the finding's flight_hours."
    )
    SURVIVAL_LEFT_OUT = "The survival of {names} is left out, as {cause}."
    ECONOMY_NOT_UPDATED = "Not updated: the findings of {names} have no age, as {cause}."
    HOURS_RUN_BACKWARDS = "The flight hours on the findings of {names} run backwards."
    HOURS_NOT_LOGGED = (
        "The findings of {names} show far more hours than are logged, and they count in the lives: "
        "check them, or log the flying."
    )
    DAMAGE_TOO_LOW = (
        "The damage of {names} is under 5% of the reference rate: check its unit, "
        "and that each damage record covers all the hours of its usage record."
    )


class StatusNote(Wording):
    """The sentences of an aircraft's or a part's `note`."""

    NO_FLYING = "No flying is logged; for a new aircraft, log a record of 0 hours."
    NO_AGE = "Its age is unknown, as {cause}."
    TOO_GENTLE = "Its damage is implausibly low for its hours, so its margin may be far too long."
    UNLOGGED_HOURS = "Findings show {hours:,.1f} h that no usage record has."
    GAP = "{hours:,.1f} h have no {lacking} recorded and are charged as a gap."
    RETIRED = "Retired on {date}."
    FLOWN_AFTER_RETIREMENT = "Flying is logged after that date."
    NO_LIFE = "The {method} method gives no life: see its note."
    OPEN_CRACK = "The crack found on {date} is neither repaired nor replaced."
    NO_PACE = "No limit date: that needs usage on two dates, or entered_service."
    DATE_TOO_FAR = "Its recent flying gives no limit date within a hundred years."
    LOG_IS_BEHIND = "Dates count from its last logged flying, on {date}."
    NO_FORECAST = "No failure probability: see the note of the hierarchical forecast."
    HAS_FAILED = "No failure probability: this part has had its first failure."
    NO_ECONOMIC_LIMIT = (
        "No economic limit can be given, which is not an unlimited life: see its note."
    )
    INSPECTION_PAST_PLAN = (
        "Its next inspection is past the plan's service life, where the cap may not hold."
    )

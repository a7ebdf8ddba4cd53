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
    BINDS_NOTHING = "This life limits no aircraft: the location has no test, and limits of its own."
    OPEN_DOUBTS = "Doubts are open ({keys}), and the worse reading of each is taken."
    EXCLUSIONS = (
        "Excluded from the fit: {names}. The governing life is {without}; with nothing excluded "
        "it would be {whole}."
    )


class LimitNote(Wording):
    """The sentences of a limit's `note`."""

    NO_LIFE = "The {method} method gives no life: see its note."
    OTHER_UNIT = "The limit was approved as {life:,.6g} {unit}, but the basis is now {basis}."
    RESCALED = (
        "It was approved as {life:,.6g}. The reference damage per hour has risen since, and this "
        "is the same damage."
    )
    BELOW_APPROVED = "The computed life no longer supports it, and governs in its place."
    RISK_BY_PART = "This is for a part that is never inspected. Each part has its own."
    MAY_RISE = "The computed life would allow {life:,.6g}, once that is approved."


class MissionNote(Wording):
    """The sentences of a mission's `note`."""

    TOO_LITTLE = (
        "No severity: that needs {hours:g} h in {records} records with damage (on the basis "
        "flights, with flights), from aircraft that are not in doubt."
    )
    TOO_MANY = "No severity: only the {most} missions with the most hours measured are given one."
    NO_AGE = "No severity, as {cause}."
    IN_DOUBT = "The records of {tails} are in doubt, and count only if they make it harder."
    GAP = "{hours:,.1f} h of it are not measured, and are taken as no gentler than the fleet."
    ONE_AIRCRAFT = "It is measured on one aircraft, so its interval rests on how others may differ."


class UsageNote(Wording):
    """Why an aircraft has no present severity, and no interval on its limit date."""

    ALWAYS_ONE = "On the basis flight_hours every severity is 1."
    NO_AGE = "Its damage cannot be turned into equivalent hours."
    TOO_FEW = (
        "The fleet has too little dated usage: it needs {steps} measured quarters, besides each "
        "aircraft's first and last."
    )
    NOT_MEASURED = "Its last quarters of flying have no damage (or flights) recorded."
    IN_DOUBT = "Its usage is in doubt."
    RETIRED = "It is retired."


class StatusNote(Wording):
    """The sentences of an aircraft's or a part's `note`."""

    NO_FLYING = "No flying is logged; for a new aircraft, log a record of 0 hours."
    NO_AGE = "Its age is unknown, as {cause}."
    HISTORY_UNKNOWN = (
        "Some of the part's flying is not on record: give its prior totals, an opening balance, "
        "or the airframe's flight_hours when it was changed."
    )
    NO_MARGIN = "Its {unit} are not known, so nor is its margin to the limit {name}."
    NO_START_DATE = (
        "The calendar limit {name} needs the aircraft's entered_service, or a used part's "
        "in_service_since."
    )
    NO_RISK_WITHOUT_AGE = "Its crack risk is unknown, as its age is."
    RISK_IGNORES_MODIFICATIONS = "Its crack risk has no credit for its modifications."
    NOT_FITTED = "It is not fitted; its remaining hours are at the reference severity."
    IN_DOUBT = "Its records are in doubt, and the worse reading is taken: see {keys}."
    FLYING_HARDER = "It has lately flown harder, and its remaining hours allow for that."
    ONLY_CALENDAR_DATE = "The date is the calendar limit's; with no pace, the others have none."
    UNLOGGED_HOURS = "Findings show {hours:,.1f} h that no usage record has."
    GAP = "{hours:,.1f} h have no {lacking} recorded and are charged as a gap."
    RETIRED = "Retired on {date}."
    OPEN_CRACK = "The crack found on {date} is neither repaired nor replaced."
    NO_PACE = "No limit date: that needs usage on two dates, or entered_service."
    DATE_TOO_FAR = "Its recent flying gives no limit date within a hundred years."
    LOG_IS_BEHIND = "Dates count from its last logged flying, on {date}."
    NO_FORECAST = "No failure probability: see the note of the hierarchical forecast."
    HAS_FAILED = "No failure probability: this part has had its first failure."
    NO_ECONOMIC_LIMIT = (
        "No economic limit can be given, which is not an unlimited life: see its note."
    )
    NO_INSPECTION_PLAN = "No inspection plan holds the cap; latest_inspection_plans says why."
    INSPECTION_PAST_PLAN = (
        "Its next inspection is past the plan's service life, where the cap may not hold."
    )

"""What a reader must be told before trusting a location's numbers, whatever shows them."""

from collections.abc import Iterator, Sequence

from fleetrel.analysis.notes import Note, Wording
from fleetrel.assess.states import GROUNDED, STATE_WORDS
from fleetrel.text import counted, listed
from fleetrel.views.numbers import moment
from fleetrel.views.status import LocationStatus

_TAILS_NAMED = 5


class Notice(Wording):
    """The sentences that are added to stored results when they are read."""

    NOT_ASSESSED = "Not assessed yet."
    CHANGES_PENDING = "Changes made since {since} are not in these numbers."
    RUNNING = "An assessment is running."
    ATTEMPT_FAILED = "The last attempt failed: {error}"
    GIVEN_UP = "The last attempt failed, and workers have given up: {error}"
    OLD_RESULTS = (
        "States were last confirmed {days} ago, at {when}; more aircraft may be due soon by now."
    )
    QUIET_LOG = "No flying is logged after {date}: any since then has used up margin."
    NO_GOVERNING_LIFE = "The governing method, {method}, gives no life. {note}"
    LOW_CONFIDENCE = (
        "The governing life has {achieved} confidence, not the {asked} asked for. {note}"
    )
    LIFE_NOTE = "{note}"
    ECONOMY_NOTE = "Economic life. {note}"
    NO_FEASIBLE_PLAN = "No inspection plan meets its goal. {note}"
    NO_KNOWN_LIMIT = "No limit is known for {tails}."
    PAST_ECONOMIC_LIFE = "Past the economic life: {tails}."
    INSPECTION_OVERDUE = "Inspection overdue: {tails}."
    UNKNOWN_ELSEWHERE = "Another location has no known limit."

    def __call__(self, **values: object) -> Note:
        """The notice. An empty `note` at its end leaves no space behind."""
        return Note(self.code, super().__call__(**values).text.strip())


def staleness(status: LocationStatus) -> list[Note]:
    """Why the location's numbers do not reflect every record. Empty if they do."""
    notices = []
    if status.assessment_id is None:
        notices.append(Notice.NOT_ASSESSED())
    elif status.is_stale:
        notices.append(Notice.CHANGES_PENDING(since=moment(status.pending_since)))
    if status.work == "running":
        notices.append(Notice.RUNNING())
    if status.last_error:
        failure = Notice.GIVEN_UP if status.work == "failed" else Notice.ATTEMPT_FAILED
        notices.append(failure(error=status.last_error))
    return notices


def warnings_of(status: LocationStatus, about_the_life: Sequence[Note] | None = None) -> list[Note]:
    """What is wrong with the location's life, its aircraft or the age of its results.

    The list starts with `about_the_life`, which is `Assessment.life_warnings`. A caller that has
    not loaded the assessment leaves it out, and gets the governing life's whole note instead.
    """
    if status.assessment_id is None:
        return []
    if about_the_life is None:
        about_the_life = [Notice.LIFE_NOTE(note=status.note)] if status.note else []
    return [*about_the_life, *_other_warnings(status)]


def _other_warnings(status: LocationStatus) -> Iterator[Note]:
    if status.with_no_limit:
        yield Notice.NO_KNOWN_LIMIT(tails=listed(status.with_no_limit, _TAILS_NAMED))
    if status.economy_note:
        yield Notice.ECONOMY_NOTE(note=status.economy_note)
    if status.plan_outcome == "infeasible":
        yield Notice.NO_FEASIBLE_PLAN(note=status.plan_note or "")
    if status.past_economic_life:
        yield Notice.PAST_ECONOMIC_LIFE(tails=listed(status.past_economic_life, _TAILS_NAMED))
    if status.inspection_overdue:
        yield Notice.INSPECTION_OVERDUE(tails=listed(status.inspection_overdue, _TAILS_NAMED))
    if status.is_old and status.since_checked:
        days = counted(status.since_checked.days, "day")
        yield Notice.OLD_RESULTS(days=days, when=moment(status.checked_at))


def quiet_log(status: LocationStatus) -> Note | None:
    """The notice for a fleet whose log is probably behind. All its locations give the same."""
    return Notice.QUIET_LOG(date=status.last_flown) if status.log_is_quiet else None


def check_failures(status: LocationStatus) -> Iterator[str]:
    """Each reason for a monitor to raise an alarm, as a clause that starts with the location."""
    name = f"{status.fleet}/{status.location}"
    if status.work == "failed":
        yield f"{name} has failed: {status.last_error}"
    elif status.is_stale:
        yield f"{name} is stale"
    elif status.is_old and status.since_checked:
        yield f"{name} has not been reassessed for {status.since_checked.days} days"
    for state in GROUNDED:
        if status.states[state]:
            yield f"{name} has {status.states[state]:,} aircraft {STATE_WORDS[state]}"

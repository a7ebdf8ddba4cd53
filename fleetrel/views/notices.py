"""What a reader must be told before trusting a location's numbers, whatever shows them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from fleetrel.analysis.notes import Note, Wording
from fleetrel.assess.analyses.wording import LimitNote, RecordNote
from fleetrel.assess.states import GROUNDED, STATE_WORDS
from fleetrel.text import counted, listed
from fleetrel.views import numbers
from fleetrel.views.doubts import open_doubts
from fleetrel.views.numbers import moment
from fleetrel.views.status import LOW_COVERAGE, Brief, LocationStatus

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
    LIFE_NEXT_TO_ZERO = (
        "The governing life is next to zero: these records and settings vouch for no flying at "
        "all, so every aircraft that has flown is past it."
    )
    FACTORED_GOVERNS = (
        "The method factored governs in place of {chosen}, as a factor of {factor:g} is required "
        "and it gives {result}."
    )
    SERVICE_ONLY_GOVERNS = (
        "The method service_only governs in place of {chosen} while service contradicts the "
        "tests, as it gives {result}."
    )
    BELOW_APPROVED = "The computed life no longer supports the approved {approved}, and governs."
    RISE_WAITS = (
        "The computed life would allow {computed}; the approved {approved} holds meanwhile."
    )
    CREDIT_BEYOND_TESTS = "Modification {name} is credited with more than its tests show."
    LOW_COVERAGE = (
        "Under {share} of the hours have {recorded} recorded for {tails} (the least, {least}). The "
        "rest are charged as gaps."
    )
    UNFIT_SPARES = "On the shelf, and cracked or past a limit: {serials}."
    ECONOMY_NOTE = "Economic life. {note}"
    NO_FEASIBLE_PLAN = "No inspection plan meets its goal. {note}"
    NO_RISK_SCHEDULE = "Crack risk. {note}"
    NO_KNOWN_LIMIT = "No limit is known for {tails}."
    PAST_ECONOMIC_LIFE = "Past the economic life: {tails}."
    INSPECTION_OVERDUE = "Inspection overdue: {tails}."
    DUE_SOON_ELSEWHERE = "It is due soon at another location, though this limit comes first."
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
    brief = status.brief
    if brief is None:
        return []
    if about_the_life is None:
        # The doubts are shown in full, so the sentence that only names them is left out.
        note = (brief.note or "").replace(brief.warnings.get(RecordNote.OPEN_DOUBTS.code, ""), "")
        about_the_life = [Notice.LIFE_NOTE(note=" ".join(note.split()))] if note.strip() else []
        if not brief.has_computed_life:
            about_the_life = exclusions(brief)
    return [*limit_notices(brief), *about_the_life, *_other_warnings(status, brief)]


def exclusions(brief: Brief) -> list[Note]:
    """The warning that gives the life with and without the exclusions, if there are any."""
    code = RecordNote.EXCLUSIONS.code
    return [Note(code, brief.warnings[code])] if code in brief.warnings else []


def limit_notices(brief: Brief) -> Iterator[Note]:
    """Why the limit is not the one that a reader of the settings would expect."""
    if brief.has_computed_life and numbers.is_next_to_zero(brief.safe_life):
        yield Notice.LIFE_NEXT_TO_ZERO()
    if brief.method != brief.chosen_method:
        is_factored = brief.method == "factored"
        notice = Notice.FACTORED_GOVERNS if is_factored else Notice.SERVICE_ONLY_GOVERNS
        result = "the lesser life" if brief.safe_life else "no life, which may hide a lesser one"
        yield notice(chosen=brief.chosen_method, factor=brief.required_factor, result=result)
    for limit in brief.limits:
        if LimitNote.BELOW_APPROVED.is_among(limit.notes):
            yield Notice.BELOW_APPROVED(approved=limit.text)
        elif LimitNote.MAY_RISE.is_among(limit.notes):
            yield Notice.RISE_WAITS(approved=limit.text, computed=numbers.life(brief.safe_life))
    for modification in brief.modifications:
        if modification.exceeds_its_tests:
            yield Notice.CREDIT_BEYOND_TESTS(name=modification.name)


def _other_warnings(status: LocationStatus, brief: Brief) -> Iterator[Note]:
    if status.with_no_limit:
        yield Notice.NO_KNOWN_LIMIT(tails=listed(status.with_no_limit, _TAILS_NAMED))
    if status.low_coverage:
        yield Notice.LOW_COVERAGE(
            share=numbers.percent(LOW_COVERAGE),
            recorded="flights" if brief.unit == "flights" else "damage",
            tails=listed(status.low_coverage),
            least=numbers.percent_at_most(status.least_coverage),
        )
    if unfit := [serial for serial, state in status.on_the_shelf.items() if state in GROUNDED]:
        yield Notice.UNFIT_SPARES(serials=listed(unfit, _TAILS_NAMED))
    if brief.economy_note:
        yield Notice.ECONOMY_NOTE(note=brief.economy_note)
    if brief.plan_outcome == "infeasible":
        yield Notice.NO_FEASIBLE_PLAN(note=brief.plan_note or "")
    if brief.schedule_note:
        yield Notice.NO_RISK_SCHEDULE(note=brief.schedule_note)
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


def check_failures(statuses: Sequence[LocationStatus]) -> Iterator[str]:
    """Each reason for a monitor to raise an alarm, as a clause that starts with its subject.

    `statuses` are in order of fleet. A doubt that several locations share counts once.
    """
    for fleet, group in groupby(statuses, lambda status: status.fleet):
        locations = list(group)
        for status in locations:
            yield from _failures_of(status)
        if keys := list(dict.fromkeys(each.doubt.doubt for each in open_doubts(locations))):
            yield f"{fleet} has {counted(len(keys), 'open doubt')}: {listed(keys, _TAILS_NAMED)}"


def _failures_of(status: LocationStatus) -> Iterator[str]:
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
    if status.inspection_overdue:
        tails = listed(status.inspection_overdue, _TAILS_NAMED)
        yield f"{name} has an inspection overdue on {tails}"

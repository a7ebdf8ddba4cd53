"""How a stored assessment came about, from what it kept."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Engine, select

from fleetrel.analysis.ageing.rates import CONVINCING_HOURS
from fleetrel.analysis.safe_life.evidence import Method
from fleetrel.assess.analyses.aircraft import AircraftStatus
from fleetrel.assess.analyses.articles import reference_damage_per_hour
from fleetrel.assess.analyses.crack_risk import RiskOfPart
from fleetrel.assess.analyses.part_status import PartStatus
from fleetrel.assess.definitions import AIRCRAFT_STATUSES, PARTS, SAFE_LIVES
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.latest import stored_inputs
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import Advice, InputError, Remedy
from fleetrel.store.connection import one_snapshot
from fleetrel.store.queries import find_location
from fleetrel.store.result_models import AssessmentRow
from fleetrel.views.assessment import Assessment, load, read_assessment
from fleetrel.views.fleet import gravity
from fleetrel.views.risk import read_part_risks


@dataclass(frozen=True)
class Explanation:
    """An assessment, with the sentences that say how its records became ages.

    Attributes:
        lives_before, unit_before: Each method's safe life in the assessment before, and that
            one's unit. Empty and None for a location's first.
        aircraft, parts, part_risks: As assessed, the gravest first. Only the latest keeps them.
    """

    assessment: Assessment
    ageing: list[str]
    lives_before: Mapping[Method, float | None]
    unit_before: str | None
    aircraft: Sequence[AircraftStatus]
    parts: Sequence[PartStatus]
    part_risks: Sequence[RiskOfPart]


def explain(
    engine: Engine, fleet: str, location: str, assessment_id: int | None = None
) -> Explanation:
    """Explain an assessment of the location, by default its latest, from one snapshot.

    Raises InputError if there is no such fleet, location or assessment.
    """
    with engine.connect() as connection, one_snapshot(connection):
        location_id = find_location(connection, fleet, location)
        query = select(AssessmentRow.id, AssessmentRow.unit).filter_by(location_id=location_id)
        if assessment_id is not None:
            query = query.where(AssessmentRow.id <= assessment_id)
        found = connection.execute(query.order_by(AssessmentRow.id.desc()).limit(2)).all()
        if assessment_id is not None and (not found or found[0].id != assessment_id):
            raise InputError(
                f"{fleet}/{location} has no assessment {assessment_id}; "
                "the view assessments lists them"
            )
        if not found:
            cause = f"{fleet}/{location} is not assessed yet"
            raise InputError(cause, advice=[Advice(Remedy.ASSESS)])
        chosen, *earlier = found
        key = AssessmentKey(location_id, chosen.id)
        assessment = read_assessment(connection, key)
        is_latest = assessment.superseded_at is None
        aircraft = load(connection, key, AIRCRAFT_STATUSES) if is_latest else ()
        parts = PARTS.storage.load(connection, key) if is_latest else ()
        return Explanation(
            assessment=assessment,
            ageing=list(ageing_steps(stored_inputs(connection, chosen.id), assessment)),
            lives_before={
                life.method: life.safe_life
                for previous in earlier
                for life in load(connection, AssessmentKey(location_id, previous.id), SAFE_LIVES)
            },
            unit_before=earlier[0].unit if earlier else None,
            aircraft=sorted(aircraft, key=gravity),
            parts=sorted(parts or (), key=gravity),
            part_risks=read_part_risks(connection, key) if is_latest else (),
        )


def ageing_steps(inputs: Inputs, assessment: Assessment) -> Iterator[str]:
    """The rules that applied. Format 1 is that of release af80b3a, whose rules were others."""
    location, is_released = inputs.location, inputs.format == 1
    if location.basis == "equivalent_hours" and (reference := reference_damage_per_hour(inputs)):
        source = "as set" if location.reference_damage_per_hour else "from the test articles"
        yield f"Equivalent hours = damage ÷ {reference:.6g} per hour, {source}."
    gap = sum(airframe.totals.now.written.gap_hours for airframe in inputs.airframes)
    if gap and location.basis != "flight_hours":
        rate = "each aircraft's measured rate (else the fleet's)" if is_released else "a gap rate"
        yield (
            f"{gap:,.1f} flight hours are gaps, taken at {rate}: ÷ {location.gap_factor:g} in "
            f"these lives, × {location.gap_factor:g} in life used."
        )
        if not is_released:
            yield _gap_rule(location.basis)
    until = "its last clean inspection"
    if location.survival_evidence == "service":
        until = "its present age"
    if assessment.brief.has_computed_life:
        yield f"An uncracked part survives to {until}."
        yield "A crack is a failure between the last clean inspection, or age 0, and its finding."
    if is_released:
        yield (
            "Life used = charged age ÷ governing life; "
            "remaining flight hours = (governing life − charged age) ÷ severity."
        )
    else:
        yield from _rules_of_parts(assessment)
        yield from _rules_of_margins(assessment)


def _gap_rule(basis: str) -> str:
    fleets = "is as measured" if basis == "flights" else "has the reference as its prior"
    return (
        "A gap rate is prior + z × (measured − prior). Where the measured rate is the worse "
        "(higher for life used, lower for these lives), z = measured hours ÷ "
        f"{CONVINCING_HOURS:g}, at most 1. Where it is the better, z is the share of hours "
        f"measured. An aircraft's prior is the fleet's rate, which {fleets}."
    )


def _rules_of_parts(assessment: Assessment) -> Iterator[str]:
    if assessment.settings.get("positions"):
        yield "Each position is a life of its own, and an aircraft stands as its worst part does."
    if late := sum(life.entry > 0 for life in assessment.life_data):
        yield (
            f"Lives that enter late: {late:,}. They are on record only because they had survived "
            "to that entry, so the fit takes no credit for the time before it."
        )
    if assessment.brief.modifications:
        yield (
            "A modified part leaves the fit as a survivor on the day of the work. A test article "
            "of another configuration is never in it."
        )
    if assessment.brief.open_doubts:
        yield (
            "While a record is in doubt, its aircraft is charged at the worse reading, survival is "
            "credited at the lesser, and a failure is dated at the earlier."
        )


def _rules_of_margins(assessment: Assessment) -> Iterator[str]:
    several = assessment.brief.has_other_limits
    limit = "limit" if several else "governing life"
    yield (
        f"Life used = charged age ÷ {limit}; "
        f"remaining flight hours = ({limit} − charged age) ÷ severity."
    )
    if assessment.unit != "flight_hours":
        yield (
            "That severity is the greater of the aircraft's lifetime severity and that of its last "
            "year flown, the latter believed as far as it was measured."
        )
    if several:
        yield (
            "Of several limits, the one with the fewest flight hours left binds, and life used is "
            "the greatest share of any. A fixed limit counts the part's own hours, flights or "
            "years, with no allowance for severity or modification."
        )
    if assessment.risk:
        yield "Of a risk limit, life used is the share of the interval since the last inspection."

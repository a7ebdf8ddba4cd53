"""What a reader must be told before trusting a location's numbers."""

import datetime as dt
from collections.abc import Iterator

from fleetrel.report.methods import falls_short
from fleetrel.report.numbers import count, moment, percent, probability_at_most
from fleetrel.report.reading import Assessment, FleetResults, LocationResults
from fleetrel.store.queries import Row
from fleetrel.text import listed

# Workers confirm the states daily, as an aircraft becomes due soon with no change of record.
_CONFIRMED_WITHIN = dt.timedelta(days=2)
_QUIET = dt.timedelta(days=90)


def logs_look_behind(fleet: FleetResults) -> bool:
    """Results can be fresh and still miss flying that nobody has logged."""
    return fleet.last_flown is not None and fleet.read_at.date() - fleet.last_flown > _QUIET


def staleness(location: LocationResults) -> str | None:
    """Why the numbers do not reflect every record, if they do not."""
    work = location.work
    if not work["is_stale"]:
        return None
    if location.assessment is None:
        waiting = "Not assessed yet."
    else:
        waiting = f"Changes made since {moment(work['pending_since'])} are not in these numbers."
    if work["state"] == "running":
        return f"{waiting} An assessment is running."
    if work["last_error"]:
        given_up = ", and workers have given up" if work["state"] == "failed" else ""
        return f"{waiting} The last attempt failed{given_up}: {work['last_error']}"
    return waiting


def warnings_of(location: LocationResults, now: dt.datetime) -> list[str]:
    assessment = location.assessment
    if assessment is None:
        return []
    found = [*_about_the_life(assessment), *assessment.warnings]
    if unknown := [row for row in location.aircraft if row["state"] == "unknown"]:
        found.append(f"No limit is known for {_tails(unknown)}.")
    found += _about_the_economy(location, assessment)
    checked_at = location.work["checked_at"]
    if checked_at and now - checked_at > _CONFIRMED_WITHIN:
        found.append(
            f"States were last confirmed {count((now - checked_at).days, 'day')} ago, at "
            f"{moment(checked_at)}; more aircraft may be due soon by now."
        )
    return found


def _about_the_life(assessment: Assessment) -> Iterator[str]:
    life = assessment.governing
    note = assessment.own_note(life)
    if life["safe_life"] is None:
        yield f"The governing method, {life['method']}, gives no life. {note}".strip()
    elif falls_short(assessment, life):
        yield (
            f"The governing life has {probability_at_most(life['achieved_confidence'])} "
            f"confidence, not the {percent(assessment.confidence)} asked for. {note}"
        ).strip()
    elif note:
        yield note


def _about_the_economy(location: LocationResults, assessment: Assessment) -> Iterator[str]:
    if assessment.economy is None:
        return
    best, plan = assessment.economy["lives"][-1], assessment.economy["plan"]
    if best["note"]:
        yield f"Economic life. {best['note']}"
    if plan and plan["outcome"] == "infeasible":
        yield f"No inspection plan meets its goal. {plan['note'] or ''}".strip()
    for column, trouble in (
        ("flight_hours_to_economic_limit", "Past the economic life"),
        ("flight_hours_to_inspection", "Inspection overdue"),
    ):
        if late := [row for row in location.ranked(column) if row[column] < 0]:
            yield f"{trouble}: {_tails(late)}."


def _tails(aircraft: list[Row]) -> str:
    return listed([row["tail"] for row in aircraft], most=5)

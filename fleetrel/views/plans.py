"""Saved plans and their projections, as the report and the command show them."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from fleetrel.assess.plans.outputs import PROJECTION, YEAR_DAYS, Projection
from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch
from fleetrel.text import counted
from fleetrel.views.numbers import at_most


@dataclass(frozen=True)
class PlanResults:
    """A saved plan. It has a `projection`, without its assignments, or `why_no_result`."""

    name: str
    is_stale: bool
    computed_at: dt.datetime | None
    projection: Projection | None
    why_no_result: str | None


def read_plans(connection: Connection, fleet: str) -> list[PlanResults]:
    """The saved plans of `fleet`, by name."""
    query = f"""
        SELECT plan AS name, is_stale, computed_at, why_no_result,
            CAST(jsonb_set(result, '{{assignments}}', '[]') AS text) AS projection
        FROM {SCHEMA}.plan_state WHERE fleet = :fleet ORDER BY plan"""
    rows = fetch(connection, query, fleet=fleet)
    for row in rows:
        row["projection"] = row["projection"] and PROJECTION.validate_json(row["projection"])
    return [PlanResults(**row) for row in rows]


def read_plan(connection: Connection, fleet: str, name: str) -> PlanResults:
    """One saved plan. Raises InputError if there is none of that name."""
    for plan in read_plans(connection, fleet):
        if plan.name == name:
            return plan
    raise InputError(f"{fleet} has no saved plan {name!r}")


def headline(result: Projection) -> str:
    """How long the programme is sustained, and what ends it."""
    if not result.years_sustained:
        return f"The plan is impossible as it stands. {result.reason}"
    how = "Optimised" if result.is_optimised else "Shared evenly"
    lasts = f"{how}, it is sustained for {_duration(result.years_sustained)}"
    if result.gain_years:
        lasts += f", against {_duration(result.years_shared_evenly or 0)} shared evenly"
    return f"{lasts}. {result.reason}"


def _duration(years: float) -> str:
    if years >= 0.1:
        return f"{at_most(years)} years"
    return counted(days, "day") if (days := int(years * YEAR_DAYS)) else "less than a day"


def assignment_rows(result: Projection) -> Iterator[dict[str, Any]]:
    """The rows that `latest_plan_assignments` would have, in order of year."""
    for year in result.years:
        for each in result.assignments:
            if hours := each.hours[year.year - 1]:
                yield {
                    "year": year.year,
                    "tail": each.tail,
                    "mission": each.mission,
                    "hours": hours,
                    "fly_by": min(each.last_day, year.ends_on),
                }

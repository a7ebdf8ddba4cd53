"""The results of fatigue tests, one for each test article."""

import re

import numpy as np

from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import Column
from fleetrel.intake.records.columns import (
    ARTICLE,
    DAMAGE,
    FLEET,
    FLOWN_FLIGHTS,
    FLOWN_HOURS,
    LOCATION,
    count_column,
    hours_column,
    names,
    optional,
)
from fleetrel.intake.records.definition import RecordKind
from fleetrel.intake.records.job import Job
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.store import imports

_WEIGHT = re.compile(r"[01]?[.,]\d+|1", re.ASCII)
COLUMNS = (
    FLEET,
    LOCATION,
    ARTICLE,
    Column(
        "outcome",
        "text",
        names("result, status"),
        choices={
            "failed": names("failure, fail, fracture, fractured, broken"),
            "runout": names("survived, suspended, stopped, no failure, not failed"),
            "running": names("in progress, ongoing, in test"),
        },
    ),
    hours_column("hours", f"{FLOWN_HOURS}, flight hours, test hours, simulated hours, sfh"),
    count_column("flights", f"{FLOWN_FLIGHTS}, simulated flights"),
    optional(DAMAGE),
    optional(Column("weights", "text")),
)


def check_tests(job: Job) -> None:
    """Match the articles with stored ones, and refuse bad weights and failures at age 0."""
    batch, frame = job.batch, job.batch.frame
    job.names.find_locations()
    job.names.find_articles(create=True)
    weights = frame["weights"].map(_weights, na_action="ignore").astype("str")
    batch.refuse(
        frame[frame["weights"].notna() & weights.isna()],
        "weights",
        lambda row: (
            f"{quoted(row.weights)} is not a list such as 0.9;0.8, each above 0 and at most 1"
        ),
    )
    frame["weights"] = weights
    for name in ("hours", "flights", "damage"):
        untested = frame[(frame["outcome"] == "failed") & (frame[name] == 0)]
        batch.refuse(untested, name, f"an article cannot fail at 0 {name}")
    stored = job.catalog.articles
    stored = stored.assign(
        weights=stored["weights"].map(_weights, na_action="ignore").astype("str")
    )
    reconcile(
        batch,
        batch.sound,
        stored,
        list(imports.TESTS.key),
        list(imports.TESTS.values),
        job.options.replace,
        "location and article",
    )


def _weights(text: str) -> str | None:
    """The weights in one spelling, or None if they are not weights."""
    parts = [part.strip() for part in text.split(";")]
    if not all(map(_WEIGHT.fullmatch, parts)):
        return None
    weights = [float(part.replace(",", ".")) for part in parts]
    if not all(0 < weight <= 1 for weight in weights):
        return None
    return ";".join(np.format_float_positional(weight, trim="-") for weight in weights)


KIND = RecordKind(COLUMNS, check_tests, (imports.TESTS,))

"""The results of fatigue tests, one for each test article."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fleetrel.intake.files.advice import name_header, set_option
from fleetrel.intake.files.faults import Fault, quoted, refusal
from fleetrel.intake.files.frames import as_text
from fleetrel.intake.files.spec import Column, word_key
from fleetrel.intake.files.table import Table
from fleetrel.intake.records import unsupported
from fleetrel.intake.records.columns import (
    ARTICLE,
    CONFIGURATION,
    DAMAGE,
    FLEET,
    FLOWN_FLIGHTS,
    FLOWN_HOURS,
    LOCATION,
    count_column,
    hint,
    hours_column,
    if_telling,
    names,
    optional,
)
from fleetrel.intake.records.definition import RecordKind, Source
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
        required=False,
        choices={
            "failed": names("failure, fail, fracture, fractured, broken, f"),
            "runout": names(
                "survived, suspended, stopped, no failure, not failed, censored, right censored, "
                "suspension, survivor, unfailed, s"
            ),
            "running": names("in progress, ongoing, in test"),
        },
    ),
    hours_column(
        "hours", f"{FLOWN_HOURS}, flight hours, test hours, simulated hours, sfh", "time, test time"
    ),
    count_column("flights", f"{FLOWN_FLIGHTS}, simulated flights"),
    optional(DAMAGE),
    optional(Column("weights", "text")),
    CONFIGURATION,
)

_FLAGS = (
    hint(
        "censored",
        "censoring, censor, cens, is censored, right censored, runout, suspended, survived",
    ),
    hint("event", "failed, failure, is failed, observed, event observed, broken"),
    hint("status", "state, test status"),
)
_OUTCOME_OF_WORD = {
    word_key(word): outcome
    for column in COLUMNS
    for outcome, words in column.choices.items()
    for word in (outcome, *words)
}
# Programs differ on what a status of 1 means, so only its words are read.
_MEANING_OF_YES = {"censored": "runout", "event": "failed", "status": None}
_YES, _NO = names("1, yes, y, true, t, x"), names("0, no, n, false")
_NOT_A_RESULT = names("invalid, void, excluded, rejected, discarded")


def interpret_tests(source: Source) -> Table:
    """Take each outcome from the columns that tell of it, and refuse a row where they disagree.

    Under `censored`, 1 or yes is a runout. Under `event` it is a failure.
    """
    table = source.table
    frame, faults = table.frame.copy(deep=False), list(table.faults)
    flags = [name for name in _MEANING_OF_YES if name in table.hints]
    if "outcome" not in frame and not {"censored", "event"}.intersection(flags):
        cause = "the column outcome is missing, and no column says which articles are censored"
        raise refusal(table.file, cause, advice=[name_header("outcome")])
    has_outcome = "outcome" in frame
    outcome = (
        frame["outcome"].astype(object) if has_outcome else pd.Series(None, frame.index, object)
    )
    for name in flags:
        header, cells = table.headers[name], table.hints[name]
        if header == table.headers.get("outcome"):
            continue
        said = cells.map(partial(_outcome_of, name), na_action="ignore")
        if name == "status" or (has_outcome and said.isna().all()):
            unclear = cells.map(word_key, na_action="ignore").isin(_NOT_A_RESULT)
        else:
            unclear = said.isna() & (cells.notna() | outcome.isna())
        at_odds = said.notna() & outcome.notna() & ((said == "failed") != (outcome == "failed"))
        for row in frame.index[unclear]:
            said_so = quoted(cells[row]) if pd.notna(cells[row]) else "an empty cell"
            cause = f"{said_so} does not say whether the article failed or survived"
            faults.append(Fault(table.file, row, header, cause))
        for row in frame.index[at_odds]:
            cause = f"{quoted(cells[row])} means {said[row]}, but the outcome is {outcome[row]}"
            faults.append(Fault(table.file, row, header, cause))
        outcome = outcome.where(outcome.notna(), said)
    if "outcome" in frame and frame["outcome"].isna().all() and len(frame):
        header = table.headers["outcome"]
        advice = (
            set_option("columns", {"event": header, "outcome": ""}, "reads 1 as a failure"),
            set_option("columns", {"censored": header, "outcome": ""}, "reads 1 as a runout"),
        )
        faults = [
            f._replace(advice=advice) if f.column == header and f.cause[:3] in ("'0'", "'1'") else f
            for f in faults
        ]
    return replace(table, frame=frame.assign(outcome=outcome), faults=faults)


def _outcome_of(column: str, cell: str) -> str | None:
    if re.search(r"^-|\d[.,]\d*[1-9]", cell):
        return None
    key, yes = word_key(re.sub(r"[.,]0+$", "", cell)), _MEANING_OF_YES[column]
    if yes and key in _YES + _NO:
        return yes if key in _YES else {"failed": "runout", "runout": "failed"}[yes]
    # Under `event`, F may be false as well as failed.
    return None if key == "f" and column == "event" else _OUTCOME_OF_WORD.get(key)


def check_tests(job: Job) -> None:
    """Match the articles with stored ones, and refuse bad weights and failures at age 0."""
    batch, frame = job.batch, job.batch.frame
    job.names.find_locations()
    job.names.find_articles(create=True)
    weights = as_text(frame["weights"].map(_weights, na_action="ignore"))
    batch.refuse(
        frame[frame["weights"].notna() & weights.isna()],
        "weights",
        lambda row: (
            f"{quoted(row.weights)} is not a list such as 0.9;0.8, each above 0 and at most 1"
        ),
    )
    frame["weights"] = weights
    frame["configuration"] = if_telling(frame["configuration"]).fillna("")
    for name in ("hours", "flights", "damage"):
        untested = frame[(frame["outcome"] == "failed") & (frame[name] == 0)]
        batch.refuse(untested, name, f"an article cannot fail at 0 {name}")
    stored = job.catalog.articles
    stored = stored.assign(weights=as_text(stored["weights"].map(_weights, na_action="ignore")))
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


_UNSUPPORTED = (
    unsupported.SERIAL,
    unsupported.PRIOR_HOURS,
    unsupported.MODIFICATION,
    unsupported.EXCLUSION,
    unsupported.QUANTITY,
)
KIND = RecordKind(
    COLUMNS, check_tests, (imports.TESTS,), interpret_tests, inputs=_FLAGS, unsupported=_UNSUPPORTED
)

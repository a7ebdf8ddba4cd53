"""Errors and warnings as the API gives them."""

from collections.abc import Iterable, Mapping
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field

from fleetrel.errors import Advice, Remedy
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.text import printable

_MOST_FAULTS = 1000
_SENTENCES = {
    Remedy.SET_OPTION: 'Sending "{option}": true {effect}',
    Remedy.GIVE_OPTION: 'Send {what} as "{option}"',
    Remedy.CHECK_OPTION: 'Check "{option}"',
    Remedy.NAME_HEADER: 'Send the field "{column}"',
    Remedy.CREATE_FLEET: "An engineer creates one by applying its settings",
    Remedy.GRANT_ROLE: "The database's owner can give the role {role}",
    Remedy.RENAME: "If an aircraft has a new registration, PATCH its tail at records/aircraft",
    Remedy.IMPORT_INSTALLATIONS: "Send parts and their hours to records/installations",
    Remedy.ASSESS: "Wait until views/assessment_status shows it as fresh",
    Remedy.PRUNE: "An engineer can prune it from the settings",
}


class Remark(BaseModel):
    """What is wrong with a record, or looks wrong."""

    row: int | None = Field(description="The record's place in `records`, from 0; null for none.")
    column: str | None = Field(description="The field, if it is about one.")
    cause: str = Field(description="In words, with any advice. Not meant to be parsed.")


class Problem(BaseModel):
    """Why a request failed."""

    detail: str = Field(description="The cause in words, with any advice.")
    faults: list[Remark] = Field(default=[], description="The first 1,000 faults of the records.")


def api_wording(advice: Advice) -> str:
    """The sentence for `advice`, with no full stop."""
    return printable(_SENTENCES[advice.code].format_map(advice.values))


def remarks(faults: Iterable[Fault]) -> list[Remark]:
    """The faults or warnings of an import, with their advice."""
    worded = (fault.worded(api_wording) for fault in faults)
    return [Remark(row=f.row, column=f.column, cause=printable(f.cause)) for f in worded]


def problem(failure: Exception, cause: str) -> Problem:
    """The body that tells of `failure`, which `cause` puts in words."""
    if isinstance(failure, FaultyInputError):
        number, faults = len(failure.faults), remarks(failure.faults[:_MOST_FAULTS])
    elif isinstance(failure, RequestValidationError):
        errors = failure.errors()
        number, faults = len(errors), [_misshapen(error) for error in errors[:_MOST_FAULTS]]
    else:
        return Problem(detail=printable(cause, keep="\n"))
    first = faults[0]
    place = filter(None, [None if first.row is None else f"row {first.row}", first.column])
    which = "" if number == 1 else f". The first of {number:,} faults"
    said = ": ".join(filter(None, [", ".join(place), first.cause]))
    return Problem(detail=f"Nothing was changed{which}: {said}", faults=faults)


def _misshapen(error: Mapping[str, Any]) -> Remark:
    """One of pydantic's errors."""
    place = error["loc"]
    if error["type"] == "json_invalid":
        cause = f"the body is not JSON: {error['ctx']['error']}, at character {place[1]}"
        return Remark(row=None, column=None, cause=cause)
    if place == ("body",):
        cause = "the body must be a JSON object, sent with Content-Type: application/json"
        return Remark(row=None, column=None, cause=cause)
    is_record = place[:2] == ("body", "records") and len(place) > 2
    row, names = (place[2], place[3:]) if is_record else (None, place[1:])
    column = printable(".".join(map(str, names))) or None
    return Remark(row=row, column=column, cause=printable(error["msg"]))

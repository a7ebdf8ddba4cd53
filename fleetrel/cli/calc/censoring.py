"""The columns that say whether a life ended in failure, in their usual spellings and polarities."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from fleetrel.cli.output import say
from fleetrel.intake.files.columns import Column, Fault, FaultyInputError
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import word_key

# A `left` unit had failed by its age, and an `interval` one between its two ages.
_SPELLINGS: Mapping[str, str] = {
    "failed": "f fail failed failure failures exact exactfailure event observed uncensored "
    "notcensored complete dead death died broken fracture fractured crack cracked",
    "survived": "s c r right rightcensored rightcensoring censored censor cens suspended "
    "suspension survived survivor survival surviving runout ro unfailed notfailed nofailure "
    "unbroken uncracked intact alive running working operating inservice",
    "left": "l left leftcensored leftcensoring",
    "interval": "i interval intervalcensored intervalcensoring",
}
_WORDS = {word: status for status, words in _SPELLINGS.items() for word in words.split()}
_ANSWERS = dict.fromkeys(("1", "yes", "y", "true", "t", "x"), True) | dict.fromkeys(
    ("0", "no", "n", "false", "f"), False
)

# The names of the columns, with their other headers. Under `event` a 1 or a yes is a failure, and
# under `censored` a survivor. `status` follows `event`. Under `censoring` programs differ.
_HEADERS = {
    "event": "failed failure failures fail is_failed is_failure has_failed event_observed "
    "observed event_indicator failure_indicator event_flag failure_flag uncensored delta dead "
    "death died broken cracked ausfall fustat",
    "censored": "is_censored right_censored suspended suspension suspensions runout runouts "
    "is_runout survived survivor survivors unfailed",
    "status": "failure_status event_status event_type f_or_s f/s state_f_or_s",
    "censoring": "censor cens censor_code censoring_code censor_type censoring_type "
    "censor_indicator censoring_indicator censor_status censoring_status censor_flag",
}
# These may be about something else, so they count only if they hold such words or answers.
_PERHAPS = ("state", "result", "outcome", "type", "condition", "category", "failure_mode")

STATUS_COLUMNS = tuple(
    Column(name, "text", tuple(_HEADERS.get(name, "").split()), required=False, may_be_empty=True)
    for name in (*_HEADERS, *_PERHAPS)
)


class _Reading(NamedTuple):
    """One column's status for each row; missing where its cell is empty."""

    header: str
    status: "pd.Series[str]"


def read_status(
    file: str, frame: pd.DataFrame, survivors: "pd.Series[bool] | None" = None
) -> "tuple[pd.Series[str], str] | None":
    """Each row's status, and a header to name in faults.

    A status is failed, survived, left or interval, and is missing where no column gives one.
    `frame` was read from `file` with `STATUS_COLUMNS`; the result is None if it has none of them.
    `survivors` marks the rows whose ages already say so, which can settle what a 1 means.
    Raises FaultyInputError if a cell's meaning is unknown or ambiguous, or two columns disagree.
    """
    names = [column.name for column in STATUS_COLUMNS if column.name in frame]
    readings = [found for name in names if (found := _read(file, frame, name, survivors))]
    if not readings:
        return None
    header, status = readings[0]
    for other in readings[1:]:
        both = status.notna() & other.status.notna()
        differ = both & ((status == "survived") != (other.status == "survived"))
        differ |= (
            both & (status != other.status) & (status != "failed") & (other.status != "failed")
        )
        refuse(faults(file, differ, other.header, f"contradicts the column {header}"))
        status = status.mask(status.isna() | (both & (status == "failed")), other.status)
    return status, header


def _read(
    file: str, frame: pd.DataFrame, name: str, survivors: "pd.Series[bool] | None"
) -> _Reading | None:
    header, cells = frame.attrs["headers"][name], frame[name].dropna()
    keys = cells.map(_key).astype(object)
    # F is "false" among other answers, and "failed" among other words.
    are_answers = len(keys) > 0 and bool(keys.isin(_ANSWERS).all())
    if are_answers and name != "censored" and (keys == "f").all():
        are_answers = name == "event"
    if name in _PERHAPS and not are_answers and not (keys.isin(_WORDS) & (keys != "c")).any():
        say(f"{file}: ignored columns: {header}")
        return None
    choose = (
        f"if 1 or yes is a failure add --column event={header}, if it is a survivor add "
        f"--column censored={header}, and if it means neither add --column {name}="
    )
    if not are_answers:
        status = keys.map(_WORDS)
        if len(unknown := status.index[status.isna()]):
            advice = "write failed, survived, left or interval, or only 1 and 0"
            raise FaultyInputError(
                [
                    Fault(file, row, header, f"{quoted(cells[row])} is not a status; {advice}")
                    for row in unknown
                ]
            )
        return _Reading(header, status.reindex(frame.index))

    yes = keys.map(_ANSWERS).astype(bool)
    yes_fails = {"event": True, "censored": False, "status": True}.get(name)
    if name not in ("event", "censored") and survivors is not None and survivors.any():
        agree = yes != survivors[yes.index]
        yes_fails = bool(agree.iloc[0]) if agree.nunique() == 1 else yes_fails
    if yes_fails is None:
        cause = f"does not say which value is a failure; {choose}"
        raise FaultyInputError([Fault(file, None, header, cause)])
    if name == "status":
        say(f"{file}: under {header}, 1 or yes is read as {'failed' if yes_fails else 'survived'}.")
    status = (yes == yes_fails).map({True: "failed", False: "survived"})
    return _Reading(header, status.reindex(frame.index))


def _key(cell: str) -> str:
    """A cell without its case and punctuation. A number keeps its sign: −1 is not 1."""
    try:
        return f"{float(cell.replace(',', '.')):g}"
    except ValueError:
        return word_key(cell)


def faults(file: str, bad: "pd.Series[bool]", header: str, cause: str) -> list[Fault]:
    """A fault under `header` for each row that `bad` marks."""
    return [Fault(file, row, header, cause) for row in bad.index[bad]]


def refuse(found: list[Fault]) -> None:
    """Raise FaultyInputError if there are any faults."""
    if found:
        raise FaultyInputError(sorted(found))

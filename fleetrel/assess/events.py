"""Events: what an assessment has to tell that the one before it did not."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.states import ALARMING

EventKind = Literal["life_dropped", "due_soon", "exceeded", "cracked"]


class Event(NamedTuple):
    """A row of the view `events`."""

    kind: str
    tail: str | None
    message: str


class Alarm(NamedTuple):
    """Something wrong that lasts. `subject` tells it from the other alarms of its tail."""

    subject: str
    kind: str
    tail: str | None
    message: str


class Life(NamedTuple):
    """A governing life, or None, in its unit."""

    value: float | None
    unit: str


def open_alarms(evaluation: Evaluation) -> Iterator[Alarm]:
    """All that is wrong at the location now."""
    for status in evaluation.of(aircraft_statuses):
        if status.state in ALARMING:
            used = status.life_used
            share = "" if used is None else f", with {used:.1%} of its life used"
            message = f"{status.tail} is {status.state.replace('_', ' ')}{share}."
            yield Alarm("state", status.state, status.tail, message)


def alarm_events(before: Iterable[Alarm], now: Iterable[Alarm]) -> Iterator[Event]:
    """An event for each alarm that is new, or of a new kind."""
    known = {alarm[:3] for alarm in before}
    return (Event(*alarm[1:]) for alarm in now if alarm[:3] not in known)


def life_events(before: Life, now: Life) -> Iterator[Event]:
    """An event if the governing life has fallen or is lost."""
    if before.value is None:
        return
    was = f"{before.value:,.6g} {before.unit}"
    if now.value is None:
        yield Event("life_dropped", None, f"There is no longer a governing life; it was {was}.")
    # To four figures, so that rounding noise is no event but a slow decline still becomes one.
    elif float(f"{now.value:.4g}") < float(f"{before.value:.4g}"):
        message = f"The governing life fell from {was} to {now.value:,.6g} {now.unit}."
        yield Event("life_dropped", None, message)

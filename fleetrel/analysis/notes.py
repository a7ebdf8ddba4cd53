"""The notes of results, which are made of whole sentences."""

from collections.abc import Iterable

from fleetrel.analysis.guards import NoEstimateError


def sentence(error: NoEstimateError) -> str:
    text = str(error)
    return f"{text[0].upper()}{text[1:]}."


def note_of(sentences: Iterable[str | None]) -> str | None:
    """Those that there are, in order; None if there are none."""
    return " ".join(filter(None, sentences)) or None

"""Today's schema, as the files in `sql/` define it."""

import re
from pathlib import Path

FOLDER = Path(__file__).parent / "sql"


def sql_files() -> list[Path]:
    """The files, in the order in which they run."""
    return sorted(FOLDER.glob("*.sql"))


def public_views() -> tuple[str, ...]:
    """The views that users see, in the order of their comments, with results before records."""
    return _find(r"^COMMENT ON VIEW public\.(\w+)")


def public_functions() -> tuple[str, ...]:
    """The names of the functions that users call."""
    return _find(r"^CREATE FUNCTION public\.(\w+)")


def _find(pattern: str) -> tuple[str, ...]:
    files = sorted(sql_files(), key=lambda file: "_record_" in file.name)
    text = "\n".join(file.read_text("utf-8") for file in files)
    return tuple(re.findall(pattern, text, re.MULTILINE))

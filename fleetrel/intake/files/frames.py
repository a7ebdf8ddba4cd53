"""What makes pandas 2.2 behave as pandas 3 does."""

from contextlib import AbstractContextManager, nullcontext

import pandas as pd

_BEFORE_3 = pd.__version__.startswith("2.")

TEXT: str = "object" if _BEFORE_3 else "str"
"""The type of a column of text whose cells may be missing."""


def as_text(values: pd.Series) -> pd.Series:
    """`values` as text. A missing one stays missing, where pandas 2.2 would make it "nan"."""
    if _BEFORE_3:
        return values.astype(object).astype("str").where(values.notna())
    return values.astype("str")


def copy_on_write() -> AbstractContextManager[object]:
    """A block in which changing a shallow copy of a frame leaves the original alone."""
    if not _BEFORE_3:
        return nullcontext()
    return pd.option_context("mode.copy_on_write", True, "future.no_silent_downcasting", True)

"""What every table of settings shares."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]


class Table(BaseModel):
    """A TOML table: no unknown key, no NaN, and no text or `true` taken for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def _check_name(name: str) -> str:
    if not name or name != name.strip() or not name.isprintable() or len(name) > 100:
        raise ValueError("should be 1 to 100 printable characters, with no space at either end")
    return name


Name = Annotated[str, AfterValidator(_check_name)]


def each_name_once(things: str, names: list[str]) -> None:
    """Raise a ValueError if two of these `things` have one name, whatever its case."""
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"two {things} are named {name!r}")

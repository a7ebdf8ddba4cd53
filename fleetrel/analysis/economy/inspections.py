"""What inspections found on one part. Ages are the part's own, on the location's basis."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Crack:
    """A cracked detail. `detail` is its name, or "" if it has none.

    `failed` means that it had broken. `repaired` makes it as new from this inspection on.
    """

    detail: str
    size_mm: float | None
    repaired: bool
    failed: bool


@dataclass(frozen=True)
class Inspection:
    """One look at `details_inspected` details (None: all). Those not in `cracks` were clean."""

    age: float
    details_inspected: int | None
    cracks: tuple[Crack, ...]


@dataclass(frozen=True)
class PartHistory:
    """One part on one aircraft, from new and in order of age. Notes call it by `label`."""

    label: str
    inspections: tuple[Inspection, ...]

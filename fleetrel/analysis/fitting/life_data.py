"""Censored lives, the input of every life estimate."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.errors import InputError


@dataclass(frozen=True)
class LifeData:
    """Censored lives. Each row is `count` units whose life is above `lower` and at most `upper`.

    Equal ends are an exact failure, and an infinite `upper` is a survivor. `entry` is the age from
    which a unit was observed: it would not be in the data had it failed before. Ages may be in any
    one unit. Build one with `from_ages` or `from_intervals`; invalid rows raise InputError.
    """

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats

    def __post_init__(self) -> None:
        lower, upper, count, entry = columns = (self.lower, self.upper, self.count, self.entry)
        if any(column.shape != (lower.size,) for column in columns):
            raise InputError("lower, upper, count and entry must be lists of one length")
        for valid, rule in (
            ((lower >= 0) & (lower < np.inf), "lower must be a finite age of 0 or more"),
            (upper >= lower, "upper must be lower or more (infinite for a survivor)"),
            ((count > 0) & (count < np.inf), "count must be positive and finite"),
            ((entry >= 0) & (entry <= lower), "entry must lie between 0 and lower"),
        ):
            if not valid.all():
                raise InputError(f"life {int(valid.argmin()) + 1}: {rule}")

    @classmethod
    def from_intervals(
        cls, lower: ArrayLike, upper: ArrayLike, count: ArrayLike = 1, entry: ArrayLike = 0
    ) -> Self:
        """From the four columns as lists or arrays; a single number stands for every row."""
        try:
            columns = [np.array(c, dtype=np.float64, ndmin=1) for c in (lower, upper, count, entry)]
            columns = list(np.broadcast_arrays(*columns))
        except (TypeError, ValueError) as error:
            raise InputError(f"lives must be numbers in lists of one length: {error}") from None
        return cls(*columns)

    @classmethod
    def from_ages(cls, failures: ArrayLike = (), survivors: ArrayLike = ()) -> Self:
        """From the ages of exact failures and of survivors."""
        return cls.join(
            cls.from_intervals(failures, failures), cls.from_intervals(survivors, np.inf)
        )

    @classmethod
    def join(cls, *parts: "LifeData") -> Self:
        """The rows of all `parts`, in order."""
        return cls._of_valid_rows(
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
            np.concatenate([part.count for part in parts]),
            np.concatenate([part.entry for part in parts]),
        )

    def __len__(self) -> int:
        return self.lower.size

    def __getitem__(self, rows: Mask | NDArray[np.intp]) -> "LifeData":
        return self._of_valid_rows(
            self.lower[rows], self.upper[rows], self.count[rows], self.entry[rows]
        )

    @classmethod
    def _of_valid_rows(cls, lower: Floats, upper: Floats, count: Floats, entry: Floats) -> Self:
        """Without the checks, which take longer than picking the rows of a few lives."""
        data = object.__new__(cls)
        vars(data).update(lower=lower, upper=upper, count=count, entry=entry)
        return data

    @property
    def failed(self) -> Mask:
        """The rows that have failed, at a known age or within an interval."""
        return self.upper < np.inf

    @property
    def exact(self) -> Mask:
        """The rows that failed at a known age."""
        return np.equal(self.upper, self.lower)

    @property
    def exposed(self) -> Mask:
        """Rows seen to be sound over some span of age: only these bound a life from below."""
        return self.lower > self.entry

    @property
    def has_intervals(self) -> bool:
        """Whether any failure is known only to lie between two ages."""
        return bool((self.failed & ~self.exact).any())

    @property
    def n_failures(self) -> float:
        """The number of units that have failed."""
        return float(self.count @ self.failed)

    @property
    def n_survivors(self) -> float:
        """The number of units that have not failed."""
        return float(self.count @ ~self.failed)

    def informative(self) -> "LifeData":
        """Without the survivors that have not aged since their entry, which say nothing."""
        rows = self.failed | self.exposed
        return self if rows.all() else self[rows]

    def merged(self) -> "LifeData":
        """Sorted, with equal rows counted together: faster, and alike for any row order."""
        if not len(self):
            return self
        order = np.lexsort((self.entry, self.upper, self.lower))
        keys = np.stack([self.lower, self.upper, self.entry])[:, order]
        starts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        lower, upper, entry = keys[:, starts]
        return LifeData(lower, upper, np.add.reduceat(self.count[order], starts), entry)

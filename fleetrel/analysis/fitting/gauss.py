"""A few weighted nodes that stand for many points in the sum of a smooth function.

The Gauss rule of n nodes has the same first 2n moments as the points, and positive weights. Its
nodes are the eigenvalues of the Jacobi matrix (Golub and Welsch), which Lanczos's recurrence gives.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice, pairwise

import numpy as np
from scipy.linalg import lapack

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.life_data import LifeData

Rule = tuple[Floats, Floats]  # nodes in rising order, and their weights

# Over a cell of 3 scales of ln life, 12 nodes sum the hazards of either family to 1e-10 of
# themselves or better, as far out as z = −8.
_CELL, _NODES_IN_A_CELL = 3.0, 12
_FEWEST_TO_CONDENSE = 100
_MOST_NODES = 48


def condensed(data: LifeData, scale: float) -> LifeData:
    """`data` with its many survivors replaced by a few that have fractional counts.

    The likelihood is the same at this `scale` of ln life, and at any greater. Survivors that
    entered late stay as they are.
    """
    plain = ~data.failed & data.exposed & (data.entry == 0)
    if np.count_nonzero(plain) < _FEWEST_TO_CONDENSE:
        return data
    order = data.lower[plain].argsort(kind="stable")
    ages, counts = data.lower[plain][order], data.count[plain][order]
    logs = np.log(ages)
    cells = (logs[-1] - logs) // (_CELL * scale)
    rules = []
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(cells)) + 1), logs.size]):
        if stop - start <= 2 * _NODES_IN_A_CELL:
            rules.append((ages[start:stop], counts[start:stop]))
        else:
            nodes, weights = gauss_rule(logs[start:stop], counts[start:stop], _NODES_IN_A_CELL)
            rules.append((np.exp(nodes), weights))
    ages, counts = np.concatenate(rules, axis=1)
    few = LifeData(ages, np.full_like(ages, np.inf), counts, np.zeros_like(ages))
    return LifeData.join(data[~plain], few)


def gauss_rule(points: Floats, weights: Floats, size: int) -> Rule:
    """At most `size` nodes for `points` in rising order, whose `weights` are not negative."""
    return _rule(points, weights, list(islice(_recurrence(points, weights), size)))


def smallest_rule(
    points: Floats, weights: Floats, probes: Callable[[Floats], Floats], tolerance: float
) -> Rule:
    """A Gauss rule just large enough to sum each row of `probes(x)` to a relative `tolerance`.

    `points` are in rising order. If no smaller rule will do, they are their own.
    """
    wanted = probes(points) @ weights
    terms = []
    for term in islice(_recurrence(points, weights), min(points.size - 1, _MOST_NODES)):
        terms.append(term)
        if len(terms) >= 4 and len(terms) % 2 == 0:
            nodes, shares = _rule(points, weights, terms)
            if (np.abs(probes(nodes) @ shares - wanted) <= tolerance * wanted).all():
                return nodes, shares
    return points, weights


def _recurrence(points: Floats, weights: Floats) -> Iterator[tuple[float, float]]:
    """The Jacobi matrix of `points` − `points[0]`: each diagonal entry, and the one beside it."""
    x = points - points[0]
    previous, current, beside = np.zeros_like(x), np.sqrt(weights / weights.sum()), 0.0
    while True:
        following = x * current - beside * previous
        diagonal = float(following @ current)
        following -= diagonal * current
        beside = math.sqrt(following @ following)
        yield diagonal, beside
        if beside <= 1e-10 * x[-1]:  # there are no more distinct points than nodes
            return
        previous, current = current, following / beside


def _rule(points: Floats, weights: Floats, terms: list[tuple[float, float]]) -> Rule:
    diagonal, beside = np.array(terms).T
    # LAPACK itself, because scipy's wrapper takes longer than the work.
    nodes, vectors, failed = lapack.dstev(diagonal, beside[: max(len(terms) - 1, 1)])
    if failed:
        return points, weights
    shares = vectors[0] ** 2 * weights.sum()
    return points[0] + nodes[shares > 0], shares[shares > 0]

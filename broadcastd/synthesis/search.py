"""The Viterbi search over recorded candidates, which every selecting engine uses."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.floating[Any]]


def cheapest_path(targets: Sequence[Costs], joins: Callable[[int], Costs]) -> list[int]:
    """The candidate to take at each step, for the least sum of costs. Nothing is pruned.

    `targets[step]` has a cost for each candidate of the step. `joins(step)` has a row for each
    candidate of the step before and a column for each of this one; infinity forbids a join.
    """
    total = targets[0]
    origins = []
    for step in range(1, len(targets)):
        ways = total[:, None] + joins(step)
        origins.append(ways.argmin(axis=0))
        total = ways.min(axis=0) + targets[step]
    path = [int(total.argmin())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]

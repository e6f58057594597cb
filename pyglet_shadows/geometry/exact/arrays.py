"""Array types, and loops of uneven length written as array operations."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Items worked on at once: enough to hide NumPy's overhead, few enough to bound the memory.
CHUNK = 1 << 16


def expand_ranges(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every `(i, value) for i in ... for value in range(start[i], stop[i])`, as two arrays."""
    count = np.maximum(stop - start, 0)
    owner = np.repeat(np.arange(len(count), dtype=np.int64), count)
    return owner, np.arange(len(owner)) + (start + count - np.cumsum(count))[owner]


def chunks(costs: Ints, budget: int = CHUNK) -> Iterator[slice]:
    """Consecutive slices that each cost at most `budget`, or hold a single item."""
    total = np.cumsum(costs)
    start = 0
    while start < len(costs):
        limit = total[start] - costs[start] + budget
        stop = max(int(np.searchsorted(total, limit, side="right")), start + 1)
        yield slice(start, stop)
        start = stop


def runs(keys: Ints) -> list[slice]:
    """The slices over which `keys`, none of them negative, stay the same."""
    starts = np.flatnonzero(np.diff(keys, prepend=-1)).tolist()
    return list(map(slice, starts, [*starts[1:], len(keys)]))


def lengths(vectors: Floats) -> Floats:
    """The length of each vector along the last axis."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def most(values: Floats) -> Floats:
    """The maximum over a short last axis, several times as fast as `max(axis=-1)`."""
    result = values[..., 0]
    for column in range(1, values.shape[-1]):
        result = np.maximum(result, values[..., column])
    return result


def least(values: Floats) -> Floats:
    """The minimum over a short last axis."""
    return -most(-values)

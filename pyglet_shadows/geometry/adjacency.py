"""Each triangle with its three neighbours, for finding silhouettes on the GPU."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .hashing import hash_rows


def triangles_with_adjacency(positions: NDArray[Any], faces: NDArray[Any]) -> NDArray[np.uint32]:
    """(n, 6) indices as GL takes them: each corner, then the far corner across the next edge.

    Vertices at one position count as one. Neighbours run along their edge in opposite ways, and
    where more than two faces meet they are paired off. An edge that is left alone has its own
    start for a far corner, which makes a neighbour without area.
    """
    _, first_at, place = np.unique(hash_rows(positions), return_index=True, return_inverse=True)
    corners = first_at[place][faces]
    start, end, apex = (np.roll(corners, -turn, axis=1).ravel() for turn in range(3))
    one, other = _opposite_pairs(start, end, len(positions))
    across = start.copy()
    across[one], across[other] = apex[other], apex[one]
    return np.stack([start, across], axis=1).reshape(-1, 6).astype(np.uint32)


def _opposite_pairs(
    start: NDArray[Any], end: NDArray[Any], vertices: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Match the k-th half-edge that runs up an edge with the k-th that runs down it."""
    keys = (np.minimum(start, end) * vertices + np.maximum(start, end)) * 2 + (start > end)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    up = np.flatnonzero(keys % 2 == 0)
    down = up + np.searchsorted(keys, keys[up] + 1) - np.searchsorted(keys, keys[up])
    found = np.append(keys, -1)[np.minimum(down, len(keys))] == keys[up] + 1
    return order[up[found]], order[down[found]]

"""Many convex polygons clipped at once (Sutherland and Hodgman 1974, "Reentrant polygon clipping").

Polygons are (count, corners, dimensions) in homogeneous coordinates. One with fewer corners than
the array has room for repeats its last.
"""

from __future__ import annotations

import numpy as np

from .arrays import Floats, Ints, least, most


def clip(polygons: Floats, planes: Floats) -> tuple[Floats, Ints]:
    """Keep the part of each polygon where `plane · point >= 0` for all of its planes.

    Args:
        planes: (count, planes, dimensions), or (planes, dimensions) for all polygons alike.

    Returns:
        The polygons of which something is left, and their indices.
    """
    planes = np.broadcast_to(planes, (len(polygons), *planes.shape[-2:]))
    left = np.arange(len(polygons), dtype=np.int64)
    for side in range(planes.shape[1]):
        heights = np.einsum("pcd,pd->pc", polygons, planes[left, side])
        survives = most(heights) >= 0
        polygons, heights, left = polygons[survives], heights[survives], left[survives]
        crosses = least(heights) < 0
        if crosses.any():
            parts = _cut(polygons[crosses], heights[crosses])
            polygons = pad(polygons, parts.shape[1])
            polygons[crosses] = pad(parts, polygons.shape[1])
    return polygons, left


def pad(polygons: Floats, corners: int) -> Floats:
    """The same polygons with room for at least so many corners."""
    present = polygons.shape[1]
    return polygons[:, np.minimum(np.arange(max(corners, present)), present - 1)]


def _cut(polygons: Floats, heights: Floats) -> Floats:
    """The part of each polygon at or above height 0."""
    count, corners, dimensions = polygons.shape
    ahead, heights_ahead = np.roll(polygons, -1, axis=1), np.roll(heights, -1, axis=1)
    inside = heights >= 0
    crosses = inside != (heights_ahead >= 0)
    along = heights / np.where(crosses, heights - heights_ahead, np.inf)
    crossings = polygons + along[..., None] * (ahead - polygons)

    # Each edge offers its first corner and then its crossing.
    offered = np.stack([polygons, crossings], axis=2).reshape(-1, dimensions)
    taken = np.stack([inside, crosses], axis=2).reshape(count, 2 * corners)
    sizes = taken.sum(axis=1, keepdims=True)
    slots = np.cumsum(sizes, axis=0) - sizes + np.minimum(np.arange(sizes.max()), sizes - 1)
    return offered[np.flatnonzero(taken)[slots]]

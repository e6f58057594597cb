"""Polygons to triangles: a fan where they are convex, ear clipping (Meisters 1975) elsewhere."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_MOST_CORNERS_TO_CLIP = 2_000  # clipping takes quadratic time or worse


def triangulate(corners: Floats, sizes: Integers) -> tuple[Integers, Integers]:
    """Cut polygons into triangles.

    Args:
        corners: The positions of all the polygons' corners, one polygon after another.
        sizes: How many corners each polygon has. One with under three gives no triangle.

    Returns:
        Three indices into `corners` for each triangle, and the polygon that it came from.
    """
    starts = np.cumsum(sizes) - sizes
    counts = np.maximum(sizes - 2, 0)
    first_triangle = np.cumsum(counts) - counts
    owner = np.repeat(np.arange(len(sizes)), counts)
    hub = starts[owner]
    second = hub + np.arange(len(owner)) - first_triangle[owner] + 1
    triangles = np.column_stack([hub, second, second + 1])
    if not len(owner) or sizes.max() == 3:
        return triangles, owner

    # A fan covers its polygon exactly if none of its triangles is turned over.
    crosses = np.cross(corners[second] - corners[hub], corners[second + 1] - corners[hub])
    sums = [np.bincount(owner, axis, len(sizes)) for axis in crosses.T]
    normals = np.stack(sums, axis=1, dtype=np.float64)
    turned_over = np.einsum("ti,ti->t", crosses, normals[owner]) < 0
    for polygon in np.unique(owner[turned_over]):
        start, size, first = starts[polygon], sizes[polygon], first_triangle[polygon]
        if size <= _MOST_CORNERS_TO_CLIP:
            outline = _flatten(corners[start : start + size], normals[polygon])
            triangles[first : first + size - 2] = start + _clip_ears(outline)
    return triangles, owner


def _flatten(points: Floats, normal: Floats) -> NDArray[np.complex128]:
    """The polygon in the complex plane, counter-clockwise."""
    axis = int(np.abs(normal).argmax())
    x, y = (points - points[0])[:, [(axis + 1) % 3, (axis + 2) % 3]].T
    return x + 1j * y * np.sign(normal[axis])


def _clip_ears(points: NDArray[np.complex128]) -> Integers:
    left = list(range(len(points)))
    triangles = []
    at = misses = 0
    while len(left) > 2:
        at %= len(left)
        ear = [left[at - 1], left[at], left[(at + 1) % len(left)]]
        # An outline that crosses itself may have no ear: then any corner has to do.
        if misses >= len(left) or _is_ear(points[ear], points[left]):
            triangles.append(ear)
            del left[at]
            misses = misses if misses > len(left) else 0
        else:
            at, misses = at + 1, misses + 1
    return np.array(triangles)


def _is_ear(ear: NDArray[np.complex128], outline: NDArray[np.complex128]) -> bool:
    edges = np.roll(ear, -1) - ear
    if (edges[0].conjugate() * edges[1]).imag < 0:
        return False
    offsets = outline[:, None] - ear
    is_inside = ((edges.conjugate() * offsets).imag >= 0).all(axis=1)
    return not (is_inside & offsets.all(axis=1)).any()

"""Whether a point lies inside a closed mesh."""

from __future__ import annotations

from .projections import Floats


def encloses(triangles: Floats, point: Floats) -> bool:
    """By the faces that a ray along z leaves through, less those that it enters through."""
    x, y, z = (triangles - point).transpose(2, 1, 0)  # each (corner, face)
    after, before = [1, 2, 0], [2, 0, 1]
    weights = x[after] * y[before] - y[after] * x[before]  # barycentric, times twice the area
    # A ray through an edge goes to the face on one side of it, and never to both.
    dx, dy = x[before] - x[after], y[before] - y[after]
    is_left = (weights > 0) | ((weights == 0) & ((dy > 0) | ((dy == 0) & (dx > 0))))
    height = (weights * z).sum(axis=0)
    leaves, enters = is_left.all(axis=0) & (height > 0), ~is_left.any(axis=0) & (height < 0)
    return bool(leaves.sum() != enters.sum())

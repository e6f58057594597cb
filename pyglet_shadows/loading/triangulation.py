"""Polygons to triangles: a fan where they are convex, ear clipping (Meisters 1975) elsewhere."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .load_context import LoadContext

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Points = NDArray[np.complex128]  # in a polygon's plane

_TRIANGLES_TOGETHER = 8_192  # few enough to stay in the cache
_MOST_CORNERS_TO_CLIP = 5_000  # clipping takes quadratic time or worse
_TOO_LARGE = f"a polygon of over {_MOST_CORNERS_TO_CLIP:,} corners has its notches and holes filled"


def fans(sizes: Integers) -> tuple[Integers, Integers]:
    """As `triangulate`, with each polygon cut from its first corner."""
    counts = np.maximum(sizes - 2, 0)
    owner = np.repeat(np.arange(len(sizes)), counts)
    hub = (np.cumsum(sizes) - sizes)[owner]
    second = hub + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner] + 1
    return np.column_stack([hub, second, second + 1]), owner


def triangulate(
    corners: Floats, sizes: Integers, context: LoadContext
) -> tuple[Integers, Integers]:
    """Cut polygons into triangles.

    Args:
        corners: The positions of all the polygons' corners, one polygon after another.
        sizes: How many corners each polygon has.
        context: Is told of polygons that cannot be cut.

    Returns:
        Three indices into `corners` for each triangle, and the polygon that it came from.
    """
    if (sizes < 3).any():
        context.ignore("faces with under three corners")
    triangles, owner = fans(sizes)
    if not len(owner) or sizes.max() == 3:
        return triangles, owner

    concave, normals = _concave(corners, triangles, owner)
    firsts = np.searchsorted(owner, concave)
    is_quad = sizes[concave] == 4
    at = firsts[is_quad]
    starts = triangles[at, :1]  # a quad has only one other diagonal
    triangles[at], triangles[at + 1] = starts + np.array([[[0, 1, 3]], [[1, 2, 3]]])
    others = concave[~is_quad], firsts[~is_quad], normals[~is_quad]
    for polygon, first, normal in zip(*others, strict=True):
        start, size = triangles[first, 0], sizes[polygon]
        if size > _MOST_CORNERS_TO_CLIP:
            context.warn(_TOO_LARGE)
            continue
        outline = _flatten(corners[start : start + size], normal)
        triangles[first : first + size - 2] = start + _clip_ears(outline)
    return triangles, owner


def _concave(corners: Floats, triangles: Integers, owner: Integers) -> tuple[Integers, Floats]:
    """The polygons whose fans have a triangle turned over, and their normals.

    Any other fan covers its polygon exactly.
    """
    polygons, normals = [], []
    cuts = np.unique(np.searchsorted(owner, owner[::_TRIANGLES_TOGETHER]))[1:]
    for fan, owners in zip(np.split(triangles, cuts), np.split(owner, cuts), strict=True):
        hub, second, third = (corners.take(column, 0) for column in fan.T)
        crosses = np.cross(second - hub, third - hub)
        local = owners - owners[0]
        sums = np.column_stack([np.bincount(local, axis) for axis in crosses.T])
        found = np.unique(local[np.einsum("ti,ti->t", crosses, sums.take(local, 0)) < 0])
        polygons.append(found + owners[0])
        normals.append(sums[found])
    return np.concatenate(polygons), np.concatenate(normals)


def bridge_holes(corners: Floats, sizes: list[int], context: LoadContext) -> Integers:
    """One outline for a polygon with holes, which runs to each hole, round it and back.

    Args:
        corners: The positions of the outer ring's corners, then those of each hole's.
        sizes: How many corners each ring has.
        context: Is told of holes that cannot be cut.

    Returns:
        Indices into `corners`.
    """
    outline, *holes = np.split(np.arange(len(corners)), np.cumsum(sizes)[:-1])
    if len(corners) + 2 * len(holes) > _MOST_CORNERS_TO_CLIP:
        context.warn(_TOO_LARGE)
        return outline
    if len(outline) < 3:
        return outline
    ring = corners[outline] - corners[0]
    points = _flatten(corners, np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0))
    holes = [hole[::-1] if _area(points[hole]) > 0 else hole for hole in holes if len(hole) > 2]
    # From right to left, so that no hole that is still to come hides the outline.
    holes.sort(key=lambda hole: points[hole].real.max())
    while holes:
        hole = holes.pop()
        hole = np.roll(hole, -points[hole].real.argmax())
        at = _visible_corner(points, hole[0], outline, [hole, *holes])
        if at is None:
            context.warn("a hole that lies outside its polygon is left out")
            continue
        outline = np.concatenate([outline[: at + 1], hole, hole[:1], outline[at:]])
    return outline


def _flatten(points: Floats, normal: Floats) -> Points:
    """The polygon in the complex plane, counter-clockwise."""
    axis = int(np.abs(normal).argmax())
    x, y = (points - points[0])[:, [(axis + 1) % 3, (axis + 2) % 3]].T
    return x + 1j * y * np.sign(normal[axis])


def _cross(a: Points, b: Points) -> Floats:
    """Positive where b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


def _area(ring: Points) -> float:
    return _cross(ring, np.roll(ring, -1)).sum() / 2


def _visible_corner(
    points: Points, origin: int, outline: Integers, holes: list[Integers]
) -> int | None:
    """The place in `outline` of the nearest corner that a straight cut from `origin` reaches."""
    ring = points[outline] - points[origin]
    before, after = np.roll(ring, 1) - ring, np.roll(ring, -1) - ring
    # The cut must leave a corner on its inner side, which tells apart one that is passed twice.
    left, right = _cross(after, -ring) > 0, _cross(-ring, before) > 0
    is_inward = np.where(_cross(after, before) > 0, left & right, left | right) | (ring == 0)
    rings = [outline, *holes]
    starts = points[np.concatenate(rings)] - points[origin]
    ends = points[np.concatenate([np.roll(each, -1) for each in rings])] - points[origin]
    for at in np.flatnonzero(is_inward)[np.argsort(np.abs(ring[is_inward]))]:
        cut = ring[at]
        straddles = _cross(cut, starts) * _cross(cut, ends) <= 0
        parts_the_ends = _cross(ends - starts, -starts) * _cross(ends - starts, cut - starts) < 0
        if not (straddles & parts_the_ends).any():
            return int(at)
    return None


def _clip_ears(points: Points) -> Integers:
    # A corner that is given twice in a row would hide whether it is convex.
    repeats = np.flatnonzero(points == np.roll(points, 1))[: len(points) - 2]
    triangles = [[at, at, at] for at in repeats]
    left = np.delete(np.arange(len(points)), repeats)
    at = misses = 0
    while len(left) > 2:
        at %= len(left)
        ear = [left[at - 1], left[at], left[(at + 1) % len(left)]]
        # An outline that crosses itself may have no ear: then any corner has to do.
        if misses >= len(left) or _is_ear(points[ear], points[left]):
            triangles.append(ear)
            left = np.delete(left, at)
            misses = misses if misses > len(left) else 0
        else:
            at, misses = at + 1, misses + 1
    return np.array(triangles)


def _is_ear(ear: Points, outline: Points) -> bool:
    edges = ear[[1, 2, 0]] - ear
    if _cross(edges[0], edges[1]) < 0:
        return False
    offsets = outline - ear[:, None]
    # Rounding must not let a corner that lies on the ear's edge count as outside it.
    slack = 1e-9 * np.abs(edges).max() ** 2
    is_inside = (_cross(edges[:, None], offsets) >= -slack).all(axis=0)
    return not (is_inside & offsets.all(axis=0)).any()

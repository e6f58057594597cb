"""Which casters may shadow which receivers: a hierarchy of boxes in the light's view.

The hierarchy is that of Kay and Kajiya 1986, "Ray tracing complex scenes", split at medians and
walked by many queries at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..projections import frame_facing
from .arrays import CHUNK, Bools, Floats, Ints, least, lengths, most
from .volumes import area_vectors, edges, shadow_volumes

_FAN_OUT = 4
_SLENDER = 16  # a face's length over its width


def candidate_pairs(
    light: Floats, receivers: Floats, casters: Floats, tolerance: float
) -> Iterator[tuple[Ints, Ints]]:
    """Indices (receiver, caster) where the two may share rays, and the caster may come first.

    They come in chunks, in the receivers' order. No receiver is spread over two chunks.

    Args:
        receivers: (n, 3, 3) from `turned_to`, none of them edge-on to the light.
        casters: Likewise.
        tolerance: Faces that overlap by no more than this distance may be left out.
    """
    if not len(receivers) or not len(casters):
        return
    # Written so, a pair is a candidate where each key is at most its limit.
    low, high, near, _ = _extents(light, casters)
    order = _median_order(np.column_stack([low, high]))
    keys = _levels(np.column_stack([low, -high, near])[order])
    low, high, _, far = _extents(light, receivers)
    limits = np.column_stack([high, -low, far])

    # The boxes of long, thin faces overlap by the thousand, so those get a closer look.
    is_slender = most(lengths(edges(receivers))) ** 2 > _SLENDER * lengths(area_vectors(receivers))
    sides = shadow_volumes(light, receivers)[:, :3] - (0, 0, 0, tolerance)
    ends = _levels(_ends(casters[order]))

    everyone = np.arange(len(receivers), dtype=np.int64)
    stack = [(0, everyone, np.zeros_like(everyone))]
    while stack:
        depth, receiver, node = stack.pop()
        if not len(receiver):
            continue
        if len(receiver) > CHUNK and receiver[0] != receiver[-1]:
            half = np.searchsorted(receiver, (receiver[0] + receiver[-1]) // 2, side="right")
            stack.append((depth, receiver[half:], node[half:]))
            stack.append((depth, receiver[:half], node[:half]))
        elif depth == len(keys):
            yield receiver, order[node]
        else:
            within = keys[depth].take(node, axis=0) <= limits.take(receiver, axis=0)[..., None]
            overlaps = reduce(np.logical_and, within.swapaxes(0, 1))
            slender = np.flatnonzero(is_slender[receiver])
            overlaps[slender] &= _reaches(sides[receiver[slender]], ends[depth][node[slender]])
            pair, child = np.nonzero(overlaps)
            stack.append((depth + 1, receiver[pair], node[pair] * _FAN_OUT + child))


class _Extents(NamedTuple):
    """Bounds on the rays that meet each face, and on how far along them it lies."""

    low: Floats
    high: Floats
    near: Floats
    far: Floats


def _extents(light: Floats, triangles: Floats) -> _Extents:
    """Bounds for faces that do not touch the light."""
    if not light[3]:
        seen = frame_facing(-light[:3]) @ triangles.swapaxes(1, 2)
        across, depth = seen[:, :2], -seen[:, 2]
        return _Extents(least(across), most(across), least(depth), most(depth))

    # A lamp's rays are points on the unit sphere, which unlike a cube map has no seams.
    rays = triangles - light[:3]
    distance = lengths(rays)
    directions = rays / distance[..., None]
    low, high = directions.min(axis=1), directions.max(axis=1)
    # The flat triangle between three directions sags inside the sphere, at most to this radius.
    sag = np.sqrt(np.maximum(1 - most(lengths(edges(directions))) ** 2 / 3, 0))
    bulge = 1 / np.maximum(sag, 1e-300)[:, None]
    low, high = np.minimum(low, low * bulge), np.maximum(high, high * bulge)
    return _Extents(low.clip(-1, 1), high.clip(-1, 1), least(distance) * sag, most(distance))


def _ends(triangles: Floats) -> Floats:
    """(n, 2, 6): a box, as (low, −high), around each end of a face. The face is in their hull."""
    axis = np.ptp(triangles, axis=1).argmax(axis=1)
    along = np.take_along_axis(triangles, axis[:, None, None], axis=2)
    first, middle, last = np.take_along_axis(triangles, along.argsort(axis=1), 1).swapaxes(0, 1)
    ends = np.stack([first, last], axis=1)
    is_nearer = lengths(ends - middle[:, None]).argmin(axis=1)[:, None] == np.arange(2)
    others = np.where(is_nearer[..., None], middle[:, None], ends)
    return np.concatenate([np.minimum(ends, others), -np.maximum(ends, others)], axis=2)


def _reaches(planes: Floats, ends: Floats) -> Bools:
    """(n, children): where the hull of (n, 2, 6, children) ends passes each of (n, k, 4) planes."""
    normals = planes[..., :3]
    farthest_corner = np.concatenate([np.minimum(normals, 0), -np.maximum(normals, 0)], axis=2)
    heights = np.maximum(farthest_corner @ ends[:, 0], farthest_corner @ ends[:, 1])
    return least((heights + planes[..., 3:]).swapaxes(1, 2)) > 0


def _median_order(points: Floats) -> Ints:
    """An order in which each aligned block of 2ᵏ points is a cell of a k-d tree."""
    index = np.arange(len(points), dtype=np.int64)
    order = index
    block = 1 << (len(points) - 1).bit_length()
    while block > _FAN_OUT:
        placed, cell = points[order], index // block
        low = np.minimum.reduceat(placed, index[::block])
        spread = np.maximum.reduceat(placed, index[::block]) - low
        axis = spread.argmax(axis=1)[cell]
        along = (placed[index, axis] - low[cell, axis]) / np.maximum(spread[cell, axis], 1e-300)
        order = order[np.argsort(cell + along / 2)]
        block //= 2
    return order


def _levels(keys: Floats) -> list[Floats]:
    """From the root down, (nodes, ..., children): the least of each key under each child."""
    levels: list[Floats] = []
    while not levels or len(keys) > 1:
        # NaN fails every comparison, so a child that does not exist is never entered.
        missing = np.full((-len(keys) % _FAN_OUT, *keys.shape[1:]), np.nan)
        families = np.concatenate([keys, missing]).reshape(-1, _FAN_OUT, *keys.shape[1:])
        levels.append(np.ascontiguousarray(np.moveaxis(families, 1, -1)))
        keys = np.fmin.reduce(families, axis=1)
    return levels[::-1]

"""Which casters may shadow which receivers: a hierarchy of boxes in the light's view.

The hierarchy is that of Kay and Kajiya 1986, "Ray tracing complex scenes", split at medians and
walked by many queries at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..projections import frame_facing
from .arrays import CHUNK, Floats, Ints, least, lengths, most
from .volumes import edges

_FAN_OUT = 4


class Extents(NamedTuple):
    """Bounds on the rays that meet each face, and on how far along them it lies."""

    low: Floats
    high: Floats
    near: Floats
    far: Floats


def extents(light: Floats, triangles: Floats) -> Extents:
    """Bounds for faces that do not touch the light."""
    if not light[3]:
        seen = frame_facing(-light[:3]) @ triangles.swapaxes(1, 2)
        across, depth = seen[:, :2], -seen[:, 2]
        return Extents(least(across), most(across), least(depth), most(depth))

    # A lamp's rays are points on the unit sphere, which unlike a cube map has no seams.
    rays = triangles - light[:3]
    distance = lengths(rays)
    directions = rays / distance[..., None]
    low, high = directions.min(axis=1), directions.max(axis=1)
    # The flat triangle between three directions sags inside the sphere, at most to this radius.
    sag = np.sqrt(np.maximum(1 - most(lengths(edges(directions))) ** 2 / 3, 0))
    bulge = 1 / np.maximum(sag, 1e-300)[:, None]
    low, high = np.minimum(low, low * bulge), np.maximum(high, high * bulge)
    return Extents(low.clip(-1, 1), high.clip(-1, 1), least(distance) * sag, most(distance))


def candidate_pairs(receivers: Extents, casters: Extents) -> Iterator[tuple[Ints, Ints]]:
    """Indices (receiver, caster) where the two share rays and the caster may come first.

    They come in chunks, in the receivers' order. No receiver is spread over two chunks.
    """
    if not len(receivers.low) or not len(casters.low):
        return
    order = _median_order((casters.low + casters.high) / 2)
    # Written so, a pair is a candidate where each key is at most its limit.
    levels = _levels(np.column_stack([casters.low, -casters.high, casters.near])[order].T)
    limits = np.vstack([receivers.high.T, -receivers.low.T, receivers.far])

    everyone = np.arange(len(receivers.low), dtype=np.int64)
    stack = [(0, everyone, np.zeros_like(everyone))]
    while stack:
        depth, receiver, node = stack.pop()
        if not len(receiver):
            continue
        if len(receiver) > CHUNK and receiver[0] != receiver[-1]:
            half = np.searchsorted(receiver, (receiver[0] + receiver[-1]) // 2, side="right")
            stack.append((depth, receiver[half:], node[half:]))
            stack.append((depth, receiver[:half], node[:half]))
        elif depth == len(levels):
            yield receiver, order[node]
        else:
            overlaps = np.ones((len(node), _FAN_OUT), bool)
            for keys, limit in zip(levels[depth], limits, strict=True):
                overlaps &= keys.take(node, axis=0) <= limit.take(receiver)[:, None]
            pair, child = np.nonzero(overlaps)
            stack.append((depth + 1, receiver[pair], node[pair] * _FAN_OUT + child))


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
    """From the root down, (keys, nodes, children): the least of each key under each child."""
    levels: list[Floats] = []
    while not levels or keys.shape[1] > 1:
        filled = np.pad(keys, ((0, 0), (0, -keys.shape[1] % _FAN_OUT)), constant_values=np.inf)
        levels.append(np.ascontiguousarray(filled).reshape(len(keys), -1, _FAN_OUT))
        keys = least(levels[-1])
    return levels[::-1]

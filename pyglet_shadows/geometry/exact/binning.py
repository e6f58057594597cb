"""Crowded receivers divided into tiles that each hold a few shadows.

This is the area subdivision of Weiler and Atherton 1977, "Hidden surface removal using polygon
area sorting". Clipping and triangulating cost more than linear time in a polygon's size, so one
ground face under a whole town must not be handled in one piece.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, least, most, runs
from .shadows import ProjectedShadows

# Cuts and clipped corners lie on this grid in (u, v). It is a power of two, so u + v = 1 is exact.
GRID = 2.0**-34
_CROWD = 96


class Tile(NamedTuple):
    """The part of a face between `low` and `high` in (u, v), and the shadows that may touch it."""

    face: int
    low: Floats
    high: Floats
    shadows: Ints

    def corners(self) -> list[tuple[float, float]]:
        """Five corners, of which some repeat unless the face's long edge cuts one off the box."""
        (u0, v0), (u1, v1) = self.low.tolist(), self.high.tolist()
        u1, v1 = min(u1, 1 - v0), min(v1, 1 - u0)
        return [(u0, v0), (u1, v0), (u1, min(v1, 1 - u1)), (min(u1, 1 - v1), v1), (u0, v1)]


def tile_receivers(shadows: ProjectedShadows) -> Iterator[Tile]:
    """Tiles that exactly cover each face on which a shadow lies."""
    coordinates = shadows.outlines.swapaxes(1, 2)
    low, high = least(coordinates), most(coordinates)
    for run in runs(shadows.receiver):
        face = int(shadows.receiver[run.start])
        stack = [Tile(face, np.zeros(2), np.ones(2), np.arange(run.start, run.stop))]
        while stack:
            tile = stack.pop()
            if len(tile.shadows) > _CROWD and (halves := _halves(tile, low, high)):
                stack += [half for half in halves if half.low.sum() < 1]
            else:
                yield tile


def _halves(tile: Tile, low: Floats, high: Floats) -> list[Tile]:
    """The tile cut through its median shadow, or nothing if no cut thins out the crowd."""
    low, high = np.maximum(low[tile.shadows], tile.low), np.minimum(high[tile.shadows], tile.high)
    cut = np.round(np.median(low + high, axis=0) / (2 * GRID)) * GRID
    before, after = low < cut, high > cut
    fuller = np.maximum(before.sum(axis=0), after.sum(axis=0))
    fuller[(cut <= tile.low) | (cut >= tile.high)] = len(low)
    axis = fuller.argmin()
    if fuller[axis] > 0.8 * len(low):
        return []
    on_axis = np.arange(2) == axis
    return [
        Tile(tile.face, tile.low, np.where(on_axis, cut, tile.high), tile.shadows[before[:, axis]]),
        Tile(tile.face, np.where(on_axis, cut, tile.low), tile.high, tile.shadows[after[:, axis]]),
    ]

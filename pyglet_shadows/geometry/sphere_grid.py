"""Which of many balls may hold a point: a uniform grid, with a list of them for each cell.

The grid wraps round, so its size does not depend on how far apart the balls are. Cells that fall
on one another share a list, which is then longer but still complete.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .projections import Floats

_CELL = 0.7  # of the median radius
_MOST_CELLS = 2**16
_PAIRS_A_BALL, _SPARE_PAIRS = 96, 8192  # how many cells may be tried, in all
_MOST_LEFT_OUT = 4
_FARTHEST = 2.0**20  # in cells from the origin; past this float32 cannot tell them apart
ROUNDING = 2.0**-20  # of a coordinate, by the time that a shader has worked it out


class SphereGrid(NamedTuple):
    """Cell (i, j, k) reaches from origin + (i, j, k)·cell, and its indices wrap at `shape`."""

    origin: Floats = np.zeros(3)
    cell: float = 1.0
    shape: tuple[int, ...] = (1, 1, 1)  # powers of two
    low: Floats = np.zeros(3)  # the bounds of all that is listed, in cells
    high: Floats = np.zeros(3)
    counts: NDArray[np.int64] = np.zeros(1, np.int64)  # for each cell, x running fastest
    members: NDArray[np.int64] = np.zeros(0, np.int64)  # the lists, end to end
    listed: NDArray[np.bool_] = np.zeros(0, bool)  # False for balls too large or too far off


def grid_of(spheres: Floats) -> SphereGrid:
    """The grid for (n, 4) centres and finite radii. There must be at least one."""
    origin = np.median(spheres[:, :3], axis=0)
    cell, listed = _cell_for(spheres[:, 3])
    centers, radii = (spheres[:, :3] - origin) / cell, spheres[:, 3] / cell
    listed &= np.abs(centers).max(axis=1) < _FARTHEST
    (balls,) = listed.nonzero()
    if not len(balls):
        return SphereGrid(listed=listed)
    centers, radii = centers[balls], radii[balls]
    radii = radii + (np.abs(centers).max(axis=1) + radii) * ROUNDING
    firsts = np.floor(centers - radii[:, None]).astype(np.int64)
    ends = np.floor(centers + radii[:, None]).astype(np.int64) + 1
    low, high = firsts.min(axis=0), ends.max(axis=0)
    shape = _wrapped_shape(high - low)

    # Take each ball apart one axis at a time, and keep what is left of its squared radius.
    owners, cells, left = np.arange(len(balls)), np.zeros(len(balls), np.int64), radii**2
    for axis in (2, 1, 0):
        center, reach = centers[owners, axis], np.sqrt(np.maximum(left, 0))
        first = np.floor(center - reach).astype(np.int64)
        spans = np.floor(center + reach).astype(np.int64) + 1 - first
        spans = np.minimum(spans, shape[axis]) if axis == 0 else spans
        pieces = np.repeat(np.arange(len(owners)), spans)
        along = np.arange(len(pieces)) + (first - np.cumsum(spans) + spans)[pieces]
        owners, cells = owners[pieces], cells[pieces] * shape[axis] + (along & shape[axis] - 1)
        if axis:
            left = left[pieces] - np.maximum(np.abs(along + 0.5 - center[pieces]) - 0.5, 0) ** 2
    if ((ends - firsts)[:, 1:] > shape[1:]).any():  # a ball that wraps onto itself counts once
        owners, cells = np.divmod(np.unique(owners * _MOST_CELLS + cells), _MOST_CELLS)
    order = np.argsort(cells.astype(np.uint16), kind="stable")
    counts = np.bincount(cells, minlength=int(np.prod(shape)))
    return SphereGrid(origin, cell, shape, low, high, counts, balls[owners[order]], listed)


def _cell_for(radii: Floats) -> tuple[float, NDArray[np.bool_]]:
    """The side of a cell, and which balls to list. A few giants must not coarsen it for all."""
    cell = _CELL * float(np.median(radii))
    allowed = _PAIRS_A_BALL * len(radii) + _SPARE_PAIRS
    order = np.argsort(radii)
    while True:
        costs = np.minimum(2 * radii[order] / cell + 1, allowed) ** 3
        listed = np.empty(len(radii), bool)
        listed[order] = np.cumsum(costs) <= allowed
        if np.count_nonzero(~listed) <= _MOST_LEFT_OUT:
            return cell, listed
        cell *= 1.5


def _wrapped_shape(extents: NDArray[np.int64]) -> tuple[int, ...]:
    bits = [int(extent - 1).bit_length() for extent in extents.tolist()]
    while 2 ** sum(bits) > _MOST_CELLS:
        bits[bits.index(max(bits))] -= 1
    return tuple(2**each for each in bits)

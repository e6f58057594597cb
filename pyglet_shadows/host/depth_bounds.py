"""Where a batch is, from a small picture of its depth."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..geometry.boxes import NO_BOXES, Boxes
from ..geometry.projections import Floats
from ..geometry.view import View

_BLOCK = 5  # pixels a side that share a box
_QUANTUM = 2.0**-22  # a few steps of the depth buffer


def boxes_seen(depths: NDArray[np.float32], view: View) -> Boxes:
    """Around the surfaces in a depth buffer, and what of them may lie between its pixels."""
    is_surface = depths < 1
    if not is_surface.any():
        return NO_BOXES
    nearest, farthest = _ranges(np.where(is_surface, depths, np.nan))
    rows, columns = (side // _BLOCK for side in depths.shape)

    def by_block(values: Floats, reduce: np.ufunc) -> Floats:
        strips = reduce.reduce(values.reshape(rows, _BLOCK, -1), axis=1)
        return reduce.reduce(strips.T.reshape(columns, _BLOCK, rows), axis=1).T

    ends = np.array([by_block(nearest, np.fmin) - _QUANTUM, by_block(farthest, np.fmax) + _QUANTUM])
    row, column = np.nonzero(ends[0] == ends[0])
    # Each block reaches a pixel into its neighbours, where its surfaces may go on unseen.
    sides = np.array([[-1 / _BLOCK], [1 + 1 / _BLOCK]])
    corners = np.ones((4, 2, 2, 2, len(row)))
    corners[0] = ((column + sides) * (2 / columns) - 1)[:, None, None]
    corners[1] = ((row + sides) * (2 / rows) - 1)[:, None]
    corners[2] = np.clip(ends[:, row, column].astype(float), 0, 1 - _QUANTUM) * 2 - 1
    points = (view.eye_from_clip @ corners.reshape(4, -1)).reshape(4, 8, -1)
    points = np.clip(points[:3] / points[3], -view.reach, view.reach)
    low, high = points.min(axis=1), points.max(axis=1)
    return Boxes((low + high) / 2 + view.eye[:, None], (high - low) / 2)


def _ranges(depths: Floats) -> tuple[Floats, Floats]:
    """A plane goes on for up to a pixel past its last one, which near the horizon is very far."""
    nearest, farthest = depths.copy(), depths.copy()
    for turn in (np.asarray, np.flipud, np.transpose, lambda each: each.T[::-1]):
        own = turn(depths)
        steps = own[1:] - own[:-1]
        is_plane = np.abs(steps[1:] - steps[:-1]) <= 0.1 * np.abs(steps[1:])
        onward = np.where(is_plane, own[2:] + steps[1:], np.nan)
        np.fmin(turn(nearest)[2:], onward, out=turn(nearest)[2:])
        np.fmax(turn(farthest)[2:], onward, out=turn(farthest)[2:])
    return nearest, farthest

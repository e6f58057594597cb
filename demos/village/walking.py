"""A walker and a camera among boxes. Nothing here concerns the renderer."""

from __future__ import annotations

import numpy as np

from ..common.shapes import Floats, X, Z

_SHOULDER = 0.3
_LENS = 0.25  # the room that the camera keeps from a wall


def step(position: Floats, stride: Floats, obstacles: Floats, radius: float) -> Floats:
    """Where a stride ends. Each axis is tried alone, so that a walker slides along a wall."""
    low, high = obstacles[:, 0, ::2] - _SHOULDER, obstacles[:, 1, ::2] + _SHOULDER
    parts = int(np.linalg.norm(stride) / _SHOULDER) + 1  # or a slow frame would cross a wall
    for axis in (X, Z) * parts:
        trial = position + stride * axis / parts
        is_blocked = ((low < trial[::2]) & (trial[::2] < high)).all(axis=1).any()
        if not is_blocked and np.linalg.norm(trial) < radius:
            position = trial
    return position


def clear_share(start: Floats, offset: Floats, obstacles: Floats) -> float:
    """How much of `offset` the camera can back away from `start` before it meets something."""
    grown = obstacles + np.array([[-_LENS], [_LENS]])
    crossings = (grown - start) / np.where(offset == 0, 1e-9, offset)
    enters, leaves = crossings.min(axis=1).max(axis=1), crossings.max(axis=1).min(axis=1)
    return float(enters[(enters > 0) & (enters < leaves)].min(initial=1))

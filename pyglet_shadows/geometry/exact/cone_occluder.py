"""A spot light's cone as geometry, so that what lies outside it is in shadow like anything else."""

from __future__ import annotations

import math

import numpy as np

from ..projections import Floats

_SIDES = 96


def cone_occluder(position: Floats, frame: Floats, angle: float, radius: float) -> Floats:
    """(n, 3, 3) triangles around a lamp, which leave open a cone along −`frame[2]`.

    Args:
        frame: The rows right, up and back.
        angle: The cone's half angle, in radians. The opening is a polygon of the same area.
        radius: How far the triangles are from the lamp.
    """
    if angle >= math.pi:
        return np.empty((0, 3, 3))
    step = 2 * math.pi / _SIDES
    turns = step * np.arange(_SIDES)
    around = np.column_stack([np.cos(turns), np.sin(turns)]) @ frame[:2]
    widened = math.sqrt(step / math.sin(step))
    rim, waist = (
        widened * math.sin(polar) * around - math.cos(polar) * frame[2]
        for polar in (angle, (angle + math.pi) / 2)
    )
    next_rim, next_waist = np.roll(rim, -1, axis=0), np.roll(waist, -1, axis=0)
    back = np.broadcast_to(frame[2], rim.shape)
    bands = (rim, next_rim, next_waist), (rim, next_waist, waist), (waist, next_waist, back)
    return position + radius * np.concatenate([np.stack(band, axis=1) for band in bands])

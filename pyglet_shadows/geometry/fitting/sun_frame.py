"""The axes of the sun's maps, chosen so that the texels stay put on the ground as the sun moves.

A frame that turned with the sun would sweep its texels over everything far from its origin. This
one is a fixed grid on a level plane, projected along the light. Only when the sun has moved by
some degrees, and the texels no longer look square to it, is another grid chosen.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..projections import Floats, frame_facing, rolled

_LOWEST = 2e-3  # the sine of the least elevation at which the ground can hold the grid
_RUNGS = 8  # of that sine, in an octave
_BEARINGS = 64  # in a full turn of a high sun. A low one has more, as its texels are longer.


@lru_cache(maxsize=64)
def sun_frame(back: tuple[float, ...], up_axis: int) -> tuple[Floats, int]:
    """The rows right, up and back, and the axis that is normal to the grid's plane.

    The first two rows are normal to the light, but square and of length 1 only within about 5%.
    """
    axis = up_axis if abs(back[up_axis]) > _LOWEST else int(np.abs(back).argmax())
    frame = rolled(frame_facing(-_rounded(back, axis), np.eye(3)[axis]))
    frame[:2, axis] -= frame[:2] @ back / back[axis]
    frame[2] = back
    return frame, axis


def _rounded(back: tuple[float, ...], axis: int) -> Floats:
    sine = 2.0 ** (round(math.log2(abs(back[axis])) * _RUNGS) / _RUNGS)
    step = math.tau / round(_BEARINGS / sine)
    bearing = round(math.atan2(back[axis - 2], back[axis - 1]) / step) * step
    cosine = math.sqrt(1 - sine**2)
    rounded = np.empty(3)
    rounded[axis] = math.copysign(sine, back[axis])
    rounded[axis - 2], rounded[axis - 1] = cosine * math.sin(bearing), cosine * math.cos(bearing)
    return rounded

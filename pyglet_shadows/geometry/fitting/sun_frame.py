"""The axes of the sun's maps, chosen so that the texels stay put on the ground as the sun moves.

A frame that turned with the sun would sweep its texels over everything far from its origin. This
one is a fixed grid on a level plane, projected along the light. Only when the sun has moved by
some degrees, and the texels no longer look square to it, is another grid chosen.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..projections import Floats, frame_facing

_LOWEST = 2e-3  # the sine of the least elevation at which the ground can hold the grid
_RUNGS = 8  # of that sine, in an octave
_BEARINGS = 64  # in a full turn of a high sun. A low one has more, as its texels are longer.

_ROLLS = np.radians(np.arange(-41, 42, 2))
# An edge along a row of texels is off by up to half of one all the way, while a filter averages
# the steps of a slanted one out. These are the mean errors, in texels, by degrees of slant.
_SLANTS = 0, 5, 9, 13, 18, 22, 26.6, 30, 35, 40, 45
_ERRORS = 0.25, 0.19, 0.14, 0.10, 0.08, 0.08, 0.11, 0.08, 0.07, 0.11, 0.18


class SunAxes(NamedTuple):
    """A sun's frame taken apart: x and y + shear·x along `rotation`'s rows, times `stretch`."""

    rotation: Floats
    shear: float
    stretch: tuple[float, float]

    @staticmethod
    def of(frame: Floats) -> SunAxes:
        return _taken_apart(frame.tobytes())


@lru_cache(maxsize=64)
def _taken_apart(frame: bytes) -> SunAxes:
    right, up, back = np.frombuffer(frame).reshape(3, 3)
    width = math.hypot(*right.tolist())
    right = right / width
    along = float(up @ right)
    up = up - along * right
    height = math.hypot(*up.tolist())
    return SunAxes(np.array([right, up / height, back]), along / height, (width, height))


@lru_cache(maxsize=64)
def sun_frame(back: tuple[float, ...], up_axis: int) -> tuple[Floats, int]:
    """The rows right, up and back, and the axis that is normal to the grid's plane.

    The first two rows are normal to the light, but square and of length 1 only within about 5%.
    """
    axis = up_axis if abs(back[up_axis]) > _LOWEST else int(np.abs(back).argmax())
    frame = _grid(tuple(_rounded(back, axis).tolist()), axis).copy()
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


@lru_cache(maxsize=64)
def _grid(back: tuple[float, ...], axis: int) -> Floats:
    """The frame about `back` that best shows edges along the world's axes, as most edges are."""
    upright = frame_facing(np.negative(back), np.eye(3)[axis])
    cosines, sines = np.cos(_ROLLS), np.sin(_ROLLS)
    rolled = np.array([[cosines, sines], [-sines, cosines]]).transpose(2, 0, 1) @ upright[:2]
    edges = np.abs(rolled)
    # A cascade's texels are square. Those of a map around the ground have the ground's shape.
    ground = np.delete(edges, axis, 2).sum(axis=2, keepdims=True)
    errors = _errors(edges, np.ones_like(ground)) + _errors(edges, ground)
    errors[:, axis] *= 2  # there are as many upright edges as level ones
    return np.vstack([rolled[errors.sum(axis=1).argmin()], back])


def _errors(edges: Floats, texels: Floats) -> Floats:
    """For (roll, 2, edge) vectors, the area by which each one's shadow is off."""
    across, up = (edges / texels).transpose(1, 0, 2)
    slants = np.degrees(np.arctan2(np.minimum(across, up), np.maximum(across, up)))
    return np.interp(slants, _SLANTS, _ERRORS) * np.hypot(across, up) * texels.prod(axis=1)

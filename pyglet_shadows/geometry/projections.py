"""Views and projections. Matrices act on column vectors, as trimesh's do."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyrr import matrix44

Floats = NDArray[np.floating[Any]]  # float64, which NumPy's stubs do not carry through
Vector = Sequence[float]  # on two or three numbers, Python is many times faster than NumPy

_IDENTITY = np.eye(4)
_COSINE, _SINE = math.cos(math.pi / 8), math.sin(math.pi / 8)  # halfway from rows to diagonals
_ROLL = np.array([[_COSINE, _SINE, 0], [-_SINE, _COSINE, 0], [0, 0, 1]])


def unit(vector: ArrayLike) -> Floats:
    """One vector at length 1."""
    v = np.asarray(vector, np.float64)
    return v / math.hypot(*v.tolist())


def _unit(vector: Vector) -> Vector:
    length = math.hypot(*vector)
    return [vector[0] / length, vector[1] / length, vector[2] / length]


def _cross(a: Vector, b: Vector) -> Vector:
    (ax, ay, az), (bx, by, bz) = a, b
    return [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]


def frame_facing(direction: ArrayLike, up: ArrayLike = (0.0, 1.0, 0.0)) -> Floats:
    """The rows right, up and back of a viewer who looks along `direction`.

    Unlike pyrr's look_at it is sound when `direction` lies along `up`, as a noon sun's does.
    """
    back = _unit([-each for each in np.asarray(direction, np.float64).tolist()])
    right = _cross(_unit(np.asarray(up, np.float64).tolist()), back)
    if math.hypot(*right) < 1e-9:
        right = _cross([0.0, 0.0, -1.0] if abs(back[2]) < 0.9 else [0.0, 1.0, 0.0], back)
    right = _unit(right)
    return np.array([right, _cross(back, right), back])


def rolled(frame: Floats) -> Floats:
    """`frame`, turned about its back axis for a shadow map.

    Most edges in a scene are upright or level. One that runs along a row of texels is off by up
    to half a texel all the way, while a filter averages the steps of a slanted one out.
    """
    return _ROLL @ frame


def translation(offset: ArrayLike) -> Floats:
    matrix = _IDENTITY.copy()
    matrix[:3, 3] = offset
    return matrix


def view_matrix(frame: Floats, position: Floats) -> Floats:
    """view_from_world of a viewer at `position` whose axes are the rows of `frame`."""
    matrix = translation(-frame @ position)
    matrix[:3, :3] = frame
    return matrix


def perspective(low: Vector, high: Vector, near: float, far: float) -> Floats:
    """clip_from_view for the window from `low` to `high` (x, y) at distance 1."""
    left, bottom, right, top = (near * side for side in (*low, *high))
    return matrix44.create_perspective_projection_from_bounds(
        left, right, bottom, top, near, far, dtype=np.float64
    ).T


def orthographic(low: Vector, high: Vector, near: float, far: float) -> Floats:
    """clip_from_view for the box from `low` to `high` (x, y)."""
    (left, bottom), (right, top) = low, high
    return matrix44.create_orthogonal_projection(
        left, right, bottom, top, near, far, dtype=np.float64
    ).T


def transform_points(matrix: Floats, points: Floats) -> Floats:
    """Apply a 4×4 matrix to (..., 3) points, with the perspective division."""
    moved = points @ matrix[:, :3].T + matrix[:, 3]
    return moved[..., :3] / moved[..., 3:]


def round_up(value: float, steps_per_octave: int = 1) -> float:
    """The next rung of a fixed geometric ladder, so that small changes change nothing."""
    return 2.0 ** (math.ceil(math.log2(value) * steps_per_octave) / steps_per_octave)

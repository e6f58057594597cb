"""Views and projections. Matrices act on column vectors, as trimesh's do."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyrr import matrix44

Floats = NDArray[np.floating[Any]]  # float64, which NumPy's stubs do not carry through

_IDENTITY = np.eye(4)
_ROLL = math.pi / 8  # as far from the diagonal as from the rows


def unit(vector: ArrayLike) -> Floats:
    """One vector at length 1."""
    v = np.asarray(vector, np.float64)
    return v / math.hypot(*v.tolist())


def _cross(a: Floats, b: Floats) -> Floats:
    """np.cross takes twenty times as long on one pair."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def frame_facing(direction: ArrayLike, up: ArrayLike = (0.0, 1.0, 0.0)) -> Floats:
    """The rows right, up and back of a viewer who looks along `direction`.

    Unlike pyrr's look_at it is sound when `direction` lies along `up`, as a noon sun's does.
    """
    back = -unit(direction)
    right = _cross(unit(up), back)
    if right @ right < 1e-18:
        right = _cross(np.array([0.0, 0.0, -1.0] if abs(back[2]) < 0.9 else [0.0, 1.0, 0.0]), back)
    right = unit(right)
    return np.array([right, _cross(back, right), back])


def rolled(frame: Floats) -> Floats:
    """`frame`, turned about its back axis for a shadow map.

    Most edges in a scene are upright or level. One that runs along a row of texels is off by up
    to half a texel all the way, while a filter averages the steps of a slanted one out.
    """
    cosine, sine = math.cos(_ROLL), math.sin(_ROLL)
    return np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]]) @ frame


def translation(offset: ArrayLike) -> Floats:
    matrix = _IDENTITY.copy()
    matrix[:3, 3] = offset
    return matrix


def view_matrix(frame: Floats, position: Floats) -> Floats:
    """view_from_world of a viewer at `position` whose axes are the rows of `frame`."""
    matrix = translation(-frame @ position)
    matrix[:3, :3] = frame
    return matrix


def perspective(low: ArrayLike, high: ArrayLike, near: float, far: float) -> Floats:
    """clip_from_view for the window from `low` to `high` (x, y) at distance 1."""
    (left, bottom), (right, top) = np.multiply(low, near), np.multiply(high, near)
    return matrix44.create_perspective_projection_from_bounds(
        left, right, bottom, top, near, far, dtype=np.float64
    ).T


def orthographic(low: ArrayLike, high: ArrayLike, near: float, far: float) -> Floats:
    """clip_from_view for the box from `low` to `high` (x, y)."""
    (left, bottom), (right, top) = np.asarray(low), np.asarray(high)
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

"""A game's camera as a pair of matrices, and finding that pair in their product."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .projections import Floats, view_matrix
from .view import View

_LAST_ROW = [0.0, 0.0, 0.0, 1.0]
_ROUNDING = 1e-5  # of float32, after a few products


class CameraMatrices(NamedTuple):
    view_from_world: Floats
    clip_from_view: Floats

    @property
    def clip_from_world(self) -> Floats:
        return self.clip_from_view @ self.view_from_world

    def view(self, size: tuple[int, int]) -> View:
        world_from_view = np.linalg.inv(self.view_from_world)
        axes = self.view_from_world[:3, :3], world_from_view[:3, :3]
        return View(world_from_view[:3, 3], *axes, self.clip_from_view, size)


def is_affine(matrix: Floats) -> bool:
    return not any(matrix[3, :3].tolist())


def is_invertible(matrix: Floats) -> bool:
    return bool(np.isfinite(matrix).all() and np.linalg.det(matrix))


def is_perspective(matrix: Floats) -> bool:
    """Whether it ends in a perspective projection of OpenGL's usual kind, whose z follows w."""
    (z, w) = matrix[2:, :3].tolist()
    length = math.hypot(*w)
    if not 0 < length < math.inf:
        return False
    growth = sum(a * b for a, b in zip(z, w, strict=True)) / length**2
    aside = math.dist(z, [growth * each for each in w]) / length
    return 0.99 < growth < 100 and aside < 1e-3


def without_depth(matrix: Floats) -> Floats:
    """An affine matrix that holds all that a projecting one says of where a point is.

    In perspective that is x, y and w. The z differs from w by less than float32 keeps well.
    """
    return matrix if is_affine(matrix) else np.vstack([matrix[[0, 1, 3]], _LAST_ROW])


def split(clip_from_world: Floats) -> CameraMatrices:
    """A rigid view and a projection whose product is this invertible matrix."""
    affine = without_depth(clip_from_world)
    has_perspective = not is_affine(clip_from_world)
    # The eye is where x, y and w vanish; with parallel rays, in the middle of the near plane.
    eye = np.linalg.solve(affine, [0, 0, 0 if has_perspective else -1, 1])[:3]
    back = -affine[2, :3] / np.linalg.norm(affine[2, :3])
    right = np.cross(affine[1, :3], back)
    right /= np.linalg.norm(right)
    view = view_matrix(np.array([right, np.cross(back, right), back]), eye)
    projection = clip_from_world @ np.linalg.inv(view)
    if has_perspective:
        projection /= -projection[3, 2]
        projection[3], projection[:2, 3] = (0, 0, -1, 0), 0
        # Rounding must not tilt the far plane, or carry it past infinity.
        projection[2, :2] *= np.abs(projection[2, :2]) > _ROUNDING
        projection[2, 2] = min(projection[2, 2], -1.0)
    return CameraMatrices(view, projection)

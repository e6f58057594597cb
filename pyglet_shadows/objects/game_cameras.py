"""Cameras that follow the one that a game already has."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core import checks
from ..core.errors import BadValueError
from ..geometry.projections import Floats
from ..geometry.view import View


class WindowCamera:
    """Follows `window.view` and `window.projection`, as a pyglet game sets them."""

    def __repr__(self) -> str:
        return "WindowCamera()"

    def _view(self, window: Any, size: tuple[int, int]) -> View:
        """`window` is the window, or its matrices at some earlier moment."""
        view_from_world = _invertible("window.view", window.view)
        world_from_view = np.linalg.inv(view_from_world)
        axes = view_from_world[:3, :3], world_from_view[:3, :3]
        projection = _invertible("window.projection", window.projection)
        return View(world_from_view[:3, 3], *axes, projection, size)


def _invertible(name: str, columns: Any) -> Floats:
    matrix = checks.numbers(name, columns, (16,)).reshape(4, 4).T
    if not np.linalg.det(matrix):
        raise BadValueError(f"{name} cannot be inverted: {matrix.tolist()}")
    return matrix

"""Cameras that follow the one that a game already has."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pyrr

from ..core import checks
from ..core.checks import Setting
from ..core.errors import BadTypeError, BadValueError
from ..geometry.camera_matrices import CameraMatrices, is_invertible
from ..geometry.projections import Floats


class WindowCamera:
    """Follows `window.view` and `window.projection`, or a batch's own camera uniforms."""

    def __repr__(self) -> str:
        return "WindowCamera()"


def _check_function(name: str, value: Any) -> Callable[[], Any]:
    if not callable(value):
        raise BadTypeError(
            f"{name} must be a function that returns (view, projection), not {value!r:.80}"
        )
    return value


class MatrixCamera(checks.Settings):
    """Follows a camera that the game keeps to itself.

    Args:
        matrices: Returns the game's (view, projection) in each frame: pyglet Mat4s, PyGLM or pyrr
            matrices, or NumPy arrays that act on column vectors.
    """

    matrices = Setting(_check_function)

    def __init__(self, matrices: Callable[[], Any]) -> None:
        self.matrices = matrices

    def _read(self) -> CameraMatrices:
        pair = self.matrices()
        if not (isinstance(pair, Sequence) or hasattr(pair, "shape")) or len(pair) != 2:
            raise BadTypeError(
                f"a MatrixCamera's function must return (view, projection), not {pair!r:.80}"
            )
        camera = camera_from(pair[0], pair[1], owner="the MatrixCamera's ")
        if abs(camera.view_from_world[3] - (0, 0, 0, 1)).max() > 1e-5:
            raise BadValueError(
                "the MatrixCamera's view does not end in the row (0, 0, 0, 1). Return the view "
                "first, and transpose NumPy matrices that act on row vectors, as pyrr's do"
            )
        return camera


def camera_from(view: Any, projection: Any, owner: str) -> CameraMatrices:
    return CameraMatrices(_matrix(owner + "view", view), _matrix(owner + "projection", projection))


def _matrix(name: str, value: Any) -> Floats:
    """Sixteen numbers in a row are columns, as in OpenGL."""
    if hasattr(value, "to_list"):  # PyGLM, whose versions disagree on what NumPy is to see
        matrix = checks.numbers(name, value.to_list(), (4, 4)).T
    elif hasattr(value, "__len__") and len(value) == 16:
        matrix = checks.numbers(name, value, (16,)).reshape(4, 4).T
    else:
        matrix = checks.numbers(name, value, (4, 4))
        matrix = matrix.T if isinstance(value, pyrr.Matrix44) else matrix
    if not is_invertible(matrix):
        raise BadValueError(f"{name} cannot be inverted: {matrix.tolist()}")
    return matrix

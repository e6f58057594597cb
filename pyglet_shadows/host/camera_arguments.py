"""A projection that the game passes to a wrapped function, as in `scene.draw(projection, view)`.

The function writes it over whatever we have put in the uniform, so the argument is changed instead.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pyglet.math import Mat4

from ..geometry.camera_matrices import is_perspective
from ..geometry.projections import Floats
from ..gpu.game_programs import Uniform
from .camera_uniforms import CameraUniforms, Held, Steering, is_for_row_vectors
from .uniform_names import Role

_NO_UNIFORM = Uniform(program=0, name="", kind=0, length=1, location=-1)


def projections_passed(run: Callable[[], Any]) -> list[Floats]:
    """The perspective matrices among a call's arguments."""
    values = (*run.args, *run.keywords.values()) if isinstance(run, partial) else ()
    return [camera.projecting.matrix for camera in map(_as_camera, values) if camera]


def with_steered_arguments(run: Callable[[], Any], steering: Steering) -> Callable[[], Any]:
    def steer(value: Any) -> Any:
        if not (camera := _as_camera(value)) or not (changes := steering(camera)):
            return value
        ((_, matrix),) = changes
        return _like(value, matrix.T if camera.is_transposed else matrix)

    assert isinstance(run, partial)
    keywords = {name: steer(value) for name, value in run.keywords.items()}
    return partial(run.func, *map(steer, run.args), **keywords)


def _as_camera(value: Any) -> CameraUniforms | None:
    if type(value).__name__ in ("mat4x4", "dmat4x4"):  # PyGLM's
        value = np.array(value.to_list())
    elif isinstance(value, Mat4):
        value = np.array(value, float)
    if not (isinstance(value, np.ndarray) and value.size == 16 and value.dtype.kind == "f"):
        return None
    matrix = np.array(value, float).reshape(4, 4)
    if is_transposed := is_for_row_vectors(matrix):
        matrix = matrix.T
    held = Held(_NO_UNIFORM, Role.PROJECTION, matrix)
    return CameraUniforms(held, None, is_transposed) if is_perspective(matrix) else None


def _like(value: Any, numbers: Floats) -> Any:
    if isinstance(value, np.ndarray):
        result = value.copy("K")
        result[...] = numbers.reshape(value.shape)
        return result
    return type(value)(*numbers.ravel().tolist())

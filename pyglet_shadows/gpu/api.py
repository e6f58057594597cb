"""pyglet's OpenGL, imported on first use: the import fails where there is no display."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any


class _DeferredGL:
    def __getattr__(self, name: str) -> Any:
        value = getattr(importlib.import_module("pyglet.gl"), name)
        setattr(self, name, value)
        return value


gl: Any = _DeferredGL()


@cache
def constant(name: str) -> int:
    """GL_LESS for "less"."""
    return getattr(gl, "GL_" + name.upper())


def generate(function: Callable[..., None]) -> int:
    """One new name from a glGen* function."""
    name = gl.GLuint()
    function(1, name)
    return name.value


def get_integers(parameter: int, count: int) -> list[int]:
    values = (gl.GLint * max(count, 4))()
    gl.glGetIntegerv(parameter, values)
    return values[:count]


def get_integer(parameter: int) -> int:
    value = gl.GLint()
    gl.glGetIntegerv(parameter, value)
    return value.value


def get_floats(parameter: int, count: int) -> list[float]:
    values = (gl.GLfloat * count)()
    gl.glGetFloatv(parameter, values)
    return values[:]


def set_enabled(capability: int, enabled: object) -> None:
    (gl.glEnable if enabled else gl.glDisable)(capability)


def current_context() -> Any:
    """The pyglet context that GL calls go to now."""
    return importlib.import_module("pyglet.gl").current_context

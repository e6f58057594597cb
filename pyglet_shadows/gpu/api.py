"""pyglet's OpenGL, imported on first use: the import fails where there is no display."""

from __future__ import annotations

import ctypes
import importlib
import os
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import Any

from .unchecked import unchecked


@cache
def _module() -> Any:
    return importlib.import_module("pyglet.gl")


class _DeferredGL:
    def __getattr__(self, name: str) -> Any:
        value = getattr(_module(), name)
        if name.startswith("gl") and not os.environ.get("PYGLET_SHADOWS_DEBUG_GL"):
            value = unchecked(value)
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


def get_each(parameters: tuple[int, ...]) -> list[int]:
    """`get_integer` for many, at half the cost."""
    values, slots = _slots(len(parameters))
    deque(map(gl.glGetIntegerv, parameters, slots), maxlen=0)
    return values[:]


@cache
def _slots(count: int) -> tuple[Any, list[Any]]:
    values = (gl.GLint * count)()
    return values, [ctypes.pointer(gl.GLint.from_buffer(values, 4 * i)) for i in range(count)]


def get_floats(parameter: int, count: int) -> list[float]:
    values = (gl.GLfloat * count)()
    gl.glGetFloatv(parameter, values)
    return values[:]


def set_enabled(capability: int, enabled: object) -> None:
    (gl.glEnable if enabled else gl.glDisable)(capability)


def current_context() -> Any:
    """The pyglet context that GL calls go to now."""
    return _module().current_context

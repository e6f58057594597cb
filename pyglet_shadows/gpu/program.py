"""Shader programs. pyglet's own class refuses shadow samplers and buffer textures."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import BadValueError, GraphicsError
from .api import constant, gl
from .capabilities import Capabilities
from .glsl import TOO_MANY_SAMPLERS, Source

Uniforms = Mapping[str, Any]


class _Uniform(NamedTuple):
    location: int
    length: int  # of the array, 1 for a plain value
    kind: int


@cache
def uniform_setters() -> dict[int, tuple[Callable[..., None], Any, int]]:
    """For each uniform type: its function, its element type and its number of elements."""

    def by_rows(function: Callable[..., None]) -> Callable[..., None]:
        return lambda location, count, data: function(location, count, True, data)

    table = {
        gl.GL_FLOAT_MAT2: (by_rows(gl.glUniformMatrix2fv), gl.GLfloat, 4),
        gl.GL_FLOAT_MAT3: (by_rows(gl.glUniformMatrix3fv), gl.GLfloat, 9),
        gl.GL_FLOAT_MAT4: (by_rows(gl.glUniformMatrix4fv), gl.GLfloat, 16),
    }
    for width, vector in enumerate(("", "_vec2", "_vec3", "_vec4"), start=1):
        table[constant("float" + vector)] = getattr(gl, f"glUniform{width}fv"), gl.GLfloat, width
        for base in ("int", "bool"):
            table[constant(base + vector)] = getattr(gl, f"glUniform{width}iv"), gl.GLint, width
    return table


@cache
def _samplers() -> set[int]:
    kinds = "2d 2d_shadow 2d_array 2d_array_shadow 2d_multisample 2d_multisample_array buffer"
    return {constant(f"sampler_{kind}") for kind in kinds.split()}


class Program:
    """A linked program. Each of its samplers has a texture unit of its own."""

    def __init__(self, stages: Mapping[str, Source], label: str, limits: Capabilities) -> None:
        self.label, self._limits = label, limits
        self.name = gl.glCreateProgram()
        self.units: dict[str, int] = {}
        self._uniforms: dict[str, _Uniform] = {}
        self._uploaded: dict[str, bytes] = {}
        try:
            self._link(stages)
            self._find_uniforms()
        except GraphicsError:
            self.delete()
            raise
        gl.glUseProgram(self.name)
        for name, unit in self.units.items():
            gl.glUniform1i(gl.glGetUniformLocation(self.name, name.encode()), unit)
        self.unset = {*self._uniforms, *self.units}

    def upload(self, values: Uniforms) -> None:
        """Set those of `values` that the program uses. It must be the one in use."""
        for name in self._uniforms.keys() & values.keys():
            location, length, kind = self._uniforms[name]
            setter, element, width = uniform_setters()[kind]
            dtype = np.float32 if element is gl.GLfloat else np.int32
            data = np.asarray(values[name], dtype).tobytes()
            if data == self._uploaded.get(name):
                continue
            count, rest = divmod(len(data), 4 * width)
            if rest or not count:
                raise BadValueError(f"{self.label}: the uniform {name} takes {width} numbers")
            setter(location, min(count, length), (element * (count * width)).from_buffer_copy(data))
            self._uploaded[name] = data
        if self.unset:
            self.unset -= values.keys()

    def delete(self) -> None:
        gl.glDeleteProgram(self.name)

    def _link(self, stages: Mapping[str, Source]) -> None:
        for stage, source in stages.items():
            shader = gl.glCreateShader(constant(f"{stage}_shader"))
            gl.glAttachShader(self.name, shader)
            gl.glDeleteShader(shader)  # it lives as long as the program does
            most = self._limits.samplers_in(stage)
            source.limit_samplers(most)
            text = ctypes.create_string_buffer(source.text.encode())
            gl.glShaderSource(shader, 1, ctypes.cast(text, ctypes.POINTER(gl.GLchar)), None)
            gl.glCompileShader(shader)
            if not _parameter(gl.glGetShaderiv, shader, gl.GL_COMPILE_STATUS):
                log = source.locate(_log(gl.glGetShaderInfoLog, shader))
                if TOO_MANY_SAMPLERS in log:
                    raise GraphicsError(
                        f"{self.label} needs more than the {most} textures that this GPU allows a "
                        f"{stage} shader: use fewer passes, or materials with fewer textures"
                    )
                raise GraphicsError(f"the {stage} shader does not compile:\n{log}")
        gl.glLinkProgram(self.name)
        if not _parameter(gl.glGetProgramiv, self.name, gl.GL_LINK_STATUS):
            log = _log(gl.glGetProgramInfoLog, self.name)
            raise GraphicsError(f"{self.label} does not link:\n{log}")

    def _find_uniforms(self) -> None:
        text, length, kind = ctypes.create_string_buffer(256), gl.GLint(), gl.GLenum()
        for index in range(_parameter(gl.glGetProgramiv, self.name, gl.GL_ACTIVE_UNIFORMS)):
            gl.glGetActiveUniform(self.name, index, len(text), None, length, kind, text)
            name = text.value.decode().removesuffix("[0]")
            location = gl.glGetUniformLocation(self.name, text)
            if kind.value in uniform_setters() and location >= 0:
                self._uniforms[name] = _Uniform(location, length.value, kind.value)
            elif kind.value in _samplers() and length.value == 1:
                self.units[name] = len(self.units)
            elif not name.startswith("gl_"):
                raise GraphicsError(
                    f"{self.label}: the uniform {name} must be a float, int, bool, vector, "
                    f"square matrix or 2D sampler, outside any block"
                )


def _parameter(getter: Callable[..., None], name: int, parameter: int) -> int:
    value = gl.GLint()
    getter(name, parameter, value)
    return value.value


def _log(getter: Callable[..., None], name: int) -> str:
    text = ctypes.create_string_buffer(8192)
    getter(name, len(text), None, text)
    return text.value.decode(errors="replace").strip()

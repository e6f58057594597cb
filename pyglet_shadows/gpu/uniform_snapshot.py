"""What a game's programs hold at one moment, so that a draw can be made later as it was then."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from functools import cache
from typing import Any

from .api import constant, get_integer, gl
from .game_programs import Uniform, using
from .program import uniform_setters

_TEXTURE_KINDS = {"2d": "2d", "2d_array": "2d_array", "3d": "3d", "cube": "cube_map"}


@cache
def _textures() -> dict[int, tuple[int, int]]:
    """For each type of sampler: its texture target, and the query for what is bound there."""
    return {
        constant(f"sampler_{sampler}"): (
            constant(f"texture_{kind}"),
            constant(f"texture_binding_{kind}"),
        )
        for sampler, kind in _TEXTURE_KINDS.items()
    }


class UniformSnapshot:
    """The values of some plain uniforms, and the textures that their samplers read."""

    def __init__(self, uniforms: Iterable[Uniform]) -> None:
        active_unit = get_integer(gl.GL_ACTIVE_TEXTURE)
        self.values = {
            uniform: _read(uniform)
            for uniform in uniforms
            if not uniform.block
            and uniform.exists
            and (uniform.kind in uniform_setters() or uniform.kind in _textures())
        }
        gl.glActiveTexture(active_unit)

    def updated(self, other: UniformSnapshot) -> UniformSnapshot:
        """These uniforms, with the other's values where it has any."""
        result = copy(self)
        result.values = {key: other.values.get(key, own) for key, own in self.values.items()}
        return result

    def differences(self, other: UniformSnapshot) -> list[Uniform]:
        """Among the uniforms that both have."""
        theirs = other.values
        return [key for key, value in self.values.items() if theirs.get(key, value) != value]

    def restore(self, present: UniformSnapshot) -> None:
        """`present` is what the programs hold now."""
        for uniform in self.differences(present):
            if uniform.exists:
                with using(uniform.program):
                    _write(uniform, self.values[uniform])


def _locations(uniform: Uniform) -> list[int]:
    stem = uniform.name.removesuffix("[0]")
    later = (f"{stem}[{index}]".encode() for index in range(1, uniform.length))
    return [uniform.location, *(gl.glGetUniformLocation(uniform.program, name) for name in later)]


def _read(uniform: Uniform) -> Any:
    if uniform.kind in _textures():
        unit = gl.GLint()
        gl.glGetUniformiv(uniform.program, uniform.location, unit)
        gl.glActiveTexture(gl.GL_TEXTURE0 + unit.value)
        return unit.value, get_integer(_textures()[uniform.kind][1])
    _, element, width = uniform_setters()[uniform.kind]
    getter = gl.glGetUniformfv if element is gl.GLfloat else gl.glGetUniformiv
    value, data = (element * width)(), b""
    for location in _locations(uniform):
        getter(uniform.program, location, value)
        data += bytes(value)
    return data


def _write(uniform: Uniform, value: Any) -> None:
    if uniform.kind in _textures():
        unit, texture = value
        gl.glUniform1i(uniform.location, unit)
        gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
        gl.glBindTexture(_textures()[uniform.kind][0], texture if gl.glIsTexture(texture) else 0)
        return
    setter, element, width = uniform_setters()[uniform.kind]
    data = (element * (width * uniform.length)).from_buffer_copy(value)
    by_columns = {
        gl.GL_FLOAT_MAT2: gl.glUniformMatrix2fv,
        gl.GL_FLOAT_MAT3: gl.glUniformMatrix3fv,
        gl.GL_FLOAT_MAT4: gl.glUniformMatrix4fv,
    }.get(uniform.kind)
    if by_columns:
        by_columns(uniform.location, uniform.length, False, data)
    else:
        setter(uniform.location, uniform.length, data)

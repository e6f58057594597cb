"""The game's programs that have SHADER_SOURCE in them, and the values that they read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .api import get_integer, gl
from .device import LENT_UNITS
from .game_programs import LIBRARY_PREFIX, Uniform, uniforms_of, using
from .program import uniform_setters

_SWITCH = "is_lit"
_SAMPLERS = "light_table", "light_slides", "shadow_depths", "shadow_tints"
_UNITS = dict(zip(_SAMPLERS, LENT_UNITS, strict=False))


def has_library(program: int) -> bool:
    return gl.glGetUniformLocation(program, (LIBRARY_PREFIX + _SWITCH).encode()) >= 0


class LibraryPrograms:
    """They keep a frame's values until the next one begins, for what the game draws afterwards."""

    def __init__(self) -> None:
        self._uniforms: dict[int, list[Uniform]] = {}
        self._values: Mapping[str, Any] = {}

    def __bool__(self) -> bool:
        return bool(self._uniforms)

    def serve(self, programs: Iterable[int]) -> None:
        """Serve just those of these that have the library, and give new ones their units."""
        wanted = {each for each in programs if gl.glIsProgram(each) and has_library(each)}
        for program in self._uniforms.keys() - wanted:
            self._upload(program, {_SWITCH: False})
            del self._uniforms[program]
        for program in wanted - self._uniforms.keys():
            self._uniforms[program] = [
                each._replace(name=each.name.removeprefix(LIBRARY_PREFIX))
                for each in uniforms_of(program)
                if each.name.startswith(LIBRARY_PREFIX)
            ]
            self._upload(program, {})

    def switch_on(self, values: Mapping[str, Any]) -> None:
        self._values = {**values, _SWITCH: True}
        self.send_again()

    def send_again(self) -> None:
        """Another graph may have served the same programs since. Call it inside `drawing()`."""
        for name, unit in _UNITS.items():
            if name in self._values:
                self._values[name].bind(unit)
        for program in self._uniforms:
            self._upload(program, self._values)

    def switch_off(self) -> None:
        """A map must not be read while it is drawn, or once it is deleted."""
        if not self._uniforms:
            return
        self._values, active_unit = {}, get_integer(gl.GL_ACTIVE_TEXTURE)
        for unit in _UNITS.values():
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            gl.glBindTexture(gl.GL_TEXTURE_2D_ARRAY, 0)
            gl.glBindSampler(unit, 0)
        gl.glActiveTexture(active_unit)
        for program in self._uniforms:
            self._upload(program, {_SWITCH: False})

    def _upload(self, program: int, values: Mapping[str, Any]) -> None:
        if not gl.glIsProgram(program):
            return
        with using(program):
            for uniform in self._uniforms[program]:
                if uniform.name in _UNITS:
                    gl.glUniform1i(uniform.location, _UNITS[uniform.name])
                elif uniform.name in values:
                    setter, element, width = uniform_setters()[uniform.kind]
                    numbers = np.asarray(values[uniform.name], element).tobytes()
                    setter(uniform.location, 1, (element * width).from_buffer_copy(numbers))

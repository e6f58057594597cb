"""The game's shader programs, through GL alone, so that it does not matter what made them."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import create_string_buffer
from typing import Any, NamedTuple

import numpy as np

from ..geometry.projections import Floats
from .api import get_integer, gl

WINDOW_BLOCK = "WindowBlock"
LIBRARY_PREFIX = "psi_"  # of the private names in SHADER_SOURCE
_NAME_LENGTH = 256
_GAP = 64  # programs share their numbers with shaders, and deleted ones leave holes


class Uniform(NamedTuple):
    """An active uniform. One in a block has a place in the block's buffer, and no location."""

    program: int
    name: str
    kind: int
    length: int
    location: int
    block: str | None = None
    block_index: int = -1
    offset: int = 0

    @property
    def exists(self) -> bool:
        """The game may have deleted its program since."""
        return bool(gl.glIsProgram(self.program))

    @property
    def is_matrix(self) -> bool:
        return self.kind == gl.GL_FLOAT_MAT4 and self.length == 1

    @property
    def address(self) -> tuple[int, ...]:
        """The same for all uniforms that share their storage."""
        return (-1, *self._place_in_buffer()) if self.block else (self.program, self.location)

    def read_matrix(self) -> Floats:
        """Zeros for a block that has no buffer."""
        columns = (gl.GLfloat * 16)()
        if self.block:
            self._transfer(gl.glGetBufferSubData, columns)
        elif self.exists:
            gl.glGetUniformfv(self.program, self.location, columns)
        return np.frombuffer(columns, np.float32).reshape(4, 4).T.astype(float)

    def write_matrix(self, matrix: Floats) -> None:
        columns = (gl.GLfloat * 16).from_buffer_copy(matrix.T.astype(np.float32).tobytes())
        if self.block:
            self._transfer(gl.glBufferSubData, columns)
        elif self.exists:
            with using(self.program):
                gl.glUniformMatrix4fv(self.location, 1, False, columns)

    def _place_in_buffer(self) -> tuple[int, int]:
        if not self.exists:
            return 0, 0
        point = gl.GLint()
        query = gl.GL_UNIFORM_BLOCK_BINDING
        gl.glGetActiveUniformBlockiv(self.program, self.block_index, query, point)
        start = _indexed(gl.GL_UNIFORM_BUFFER_START, point.value)
        return uniform_buffer_at(point.value), start + self.offset

    def _transfer(self, function: Callable[..., None], columns: Any) -> None:
        (buffer, offset), target, size = self._place_in_buffer(), gl.GL_COPY_READ_BUFFER, gl.GLint()
        if not buffer:
            return
        theirs = get_integer(target)
        gl.glBindBuffer(target, buffer)
        gl.glGetBufferParameteriv(target, gl.GL_BUFFER_SIZE, size)
        if offset + 4 * len(columns) <= size.value:
            function(target, offset, 4 * len(columns), columns)
        gl.glBindBuffer(target, theirs)


def uniforms_of(program: int) -> list[Uniform]:
    count, length, kind = gl.GLint(), gl.GLint(), gl.GLenum()
    text, block, offset = create_string_buffer(_NAME_LENGTH), gl.GLint(), gl.GLint()
    if gl.glIsProgram(program):
        gl.glGetProgramiv(program, gl.GL_ACTIVE_UNIFORMS, count)
    found = []
    for index in range(count.value):
        gl.glGetActiveUniform(program, index, len(text), None, length, kind, text)
        name, location = text.value.decode(), gl.glGetUniformLocation(program, text)
        uniform = Uniform(program, name, kind.value, length.value, location)
        gl.glGetActiveUniformsiv(program, 1, gl.GLuint(index), gl.GL_UNIFORM_BLOCK_INDEX, block)
        if block.value >= 0:
            gl.glGetActiveUniformsiv(program, 1, gl.GLuint(index), gl.GL_UNIFORM_OFFSET, offset)
            gl.glGetActiveUniformBlockName(program, block.value, len(text), None, text)
            block_name = text.value.decode()
            found.append(
                uniform._replace(block=block_name, block_index=block.value, offset=offset.value)
            )
        elif location >= 0:
            found.append(uniform)
    return found


def current_program() -> int:
    return get_integer(gl.GL_CURRENT_PROGRAM)


def linked_programs() -> list[int]:
    """All in the context. GL cannot list them, but drivers number them upward from 1."""
    newest = gl.glCreateProgram()
    gl.glDeleteProgram(newest)
    found, end, name, status = [], newest + _GAP, 0, gl.GLint()
    while (name := name + 1) < end:
        if gl.glIsProgram(name):
            end = max(end, name + _GAP)
            gl.glGetProgramiv(name, gl.GL_LINK_STATUS, status)
            if status.value:
                found.append(name)
    return found


def have_changed(programs: list[int]) -> bool:
    """Whether one of `linked_programs()` has gone, or a later one has come."""
    later = range(max(programs, default=0) + 1, max(programs, default=0) + _GAP // 4)
    return not all(map(gl.glIsProgram, programs)) or any(map(gl.glIsProgram, later))


def uniform_buffer_at(point: int) -> int:
    return _indexed(gl.GL_UNIFORM_BUFFER_BINDING, point)


@contextmanager
def keeping_programs() -> Iterator[None]:
    """Hold off the garbage collector, which deletes programs between any two lines."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def using(program: int) -> Iterator[None]:
    theirs = current_program()
    gl.glUseProgram(program)
    try:
        yield
    finally:
        gl.glUseProgram(theirs if gl.glIsProgram(theirs) else 0)


@contextmanager
def keeping_uniform_buffers() -> Iterator[None]:
    """Assigning a window's matrices binds its buffer to point 0, and to the general target."""
    first, general = uniform_buffer_at(0), get_integer(gl.GL_UNIFORM_BUFFER_BINDING)
    try:
        yield
    finally:
        gl.glBindBufferBase(gl.GL_UNIFORM_BUFFER, 0, first)
        gl.glBindBuffer(gl.GL_UNIFORM_BUFFER, general)


def _indexed(parameter: int, index: int) -> int:
    value = gl.GLint()
    gl.glGetIntegeri_v(parameter, index, value)
    return value.value

"""GL state that a game sets once, and that its batches rely on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .api import get_floats, get_integer, gl, set_enabled


class GameRenderState(NamedTuple):
    """Values are GL's. The depth test is no part of it: a shadow needs one."""

    cull: tuple[int, int] | None = None  # the face, and the winding of the front
    blend: tuple[int, int] | None = None  # source and destination factor
    later_wins_ties: bool = False  # GL_LEQUAL
    restarts_primitives: bool = False
    line_width: float = 1.0
    shaders_size_points: bool = False

    @classmethod
    def current(cls) -> GameRenderState:
        def pair(capability: int, first: int, second: int) -> tuple[int, int] | None:
            return (get_integer(first), get_integer(second)) if gl.glIsEnabled(capability) else None

        return cls(
            pair(gl.GL_CULL_FACE, gl.GL_CULL_FACE_MODE, gl.GL_FRONT_FACE),
            pair(gl.GL_BLEND, gl.GL_BLEND_SRC_RGB, gl.GL_BLEND_DST_RGB),
            get_integer(gl.GL_DEPTH_FUNC) == gl.GL_LEQUAL,
            bool(gl.glIsEnabled(gl.GL_PRIMITIVE_RESTART)),
            get_floats(gl.GL_LINE_WIDTH, 1)[0],
            bool(gl.glIsEnabled(gl.GL_PROGRAM_POINT_SIZE)),
        )

    def usual(self) -> GameRenderState:
        """Without what is more likely left over from some effect than meant for a whole world."""
        over = gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA
        return self._replace(
            cull=self.cull if self.cull == (gl.GL_BACK, gl.GL_CCW) else None,
            blend=self.blend if self.blend == over else None,
        )

    def apply(self, in_color: bool) -> None:
        """Where only the silhouette counts, both sides are drawn and nothing is blended."""
        set_enabled(gl.GL_PRIMITIVE_RESTART, self.restarts_primitives)
        set_enabled(gl.GL_PROGRAM_POINT_SIZE, self.shaders_size_points)
        if not in_color:
            return
        gl.glLineWidth(self.line_width)
        if self.later_wins_ties:
            gl.glDepthFunc(gl.GL_LEQUAL)
        if self.cull:
            gl.glEnable(gl.GL_CULL_FACE)
            gl.glCullFace(self.cull[0])
            gl.glFrontFace(self.cull[1])
        if self.blend:
            gl.glEnable(gl.GL_BLEND)
            gl.glBlendFunc(*self.blend)


@contextmanager
def keeping_uniform_buffers() -> Iterator[None]:
    """Assigning a window's matrices binds its buffer to point 0, and to the general target."""
    first, general = gl.GLint(), get_integer(gl.GL_UNIFORM_BUFFER_BINDING)
    gl.glGetIntegeri_v(gl.GL_UNIFORM_BUFFER_BINDING, 0, first)
    try:
        yield
    finally:
        gl.glBindBufferBase(gl.GL_UNIFORM_BUFFER, 0, first.value)
        gl.glBindBuffer(gl.GL_UNIFORM_BUFFER, general)

"""GL state that a game sets once, and that its batches rely on."""

from __future__ import annotations

from typing import NamedTuple

from .api import get_floats, get_integer, get_integers, gl, set_enabled


class GameRenderState(NamedTuple):
    """Values are GL's."""

    program: int = 0
    vertex_array: int = 0
    texture_unit: int = 0
    cull: tuple[int, ...] | None = None  # the face, and the winding of the front
    blend: tuple[int, ...] | None = None  # source and destination factor, and the equation
    tests_depth: bool = True
    later_wins_ties: bool = False  # GL_LEQUAL
    restarts_primitives: bool = False
    polygon_mode: int | None = None
    line_width: float = 1.0
    shaders_size_points: bool = False

    @classmethod
    def current(cls) -> GameRenderState:
        def settings(capability: int, *names: int) -> tuple[int, ...] | None:
            return tuple(map(get_integer, names)) if gl.glIsEnabled(capability) else None

        blending = gl.GL_BLEND_SRC_RGB, gl.GL_BLEND_DST_RGB, gl.GL_BLEND_EQUATION_RGB
        return cls(
            get_integer(gl.GL_CURRENT_PROGRAM),
            get_integer(gl.GL_VERTEX_ARRAY_BINDING),
            get_integer(gl.GL_ACTIVE_TEXTURE) - gl.GL_TEXTURE0,
            settings(gl.GL_CULL_FACE, gl.GL_CULL_FACE_MODE, gl.GL_FRONT_FACE),
            settings(gl.GL_BLEND, *blending),
            bool(gl.glIsEnabled(gl.GL_DEPTH_TEST)),
            get_integer(gl.GL_DEPTH_FUNC) == gl.GL_LEQUAL,
            bool(gl.glIsEnabled(gl.GL_PRIMITIVE_RESTART)),
            get_integers(gl.GL_POLYGON_MODE, 1)[0],
            get_floats(gl.GL_LINE_WIDTH, 1)[0],
            bool(gl.glIsEnabled(gl.GL_PROGRAM_POINT_SIZE)),
        )

    def usual(self) -> GameRenderState:
        """Without what is more likely left over from some effect than meant for a whole world."""
        over = gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_FUNC_ADD
        return self._replace(
            texture_unit=0,
            cull=self.cull if self.cull == (gl.GL_BACK, gl.GL_CCW) else None,
            blend=self.blend if self.blend == over else None,
            tests_depth=True,
            polygon_mode=None,
        )

    def apply(self, in_color: bool) -> None:
        """Where only the silhouette counts, both sides are filled and nothing is blended."""
        gl.glUseProgram(self.program if gl.glIsProgram(self.program) else 0)
        gl.glBindVertexArray(self.vertex_array if gl.glIsVertexArray(self.vertex_array) else 0)
        gl.glActiveTexture(gl.GL_TEXTURE0 + self.texture_unit)
        set_enabled(gl.GL_PRIMITIVE_RESTART, self.restarts_primitives)
        set_enabled(gl.GL_PROGRAM_POINT_SIZE, self.shaders_size_points)
        if not in_color:
            return
        gl.glLineWidth(self.line_width)
        gl.glPolygonMode(gl.GL_FRONT_AND_BACK, self.polygon_mode or gl.GL_FILL)
        if not self.tests_depth:
            gl.glDisable(gl.GL_DEPTH_TEST)
        if self.later_wins_ties:
            gl.glDepthFunc(gl.GL_LEQUAL)
        set_enabled(gl.GL_CULL_FACE, self.cull)
        if self.cull:
            gl.glCullFace(self.cull[0])
            gl.glFrontFace(self.cull[1])
        set_enabled(gl.GL_BLEND, self.blend)
        if self.blend:
            gl.glBlendFunc(*self.blend[:2])
            gl.glBlendEquation(self.blend[2])

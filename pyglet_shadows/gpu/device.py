"""One graph's hold on a GL context: its objects, its bindings and its draws."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import add
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import pyglet

from ..core.errors import BadTypeError, BadValueError, GraphicsError
from .api import current_context, generate, get_floats, get_integer, gl
from .capabilities import Capabilities, driver_strings
from .contexts import delete_stranded, sharing_objects_with
from .gl_errors import check_frame
from .glsl import Defines, Snippet, Source
from .program import Program, Uniforms
from .raster import RasterState, Rect, apply_changes
from .sample_shading import can_shade_by_sample
from .saved_state import SavedState, make_neutral

# Left bound for the game's own shaders. Every driver has 48, and games stay under 32.
LENT_UNITS = range(40, 48)
_MOST_PROGRAMS = 128
# llvmpipe transforms vertices in the calling thread, and its other threads wait for a flush to
# rasterise them. Flushing now and then lets both work at once. A tiling GPU would only lose by it.
_TRIANGLES_A_FLUSH = 30_000
_PLAIN = RasterState()


class Resource(Protocol):
    """Something that holds GL objects."""

    nbytes: int

    def delete(self) -> None: ...


class Shader(NamedTuple):
    """The files of a program's stages."""

    vertex: Path
    fragment: Path
    geometry: Path | None = None


class Target(NamedTuple):
    """A rectangle of a framebuffer."""

    framebuffer: int
    rect: Rect
    colors: int = 1  # the number of colour attachments
    is_whole: bool = True  # False where the rest of the framebuffer is somebody else's


class Device:
    """All GL objects are made through a device, so that closing it frees them all."""

    def __init__(self) -> None:
        self._context = current_context()
        version = self._context.get_info().get_version()
        if version < (3, 3):
            raise GraphicsError(
                f"pyglet_shadows needs OpenGL 3.3, but the window has {version[0]}.{version[1]}: "
                f"update the graphics driver, or ask for 3.3 in the window's Config"
            )
        self.capabilities = limits = Capabilities.current()
        self.max_texture_size = limits.max_texture_size
        self.max_layers = limits.max_array_texture_layers
        self.max_buffer_texels = limits.max_texture_buffer_size
        self.max_samples = min(limits.max_color_texture_samples, limits.max_depth_texture_samples)
        self.has_sample_shading = can_shade_by_sample()
        self.has_texture_gather = self._context.get_info().have_extension("GL_ARB_texture_gather")
        self.draw_calls = self.triangles = self.compiled = 0  # running totals
        self._is_llvmpipe = driver_strings()["renderer"].startswith("llvmpipe")
        self._flush_at = math.inf
        self.resources: set[Resource] = set()
        self.framebuffers: dict[tuple[Any, ...], int] = {}  # by their attachments
        self._programs: dict[tuple[Any, ...], Program] = {}
        self._last_uses: dict[Program, int] = {}  # in draw calls
        # For a specialised program that has not drawn yet: the general one, and their uniforms.
        self._unrehearsed: dict[Program, tuple[Program, dict[str, Any]]] = {}
        self._empty_vertex_array = generate(gl.glGenVertexArrays)
        self._saved: SavedState | None = None
        self._forget_bindings()

    @property
    def is_lost(self) -> bool:
        """Whether the window has closed, and taken its vertex arrays and framebuffers along."""
        return self._context.canvas is None

    @property
    def program_names(self) -> set[int]:
        return {program.name for program in self._programs.values()}

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Start from known GL state, and leave the game's as it was."""
        if self._saved is not None:
            raise BadValueError("a graph cannot be drawn from inside one of its own frames")
        self._unrehearsed.clear()  # left by a frame that raised, with textures that may be gone
        self._saved = SavedState()
        if self._is_llvmpipe:
            self._flush_at = self.triangles + _TRIANGLES_A_FLUSH
        try:
            self._saved.make_neutral()
            self._forget_bindings()
            yield
        finally:
            saved, self._saved = self._saved, None
            saved.restore()
        if pyglet.options.debug_gl:
            check_frame()

    @contextmanager
    def lending(self) -> Iterator[None]:
        """Let the game's code draw into the current target, with its own textures bound."""
        assert self._saved is not None
        target = self._target
        self._saved.restore_units()
        try:
            yield
        finally:
            make_neutral()
            self._forget_bindings()
            self.set_target(target)

    def _forget_bindings(self) -> None:
        """For when GL's state has just been made neutral."""
        self._state = _PLAIN
        self._textures: dict[int, object] = {}  # what each unit is known to hold
        self._program: Program | None = None
        self._target = Target(0, (0, 0, 0, 0))

    def sample_defines(self, samples: int) -> Defines:
        """Lets a fragment shader tell a target's samples apart, if the driver has the means."""
        return {"SAMPLE_SHADING": samples} if samples > 1 and self.has_sample_shading else {}

    def program(
        self, shader: Shader, defines: Defines, snippets: tuple[Snippet, ...] = ()
    ) -> Program:
        """Put a program in use, compiling it the first time.

        One that has SPECIALIZED set is a faster stand-in for the same without any constant whose
        name ends so. That one is made ready too, so that no frame stalls when it is needed.
        """
        program = self._programs.get((shader, tuple(defines.items()), snippets))
        if program is None:
            general = None
            if defines.get("SPECIALIZED"):
                unset = {name: False for name in defines if name.endswith("SPECIALIZED")}
                general = self.program(shader, {**defines, **unset}, snippets)
            program = self._compile(shader, defines, snippets)
            if general:
                self._unrehearsed[program] = general, {}
        self._last_uses[program] = self.draw_calls
        if program is not self._program:
            gl.glUseProgram(program.name)
            self._program = program
        return program

    def _compile(self, shader: Shader, defines: Defines, snippets: tuple[Snippet, ...]) -> Program:
        stages = {
            stage: Source(path, {f"{stage.upper()}_STAGE": 1, **defines}, snippets)
            for stage, path in shader._asdict().items()
            if path
        }
        program = Program(stages, str(shader.fragment), self.capabilities)
        self.compiled += 1
        if len(self._programs) >= _MOST_PROGRAMS:
            self._drop_stalest_program()
        self._programs[shader, tuple(defines.items()), snippets] = program
        return program

    def _rehearse(self, general: Program, uniforms: Uniforms) -> None:
        """Draw no pixel with it, in the present state: drivers finish compiling at a draw."""
        program, state = self._program, self._state
        assert program is not None
        vertex_array = get_integer(gl.GL_VERTEX_ARRAY_BINDING)
        self._use(general, uniforms)
        self.set_state(state._replace(scissor=(0, 0, 0, 0)))
        gl.glBindVertexArray(self._empty_vertex_array)
        gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)
        gl.glBindVertexArray(vertex_array)
        self.set_state(state)
        self._use(program, uniforms)

    def _use(self, program: Program, uniforms: Uniforms) -> None:
        gl.glUseProgram(program.name)
        self._program = program
        self.set_uniforms(uniforms)

    def _drop_stalest_program(self) -> None:
        key, program = min(self._programs.items(), key=lambda item: self._last_uses[item[1]])
        del self._programs[key], self._last_uses[program]
        self._unrehearsed = {p: w for p, w in self._unrehearsed.items() if program not in (p, w[0])}
        program.delete()

    def set_uniforms(self, values: Uniforms) -> None:
        """Give the program in use its numbers and textures. Those that it lacks are skipped."""
        assert self._program is not None
        self._program.upload(values)
        if waiting := self._unrehearsed.get(self._program):
            waiting[1].update(values)
        for name, unit in self._program.units.items():
            if name in values:
                texture = values[name]
                if not hasattr(texture, "bind"):
                    raise BadTypeError(f"{self._program.label}: {name} must be given a texture")
                if self._textures.get(unit) is not texture:
                    texture.bind(unit)
                    self._textures[unit] = texture

    def bind_texture(self, unit: int, target: int, binding: int, name: int, sampler: int) -> None:
        assert self._saved is not None, "textures are bound only inside Device.drawing()"
        self._textures.pop(unit, None)
        gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
        if unit not in LENT_UNITS:
            self._saved.save_unit(unit, target, binding)
        gl.glBindTexture(target, name)
        gl.glBindSampler(unit, sampler)

    def set_state(self, state: RasterState) -> None:
        if not self._target.is_whole and state.scissor is None:
            state = state._replace(scissor=self._target.rect)
        if state != self._state:
            apply_changes(state, self._state)
            self._state = state

    def set_target(self, target: Target) -> None:
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, target.framebuffer)
        gl.glViewport(*target.rect)
        self._target = target

    def clear(
        self,
        color: Sequence[float] | None = None,
        depth: float | None = None,
        stencil: int | None = None,
    ) -> None:
        """Clear those parts of the current target for which a value is given."""
        # Only the masks and the scissor bear on it, and the next draw may well want the rest.
        state = self._state
        is_unmasked = state.depth_write and state.color_write
        self.set_state(state if is_unmasked and state.scissor is None else _PLAIN)
        if color is not None and not self._target.framebuffer:
            # Mesa's glClearBuffer leaves a headless window's colour as it is.
            theirs = get_floats(gl.GL_COLOR_CLEAR_VALUE, 4)
            gl.glClearColor(*color)
            gl.glClear(gl.GL_COLOR_BUFFER_BIT)
            gl.glClearColor(*theirs)
        elif color is not None:
            for attachment in range(self._target.colors):
                gl.glClearBufferfv(gl.GL_COLOR, attachment, (gl.GLfloat * 4)(*color))
        if depth is not None and stencil is not None:
            gl.glClearBufferfi(gl.GL_DEPTH_STENCIL, 0, depth, stencil)
        elif depth is not None:
            gl.glClearBufferfv(gl.GL_DEPTH, 0, gl.GLfloat(depth))
        elif stencil is not None:
            gl.glClearBufferiv(gl.GL_STENCIL, 0, gl.GLint(stencil))

    def copy(
        self,
        source: Target,
        target: Target,
        *,
        depth: bool = False,
        stencil: bool = False,
        shift: tuple[int, int] = (0, 0),
    ) -> None:
        """Copy the colour, or the depth, in `source.rect`, moved by `shift`. Samples are resolved.

        A depth that shares its texels with a stencil is copied exactly, and fast, only with that.
        """
        self.set_target(target)
        self.set_state(_PLAIN)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, source.framebuffer)
        x, y, width, height = source.rect
        corners = x, y, x + width, y + height
        mask = gl.GL_DEPTH_BUFFER_BIT if depth else gl.GL_COLOR_BUFFER_BIT
        if stencil:
            mask |= gl.GL_STENCIL_BUFFER_BIT
        moved = map(add, corners, shift * 2)
        gl.glBlitFramebuffer(*corners, *moved, mask, gl.GL_NEAREST)

    def count_draw(self, triangles: int) -> None:
        """Note a draw call, and refuse one whose shader would read a uniform never set."""
        assert self._program is not None
        if self._program.unset:
            names = ", ".join(sorted(self._program.unset))
            raise BadValueError(f"{self._program.label}: no value was given for {names}")
        if waiting := self._unrehearsed.pop(self._program, None):
            self._rehearse(*waiting)
        if self.triangles >= self._flush_at:
            gl.glFlush()
            self._flush_at = self.triangles + _TRIANGLES_A_FLUSH
        self.draw_calls += 1
        self.triangles += triangles

    def draw_generated(self, vertices: int, *, lines: bool = False) -> None:
        """Draw vertices that the shader makes from gl_VertexID."""
        self.count_draw(0 if lines else vertices // 3)
        gl.glBindVertexArray(self._empty_vertex_array)
        gl.glDrawArrays(gl.GL_LINES if lines else gl.GL_TRIANGLES, 0, vertices)

    def close(self) -> None:
        """Free every object. Unless the device is lost, its context must be current."""
        with sharing_objects_with(self._context) as is_reachable:
            if is_reachable:
                self._delete_objects()

    def _delete_objects(self) -> None:
        if self.is_lost:
            for attachments, name in self.framebuffers.items():
                delete_stranded(name, {texture.name for texture, _ in attachments})
        while self.resources:
            next(iter(self.resources)).delete()
        for program in self._programs.values():
            program.delete()
        self._programs.clear()
        if not self.is_lost:
            gl.glDeleteVertexArrays(1, gl.GLuint(self._empty_vertex_array))

"""The game's GL state: saved, made neutral while we draw, and put back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

from .api import constant, get_each, get_floats, get_integer, get_integers, gl

_CAPABILITIES = (
    "blend color_logic_op cull_face depth_clamp depth_test dither framebuffer_srgb line_smooth "
    "multisample polygon_offset_fill polygon_smooth primitive_restart program_point_size "
    "rasterizer_discard sample_alpha_to_coverage sample_alpha_to_one sample_coverage sample_mask "
    "scissor_test stencil_test " + " ".join(f"clip_distance{i}" for i in range(8))
)
_PIXEL_STORE = "swap_bytes row_length image_height skip_rows skip_pixels skip_images alignment"


@cache
def _constants(names: str, prefix: str = "") -> list[int]:
    return [constant(prefix + name) for name in names.split()]


def _rebinder(
    exists: Callable[[int], int], bind: Callable[..., None], *target: int
) -> Callable[[int], None]:
    """For an object that may have gone: deleted by another window, or collected while we drew."""
    return lambda name: bind(*target, name if exists(name) else 0)


@cache
def _integer_state() -> tuple[list[tuple[Callable[..., None], slice]], tuple[int, ...]]:
    """Setters, each with its span of the parameters that give its arguments back."""
    table = [
        (gl.glActiveTexture, "active_texture"),
        (_rebinder(gl.glIsProgram, gl.glUseProgram), "current_program"),
        (_rebinder(gl.glIsVertexArray, gl.glBindVertexArray), "vertex_array_binding"),
        (_rebinder(gl.glIsBuffer, gl.glBindBuffer, gl.GL_ARRAY_BUFFER), "array_buffer_binding"),
        (
            _rebinder(gl.glIsFramebuffer, gl.glBindFramebuffer, gl.GL_DRAW_FRAMEBUFFER),
            "draw_framebuffer_binding",
        ),
        (
            _rebinder(gl.glIsFramebuffer, gl.glBindFramebuffer, gl.GL_READ_FRAMEBUFFER),
            "read_framebuffer_binding",
        ),
        (gl.glBlendEquationSeparate, "blend_equation_rgb blend_equation_alpha"),
        (gl.glBlendFuncSeparate, "blend_src_rgb blend_dst_rgb blend_src_alpha blend_dst_alpha"),
        (gl.glCullFace, "cull_face_mode"),
        (gl.glFrontFace, "front_face"),
        (gl.glDepthFunc, "depth_func"),
        (gl.glDepthMask, "depth_writemask"),
    ]
    for face, name in ((gl.GL_FRONT, "stencil"), (gl.GL_BACK, "stencil_back")):
        table += [
            (partial(gl.glStencilFuncSeparate, face), f"{name}_func {name}_ref {name}_value_mask"),
            (partial(gl.glStencilMaskSeparate, face), f"{name}_writemask"),
            (
                partial(gl.glStencilOpSeparate, face),
                f"{name}_fail {name}_pass_depth_fail {name}_pass_depth_pass",
            ),
        ]
    setters = []
    parameters: list[int] = []
    for setter, names in table:
        own = _constants(names)
        setters.append((setter, slice(len(parameters), len(parameters) + len(own))))
        parameters += own
    return setters, tuple(parameters)


class SavedState:
    """Everything that drawing may change. Texture units are saved as they are first used."""

    def __init__(self) -> None:
        self._enabled = set(filter(gl.glIsEnabled, _constants(_CAPABILITIES)))
        self._units: dict[tuple[int, int], tuple[int, int]] = {}
        sample_mask = gl.GLint()
        gl.glGetIntegeri_v(gl.GL_SAMPLE_MASK_VALUE, 0, sample_mask)
        offset = get_floats(gl.GL_POLYGON_OFFSET_FACTOR, 1) + get_floats(
            gl.GL_POLYGON_OFFSET_UNITS, 1
        )
        setters, parameters = _integer_state()
        values = get_each(parameters)
        self._calls: list[tuple[Callable[..., None], Sequence[float]]] = [
            *[(setter, values[span]) for setter, span in setters],
            (gl.glViewport, get_integers(gl.GL_VIEWPORT, 4)),
            (gl.glScissor, get_integers(gl.GL_SCISSOR_BOX, 4)),
            (gl.glColorMask, get_integers(gl.GL_COLOR_WRITEMASK, 4)),
            (gl.glPolygonMode, [gl.GL_FRONT_AND_BACK, *get_integers(gl.GL_POLYGON_MODE, 1)]),
            (gl.glDepthRange, get_floats(gl.GL_DEPTH_RANGE, 2)),
            (gl.glLineWidth, get_floats(gl.GL_LINE_WIDTH, 1)),
            (gl.glPolygonOffset, offset),
            (gl.glSampleMaski, [0, sample_mask.value]),
        ]

    def make_neutral(self) -> None:
        """The same as the function, in fewer calls, while nothing has changed since saving."""
        _make_neutral(self._enabled)

    def save_unit(self, unit: int, target: int, binding: int) -> None:
        """Remember what the active texture `unit` holds for `target`."""
        if (unit, target) not in self._units:
            samplers = (saved[1] for (at, _), saved in self._units.items() if at == unit)
            sampler = next(samplers, get_integer(gl.GL_SAMPLER_BINDING))
            self._units[unit, target] = get_integer(binding), sampler

    def restore_units(self) -> None:
        for (unit, target), (texture, sampler) in self._units.items():
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            gl.glBindTexture(target, texture if gl.glIsTexture(texture) else 0)
            gl.glBindSampler(unit, sampler)
        gl.glActiveTexture(gl.GL_TEXTURE0)

    def restore(self) -> None:
        self.restore_units()
        for capability in _constants(_CAPABILITIES):
            (gl.glEnable if capability in self._enabled else gl.glDisable)(capability)
        for setter, arguments in self._calls:
            setter(*arguments)


def make_neutral() -> None:
    """Undo whatever the game may have left. The result is that of a plain RasterState."""
    _make_neutral(_constants(_CAPABILITIES))


def _make_neutral(enabled: Iterable[int]) -> None:
    for capability in enabled:
        gl.glDisable(capability)
    gl.glEnable(gl.GL_MULTISAMPLE)
    gl.glEnable(gl.GL_PROGRAM_POINT_SIZE)
    gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_FILL)
    gl.glDepthRange(0, 1)
    gl.glLineWidth(1)
    gl.glStencilMask(0xFF)
    gl.glDepthMask(True)
    gl.glColorMask(True, True, True, True)
    gl.glBlendEquation(gl.GL_FUNC_ADD)
    gl.glFrontFace(gl.GL_CCW)


@contextmanager
def tight_pixels(direction: str) -> Iterator[None]:
    """Transfer rows with no padding, from or to our own memory: "pack" or "unpack"."""
    parameters = _constants(_PIXEL_STORE, direction + "_")
    saved = list(map(get_integer, parameters))
    target = constant(f"pixel_{direction}_buffer")
    buffer = get_integer(constant(f"pixel_{direction}_buffer_binding"))
    gl.glBindBuffer(target, 0)
    for parameter in parameters:
        gl.glPixelStorei(parameter, parameter == parameters[-1])  # alignment 1, the rest 0
    try:
        yield
    finally:
        gl.glBindBuffer(target, buffer)
        for parameter, value in zip(parameters, saved, strict=True):
            gl.glPixelStorei(parameter, value)

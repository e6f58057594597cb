"""The fixed-function state of a draw, as one value."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress
from operator import ne
from typing import Any, NamedTuple

from .api import constant, gl, set_enabled

Rect = tuple[int, int, int, int]  # x, y, width, height in pixels, from the bottom left


class Stencil(NamedTuple):
    """A stencil test. Operations are (test fails, depth fails, both pass)."""

    test: str = "always"
    reference: int = 0
    front: tuple[str, str, str] = ("keep", "keep", "keep")
    back: tuple[str, str, str] | None = None  # None: as the front


class RasterState(NamedTuple):
    """Words are GL's, in lower case and without GL_: "lequal", "one_minus_src_alpha"."""

    depth_test: str | None = None
    depth_write: bool = True
    depth_clamp: bool = False
    color_write: bool = True
    blend: tuple[str, str] | None = None  # source and destination factor
    blend_equation: str = "func_add"
    cull: str | None = None
    clockwise: bool = False  # which winding is the front
    polygon_offset: tuple[float, ...] | None = None
    stencil: Stencil | None = None
    clip_planes: int = 0  # how many gl_ClipDistance the shader writes, up to 2
    scissor: Rect | None = None


def _optional(capability: str, setter: Callable[[Any], None]) -> Callable[[Any], None]:
    def apply(value: Any) -> None:
        set_enabled(constant(capability), value is not None)
        if value is not None:
            setter(value)

    return apply


def _set_stencil(stencil: Stencil) -> None:
    gl.glStencilFunc(constant(stencil.test), stencil.reference, 0xFF)
    gl.glStencilOpSeparate(gl.GL_FRONT, *map(constant, stencil.front))
    gl.glStencilOpSeparate(gl.GL_BACK, *map(constant, stencil.back or stencil.front))


def _set_clip_planes(count: int) -> None:
    for plane in range(2):
        set_enabled(gl.GL_CLIP_DISTANCE0 + plane, plane < count)


_SETTERS: dict[str, Callable[[Any], None]] = {
    "depth_test": _optional("depth_test", lambda test: gl.glDepthFunc(constant(test))),
    "depth_write": lambda on: gl.glDepthMask(on),
    "depth_clamp": lambda on: set_enabled(gl.GL_DEPTH_CLAMP, on),
    "color_write": lambda on: gl.glColorMask(on, on, on, on),
    "blend": _optional("blend", lambda factors: gl.glBlendFunc(*map(constant, factors))),
    "blend_equation": lambda name: gl.glBlendEquation(constant(name)),
    "cull": _optional("cull_face", lambda face: gl.glCullFace(constant(face))),
    "clockwise": lambda on: gl.glFrontFace(gl.GL_CW if on else gl.GL_CCW),
    "polygon_offset": _optional("polygon_offset_fill", lambda pair: gl.glPolygonOffset(*pair)),
    "stencil": _optional("stencil_test", _set_stencil),
    "clip_planes": _set_clip_planes,
    "scissor": _optional("scissor_test", lambda rect: gl.glScissor(*rect)),
}


def apply_changes(state: RasterState, current: RasterState) -> None:
    """Make GL's state `state`."""
    for field, value in compress(zip(state._fields, state, strict=True), map(ne, state, current)):
        _SETTERS[field](value)

"""The window's own framebuffer, and how the game has set GL up to draw into it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .api import get_floats, get_integer, get_integers, gl
from .raster import Rect
from .saved_state import SavedState, tight_pixels
from .targets import bound_depth_bits


class Pixels(NamedTuple):
    """What a rectangle of the window holds."""

    colors: NDArray[np.uint32]
    has_depth: NDArray[np.bool_]  # where something has written its depth

    @property
    def is_blank(self) -> bool:
        return bool((self.colors == self.colors[:1, :1]).all())


def bound_framebuffer() -> int:
    return get_integer(gl.GL_DRAW_FRAMEBUFFER_BINDING)


def is_bound() -> bool:
    return not bound_framebuffer()


def has_one_color_buffer() -> bool:
    """Whether the bound framebuffer takes a picture, rather than depth alone or a G-buffer."""
    return bool(get_integer(gl.GL_DRAW_BUFFER0)) and not get_integer(gl.GL_DRAW_BUFFER1)


def samples() -> int:
    with _window_bound():
        return max(get_integer(gl.GL_SAMPLES), 1)


def read(rect: Rect) -> Pixels:
    """This waits for the GPU."""
    colors, depths = np.empty(rect[:1:-1], np.uint32), np.ones(rect[:1:-1], np.float32)
    with _window_bound(), tight_pixels("pack"):
        gl.glReadPixels(*rect, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, colors.ctypes.data)
        if bound_depth_bits(0):
            gl.glReadPixels(*rect, gl.GL_DEPTH_COMPONENT, gl.GL_FLOAT, depths.ctypes.data)
    return Pixels(colors, depths < 1)


def clear_color() -> tuple[float, ...]:
    """sRGB, as the window shows it."""
    return tuple(min(max(part, 0.0), 1.0) for part in get_floats(gl.GL_COLOR_CLEAR_VALUE, 4)[:3])


def viewport() -> Rect:
    return _rect(gl.GL_VIEWPORT)


def scissor_box() -> Rect | None:
    return _rect(gl.GL_SCISSOR_BOX) if gl.glIsEnabled(gl.GL_SCISSOR_TEST) else None


def clear() -> None:
    """All of the colour and depth, whatever masks the game has left."""
    with _window_bound():
        gl.glClear(gl.GL_COLOR_BUFFER_BIT)
        gl.glClearBufferfv(gl.GL_DEPTH, 0, gl.GLfloat(1))


@contextmanager
def _window_bound() -> Iterator[None]:
    saved = SavedState()
    saved.make_neutral()
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)
    try:
        yield
    finally:
        saved.restore()


def _rect(parameter: int) -> Rect:
    x, y, width, height = get_integers(parameter, 4)
    return x, y, width, height

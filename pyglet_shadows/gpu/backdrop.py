"""The window's own framebuffer, and how the game has set GL up to draw into it."""

from __future__ import annotations

from .api import get_floats, get_integer, get_integers, gl
from .raster import Rect
from .saved_state import SavedState


def is_bound() -> bool:
    return not get_integer(gl.GL_DRAW_FRAMEBUFFER_BINDING)


def clear_color() -> tuple[float, ...]:
    """sRGB, as the window shows it."""
    return tuple(min(max(part, 0.0), 1.0) for part in get_floats(gl.GL_COLOR_CLEAR_VALUE, 4)[:3])


def viewport() -> Rect:
    return _rect(gl.GL_VIEWPORT)


def scissor_box() -> Rect | None:
    return _rect(gl.GL_SCISSOR_BOX) if gl.glIsEnabled(gl.GL_SCISSOR_TEST) else None


def clear() -> None:
    """All of the colour and depth, whatever masks the game has left."""
    saved = SavedState()
    saved.make_neutral()
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)
    gl.glColorMask(True, True, True, True)
    gl.glDepthMask(True)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    gl.glClearBufferfv(gl.GL_DEPTH, 0, gl.GLfloat(1))
    saved.restore()


def _rect(parameter: int) -> Rect:
    x, y, width, height = get_integers(parameter, 4)
    return x, y, width, height

"""Drawing into framebuffers and textures that are not ours, and letting pyglet draw."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..core.errors import BadValueError
from .api import generate, gl
from .saved_state import SavedState, make_neutral


def bind_framebuffer(name: int, label: str) -> None:
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name)
    status = gl.glCheckFramebufferStatus(gl.GL_FRAMEBUFFER)
    if status != gl.GL_FRAMEBUFFER_COMPLETE:
        raise BadValueError(f"{label} cannot be drawn into (status {status:#x})")


@contextmanager
def framebuffer_around(texture: int, target: int, label: str) -> Iterator[int]:
    """One of the moment: one that was kept would keep the texture alive."""
    if target != gl.GL_TEXTURE_2D or not gl.glIsTexture(texture):
        raise BadValueError(f"{label} is not a 2D texture of this window")
    name = generate(gl.glGenFramebuffers)
    try:
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name)
        gl.glFramebufferTexture(gl.GL_FRAMEBUFFER, gl.GL_COLOR_ATTACHMENT0, texture, 0)
        bind_framebuffer(name, label)
        yield name
    finally:
        gl.glDeleteFramebuffers(1, gl.GLuint(name))


@contextmanager
def plain_state(width: int, height: int) -> Iterator[None]:
    """What pyglet's shapes and text expect, whatever the game has left set."""
    state = SavedState()
    try:
        make_neutral()
        gl.glActiveTexture(gl.GL_TEXTURE0)
        state.save_unit(0, gl.GL_TEXTURE_2D, gl.GL_TEXTURE_BINDING_2D)
        gl.glBindSampler(0, 0)
        gl.glViewport(0, 0, width, height)
        yield
    finally:
        state.restore()

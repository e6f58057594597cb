"""The game's textures and framebuffers as places to draw."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import BadTypeError, BadValueError
from ..gpu.api import current_context, generate, gl
from ..gpu.device import Target
from .window import scaled_rect


@contextmanager
def target_in(surface: Any, viewport: tuple[float, ...] | None) -> Iterator[Target]:
    """A pyglet Texture, TextureRegion or Framebuffer. Use it inside `Device.drawing()`."""
    from pyglet.image import Texture, TextureRegion
    from pyglet.image.buffer import Framebuffer

    if not isinstance(surface, (Texture, Framebuffer)):
        raise BadTypeError(f"target must be a pyglet Texture or Framebuffer, not {surface!r:.80}")
    if not surface.id:
        raise BadValueError(f"the target {type(surface).__name__} has been deleted")
    x, y, width, height = scaled_rect(viewport or (0, 0, surface.width, surface.height), 1, 1)
    if isinstance(surface, TextureRegion):
        x, y = x + surface.x, y + surface.y
    is_whole = viewport is None and not isinstance(surface, TextureRegion)
    bound = _bound(surface) if isinstance(surface, Framebuffer) else _wrapped(surface)
    with bound as name:
        status = gl.glCheckFramebufferStatus(gl.GL_FRAMEBUFFER)
        if status != gl.GL_FRAMEBUFFER_COMPLETE:
            raise BadValueError(f"the target {surface!r} cannot be drawn into (status {status:#x})")
        yield Target(name, (x, y, width, height), is_whole=is_whole)


@contextmanager
def _bound(framebuffer: Any) -> Iterator[int]:
    if getattr(framebuffer, "_context", current_context()) is not current_context():
        raise BadValueError("the target Framebuffer was made for another window")
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer.id)
    yield framebuffer.id


@contextmanager
def _wrapped(texture: Any) -> Iterator[int]:
    """In a framebuffer of the moment: one that was kept would keep the texture alive."""
    if texture.target != gl.GL_TEXTURE_2D or not gl.glIsTexture(texture.id):
        raise BadValueError(f"the target {texture!r} is not a 2D texture of this window")
    name = generate(gl.glGenFramebuffers)
    try:
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name)
        gl.glFramebufferTexture(gl.GL_FRAMEBUFFER, gl.GL_COLOR_ATTACHMENT0, texture.id, 0)
        yield name
    finally:
        gl.glDeleteFramebuffers(1, gl.GLuint(name))

"""The game's textures and framebuffers as places to draw."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..core.errors import BadTypeError, BadValueError
from ..gpu.api import current_context
from ..gpu.device import Target
from ..gpu.foreign import bind_framebuffer, framebuffer_around
from .window import rounded_rect


@contextmanager
def target_in(surface: Any, viewport: tuple[float, ...] | None) -> Iterator[Target]:
    """A pyglet Texture, TextureRegion or Framebuffer. Use it inside `Device.drawing()`."""
    from pyglet.image import Texture, TextureRegion
    from pyglet.image.buffer import Framebuffer

    if not isinstance(surface, (Texture, Framebuffer)):
        raise BadTypeError(f"target must be a pyglet Texture or Framebuffer, not {surface!r:.80}")
    if not surface.id:
        raise BadValueError(f"the target {type(surface).__name__} has been deleted")
    x, y, width, height = rounded_rect(viewport or (0, 0, surface.width, surface.height))
    if isinstance(surface, TextureRegion):
        x, y = x + surface.x, y + surface.y
    is_whole = viewport is None and not isinstance(surface, TextureRegion)
    rect, label = (x, y, width, height), f"the target {surface!r}"
    if isinstance(surface, Texture):
        with framebuffer_around(surface.id, surface.target, label) as name:
            yield Target(name, rect, is_whole=is_whole)
        return
    if getattr(surface, "_context", current_context()) is not current_context():
        raise BadValueError("the target Framebuffer was made for another window")
    bind_framebuffer(surface.id, label)
    yield Target(surface.id, rect, is_whole=is_whole)

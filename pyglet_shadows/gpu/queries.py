"""Drawing that the GPU skips if some earlier drawing came to nothing. The CPU never waits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .api import generate, gl
from .device import Device


def can_query() -> bool:
    """False while the game counts samples itself: GL allows one such query at a time."""
    name = gl.GLint()
    for target in (gl.GL_SAMPLES_PASSED, gl.GL_ANY_SAMPLES_PASSED):
        gl.glGetQueryiv(target, gl.GL_CURRENT_QUERY, name)
        if name.value:
            return False
    return True


class OcclusionQuery:
    nbytes = 0

    def __init__(self, device: Device) -> None:
        self._device, self._name = device, generate(gl.glGenQueries)
        device.resources.add(self)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Note whether any sample is drawn inside."""
        gl.glBeginQuery(gl.GL_ANY_SAMPLES_PASSED, self._name)
        try:
            yield
        finally:
            gl.glEndQuery(gl.GL_ANY_SAMPLES_PASSED)

    @contextmanager
    def if_any(self) -> Iterator[None]:
        """Draws and clears inside take place only if one was."""
        gl.glBeginConditionalRender(self._name, gl.GL_QUERY_WAIT)
        try:
            yield
        finally:
            gl.glEndConditionalRender()

    def delete(self) -> None:
        if not self._device.is_lost:  # contexts do not share queries
            gl.glDeleteQueries(1, gl.GLuint(self._name))
        self._device.resources.discard(self)

"""`window.view` and `window.projection`: judging, watching and lending them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, NamedTuple

from pyglet.math import Mat4

from ..geometry.camera_matrices import CameraMatrices
from ..geometry.projections import Floats
from ..gpu.game_programs import keeping_uniform_buffers, uniform_buffer_at
from ..objects.game_cameras import camera_from


class WindowMatrices(NamedTuple):
    """Sixteen numbers each, by columns."""

    view: Any
    projection: Any

    @classmethod
    def of(cls, window: Any) -> WindowMatrices:
        return cls(window.view, window.projection)

    @property
    def rank(self) -> int:
        """How much like a 3D camera they are: 0 for a HUD's. Half-set pairs lie between."""
        view, projection = self
        # A HUD's projection is orthographic, and mostly counts from the window's left edge.
        lens = 2 if projection[11] else abs(projection[12] + 1) > 1e-4
        stays_in_plane = view[2] == view[6] == view[14] == 0
        return 2 * lens + (not stays_in_plane)

    def camera(self) -> CameraMatrices:
        return camera_from(*self, owner="window.")


def as_mat4(matrix: Floats) -> Mat4:
    return Mat4(*matrix.T.ravel().tolist())


@contextmanager
def window_matrices_set(window: Any, camera: CameraMatrices) -> Iterator[None]:
    """Unless the game has put a buffer of its own where the window's would be bound."""
    if uniform_buffer_at(0) not in (0, window.ubo.buffer.id):
        yield
        return
    theirs = WindowMatrices.of(window)
    with keeping_uniform_buffers():
        try:
            window.view, window.projection = map(as_mat4, camera)
            yield
        finally:
            window.view, window.projection = theirs


class WatchedMatrices:
    """Stands in for `window.ubo`, to call back whenever the window's matrices are assigned.

    They are properties, which an instance cannot shadow. But their setters write to the buffer,
    with `with window.ubo as block: block.view[:] = matrix`.
    """

    def __init__(self, window: Any, callback: Callable[[WindowMatrices], None]) -> None:
        self._window, self._ubo, self._callback = window, window.ubo, callback
        self._written = WindowMatrices.of(window)
        window.ubo = self

    def remove(self) -> None:
        if self._window.ubo is self:
            self._window.ubo = self._ubo

    def __getattr__(self, name: str) -> Any:
        return getattr(self._ubo, name)

    def __enter__(self) -> SimpleNamespace:
        # Lists, since the real block would round to float32.
        view, projection = map(list, self._written)
        self._block = SimpleNamespace(view=view, projection=projection)
        return self._block

    def __exit__(self, error: object, *details: object) -> None:
        if error is None:
            matrices = WindowMatrices(tuple(self._block.view), tuple(self._block.projection))
            self._write(matrices)
            self._callback(matrices)
            if self._written is not matrices:  # the callback has drawn, and put the old ones back
                self._write(matrices)

    def _write(self, matrices: WindowMatrices) -> None:
        with self._ubo as block:
            block.view[:], block.projection[:] = matrices
        self._written = matrices

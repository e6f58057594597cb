"""A game's own batches, drawn from wherever the passes ask."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pyglet.math import Mat4

from ..core.errors import BadTypeError
from ..geometry.boxes import Boxes
from ..geometry.projections import Floats
from ..gpu.habits import GameRenderState, keeping_uniform_buffers
from . import stage
from .hooks import Hooks

DrawCallback = Callable[[Mat4, Mat4], object]

_KEY = "_pyglet_shadows_tap"


class BatchGuest:
    """A batch or a draw callback in one graph.

    Attributes:
        habits: The GL state that the game draws it with.
        drawn_in: The last frame in which the game called its `draw`, if it ever has.
    """

    def __init__(
        self,
        window: Any,
        source: Any,
        callback: DrawCallback | None,
        bounds: Boxes | None,
        casts_shadows: bool,
        receives_shadows: bool,
    ) -> None:
        is_batch = callable(getattr(source, "draw", None)) and hasattr(source, "__dict__")
        if not (is_batch or callable(source)):
            raise BadTypeError(
                f"batch must be a pyglet Batch or a function(view, projection), not {source!r:.80}"
            )
        if callback is not None and not (is_batch and callable(callback)):
            raise BadTypeError(
                f"draw must be a function(view, projection) that draws the batch, "
                f"but it is {callback!r:.80} and the batch is {source!r:.80}"
            )
        self.window, self.source, self.bounds = window, source, bounds
        self.casts_shadows, self.receives_shadows = casts_shadows, receives_shadows
        self.seen: Boxes | None = None
        self.version = 0
        self.habits = GameRenderState()
        self.drawn_in: int | None = None
        self._callback = callback if is_batch else source
        self._tap = _Tap.on(source) if is_batch else None
        if self._tap:
            self._tap.guests.append(self)

    def draw(self, view_from_world: Floats, clip_from_view: Floats, in_color: bool) -> None:
        window, view, projection = self.window, _mat4(view_from_world), _mat4(clip_from_view)
        theirs = window.view, window.projection
        self.habits.apply(in_color)
        self.version += in_color
        with keeping_uniform_buffers():
            try:
                window.view, window.projection = view, projection
                if self._callback:
                    self._callback(view, projection)
                else:
                    self.source.draw()
            finally:
                window.view, window.projection = theirs

    def release(self) -> None:
        """Give the batch back to the game."""
        if self._tap:
            self._tap.let_go(self)


class _Tap:
    """Sees the game's calls of a batch's `draw`. One for each batch, in however many graphs."""

    def __init__(self, batch: Any) -> None:
        self.guests: list[BatchGuest] = []
        self._batch, self._hooks = batch, Hooks(batch, draw=self._draw)

    @classmethod
    def on(cls, batch: Any) -> _Tap:
        if _KEY not in vars(batch):
            vars(batch)[_KEY] = cls(batch)
        return vars(batch)[_KEY]

    def let_go(self, guest: BatchGuest) -> None:
        self.guests.remove(guest)
        if not self.guests:
            self._hooks.remove()
            del vars(self._batch)[_KEY]

    def _draw(self, theirs: Callable[[], None]) -> None:
        if not stage.stands_in_for(self.guests):
            theirs()


def _mat4(matrix: Floats) -> Mat4:
    return Mat4(*matrix.T.ravel().tolist())

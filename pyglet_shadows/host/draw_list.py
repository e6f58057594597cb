"""Seeing a pyglet Batch drawn through a `draw` that the game took before the batch was hooked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from .hooks import Hooks

_Step = Callable[[], None]


class DrawListHook:
    """However it is reached, `Batch.draw` runs through the batch's draw list.

    Args:
        hook: Is given a function that draws the batch, for each draw that is not `unseen`.
    """

    def __init__(self, batch: Any, hook: Callable[[_Step], object]) -> None:
        self._batch, self._hook, self._is_watching = batch, hook, True
        self._hooks = Hooks(batch, _update_draw_list=self._update)
        batch._draw_list = _DrawList(batch._draw_list, self)

    @staticmethod
    def fits(batch: Any) -> bool:
        return hasattr(batch, "_update_draw_list") and hasattr(batch, "_draw_list")

    def remove(self) -> None:
        self._hooks.remove()
        self._batch._draw_list = self._batch._draw_list[:]

    def unseen(self, draw: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        was_watching, self._is_watching = self._is_watching, False
        try:
            return draw(*arguments, **options)
        finally:
            self._is_watching = was_watching

    def steps(self, own: Iterator[_Step]) -> Iterator[Callable[[], object]]:
        if not self._is_watching:
            return own
        return iter([partial(self._hook, partial(self.unseen, self._draw))])

    def _draw(self) -> None:
        """Without what a subclass's `draw` adds, since the game has run that itself."""
        if self._batch._draw_list_dirty:
            self._batch._update_draw_list()
        for step in self._batch._draw_list:
            step()

    def _update(self, theirs: _Step) -> None:
        theirs()
        self._batch._draw_list = _DrawList(self._batch._draw_list, self)


class _DrawList(list[Any]):
    def __init__(self, steps: Iterable[_Step], hook: DrawListHook) -> None:
        super().__init__(steps)
        self._hook = hook

    def __iter__(self) -> Iterator[Any]:
        return self._hook.steps(super().__iter__())

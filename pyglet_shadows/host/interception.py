"""Seeing the game's calls that draw a batch, and skipping those that a graph has made for it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import Any

from ..gpu.api import current_context
from ..gpu.game_programs import keeping_programs
from .added_batch import AddedBatch
from .draw_list import DrawListHook
from .game_loop import GameLoop
from .hooks import Hooks

_KEY = "_pyglet_shadows_draw"


class DrawHook:
    """On a batch's `draw`. One for each batch, in however many graphs."""

    def __init__(self, source: Any) -> None:
        self._batches: list[AddedBatch] = []
        self._hooks = Hooks(source, draw=self._draw)
        self._list: DrawListHook | None = None
        if DrawListHook.fits(source):
            self._list = DrawListHook(source, partial(_call, self._batches))

    @classmethod
    def add(cls, batch: AddedBatch) -> None:
        attributes = vars(batch.source)
        if _KEY not in attributes:
            attributes[_KEY] = cls(batch.source)
        attributes[_KEY]._batches.append(batch)

    @staticmethod
    def remove(batch: AddedBatch) -> None:
        hook = vars(batch.source)[_KEY]
        hook._batches.remove(batch)
        if not hook._batches:
            hook._hooks.remove()
            if hook._list:
                hook._list.remove()
            del vars(batch.source)[_KEY]

    def _draw(self, theirs: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        if self._list:
            theirs = partial(self._list.unseen, theirs)
        return _call(self._batches, theirs, *arguments, **options)


def wrapped(batch: AddedBatch) -> Callable[..., Any]:
    """A plain function, so that it can stand in a class as well as on an instance."""

    @wraps(batch.source, updated=())
    def draw(*arguments: Any, **options: Any) -> Any:
        return _call([batch], batch.source, *arguments, **options)

    return draw


def _call(
    batches: Sequence[AddedBatch], theirs: Callable[..., Any], /, *arguments: Any, **options: Any
) -> Any:
    run = partial(theirs, *arguments, **options)
    for batch in batches:
        loop = GameLoop.of(batch.window)
        if loop and batch.window.context is current_context():
            with keeping_programs():
                is_shown = loop.batch_called(batches, run)
            return batch.steerer.result if is_shown else run()
    return run()

"""Drawing at the start of every on_draw.

Handlers cannot do it: a later `@window.event` overwrites a pushed one, and popping ours could pop
the game's. So the window's own `dispatch_event`, `clear` and `close` are shadowed on the instance.
"""

from __future__ import annotations

from typing import Any, Protocol

from ..gpu.api import get_integer, gl

_KEY = "_pyglet_shadows_attachment"


class Drawer(Protocol):
    def draw(self) -> None: ...
    def close(self) -> None: ...


class _Attachment:
    """One for each window, however many graphs are attached to it."""

    def __init__(self, window: Any) -> None:
        self.drawers: list[Drawer] = []
        self._window, self._is_drawing = window, False
        self._mine = {"dispatch_event": self._dispatch, "clear": self._clear, "close": self._close}
        self._theirs = {name: getattr(window, name) for name in self._mine}
        self._shadowed = {name: vars(window)[name] for name in self._mine if name in vars(window)}
        vars(window).update(self._mine)

    def remove(self) -> None:
        for name, mine in self._mine.items():
            # If someone has wrapped ours since, it stays, and passes everything through.
            if vars(self._window).get(name) is mine:
                del vars(self._window)[name]
                if name in self._shadowed:
                    vars(self._window)[name] = self._shadowed[name]

    def _dispatch(self, *event: Any) -> Any:
        if event[0] != "on_draw" or not self.drawers or self._is_drawing:
            return self._theirs["dispatch_event"](*event)
        self._is_drawing = True
        try:
            for drawer in list(self.drawers):
                drawer.draw()
            return self._theirs["dispatch_event"](*event)
        finally:
            self._is_drawing = False

    def _clear(self) -> None:
        if not self._is_drawing or get_integer(gl.GL_DRAW_FRAMEBUFFER_BINDING):
            self._theirs["clear"]()

    def _close(self) -> None:
        for drawer in list(self.drawers):
            drawer.close()
        self._theirs["close"]()


def attach(window: Any, drawer: Drawer) -> None:
    if _KEY not in vars(window):
        vars(window)[_KEY] = _Attachment(window)
    drawers = vars(window)[_KEY].drawers
    if drawer not in drawers:
        drawers.append(drawer)


def detach(window: Any, drawer: Drawer) -> None:
    attachment = vars(window).get(_KEY)
    if attachment and drawer in attachment.drawers:
        attachment.drawers.remove(drawer)
        if not attachment.drawers:
            vars(window).pop(_KEY).remove()

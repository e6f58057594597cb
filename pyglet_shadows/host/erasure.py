"""Noticing that a game erases the graph's picture with glClear, which no hook can see."""

from __future__ import annotations

from ..gpu import backdrop
from ..gpu.raster import Rect

_TRIES = 3  # each reads the window back twice


class ErasureWatch:
    """Compares the window as the graph left it with the window at the frame's end.

    Attributes:
        has_seen_it: From then on, only the last moment of a frame is safe to draw at.
    """

    def __init__(self) -> None:
        self.has_seen_it = False
        self._tries = _TRIES
        self._drawn: tuple[Rect, backdrop.Pixels] | None = None

    def remember(self, rect: Rect) -> None:
        if self._tries and not self.has_seen_it:
            self._tries -= 1
            self._drawn = rect, backdrop.read(rect)

    def forget(self) -> None:
        self._drawn = None

    def left_over(self) -> backdrop.Pixels | None:
        """What the window holds, if the remembered picture has gone from it."""
        if self._drawn is None:
            return None
        (rect, drawn), self._drawn = self._drawn, None
        now, ours = backdrop.read(rect), drawn.has_depth
        # Both must have gone: a fade covers the colours alone, and a gun clears the depth alone.
        kept = now.has_depth | (now.colors == drawn.colors)
        self.has_seen_it = bool(ours.any() and kept[ours].mean() < 0.5)
        return now if self.has_seen_it else None

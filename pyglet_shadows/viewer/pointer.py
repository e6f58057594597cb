"""The mouse, in units that are the same on every platform and at every scale of display."""

from __future__ import annotations

import sys
from typing import Any


class Pointer:
    """Gives places and moves as `Orbit` takes them: in halves of the window's height.

    pyglet's positions are in the window's own units, but not all else is. Cocoa's deltas are in
    points, and under "stretch" scaling Windows gives the wheel's position in pixels.
    """

    def __init__(self, window: Any) -> None:
        self._window = window
        self._position: tuple[float, float] | None = None
        self._is_dragging = False

    def hover(self, x: float, y: float) -> None:
        self._position, self._is_dragging = (x, y), False

    def press(self, x: float, y: float) -> None:
        self._position, self._is_dragging = (x, y), True

    def drag(self, x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
        """How far it has moved. The deltas serve only if the press went to another window."""
        if self._is_dragging and self._position:
            dx, dy = x - self._position[0], y - self._position[1]
        self._position = x, y
        return self._in_half_heights(dx, dy)

    def wheel_place(self, x: float, y: float) -> tuple[float, float]:
        """Where the wheel was turned, from the window's centre."""
        if sys.platform == "win32" and self._position:
            x, y = self._position
        return self._in_half_heights(x - self._window.width / 2, y - self._window.height / 2)

    def _in_half_heights(self, x: float, y: float) -> tuple[float, float]:
        half_height = max(self._window.height, 1) / 2
        return x / half_height, y / half_height

"""Telling the game's main view from a mirror's, a minimap's or another player's."""

from __future__ import annotations

import math

from ..gpu import backdrop
from ..gpu.device import Target
from ..gpu.raster import Rect

# A place in the window scores 1, plus its share of the graph's area. A framebuffer scores less,
# and less still if it has only the window's shape, as for a game that scales its picture.
_OFF_SCREEN, _SCALED = 0.5, 0.25
_FIRST_GUESS, _WHOLE, _TOLERANCE = 1.3, 2.0, 0.1


class MainView:
    """It is the first place in a frame that scores as well as the last frame's best.

    Attributes:
        target: This frame's, once the game has drawn there.
    """

    def __init__(self) -> None:
        self.target: Target | None = None
        self._needed, self._best = _FIRST_GUESS, 0.0

    def begin(self) -> None:
        self.target, self._needed, self._best = None, self._best or self._needed, 0.0

    def is_drawn_now(self, rect: Rect, is_fixed: bool, is_aimed: bool) -> bool:
        """Whether what the game draws now goes there.

        Args:
            rect: The graph's.
            is_fixed: Whether that is a viewport of its own. If not, it follows the game's.
            is_aimed: Whether the game's viewport is set to it.
        """
        target = Target(backdrop.bound_framebuffer(), backdrop.viewport(), is_whole=False)
        size, own_size = target.rect[2:], rect[2:]
        if is_fixed:
            score = _WHOLE * (is_aimed and not target.framebuffer)
            target = target._replace(rect=rect)
        elif target.framebuffer:
            has_shape = math.isclose(size[0] * own_size[1], size[1] * own_size[0], rel_tol=0.02)
            score = _OFF_SCREEN if size == own_size else _SCALED * has_shape
            score *= backdrop.has_one_color_buffer()
        else:
            score = 1 + min(size[0] * size[1] / max(own_size[0] * own_size[1], 1), 1)
        self._best = max(self._best, score)
        if score < self._needed - _TOLERANCE or self.target not in (None, target):
            return False
        self.target = target
        return True

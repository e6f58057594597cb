"""The moment within on_draw at which an attached graph draws.

A game may set its camera, and move things, after on_draw has begun. The best moment is where it
draws a batch that the graph has taken over, or calls `graph.draw()`. Next best is where it has
set its 3D matrices. Otherwise it is the start.

Each frame waits for the moment that the last one found. If a better one follows, the graph draws
again; if the awaited one never comes, it draws late.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

_A_CALL = math.inf  # as a number of assignments to wait for


class Matrices(NamedTuple):
    """pyglet Mat4s."""

    view: Any
    projection: Any

    @property
    def solidity(self) -> int:
        """From 0 for a HUD's pair to 3 for a 3D camera's. Between lie pairs that are half set."""
        view, projection = self
        # A HUD's projection is orthographic, and counts from the window's left edge.
        is_flat = projection[11] == 0 and abs(projection[12] + 1) < 1e-4
        stays_in_plane = view[2] == view[6] == view[14] == 0
        return 2 * (not is_flat) + (not stays_in_plane)


class Timing:
    """Is told what the game does in each frame, and calls `draw(matrices, is_late)`.

    Attributes:
        frame: How many frames have run to their end.
    """

    def __init__(self, draw: Callable[[Matrices, bool], None]) -> None:
        self.frame = 0
        self._draw = draw
        self._awaited: float | None = None

    def begin(self, matrices: Matrices, expects_batch: bool) -> None:
        self._assignments = 0
        self._moment: float = 0
        self._best, self._is_best_current = matrices, True
        self._drawn_with: Matrices | None = None
        if self._awaited is None:
            self._awaited = _A_CALL if expects_batch and not matrices.solidity else 0
        if self._awaited == 0:
            self._draw_best(is_late=False)

    def matrices_assigned(self, matrices: Matrices) -> None:
        """The 3D camera is the last pair of the first run of the most solid ones."""
        if self._moment == _A_CALL:
            return
        assert self._awaited is not None
        self._assignments += 1
        gain = matrices.solidity - self._best.solidity
        if gain > 0 or (gain == 0 and matrices.solidity and self._is_best_current):
            self._best, self._is_best_current, self._moment = matrices, True, self._assignments
            if self._assignments >= self._awaited and matrices != self._drawn_with:
                self._draw_best()
        elif gain < 0:
            self._is_best_current = False
            if self._drawn_with is None and self._assignments >= self._awaited:
                self._draw_best()  # the HUD is about to be drawn

    def batch_drawn(self, matrices: Matrices) -> None:
        if self._moment != _A_CALL:
            self._best, self._moment = matrices, _A_CALL
            self._draw_best()

    def graph_drawn(self) -> None:
        self._drawn_with, self._moment = self._best, _A_CALL

    def window_cleared(self) -> None:
        if self._drawn_with is not None:
            self._draw_best(is_late=False)

    def end(self) -> None:
        self.frame += 1
        self._awaited = self._moment
        if self._drawn_with is None:
            self._draw_best()

    def _draw_best(self, is_late: bool = True) -> None:
        # A second picture replaces the first, where a first would lie over the game's backdrop.
        is_late &= self._drawn_with is None
        self._drawn_with = self._best
        self._draw(self._best, is_late)

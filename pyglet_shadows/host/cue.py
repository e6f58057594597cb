"""The moment within a game's frame at which an attached graph draws.

A game may set its camera, and move things, after its frame has begun. The best moment is where it
draws a batch that the graph has taken over, or calls `graph.draw()`. Next best is where it has
cleared the window and set its 3D matrices. Otherwise it is the start.

Each frame waits for the moment that the last one found. If a better one follows, the graph draws
again; if the awaited one never comes, it draws late.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum, auto

from .window_matrices import WindowMatrices

# A moment is a number of steps into the frame: of matrices assigned, and of clears.
_START, _A_CALL, _LAST = 0, 1e9, math.inf


class State(Enum):
    IDLE = auto()  # between frames
    WAITING = auto()  # for the moment
    DRAWN = auto()  # at a moment that a better one may follow
    SETTLED = auto()  # drawn at a call, which nothing betters


class Cue:
    """Is told what the game does in each frame, and calls `draw(matrices, is_late)`.

        IDLE ──begin──▶ WAITING ──the awaited step──▶ DRAWN ──a better step──▶ DRAWN
        WAITING, DRAWN ──the last awaited call──▶ SETTLED          any ──end──▶ IDLE

    Attributes:
        frame: How many frames have run to their end.
    """

    def __init__(self, draw: Callable[[WindowMatrices, bool], None]) -> None:
        self.state, self.frame = State.IDLE, 0
        self._draw = draw
        self._awaited: float | None = None
        self._awaited_calls: int | None = None

    def begin(self, matrices: WindowMatrices, expects_call: bool, may_be_erased: bool) -> None:
        """`may_be_erased`: the game clears unseen, so only the last moment is safe."""
        if self.state is State.SETTLED:  # a loop that never ends its frames
            self.end()
        self.state, self._steps, self._calls = State.WAITING, 0, 0
        self._moment: float = _START
        self._best, self._is_best_current = matrices, True
        if self._awaited is None:
            self._awaited = _A_CALL if expects_call else _START
        if may_be_erased:
            self._awaited = _LAST
        if self._awaited == _START:
            self._draw_best(is_late=False)

    def matrices_assigned(self, matrices: WindowMatrices, is_followed: bool) -> None:
        """The 3D camera is the last pair of the first run of those that are most like one."""
        if self.state is State.SETTLED:
            return
        assert self._awaited is not None
        self._steps += is_followed
        gain = matrices.rank - self._best.rank
        if gain > 0 or (gain == 0 and matrices.rank and self._is_best_current):
            is_new = tuple(map(tuple, matrices)) != tuple(map(tuple, self._best))
            self._best, self._is_best_current = matrices, True
            if is_followed:
                self._moment = self._steps
                if self._steps >= self._awaited and (is_new or self.state is State.WAITING):
                    self._draw_best()
        elif gain < 0 and self.state is State.WAITING:  # the HUD is about to be drawn
            self._is_best_current = False
            if self._calls and matrices.rank <= 1:
                self._settle()
            elif self._steps >= self._awaited or (self._awaited == _LAST and matrices.rank <= 1):
                self._draw_best()
        elif gain < 0:
            self._is_best_current = False

    def window_cleared(self, is_a_step: bool) -> None:
        """`is_a_step`: it is a clear that cannot be spared, so later frames are to wait for it."""
        assert self._awaited is not None
        if is_a_step and self.state is not State.SETTLED:
            self._steps += 1
            self._moment = self._steps
        if self.state is not State.WAITING or (is_a_step and self._steps >= self._awaited):
            self._draw_best(is_late=False)

    def will_wait(self, is_awaited: bool, expected_calls: int) -> bool:
        """Whether a call that is about to be made is not yet the last that the picture needs."""
        awaited = expected_calls if self._awaited_calls is None else self._awaited_calls
        return self.state is not State.SETTLED and self._calls + is_awaited < awaited

    def batch_called(self, matrices: WindowMatrices, is_awaited: bool, must_wait: bool) -> None:
        self._calls += is_awaited
        if self.state is not State.SETTLED:
            self._best, self._is_best_current, self._moment = matrices, True, _A_CALL
            self._awaited = _A_CALL
            if not must_wait:
                self._settle()
            elif self.state is State.DRAWN:
                self.state = State.WAITING

    def graph_drawn(self) -> None:
        self.state, self._moment = State.SETTLED, _A_CALL

    def forget_calls(self) -> None:
        """The batches whose calls are awaited have changed."""
        self._awaited_calls = None

    def draw_again(self) -> None:
        self.state = State.WAITING

    def end(self) -> None:
        try:
            if self.state is State.WAITING:
                self._draw_best()
        finally:
            self.state, self._awaited = State.IDLE, self._moment
            self._awaited_calls = self._calls or self._awaited_calls
            self.frame += 1

    def abandon(self) -> None:
        """A frame that broke off teaches nothing."""
        self.state = State.IDLE

    def _settle(self) -> None:
        self._draw_best()
        self.state = State.SETTLED

    def _draw_best(self, is_late: bool = True) -> None:
        # A second picture replaces the first, where a first would lie over the game's backdrop.
        is_late &= self.state is State.WAITING
        if self.state is State.WAITING:
            self.state = State.DRAWN
        self._draw(self._best, is_late)

"""One graph's part in a window's frames."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from ..gpu import backdrop
from ..gpu.device import Target
from ..gpu.raster import Rect
from ..gpu.uniform_snapshot import UniformSnapshot
from . import advice
from .added_batch import AddedBatch
from .cue import Cue, State
from .erasure import ErasureWatch
from .main_view import MainView
from .window_matrices import WindowMatrices

_REVIEWS = 3, 30, 300  # frames after which a graph that has never drawn may say so


class Graph(Protocol):
    """All that the host asks of a graph."""

    batches: list[AddedBatch]
    advice: advice.Advice

    @property
    def rect(self) -> Rect: ...
    @property
    def has_viewport(self) -> bool: ...
    @property
    def follows_window(self) -> bool: ...
    @property
    def is_given_camera(self) -> bool: ...

    def draw_on_cue(
        self, matrices: WindowMatrices, batches: list[AddedBatch], at: Target | None, is_late: bool
    ) -> Sequence[AddedBatch] | None:
        """Returns those of the batches that are in the picture, or None if it drew nothing."""

    def close(self) -> None: ...


@dataclass
class _Progress:
    """What has happened to a graph and its batches in one frame."""

    is_at_risk: bool = False  # of being erased unseen
    is_ending: bool = False
    called: set[AddedBatch] = field(default_factory=set)
    shown: Sequence[AddedBatch] | None = None  # in the picture, once there is one
    assumed: set[AddedBatch] = field(default_factory=set)  # shown before the game called them
    uniforms: dict[AddedBatch, UniformSnapshot] = field(default_factory=dict)  # as they were drawn


class Attachment:
    """Draws a graph on its cue, with the batches that the game shows, where the game shows them."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.cue = graph, Cue(self._draw)
        self._view, self._erasure, self._frame = MainView(), ErasureWatch(), _Progress()
        self._awaited: list[AddedBatch] = []
        self._repeated: set[AddedBatch] = set()  # called more than once in a frame
        self._has_ever_drawn = False

    @property
    def has_drawn(self) -> bool:
        """Whether this frame has its picture."""
        return self._frame.shown is not None

    @property
    def is_off_screen(self) -> bool:
        """Whether this frame's picture goes into a framebuffer of the game's."""
        return bool(self._view.target and self._view.target.framebuffer)

    def begin(self, matrices: WindowMatrices, game_clears: bool, may_be_erased: bool) -> None:
        graph, cue = self.graph, self.cue
        may_be_erased |= self._erasure.has_seen_it
        self._frame = _Progress(is_at_risk=not (game_clears or may_be_erased))
        self._view.begin()
        self._erasure.forget()
        if (awaited := [batch for batch in graph.batches if batch.is_awaited]) != self._awaited:
            self._awaited = awaited
            cue.forget_calls()
        lacks_camera = graph.follows_window and not matrices.rank
        cue.begin(matrices, bool(awaited or (graph.batches and lacks_camera)), may_be_erased)

    def batch_called(
        self, batch: AddedBatch, run: Callable[[], Any], matrices: WindowMatrices, is_aimed: bool
    ) -> bool:
        """The game is about to draw a batch. Returns whether the picture has it, or is going to."""
        cue, frame, calls = self.cue, self._frame, batch.steerer.calls
        if not self._view.is_drawn_now(self.graph.rect, self.graph.has_viewport, is_aimed):
            if batch.called_in is None:
                batch.called_in = cue.frame - 1  # so the game does draw it, when it wants it
            return False
        if batch not in frame.called:
            frame.called.add(batch)
            calls.calls.clear()
            self._await_if_changed(batch)
        elif not batch.is_awaited:
            self._repeated.add(batch)
            first = calls.calls[-1].window
            if first == matrices:
                self._await_if_changed(batch)
            elif first and _differ_by_a_model(first, matrices):
                self._await_other_views(batch)
            return False
        batch.called_in, was_settled = cue.frame, cue.state is State.SETTLED
        must_wait = cue.will_wait(batch.is_awaited, len(self._awaited))
        calls.add(run, matrices, must_wait)
        cue.batch_called(matrices, batch.is_awaited, must_wait)
        if must_wait:
            return batch.problem is None
        return batch in (frame.assumed if was_settled else frame.shown or ())

    def graph_drawn(self, shown: Sequence[AddedBatch]) -> None:
        """The game has drawn the graph itself."""
        self._note_picture(shown, set(shown))
        self.cue.graph_drawn()

    def end(self, game_cleared: bool) -> None:
        self._frame.is_ending = True
        if not game_cleared and (pixels := self._erasure.left_over()):
            self.cue.draw_again()
            if not pixels.is_blank:
                self.graph.advice.warn(advice.ERASED)
        self.cue.end()
        if not self._has_ever_drawn and self.cue.frame in _REVIEWS:
            self._review()

    def _draw(self, matrices: WindowMatrices, is_late: bool) -> None:
        graph, frame, target = self.graph, self._frame, self._view.target
        batches = [batch for batch in graph.batches if self._is_on_show(batch)]
        shown = graph.draw_on_cue(matrices, batches, target, is_late)
        if shown is None:
            return
        self._note_picture(shown, set(shown) - frame.called)
        if target is not None:
            self._repeated &= set(graph.batches)
            watched = [b for b in frame.assumed if b.is_object]
            watched += [b for b in self._repeated if not b.is_awaited]
            frame.uniforms = {batch: batch.steerer.uniforms_now() for batch in watched}
        elif frame.is_at_risk and not frame.is_ending:
            self._erasure.remember(graph.rect)

    def _note_picture(self, shown: Sequence[AddedBatch], assumed: set[AddedBatch]) -> None:
        self._frame.shown, self._frame.assumed = shown, assumed
        # The first frame only guesses where the game is going to draw its batches.
        self._has_ever_drawn |= self.cue.frame > 0 or not assumed or self._view.target is not None
        self._erasure.forget()

    def _is_on_show(self, batch: AddedBatch) -> bool:
        """A batch that the game has stopped drawing is not to be shown either."""
        if batch.called_in is None:
            return not batch.is_wrapped
        may_come = not (self._frame.is_ending or batch.is_awaited)
        return batch in self._frame.called or (may_come and batch.called_in >= self.cue.frame - 1)

    def _await_if_changed(self, batch: AddedBatch) -> None:
        """If the game has set a batch's uniforms since the graph drew it, that was too early."""
        before = self._frame.uniforms.pop(batch, None)
        if before and before.differences(batch.steerer.uniforms_now()):
            for each in self._frame.called:
                each.is_awaited = True

    def _await_other_views(self, batch: AddedBatch) -> None:
        """Only the game can say which part of such a view is the camera."""
        if batch.steerer.has_own_uniforms or batch not in (self._frame.shown or ()):
            return
        if self.graph.is_given_camera:
            batch.is_awaited = True
        else:
            self.graph.advice.warn(advice.drawn_with_other_views(batch.label))

    def _review(self) -> None:
        """Say why the graph has never drawn, unless the game seems to be showing a menu."""
        graph, pixels = self.graph, backdrop.read(self.graph.rect)
        if graph.advice.has_warned or not graph.batches or not pixels.colors.size:
            return
        uncalled = [batch for batch in graph.batches if batch.called_in is None]
        if problem := next(filter(None, (batch.problem for batch in graph.batches)), None):
            message = problem
        else:
            message = advice.NEVER_CALLED if uncalled else advice.ELSEWHERE
        if pixels.is_blank or pixels.has_depth.any() or not uncalled:
            graph.advice.warn(message)


def _differ_by_a_model(one: WindowMatrices, other: WindowMatrices) -> bool:
    """A mirror's view has the other handedness, and an overlay has another projection."""
    volumes = np.linalg.det(np.reshape([tuple(one.view), tuple(other.view)], (2, 4, 4)))
    return tuple(one.projection) == tuple(other.projection) and bool(volumes.prod() > 0)

"""One graph's part in a window's frames."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from ..gpu import backdrop
from ..gpu.device import Target
from ..gpu.raster import Rect
from ..gpu.uniform_snapshot import UniformSnapshot
from . import advice
from .added_batch import AddedBatch
from .cue import Cue, State
from .window_matrices import WindowMatrices

_FIRST_FRAMES = 3  # in which to see whether the game erases the picture
_REVIEWS = 3, 30, 300  # frames after which a graph that has never drawn may say so
# How well a place where the game draws suits the graph. The window scores 1 + its share.
_OFF_SCREEN, _FIRST_GUESS, _TOLERANCE = 0.5, 1.3, 0.1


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

    def draw_on_cue(
        self, matrices: WindowMatrices, batches: list[AddedBatch], at: Target | None, is_late: bool
    ) -> Sequence[AddedBatch] | None:
        """Returns those of the batches that are in the picture, or None if it drew nothing."""

    def close(self) -> None: ...


class Attachment:
    """Draws a graph on its cue, with the batches that the game shows, where the game shows them.

    Attributes:
        has_drawn: Whether this frame has its picture.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.cue, self.has_drawn = graph, Cue(self._draw), False
        self._has_ever_drawn = self._is_erased = self._looks_for_erasure = self._is_ending = False
        self._shown: list[AddedBatch] = []
        self._called: set[AddedBatch] = set()
        self._assumed: set[AddedBatch] = set()  # shown before the game called them
        self._target: Target | None = None
        self._needed_score, self._best_score = _FIRST_GUESS, 0.0
        self._as_drawn: backdrop.Pixels | None = None
        self._uniforms: dict[AddedBatch, UniformSnapshot] = {}
        self._awaited: list[AddedBatch] = []

    def begin(self, matrices: WindowMatrices, game_clears: bool, may_be_erased: bool) -> None:
        graph, cue = self.graph, self.cue
        self.has_drawn, self._shown, self._target, self._as_drawn = False, [], None, None
        self._best_score, self._is_ending, self._called = 0.0, False, set()
        may_be_erased |= self._is_erased
        self._looks_for_erasure = cue.frame < _FIRST_FRAMES and not (game_clears or may_be_erased)
        if (awaited := [batch for batch in graph.batches if batch.is_awaited]) != self._awaited:
            self._awaited = awaited
            cue.forget_calls()
        lacks_camera = graph.follows_window and not matrices.rank
        cue.begin(matrices, bool(awaited or (graph.batches and lacks_camera)), may_be_erased)

    def batch_called(
        self, batch: AddedBatch, run: Callable[[], Any], matrices: WindowMatrices, is_aimed: bool
    ) -> bool:
        """The game is about to draw a batch. Returns whether the picture has it, or is going to."""
        cue, calls = self.cue, batch.steerer.calls
        if not self._accepts(is_aimed):
            if batch.called_in is None:
                batch.called_in = cue.frame - 1
            return False
        is_first = batch not in self._called
        if not (is_first or batch.is_awaited):
            return False
        if is_first:
            self._called.add(batch)
            calls.calls.clear()
            self._compare_uniforms(batch)
        batch.called_in, was_settled = cue.frame, cue.state is State.SETTLED
        must_wait = cue.will_wait(batch.is_awaited, len(self._awaited))
        calls.add(run, matrices, must_wait)
        cue.batch_called(matrices, batch.is_awaited, must_wait)
        if must_wait:
            return batch.problem is None
        # A call that comes after the picture is in it only if the graph took it for granted.
        return batch in self._shown and (not was_settled or batch in self._assumed)

    def graph_drawn(self, shown: Sequence[AddedBatch]) -> None:
        """The game has drawn the graph itself."""
        self.has_drawn = self._has_ever_drawn = True
        self._shown, self._assumed, self._as_drawn = list(shown), set(shown), None
        self.cue.graph_drawn()

    def end(self, game_cleared: bool) -> None:
        self._is_ending = True
        if self._as_drawn and not game_cleared:
            self._notice_erasure(self._as_drawn)
        self.cue.end()
        self._needed_score = self._best_score or self._needed_score
        self._shown, self._as_drawn = [], None
        if not self._has_ever_drawn and self.cue.frame in _REVIEWS:
            self._review()

    def _draw(self, matrices: WindowMatrices, is_late: bool) -> None:
        batches = [batch for batch in self.graph.batches if self._is_on_show(batch)]
        shown = self.graph.draw_on_cue(matrices, batches, self._target, is_late)
        if shown is None:
            return
        self.has_drawn = self._has_ever_drawn = True
        self._shown, self._assumed = list(shown), set(shown) - self._called
        self._uniforms = {
            batch: batch.steerer.uniforms_now()
            for batch in shown
            if batch.is_object and not batch.is_awaited and len(shown) > 1
        }
        is_at_risk = self._looks_for_erasure and not self._is_ending and self._target is None
        self._as_drawn = backdrop.read(self.graph.rect) if is_at_risk else None

    def _is_on_show(self, batch: AddedBatch) -> bool:
        """A batch that the game has stopped drawing is not to be shown either."""
        if batch.called_in is None:
            return not batch.is_wrapped
        may_be_called_yet = not (self._is_ending or batch.is_awaited)
        return batch in self._called or (
            may_be_called_yet and batch.called_in >= self.cue.frame - 1
        )

    def _accepts(self, is_aimed: bool) -> bool:
        """Whether the game now draws its main view: not a mirror's, a map's or another player's."""
        target = Target(backdrop.bound_framebuffer(), backdrop.viewport(), is_whole=False)
        size, own_size = target.rect[2:], self.graph.rect[2:]
        if self.graph.has_viewport:
            score = 2.0 * (is_aimed and not target.framebuffer)
            target = target._replace(rect=self.graph.rect)
        elif target.framebuffer:
            score = _OFF_SCREEN * (size == own_size and backdrop.has_one_color_buffer())
        else:
            score = 1 + min(size[0] * size[1] / max(own_size[0] * own_size[1], 1), 1)
        self._best_score = max(self._best_score, score)
        if score < self._needed_score - _TOLERANCE or self._target not in (None, target):
            return False
        self._target = target
        return True

    def _compare_uniforms(self, batch: AddedBatch) -> None:
        """A batch for which the game sets uniforms just before its call was drawn too early."""
        before = self._uniforms.pop(batch, None)
        is_settled = self.cue.state is State.SETTLED
        if before and is_settled and before.differences(batch.steerer.uniforms_now()):
            for each in self._called:
                each.is_awaited = True

    def _notice_erasure(self, drawn: backdrop.Pixels) -> None:
        now = backdrop.read(self.graph.rect)
        ours = drawn.has_depth
        if now.colors.shape != ours.shape or not ours.any() or now.has_depth[ours].mean() > 0.5:
            return
        if (now.colors == drawn.colors)[ours].mean() < 0.5:  # or the game cleared the depth alone
            self._is_erased = True
            self.cue.draw_again()
            if not now.is_blank:
                self.graph.advice.warn(advice.ERASED)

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

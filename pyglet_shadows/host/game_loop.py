"""A window's frames, as the game runs them: where they begin and end, and what happens between.

Handlers cannot follow that: a later `@window.event` overwrites a pushed one, and popping ours
could pop the game's. So the window's own methods are shadowed on the instance.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from functools import partial
from typing import Any

from ..gpu import backdrop
from ..gpu.api import current_context
from ..gpu.raster import Rect
from . import advice
from .added_batch import AddedBatch
from .attachment import Attachment, Graph
from .hooks import Hooks
from .window import dispatch_now, has_plain_clear, made_current, pixel_rect
from .window_matrices import WatchedMatrices, WindowMatrices

_KEY = "_pyglet_shadows_loop"
_MANY_ASSIGNMENTS = 64  # of matrices, with no frame yet


class Phase(Enum):
    """Where the game is."""

    OUTSIDE = auto()  # of any handler that draws
    IN_HANDLER = auto()  # on_draw or on_refresh
    IN_GRAPH = auto()  # a graph is drawing: these calls are not the game's own


class Opening(Enum):
    """What begins a frame in this game."""

    EVENT = auto()  # on_draw is dispatched. The frame ends with its handlers, or on_refresh's.
    CLEAR = auto()  # window.clear() outside any handler. The frame ends at flip().
    UNSEEN = auto()  # perhaps glClear. We notice at a batch, an assignment or flip() itself.


class GameFrame:
    """What the game has done since a frame began."""

    def __init__(self, opening: Opening, attachments: list[Attachment]) -> None:
        self.opening, self.attachments = opening, attachments
        self.has_acted = False  # whether it has cleared, set matrices or drawn a batch
        self.has_cleared = opening is Opening.CLEAR
        self.cleared_to: tuple[float, ...] | None = None  # what lies under the graphs' pictures


class GameLoop:
    """One for each window, while a graph is attached to it or has drawn a batch into its frame."""

    def __init__(self, window: Any) -> None:
        self._window, self._phase = window, Phase.OUTSIDE
        self._attachments: dict[Graph, Attachment] = {}
        self._frame: GameFrame | None = None  # the open one
        self._last: GameFrame | None = None
        self._shown: dict[AddedBatch, Graph] = {}  # by graph.draw(), outside any frame of ours
        self._stray_assignments = 0
        self._watch: WatchedMatrices | None = None
        self._hooks = Hooks(
            window,
            dispatch_event=self._dispatch,
            clear=self._clear,
            flip=self._flip,
            close=self._close,
        )

    @classmethod
    def of(cls, window: Any) -> GameLoop | None:
        return vars(window).get(_KEY)

    @classmethod
    def join(cls, window: Any) -> GameLoop:
        if _KEY not in vars(window):
            vars(window)[_KEY] = cls(window)
        return vars(window)[_KEY]

    def has(self, graph: Graph) -> bool:
        return graph in self._attachments

    def attach(self, graph: Graph) -> None:
        if graph not in self._attachments:
            self._attachments[graph] = Attachment(graph)
            self._watch = self._watch or WatchedMatrices(self._window, self._matrices_assigned)

    def detach(self, graph: Graph) -> None:
        attachment = self._attachments.pop(graph, None)
        if self._frame and attachment in self._frame.attachments:
            self._frame.attachments.remove(attachment)
        self._shown = {batch: by for batch, by in self._shown.items() if by is not graph}
        for batch in graph.batches:
            batch.called_in = None
        if self._watch and not self._attachments:
            self._watch.remove()
            self._watch = None
        self._leave_if_idle()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """While a graph draws."""
        with self._in(Phase.IN_GRAPH):
            yield

    def graph_drawn(self, graph: Graph, shown: Sequence[AddedBatch]) -> None:
        """The game has drawn a graph into the window itself."""
        attachment = self._attachments.get(graph)
        if attachment and not self._frame:
            self._begin(Opening.UNSEEN)
        if attachment and self._frame and attachment in self._frame.attachments:
            attachment.graph_drawn(shown)
        else:
            self._shown.update(dict.fromkeys(shown, graph))
            self._leave_if_idle()

    def batch_called(self, batches: Sequence[AddedBatch], run: Callable[[], Any]) -> bool:
        """The game is about to draw what these stand for. Returns whether it need not."""
        if self._phase is Phase.IN_GRAPH:
            return False
        if self._attachments and not self._frame:
            self._begin(Opening.UNSEEN)
        attachments = self._frame.attachments if self._frame else []
        graphs = [*(each.graph for each in attachments), *self._shown.values()]
        aimed_at = self._aimed_at([graph for graph in graphs if set(batches) & set(graph.batches)])
        is_shown = False
        for batch in batches:
            if self._shown.get(batch) in aimed_at and backdrop.is_bound():
                is_shown = bool(self._shown.pop(batch))
            for each in [each for each in attachments if batch in each.graph.batches]:
                matrices = WindowMatrices.of(self._window)
                is_shown |= each.batch_called(batch, run, matrices, each.graph in aimed_at)
        if self._frame:
            self._frame.has_acted = True
        self._leave_if_idle()
        return is_shown

    def _dispatch(self, theirs: Callable[..., Any], *event: Any, **options: Any) -> Any:
        run = partial(theirs, *event, **options)
        is_drawing = bool(event) and event[0] in ("on_draw", "on_refresh")
        if not (is_drawing and self._attachments and self._phase is Phase.OUTSIDE):
            return run()
        return dispatch_now(self._window, partial(self._run_handlers, event[0], run))

    def _run_handlers(self, name: str, run: Callable[[], Any]) -> Any:
        try:
            with self._in(Phase.IN_HANDLER):
                if name == "on_draw":
                    with made_current(self._window):
                        if self._frame and self._frame.opening is Opening.EVENT:
                            self._end()
                        self._begin(Opening.EVENT)
                result = run()
                # A game that has done nothing so far may draw in on_refresh.
                if self._frame and (self._frame.has_acted or name == "on_refresh"):
                    self._end()
                return result
        except BaseException:
            self._abandon()
            raise

    def _clear(self, theirs: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        run = partial(theirs, *arguments, **options)
        if self._phase is Phase.IN_GRAPH or not backdrop.is_bound():
            return run()
        if self._frame and self._phase is Phase.IN_HANDLER:
            is_plain = has_plain_clear(theirs) and not arguments and not options
            return self._clear_within(self._frame, run, is_plain)
        result = run()
        self._shown.clear()
        if self._attachments and self._phase is Phase.OUTSIDE:
            self._begin(Opening.CLEAR)
        self._leave_if_idle()
        return result

    def _clear_within(self, frame: GameFrame, run: Callable[[], Any], is_plain: bool) -> Any:
        """Spare the graphs' pictures if the window is as good as cleared, or else redraw them."""
        box = backdrop.scissor_box() if frame.has_acted else None
        frame.has_acted = frame.has_cleared = True
        in_window = [each for each in frame.attachments if not each.is_off_screen]
        has_pictures = any(each.has_drawn for each in in_window)
        if is_plain and has_pictures and not box and frame.cleared_to == backdrop.clear_color():
            return None
        result = run()
        frame.cleared_to = backdrop.clear_color()
        for each in in_window:
            if box is None or _holds(box, each.graph.rect):
                each.cue.window_cleared(is_a_step=not is_plain)
        return result

    def _flip(self, theirs: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        is_unseen = self._last is None or self._last.opening is Opening.UNSEEN
        if self._attachments and not self._frame and is_unseen and self._phase is Phase.OUTSIDE:
            with made_current(self._window):
                self._begin(Opening.UNSEEN)
        self._end()
        self._shown.clear()
        self._leave_if_idle()
        return theirs(*arguments, **options)

    def _close(self, theirs: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        for graph in list(self._attachments):
            graph.close()
        return theirs(*arguments, **options)

    def _matrices_assigned(self, matrices: WindowMatrices) -> None:
        if self._phase is Phase.IN_GRAPH or self._window.context is not current_context():
            return
        if self._frame is None and self._last is None:
            self._stray_assignments += 1
            if self._stray_assignments == _MANY_ASSIGNMENTS:
                for graph in self._attachments:
                    graph.advice.warn(advice.NO_FRAMES)
        elif self._frame is None and self._last and self._last.opening is Opening.UNSEEN:
            self._begin(Opening.UNSEEN)
        frame = self._frame
        if not frame or (frame.opening is Opening.EVENT and self._phase is Phase.OUTSIDE):
            return
        if backdrop.is_bound():
            aimed_at = self._aimed_at([each.graph for each in frame.attachments])
            for each in [each for each in frame.attachments if each.graph in aimed_at]:
                frame.has_acted |= each.graph.follows_window
                each.cue.matrices_assigned(matrices, each.graph.follows_window)

    def _begin(self, opening: Opening) -> None:
        last = self._frame or self._last
        frame = self._frame = GameFrame(opening, list(self._attachments.values()))
        self._shown.clear()
        whole, is_unseen = pixel_rect(self._window, None), opening is Opening.UNSEEN
        game_clears = frame.has_cleared or bool(last and last.has_cleared)
        may_wipe = opening is Opening.EVENT
        if may_wipe and game_clears and any(e.graph.rect != whole for e in frame.attachments):
            self._wipe(frame)  # the game's own clear may be spared, and has to be made up for
        for each in list(frame.attachments):
            each.begin(WindowMatrices.of(self._window), game_clears, may_be_erased=is_unseen)
        drawn = [each.graph.rect for each in frame.attachments if each.has_drawn]
        if whole in drawn:
            frame.cleared_to = backdrop.clear_color()
        elif may_wipe and not (drawn or game_clears):
            self._wipe(frame)  # a late picture is tested against the window's depth

    def _end(self) -> None:
        frame, self._frame = self._frame, None
        if frame:
            self._last = frame
            with made_current(self._window):
                for each in list(frame.attachments):
                    each.end(frame.has_cleared)

    def _abandon(self) -> None:
        frame, self._frame = self._frame, None
        for each in frame.attachments if frame else ():
            each.cue.abandon()

    @staticmethod
    def _wipe(frame: GameFrame) -> None:
        backdrop.clear()
        frame.cleared_to = backdrop.clear_color()

    @contextmanager
    def _in(self, phase: Phase) -> Iterator[None]:
        outer, self._phase = self._phase, phase
        try:
            yield
        finally:
            self._phase = outer

    @staticmethod
    def _aimed_at(graphs: Sequence[Graph]) -> list[Graph]:
        """Those that the game's viewport is set to, or else those that lie inside it."""
        viewport = backdrop.viewport()
        inside = [graph for graph in graphs if _holds(viewport, graph.rect)]
        return [graph for graph in inside if _holds(graph.rect, viewport)] or inside

    def _leave_if_idle(self) -> None:
        if not (self._attachments or self._shown) and self.of(self._window) is self:
            self._hooks.remove()
            del vars(self._window)[_KEY]


def _holds(outer: Rect, inner: Rect) -> bool:
    """To within the pixel by which two roundings can differ."""
    return all(
        outer[axis] <= inner[axis] + 1
        and inner[axis] + inner[axis + 2] <= outer[axis] + outer[axis + 2] + 1
        for axis in (0, 1)
    )

"""A window's frames, as the game runs them: where they begin and end, and what is in the picture.

Handlers cannot follow that: a later `@window.event` overwrites a pushed one, and popping ours
could pop the game's. So the window's own methods are shadowed on the instance.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from ..gpu import backdrop
from ..gpu.api import current_context
from ..gpu.habits import GameRenderState
from ..gpu.raster import Rect
from .hooks import Hooks, watch_matrices
from .timing import Matrices, Timing
from .window import dispatch_now, made_current, pixel_rect

if TYPE_CHECKING:
    from .batches import BatchGuest

_KEY = "_pyglet_shadows_stage"


class Graph(Protocol):
    _guests: list[BatchGuest]

    @property
    def _rect(self) -> Rect: ...
    @property
    def _follows_window(self) -> bool: ...
    def _draw_on_cue(self, matrices: Matrices, guests: list[BatchGuest], is_late: bool) -> bool: ...
    def close(self) -> None: ...


class _Stage:
    """One for each window, while a graph is attached to it or has drawn a batch into its frame."""

    def __init__(self, window: Any) -> None:
        self.attached: dict[Graph, Timing] = {}
        self._window = window
        self._shown: dict[BatchGuest, Graph] = {}  # in the picture, so the game need not draw them
        self._drawn: set[Graph] = set()
        self._playing: dict[Graph, Timing] = {}  # empty between frames
        self._is_dispatching = self._is_rendering = self._is_event_driven = False
        self._has_acted = False  # whether the game has cleared or drawn in this frame
        self._game_clears = False
        self._cleared_to: tuple[float, ...] | None = None
        self._hooks = Hooks(
            window,
            dispatch_event=self._dispatch,
            clear=self._clear,
            flip=self._flip,
            close=self._close,
        )

    def attach(self, graph: Graph) -> None:
        if graph not in self.attached:
            self.attached[graph] = Timing(partial(self._render, graph))
            watch_matrices(self._window, self._matrices_assigned)

    def forget(self, graph: Graph) -> None:
        self.attached.pop(graph, None)
        self._playing.pop(graph, None)
        self._drawn.discard(graph)
        self._shown = {guest: by for guest, by in self._shown.items() if by is not graph}
        for guest in graph._guests:
            guest.drawn_in = None
        if not self.attached:
            watch_matrices(self._window, None)
        self._leave_if_idle()

    def note_drawn(self, graph: Graph) -> None:
        self._shown.update(dict.fromkeys(graph._guests, graph))
        if graph in self._playing:
            self._playing[graph].graph_drawn()

    def stands_in_for(self, guests: Collection[BatchGuest]) -> bool:
        if self._is_rendering or not backdrop.is_bound():
            return False
        if self.attached and not self._playing:
            self._begin(may_clear=False)
        known = dict.fromkeys([*self._playing, *self._shown.values()])
        graphs = self._aimed_at([graph for graph in known if set(guests) & set(graph._guests)])
        self._has_acted, is_shown = True, False
        for graph in graphs:
            guest = next(guest for guest in graph._guests if guest in guests)
            if timing := self._playing.get(graph):
                guest.drawn_in, guest.habits = timing.frame, GameRenderState.current()
                timing.batch_drawn(self._matrices)
            is_shown |= self._shown.pop(guest, None) is not None
        self._leave_if_idle()
        return is_shown

    def _dispatch(self, theirs: Callable[..., Any], *event: Any) -> Any:
        if event[0] not in ("on_draw", "on_refresh") or self._is_dispatching or not self.attached:
            return theirs(*event)
        return dispatch_now(self._window, partial(self._run_handlers, theirs, event))

    def _run_handlers(self, theirs: Callable[..., Any], event: tuple[Any, ...]) -> Any:
        self._is_dispatching = True
        try:
            if event[0] == "on_draw":
                self._end_if(self._is_event_driven)
                with made_current(self._window):
                    self._begin(may_clear=True)
            result = theirs(*event)
            # A game that has done nothing so far may draw in on_refresh.
            self._end_if(self._has_acted or event[0] == "on_refresh")
            return result
        except BaseException:
            self._playing = {}  # a broken frame teaches nothing
            raise
        finally:
            self._is_dispatching = False

    def _clear(self, theirs: Callable[[], None]) -> None:
        if self._is_rendering or not backdrop.is_bound():
            theirs()
        elif self._playing and self._is_dispatching:
            self._clear_within_frame(theirs)
        else:
            theirs()
            self._shown.clear()
            if self.attached and not self._is_dispatching:
                self._begin(may_clear=True)  # the game has called on_draw itself
            self._leave_if_idle()

    def _clear_within_frame(self, theirs: Callable[[], None]) -> None:
        """Spare the graphs' pictures if the window is as good as cleared, or else redraw them."""
        box = backdrop.scissor_box() if self._has_acted else None
        self._has_acted = self._game_clears = True
        if box or not self._drawn or self._cleared_to != backdrop.clear_color():
            theirs()
            self._cleared_to = backdrop.clear_color()
            for graph, timing in list(self._playing.items()):
                if graph in self._drawn and (box is None or _holds(box, graph._rect)):
                    timing.window_cleared()

    def _flip(self, theirs: Callable[[], None]) -> None:
        self._end_if(True)
        self._shown.clear()
        self._leave_if_idle()
        theirs()

    def _close(self, theirs: Callable[[], None]) -> None:
        for graph in list(self.attached):
            graph.close()
        theirs()

    def _matrices_assigned(self) -> None:
        if self._is_rendering or (self._is_event_driven and not self._is_dispatching):
            return
        followers = [graph for graph in self._playing if graph._follows_window]
        if followers and self._window.context is current_context() and backdrop.is_bound():
            self._has_acted = True
            for graph in self._aimed_at(followers):
                self._playing[graph].matrices_assigned(self._matrices)

    def _begin(self, may_clear: bool) -> None:
        self._playing, self._is_event_driven = dict(self.attached), self._is_dispatching
        self._shown.clear()
        self._drawn.clear()
        self._has_acted, self._cleared_to = False, None
        whole = pixel_rect(self._window, None)
        fills_window = [graph._rect == whole for graph in self._playing]
        if may_clear and self._game_clears and not all(fills_window):
            self._wipe()
        self._game_clears = False
        for graph, timing in list(self._playing.items()):
            timing.begin(self._matrices, bool(graph._guests) and graph._follows_window)
        if any(graph._rect == whole for graph in self._drawn):
            self._cleared_to = backdrop.clear_color()
        elif may_clear and not self._drawn and self._cleared_to is None:
            self._wipe()  # a late picture is tested against the window's depth

    def _end_if(self, is_over: bool) -> None:
        if is_over:
            playing, self._playing = self._playing, {}
            for timing in playing.values():
                timing.end()

    def _wipe(self) -> None:
        backdrop.clear()
        self._cleared_to = backdrop.clear_color()

    def _render(self, graph: Graph, matrices: Matrices, is_late: bool) -> None:
        timing = self.attached[graph]
        # A batch that the game has stopped drawing is not to be shown either.
        since = timing.frame - 1 if graph in self._playing else timing.frame
        guests = [g for g in graph._guests if g.drawn_in is None or g.drawn_in >= since]
        self._is_rendering = True
        try:
            if graph._draw_on_cue(matrices, guests, is_late):
                self._drawn.add(graph)
                self._shown.update(dict.fromkeys(guests, graph))
        finally:
            self._is_rendering = False

    @property
    def _matrices(self) -> Matrices:
        return Matrices(self._window.view, self._window.projection)

    def _aimed_at(self, graphs: Sequence[Graph]) -> list[Graph]:
        """Those that the game's viewport is set to, or else those that lie inside it."""
        viewport = backdrop.viewport()
        inside = [graph for graph in graphs if _holds(viewport, graph._rect)]
        return [graph for graph in inside if _holds(graph._rect, viewport)] or inside

    def _leave_if_idle(self) -> None:
        if not (self.attached or self._shown) and vars(self._window).get(_KEY) is self:
            self._hooks.remove()
            del vars(self._window)[_KEY]


def _holds(outer: Rect, inner: Rect) -> bool:
    """To within the pixel by which two roundings can differ."""
    return all(
        outer[axis] <= inner[axis] + 1
        and inner[axis] + inner[axis + 2] <= outer[axis] + outer[axis + 2] + 1
        for axis in (0, 1)
    )


def _stage_of(window: Any) -> _Stage:
    if _KEY not in vars(window):
        vars(window)[_KEY] = _Stage(window)
    return vars(window)[_KEY]


def attach(window: Any, graph: Graph) -> None:
    _stage_of(window).attach(graph)


def detach(window: Any, graph: Graph) -> None:
    if _KEY in vars(window):
        _stage_of(window).forget(graph)


def is_attached(window: Any, graph: Graph) -> bool:
    return _KEY in vars(window) and graph in _stage_of(window).attached


def note_drawn(window: Any, graph: Graph) -> None:
    """The game has drawn the graph into the window itself."""
    if graph._guests or _KEY in vars(window):
        _stage_of(window).note_drawn(graph)


def stands_in_for(guests: Sequence[BatchGuest]) -> bool:
    """The game is about to draw these guests' batch. Returns whether the picture has it already."""
    for guest in guests:
        if guest.window.context is current_context() and _KEY in vars(guest.window):
            return _stage_of(guest.window).stands_in_for(guests)
    return False

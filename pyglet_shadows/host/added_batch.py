"""A game's batch, as one graph holds it."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..core.errors import BadTypeError
from ..geometry.boxes import Boxes
from ..geometry.camera_matrices import CameraMatrices
from ..geometry.projections import Floats
from ..geometry.view import View
from ..gpu.game_state import GameRenderState
from . import advice
from .batch_bounds import BatchBounds
from .depth_bounds import boxes_seen
from .draw_calls import Call
from .drawings import OpaqueDrawing, PygletBatch
from .probe import Probe
from .programs import Programs
from .steering import CameraFunction, Steerer
from .uniform_names import Names

# A check waits for the GPU, so after the first frames it is rare.
_EARLY_CHECKS, _CHECK_PERIOD = (0, 2, 8, 32), 128
_AIR = 0.5  # around the surfaces, as a share of their radius


class BatchOptions(NamedTuple):
    """As `add_batch` and `wrap` describe them."""

    names: Names | None = None
    draw: CameraFunction | None = None
    set_camera: CameraFunction | None = None
    bounds: Boxes | None = None
    casts_shadows: bool = True
    receives_shadows: bool = True
    static: bool = False
    shades_itself: bool = False


class AddedBatch:
    """A pyglet Batch, anything else with a `draw`, or a function. It is a `GameBatch` to passes.

    Attributes:
        source: What the game gave.
        is_awaited: Whether the graph waits for its calls, since they depend on when they are made.
        called_in: The last frame in which the game drew it, if it ever has.
        problem: Why it was left to the game in the last frame.
    """

    def __init__(
        self, window: Any, programs: Programs, source: Any, options: BatchOptions, is_wrapped: bool
    ) -> None:
        has_draw = callable(getattr(source, "draw", None)) and hasattr(source, "__dict__")
        self.is_object = has_draw and not is_wrapped
        _check_source(source, options.draw, self.is_object)
        self.window, self.source, self.is_wrapped = window, source, is_wrapped
        self.casts_shadows, self.receives_shadows = options.casts_shadows, options.receives_shadows
        self.shades_itself, self.is_awaited = options.shades_itself, is_wrapped
        self.called_in: int | None = None
        self.problem: str | None = None
        self.version = 0
        self.bounds: Boxes | None = options.bounds
        self.seen: Boxes | None = None
        self._is_static, self._is_stale, self._has_changed = options.static, True, True
        self._extent, self._surveys, self._is_check = BatchBounds(options.bounds), 0, True
        self._seen_through: bytes | None = None
        self._games: CameraMatrices | None = None

        drawing: PygletBatch | OpaqueDrawing | None = None
        if self.is_object and hasattr(source, "group_map"):
            drawing = PygletBatch(source, programs, options.names)
        elif self.is_object or is_wrapped:
            drawing = OpaqueDrawing(programs, options.names)
        draw = options.draw if drawing else source
        self.steerer = Steerer(window, programs, drawing, draw, options.set_camera)

    @property
    def label(self) -> str:
        name = getattr(self.source, "__qualname__", None)
        return f"the function {name}" if name else f"the {type(self.source).__name__}"

    @property
    def whole_bounds(self) -> Boxes | None:
        """None unless it is known where all of it is, seen or not."""
        return self._extent.box if self._extent.is_whole else None

    @property
    def can_be_drawn(self) -> bool:
        """A wrapped function may need arguments, which only the game's first call tells."""
        has_calls = bool(self.steerer.calls.calls)
        return has_calls or not self.is_wrapped or _needs_no_arguments(self.source)

    def assume_call(self) -> None:
        """If the game is not seen to draw it, take it as drawn with GL's present state."""
        calls = self.steerer.calls.calls
        if (not calls or (self.called_in is None and not self.is_wrapped)) and self.can_be_drawn:
            run = self.source.draw if self.is_object else self.source
            calls[:] = [Call(run, GameRenderState.current().usual())]

    def refresh(self) -> None:
        self._is_stale = True

    def survey(self, probe: Probe) -> None:
        """The first step of a frame: read its camera, and where its vertices are."""
        is_check = self._is_check_due()
        self._surveys += 1
        self._has_changed, self._is_stale = self._is_stale or not self._is_static, False
        self.version += self._has_changed
        wants_boxes = self._has_changed and self._extent.trusts_vertices
        boxes, self._is_check = self.steerer.survey(probe, is_check, wants_boxes)
        if wants_boxes:
            self._extent.from_vertices(boxes)

    def aim(
        self, games: CameraMatrices | None, is_given: bool, is_followed: bool, is_flat: bool
    ) -> bool:
        """The second: tell it the game's camera, if there is one. False leaves it to the game.

        Args:
            is_given: Whether the game has said that this is its camera.
            is_followed: Whether it was found in the window or in a batch.
            is_flat: Whether it is only the window's 2D matrices, for all that we know.
        """
        steerer = self.steerer
        # What the game draws keeps its place on screen, even if its view is a sky's or a gun's.
        keeps_place = is_given or (is_followed and games and self.called_in is not None)
        self._games = games if keeps_place else steerer.camera or games
        if self._games and self._is_check:
            steerer.reset(self._games)
        if not steerer.is_steerable and steerer.sets_window:
            self.problem = advice.sets_window(self.label)
        elif not steerer.is_steerable:
            names, are_known = steerer.matrix_names(), steerer.has_own_uniforms
            self.problem = advice.not_steered(self.label, names, are_known, self.is_wrapped)
        elif steerer.is_per_object and not is_given and (is_flat or not steerer.has_own_uniforms):
            self.problem = advice.camera_per_object(self.label, steerer.matrix_names())
        elif self._games is None or (is_flat and steerer.has_own_uniforms and not steerer.camera):
            self.problem = advice.no_camera(steerer.matrix_names(), self.is_wrapped)
        else:
            self.problem = None
        return self.problem is None

    def measure(
        self, probe: Probe, view: View, scenery: Callable[[], Boxes], lights_air: bool
    ) -> None:
        """The third: find its bounds.

        Args:
            scenery: Gives boxes around all other surfaces that may receive its shadows.
            lights_air: Whether the air around receives them too.
        """
        extent, eye = self._extent, view.clip_from_world.tobytes()
        if self._has_changed or eye != self._seen_through:
            self._seen_through = eye
            draw = partial(self.draw, view.view_from_world, view.clip_from_view, False)
            extent.from_depth(
                lambda: boxes_seen(probe.depths(draw), view), view.eye, self._is_check
            )
        self.bounds, self.seen = extent.box, extent.seen
        if extent.box and not extent.is_whole:
            # What the eye has not seen still casts into every map, so the maps need only cover
            # all that receives.
            center, half = extent.box.join(scenery()).merged()
            self.bounds = Boxes(center, half + lights_air * _AIR * half.max())

    def draw(self, view_from_world: Floats, clip_from_view: Floats, in_color: bool) -> None:
        assert self._games is not None
        self.steerer.draw(CameraMatrices(view_from_world, clip_from_view), self._games, in_color)

    def _is_check_due(self) -> bool:
        return self._surveys in _EARLY_CHECKS or not self._surveys % _CHECK_PERIOD


def _check_source(source: Any, draw: Any, is_object: bool) -> None:
    if not (is_object or callable(source)):
        raise BadTypeError(
            f"batch must be a pyglet Batch or a function(view, projection), not {source!r:.80}"
        )
    if draw is not None and not (is_object and callable(draw)):
        raise BadTypeError(
            f"draw must be a function(view, projection) that draws the batch, "
            f"but it is {draw!r:.80} and the batch is {source!r:.80}"
        )


def _needs_no_arguments(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind()
    except (TypeError, ValueError):
        return False
    return True

"""A graph's batches, and making them and the camera ready for a frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..core.errors import BadValueError
from ..geometry.camera_matrices import CameraMatrices
from ..geometry.view import View
from ..host import advice
from ..host.added_batch import AddedBatch, BatchOptions
from ..host.interception import DrawHook, wrapped
from ..host.probe import Probe
from ..host.programs import Programs
from ..host.window_matrices import WindowMatrices
from ..objects.camera import Camera
from ..objects.game_cameras import MatrixCamera, WindowCamera
from ..passes.fog.fog_pass import FogPass
from ..pipeline.base import ShadowPass
from ..pipeline.renderer import Renderer
from ..scene.instances import Instances
from .frame_inputs import fitted_view

if TYPE_CHECKING:
    from ..graph import RenderGraph

_PATIENCE = 3  # frames; a game may well draw its first before it has set a camera


class GuessedCamera(WindowCamera):
    """The one that a graph takes unasked. Flat matrices are then no camera."""


class GameBatches:
    def __init__(self, graph: RenderGraph, instances: Instances, renderer: Renderer) -> None:
        self.all: list[AddedBatch] = []
        self.advice = advice.Advice()
        self._graph, self._instances = graph, instances
        self.programs = Programs(renderer.device)
        self._probe = Probe(renderer.device, renderer.cache)
        self._wrappers: dict[AddedBatch, Callable[..., Any]] = {}
        self._has_seen_camera = False
        self._failures: dict[object, int] = {}  # for how many frames in a row

    def add(self, source: Any, options: BatchOptions) -> None:
        batch = self._new(source, options, is_wrapped=False)
        if batch.is_object:
            DrawHook.add(batch)

    def wrap(self, function: Any, options: BatchOptions) -> Callable[..., Any]:
        if options.set_camera and not isinstance(self._graph.camera, MatrixCamera):
            raise BadValueError(
                "set_camera overwrites the game's camera, so the graph must be able to read it: "
                "give it camera=MatrixCamera(lambda: (view, projection))"
            )
        batch = self._new(function, options, is_wrapped=True)
        self._wrappers[batch] = wrapped(batch)
        return self._wrappers[batch]

    def find(self, source: Any) -> AddedBatch:
        if batch := self._find(source):
            return batch
        raise BadValueError(f"{source!r:.80} is not one of the graph's batches")

    def remove(self, batch: AddedBatch) -> None:
        self.all.remove(batch)
        self._wrappers.pop(batch, None)
        self._failures.pop(batch, None)
        if batch.is_object:
            DrawHook.remove(batch)

    def prepare(
        self,
        batches: Sequence[AddedBatch],
        window: WindowMatrices,
        size: tuple[int, int],
        is_asked: bool,
    ) -> tuple[View | None, list[AddedBatch]]:
        """The frame's view, if there is a camera, and those of the batches that can be drawn.

        The scene's edits are taken in here, since its levels of detail depend on the eye.

        Args:
            is_asked: Whether the game has called for this one frame, and so is to be told at once.
        """
        camera = self._graph.camera
        # Read first: a survey may hand other matrices to the game's own camera.
        games = camera._read() if isinstance(camera, MatrixCamera) else None
        for batch in batches:
            batch.survey(self._probe)
        if isinstance(camera, Camera):
            self._instances.update(camera.eye)
            view = self._fitted(camera, size, batches)
            if not batches:
                return view, []
            games = CameraMatrices(view.view_from_world, view.clip_from_view)
        elif isinstance(camera, WindowCamera):
            games = self._games_camera(camera, batches, window)
        is_given, is_followed = isinstance(camera, MatrixCamera), isinstance(camera, WindowCamera)
        is_flat = is_followed and not window.rank
        usable = [batch for batch in batches if batch.aim(games, is_given, is_followed, is_flat)]
        self._advise(batches, is_flat and not any(b.steerer.camera for b in batches), is_asked)
        if games is None:
            self._instances.update()
            return None, []
        if not isinstance(camera, Camera):
            view = games.view(size)
            self._instances.update(view.eye)
        if usable and self._measure(usable, view) and isinstance(camera, Camera):
            view = self._fitted(camera, size, usable)
        return view, usable

    def _new(self, source: Any, options: BatchOptions, is_wrapped: bool) -> AddedBatch:
        if self._find(source):
            raise BadValueError(f"{source!r:.80} is in the graph already")
        self.all.append(AddedBatch(self._graph.window, self.programs, source, options, is_wrapped))
        return self.all[-1]

    def _find(self, source: Any) -> AddedBatch | None:
        wrappers = self._wrappers
        found = (b for b in self.all if b.source == source or wrappers.get(b, b) is source)
        return next(found, None)

    def _fitted(self, camera: Camera, size: tuple[int, int], batches: Sequence[AddedBatch]) -> View:
        return fitted_view(camera, size, self._instances, [each.whole_bounds for each in batches])

    def _games_camera(
        self,
        camera: WindowCamera,
        batches: Sequence[AddedBatch],
        window: WindowMatrices,
    ) -> CameraMatrices | None:
        steerers = [batch.steerer for batch in batches]
        if window.rank and any(each.programs and not each.has_own_uniforms for each in steerers):
            return window.camera()
        for steerer in steerers:
            # The uniforms of a batch that steers itself may be left over from anything.
            if steerer.camera and not (steerer.steers_itself and window.rank):
                return steerer.camera
        return None if isinstance(camera, GuessedCamera) and not window.rank else window.camera()

    def _measure(self, batches: Sequence[AddedBatch], view: View) -> bool:
        """Returns whether what was known of their bounds has turned out wrong."""
        graph, instances = self._graph, self._instances
        passes = [step for step in graph.passes if step.enabled]
        if not any(isinstance(step, ShadowPass) for step in passes):
            return False
        lights_air = any(isinstance(step, FogPass) and step.shafts for step in passes)
        scenery = partial(instances.boxes_of, instances.shown)
        before = [batch.whole_bounds for batch in batches]
        for batch in batches:
            batch.measure(self._probe, view, scenery, lights_air)
        return any(b.whole_bounds is not old for b, old in zip(batches, before, strict=True))

    def _advise(self, batches: Sequence[AddedBatch], lacks_camera: bool, is_asked: bool) -> None:
        self._has_seen_camera |= not lacks_camera
        problems: dict[object, str | None] = {None: None}
        if lacks_camera and not self.all and not self._has_seen_camera:
            problems[None] = advice.FLAT_WINDOW
        for batch in batches:
            # Of a batch that it has yet to draw, the game may be waiting to leave its title screen.
            is_due = is_asked or batch.called_in is not None or not batch.is_object
            is_a_menu = lacks_camera and self._has_seen_camera and batch.steerer.is_steerable
            problems[batch] = batch.problem if is_due and not is_a_menu else None
        for subject, problem in problems.items():
            count = self._failures[subject] = (self._failures.get(subject, 0) + 1) * bool(problem)
            if problem and (count >= _PATIENCE or (is_asked and subject)):
                self.advice.warn(problem)

"""What stands behind a RenderGraph: it gathers a frame's inputs, and runs the renderer on them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import BadValueError
from ..geometry.projections import Floats
from ..geometry.view import View
from ..gpu import backdrop
from ..gpu.device import Device, Target
from ..gpu.habits import GameRenderState
from ..gpu.raster import Rect
from ..gpu.targets import read_pixels, target_of
from ..gpu.textures import GpuTexture
from ..host import stage
from ..host.batches import BatchGuest
from ..host.surfaces import target_in
from ..host.timing import Matrices
from ..host.window import made_current, pixel_rect
from ..objects.camera import Camera
from ..objects.game_cameras import WindowCamera
from ..passes.defaults import ImplicitPasses
from ..pipeline.canvas import DEPTH_FORMAT
from ..pipeline.renderer import Renderer
from ..pipeline.schedule import schedule
from ..pipeline.stats import Stats
from ..scene.instances import Instances
from .frame_inputs import fitted_view, frame_inputs
from .validation import check_passes

if TYPE_CHECKING:
    from ..graph import RenderGraph

_BLACK = (0.0, 0.0, 0.0)


class Engine:
    """Owns one graph's GL objects. It reads the graph's public settings, and no others."""

    def __init__(self, graph: RenderGraph, instances: Instances) -> None:
        self.stats = Stats()
        self._graph, self._window, self._instances = graph, graph.window, instances
        self._implicit = ImplicitPasses()
        self._guests: list[BatchGuest] = []
        self._last_matrices: Matrices | None = None
        with made_current(self._window):
            device = Device()
            with device.drawing():
                self._renderer: Renderer | None = Renderer(device, instances)

    @property
    def is_closed(self) -> bool:
        return self._renderer is None

    def check_open(self) -> Renderer:
        if self._renderer is None:
            raise BadValueError("this RenderGraph is closed")
        if self._window.context is None:
            raise BadValueError("this RenderGraph's window is closed")
        return self._renderer

    @property
    def device(self) -> Device:
        return self.check_open().device

    def add_batch(self, batch: Any, *arguments: Any) -> None:
        self.check_open()
        if any(guest.source == batch for guest in self._guests):
            raise BadValueError(f"{batch!r:.80} is in the graph already")
        self._guests.append(BatchGuest(self._window, batch, *arguments))

    def remove_batch(self, batch: Any) -> None:
        self.check_open()
        guest = next((guest for guest in self._guests if guest.source == batch), None)
        if guest is None:
            raise BadValueError(f"{batch!r:.80} is not one of the graph's batches")
        self._guests.remove(guest)
        guest.release()

    def attach(self) -> None:
        self.check_open()
        stage.attach(self._window, self)

    def detach(self) -> None:
        stage.detach(self._window, self)

    def draw(self, target: Any) -> None:
        if target is None:
            self._draw_into_window(self._window, self._guests, is_late=False)
            stage.note_drawn(self._window, self)
            return
        with self._drawing(), target_in(target, self._graph.viewport) as destination:
            if min(destination.rect[2:]) > 0:
                self._render(destination, self._matrices, self._guests, keeps_alpha=True)

    def capture(self) -> NDArray[np.uint8]:
        renderer, size = self.check_open(), self._rect[2:]
        if not min(size):
            return np.zeros((size[1], size[0], 4), np.uint8)
        with self._drawing():
            target = target_of(
                renderer.cache.keep("captured color", GpuTexture, "rgba8", size),
                renderer.cache.keep("captured depth", GpuTexture, DEPTH_FORMAT, size),
            )
            self._render(target, self._matrices, self._guests, keeps_alpha=True)
            return read_pixels(renderer.device, target)

    def close(self) -> None:
        self.detach()
        while self._guests:
            self._guests.pop().release()
        if self._renderer is not None:
            device, self._renderer = self._renderer.device, None
            with made_current(self._window):
                device.close()

    @property
    def _rect(self) -> Rect:
        return pixel_rect(self._window, self._graph.viewport)

    @property
    def _matrices(self) -> Matrices:
        """The window's; or if a HUD has flattened them since the last frame, that frame's."""
        now, last = Matrices(self._window.view, self._window.projection), self._last_matrices
        return last if last and last.solidity > now.solidity else now

    @property
    def _follows_window(self) -> bool:
        return isinstance(self._graph.camera, WindowCamera)

    def _view(self, matrices: Any, size: tuple[int, int], guests: list[BatchGuest]) -> View:
        camera = self._graph.camera
        if isinstance(camera, WindowCamera):
            return camera._view(matrices, size)
        return fitted_view(camera, size, self._instances, guests)

    def _eye(self, matrices: Any, size: tuple[int, int]) -> Floats:
        """Where the view will be from, which is known before what it must hold is."""
        camera = self._graph.camera
        return camera.eye if isinstance(camera, Camera) else camera._view(matrices, size).eye

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        device = self.device
        with made_current(self._window):
            # Of a batch that the game is seen to draw, the stage knows better.
            if unseen := [guest for guest in self._guests if guest.drawn_in is None]:
                habits = GameRenderState.current().usual()
                for guest in unseen:
                    guest.habits = habits
            with device.drawing():
                yield

    def _draw_on_cue(self, matrices: Matrices, guests: list[BatchGuest], is_late: bool) -> bool:
        if self._guests and not guests and not self._instances.scene.geometry:
            return False  # the game shows something else now, such as a menu
        self._draw_into_window(matrices, guests, is_late)
        return True

    def _draw_into_window(self, matrices: Any, guests: list[BatchGuest], is_late: bool) -> None:
        self.check_open()
        self._last_matrices = Matrices(matrices.view, matrices.projection)
        target = Target(0, self._rect, is_whole=self._graph.viewport is None)
        if min(target.rect[2:]) > 0:  # a minimised window has no pixels
            with self._drawing():
                self._render(target, matrices, guests, is_late=is_late)

    def _render(
        self,
        destination: Target,
        matrices: Any,
        guests: list[BatchGuest],
        *,
        keeps_alpha: bool = False,
        is_late: bool = False,
    ) -> None:
        started, renderer, graph = perf_counter(), self.check_open(), self._graph
        eye = None
        if self._instances.node_meshes.levels:
            eye = self._eye(matrices, destination.rect[2:])
        self._instances.update(eye)
        chosen = check_passes(graph.passes, renderer.device)
        passes = schedule(self._implicit.complete(chosen, self._instances, guests))
        view = self._view(matrices, destination.rect[2:], guests)
        clear_color = backdrop.clear_color() if stage.is_attached(self._window, self) else _BLACK
        inputs = frame_inputs(graph, view, guests, clear_color, is_late)
        self.stats = renderer.render(
            inputs, passes, self._implicit.present, destination, keeps_alpha, started
        )

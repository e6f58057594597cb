"""What stands behind a RenderGraph: it gathers a frame's inputs, and runs the renderer on them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import BadValueError
from ..geometry.view import View
from ..gpu import backdrop
from ..gpu.device import Device, Target
from ..gpu.game_programs import keeping_programs
from ..gpu.raster import Rect
from ..gpu.targets import read_pixels, target_of
from ..gpu.textures import GpuTexture
from ..host.added_batch import AddedBatch
from ..host.game_loop import GameLoop
from ..host.game_targets import target_in
from ..host.window import made_current, pixel_rect
from ..host.window_matrices import WindowMatrices
from ..objects.game_cameras import MatrixCamera, WindowCamera
from ..passes.defaults import ImplicitPasses
from ..pipeline.canvas import DEPTH_FORMAT
from ..pipeline.renderer import Renderer
from ..pipeline.schedule import schedule
from ..pipeline.stats import Stats
from ..scene.instances import Instances
from .frame_inputs import frame_inputs
from .game_batches import GameBatches
from .game_shaders import GameShaders
from .validation import check_passes

if TYPE_CHECKING:
    from ..graph import RenderGraph

_BLACK = (0.0, 0.0, 0.0)


class Engine:
    """Owns one graph's GL objects. It reads the graph's public settings, and no others.

    To the host it is a `Graph`.
    """

    def __init__(self, graph: RenderGraph, instances: Instances) -> None:
        self.stats = Stats()
        self._graph, self._window, self._instances = graph, graph.window, instances
        self._implicit = ImplicitPasses()
        self._last_matrices: WindowMatrices | None = None
        with made_current(self._window):
            device = Device()
            with device.drawing():
                self._renderer: Renderer | None = Renderer(device, instances)
        self.game_batches = GameBatches(graph, instances, self._renderer)
        self.batches, self.advice = self.game_batches.all, self.game_batches.advice
        self._game_shaders = GameShaders(self.game_batches)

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

    def attach(self) -> None:
        self.check_open()
        GameLoop.join(self._window).attach(self)

    def detach(self) -> None:
        if loop := GameLoop.of(self._window):
            loop.detach(self)
        self.rest_shaders()

    def bind(self, program: Any) -> None:
        device = self.device
        with made_current(self._window), device.drawing():
            self._game_shaders.bind(program)

    def rest_shaders(self) -> None:
        """Leave the game's programs that have SHADER_SOURCE unlit, but fit to be drawn with."""
        if self._renderer and self._window.context:
            with made_current(self._window):
                if self.batches:
                    self._game_shaders.assign_units()
                self._game_shaders.switch_off()

    def draw(self, target: Any) -> None:
        self.check_open()
        if target is not None:
            with self._drawing(), target_in(target, self._graph.viewport) as destination:
                if min(destination.rect[2:]) > 0:
                    self._render_on_request(destination)
            return
        with made_current(self._window):
            batches = [batch for batch in self.batches if batch.can_be_drawn]
            shown = self._draw_into(self._whole_target, self._matrices_now, batches, is_asked=True)
            if shown or GameLoop.of(self._window):
                GameLoop.join(self._window).graph_drawn(self, shown or [])

    def draw_on_cue(
        self, matrices: WindowMatrices, batches: list[AddedBatch], at: Target | None, is_late: bool
    ) -> list[AddedBatch] | None:
        if self.batches and not batches and not self._instances.scene.geometry:
            return None  # the game shows something else now, such as a menu
        is_usual = at is None or (not at.framebuffer and at.rect == self.rect)
        target = at if at and not is_usual else self._whole_target
        return self._draw_into(target, matrices, batches, is_late=is_late)

    def capture(self) -> NDArray[np.uint8]:
        renderer, size = self.check_open(), self.rect[2:]
        if not min(size):
            return np.zeros((size[1], size[0], 4), np.uint8)
        with self._drawing():
            target = target_of(
                renderer.cache.keep("captured color", GpuTexture, "rgba8", size),
                renderer.cache.keep("captured depth", GpuTexture, DEPTH_FORMAT, size),
            )
            self._render_on_request(target)
            return read_pixels(renderer.device, target)

    def close(self) -> None:
        self.detach()
        while self.batches:
            self.game_batches.remove(self.batches[-1])
        if self._renderer is not None:
            device, self._renderer = self._renderer.device, None
            with made_current(self._window):
                device.close()

    @property
    def rect(self) -> Rect:
        return pixel_rect(self._window, self._graph.viewport)

    @property
    def has_viewport(self) -> bool:
        return self._graph.viewport is not None

    @property
    def follows_window(self) -> bool:
        return isinstance(self._graph.camera, WindowCamera)

    @property
    def is_given_camera(self) -> bool:
        return isinstance(self._graph.camera, MatrixCamera)

    @property
    def _whole_target(self) -> Target:
        return Target(0, self.rect, is_whole=not self.has_viewport)

    @property
    def _matrices_now(self) -> WindowMatrices:
        return WindowMatrices.of(self._window)

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        device, loop = self.device, GameLoop.of(self._window)
        with made_current(self._window), loop.paused() if loop else nullcontext():
            for batch in self.batches:
                batch.assume_call()  # while GL's state is still the game's
            with keeping_programs() if self.batches else nullcontext(), device.drawing():
                self._game_shaders.switch_off()
                yield

    def _draw_into(
        self,
        target: Target,
        matrices: WindowMatrices,
        batches: list[AddedBatch],
        *,
        is_asked: bool = False,
        is_late: bool = False,
    ) -> list[AddedBatch] | None:
        """The game's own picture is left alone if there is no camera, or nothing to show."""
        self._last_matrices = matrices
        if min(target.rect[2:]) <= 0:  # a minimised window has no pixels
            return batches
        with self._drawing():
            started = perf_counter()
            view, usable = self.game_batches.prepare(batches, matrices, target.rect[2:], is_asked)
            if view is None or (batches and not usable and not self._instances.scene.geometry):
                return None
            self._render(target, view, usable, started, is_late=is_late)
        return usable

    def _render_on_request(self, target: Target) -> None:
        """Into a texture. If a HUD has flattened the window's matrices, the last frame's serve."""
        started, now, last = perf_counter(), self._matrices_now, self._last_matrices
        matrices = last if last and last.rank > now.rank else now
        batches, size = [batch for batch in self.batches if batch.can_be_drawn], target.rect[2:]
        view, usable = self.game_batches.prepare(batches, matrices, size, is_asked=True)
        self._render(
            target, view or matrices.camera().view(size), usable, started, keeps_alpha=True
        )

    def _render(
        self,
        destination: Target,
        view: View,
        batches: list[AddedBatch],
        started: float,
        *,
        keeps_alpha: bool = False,
        is_late: bool = False,
    ) -> None:
        renderer, graph, loop = self.check_open(), self._graph, GameLoop.of(self._window)
        chosen = [*check_passes(graph.passes, renderer.device), *self._game_shaders.passes]
        passes = schedule(self._implicit.complete(chosen, self._instances, batches))
        clear_color = backdrop.clear_color() if loop and loop.has(self) else _BLACK
        inputs = frame_inputs(graph, view, batches, clear_color, is_late)
        self.stats = renderer.render(
            inputs, passes, self._implicit.present, destination, keeps_alpha, started
        )

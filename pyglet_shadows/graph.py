"""RenderGraph: a scene, a camera, lights and passes, drawn into a window."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray

from .core import checks
from .core import color as colors
from .core.checks import Setting
from .core.color import ColorLike
from .core.errors import BadValueError
from .engine.validation import (
    SceneLike,
    check_bounds,
    check_camera,
    check_light_list,
    check_passes,
    check_scene,
    emitters_of,
)
from .geometry.boxes import Boxes
from .gpu import backdrop
from .gpu.device import Device, Target
from .gpu.habits import GameRenderState
from .gpu.raster import Rect
from .gpu.targets import read_pixels, target_of
from .gpu.textures import GpuTexture
from .host import stage
from .host.batches import BatchGuest, DrawCallback
from .host.surfaces import target_in
from .host.timing import Matrices
from .host.window import check_viewport, check_window, made_current, pixel_rect
from .objects.camera import Camera, WindowCamera
from .objects.lights import DirectionalLight, Light
from .passes.defaults import ImplicitPasses, default_passes
from .pipeline.base import Pass
from .pipeline.canvas import DEPTH_FORMAT
from .pipeline.renderer import FrameInputs, Renderer
from .pipeline.schedule import schedule
from .pipeline.stats import Stats
from .scene.file_lights import lights_of
from .scene.instances import Instances
from .scene.names import unknown_node
from .scene.nodes import Node

P = TypeVar("P", bound=Pass)

_DEFAULT_SUN = (-0.75, -1.0, -0.3)
_BLACK = (0.0, 0.0, 0.0)


class RenderGraph(checks.Settings):
    """Draws a trimesh scene into a pyglet window. Every argument but `window` is live.

    Args:
        window: Any pyglet window with OpenGL 3.3.
        scene: A trimesh Scene, a Trimesh or a path. Edits to it show in the next frame.
        camera: None frames the scene, or with only batches to draw, follows the window.
        lights: None takes the file's own lights, or else a sun.
        passes: None is one ShadowMapPass, and [] is no shadows.
        ambient: Ia, a number or a colour.
        background: None is the fog's colour where there is fog. Otherwise it is black, or while
            the graph is attached, the game's own.
        samples: For MSAA; 1 is off.
        viewport: (x, y, width, height) in the window's units. None is all of it.
    """

    camera = Setting(check_camera)
    lights = Setting(check_light_list)
    ambient = Setting(colors.level)
    background = Setting(checks.optional(colors.color))
    samples = Setting(checks.integer(1))
    viewport = Setting(checks.optional(check_viewport))

    def __init__(
        self,
        window: Any,
        scene: SceneLike = None,
        *,
        camera: Camera | WindowCamera | None = None,
        lights: Iterable[Light] | None = None,
        passes: Iterable[Pass] | None = None,
        ambient: float | ColorLike = 0.2,
        background: ColorLike | None = None,
        samples: int = 4,
        viewport: Sequence[float] | None = None,
    ) -> None:
        self._window = check_window(window)
        self.ambient, self.background = ambient, background
        self.samples, self.viewport = samples, viewport
        self._instances = Instances(check_scene("scene", scene))
        self._instances.update()
        self.camera = self._framing_camera() if camera is None else camera
        self._stopgap = self.camera if camera is None and not len(self._instances) else None
        if lights is None:
            lights = lights_of(self.scene) or [DirectionalLight(_DEFAULT_SUN)]
        self.lights = lights
        self._implicit = ImplicitPasses()
        self._guests: list[BatchGuest] = []
        self._stats = Stats()
        self._last_matrices: Matrices | None = None
        with made_current(window):
            device = Device()
            with device.drawing():
                self._renderer: Renderer | None = Renderer(device, self._instances)
        try:
            self.passes = default_passes() if passes is None else passes
        except Exception:
            self.close()
            raise

    @property
    def window(self) -> Any:
        return self._window

    @property
    def scene(self) -> trimesh.Scene:
        return self._instances.scene

    @scene.setter
    def scene(self, value: SceneLike) -> None:
        self._instances.replace_scene(check_scene("RenderGraph.scene", value))

    @property
    def passes(self) -> list[Pass]:
        return self._passes

    @passes.setter
    def passes(self, value: Iterable[Pass]) -> None:
        self._passes = check_passes(value, self._open().device)

    @property
    def stats(self) -> Stats:
        """What the last frame cost."""
        return self._stats

    def add(self, step: P) -> P:
        """Add a pass, and return it."""
        self._passes[:] = check_passes([*self._passes, step], self._open().device)
        return step

    def remove(self, step: Pass) -> None:
        self._open()
        if step not in self._passes:
            raise BadValueError(f"this {type(step).__name__} is not one of the graph's passes")
        self._passes.remove(step)

    def node(self, name: Hashable) -> Node:
        """A handle on one of the scene's nodes, for its visibility, shadows and material."""
        self._open()
        known = self.scene.graph.transforms.node_data
        if not isinstance(name, Hashable) or name not in known:
            raise unknown_node(name, known)
        return Node(self._instances.settings, name)

    def set_transforms(self, names: Sequence[Hashable], matrices: ArrayLike) -> None:
        """Move many nodes at once. `matrices` is (n, 4, 4), each relative to its node's parent."""
        self._open()
        self._instances.hierarchy.write(self.scene, names, matrices)

    def add_batch(
        self,
        batch: Any,
        *,
        draw: DrawCallback | None = None,
        bounds: ArrayLike | None = None,
        casts_shadows: bool = True,
        receives_shadows: bool = True,
    ) -> None:
        """Give shadows and fog to geometry that the game draws with its own shaders.

        The graph draws the batch from now on. The game's own `batch.draw()` may stay.

        Args:
            batch: A pyglet Batch whose shaders use WindowBlock; or where there is no batch,
                a function such as `draw`.
            draw: For shaders with matrices of their own: `draw(view, projection)` is given two
                Mat4s and draws the batch. It is called several times a frame.
            bounds: The low and high corner of a box around it all, which makes shadows sharper
                and cheaper. None: it may be anywhere in view.
        """
        self._open()
        if any(guest.source == batch for guest in self._guests):
            raise BadValueError(f"{batch!r:.80} is in the graph already")
        guest = BatchGuest(
            self._window,
            batch,
            draw,
            checks.optional(check_bounds)("bounds", bounds),
            checks.flag("casts_shadows", casts_shadows),
            checks.flag("receives_shadows", receives_shadows),
        )
        self._guests.append(guest)
        if self.camera is self._stopgap:
            self.camera = WindowCamera()

    def remove_batch(self, batch: Any) -> None:
        """Leave a batch, or a function, to the game again."""
        self._open()
        guest = next((guest for guest in self._guests if guest.source == batch), None)
        if guest is None:
            raise BadValueError(f"{batch!r:.80} is not one of the graph's batches")
        self._guests.remove(guest)
        guest.release()

    def attach(self) -> RenderGraph:
        """Draw in every on_draw, under whatever the game draws. Returns the graph.

        It draws at the start, or waits for the game to set its camera or to draw an added batch.
        """
        self._open()
        stage.attach(self._window, self)
        return self

    def detach(self) -> None:
        """Leave the window as it was before `attach`."""
        stage.detach(self._window, self)

    def draw(self, target: Any = None) -> None:
        """Draw one frame now.

        Args:
            target: A pyglet Texture or Framebuffer to draw into, in place of the window.
                `viewport` then counts its pixels.
        """
        if target is None:
            self._draw_into_window(self._window, self._guests, is_late=False)
            stage.note_drawn(self._window, self)
            return
        with self._drawing(), target_in(target, self.viewport) as destination:
            if min(destination.rect[2:]) > 0:
                self._render(destination, self._matrices, self._guests, keeps_alpha=True)

    def capture(self) -> NDArray[np.uint8]:
        """Draw one frame, and return it: (height, width, 4) with the top row first."""
        renderer, size = self._open(), self._rect[2:]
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
        """Detach, let the batches go, and free every GL object. Closing again does nothing."""
        self.detach()
        while self._guests:
            self._guests.pop().release()
        if self._renderer is not None:
            device, self._renderer = self._renderer.device, None
            with made_current(self._window):
                device.close()

    def __enter__(self) -> RenderGraph:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _open(self) -> Renderer:
        if self._renderer is None:
            raise BadValueError("this RenderGraph is closed")
        if self._window.context is None:
            raise BadValueError("this RenderGraph's window is closed")
        return self._renderer

    @property
    def _rect(self) -> Rect:
        return pixel_rect(self._window, self.viewport)

    @property
    def _matrices(self) -> Matrices:
        """The window's; or if a HUD has flattened them since the last frame, that frame's."""
        now, last = Matrices(self._window.view, self._window.projection), self._last_matrices
        return last if last and last.solidity > now.solidity else now

    @property
    def _follows_window(self) -> bool:
        return isinstance(self.camera, WindowCamera)

    def _framing_camera(self) -> Camera:
        width, height = self._rect[2:]
        return Camera._framing(self._instances.boxes, max(width, 1) / max(height, 1))

    def _depth_bounds(self, guests: list[BatchGuest]) -> Boxes:
        """What a Camera's near and far planes must hold."""
        camera, instances = self.camera, self._instances
        if isinstance(camera, WindowCamera) or None not in (camera.near, camera.far):
            return instances.boxes
        boxes = instances.boxes_around(camera.eye, instances.shown)
        for guest in guests:
            reach = 50 * np.linalg.norm(camera.target - camera.eye)
            boxes = boxes.join(
                guest.bounds or Boxes.between(camera.eye - reach, camera.eye + reach)
            )
        return boxes

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        device = self._open().device
        with made_current(self._window):
            # Of a batch that the game is seen to draw, the stage knows better.
            if unseen := [guest for guest in self._guests if guest.drawn_in is None]:
                habits = GameRenderState.current().usual()
                for guest in unseen:
                    guest.habits = habits
            with device.drawing():
                yield

    def _draw_on_cue(self, matrices: Matrices, guests: list[BatchGuest], is_late: bool) -> bool:
        if self._guests and not guests and not self.scene.geometry:
            return False  # the game shows something else now, such as a menu
        self._draw_into_window(matrices, guests, is_late)
        return True

    def _draw_into_window(self, matrices: Any, guests: list[BatchGuest], is_late: bool) -> None:
        self._open()
        self._last_matrices = Matrices(matrices.view, matrices.projection)
        target = Target(0, self._rect, is_whole=self.viewport is None)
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
        started, renderer = perf_counter(), self._open()
        self._instances.update()
        chosen = check_passes(self._passes, renderer.device)
        passes = schedule(self._implicit.complete(chosen, self._instances, guests))
        inputs = FrameInputs(
            self.camera._view(matrices, destination.rect[2:], self._depth_bounds(guests)),
            emitters_of(self.lights),
            guests,
            colors.linear_rgb(self.ambient),
            self.background,
            self.samples,
            backdrop.clear_color() if stage.is_attached(self._window, self) else _BLACK,
            is_late,
        )
        self._stats = renderer.render(
            inputs, passes, self._implicit.present, destination, keeps_alpha, started
        )

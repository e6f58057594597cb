"""RenderGraph: a scene, a camera, lights and passes, drawn into a window."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray

from . import checks, limits
from . import color as colors
from .camera import Camera, WindowCamera
from .checks import Setting
from .color import ColorLike
from .errors import BadTypeError, BadValueError
from .geometry.boxes import Boxes
from .gpu.device import Device, Target
from .gpu.targets import read_pixels, target_of
from .gpu.textures import GpuTexture
from .host import attachment
from .host.window import check_viewport, check_window, made_current, pixel_rect
from .lights import DirectionalLight, Emitter, Light
from .loading import load_scene
from .passes.defaults import ImplicitPasses, default_passes
from .pipeline.base import Pass, check_lights
from .pipeline.canvas import DEPTH_FORMAT
from .pipeline.guests import Guest
from .pipeline.renderer import Renderer, Shot
from .pipeline.schedule import schedule
from .pipeline.stats import Stats
from .scene.file_lights import lights_of
from .scene.hierarchy import write_transforms
from .scene.instances import Instances
from .scene.names import unknown_node
from .scene.nodes import Node

P = TypeVar("P", bound=Pass)
SceneLike = trimesh.Scene | trimesh.parent.Geometry | str | os.PathLike[str] | None

_DEFAULT_SUN = (-0.75, -1.0, -0.3)


def _scene(name: str, value: Any) -> trimesh.Scene:
    if isinstance(value, trimesh.Scene):
        return value
    if isinstance(value, (str, os.PathLike)):
        return load_scene(value)
    if value is None or isinstance(value, trimesh.parent.Geometry):
        return trimesh.Scene(value)
    raise BadTypeError(f"{name} must be a trimesh Scene, a Trimesh or a path, not {value!r:.80}")


def _camera(name: str, value: Any) -> Camera | WindowCamera:
    if not isinstance(value, (Camera, WindowCamera)):
        raise BadTypeError(f"{name} must be a Camera or a WindowCamera, not {value!r:.80}")
    return value


def _emitters(lights: Any) -> list[Emitter]:
    emitters = [each for light in check_lights("lights", lights) for each in light._emitters()]
    limits.refuse_over(limits.LIGHTS, len(emitters), "lights (an area light's samples all count)")
    return emitters


def _lights(name: str, value: Any) -> list[Light]:
    lights = check_lights(name, value)
    _emitters(lights)
    return lights


class RenderGraph:
    """Draws a trimesh scene into a pyglet window. Every argument but `window` is live.

    Args:
        window: Any pyglet window with OpenGL 3.3.
        scene: A trimesh Scene, a Trimesh or a path. Edits to it show in the next frame.
        camera: None frames the scene.
        lights: None takes the file's own lights, or else a sun.
        passes: None is one ShadowMapPass, and [] is no shadows.
        ambient: Ia, a number or a colour.
        background: None is the fog's colour where there is fog, or else black.
        samples: For MSAA; 1 is off.
        viewport: (x, y, width, height) in the window's units. None is all of it.
    """

    camera = Setting(_camera)
    lights = Setting(_lights)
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
        self._instances = Instances(_scene("scene", scene))
        self._instances.update()
        self.camera = self._framing_camera() if camera is None else camera
        if lights is None:
            lights = lights_of(self.scene) or [DirectionalLight(_DEFAULT_SUN)]
        self.lights = lights
        self._implicit = ImplicitPasses()
        self._guests: list[Guest] = []
        self._stats = Stats()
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
        self._instances.replace_scene(_scene("RenderGraph.scene", value))

    @property
    def passes(self) -> list[Pass]:
        return self._passes

    @passes.setter
    def passes(self, value: Iterable[Pass]) -> None:
        self._passes = self._checked(value)

    @property
    def stats(self) -> Stats:
        """What the last frame cost."""
        return self._stats

    def add(self, step: P) -> P:
        """Add a pass, and return it."""
        self._passes[:] = self._checked([*self._passes, step])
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
        write_transforms(self.scene, names, matrices)

    def attach(self) -> RenderGraph:
        """Draw at the start of every on_draw, under whatever the game draws. Returns the graph."""
        self._open()
        attachment.attach(self._window, self)
        return self

    def detach(self) -> None:
        """Leave the window as it was before `attach`."""
        attachment.detach(self._window, self)

    def draw(self) -> None:
        """Draw one frame into the window now."""
        renderer, rect = self._open(), pixel_rect(self._window, self.viewport)
        if min(rect[2:]) > 0:  # a minimised window has no pixels
            with made_current(self._window), renderer.device.drawing():
                self._render(Target(0, rect, is_whole=self.viewport is None), keeps_alpha=False)

    def capture(self) -> NDArray[np.uint8]:
        """Draw one frame, and return it: (height, width, 4) with the top row first."""
        renderer, size = self._open(), pixel_rect(self._window, self.viewport)[2:]
        if not min(size):
            return np.zeros((size[1], size[0], 4), np.uint8)
        with made_current(self._window), renderer.device.drawing():
            target = target_of(
                renderer.store.keep("captured color", GpuTexture, "rgba8", size),
                renderer.store.keep("captured depth", GpuTexture, DEPTH_FORMAT, size),
            )
            self._render(target, keeps_alpha=True)
            return read_pixels(renderer.device, target)

    def close(self) -> None:
        """Detach, and free every GL object. Closing again does nothing."""
        self.detach()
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

    def _checked(self, passes: Any) -> list[Pass]:
        if not isinstance(passes, Iterable):
            raise BadTypeError(f"passes must be a list of passes, not {passes!r:.80}")
        device = self._open().device
        checked = [checks.instance_of(Pass)("each of passes", step) for step in passes]
        for index, step in enumerate(checked):
            if any(step is other for other in checked[:index]):
                raise BadValueError(f"this {type(step).__name__} is in the graph already")
            step.check(device)
        return checked

    def _framing_camera(self) -> Camera:
        width, height = pixel_rect(self._window, self.viewport)[2:]
        return Camera._framing(self._instances.boxes, max(width, 1) / max(height, 1))

    def _depth_bounds(self) -> Boxes:
        """What a Camera's near and far planes must hold."""
        camera, instances = self.camera, self._instances
        if isinstance(camera, WindowCamera) or None not in (camera.near, camera.far):
            return instances.boxes
        boxes = instances.boxes_around(camera.eye, instances.shown)
        for guest in self._guests:
            reach = 50 * np.linalg.norm(camera.target - camera.eye)
            boxes = boxes.join(
                guest.bounds or Boxes.between(camera.eye - reach, camera.eye + reach)
            )
        return boxes

    def _render(self, destination: Target, keeps_alpha: bool) -> None:
        started, renderer = perf_counter(), self._open()
        self._instances.update()
        chosen = self._checked(self._passes)
        passes = schedule(self._implicit.complete(chosen, self._instances, self._guests))
        shot = Shot(
            self.camera._view(self._window, destination.rect[2:], self._depth_bounds()),
            _emitters(self.lights),
            self._guests,
            colors.linear_rgb(self.ambient),
            self.background,
            self.samples,
        )
        self._stats = renderer.render(
            shot, passes, self._implicit.present, destination, keeps_alpha, started
        )

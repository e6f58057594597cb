"""RenderGraph: a scene, a camera, lights and passes, drawn into a window."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray

from .core import checks
from .core import color as colors
from .core.checks import Setting
from .core.color import ColorLike
from .core.errors import BadValueError
from .engine.engine import Engine
from .engine.sources import Sources
from .engine.validation import (
    SceneLike,
    check_bounds,
    check_camera,
    check_light_list,
    check_passes,
    check_scene,
)
from .host.batches import DrawCallback
from .host.window import check_viewport, check_window, pixel_rect
from .objects.camera import Camera
from .objects.environment import Environment
from .objects.game_cameras import WindowCamera
from .objects.lights import DirectionalLight, Light
from .passes.defaults import default_passes
from .pipeline.base import Pass
from .pipeline.stats import Stats
from .scene.file_lights import lights_of
from .scene.instances import Instances
from .scene.levels import check_levels
from .scene.nodes import Node
from .scene.world import World

P = TypeVar("P", bound=Pass)

_DEFAULT_SUN = (-0.75, -1.0, -0.3)


class RenderGraph(checks.Settings):
    """Draws a trimesh scene into a pyglet window. Every argument but `window` is live.

    Args:
        window: Any pyglet window with OpenGL 3.3.
        scene: A trimesh Scene, a Trimesh or a path. Edits to it show in the next frame.
        camera: None frames the scene, or with only batches to draw, follows the window.
        lights: None takes the file's own lights, or else a sun.
        passes: None is one ShadowMapPass, and [] is no shadows.
        ambient: Ia, a number or a colour.
        environment: Light from all round, in place of `ambient`; if visible, of `background` too.
        shading: "phong", or "physical" for glTF's metallic-roughness model.
        background: None is the fog's colour where there is fog. Otherwise it is black, or while
            the graph is attached, the game's own.
        samples: For MSAA; 1 is off.
        viewport: (x, y, width, height) in the window's units. None is all of it.
    """

    camera = Setting(check_camera)
    lights = Setting(check_light_list)
    ambient = Setting(colors.level)
    environment = Setting(checks.optional(checks.instance_of(Environment)))
    shading = Setting(checks.one_of("phong", "physical"))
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
        environment: Environment | None = None,
        shading: str = "phong",
        background: ColorLike | None = None,
        samples: int = 4,
        viewport: Sequence[float] | None = None,
    ) -> None:
        self._window = check_window(window)
        self.ambient, self.background = ambient, background
        self.environment, self.shading = environment, shading
        self.samples, self.viewport = samples, viewport
        self._instances = Instances(check_scene("scene", scene))
        self._instances.update()
        self._world, self._sources = World(self._instances), Sources()
        self.camera = self._framing_camera() if camera is None else camera
        # With nothing to frame, the first batch brings the game's camera in its place.
        self._placeholder = self.camera if camera is None and not len(self._instances) else None
        if lights is None:
            lights = lights_of(self.scene) or [DirectionalLight(_DEFAULT_SUN)]
        self.lights = lights
        self._engine = Engine(self, self._instances)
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
        self._passes = check_passes(value, self._engine.device)

    @property
    def stats(self) -> Stats:
        """What the last frame cost."""
        return self._engine.stats

    def add(self, step: P) -> P:
        """Add a pass, and return it."""
        self._passes[:] = check_passes([*self._passes, step], self._engine.device)
        return step

    def remove(self, step: Pass) -> None:
        self._engine.check_open()
        if step not in self._passes:
            raise BadValueError(f"this {type(step).__name__} is not one of the graph's passes")
        self._passes.remove(step)

    def node(self, name: Hashable) -> Node:
        """A handle on one of the scene's nodes, for its place, visibility, shadows and material."""
        self._engine.check_open()
        return self._world.node(name)

    def spawn(
        self,
        source: SceneLike,
        *,
        name: Hashable | None = None,
        parent: Node | Hashable | None = None,
        matrix: ArrayLike | None = None,
    ) -> Node:
        """Put a mesh or a model into the scene. All copies of one source share its meshes.

        Args:
            source: A Trimesh, a trimesh Scene, or a path, which is loaded the first time only.
            name: For the new node. None makes one up.
            parent: A Node or its name. None is the scene's base frame.
            matrix: 4×4, relative to the parent.
        """
        self._engine.check_open()
        return self._world.spawn(self._sources.get(source), name, parent, matrix)

    def set_levels(self, mesh: Any, levels: Iterable[tuple[float, Any]]) -> None:
        """From each distance on, draw and cast the nodes of `mesh` as a coarser one.

        Args:
            mesh: A Trimesh, or its name in the scene's geometry.
            levels: Pairs of a distance from the eye, in world units, and a Trimesh, or None to
                draw nothing. They replace the mesh's last levels.
        """
        self._engine.check_open()
        self._instances.node_meshes.set_levels(check_levels(self.scene, mesh, levels))

    def set_transforms(self, names: Sequence[Hashable], matrices: ArrayLike) -> None:
        """Move many nodes at once. `matrices` is (n, 4, 4), each relative to its node's parent."""
        self._engine.check_open()
        self._world.set_transforms(names, matrices)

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
        self._engine.add_batch(
            batch,
            draw,
            checks.optional(check_bounds)("bounds", bounds),
            checks.flag("casts_shadows", casts_shadows),
            checks.flag("receives_shadows", receives_shadows),
        )
        if self.camera is self._placeholder:
            self.camera = WindowCamera()

    def remove_batch(self, batch: Any) -> None:
        """Leave a batch, or a function, to the game again."""
        self._engine.remove_batch(batch)

    def attach(self) -> RenderGraph:
        """Draw in every on_draw, under whatever the game draws. Returns the graph.

        It draws at the start, or waits for the game to set its camera or to draw an added batch.
        """
        self._engine.attach()
        return self

    def detach(self) -> None:
        """Leave the window as it was before `attach`."""
        self._engine.detach()

    def draw(self, target: Any = None) -> None:
        """Draw one frame now.

        Args:
            target: A pyglet Texture or Framebuffer to draw into, in place of the window.
                `viewport` then counts its pixels.
        """
        self._engine.draw(target)

    def capture(self) -> NDArray[np.uint8]:
        """Draw one frame, and return it: (height, width, 4) with the top row first."""
        return self._engine.capture()

    def close(self) -> None:
        """Detach, let the batches go, and free every GL object. Closing again does nothing."""
        self._engine.close()

    def __enter__(self) -> RenderGraph:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _framing_camera(self) -> Camera:
        width, height = pixel_rect(self._window, self.viewport)[2:]
        return Camera._framing(self._instances.boxes, max(width, 1) / max(height, 1))

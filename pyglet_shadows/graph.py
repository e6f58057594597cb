"""RenderGraph: a scene, a camera, lights and passes, drawn into a window."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray

from .core import checks
from .core import color as colors
from .core.checks import Setting
from .core.color import ColorLike
from .core.errors import BadValueError
from .engine.engine import Engine
from .engine.game_batches import GuessedCamera
from .engine.sources import Sources
from .engine.validation import (
    AnyCamera,
    SceneLike,
    check_batch_options,
    check_camera,
    check_light_list,
    check_passes,
    check_scene,
)
from .gpu import backdrop
from .host.steering import CameraFunction
from .host.window import check_viewport, check_window, made_current, pixel_rect
from .objects.camera import Camera
from .objects.environment import Environment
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
F = TypeVar("F", bound=Callable[..., Any])

_SAMPLES = 4
_DEFAULT_SUN = (-0.75, -1.0, -0.3)


class RenderGraph(checks.Settings):
    """Draws a trimesh scene into a pyglet window. Every argument but `window` is live.

    Args:
        window: Any pyglet window with OpenGL 3.3, or moderngl-window's wrapper around one.
        scene: A trimesh Scene, a Trimesh or a path. Edits to it show in the next frame.
        camera: None frames the scene, or with only batches to draw, follows the game's.
        lights: None takes the file's own lights, or else a sun.
        passes: None is one ShadowMapPass, and [] is no shadows.
        ambient: Ia, a number or a colour.
        environment: Light from all round, in place of `ambient`; if visible, of `background` too.
        shading: "phong", or "physical" for glTF's metallic-roughness model.
        background: None is the fog's colour where there is fog. Otherwise it is black, or while
            the graph is attached, the game's own.
        samples: For MSAA; 1 is off. None is 4, or with only batches to draw, the window's own.
        viewport: (x, y, width, height) in the units of `window.viewport`. None is all of it.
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
        camera: AnyCamera | None = None,
        lights: Iterable[Light] | None = None,
        passes: Iterable[Pass] | None = None,
        ambient: float | ColorLike = 0.2,
        environment: Environment | None = None,
        shading: str = "phong",
        background: ColorLike | None = None,
        samples: int | None = None,
        viewport: Sequence[float] | None = None,
    ) -> None:
        self._window = check_window(window)
        self.ambient, self.background = ambient, background
        self.environment, self.shading = environment, shading
        self.samples, self.viewport = _SAMPLES if samples is None else samples, viewport
        self._has_default_samples = samples is None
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
        self._instances.node_meshes.set_levels(*check_levels(self.scene, mesh, levels))

    def set_transforms(self, names: Sequence[Hashable], matrices: ArrayLike) -> None:
        """Move many nodes at once. `matrices` is (n, 4, 4), each relative to its node's parent."""
        self._engine.check_open()
        self._world.set_transforms(names, matrices)

    def advance(self, dt: float) -> None:
        """Move all actions on by `dt` seconds. Hand it to `pyglet.clock.schedule`."""
        self._instances.animator.advance(dt)

    def add_batch(
        self,
        batch: Any,
        *,
        uniforms: Mapping[str, str] | None = None,
        draw: CameraFunction | None = None,
        bounds: ArrayLike | None = None,
        casts_shadows: bool = True,
        receives_shadows: bool = True,
        static: bool = False,
        shades_itself: bool = False,
    ) -> None:
        """Give shadows and fog to geometry that the game draws with its own shaders.

        The graph draws the batch from now on. The game's own `batch.draw()` may stay.

        Args:
            batch: A pyglet Batch, or anything else with a `draw` method; or a function such as
                `draw`, which the game does not call itself.
            uniforms: Where its shaders keep the camera: {"view": "u_view", "projection": "u_proj"}
                or {"view_projection": "camera"}. None: WindowBlock, or else the usual names.
            draw: For a batch that cannot be steered so: `draw(view, projection)` is given two
                Mat4s and draws it. It is called several times a frame.
            bounds: The low and high corner of a box around it all. None finds them.
            static: A promise that it looks the same until `refresh_batch`, so its maps are kept.
            shades_itself: Its shaders use SHADER_SOURCE, so it is not dimmed or fogged afterwards.
        """
        self._engine.check_open()
        options = check_batch_options(
            uniforms,
            bounds,
            draw=draw,
            casts_shadows=casts_shadows,
            receives_shadows=receives_shadows,
            static=static,
            shades_itself=shades_itself,
        )
        self._engine.game_batches.add(batch, options)
        self._follow_game()

    def wrap(
        self,
        draw: F,
        *,
        uniforms: Mapping[str, str] | None = None,
        set_camera: CameraFunction | None = None,
        bounds: ArrayLike | None = None,
        casts_shadows: bool = True,
        receives_shadows: bool = True,
        static: bool = False,
        shades_itself: bool = False,
    ) -> F:
        """As `add_batch` and `attach`, for a function that draws the game's world.

        Returns a function for the game to call in its place, with the same arguments. That call
        cues the frame, in which the original is called several times.

        Args:
            set_camera: For a `draw` that works out its own matrices, such as one for each object:
                `set_camera(view, projection)` is given two Mat4s to make the game's camera.
        """
        self._engine.check_open()
        options = check_batch_options(
            uniforms,
            bounds,
            set_camera=set_camera,
            casts_shadows=casts_shadows,
            receives_shadows=receives_shadows,
            static=static,
            shades_itself=shades_itself,
        )
        wrapper = self._engine.game_batches.wrap(draw, options)
        self._follow_game()
        self.attach()
        return cast(F, wrapper)

    def bind(self, program: Any) -> None:
        """Light a program that has SHADER_SOURCE in it, for what the game draws after the graph.

        Args:
            program: One of pyglet, arcade or moderngl, or its number in OpenGL.
        """
        self._engine.bind(program)

    def refresh_batch(self, batch: Any) -> None:
        """Take in the changes to a static batch, or to a static function."""
        self._engine.check_open()
        self._engine.game_batches.find(batch).refresh()

    def remove_batch(self, batch: Any) -> None:
        """Leave a batch, or a function, to the game again."""
        self._engine.check_open()
        self._engine.game_batches.remove(self._engine.game_batches.find(batch))
        self._engine.rest_shaders()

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

    def _follow_game(self) -> None:
        """With nothing but batches to draw, what was left open is taken from the game."""
        self._engine.rest_shaders()
        if self.camera is self._placeholder:
            self.camera = GuessedCamera()
        if self._has_default_samples and self.samples == _SAMPLES and not self.scene.geometry:
            with made_current(self._window):
                self.samples = backdrop.samples()
        self._has_default_samples = False

    def _framing_camera(self) -> Camera:
        width, height = pixel_rect(self._window, self.viewport)[2:]
        return Camera._framing(self._instances.boxes, max(width, 1) / max(height, 1))

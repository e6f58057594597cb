"""A model on a ground, under lights and before a camera. It knows nothing of mouse or keys."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..core.errors import BadValueError, ShadowsError
from ..geometry.projections import translation
from ..graph import RenderGraph
from ..objects.lights import DirectionalLight, Light
from ..passes.occlusion.ambient_occlusion_pass import AmbientOcclusionPass
from ..passes.shadow_map.shadow_map_pass import ShadowMapPass
from ..passes.tone_map.tone_map_pass import ToneMapPass
from ..scene.file_lights import lights_of
from ..scene.instances import Instances
from ..scene.meshes import COLOR
from .extent import Extent
from .ground import ground_material, ground_mesh
from .menus import METHODS, fog_for
from .models import Model
from .orbit import Orbit
from .playback import Playback
from .surroundings import Surroundings

# For each axis, the rotation that takes it to +y.
UP_AXES = {
    "y": np.eye(4),
    "z": np.eye(4)[[0, 2, 1, 3]] * [[1], [1], [-1], [1]],
    "x": np.eye(4)[[1, 0, 2, 3]] * [[-1], [1], [1], [1]],
}

_ROOT, _GROUND = "pyglet_shadows.stage", "pyglet_shadows.ground"
_SLATE, _MIST = "#3c4757", "#d0d6de"
_DARK = 0.2  # linear; darker points would be lost against slate
_AMBIENT = "#72777f"
_GROUND_RADIUS = 6.0  # in radii of the model
_OCCLUSION_RADIUS = 0.3  # likewise
_LOWEST_SUN = 5.0  # degrees
_MOST_MULTISAMPLED_PIXELS = 4096 * 4096


@dataclass
class Choices:
    """What the user has asked for. It outlasts a model. None leaves a choice to the model."""

    up: str = "y"
    shadows: str = "map"
    fog: str = "none"
    view: str = "plain"
    shading: str | None = None
    environment: str | None = None
    occlusion: bool = False
    surroundings: Surroundings = field(default_factory=Surroundings)

    def open_environment(self, name: str) -> None:
        self.surroundings.open(name)
        self.environment = name


class Presentation:
    """Owns a RenderGraph. Edit `choices`, `orbit` or a flag, then call `draw` or `capture`.

    Attributes:
        shows_ground: At first, unless the model is only points and lines, which cast nothing.
        uses_file_lights: At first, if the file has any.
    """

    def __init__(self, window: Any, model: Model, choices: Choices) -> None:
        width, height = window.get_framebuffer_size()
        samples = 4 if width * height <= _MOST_MULTISAMPLED_PIXELS else 1
        self.graph = RenderGraph(window, ambient=_AMBIENT, samples=samples)
        self.choices = choices
        self._sun = DirectionalLight((0, -1, 0), color="#fff6e8", intensity=0.95)
        # It follows the eye, so that no side of the model is lit by flat ambient light alone.
        self._fill = DirectionalLight((0, -1, 0), intensity=0.16, casts_shadows=False)
        self._ground = ground_material(_SLATE)
        try:
            self.show(model)
        except ShadowsError:
            self.close()
            raise

    @property
    def shading(self) -> str:
        return self.choices.shading or ("physical" if self.model.is_physical else "phong")

    @property
    def environment(self) -> str:
        return self.choices.environment or ("sky" if self.shading == "physical" else "none")

    def show(self, model: Model) -> None:
        """Take over a model's scene. If it is refused, the old model stays."""
        scene = model.scene
        own_root = scene.graph.base_frame
        scene.graph.update(own_root, _ROOT, matrix=np.eye(4))
        scene.graph.base_frame = _ROOT
        try:
            self.graph.scene = scene
        except ShadowsError as error:
            raise BadValueError(f"cannot show {model.name}: {error}") from error
        self.model, self._own_root = model, own_root
        for name, material in model.materials.items():
            self.graph.node(name).material = material
        self.playback = Playback(self.graph)
        self.playback.is_paused = METHODS[self.choices.shadows].is_slow
        if (model.clip, model.time) != (None, None):
            self.playback.choose(model.clip, model.time)
        self.reorient()
        self.uses_file_lights = bool(self.file_lights)

    def reorient(self) -> None:
        """Turn the model as `choices.up` says, lay the ground under it, and frame it."""
        scene, instances = self.model.scene, self.graph._instances
        scene.graph.update(self._own_root, _ROOT, matrix=UP_AXES[self.choices.up])
        self._measure()
        self.shows_ground = bool(instances.is_surface.any()) or not len(instances)
        is_dark = not self.shows_ground and _brightness(instances) < _DARK
        self._background = _MIST if is_dark else _SLATE
        self.file_lights: list[Light] = lights_of(scene)  # exposed for the model, not the ground
        self._lay_ground(scene)
        self.reset_view()

    def change_clip(self, step: int) -> None:
        """Play another clip, and lay the ground under all of it. The camera stays."""
        self.playback.step(step)
        self._measure()
        self._lay_ground(self.model.scene)
        self._arranged_for: tuple[object, ...] | None = None

    def reset_view(self) -> None:
        """Frame the model and its shadow."""
        eye, self._sun_bearing = self._extent.best_bearings()
        extent = self._extent
        points = extent.with_shadow(self._sun_bearing) if self.shows_ground else extent.points
        width, height = self.graph.window.get_framebuffer_size()
        self.orbit = Orbit(points, eye, max(width, 1) / max(height, 1))
        self._arranged_for = None

    def turn_sun(self, around: float, above: float) -> None:
        """Move the sun, in degrees. It takes over from a file's lights."""
        self._sun_bearing = self._sun_bearing.turned(around, above, _LOWEST_SUN)
        self.uses_file_lights = False

    def draw(self) -> None:
        self._update()
        self.graph.draw()

    def capture(self) -> NDArray[np.uint8]:
        self._update()
        return self.graph.capture()

    def close(self) -> None:
        self.graph.close()

    def _measure(self) -> None:
        self.model.scene.geometry.pop(_GROUND, None)
        self._extent = Extent(self.graph._instances, self.playback.sweep())

    def _lay_ground(self, scene: trimesh.Scene) -> None:
        reach = _GROUND_RADIUS * self._extent.radius
        pose = translation(self._extent.ground_point) @ np.diag([reach, reach, reach, 1])
        scene.geometry[_GROUND] = ground_mesh()
        scene.graph.update(_GROUND, _ROOT, matrix=pose, geometry=_GROUND)
        node = self.graph.node(_GROUND)
        node.material, node.casts_shadows = self._ground, False

    def _update(self) -> None:
        graph, choices = self.graph, self.choices
        graph.camera = self.orbit.camera()
        graph.node(_GROUND).visible = self.shows_ground
        self._sun.direction = -self._sun_bearing.vector
        self._fill.direction = -self.orbit.bearing.turned(30, -10).vector
        graph.shading, graph.environment = self.shading, choices.surroundings.get(self.environment)
        own_lights = [self._sun] if graph.environment else [self._sun, self._fill]
        graph.lights = self.file_lights if self.uses_file_lights else own_lights
        # The painted ground can fade only into a plain background, and only if it has no sheen.
        is_studio = graph.environment is not None or self.shading == "physical"
        graph.node(_GROUND).shadow_catcher = is_studio
        effects = choices.shadows, choices.fog, choices.view, choices.occlusion
        wanted = *effects, is_studio, self.uses_file_lights
        if wanted != self._arranged_for:  # a pass that is kept keeps what it has computed
            self._arrange_passes(maps_tones=is_studio and choices.view == "plain")
            self._arranged_for = wanted

    def _arrange_passes(self, maps_tones: bool) -> None:
        choices, extent = self.choices, self._extent
        method = METHODS[choices.shadows]
        self._sun.angular_radius = method.sun_radius
        if choices.view == "plain":
            passes = method.passes(extent.ground_point)
        else:
            passes = [ShadowMapPass(view=choices.view)]
        # A clip may stray from the extent between its samples, which an explaining view can bear.
        may_stray = self.playback.action is not None and choices.view == "plain"
        if not (self.uses_file_lights or method.sun_radius or may_stray):
            # A hard sun's map need only cover a still model, and the wide ground would waste it.
            margin = 0.02 * extent.radius
            for step in passes:
                if isinstance(step, ShadowMapPass):
                    step.bounds = extent.low - margin, extent.high + margin
        if choices.fog != "none":
            distance = self.orbit.framing_distance
            passes.append(fog_for(choices.fog, _MIST, distance, extent.radius))
        if choices.occlusion:
            passes.append(AmbientOcclusionPass(_OCCLUSION_RADIUS * extent.radius))
        if maps_tones:
            passes.append(ToneMapPass())
        self.graph.passes = passes
        background = self._background if choices.fog == "none" else _MIST
        self.graph.background = self._ground.emissive = background


def _brightness(instances: Instances) -> float:
    """The median of the largest mesh's colours, in linear light."""
    row = int(instances.index_counts.argmax())
    mesh, color = instances.meshes[row], instances.colors[row, :3]
    tints = mesh.vertices[:, COLOR].copy().view(np.float16)[:, :3] if mesh.has_colors else 1.0
    return float(np.median(color * tints))

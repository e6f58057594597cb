"""Each probe sets one feature up, and returns the linear light that every pixel should have."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import ArrayLike

from ..geometry.projections import Floats
from ..gpu.api import constant
from ..objects.environment import Environment
from ..objects.lights import DirectionalLight, PointLight, SpotLight
from ..objects.material import Material
from ..objects.texture import Texture
from ..passes.blob.blob_shadow_pass import BlobShadowPass
from ..passes.fog.fog_pass import FogPass
from ..passes.game_shaders.shader_source import SHADER_SOURCE
from ..passes.occlusion.ambient_occlusion_pass import AmbientOcclusionPass
from ..passes.planar.planar_shadow_pass import PlanarShadowPass
from ..passes.polygon.polygon_shadow_pass import PolygonShadowPass
from ..passes.scanline.scanline_shadow_pass import ScanlineShadowPass
from ..passes.shadow_map.shadow_map_pass import ShadowMapPass
from ..passes.tone_map.tone_map_pass import ToneMapPass
from ..passes.volumes.shadow_volume_pass import ShadowVolumePass
from ..pipeline.base import Pass
from .probe_rig import animated
from .probe_scene import AMBIENT, CASTER_CENTER, CASTER_HALF, EYE, ProbeScene, square

Probe = Callable[[ProbeScene], ArrayLike]

_BATCH = Path(__file__).with_name("probe_batch")
_TO_SUN = np.array([-2.0, 1.0, 0.0]) / 5**0.5
_LAMP = np.array([-8.0, 4.0, 0.0])
_PANE_CENTER, _PANE_HALF = (0.5, 1.0, 0.0), 1.5


def _length(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=-1)


def _sunlight(scene: ProbeScene, reaching: ArrayLike, angular_radius: float = 0.0) -> Floats:
    """Add the sun, and return the ground's light where that share of it arrives."""
    scene.graph.lights.append(DirectionalLight(-_TO_SUN, angular_radius=angular_radius))
    return AMBIENT + _TO_SUN[1] * np.asarray(reaching)


def sun_shadow(scene: ProbeScene, method: Callable[[], Pass] = ShadowMapPass) -> Floats:
    scene.add_caster()
    scene.graph.passes = [method()]
    return _sunlight(scene, ~scene.is_shadowed(_TO_SUN))


def multisampling(scene: ProbeScene) -> Floats:
    scene.graph.samples = 4
    return sun_shadow(scene)


def lamp_shadow(scene: ProbeScene, is_spot: bool) -> Floats:
    scene.add_caster()
    scene.graph.lights = [SpotLight(_LAMP, -_LAMP, 54, blend=0) if is_spot else PointLight(_LAMP)]
    offsets = _LAMP - scene.points
    return AMBIENT + offsets[..., 1] / _length(offsets) * ~scene.is_shadowed(offsets)


def soft_shadow(scene: ProbeScene) -> Floats:
    """The mean of the hard shadows of many points on the sun's disc."""
    scene.add_caster()
    degrees, turns = 3.0, np.arange(200)
    radii, angles = np.tan(np.radians(degrees)) * np.sqrt((turns + 0.5) / 200), 2.39996 * turns
    axes = np.array([np.cross(_TO_SUN, (0, 0, 1)), (0, 0, 1)])
    rays = _TO_SUN + radii[:, None] * (np.stack([np.cos(angles), np.sin(angles)], 1) @ axes)
    return _sunlight(scene, np.mean([~scene.is_shadowed(ray) for ray in rays], axis=0), degrees)


def blob(scene: ProbeScene) -> Floats:
    """A solid texture under a node that is out of view, cast along the sun's rays."""
    caster = scene.add_caster()
    black = np.zeros((4, 4))
    settings = {"size": 1, "opacity": 1, "reach": 1e4, "growth": 0}
    scene.graph.passes = [
        BlobShadowPass([caster.name], texture=black, follow_lights=True, **settings)  # type: ignore[arg-type]
    ]
    off_center = np.abs(scene.crossing(_TO_SUN, CASTER_CENTER)).max(axis=-1) / CASTER_HALF
    return _sunlight(scene, np.select([off_center < 0.6, off_center > 2], [0, 1], np.nan))


def cut_out(scene: ProbeScene) -> Floats:
    """Half of the caster is cut away."""
    image = np.ones((64, 64, 4))
    image[:, 32:, 3] = 0
    scene.add_caster(Material(texture=Texture(image, wrap="clamp"), alpha_cutoff=0.5))
    is_kept = scene.crossing(_TO_SUN, CASTER_CENTER)[..., 0] < 0
    return _sunlight(scene, ~(scene.is_shadowed(_TO_SUN) & is_kept))


def tinted_shadow(scene: ProbeScene) -> Floats:
    scene.add_caster(Material(opacity=0.4))
    return _sunlight(scene, 1 - 0.4 * scene.is_shadowed(_TO_SUN))


def fog(scene: ProbeScene, shafts: bool) -> Floats:
    """White fog, which with shafts has the ambient light and the sun's."""
    scene.graph.lights = [DirectionalLight((0, -1, 0), intensity=0.3)]
    scene.ground.material = Material("#000000")
    scene.graph.add(FogPass("exp", color="#ffffff", density=0.1, shafts=shafts))
    return (1 - np.exp(-0.1 * _length(EYE - scene.points))) * (AMBIENT + 0.3 if shafts else 1)


def _panes(scene: ProbeScene, *materials: Material) -> Floats:
    """Stack panes over unlit ground. Returns which pixels see through them all, or none."""
    seen = []
    for level, material in enumerate(materials):
        center = np.add(_PANE_CENTER, (0, 0.02 * level, 0))
        scene.add(square(_PANE_HALF), center, material)
        seen.append(scene.is_seen_through(center, _PANE_HALF))
    return np.mean(seen, axis=0)


def transparency(scene: ProbeScene) -> Floats:
    """More panes than are peeled, under MSAA."""
    scene.graph.ambient, scene.graph.samples = 1.0, 4
    return 0.8 ** (6 * _panes(scene, *[Material("#000000", opacity=0.2)] * 6))


def refraction(scene: ProbeScene) -> Floats:
    """Near the normal, each of a slab's two faces mirrors ((n − 1)/(n + 1))²."""
    scene.ground.material = Material("#ffffff", unlit=True)
    scene.graph.ambient = 0.0
    glass = Material("#ffffff", opacity=0, transparency="refractive", ior=2, thickness=0.1)
    mirrored = (1 / 3) ** 2
    return np.where(_panes(scene, glass), (1 - mirrored) / (1 + mirrored), 1.0)


def additive(scene: ProbeScene) -> Floats:
    return AMBIENT + 0.5 * _panes(
        scene, Material("#ffffff", opacity=0.5, transparency="additive", unlit=True)
    )


def instancing(scene: ProbeScene) -> Floats:
    """The caster as a grid of copies of one square, which has many triangles."""
    across = 6
    half = CASTER_HALF / across
    tile = square(half).subdivide().subdivide().subdivide()
    for x, z in np.ndindex(across, across):
        scene.add(
            tile, CASTER_CENTER + half * np.array([2 * x + 1 - across, 0, 2 * z + 1 - across])
        )
    return _sunlight(scene, ~scene.is_shadowed(_TO_SUN))


def animation(scene: ProbeScene) -> Floats:
    scene.add(animated(square(CASTER_HALF), (0, 0, 2)), CASTER_CENTER - (0, 0, 2)).play(
        0, loop=False
    )
    scene.graph.advance(1.0)
    return _sunlight(scene, ~scene.is_shadowed(_TO_SUN))


def many_lamps(scene: ProbeScene) -> Floats:
    """One that the caster shadows, and a grid of low ones."""
    scene.add_caster()
    places = [(x, 0.7, z) for x in np.linspace(-3.5, 3.5, 7) for z in np.linspace(-3.5, 3.5, 7)]
    scene.graph.lights = [PointLight(_LAMP, range=15)]
    scene.graph.lights += [PointLight(place, intensity=0.1, range=1.5) for place in places]
    total = np.full(scene.points.shape[:2], AMBIENT)
    for lamp in scene.graph.lights:
        offsets = lamp.position - scene.points
        distance = _length(offsets)
        arriving = lamp.intensity * np.maximum(1 - (distance / lamp.range) ** 4, 0)
        is_blocked = scene.is_shadowed(offsets) & (lamp.position[1] > CASTER_CENTER[1])
        total += arriving * offsets[..., 1] / distance * ~is_blocked
    return total


def furnace(scene: ProbeScene) -> float:
    """A white metal gives back all of an even light."""
    scene.graph.environment = Environment(np.full((8, 16, 3), 0.5))
    scene.graph.shading = "physical"
    scene.ground.material = Material("#ffffff", metallic=1, roughness=0.6)
    return 0.5


def occlusion(scene: ProbeScene) -> Floats:
    """A tall wall at the distance d hides a circular segment of the disc of directions."""
    radius, wall_x = 2.0, 2.0
    scene.graph.ambient = 0.4
    scene.graph.add(AmbientOcclusionPass(radius))
    scene.add(trimesh.creation.box((2, 2 * radius, 20)), (wall_x + 1, 0, 0))
    near = (wall_x - scene.points[..., 0]) / radius
    cosine = near.clip(0, 1)
    hidden = (np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2)) / np.pi
    is_judged = (near > 0.3) & (np.abs(scene.points[..., 2]) < 1.5)
    return np.where(is_judged, 0.4 * (1 - hidden), np.nan)


def tone_mapping(scene: ProbeScene) -> float:
    """Khronos PBR Neutral, for a grey of 1.2."""
    scene.graph.ambient = 0.6
    scene.graph.add(ToneMapPass(exposure=2))
    return 1 - 0.24**2 / (1.2 - 0.04 + 0.24 - 0.76)


def game_batch(scene: ProbeScene, shades_itself: bool) -> Floats:
    """White ground from a game's shaders, which light it or else keep their share of the light."""
    from pyglet.graphics import Batch
    from pyglet.graphics.shader import Shader, ShaderProgram

    def source(suffix: str, library: str = "") -> str:
        return f"#version 330 core\n{library}\n{_BATCH.with_suffix(suffix).read_text('utf-8')}"

    library = f"#define SHADES_ITSELF\n{SHADER_SOURCE}" if shades_itself else ""
    stages = Shader(source(".vert"), "vertex"), Shader(source(".frag", library), "fragment")
    batch, corners = Batch(), square(6).triangles.ravel()
    ShaderProgram(*stages).vertex_list(6, constant("triangles"), batch, position=("f", corners))
    scene.ground.visible = False
    scene.graph.add_batch(batch, shades_itself=shades_itself)
    lit = sun_shadow(scene)
    return lit if shades_itself else np.where(lit > AMBIENT, 1.0, AMBIENT / (AMBIENT + 1))


PROBES: dict[str, Probe] = {
    "sun's shadow map": sun_shadow,
    "spot's shadow map": partial(lamp_shadow, is_spot=True),
    "point light's shadow maps": partial(lamp_shadow, is_spot=False),
    "soft shadow": soft_shadow,
    "multisampling": multisampling,
    "planar shadow": partial(sun_shadow, method=PlanarShadowPass),
    "shadow volume": partial(sun_shadow, method=ShadowVolumePass),
    "polygon shadow": partial(sun_shadow, method=PolygonShadowPass),
    "scan-line shadow": partial(sun_shadow, method=ScanlineShadowPass),
    "blob shadow": blob,
    "cut-out": cut_out,
    "tinted shadow": tinted_shadow,
    "transparency": transparency,
    "refraction": refraction,
    "fog": partial(fog, shafts=False),
    "light shafts": partial(fog, shafts=True),
    "additive": additive,
    "instancing": instancing,
    "skinning and morphing": animation,
    "50 lamps": many_lamps,
    "environment, physical": furnace,
    "ambient occlusion": occlusion,
    "tone mapping": tone_mapping,
    "a game's batch": partial(game_batch, shades_itself=False),
    "a game's own shader": partial(game_batch, shades_itself=True),
}
